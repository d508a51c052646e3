"""`fwdrev check --plan` on plans with trucks, edited by hand."""

import json

import pytest
import typer

from fwdrev.flows.commands.check import check
from fwdrev.ingest import write_case
from tests.builders import customer, day, next_tour, plan_of, tour, trucks

CASE = day(customer("a"), customer("b"), trucks(type="van", count=1, tours_per_truck=2, day_cost=90, cost_per_hour=60))
FIRST = tour(CASE, "P", "a", truck="T", vehicle_type="van")
DOCUMENT = plan_of(CASE, FIRST, next_tour(CASE, FIRST, "b")).model_dump(mode="json")


@pytest.fixture
def checked(tmp_path):
    write_case(CASE, tmp_path)

    def run(**changes):
        (tmp_path / "plan.json").write_text(json.dumps(DOCUMENT | changes))
        check(tmp_path, tmp_path / "plan.json")

    return run


def test_a_truck_that_is_not_listed_is_costed_and_pointed_out(checked, capsys):
    checked(trucks=[])
    assert capsys.readouterr().out.splitlines() == [
        "The plan for 2026-12-22 costs 302.00 and is valid.",
        "Named by tours but not listed, so taken to have no break: T.",
    ]


def test_tours_without_a_truck_take_one_each(checked, capsys):
    with pytest.raises(typer.Exit):
        checked(trucks=[], tours=[each | {"truck": None} for each in DOCUMENT["tours"]])
    assert capsys.readouterr().out.splitlines()[1:] == [
        "  fleet: P sends 2 trucks of type van, but has 1.",
        "  cost: The plan states a cost of 302, but costs 372.",
        "Taken to have a truck each, because none is named: 2 tours.",
    ]
