"""Which open orders go today: a search in which each is optional, and worth what it would cost later."""

import math
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Case
from ...model.week import Order
from ...network import Network
from ..engine.tree import TREE
from ..engine.walk_nodes import COARSE_BOUND
from ..heuristics.construction import construct
from ..heuristics.order_trial import ORDER_TRIAL, cool_once
from ..heuristics.restarts import RESTARTS
from ..large_day import search_large_day
from ..options import Options
from ..problem.day import Day, build_day
from ..problem.sketch import Sketches, sketches_of
from ..problem.solution import Incumbent
from ..problem.targets import with_reserves
from ..runtime.deadline import Deadline
from ..runtime.technique import Strategy
from ..runtime.workers import Workers, usable_cores
from ..strategy import Traits, techniques_for
from .horizon import lines_due
from .order_days import OrderDays

TRIAL_SHARE, WHOLE_TRIAL_SHARE = 0.07, 0.65  # of the time limit; the second where its coolings serve as the day's own


class Choice(NamedTuple):
    going: list[Order]
    start: Sketches = ()
    is_sure: bool = False  # a plan is known that does all


def worth_a_try(case: Case, days: OrderDays) -> list[Order]:
    """An order whose customer is visited anyway goes along, unless that is so on its later day too."""
    due = _due(case)
    return [
        own
        for own in case.week.open
        if own.customer not in due or days.is_urgent(own) or not days.has_company_later(own)
    ]


def _due(case: Case) -> set[str]:
    return {who.id for who in case.customers if lines_due(who)}


def choose_orders(
    case: Case, whole: Case, days: OrderDays, hoped: list[Order], options: Options, clock: Deadline
) -> Choice:
    """`whole` is the day with all that are hoped for."""
    due = _due(case)
    if not hoped:
        return Choice([])
    if ORDER_TRIAL.name in options.without:
        return Choice([own for own in hoped if own.customer in due or own.date <= case.date or days.is_urgent(own)])
    prizes = defaultdict[str, float](float)
    for order in (own for own in hoped if own.customer not in due):
        prizes[order.customer] += days.cost_later(order)
    day = _with_prizes(build_day(whole, Network(whole), None, None, clock), prizes)
    incumbent = _tried(day, options, clock)
    solution, customers = incumbent.best, [whole.customers[call.position].id for call in day.calls]
    made = {visit for route in solution.routes for visit in route.visits}
    left = {name for visit, name in enumerate(customers) if visit not in made}
    if not due.isdisjoint(left):
        return Choice([own for own in hoped if own.customer not in left and days.is_urgent(own)])
    left.update(whole.customers[call.position].id for call in (*day.impossible, *day.orders.excess))
    scarce = set[str]()
    if (shelves := day.problem.shelves) and solution.supply:
        is_short = (np.minimum(solution.supply.left.full, solution.supply.left.opening) < 0).any(axis=1)
        scarce = {shelves.names[k] for k in np.flatnonzero(is_short).tolist()}
    going = [own for own in hoped if own.customer not in left and scarce.isdisjoint(line.product for line in own.lines)]
    return Choice(going, sketches_of(day, solution.routes), not (scarce or solution.shortfall))


def _with_prizes(day: Day, prizes: dict[str, float]) -> Day:
    """An order that has no room later is worth more than all the others."""
    problem, names = day.problem, [day.case.customers[call.position].id for call in day.calls]
    own = np.array([prizes.get(name, 0) / call.parts for name, call in zip(names, day.calls, strict=True)])
    own /= problem.money_unit
    most = own[np.isfinite(own)].sum() + _dearest_day(day)
    is_due = np.array([name not in prizes for name in names], np.bool_)
    visits = problem.visits._replace(worth=problem.visits.worth * is_due, prize=np.minimum(own, most))
    return replace(day, problem=replace(problem, visits=visits))


def _dearest_day(day: Day) -> float:
    """Roughly: a truck that drives from morning to night, and a trunk truck for it."""
    problem, km = day.problem, day.case.settings.travel.speed_kmh * day.problem.horizon_min / 60
    driving = max((fleet.rates.per_tour + fleet.rates.per_km * km for fleet in problem.fleets), default=0)
    pay = max((sum(own.rules.pay(problem.horizon_min)) for own in day.case.vehicle_types), default=0)
    lanes = problem.trunk.replenish_cost
    return float(driving + pay / problem.money_unit + lanes[np.isfinite(lanes)].max(initial=0))


def _tried(day: Day, options: Options, clock: Deadline) -> Incumbent:
    """With the stock for later days set aside, if every order that is due can be served beside it."""
    solver, incumbent = day.case.settings.solver, Incumbent(day.problem)
    traits = Traits(day.problem, incumbent.best)
    with closing(Workers(options.threads or solver.threads or usable_cores())) as workers:
        strategy = Strategy(techniques_for(traits, options.without), workers, solver.seed, math.inf, options.trace)
        share = WHOLE_TRIAL_SHARE if traits.is_large and strategy.has(RESTARTS) else TRIAL_SHARE
        with strategy.using(ORDER_TRIAL), clock.within(share * clock.left_s) as deadline:
            if day.case.targets:
                with deadline.within(deadline.left_s / 2) as stage:
                    construct(reserved := Incumbent(with_reserves(day).problem), solver.seed, stage)
                incumbent = reserved if reserved.best.is_complete else incumbent
            if not incumbent.best.routes:
                construct(incumbent, solver.seed, deadline)
            if traits.is_large:
                search_large_day(incumbent, replace(strategy.without(TREE, COARSE_BOUND), trace=None), deadline)
            elif day.problem.size:
                cool_once(incumbent, solver.seed, deadline)
    return incumbent
