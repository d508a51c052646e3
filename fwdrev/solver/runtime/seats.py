"""Where a thread's task runs: on the thread itself, or on another machine while the thread waits."""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Protocol, TypeVar

from .deadline import POLL_S, Deadline
from .trace import Trace, credit

_Result = TypeVar("_Result")

RETURN_S = 0.25  # for an answer to come back once its time is up
SLOWEST, LEAST_S = 10, 2.0  # a task that is away may take this many times its work, and these seconds on top


class Cluster(Protocol):
    """Cores of other machines."""

    count: int  # the most that are used

    @property
    def ready(self) -> int:
        """Those that could start at once, their kernels loaded. Any may be lost at any time."""

    def submit(self, task: Callable[[], _Result]) -> Future[_Result]:
        """Failures come through the future, and are the cluster's to report."""


class Seat:
    def __init__(self, cluster: Cluster | None = None, number: int = 0) -> None:
        self._cluster, self.number, self.is_away = cluster, number, cluster is not None

    def wait(self, deadline: Deadline) -> bool:
        """Until it has a core. False if the time is up first."""
        while self._cluster and self.number >= self._cluster.ready:
            if not deadline.left_s:
                return False
            time.sleep(POLL_S)
        return True

    def run(self, task: Callable[[Deadline], _Result], work_s: float, deadline: Deadline) -> _Result | None:
        """None if it was lost, failed or is overdue. A task that goes away must pickle, and change nothing."""
        if self._cluster is None:
            return task(deadline)
        with deadline.within(SLOWEST * work_s + LEAST_S) as own:
            answer = self._cluster.submit(partial(_run_away, task, own.left_s))
            while own.left_s and not answer.done():
                wait([answer], POLL_S)
        wait([answer], RETURN_S)
        if answer.cancel() or not answer.done() or answer.exception():
            return None
        result, moves = answer.result()
        credit(moves=moves)
        return result


def _run_away(task: Callable[[Deadline], _Result], seconds: float) -> tuple[_Result | None, int]:
    result = None
    with Trace().of("", 1.0) as entry, Deadline(seconds).within(seconds) as deadline:
        result = task(deadline)
    return result, entry.moves


HERE = Seat()
