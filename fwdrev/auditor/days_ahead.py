"""The rules for a day that is planned with later ones in view. What the outlook expects is not judged."""

from collections.abc import Iterator

from .evidence import Evidence, figure
from .stocks import closing_empties_room


def targets(evidence: Evidence) -> Iterator[str]:
    """Each site closes with the stock that the plan says it was asked for."""
    for target in evidence.plan.targets:
        if target.site not in evidence.case.site_by_id:
            yield f"A target names {target.site}, which is no site."
            continue
        if target.quantity > max((book := evidence.books.of(target.site, target.product)).left, 0):
            yield f"{target.site} is to close with {book.full(target.quantity)}, but has {book.left} left."
        most = target.max_empties
        if most is not None and (room := closing_empties_room(evidence, target.site)) > most + 1e-6:
            yield f"{target.site} is to close with at most {most} units of empties, but has {figure(room)}."


def deferred(evidence: Evidence) -> Iterator[str]:
    """Only an order that has a later day is left for later, and the plan lists each. Until its last day it is no
    exception, unless it is on a truck that has left."""
    case, plan = evidence.case, evidence.plan
    if case.as_read is None or case.as_read.week.due is None:
        return  # such as a revision's inputs, which hold just the orders that went
    could_wait = {order.key for order in case.as_read.week.open}
    going = {order.key for order in case.week.due or ()} & could_wait
    listed = {(own.customer, own.earliest_date, own.latest_date) for own in plan.deferred}
    for customer, first, last in sorted(listed - could_wait - set(case.week.elsewhere)):
        yield f"The order of {customer} for {first} to {last} is deferred, but no such order may wait."
    for customer, first, last in sorted(could_wait - going - listed):
        yield f"The order of {customer} for {first} to {last} is neither served nor deferred."
    failed = {own.customer for own in plan.unserved} | {own.customer for own in plan.short_lines}
    failed -= {stop.customer for tour in evidence.frozen_tours for stop in tour.stops}
    for customer, first, last in sorted(key for key in going if key[0] in failed):
        yield f"{customer} is not fully served, so its order for {first} to {last} must be deferred."
