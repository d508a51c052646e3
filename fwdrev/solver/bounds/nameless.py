"""A relaxation in which the drivers of one site and type are alike, and so need one graph between them.

Each has the type's whole shift, and counts as the usual driver wherever one of them is.
"""

from dataclasses import replace

import numpy as np

from ..problem.problem import Fleet, Problem
from ..problem.solution import Solution
from ..runtime.technique import Rule


def without_drivers(problem: Problem) -> Problem:
    if Rule.DRIVERS not in problem.rules:
        return problem
    fleets, trucks, usual = dict[int, Fleet](), problem.trucks.copy(), problem.visits.usual
    for fleet in problem.fleets:
        garage = problem.garage_of(fleet.vehicle)
        fleets[garage] = replace(
            fleet, vehicle=garage, visits=np.union1d(fleet.visits, fleets.get(garage, fleet).visits)
        )
    for garage, crews in problem.crews.items():
        trucks[garage] = min(trucks[garage], trucks[crews].sum())
    visits = problem.visits._replace(usual=np.where(usual >= 0, problem.garages[np.maximum(usual, 0)], usual))
    return replace(problem, fleets=tuple(fleets.values()), trucks=trucks, visits=visits, garages=np.arange(len(trucks)))


def plan_without_drivers(problem: Problem, plan: Solution) -> Solution:
    """In the numbers of that relaxation, at its own cost."""
    garages = [problem.garage_of(fleet.vehicle) for fleet in problem.fleets]
    number = {garage: k for k, garage in enumerate(dict.fromkeys(garages))}
    return replace(plan, routes=tuple(route._replace(fleet=number[garages[route.fleet]]) for route in plan.routes))
