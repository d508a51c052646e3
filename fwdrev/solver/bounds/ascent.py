"""Raising the Lagrangian by subgradient steps, each dual at its own pace (Adam: Kingma and Ba 2015)."""

import itertools
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..master.dual_scales import first_duals, paces
from ..problem.problem import Problem
from ..problem.solution import SHORT_TOUR_STOPS, Incumbent, Solution
from ..runtime.deadline import Deadline, Expired
from ..runtime.technique import Rule, Strategy, Technique
from ..runtime.tolerances import ROUNDING
from .lagrangian import Lagrangian
from .layout import MEMORY
from .nameless import plan_without_drivers, without_drivers

COARSE_BOUND = Technique(
    "coarse_bound", Rule.OF_TOURS | Rule.OF_TRUCKS | Rule.OF_SUPPLY | Rule.OF_DRIVERS | Rule.TRUCKS_OUT | Rule.TRAFFIC
)
BOUND_SHARE = 0.25  # of one worker's time, at most, for a bound that will not become a proof
COARSE_ROUNDS, COARSE_PASSES = 200, 8  # of subgradient steps; and over all arcs, each of which yields a bound
STEP_SIZES = 0.1, 0.001  # of a visit's cost: the first and the last
FIRST_SHARE = 0.35  # of what driving costs, in the first duals


def bound_coarsely(incumbent: Incumbent, plan: Solution, strategy: Strategy, deadline: Deadline) -> None:
    with strategy.using(COARSE_BOUND), suppress(Expired):
        for bound in coarse_bounds(incumbent.problem, plan, deadline):
            if bound > 0:
                incumbent.raise_bound(bound)


def coarse_bounds(problem: Problem, plan: Solution, deadline: Deadline) -> Iterator[float]:
    """Bounds on every plan that does all, of which `plan` is one. Steps shrink sooner where time is short."""
    problem, plan = without_drivers(problem), plan_without_drivers(problem, plan)
    lagrangian = Lagrangian(problem, deadline)
    formulation = lagrangian.formulation
    # A long walk reaps every error in the duals, so those start low and move gently.
    boldness = min(SHORT_TOUR_STOPS * len(plan.routes) / max(problem.size, 1), 1)
    duals = first_duals(formulation, plan, FIRST_SHARE)
    pace = boldness**0.5 * paces(formulation, formulation.rows, plan)
    heading, spread, mean = np.zeros_like(duals), np.zeros_like(duals), duals
    passes, done, first_left_s = 0, 0.0, deadline.left_s
    for rounds in itertools.count(1):
        slope = lagrangian.at(duals, on_all_arcs=False)[1]
        if done * COARSE_PASSES >= passes:
            passes = int(done * COARSE_PASSES) + 1
            yield lagrangian.at(mean, on_all_arcs=True)[0]
        if done >= 1:
            return
        heading += max(1 - MEMORY, 1 / rounds) * (slope - heading)
        spread += max(1 - MEMORY, 1 / rounds) * (slope**2 - spread)
        step = STEP_SIZES[0] ** (1 - done) * STEP_SIZES[1] ** done
        duals = lagrangian.dual_function.without_wrong_signs(duals + step * pace * heading / np.sqrt(spread + ROUNDING))
        mean = mean + (1 - MEMORY) * (duals - mean)
        time_used = 1 - deadline.left_s / first_left_s if 0 < first_left_s < np.inf else 0.0
        done = max(rounds / COARSE_ROUNDS, time_used / BOUND_SHARE)
