"""Raising the Lagrangian by subgradient steps, each dual at its own pace (Adam: Kingma and Ba 2015)."""

from collections.abc import Iterator

import numpy as np

from ...problem.problem import Problem
from ...problem.solution import Solution
from ...runtime.deadline import Deadline
from ...runtime.tolerances import ROUNDING
from ...runtime.tuning import (
    COARSE_BOLD_STOPS,
    COARSE_FIRST_STEP,
    COARSE_LAST_STEP,
    COARSE_LEAST_START,
    COARSE_MEMORY,
    COARSE_MOMENTUM,
    COARSE_PASSES,
    COARSE_ROUNDS,
    COARSE_SHARE,
)
from ..master.dual_scales import first_duals, paces
from .lagrangian import Lagrangian


def coarse_bounds(problem: Problem, plan: Solution, deadline: Deadline) -> Iterator[float]:
    """Bounds on every plan that does all, of which `plan` is one. Steps shrink sooner where time is short."""
    lagrangian = Lagrangian(problem, deadline)
    formulation = lagrangian.formulation
    duals, pace = first_duals(formulation, plan), paces(formulation, formulation.rows, plan)
    # A long walk reaps every error in the duals, so those start low and move gently.
    boldness = min(COARSE_BOLD_STOPS * len(plan.routes) / max(problem.size, 1), 1)
    duals, pace = max(boldness, COARSE_LEAST_START) * duals, boldness**0.5 * pace
    heading, spread, mean = np.zeros_like(duals), np.zeros_like(duals), duals
    rounds, passes, done, first_left_s = 0, 0, 0.0, deadline.left_s
    while done < 1:
        rounds += 1
        slope = lagrangian.at(duals, on_all_arcs=False)[1]
        heading += max(1 - COARSE_MOMENTUM, 1 / rounds) * (slope - heading)
        spread += max(1 - COARSE_MEMORY, 1 / rounds) * (slope**2 - spread)
        step = COARSE_FIRST_STEP * (COARSE_LAST_STEP / COARSE_FIRST_STEP) ** done
        duals = lagrangian.dual_function.without_wrong_signs(duals + step * pace * heading / np.sqrt(spread + ROUNDING))
        mean = mean + (1 - COARSE_MEMORY) * (duals - mean)
        time_used = 1 - deadline.left_s / first_left_s if 0 < first_left_s < np.inf else 0.0
        done = max(rounds / COARSE_ROUNDS, time_used / COARSE_SHARE)
        if int(done * COARSE_PASSES) > passes:
            passes = int(done * COARSE_PASSES)
            yield lagrangian.at(mean, on_all_arcs=True)[0]
