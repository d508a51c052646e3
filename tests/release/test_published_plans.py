"""A folder of plans that the release published is still opened whole, and built upon."""

import csv
import datetime as dt
import json
from pathlib import Path

import pyarrow.parquet
import pytest

from fwdrev import audit, read_case, solve
from tests.flows.cases import contents, published, query

HERE = Path(__file__).parent
RELEASED = HERE / "north" / "plans"
FIRST, SECOND, THIRD = "2091-03-05", "2091-03-06", "2091-03-07"
REVISIONS = [f"{FIRST}/r1", f"{FIRST}/r2", f"{SECOND}/r1"]


def cut_to(new, old):
    """`new` without the fields that were added since `old`."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: cut_to(new[key], old[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(new) == len(old):
        return list(map(cut_to, new, old))
    return new


def assert_revisions_are_untouched(plans):
    for revision in REVISIONS:
        assert contents(plans / revision) == contents(RELEASED / revision)


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


@pytest.mark.parametrize("by", ["day", "site"])
@pytest.mark.parametrize("ledger", ["kept", "lost"])
def test_the_history_is_what_the_release_printed(fwdrev, north, ledger, by):
    if ledger == "lost":
        (north / "plans" / "ledger.sqlite").unlink()
    printed = json.loads((HERE / f"history_by_{by}.json").read_text())
    assert cut_to(json.loads(fwdrev("history", north, "--by", by, "--json", "-").out), printed) == printed
    assert len(query(north / "plans", "SELECT * FROM revisions")) == len(REVISIONS)
    assert_revisions_are_untouched(north / "plans")


@pytest.mark.parametrize("revision", REVISIONS)
def test_each_revision_passes_the_audit_against_its_own_inputs(fwdrev, north, revision):
    folder = north / "plans" / revision
    result = fwdrev("check", folder / "inputs", "--plan", folder / "plan.json")
    assert result.code == 0, result
    assert f"{json.loads((folder / 'plan.json').read_text())['cost']:.2f}" in result.out.replace(",", "")


@pytest.mark.parametrize("command", ["plan", "replan"])
@pytest.mark.parametrize(("day", "revision", "code"), [(FIRST, 2, 0), (SECOND, 1, 3)])
def test_the_same_inputs_give_nothing_new(fwdrev, north, command, day, revision, code):
    result = fwdrev(command, north, "--date", day, "--direct")
    assert (result.code, f"Nothing new: revision {revision}" in result.out) == (code, True), result
    assert sorted(path.parent.name + "/" + path.name for path in north.glob("plans/*/r*")) == REVISIONS


def test_a_replan_builds_on_the_last_revision_and_keeps_the_files_and_the_ledger(fwdrev, north, tmp_path):
    plans, released_ledger = north / "plans", tmp_path
    (released_ledger / "ledger.sqlite").write_bytes((RELEASED / "ledger.sqlite").read_bytes())
    edit(north / "orders.csv", "hill,110", "hill,120")
    result = fwdrev("replan", north, "--date", FIRST, "--direct")
    assert result.code == 0, result
    assert "deliver 120, was 110" in result.out
    assert f"Stale: {SECOND}" in result.err

    old, new = published(north, 2, FIRST), published(north, 3, FIRST)
    left = [tour for tour in old["tours"] if tour["frozen"]]
    assert left and cut_to([tour for tour in new["tours"] if tour["frozen"]], left) == left
    assert cut_to(new["replenishments"], old["replenishments"]) == old["replenishments"]
    assert (new["now_min"], new["cost"]) == (60, pytest.approx(old["cost"]))
    assert new.keys() >= old.keys()

    before, after = plans / FIRST / "r2", plans / FIRST / "r3"
    assert contents(after).keys() >= contents(before).keys()
    for columns in (
        lambda folder: next(csv.reader((folder / "stops.csv").read_text("utf-8-sig").splitlines())),
        lambda folder: pyarrow.parquet.read_schema(folder / "stops.parquet"),
        lambda folder: json.loads((folder / "revision.json").read_text()),
    ):
        assert set(columns(after)) >= set(columns(before))

    assert_revisions_are_untouched(plans)
    for name, kind in query(released_ledger, "SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view')"):
        names = ", ".join(row[1] for row in query(released_ledger, f"PRAGMA table_info({name})"))
        rows = query(plans, f"SELECT {names} FROM {name}")  # fails if a column has gone
        if kind == "table":
            assert set(rows) >= set(query(released_ledger, f"SELECT * FROM {name}"))


def test_the_next_day_opens_with_the_stock_that_the_release_left(fwdrev, north):
    edit(north / "orders.csv", "order_id\n", f"order_id\nhill,10,{THIRD},C1\n")
    assert fwdrev("plan", north, "--date", THIRD, "--direct").code == 0
    opening = read_case(north / "plans" / THIRD / "r1" / "inputs").stocks
    assert {stock.site: (stock.full, stock.empties) for stock in opening} == {"D": (1020, 25), "P": (3540, 1250)}


def test_the_library_plans_the_day_at_the_same_cost(north):
    case = read_case(north, dt.date.fromisoformat(FIRST))
    plan = solve(case, time_limit_s=300)
    assert audit(case, plan).passed
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(published(north, 2, FIRST)["cost"]))
