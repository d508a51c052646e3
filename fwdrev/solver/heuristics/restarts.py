"""Annealing all of a day of a few hundred visits, again and again.

Which truck takes which district is settled early in a cooling and by luck, so the best of several beats a longer
one. Cutting the day into parts would keep the districts from moving at all.
"""

import itertools
from collections.abc import Callable
from functools import partial

from ..annealing import Annealer, Schedule, drafts_of
from ..problem.problem import Problem
from ..problem.routes import Draft, Route
from ..problem.solution import Incumbent
from ..problem.trunks import any_trucks
from ..runtime.deadline import Deadline
from ..runtime.seats import HERE, Seat
from ..runtime.technique import Rule, Strategy, Technique
from ..runtime.work import turn_s
from .cooling import Cooling

RESTARTS = Technique("restarts", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
COOLING_S_PER_VISIT = 0.027
COOLING_SLICES = 60
MELTING_SHARE = 0.65  # of the time, for the coolings that start hot
REHEAT_SHARES = 0.12, 0.22  # of that heat, in turn: tours change, and most trucks keep their districts


class Restarts:
    def __init__(self, incumbent: Incumbent, strategy: Strategy, deadline: Deadline) -> None:
        problem, self._incumbent, self._strategy, self._deadline = incumbent.problem, incumbent, strategy, deadline
        self._annealer, self._cooling = Annealer(problem), Cooling.of(problem, incumbent.best)
        self._seeds, self._reheats = itertools.count(strategy.seed * 1_000_000), itertools.cycle(REHEAT_SHARES)
        self._reheating_s = (1 - MELTING_SHARE * (not strategy.is_warm)) * deadline.left_s
        self._cooling_s = COOLING_S_PER_VISIT * problem.size

    def run(self, seat: Seat = HERE, until: Callable[[], bool] = lambda: False) -> None:
        """Coolings from the melt, then reheats of the best. Any thread may join in at any time."""
        hot, cold, _ = self._cooling
        while seat.wait(self._deadline) and (left_s := self._deadline.left_s) and not until():
            cooling = self._cooling
            if left_s - self._reheating_s > min(self._cooling_s, self._reheating_s) / 2:
                left_s -= self._reheating_s
            else:
                cooling = Cooling(hot * next(self._reheats), cold, 1.0)
            with self._strategy.using(RESTARTS):
                self._cool(seat, cooling, left_s / max(round(min(left_s / self._cooling_s, 1e6)), 1), until)

    def _cool(self, seat: Seat, cooling: Cooling, seconds: float, until: Callable[[], bool]) -> None:
        drafts, seconds = drafts_of(self._incumbent.best.routes), min(seconds, 2 * self._cooling_s)
        problem, quick = self._annealer.problem, any_trucks(self._annealer.problem.trunk)
        turns = max(int(seconds / turn_s(problem.rules) / COOLING_SLICES), 4 * problem.size)
        anneal = partial(_annealed, problem.packed()) if seat.is_away else self._annealer.run
        with self._deadline.within(seconds) as stage:
            while seat.wait(stage) and (left_s := stage.left_s) and not until():
                schedule = cooling.slice_at(1 - left_s / seconds, turns)
                task = partial(anneal, drafts, schedule, next(self._seeds))
                if (routes := seat.run(task, turns * turn_s(problem.rules), stage)) is not None:
                    self._incumbent.offer(routes, quick if schedule.keep_last and problem.shelves else None)
                    drafts = drafts_of(routes)


def _annealed(problem: Problem, start: list[Draft], schedule: Schedule, seed: int, deadline: Deadline) -> list[Route]:
    return Annealer(problem).run(start, schedule, seed, deadline)
