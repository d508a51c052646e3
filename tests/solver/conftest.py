import threading
from types import SimpleNamespace

import pytest

from fwdrev.solver import compile_kernels
from fwdrev.solver.annealing import Annealer
from fwdrev.solver.runtime import deadline, highs


class WorkClock:
    """Time that passes as the solver works, so that a limit means the same on a busy machine."""

    def __init__(self):
        self._now_s, self._lock = 0.0, threading.Lock()

    def advance(self, seconds):
        with self._lock:
            self._now_s += seconds

    def monotonic(self):
        if threading.current_thread() is not threading.main_thread():  # which looks as often as the real clock says
            self.advance(1e-6)  # so that a loop which only waits ends too
        return self._now_s


@pytest.fixture
def work_clock(monkeypatch):
    compile_kernels()
    compile_kernels(with_trucks=True)
    clock, anneal, run = WorkClock(), Annealer.run, highs.run

    def counted_annealing(self, start, schedule, *args):
        routes = anneal(self, start, schedule, *args)
        clock.advance(1e-3 + 5e-6 * schedule.turns)
        return routes

    def counted_program(model, limit):
        limit.check()
        clock.advance(2e-3)
        return run(model, deadline.Deadline(float("inf")))

    idle_timer = SimpleNamespace(start=lambda: None, cancel=lambda: None)
    monkeypatch.setattr(deadline, "time", clock)
    monkeypatch.setattr(deadline, "threading", SimpleNamespace(Timer=lambda *_: idle_timer, TIMEOUT_MAX=float("inf")))
    monkeypatch.setattr(Annealer, "run", counted_annealing)
    monkeypatch.setattr(highs, "run", counted_program)
    return clock
