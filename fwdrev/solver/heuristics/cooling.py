"""How a day cools, a slice at a time."""

import math
from itertools import pairwise
from typing import NamedTuple

from ..annealing import Schedule
from ..problem.problem import Problem
from ..problem.solution import Solution

SHARP_FROM = 0.35  # of a cooling: from here on, trunk trucks cost what they really cost
SHARPENING_SLICES = 4
KEEP_BEST_FROM = 0.93  # of a cooling: from here on, only improvements count


class Cooling(NamedTuple):
    """Temperatures are shares of a visit's cost."""

    hot: float
    cold: float

    @classmethod
    def of(cls, problem: Problem, plan: Solution) -> "Cooling":
        return WITH_SHIFTS if problem.shifts else WITH_SHORT_TOURS if plan.has_short_tours else WITH_LONG_TOURS

    def slice_at(self, done: float, turns: int) -> Schedule:
        heat = self._heat_at(min(done / KEEP_BEST_FROM, 1))
        if done < KEEP_BEST_FROM:
            return Schedule(turns, heat, heat, _sharpness_at(done), keep_last=True)
        return Schedule(turns, heat, heat / 4)

    def as_a_melt(self, turns: int) -> list[Schedule]:
        """In as few slices as the sharpening needs."""
        ends = [SHARP_FROM * k / SHARPENING_SLICES for k in range(SHARPENING_SLICES + 1)] + [1.0]
        return [self._between(a, b, turns, _sharpness_at((a + b) / 2)) for a, b in pairwise(ends)]

    def as_a_reheat(self, turns: int) -> list[Schedule]:
        """It is sharp throughout. It forgets its start on the way, and so ends in a plan of its own."""
        return [self._between(0, 0.5, turns, 1.0), self._between(0.5, 1, turns, 1.0)]

    def _between(self, start: float, end: float, turns: int, sharpness: float) -> Schedule:
        return Schedule(int(turns * (end - start)), self._heat_at(start), self._heat_at(end), sharpness, end < 1)

    def _heat_at(self, done: float) -> float:
        return self.hot * math.pow(self.cold / self.hot, done)


def _sharpness_at(done: float) -> float:
    return min(2 * done / SHARP_FROM - 1, 1.0)


WITH_SHORT_TOURS, WITH_LONG_TOURS = Cooling(0.4, 0.018), Cooling(0.9, 0.018)
WITH_SHIFTS = Cooling(2.5, 0.025)  # a visit can seldom move in a full day, so days must melt to change their shape
