import csv
import json
import re
import shlex
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from fwdrev import solver
from fwdrev.flows.cli import main
from fwdrev.flows.compare.sources import case_folders
from fwdrev.ingest import write_case
from fwdrev.model import TruckRules
from fwdrev.model.settings import SolverSettings
from fwdrev.whatif import build_variants, parse_vary
from tests.builders import customer, day, depot, edited, plant, stock

ROOT = Path(__file__).parents[3]
TOWN = day(plant("P"), depot("D", 10), customer("a", 9), stock("D", 10))


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_case(TOWN, "town")
    return Path("town")


@pytest.fixture
def compare(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fwdrev", "compare", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def column(text, name):
    return [record[name] for record in json.loads(text)]


def read_sources(folder):
    return [own.read(None) for own in case_folders([folder])]


def documented_command(example):
    text = (ROOT / "docs/what-ifs.md").read_text("utf-8").replace("\\\n", "")
    return [ROOT / "examples" / example, *shlex.split(re.search(f"fwdrev compare examples/{example}(.*)", text)[1])]


def test_a_sweep_prints_a_table_writes_three_files_and_leaves_the_case_alone(town, compare):
    before = {path: path.read_bytes() for path in town.iterdir()}
    code, table, _ = compare(town, "--vary", "vehicle.fixed_cost=0,50", "--close", "D", "--json", "copy.json")
    assert code == 0
    assert " ".join(table.splitlines()[-1].split()) == "4 D closed 230.00 +160.00 50.00 180.00 0.00 1 0 0 0 proven"
    written = Path("fwdrev-compare/compare.json").read_text()
    assert column(written, "cost") == [20, 180, 70, 230]
    assert Path("copy.json").read_text() == written
    rows = csv.DictReader(Path("fwdrev-compare/compare.csv").read_text("utf-8-sig").splitlines())
    assert [row["vehicle.fixed_cost"] + row["closed"] for row in rows] == ["0", "0D", "50", "50D"]
    assert "230.00" in Path("fwdrev-compare/compare.html").read_text("utf-8")
    assert {path: path.read_bytes() for path in town.iterdir()} == before


def test_cases_with_the_same_folder_name_are_told_apart(town, compare):
    write_case(TOWN, "other/town")
    names = column(compare(town, "other/town", town, "--json", "-")[1], "name")
    assert names == ["town", str(Path("other/town")), "town (3)"]


def test_a_partial_variant_gives_exit_code_3(town, compare):
    code, text, _ = compare(town, "--vary", "travel.service_radius_km=inf,0.5", "--json", "-")
    assert (code, column(text, "status"), column(text, "unserved")) == (3, ["optimal", "partial"], [0, 1])


def test_a_varied_setting_reaches_the_blank_cells_of_the_fleet(town, compare):
    (town / "fleet.csv").write_text("site,type,fixed_cost,cost_per_km\nD,van,,1\n")
    assert column(compare(town, "--vary", "vehicle.fixed_cost=5,7", "--json", "-")[1], "cost") == [7, 9]


def test_a_varied_setting_keeps_the_reloading_time_of_the_report(town):
    (town / "fleet.csv").write_text("site,type,tours_per_truck\nD,van,2\n")
    (town / "settings.toml").write_text("[report]\nreload_min = 35\n")
    [variant] = build_variants(read_sources(town), [parse_vary("vehicle.shift_end=11am")])
    assert variant.case.fleet[0].rules == TruckRules(tours_per_truck=2, reload_min=35, shift_end_min=300)


def test_a_varied_figure_without_effect_is_warned_of_once(town, compare):
    (town / "settings.toml").write_text("[vehicle]\nbreak_min = 30\n")
    err = compare(town, "--vary", "vehicle.reload_min=20,45", "--vary", "trunk.capacity=5,6")[2]
    assert err.count("warning: with vehicle.reload_min=45, trunk.capacity=5: ") == err.count("never reloads") == 1
    assert err.count("no break is planned") == 1


def test_clock_windows_stay_put_when_the_day_starts_later(town, compare):
    (town / "customers.csv").write_text("Número,x,y,window_start,window_end\na,9,0,07:00,08:00\n", "utf-8")
    (town / "settings.toml").write_text('[columns.customers]\nid = "Número"\n', "utf-8")
    text = compare(town, "--vary", "day.start=07:00,07:59", "--json", "-")[1]
    assert column(text, "status") == ["optimal", "partial"]


def test_a_varied_time_limit_goes_before_the_option(town, compare, monkeypatch):
    limits, solve = [], solver.solve

    def recording(case, **options):
        limits.append(options["time_limit_s"] or case.settings.solver.time_limit_s)
        return solve(case, **options)

    monkeypatch.setattr(solver, "solve", recording)
    compare(town, "--time-limit", 7, "--vary", "trunk.capacity=5")
    compare(town, "--time-limit", 7, "--vary", "solver.time_limit_s=9")
    assert limits == [7, 9]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "vehicle.fixedcost=1"], "Did you mean vehicle.fixed_cost?"),
        (["--vary", "vehicle.fixed_cost=1,1e300"], "cannot be planned with vehicle.fixed_cost=1e300"),
        (["--vary", "vehicle.shift_start=10:00 with vehicle.shift_end=08:00"], "ends before it starts"),
        (["--close", "Q"], "town has no site 'Q'"),
        (["missing"], "cannot be opened"),
    ],
)
def test_bad_usage_gives_exit_code_2_and_writes_nothing(town, compare, arguments, message):
    code, out, err = compare(town, *arguments, "--out", "result")
    assert (code, out, list(Path().iterdir())) == (2, "", [town])
    assert message in err


def test_a_plan_that_fails_the_audit_is_not_shown(town, compare, monkeypatch):
    solve = solver.solve
    monkeypatch.setattr(solver, "solve", lambda case, **options: edited(solve(case, **options), cost=1))
    code, out, err = compare(town)
    assert (code, out, list(Path().iterdir())) == (1, "", [town])
    assert "town: the plan failed its audit" in err


def test_an_interrupt_keeps_what_is_solved(town, compare, monkeypatch):
    solve = solver.solve

    def interrupted(case, **options):
        plan = solve(case, **options)
        options["interrupt"].set()
        return plan

    monkeypatch.setattr(solver, "solve", interrupted)
    code, text, err = compare(town, "--vary", "vehicle.fixed_cost=0,50", "--json", "-")
    assert (code, column(text, "cost")) == (1, [20])
    assert "after 1 of 2" in err


def test_prefect_is_not_imported(town):
    script = "import sys; sys.modules['prefect'] = None; from fwdrev.flows.cli import main; main()"
    run = subprocess.run([sys.executable, "-c", script, "compare", town, "--json", "-"], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert column(run.stdout, "cost") == [70]


def test_the_fixed_cost_study_finds_the_known_optima():
    """One row for each stock situation. These costs were proven by an integer program over every feasible tour."""
    folder, *options = documented_command("fixed-costs")
    variants = build_variants(read_sources(folder), [parse_vary(text) for text in options[1::2]])
    assert len(variants) == 16
    plans = [solver.solve(variants[row].case) for row in (0, 6, 11, 14)]
    assert [plan.cost for plan in plans] == pytest.approx([700, 1442.5, 2696.875, 2202.5])


def test_the_fleet_size_study_gives_the_documented_answer(tmp_path, compare, monkeypatch):
    solve = solver.solve

    def without_waiting_for_a_lone_van(case, **options):
        if case.fleet[0].count > 1:
            return solve(replace(case, settings=case.settings.model_copy(update={"solver": SolverSettings()})))
        enough = threading.Event()
        return solve(case, **options | {"interrupt": enough, "on_progress": lambda _: enough.set()})

    monkeypatch.setattr(solver, "solve", without_waiting_for_a_lone_van)
    code, text, _ = compare(*documented_command("fleet-size"), "--out", tmp_path, "--json", "-")
    answers = [
        (row["trucks"], row["cost"]) if row["status"] == "optimal" else row["status"] for row in json.loads(text)
    ]
    assert (code, answers) == (3, [(4, 538.88), *["partial"] * 3, *[(2, 444.08)] * 3, "partial"])


def test_the_new_depot_study_runs_as_documented(tmp_path, compare, monkeypatch):
    solve = solver.solve

    def first_plan(case, **options):
        enough = threading.Event()
        return solve(case, **options | {"interrupt": enough, "on_progress": lambda _: enough.set()})

    monkeypatch.setattr(solver, "solve", first_plan)
    text = compare(*documented_command("new-depot"), "--out", tmp_path, "--json", "-")[1]
    assert column(text, "closed") == [[], ["SF2"], [], ["SF2"]]
    assert [values["stocks.ST.full"] for values in column(text, "values")] == ["20000", "20000", "400", "400"]
