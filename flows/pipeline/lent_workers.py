"""A cluster's workers, lent to a search that stays on this machine."""

import asyncio
import logging
import pickle
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar, cast

import fwdrev

from ..cluster_jobs import load_kernels, run_pickled

if TYPE_CHECKING:
    from distributed import Client

_Result = TypeVar("_Result")

SILENCE_S = 5.0  # a scheduler that runs says at once which workers it has
_POLL_S = 0.2
_log = logging.getLogger(__name__)


class LentWorkers:
    """A worker gets tasks once it has loaded the kernels. After one that it did not answer, it must show that again.

    Each task is tied to its worker, since Dask would hand a lost one to any other, cold or busy. The coroutines run
    on the client's event loop.
    """

    def __init__(self, client: "Client", count: int, kernels: tuple[str, ...]) -> None:
        self.count, self.answered = count, 0
        self._client, self._loop = client, cast(Any, client.loop).asyncio_loop
        self._load = partial(load_kernels, fwdrev.__version__, kernels)
        self._threads: dict[str, int] = {}  # of the workers that are ready
        self._tasks: dict[str, set[asyncio.Task[Any]]] = {}  # of every worker that is known
        self._loading: dict[str, asyncio.Task[None]] = {}  # one that failed stays here, and is not tried again
        self._warned_of: set[str] = set()
        self._watching = asyncio.run_coroutine_threadsafe(self._watch(), self._loop)

    @property
    def ready(self) -> int:
        return min(sum(self._threads.copy().values()), self.count)

    def submit(self, task: Callable[[], _Result]) -> Future[_Result]:
        try:
            return asyncio.run_coroutine_threadsafe(self._run(pickle.dumps(task, pickle.HIGHEST_PROTOCOL)), self._loop)
        except Exception as error:  # such as a client that has closed itself, having lost the scheduler
            for worker in self._threads.copy():
                self._warn(worker, error)
                self._threads.pop(worker, None)
            (failed := Future[_Result]()).set_exception(error)
            return failed

    def wait_until_ready(self, seconds: float, interrupt: threading.Event) -> None:
        give_up = time.monotonic() + seconds
        while self.ready < self.count and (not self._tasks or self._is_loading):
            if interrupt.wait(_POLL_S) or time.monotonic() > give_up:
                break
        if self._is_loading and not interrupt.is_set():
            _log.warning(
                f"Starting with {self.ready} of {self.count} workers. The others are compiling the solver or are busy,"
                " and join when they are ready. Run `fwdrev compile` on each machine after installing."
            )

    def close(self) -> None:
        self._warned_of.update(self._tasks.copy())
        if not self._loop.is_closed():
            self._watching.cancel()

    @property
    def _is_loading(self) -> bool:
        return not all(task.done() for task in self._loading.copy().values())

    async def _watch(self) -> None:
        try:
            while True:
                present, why_not = await self._present()
                for worker in self._tasks.keys() - present.keys():
                    self._warn(worker, why_not)
                    self._forget(worker)
                for worker in present.keys() - self._threads.keys() - self._loading.keys():
                    self._loading[worker] = asyncio.create_task(self._enlist(worker, present[worker]))
                    self._tasks.setdefault(worker, set())
                await asyncio.sleep(_POLL_S)
        finally:
            for worker in list(self._tasks):
                self._forget(worker)

    async def _present(self) -> tuple[dict[str, int], str]:
        """The threads by worker, and why any other is missing."""
        with suppress(OSError):
            if self._client.status == "running":
                return dict(await asyncio.wait_for(self._client.nthreads(), SILENCE_S)), "it can no longer be reached"
        return {}, "the scheduler does not answer"

    def _forget(self, worker: str) -> None:
        self._threads.pop(worker, None)
        if loading := self._loading.pop(worker, None):
            loading.cancel()
        for task in self._tasks.pop(worker):
            task.cancel()

    async def _enlist(self, worker: str, threads: int) -> None:
        try:
            await self._on(worker, self._load)
        except Exception as error:
            self._warn(worker, error)
        else:
            self._threads[worker] = threads
            del self._loading[worker]

    async def _run(self, task: bytes) -> Any:
        worker = min(self._threads, key=lambda worker: len(self._tasks[worker]) / self._threads[worker])
        (tasks := self._tasks[worker]).add(own := cast(asyncio.Task[Any], asyncio.current_task()))
        try:
            result = pickle.loads(await self._on(worker, run_pickled, task))
        except BaseException as error:
            self._threads.pop(worker, None)
            if isinstance(error, Exception):
                self._warn(worker, error)
            raise
        finally:
            tasks.discard(own)
        self.answered += 1
        return result

    async def _on(self, worker: str, function: Callable[..., Any], *arguments: bytes) -> Any:
        future = self._client.submit(function, *arguments, workers=[worker], pure=False)
        try:
            return await future
        finally:
            future.release()

    def _warn(self, worker: str, why: Exception | str) -> None:
        if worker not in self._warned_of:
            self._warned_of.add(worker)
            cause = (str(why) or type(why).__name__) if self._client.status == "running" else "the scheduler is lost"
            _log.warning(f"The search goes on without the worker at {worker}: {cause.splitlines()[0].rstrip('.')}.")
