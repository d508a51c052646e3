"""How a large day cools. It goes by the clock, in slices of one temperature each."""

from typing import NamedTuple

from ..annealing import Schedule
from ..problem.problem import Problem
from ..problem.solution import Solution
from ..runtime.tuning import (
    COLD,
    COLD_WITH_SHIFTS,
    HOT,
    HOT_WITH_LONG_TOURS,
    HOT_WITH_SHIFTS,
    SHARP_FROM,
    SHIFT_SLOWDOWN,
    TURNS_PER_S,
)


class Cooling(NamedTuple):
    hot: float
    cold: float
    first_sharpness: float = -1.0

    @classmethod
    def of(cls, problem: Problem, plan: Solution) -> "Cooling":
        if problem.shifts:
            return cls(HOT_WITH_SHIFTS, COLD_WITH_SHIFTS)
        return cls(HOT if plan.has_short_tours else HOT_WITH_LONG_TOURS, COLD)

    def slice_at(self, done: float, turns: int, *, keep_last: bool) -> Schedule:
        heat = self.hot * (self.cold / self.hot) ** done
        return Schedule(turns, heat, heat, min(1.0, self.first_sharpness + 2 * done / SHARP_FROM), keep_last)


def turns_per_s(problem: Problem) -> float:
    return TURNS_PER_S / (SHIFT_SLOWDOWN if problem.shifts else 1)
