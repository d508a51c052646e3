"""One pool of threads for a day's search. It pays because the kernels and HiGHS release the interpreter."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Generic, TypeVar

from .deadline import Deadline
from .seats import HERE, Cluster, Seat

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

SHARED_FROM_S = 0.003  # of work; less is done before another thread has woken
SENT_FROM_S = 0.02  # the same for another machine


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """At most `count` threads work at once, the caller's included. No result depends on how many there are."""

    def __init__(self, count: int, cluster: Cluster | None = None) -> None:
        self.count, self._cluster = count, cluster
        self._pool = ThreadPoolExecutor(count - 1) if count > 1 else None

    @property
    def with_cluster(self) -> int:
        return self.count + (self._cluster.ready if self._cluster else 0)

    @contextmanager
    def on_cluster(self, work: Callable[[Seat], None] | None) -> Iterator[None]:
        """Beside the block, a thread is at this work for each of the cluster's cores. The block waits for them."""
        if work is None or self._cluster is None:
            yield
            return
        with ThreadPoolExecutor(count := self._cluster.count) as waiters:
            outcomes = waiters.map(work, [Seat(self._cluster, number) for number in range(count)])
            yield
            list(outcomes)

    def anywhere(self, task: Callable[[Deadline], _Result], work_s: float, deadline: Deadline) -> _Result:
        """A task that could go to another machine: it pickles, and changes nothing."""
        return task(deadline)

    def some(self, here: int, away: int) -> "Workers":
        """A pool that stands in for so many of these threads, and for the cluster's first seats."""
        return _WithSeats([HERE] * here + [Seat(self._cluster, number) for number in range(away)])

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=False)

    def for_work(self, work_s: float) -> "Workers":
        return self if work_s > SHARED_FROM_S else ALONE

    def start(self, task: Callable[[], _Result]) -> "Started[_Result]":
        return Started(task, self._pool)

    def map(self, task: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
        """On the threads that are free. Every task runs, and has ended before the first one's error is raised."""
        results, errors, waiting = dict[int, _Result](), dict[int, Exception](), iter(range(len(items)))

        def work() -> None:
            for number in waiting:
                try:
                    results[number] = task(items[number])
                except Exception as error:
                    errors[number] = error

        helpers = [self.start(work) for _ in range(min(self.count, len(items)) - 1)]
        work()
        for helper in helpers:
            helper.drop()
        try:
            if errors:
                raise errors[min(errors)]
        finally:
            errors.clear()  # a cycle through their frames would keep the tasks' arrays
        return [results[number] for number in range(len(items))]


class _WithSeats(Workers):
    """It has a thread for each seat."""

    def __init__(self, seats: list[Seat]) -> None:
        super().__init__(len(seats))
        self._free = SimpleQueue[Seat]()
        for seat in seats:
            self._free.put(seat)

    def anywhere(self, task: Callable[[Deadline], _Result], work_s: float, deadline: Deadline) -> _Result:
        """One that is lost is done again here."""
        seat, result = self._free.get(), None
        try:
            if work_s >= SENT_FROM_S and seat.wait(Deadline(0)):
                result = seat.run(task, work_s, deadline)
            return task(deadline) if result is None else result
        finally:
            self._free.put(seat)


class Started(Generic[_Result]):
    """A task that another thread takes up, or else the first to need its result."""

    def __init__(self, task: Callable[[], _Result], pool: ThreadPoolExecutor | None) -> None:
        # A cancelled task stays in the pool's queue while its threads are busy, so only this list holds it.
        self._tasks = tasks = [task]
        self._future: Future[_Result] | None = None
        with suppress(RuntimeError):  # the pool is closed, or the system has no more threads
            self._future = pool.submit(lambda: tasks.pop()()) if pool else None

    def result(self) -> _Result:
        return self._tasks.pop()() if self._future is None or self._future.cancel() else self._future.result()

    def drop(self) -> None:
        """Waits for it only if it has begun."""
        if self._future is not None and not self._future.cancel():
            self._future.result()
        self._tasks.clear()


ALONE = Workers(1)
