"""Improve a day of a few hundred visits, with shifts or long tours, by annealing all of it, again and again.

Which truck takes which district is settled early in a cooling and by luck, so the best of several beats a longer
one. Cutting the day in two for the threads would keep the districts from moving at all.
"""

import itertools

from ..annealing import Annealer, Suggestion, drafts_of
from ..problem.solution import Incumbent
from ..runtime.deadline import Deadline
from ..runtime.tuning import COOLING_SLICES, KEEP_BEST_FROM, MIN_SLICE_TURNS, RESTARTS, RESTARTS_WITH_SHIFTS
from .cooling import Cooling, turns_per_s


class Restarts:
    def __init__(self, incumbent: Incumbent, seed: int, deadline: Deadline) -> None:
        self._incumbent, self._annealer, self._deadline = incumbent, Annealer(incumbent.problem), deadline
        problem = incumbent.problem
        turns, share, warm = RESTARTS_WITH_SHIFTS if problem.shifts else RESTARTS
        self._seeds, self._warm = itertools.count(seed * 1_000_000), itertools.cycle(warm)
        self._cooling, self._turns_per_s = Cooling.of(problem, incumbent.best), turns_per_s(problem)
        self._reheating_s, self._cooling_s = (1 - share) * deadline.left_s, turns * problem.size / self._turns_per_s
        self._advice: Suggestion | None = None

    def suggest(self, suggestion: Suggestion) -> None:
        """The next cooling keeps to the relaxation's trunk trips. Any thread may call this."""
        if suggestion.inflows is not None:
            self._advice = suggestion

    def run(self) -> None:
        """Coolings from the melt, then reheats of the best. Any thread may join in at any time."""
        cold = self._cooling.cold
        for seconds in self._spans(self._deadline.left_s - self._reheating_s):
            self._cool(self._cooling, seconds)
        for seconds in self._spans(self._deadline.left_s):
            self._cool(Cooling(next(self._warm), cold, 1.0), seconds)
        while self._deadline.left_s:
            self._cool(Cooling(2 * cold, cold, 1.0), self._deadline.left_s)

    def _spans(self, seconds: float) -> list[float]:
        count = max(round(seconds / self._cooling_s), 1)
        return [seconds / count] * count if seconds > 0 else []

    def _cool(self, cooling: Cooling, seconds: float) -> None:
        advice, self._advice = self._advice, None
        drafts, inflows, *_ = advice or Suggestion(drafts_of(self._incumbent.best.routes))
        turns = max(int(seconds * self._turns_per_s / COOLING_SLICES), MIN_SLICE_TURNS)
        with self._deadline.within(seconds) as stage:
            while left_s := stage.left_s:
                done = 1 - left_s / seconds
                schedule = cooling.slice_at(done, turns, keep_last=done < KEEP_BEST_FROM)
                routes = self._annealer.run(drafts, schedule, next(self._seeds), stage, inflows)
                self._incumbent.offer(routes)
                drafts = drafts_of(routes)
