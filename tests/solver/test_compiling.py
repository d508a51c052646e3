"""Which kernels are compiled where."""

import pytest
from numba.core import event

from fwdrev.solver import compiling, solve
from tests.random_days import TRUCK_RULES, truck_day
from tests.solver.problems import short_day, town, tuned_plan


@pytest.fixture
def cold(monkeypatch):
    """Toy runs that must compile until one has run without being told to give up. Returns who ran what."""
    ran, compiled = [], set()

    def run(name):
        if name not in compiled:
            event.start_event("numba:compile")
            event.end_event("numba:compile", data={"dispatcher": None})
            ran.append(("here", name))
            compiled.add(name)

    def elsewhere(names, count, tell):
        for name in names[:-1]:  # the last process fails
            ran.append((count, name))
            compiled.add(name)
            tell(name)

    monkeypatch.setattr(compiling, "RUNS", {name: lambda name=name: run(name) for name in compiling.RUNS})
    monkeypatch.setattr(compiling, "_loaded", set())
    monkeypatch.setattr(compiling, "_in_processes", elsewhere)
    monkeypatch.setattr(compiling.kernel_cache, "is_kept", lambda: True)
    return ran


def test_only_what_a_day_needs_is_compiled_side_by_side_and_what_fails_there_is_compiled_here(cold):
    reports = []
    compiling.load_compiled_kernels()
    assert not cold
    compiling.compile_kernels(report=lambda *progress: reports.append(progress), threads=3)
    assert cold == [(3, "annealing of tours"), (3, "master"), (3, "pricing"), ("here", "coarse bound")]
    assert reports == [(done, 4) for done in range(5)]
    compiling.compile_every_kernel(threads=1)
    assert cold[4:] == [("here", name) for name in ("annealing in traffic", "annealing of truck days", "truck days")]


def test_a_caller_is_told_of_a_cold_start_once_and_before_any_compiling(cold):
    seen = []
    compiling.compile_kernels(lambda: seen.append(list(cold)), threads=3)
    compiling.compile_kernels(on_cold_start=lambda: seen.append("again"))
    assert seen == [[]]


def test_another_process_runs_a_toy_and_says_whether_that_worked():
    compiling.compile_kernels()
    done = []
    compiling._in_processes(["coarse bound", "no such run"], 2, done.append)
    assert done == ["coarse bound"]


def test_the_toy_runs_leave_nothing_to_compile_during_a_search(work_clock):
    with event.install_recorder("numba:compile") as recorder:
        solve(short_day(town(0, 20, sites=2)), time_limit_s=1)
        tuned_plan(truck_day(1, TRUCK_RULES), 1, DAYS_AFTER_S=-1)
        tuned_plan(town(0, 30), 0.3, LARGE_VISITS=0, tree=False)
    assert not recorder.buffer
