"""The search for plans on the second core while the tree is searched."""

import math
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self

from ..problem.solution import Incumbent, Solution
from ..runtime.deadline import Deadline
from ..runtime.tuning import BALANCING_SHARE, PATIENT_RUNS, RUNS_BEFORE_BALANCING, RUNS_BEFORE_MENDING
from .runs import Job, Runs


class BackgroundAnnealing:
    """The tree hears of a job's result when its own count of work says that the job is due, waiting if need be.
    So it hears the same things at the same points every time. The shared incumbent gets them at once."""

    def __init__(self, shared: Incumbent, seed: int, deadline: Deadline, *, overdraws: bool) -> None:
        self.runs, self._shared, self._deadline = Runs(shared, seed, deadline, overdraws=overdraws), shared, deadline
        self.mending: Callable[[Solution], Job | None] = lambda _: None  # it takes turns with the runs
        self._thread = ThreadPoolExecutor(1)
        self._job: tuple[str, float, Future[Solution | None]] | None = None  # its kind, work and result
        self._fruitless, self._due_in_s, self._rest_s = 0, 0.0, 0.0
        self._mends_from, self._spent_s = 0, defaultdict[str, float](float)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """It expires the deadline, to end the job at hand."""
        self._deadline.expire()
        self._thread.shutdown()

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
        last, done_s, found = (*self._job[:2], self._job[2].result()) if self._job else ("rest", 0.0, None)
        if found is not None and found.beats(best):
            best, self._fruitless, self._rest_s = found, 0, 0.0
        elif last == "run":
            self._fruitless += 1
            self._rest_s = done_s * max(self._fruitless / PATIENT_RUNS - 1, 0) * may_rest
        self._start_after(last, best)
        return found

    def _start_after(self, last: str, best: Solution) -> None:
        """No kind of job may crowd out the runs."""
        is_resting = self._rest_s > 0
        may_mend = self.runs.count >= max(self._mends_from, RUNS_BEFORE_MENDING[bool(best.unserved)])
        is_behind = self._spent_s["balance"] <= BALANCING_SHARE * sum(self._spent_s.values())
        may_balance = is_behind and self.runs.count >= RUNS_BEFORE_BALANCING
        if (last != "polish" or is_resting) and (job := self.runs.polishing(best)):
            self._start("polish", job)
        elif may_balance and (job := self.runs.balancing(best)):
            self._start("balance", job)
        elif may_mend and (job := self.mending(best)):
            self._start("mend", job)
            self._mends_from = self.runs.count + 1
        elif not is_resting:
            self._start("run", self.runs.next_run(best))
        else:
            self._job = None

    def _start(self, kind: str, job: Job) -> None:
        self._spent_s[kind] += job.work_s
        self._job, self._due_in_s = (kind, job.work_s, self._thread.submit(job.task)), job.work_s
