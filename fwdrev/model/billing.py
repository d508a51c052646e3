"""Putting the order numbers and the amounts on a finished plan."""

from collections import defaultdict
from typing import NamedTuple

from .bill import NO_BILL, total_of
from .calls import calls_of
from .case import Case
from .plan import Plan, Stop, Tour, Unserved
from .settled import as_planned

_Place = tuple[str, int] | None  # a tour and a position on it; None: the customer's unserved entry


class _Visit(NamedTuple):
    place: _Place
    is_frozen: bool
    printed: float | None  # the amount on the sheet that the driver has


def with_bills(case: Case, plan: Plan) -> Plan:
    """Every visit gets its customer's order numbers, and the first that delivers gets the amount."""
    bills = {each.id: each.bill for each in as_planned(case, plan).customers if each.bill != NO_BILL}
    kept = (stop for tour in plan.tours for stop in tour.stops + tour.stranded)  # from the last revision
    if not bills and not any(stop.order_ids or stop.amount_due is not None for stop in kept):
        return plan
    visits, missed = _paying_visits(plan), {each.customer for each in plan.unserved if each.deliver}
    amounts = {
        (name, place): amount
        for name, bill in bills.items()
        if bill.amount_due is not None
        for place, amount in _shares(bill.amount_due, visits[name], is_missed=name in missed).items()
    }

    def billed(record: Stop | Unserved, place: _Place, *, is_frozen: bool = False) -> dict[str, object]:
        printed = record.order_ids if is_frozen else ()  # a cancelled order keeps its number
        ids = bills.get(record.customer, NO_BILL).order_ids or printed
        return {"order_ids": ids, "amount_due": amounts.pop((record.customer, place), None)}

    def billed_tour(tour: Tour) -> Tour:
        stops = [
            own.model_copy(update=billed(own, (tour.id, k), is_frozen=tour.frozen))
            for k, own in enumerate(tour.stops + tour.stranded)
        ]
        made = len(tour.stops)
        return tour.model_copy(update={"stops": tuple(stops[:made]), "stranded": tuple(stops[made:])})

    unserved = tuple(each.model_copy(update=billed(each, None)) for each in plan.unserved)
    return plan.model_copy(update={"tours": tuple(map(billed_tour, plan.tours)), "unserved": unserved})


def _paying_visits(plan: Plan) -> defaultdict[str, list[_Visit]]:
    """In order of time, those that hand over goods; or where no goods were ordered, those that take empties."""
    calls, visits = calls_of(plan), defaultdict[str, list[_Visit]](list)
    stops = ((tour, k, stop) for tour in plan.tours for k, stop in enumerate(tour.stops))
    for tour, k, stop in sorted(stops, key=lambda each: each[2].start_min):
        call = calls[stop.customer]
        if +(call.deliver if call.deliver.ordered else call.collect).items_by_tour[tour.id]:
            visits[stop.customer].append(_Visit((tour.id, k), tour.frozen, stop.amount_due if tour.frozen else None))
    return visits


def _shares(due: float, visits: list[_Visit], *, is_missed: bool) -> dict[_Place, float | None]:
    """A driver who has left collects what the sheet says, as long as the rest can be collected by another."""
    kept = {visit.place: visit.printed for visit in visits if visit.printed is not None}
    if not kept:
        first = min(visits, key=lambda visit: visit.is_frozen, default=None)
        return {first.place if first else None: due}
    rest = round(due - (total_of(kept.values()) or 0), 2)
    if rest < 0:
        return {next(iter(kept)): due}
    if rest > 0:
        takers = [visit.place for visit in visits if not visit.is_frozen] + [None] * is_missed + [[*kept][-1]]
        kept[takers[0]] = round(kept.get(takers[0], 0) + rest, 2)
    return {**kept}
