"""One long cooling of a large day, a slice for one part at a time."""

import itertools
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ..annealing import Annealer, Schedule, drafts_of
from ..problem.parts import PART_VISITS, Part
from ..problem.problem import Problem
from ..problem.solution import Incumbent, Solution, complete
from ..runtime.deadline import POLL_S, Deadline, Expired
from ..runtime.seats import HERE, Seat
from ..runtime.technique import Rule, Strategy, Technique
from ..runtime.work import turn_s
from .cooling import KEEP_BEST_FROM, Cooling
from .working_plan import WorkingPlan

PART_ANNEALING = Technique("part_annealing", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
SWEEPS = 200  # times that the cooling passes over each visit, so that the seams move; fewer as turns are slower
SLICE_TURNS = 5_000, 200_000  # fewer would be mostly set-up, and more would cool in steps


class PartAnnealing:
    def __init__(self, incumbent: Incumbent, strategy: Strategy, deadline: Deadline) -> None:
        self._problem, self._strategy, self._deadline = incumbent.problem, strategy, deadline
        self._working, self._seeds = WorkingPlan(incumbent, strategy.seed), itertools.count(strategy.seed * 1_000_000)
        self._cooling, self._span_s = Cooling.of(self._problem, incumbent.best), 0.0
        self._is_cold = False

    def run(self, seat: Seat = HERE, until: Callable[[], bool] = lambda: False) -> None:
        """Any thread may join in at any time. The cooling starts with the first."""
        self._span_s = self._span_s or self._deadline.left_s
        with suppress(Expired):
            while self._deadline.left_s and not until() and seat.wait(self._deadline):
                if not self._step(seat):
                    time.sleep(POLL_S)  # the other workers hold every visit

    def _done(self) -> float:
        return 1 - self._deadline.left_s / self._span_s if self._span_s else 0.0

    def _step(self, seat: Seat) -> bool:
        done = self._done()
        if done >= KEEP_BEST_FROM and not self._is_cold:
            self._is_cold = True
            self._working.return_to_best()
        workers = self._strategy.workers.with_cluster
        size = min(PART_VISITS, max(self._problem.size // max(workers, 2), PART_VISITS // 4))
        covered = workers * size / self._problem.size
        turns = int(min(max(self._span_s * covered / (SWEEPS * turn_s(Rule(0))), SLICE_TURNS[0]), SLICE_TURNS[1]))
        with self._strategy.using(PART_ANNEALING):
            return self._working.improve(size, partial(self._solved, seat, self._cooling.slice_at(done, turns)))

    def _solved(self, seat: Seat, schedule: Schedule, part: Part) -> Solution | None:
        problem = part.problem.packed() if seat.is_away else part.problem
        task = partial(_annealed, problem, part.start, schedule, next(self._seeds))
        return seat.run(task, schedule.turns * turn_s(self._problem.rules), self._deadline)


def _annealed(problem: Problem, start: Solution, schedule: Schedule, seed: int, deadline: Deadline) -> Solution | None:
    routes = Annealer(problem).run(drafts_of(start.routes), schedule, seed, deadline)
    solution = complete(problem, routes, known=start.trips)
    return solution if solution and (schedule.keep_last or solution.beats(start)) else None
