import os
import subprocess
import sys
import threading
from importlib.util import find_spec
from pathlib import Path

import pytest

from benchmarks import results, run, tables
from benchmarks.peers.instance import Instance, Snapshot
from benchmarks.results import Result
from benchmarks.run import main, measure
from benchmarks.worker import Findings
from fwdrev.ingest import write_case
from tests.brute_force import best_outcome
from tests.builders import customer, day, depot, plant, stock

UNREACHED_S = 600
CASE = day(
    plant(),
    depot(),
    plant("idle", 90),
    customer("a", 1, 2, 10, 200),
    customer("b", 2, 1, 200, 10, window=(50, 60)),
    customer("c", 21, 3, 20, window=(0, 30)),
    customer("d", 23, -1, 330, 40),
    stock("D", 25),
    service={"per_unit_min": 0.1},
)


@pytest.mark.parametrize("peer", ["pyvrp", "vroom", "ortools"])
def test_a_peer_finds_the_optimum_of_a_tiny_day(peer):
    if not find_spec(peer):
        pytest.skip(f"{peer} is optional and not installed")
    result, _, _ = measure(CASE, "tiny", peer, UNREACHED_S, peer_steps=50)
    assert (result.status, result.remark, result.cost) == ("feasible", None, best_outcome(CASE).cost)


@pytest.mark.parametrize("peer", ["pyvrp", "ortools"])
@pytest.mark.parametrize("lucky_seed", [0, 1])
def test_a_peer_of_one_core_runs_two_seeds_at_once_and_the_better_counts(monkeypatch, peer, lucky_seed):
    both_running = threading.Barrier(2, timeout=60)

    def search(case, solver, budget, seed):
        both_running.wait()
        instance = Instance(case, wait_for_stock=False)
        tours = [[0, 1]] if seed == lucky_seed else [[0], [1]]
        routes = tuple(instance.route(instance.squads[0], visits) for visits in tours)
        return Findings(seconds=1 + seed, peak_mb=100, snapshots=[Snapshot(1, routes)])

    monkeypatch.setattr(run, "CORES", 2)
    monkeypatch.setattr(run, "_in_own_process", search)
    result, _, _ = measure(day(customer("a", 1), customer("b", 2)), "two", peer, 2)
    assert (result.cost, result.solve_s, result.peak_mb) == (90, 2, 200)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="a process cannot be held to one core here")
def test_a_run_that_is_held_to_one_core_gives_a_peer_one():
    code = (
        "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]);"
        "from benchmarks.peers.instance import CORES; print(CORES)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[2], text=True) == "1\n"


def test_another_seed_gives_a_peer_the_same_visits_in_another_order():
    first, second = (Instance(CASE, wait_for_stock=False, seed=seed).visits for seed in (0, 1))
    assert first != second
    assert sorted(first) == sorted(second)


def test_a_run_writes_its_figures_and_fails_on_a_bound_above_a_known_cost(tmp_path):
    write_case(day(customer("a")), tmp_path / "cases" / "one")
    (tmp_path / "known.csv").write_text("name,best_cost\none,60\n")
    options = ["--solvers", "auto", "--out", str(tmp_path / "out"), "--reference", str(tmp_path / "known.csv")]
    assert main([str(tmp_path / "cases"), "--time-limit", str(UNREACHED_S), *options]) == 1
    (result,) = results.read(tmp_path / "out" / "results.csv", Result)
    assert (result.case, result.status, result.cost, result.lower_bound) == ("one", "optimal", 70, 70)
    assert "one, auto: the bound 70.0 is above the known cost 60.0" in (tmp_path / "out" / "results.md").read_text()


def test_the_table_compares_each_solver_with_ours():
    runs = [
        Result(case="x", solver="auto", limit_s=9, status="optimal", cost=100, lower_bound=100, solve_s=0.5),
        Result(case="x", solver="paper", limit_s=9, status="feasible", cost=110, solve_s=8),
        Result(case="x", solver="vroom", limit_s=9, status="no_plan", solve_s=1),
    ]
    lines = tables.report(runs, {}).splitlines()
    assert "| Above the best known, mean | 0.00% | 10.00% |  |" in lines
    assert "| Time over auto's, geometric mean | 1.0 | 16.0 | 2.0 |" in lines
    assert "| x |  | **100.00** (0.50 s) | 110.00 (8.00 s) | no plan |" in lines
    assert lines[-1] == "None."
