"""Order numbers and amounts. A plan that states none, as those of earlier releases, is not held to them."""

import math
from collections import defaultdict
from collections.abc import Iterator

from ..model import Plan, Stop, Unserved
from .evidence import Evidence

_HALF_A_CENT = 0.005


def order_ids(evidence: Evidence) -> Iterator[str]:
    """Every visit names its customer's orders. A frozen one may still name an order that is cancelled."""
    plan = evidence.plan
    records: list[tuple[Stop | Unserved, bool]] = [(stop, tour.frozen) for tour in plan.tours for stop in tour.stops]
    for record, is_frozen in [*records, *((entry, False) for entry in plan.unserved)] if _is_billed(plan) else ():
        customer = evidence.case.customer_by_id.get(record.customer)
        due = customer.bill.order_ids if customer else ()
        if set(record.order_ids) != set(due) and (due or not is_frozen):
            has, named = (", ".join(ids) or "none" for ids in (due, record.order_ids))
            yield f"The order numbers of {record.customer} are {has}, but the plan states {named}."


def amount_due(evidence: Evidence) -> Iterator[str]:
    """A customer's amount is collected once. Only if it gets nothing may the plan leave the amount out."""
    plan = evidence.plan
    if not _is_billed(plan):
        return
    stated, new, supplied = defaultdict[str, list[float]](list), defaultdict[str, int](int), defaultdict[str, int](int)
    for tour in plan.tours:
        for stop in tour.stops:
            supplied[stop.customer] += stop.deliver
            if stop.amount_due is not None:
                stated[stop.customer].append(stop.amount_due)
                new[stop.customer] += not tour.frozen
        for stop in (stop for stop in tour.stranded if stop.amount_due is not None):
            yield f"Tour {tour.id} broke down before {stop.customer}, but is to collect an amount there."
    for cancelled in plan.cancellations:
        supplied[cancelled.customer] -= cancelled.deliver
    for entry in plan.unserved:
        if entry.amount_due is not None:
            stated[entry.customer].append(entry.amount_due)
            new[entry.customer] += 1
    missed = {entry.customer for entry in plan.unserved if entry.deliver}
    for name in sorted({*stated, *missed, *(name for name, units in supplied.items() if units > 0)}):
        customer = evidence.case.customer_by_id.get(name)
        due, total = (customer and customer.bill.amount_due) or 0, sum(stated[name])
        if not math.isclose(total, due, rel_tol=1e-12, abs_tol=_HALF_A_CENT):
            yield f"{name} is to pay {due:.2f}, but the plan's amounts add up to {total:.2f}."
        elif new[name] > 1:
            yield f"The amount of {name} is spread over {new[name]} visits or entries, where one is to have it."


def _is_billed(plan: Plan) -> bool:
    records: list[Stop | Unserved] = [*(stop for tour in plan.tours for stop in tour.stops), *plan.unserved]
    return any(record.order_ids or record.amount_due is not None for record in records)
