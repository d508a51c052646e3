"""A truck keeps its id through a day's revisions, although each search names its trucks by itself."""

from collections.abc import Sequence

from fwdrev.model import Case, Plan, Truck
from fwdrev.model.notes import NO_BREAK
from fwdrev.model.plan import TruckNames
from fwdrev.model.rerun import broken_trucks


def with_lasting_truck_ids(case: Case, plan: Plan, earlier: Sequence[Plan]) -> Plan:
    """`earlier` are the day's revisions, the oldest first. No id of theirs goes to another site or type."""
    if not earlier:
        return plan
    ids = _ids(case, plan, [own.with_all_trucks() for own in earlier])
    trucks = [truck.model_copy(update={"id": ids.get(truck.id, truck.id)}) for truck in plan.trucks]
    renamed = {
        "trucks": tuple(sorted(trucks, key=lambda truck: (truck.site, len(truck.id), truck.id))),
        "tours": tuple(t.model_copy(update={"truck": ids[t.truck]}) if t.truck in ids else t for t in plan.tours),
        "notes": tuple(_note(note, ids) for note in plan.notes),
    }
    return plan.model_copy(update=renamed)


def _ids(case: Case, plan: Plan, earlier: list[Plan]) -> dict[str, str]:
    """For the trucks that have neither left nor a driver. Each goes to the one that had most of its customers."""
    known = {truck.id: truck for own in earlier for truck in own.trucks}
    fixed = {*broken_trucks(plan.setbacks), *case.driver_by_id, *(t.truck for t in plan.tours if t.frozen and t.truck)}
    trucks = [truck for truck in plan.trucks if truck.id not in fixed]
    free = [truck for truck in known.values() if truck.id not in fixed and not truck.driver]
    had, has = _customers(earlier[-1]), _customers(plan)
    claims = sorted(
        (-len(has[new.id] & had.get(old.id, set())), old.id not in had, old.id != new.id, k, rank)
        for k, new in enumerate(trucks)
        for rank, old in enumerate(free)
        if _kind(old) == _kind(new)
    )
    ids, taken = dict[str, str](), set[int]()
    for *_, k, rank in claims:
        if trucks[k].id not in ids and rank not in taken:
            ids[trucks[k].id] = free[rank].id
            taken.add(rank)
    names = TruckNames([*known, *fixed])
    return {truck.id: ids.get(truck.id) or names.new(truck.site) for truck in trucks}


def _kind(truck: Truck) -> tuple[str, str | None]:
    return truck.site, truck.vehicle_type


def _customers(plan: Plan) -> dict[str, set[str]]:
    stops = {tour.id: {stop.customer for stop in tour.stops} for tour in plan.tours}
    return {truck.id: {name for tour in truck.tours for name in stops[tour]} for truck in plan.trucks}


def _note(note: str, ids: dict[str, str]) -> str:
    for old, new in ids.items() if note.startswith(NO_BREAK) else ():
        if note.startswith(f"{NO_BREAK}{old} "):
            return note.replace(f"{NO_BREAK}{old}", f"{NO_BREAK}{new}", 1)
    return note
