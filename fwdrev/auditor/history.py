"""The rules of a rerun: what has left stays as it was, and nothing new happens in the past."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise, product

from ..model import Cancellation, Rerun, Stop, TrunkTrip
from ..model.products import whole_units
from .evidence import Evidence, figure
from .orders import SIDES, Items, Side, in_words, items_of, units_of
from .tolerances import TOLERANCE_MIN
from .visits import Units, total, units_by_customer


def frozen(evidence: Evidence) -> Iterator[str]:
    """Exactly the tours that have left or are locked, and the trunk trips that have left, are kept unchanged."""
    plan, rerun, now_min = evidence.plan, evidence.rerun, _now_min(evidence)
    if rerun is not None:
        yield from _changed_tours(evidence, rerun)
    before = plan if rerun is None else rerun.previous
    for noun, leave_min, trips, earlier in (
        ("replenishment", 0, plan.replenishments, before.replenishments),
        ("recovery", evidence.case.settings.day.horizon_min, plan.recoveries, before.recoveries),
    ):
        have_left = now_min is not None and now_min > leave_min
        for trip in trips:
            if trip.frozen != have_left:
                fault = "is new, but its time has passed" if have_left else "is marked frozen, but has not left"
                yield f"The {noun} from {trip.origin} to {trip.destination} {fault}."
        if have_left and rerun is not None:
            kept, left = _tally(trip for trip in trips if trip.frozen), _tally(earlier)
            for origin, destination, quantity, *_ in left - kept:
                yield f"The {noun} of {quantity} from {origin} to {destination} has left, but is missing or changed."
            for origin, destination, quantity, *_ in kept - left:
                yield f"The frozen {noun} of {quantity} from {origin} to {destination} is not in the previous plan."


def trucks_out(evidence: Evidence) -> Iterator[str]:
    """A truck that is out runs its new tours after its frozen ones, and its break so far is as it was."""
    earlier = {truck.id: truck for truck in evidence.rerun.trucks_out} if evidence.rerun else {}
    for day in evidence.truck_days:
        for before, tour in pairwise(day.tours):
            if tour.frozen and not before.frozen:
                yield f"{day} runs the new tour {before.id} before its frozen tour {tour.id}."
        so_far = earlier.get(day.tours[0].truck or "")
        if so_far is None:
            continue
        rested_min, stated_min = so_far.break_start_min, day.break_start_min
        if rested_min is None and day.has_rested:
            yield f"{day} states a break within its frozen tours, where the previous plan has none."
        elif rested_min is not None and (stated_min is None or abs(stated_min - rested_min) > TOLERANCE_MIN):
            yield f"{day} rests at minute {figure(rested_min)}, within its frozen tours, but no longer says so."


def now(evidence: Evidence) -> Iterator[str]:
    """Only frozen tours leave before the time of the rerun, which the plan states."""
    now_min, stated_min = _now_min(evidence), evidence.plan.now_min
    if (now_min is None) != (stated_min is None) or abs((now_min or 0) - (stated_min or 0)) > TOLERANCE_MIN:
        yield f"The plan states now_min = {stated_min}, but the rerun's is {now_min}."
    for tour in evidence.new_tours:
        if now_min is not None and tour.depart_min < now_min - TOLERANCE_MIN:
            yield f"Tour {tour.id} leaves at minute {figure(tour.depart_min)}, but it is {figure(now_min)} already."


def cancellations(evidence: Evidence) -> Iterator[str]:
    """What frozen tours list beyond today's quantities is cancelled, on the tours that list it, and nothing else is."""
    stops, entries = _frozen_stops_and_cancellations(evidence)
    for (tour_id, name), listed in entries.items():
        if (tour_id, name) not in stops:
            yield f"A cancellation names {name} on tour {tour_id}, but no frozen tour has that stop."
        elif any(total(listed).beyond(total(stops[tour_id, name]))):
            yield f"Tour {tour_id} has {total(stops[tour_id, name])} at {name}, but {total(listed)} are cancelled."
    cancelled = units_by_customer(evidence.plan.cancellations)
    for name, carried in units_by_customer(stop for tour in evidence.frozen_tours for stop in tour.stops).items():
        customer = evidence.case.customer_by_id.get(name)
        if customer and customer.lines:
            continue
        surplus = total(carried).beyond(Units(customer.deliver, customer.collect) if customer else Units())
        if total(cancelled[name]) != surplus:
            yield f"{name} no longer needs {surplus} on frozen tours, but {total(cancelled[name])} are cancelled."


def cancelled_lines(evidence: Evidence) -> Iterator[str]:
    """The same by items, for an order that names products. Cancelled items free the room that the rest do not take."""
    stops, entries = _frozen_stops_and_cancellations(evidence)
    items: defaultdict[tuple[str, Side], Items] = defaultdict(Items)
    units_without_lines = Counter[tuple[str, Side]]()
    for ((tour_id, name), listed), side in product(entries.items(), SIDES):
        there, units = stops.get((tour_id, name), []), sum(units_of(entry, side) for entry in listed)
        carried, cancelled = items_of(there, side), items_of(listed, side)
        items[name, side] += cancelled
        if there and cancelled - carried:
            yield f"Tour {tour_id} has {in_words(carried)} to {side} at {name}, but cancels {in_words(cancelled)}."
        elif not any(stop.lines for stop in there):
            units_without_lines[name, side] += units
        elif len(there) == 1 and (order := evidence.orders.get((name, side))):
            freed = units_of(there[0], side) - whole_units(order.room(carried - cancelled)) if cancelled else 0
            if units != max(freed, 0):
                yield f"Tour {tour_id} cancels {units} units to {side} at {name}, but its items free {max(freed, 0)}."
    for (name, side), order in evidence.orders.items():
        if order.frozen and items[name, side] != order.surplus_items:
            yield (
                f"Frozen tours have {in_words(order.surplus_items)} too many to {side} at {name},"
                f" but {in_words(items[name, side])} are cancelled."
            )
        if order.frozen and units_without_lines[name, side] != order.surplus_units:
            yield (
                f"Frozen tours have {order.surplus_units} units too many to {side} at {name},"
                f" but {units_without_lines[name, side]} are cancelled."
            )


def _frozen_stops_and_cancellations(
    evidence: Evidence,
) -> tuple[dict[tuple[str, str], list[Stop]], dict[tuple[str, str], list[Cancellation]]]:
    """Each by tour and customer."""
    stops: defaultdict[tuple[str, str], list[Stop]] = defaultdict(list)
    for tour in evidence.frozen_tours:
        for stop in tour.stops:
            stops[tour.id, stop.customer].append(stop)
    entries: defaultdict[tuple[str, str], list[Cancellation]] = defaultdict(list)
    for entry in evidence.plan.cancellations:
        entries[entry.tour, entry.customer].append(entry)
    return stops, entries


def _now_min(evidence: Evidence) -> float | None:
    return evidence.plan.now_min if evidence.rerun is None else evidence.rerun.now_min


def _changed_tours(evidence: Evidence, rerun: Rerun) -> Iterator[str]:
    due = {tour.id: tour.unbilled().model_copy(update={"frozen": True}) for tour in rerun.frozen_tours}
    kept = {tour.id: tour.unbilled() for tour in evidence.frozen_tours}
    unassigned = {tour.id for tour in rerun.previous.tours if tour.truck is None}
    for name, tour in due.items():
        forms = [tour, tour.model_copy(update={"truck": None})] if name in unassigned else [tour]
        if kept.get(name) not in forms:
            yield f"Tour {name} has left or is locked, but is missing, changed or not marked frozen."
    for name in kept:
        if name not in due:
            yield f"Tour {name} is marked frozen, but has not left and is not locked."


def _tally(trips: Iterable[TrunkTrip]) -> Counter[tuple[str, str, int, float, bool, tuple[tuple[str, int], ...]]]:
    return Counter(
        (
            trip.origin,
            trip.destination,
            trip.quantity,
            trip.cost,
            trip.backhaul,
            tuple(sorted((line.product, line.quantity) for line in trip.lines)),
        )
        for trip in trips
    )
