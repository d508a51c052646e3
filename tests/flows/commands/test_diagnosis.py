import json

import pytest

from fwdrev import read_case
from fwdrev.ingest import case_digest
from fwdrev.solver import planning
from fwdrev.solver.runtime import kernel_cache
from fwdrev.solver.runtime.workers import usable_cores
from tests.flows.cases import DAY


def traced(fwdrev, case, *options):
    result = fwdrev("solve", case, "--trace", "-", *options)
    assert result.code == 0
    return {entry["name"]: entry for entry in json.loads(result.out)["techniques"]}


def test_a_trace_says_what_ran(fwdrev, case):
    entries = traced(fwdrev, case)
    assert entries["first_plan"]["calls"] == 1
    assert entries["tree"]["seconds"] > 0
    assert all({"calls", "seconds", "gain"} <= entry.keys() for entry in entries.values())


def test_a_technique_that_is_switched_off_does_not_run(fwdrev, case):
    assert "first_plan" not in traced(fwdrev, case, "--without", "first_plan")


def test_a_trace_and_a_plan_are_written_side_by_side(fwdrev, case, tmp_path):
    result = fwdrev("solve", case, "--trace", tmp_path / "trace.json", "--json", "-")
    assert json.loads(result.out)["cost"] == 260
    assert json.loads((tmp_path / "trace.json").read_text())["techniques"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--without", "luck"), "There are annealing, "),
        (("--trace", "-", "--json", "-"), "the same place"),
        (("--trace", "-", "--method", "paper"), "no techniques"),
        (("--threads", "0"), "from 1 to 1024"),
        (("--threads", "1.5"), "from 1 to 1024"),
    ],
)
def test_what_cannot_be_done_is_refused(fwdrev, case, options, words):
    result = fwdrev("solve", case, *options)
    assert result.code == 2
    assert words in " ".join(result.err.replace("│", " ").split())


@pytest.fixture
def counts(monkeypatch):
    counts, workers = [], planning.Workers
    monkeypatch.setattr(planning, "Workers", lambda count, cluster: (counts.append(count), workers(count, cluster))[1])
    return counts


def set_threads(case, count):
    with (case / "settings.toml").open("a") as settings:
        settings.write(f"\n[solver]\nthreads = {count}\n")


@pytest.mark.parametrize(
    "command", [("solve",), ("plan", "--direct", "--force"), ("compare", "--vary", "trunk.capacity=50")]
)
def test_threads_come_from_the_option_then_the_settings_then_the_machine(fwdrev, case, counts, command, monkeypatch):
    def used(*options):
        counts.clear()
        assert fwdrev(command[0], case, *command[1:], "--date", DAY, *options).code == 0
        return set(counts)

    monkeypatch.chdir(case.parent)
    assert used() == {usable_cores()}
    set_threads(case, 5)
    assert (used(), used("--threads", "3")) == ({5}, {3})


def test_a_rerun_takes_threads(fwdrev, case, counts):
    fwdrev("plan", case, "--date", DAY, "--direct")
    counts.clear()
    assert fwdrev("replan", case, "--date", DAY, "--direct", "--force", "--threads", "3").code == 0
    assert set(counts) == {3}


def test_threads_are_no_input_of_the_day(case):
    before = case_digest(read_case(case))
    set_threads(case, 5)
    assert case_digest(read_case(case)) == before


def test_compile_fails_where_nothing_would_be_kept(fwdrev, monkeypatch):
    assert fwdrev("compile").out == "The solver is compiled.\n"
    monkeypatch.setattr(kernel_cache, "is_kept", lambda: False)
    result = fwdrev("compile")
    assert result.code == 1
    assert "NUMBA_CACHE_DIR" in result.err
