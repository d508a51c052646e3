"""How many more trucks the open visits take, by a trial; and what uses up the trucks' time, if that is the trouble."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....model.causes import Obstacle
from ....model.plan import Figures
from ...annealing import first_solution
from ...problem.load_sizes import service_min
from ...problem.parts import PART_VISITS
from ...problem.problem import Fleet
from ...problem.routes import by_truck
from ...problem.solution import Incumbent
from ...problem.stocks import Stocks
from ...rules.cost import Rates
from ...runtime.arrays import UNLIMITED, ints
from .approach import Approach
from .lateness import tidy
from .leftovers import LARGEST, Leftovers

_TRIAL_TURNS = 40_000  # in the trials of a whole day, so that explaining stays quick
_TRUCK_KM = 1e4  # a trial would rather drive so far than take another truck


def trucks_for(left: Leftovers, visits: Sequence[tuple[Approach, int]]) -> Counter[tuple[int, int]]:
    """By site and type: further trucks that make all these visits, on no more opening stock than their own tours."""
    waiting, trucks = defaultdict(list), Counter[tuple[int, int]]()
    for approach, visit in visits:
        waiting[approach.site, approach.vehicle].append((visit, approach.early))
    for (site, named), own in waiting.items():
        vehicle = left.types_at[site][-1] if named == LARGEST else named
        alike = {vehicle, *(k for k in left.staffing.full_crews if left.day.problem.garage_of(k) == vehicle)}
        fleet = next((each for each in left.day.problem.fleets if each.vehicle in alike), None)
        trucks[site, named] = len(own)  # each on a tour of its own, which has been timed already
        for first in range(0, len(own) if fleet else 0, PART_VISITS):
            assert fleet is not None
            trucks[site, named] -= _spared(left, fleet, dict(own[first : first + PART_VISITS]), len(visits))
    return trucks


def _spared(left: Leftovers, fleet: Fleet, is_early: dict[int, bool], of_all: int) -> int:
    """The trucks that these visits spare by sharing them."""
    whole, chosen = left.day.problem, np.intersect1d(list(is_early), fleet.visits)
    early = whole.visits.deliver[chosen[[is_early[visit] for visit in chosen.tolist()]]].sum() if len(chosen) else 0
    opening = np.where(whole.stocks.opening_can_bind(whole.trunk, whole.reachable_demand), early, UNLIMITED)
    no_lanes = np.full_like(whole.trunk.replenish_cost, np.inf)
    trial = replace(
        whole,
        visits=whole.visits.take(chosen)._replace(previous_tour=np.full(len(chosen), -1)),
        fleets=(replace(fleet, visits=np.arange(len(chosen)), rates=Rates(_TRUCK_KM * (not whole.shifts), 1.0)),),
        trucks=ints([UNLIMITED] * len(whole.trucks)),
        shifts=whole.shifts
        and tuple(own._replace(day_cost=_TRUCK_KM, wage=0.0, overtime_wage=0.0) for own in whole.shifts),
        stranger_cost=0.0,
        stocks=Stocks.ample(opening),
        shelves=None,
        trunk=replace(whole.trunk, replenish_cost=no_lanes, recover_cost=no_lanes),
    )
    incumbent = Incumbent(trial)
    with left.deadline.within(math.inf) as deadline:
        first_solution(incumbent, [], 0, deadline, min(_TRIAL_TURNS // of_all, 200) * bool(deadline.left_s))
    routes = incumbent.best.routes
    # A visit that the trial left out has a tour of its own, which may need the opening stock that the others took.
    return len(chosen) - len(by_truck(routes)) if sum(len(route.visits) for route in routes) == len(chosen) else 0


def long_stop(left: Leftovers, approach: Approach) -> list[Obstacle]:
    case, customer = left.day.case, approach.order.customer
    minutes, usual = service_min(case, customer, approach.handled), case.settings.service
    if not (figures := _if_it_fills_the_day(left, approach, minutes)):
        return []
    if customer.service_min is not None or usual.fixed_min >= minutes / 2:
        setting = "fixed_min" if customer.service_min is None else "service_min"
        return [Obstacle("long_stop", figures | {"setting": setting})]
    return [Obstacle("slow_unloading", figures | {"units": approach.handled, "per_unit_min": tidy(usual.per_unit_min)})]


def long_way(left: Leftovers, approach: Approach) -> list[Obstacle]:
    figures = _if_it_fills_the_day(left, approach, approach.round_trip_min)
    return [Obstacle("long_way", figures)] if figures else []


def _if_it_fills_the_day(left: Leftovers, approach: Approach, minutes: float) -> Figures:
    """That is, if a truck could load two such orders and has not time for two."""
    problem, days = left.day.problem, []
    opens, closes, _ = problem.sites.of(approach.site)
    for vehicle in approach.able_in_time:
        has_two_tours = left.day.case.vehicle_types[vehicle].rules.tours_per_truck > 1
        if has_two_tours or left.sizes[vehicle].takes(approach.load.times(2)):
            days.append(min(closes - opens, problem.shifts[vehicle].max_duration if problem.shifts else math.inf))
    fills_it = days and max(days) < 2 * minutes < math.inf
    return {"minutes": round(minutes), "day": round(max(days))} if fills_it else {}
