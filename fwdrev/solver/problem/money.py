"""The solver's own unit of money, in which its tolerances mean the same whatever the currency."""

import math
from dataclasses import replace

import numpy as np

from ..rules import cost
from ..rules.shift import in_units
from .problem import Problem

WORKABLE_COSTS = 8.0, 8192.0  # of a tour; within them the case's own money suits the tolerances


def in_solver_money(problem: Problem) -> Problem:
    """The unit is a power of two, so that converting to it and back rounds nothing."""
    typical = _typical_cost(problem)
    if not typical or WORKABLE_COSTS[0] <= typical <= WORKABLE_COSTS[1]:
        return problem
    unit, trunk = 2.0 ** round(math.log2(8 * typical / WORKABLE_COSTS[1])), problem.trunk
    return replace(
        problem,
        fleets=tuple(replace(fleet, rates=cost.in_units(fleet.rates, unit)) for fleet in problem.fleets),
        trunk=replace(trunk, replenish_cost=trunk.replenish_cost / unit, recover_cost=trunk.recover_cost / unit),
        shifts=problem.shifts and tuple(in_units(rules, unit) for rules in problem.shifts),
        shelves=problem.shelves and replace(problem.shelves, backhaul_cost=problem.shelves.backhaul_cost / unit),
        change_cost=problem.change_cost / unit,
        stranger_cost=problem.stranger_cost / unit,
        money_unit=unit,
    )


def _typical_cost(problem: Problem) -> float:
    """Of a tour to one customer, or of a trunk trip where tours are free. A prohibitive price or two do not sway it."""
    tours = [np.zeros(0)]
    for fleet in problem.fleets:
        sample = fleet.visits[:: 1 + math.isqrt(len(fleet.visits))]
        km, minutes = problem.travel.legs(fleet.site, problem.visits.place[sample])
        tours.append(cost.of_tour(fleet.rates, 2 * km[np.isfinite(km)]))
        if problem.shifts:
            shift = problem.shifts[fleet.vehicle]
            tours[-1] += shift.day_cost + 2 * shift.wage * minutes[np.isfinite(km)]
    for costs in (np.concatenate(tours), np.append(problem.trunk.replenish_cost, problem.trunk.recover_cost)):
        if len(priced := costs[np.isfinite(costs) & (costs > 0)]):
            return float(np.quantile(priced, 0.5, method="lower"))
    return 0.0
