"""The search for plans on another worker while the tree is searched."""

import math
from collections import defaultdict

from ..problem.solution import Incumbent, Solution
from ..runtime.deadline import Deadline
from ..runtime.technique import Strategy
from ..runtime.workers import Started
from .balancing import BALANCING_SHARE
from .runs import Job, Runs

PATIENT_RUNS = 4  # fruitless ones in a row; after more it rests in proportion, and leaves its worker to pricing
PLAIN_RUNS = 7  # before any balancing, which would slow an early proof


class BackgroundAnnealing:
    """The tree hears of a job's result when its own count of work says that the job is due, waiting if need be.
    So it hears the same things at the same points, with any number of workers. The shared incumbent gets them at once.
    """

    def __init__(self, shared: Incumbent, strategy: Strategy, deadline: Deadline) -> None:
        self.runs, self._shared, self._deadline = Runs(shared, strategy, deadline), shared, deadline
        self._workers, self._spent_s = strategy.workers, defaultdict[str, float](float)
        self._job: tuple[str, float, Started[Solution | None]] | None = None  # its kind, work and result
        self._fruitless, self._due_in_s, self._rest_s = 0, 0.0, 0.0

    def drop(self) -> None:
        """Once the deadline has expired."""
        if self._job is not None:
            self._job[2].drop()

    def carry_on_alone(self, patience_s: float = math.inf) -> None:
        """Without the tree: until the deadline, or until so much work has found no better plan."""
        best, left_s = self._shared.best, patience_s
        while self._deadline.left_s and left_s > 0:
            self.exchange(work_s := max(self._due_in_s, self._rest_s), best)
            best, left_s = self._shared.best, patience_s if self._shared.best.beats(best) else left_s - work_s

    def exchange(self, work_s: float, best: Solution, *, may_rest: bool = False) -> Solution | None:
        self._due_in_s -= work_s
        self._rest_s -= work_s
        if self._due_in_s > 0:
            return None
        job, self._job = self._job, None
        last, done_s, found = (*job[:2], job[2].result()) if job else ("rest", 0.0, None)
        if found is not None and found.beats(best):
            best, self._fruitless, self._rest_s = found, 0, 0.0
        elif last == "run":
            self._fruitless += 1
            self._rest_s = done_s * max(self._fruitless / PATIENT_RUNS - 1, 0) * may_rest
        self._start_next(best)
        return found

    def _start_next(self, best: Solution) -> None:
        """Balancing may not crowd out the runs."""
        is_behind = self._spent_s["balance"] <= BALANCING_SHARE * sum(self._spent_s.values())
        may_balance = is_behind and self.runs.count >= PLAIN_RUNS
        if may_balance and (job := self.runs.balancing(best)):
            self._start("balance", job)
        elif self._rest_s <= 0:
            self._start("run", self.runs.next_run(best))

    def _start(self, kind: str, job: Job) -> None:
        self._spent_s[kind] += job.work_s
        self._job, self._due_in_s = (kind, job.work_s, self._workers.start(job.task)), job.work_s
