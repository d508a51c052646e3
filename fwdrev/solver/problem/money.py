"""The solver's own unit of money, in which its tolerances mean the same whatever the currency."""

import math
from dataclasses import replace

import numpy as np

from ..runtime.tuning import SAMPLED_VISITS, USUAL_COST, WORKABLE_COSTS
from .problem import Problem


def in_solver_money(problem: Problem) -> Problem:
    """The unit is a power of two, so that converting to it and back rounds nothing."""
    typical = _typical_cost(problem)
    if not typical or WORKABLE_COSTS[0] <= typical <= WORKABLE_COSTS[1]:
        return problem
    unit, trunk = 2.0 ** round(math.log2(typical / USUAL_COST)), problem.trunk
    return replace(
        problem,
        fleets=tuple(
            replace(fleet, fixed_cost=fleet.fixed_cost / unit, cost_per_km=fleet.cost_per_km / unit)
            for fleet in problem.fleets
        ),
        trunk=replace(trunk, replenish_cost=trunk.replenish_cost / unit, recover_cost=trunk.recover_cost / unit),
        shifts=problem.shifts
        and tuple(shift._replace(day_cost=shift.day_cost / unit, wage=shift.wage / unit) for shift in problem.shifts),
        change_cost=problem.change_cost / unit,
        money_unit=unit,
    )


def _typical_cost(problem: Problem) -> float:
    """Of a tour to one customer, or of a trunk trip where tours are free. A prohibitive price or two do not sway it."""
    tours = [np.zeros(0)]
    for fleet in problem.fleets:
        sample = fleet.visits[:: 1 + len(fleet.visits) // SAMPLED_VISITS]
        km, minutes = problem.travel.legs(fleet.site, problem.visits.place[sample])
        tours.append(fleet.fixed_cost + 2 * fleet.cost_per_km * km[np.isfinite(km)])
        if problem.shifts:
            shift = problem.shifts[fleet.vehicle]
            tours[-1] += shift.day_cost + 2 * shift.wage * minutes[np.isfinite(km)]
    for costs in (np.concatenate(tours), np.append(problem.trunk.replenish_cost, problem.trunk.recover_cost)):
        if len(priced := costs[np.isfinite(costs) & (costs > 0)]):
            return float(np.quantile(priced, 0.5, method="lower"))
    return 0.0
