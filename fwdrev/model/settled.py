"""A day once it is decided which open orders go, and what its sites should close with."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from .case import Case, with_drivers_off
from .plan import Plan, Target
from .week import Order


def settled(case: Case, going: Iterable[Order], targets: Iterable[Target] = ()) -> Case:
    """`going` are among its open orders. The others wait."""
    week, customers, by_customer = case.week, dict(case.customer_by_id), defaultdict[str, list[Order]](list)
    for order in (going := tuple(going)):
        by_customer[order.customer].append(order)
    for name, orders in by_customer.items():
        who = customers[name]
        for order in orders:
            who = who.plus(order.lines, case.product_by_id, own=order.own_products)
            who = replace(who, bill=who.bill.plus(order.bill), **order.terms)
        customers[name] = replace(who, priority=max(who.priority, customers[name].priority))
    keys = {order.key for order in going}
    waiting = (*week.waiting, *(order for order in week.open if order.key not in keys))
    week = replace(week, due=(*(week.due or ()), *going) or week.due, open=(), waiting=waiting)
    return replace(
        case, customers=tuple(customers.values()), week=week, targets=tuple(targets), as_read=case.as_read or case
    )


def as_planned(case: Case, plan: Plan) -> Case:
    """The day that this plan is a plan of. An open order goes if it is not deferred and its customer is named."""
    case = with_drivers_off(case, plan.wishes.off)
    if not (case.week.open or plan.targets or case.looks_ahead):
        return case
    left = {(own.customer, own.earliest_date, own.latest_date) for own in plan.deferred}
    named = {stop.customer for tour in plan.tours for stop in tour.stops}
    named.update(own.customer for own in plan.unserved)
    named.update(own.customer for own in plan.short_lines)
    going = (order for order in case.week.open if order.customer in named and order.key not in left)
    return settled(case, going, plan.targets)
