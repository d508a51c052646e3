"""Improve a day of a few hundred visits and full shifts by annealing all of it, again and again.

Which truck takes which district is settled early in a cooling and by luck, so the best of several short ones beats a
long one. Cutting the day in two for the threads would keep the districts from moving at all.
"""

import itertools

from ..annealing import Annealer, Schedule, Suggestion, drafts_of
from ..problem.solution import Incumbent
from ..runtime.deadline import Deadline
from ..runtime.tuning import (
    COLD_WITH_SHIFTS,
    COOLING_SLICES,
    HOT_WITH_SHIFTS,
    RESTART_SHARE,
    RESTART_TURNS,
    SHARP_FROM,
    SHIFT_SLOWDOWN,
    TURNS_PER_S,
    WARM_WITH_SHIFTS,
)

_TURNS_PER_S = TURNS_PER_S / SHIFT_SLOWDOWN


class Restarts:
    def __init__(self, incumbent: Incumbent, seed: int, deadline: Deadline) -> None:
        self._incumbent, self._annealer, self._deadline = incumbent, Annealer(incumbent.problem), deadline
        self._seeds, self._warm = itertools.count(seed * 1_000_000), itertools.cycle(WARM_WITH_SHIFTS)
        self._reheating_s = (1 - RESTART_SHARE) * deadline.left_s
        self._cooling_s = RESTART_TURNS * incumbent.problem.size / _TURNS_PER_S
        self._advice: Suggestion | None = None

    def suggest(self, suggestion: Suggestion) -> None:
        """The next cooling keeps to the relaxation's trunk trips. Any thread may call this."""
        if suggestion.inflows is not None:
            self._advice = suggestion

    def run(self) -> None:
        """Coolings from the melt, then reheats of the best. Any thread may join in at any time."""
        for seconds in self._spans(self._deadline.left_s - self._reheating_s):
            self._cool(HOT_WITH_SHIFTS, -1.0, seconds)
        for seconds in self._spans(self._deadline.left_s):
            self._cool(next(self._warm), 1.0, seconds)
        while self._deadline.left_s:
            self._cool(2 * COLD_WITH_SHIFTS, 1.0, self._deadline.left_s)

    def _spans(self, seconds: float) -> list[float]:
        count = max(round(seconds / self._cooling_s), 1)
        return [seconds / count] * count if seconds > 0 else []

    def _cool(self, hot: float, first_sharpness: float, seconds: float) -> None:
        """By the clock, in slices. The last one looks for the best that is near."""
        advice, self._advice = self._advice, None
        drafts, inflows = advice or Suggestion(drafts_of(self._incumbent.best.routes))
        turns = max(int(seconds * _TURNS_PER_S / COOLING_SLICES), 1000)
        with self._deadline.within(seconds) as cooling:
            while left_s := cooling.left_s:
                done = 1 - left_s / seconds
                heat = hot * (COLD_WITH_SHIFTS / hot) ** done
                schedule = Schedule(turns, heat, heat, min(1.0, first_sharpness + 2 * done / SHARP_FROM), done < 0.9)
                routes = self._annealer.run(drafts, schedule, next(self._seeds), cooling, inflows)
                self._incumbent.offer(routes)
                drafts = drafts_of(routes)
