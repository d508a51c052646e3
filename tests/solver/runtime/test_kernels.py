import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from fwdrev.solver.exact.master import columns
from fwdrev.solver.runtime import kernels

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("changed", ["rules/time.py", "runtime/tolerances.py", "problem/windows.py"])
def test_a_kernel_is_compiled_again_when_anything_beneath_it_changes(monkeypatch, changed):
    source, text = kernels._SOLVER / "exact/pricing/completion.py", kernels._text
    assert Path(changed).stem != "time" or "rules" not in text(source)
    before = kernels.digest(source)
    monkeypatch.setattr(kernels, "_text", lambda path: text(path) + "#" * (path == kernels._SOLVER / changed))
    assert kernels.digest(source) != before


@pytest.mark.parametrize(("threshold", "matters"), [("BLINK_RATE", True), ("SLOW_ROUND", False)])
def test_only_its_own_thresholds_compile_a_kernel_again(monkeypatch, threshold, matters):
    source = kernels._SOLVER / "annealing/moves.py"
    before = kernels.digest(source)
    monkeypatch.setattr(kernels.tuning, threshold, 0.123)
    assert (kernels.digest(source) != before) == matters


def test_the_tests_run_with_the_bounds_of_arrays_checked():
    with pytest.raises(IndexError):
        columns._have_cycles(np.array([0, 1]), np.array([5], np.int32), 2)


def test_a_variable_index_does_not_count_from_the_end():
    with pytest.raises(IndexError):
        columns._have_cycles(np.array([0, 1]), np.array([-1], np.int32), 2)


def test_the_solver_runs_without_compiling():
    script = """
from tests.brute_force import assert_matches_brute_force, random_day
from tests.days.solving import planned
from tests.random_days import TRUCK_RULES, truck_day
for case in (random_day(0, 2), truck_day(0, TRUCK_RULES, 2)):
    assert_matches_brute_force(case, planned(case))
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True)
