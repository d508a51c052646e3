"""Load or compile the kernels before a time limit starts. Those that are missing compile side by side, in processes
of their own, and come back through the cache."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from numba.core import event

from ..model import Case
from .runtime import kernel_cache
from .runtime.deadline import POLL_S
from .runtime.workers import usable_cores
from .toy_runs import FOR_TOURS, FOR_TRAFFIC, FOR_TRUCKS, RUNS

Report = Callable[[int, int], None]  # the parts that are compiled, and of how many

_lock = threading.Lock()
_loaded: set[str] = set()


def compile_kernels(
    on_cold_start: Callable[[], None] | None = None,
    *,
    with_trucks: bool = False,
    threads: int | None = None,
    report: Report | None = None,
) -> None:
    """`on_cold_start` is called first if any kernel must be compiled.

    Days with truck rules have kernels of their own, and neither kind of day waits for the other's.
    """

    def tell(done: int, parts: int) -> None:
        if on_cold_start and not done:
            on_cold_start()
        if report:
            report(done, parts)

    compile_named(FOR_TRUCKS if with_trucks else FOR_TOURS, tell, threads)


def compile_for(case: Case, threads: int | None = None, report: Report | None = None) -> None:
    compile_named(kernels_for(case), report, threads or case.settings.solver.threads)


def kernels_for(case: Case) -> tuple[str, ...]:
    """A day with traffic has kernels of its own too."""
    return tuple(FOR_TRAFFIC if case.traffic else FOR_TRUCKS if case.has_truck_rules else FOR_TOURS)


def compile_every_kernel(report: Report | None = None, threads: int | None = None) -> None:
    compile_named(RUNS, report, threads)


def load_compiled_kernels() -> None:
    """Compiles nothing."""
    with _lock:
        _missing(FOR_TOURS)


def compile_named(names: Iterable[str], report: Report | None, threads: int | None) -> None:
    with _lock:
        if not (missing := _missing(names)):
            return
        done: set[str] = set()

        def tell(*more: str) -> None:
            if report and not (more and done.issuperset(more)):
                done.update(more)
                report(len(done), len(missing))

        tell()
        if (count := min(threads or usable_cores(), len(missing))) > 1 and kernel_cache.is_kept():
            _in_processes(missing, count, tell)
        for name in missing:
            RUNS[name]()
            _loaded.add(name)
            tell(name)


def _in_processes(names: list[str], count: int, tell: Callable[[str], None]) -> None:
    """What one fails at is compiled here afterwards, where its error can be seen."""
    environment, is_over = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}, threading.Event()

    def run(name: str) -> None:
        command = [sys.executable, "-P", "-c", f"from {__package__}.toy_runs import RUNS; RUNS[{name!r}]()"]
        quiet = subprocess.DEVNULL
        with suppress(OSError), subprocess.Popen(command, env=environment, stdout=quiet, stderr=quiet) as child:
            while child.poll() is None:
                if is_over.wait(POLL_S):
                    child.kill()
            if not child.returncode:
                tell(name)

    with ThreadPoolExecutor(count) as pool:
        try:
            list(pool.map(run, names))
        finally:
            is_over.set()


def _missing(names: Iterable[str]) -> list[str]:
    """Loads the others."""
    for name in [name for name in names if name not in _loaded]:
        with suppress(_NotCompiled), event.install_listener("numba:compile", _GiveUp()):
            RUNS[name]()
            _loaded.add(name)
    return [name for name in names if name not in _loaded]


class _NotCompiled(BaseException):
    """No `Exception`, which Numba might take for a failed compilation."""


class _GiveUp(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self._thread = threading.current_thread()

    def on_start(self, _: object) -> None:
        if threading.current_thread() is self._thread:
            raise _NotCompiled

    def on_end(self, _: object) -> None:
        pass
