"""Which open orders go today: a short annealing in which each is worth what it would cost later."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...model import Case
from ...model.settled import settled
from ...model.week import Order
from ...network import Network
from ..heuristics.order_trial import ORDER_TRIAL, routes_for_prizes
from ..problem.day import build_day
from ..problem.sketch import Sketches, sketches_of
from ..problem.solution import Incumbent, complete
from ..problem.trunks import any_trucks
from ..region import Options
from ..runtime.deadline import Deadline
from ..runtime.technique import Strategy
from ..strategy import Traits, techniques_for
from .horizon import lines_due
from .order_days import OrderDays


class Choice(NamedTuple):
    going: list[Order]
    start: Sketches = ()
    is_sure: bool = False  # a plan is known that does all


def choose_orders(case: Case, days: OrderDays, options: Options, deadline: Deadline) -> Choice:
    """An order whose customer is visited anyway goes along, unless that is so on its later day too."""
    due = {who.id for who in case.customers if lines_due(who)}
    hoped = [
        own
        for own in case.week.open
        if own.customer not in due or days.is_urgent(own) or not days.has_company_later(own)
    ]
    if not hoped:
        return Choice([])
    whole = settled(case, hoped)
    day = build_day(whole, Network(whole), None, None, deadline)
    techniques = techniques_for(Traits(day.problem, Incumbent(day.problem).best), options.without)
    if not (strategy := Strategy(techniques, trace=options.trace)).has(ORDER_TRIAL):
        return Choice([own for own in hoped if own.customer in due or own.date <= case.date or days.is_urgent(own)])
    prizes = defaultdict[str, float](float)
    for order in (own for own in hoped if own.customer not in due):
        prizes[order.customer] += min(days.cost_later(order), 1e300)
    customers = [whole.customers[call.position].id for call in day.calls]
    by_visit = [
        prizes[name] / call.parts if name in prizes else math.inf
        for name, call in zip(customers, day.calls, strict=True)
    ]
    with strategy.using(ORDER_TRIAL):
        seed = case.settings.solver.seed
        routes = routes_for_prizes(day.problem, np.array(by_visit) / day.problem.money_unit, seed, deadline)
    made = {visit for route in routes for visit in route.visits}
    left = {name for visit, name in enumerate(customers) if visit not in made}
    left.update(whole.customers[call.position].id for call in (*day.impossible, *day.orders.excess))
    solution = complete(day.problem, routes, any_trucks(day.problem.trunk))
    if solution is None or not due.isdisjoint(left.intersection(customers)):
        return Choice([])
    scarce = set[str]()
    if (shelves := day.problem.shelves) and solution.supply:
        is_short = (np.minimum(solution.supply.left.full, solution.supply.left.opening) < 0).any(axis=1)
        scarce = {shelves.names[k] for k in np.flatnonzero(is_short).tolist()}
    going = [own for own in hoped if own.customer not in left and scarce.isdisjoint(line.product for line in own.lines)]
    return Choice(going, sketches_of(day, routes), not (scarce or solution.shortfall))
