"""One tour serves a and b for 110, and a second one for b's own driver costs 90 more."""

import csv
import json
from pathlib import Path

import pytest

from tests.dispatch.days import page_text
from tests.flows.cases import write_tables

DAY = ("--date", "2036-12-01")
RUN = ("--from", "2036-12-01", "--to", "2036-12-02")


@pytest.fixture
def compare(fwdrev, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tables(
        Path("town"),
        "[vehicle]\ncost_per_hour = 6\n",
        sites="id,kind,x,y\nP,plant,0,0\nQ,plant,90,0\n",
        customers="id,x,y,driver\na,2,0,ana\nb,3,0,b.o\n",
        orders="customer,quantity\na,10\nb,10\n",
        stocks="site,full\nP,1000\nQ,0\n",
        drivers="id,site\nana,P\nb.o,P\ncy,Q\n",
    )
    return lambda *arguments: fwdrev("compare", "town", *arguments)


def figures(result, *names):
    assert result.code == 0, result.err
    rows = json.loads(Path("fwdrev-compare/compare.json").read_text())
    return [pytest.approx([row[name] for name in names], abs=1e-3) for row in rows]


@pytest.mark.parametrize(("days", "n"), [(DAY, 1), (RUN, 2)])
def test_the_price_of_regular_rounds(compare, days, n):
    result = compare(*days, "--vary", "drivers.stranger_cost=10,100")
    names = "cost", "money_cost", "trucks_cost", "strangers_cost", "usual_share", "shortest_hours", "longest_hours"
    assert figures(result, *names) == [
        [125.8 * n, 115.8 * n, 5.8 * n, 10 * n, 0.5, 58 / 60, 58 / 60],
        [207 * n, 207 * n, 7 * n, 0, 1, 32 / 60, 38 / 60],
    ]
    for text in (result.out, page_text(Path("fwdrev-compare/compare.html"))):
        assert f"{207 * n:.2f} +{91.2 * n:.2f} 100.0% 0.5 0.6 0.0" in " ".join(text.split())
    rows = csv.DictReader(Path("fwdrev-compare/compare.csv").read_text().splitlines())
    assert [float(row["usual_share"]) for row in rows] == [0.5, 1]


@pytest.mark.parametrize("table", ["vehicle", "fleet"])
@pytest.mark.parametrize(
    ("vary", "name", "expected"),
    [
        (["min_paid_min=0,120"], "least_pay_cost", [0, 6.2]),
        (["overtime_after_min=40", "overtime_cost_per_hour=10,900"], "overtime_hours", [0.3, 0]),
        (["max_stops=inf,1"], "trucks", [1, 2]),
        (["break_min=30", "break_after_min=200,45"], "longest_hours", [58 / 60, 88 / 60]),
    ],
)
def test_the_figures_of_a_trucks_day(compare, table, vary, name, expected):
    result = compare(*DAY, *(part for each in vary for part in ("--vary", f"{table}.{each}")))
    assert figures(result, name) == [[each] for each in expected]


def test_a_limit_of_km(compare):
    result = compare(*DAY, "--vary", "fleet.P.max_km=6,5")
    assert result.code == 3
    assert "Row 2 (fleet.P.max_km=5) leaves 1 customer unserved" in result.out


def test_a_driver_may_be_off_or_have_other_hours_or_go_with_a_closed_site(compare):
    dear = "--vary", "drivers.stranger_cost=100"
    result = compare(*RUN, *dear, "--vary", "drivers.b.o.off=no,yes", "--close", "Q")
    assert figures(result, "trucks", "regular_visits") == [[2, 4], [2, 4], [1, 2], [1, 2]]
    result = compare(*DAY, *dear, "--vary", "drivers.ana.shift_end=07:00,06:20")
    assert figures(result, "usual_share") == [[1], [0.5]]
    assert "ana can take no tour" in compare(*DAY, "--vary", "drivers.ana.shift_start=1pm").err


@pytest.mark.parametrize(
    ("vary", "complaint"),
    [
        ("drivers.anna.off=yes", "Did you mean drivers.ana.off?"),
        ("drivers.ana.name=x", "off, shift_start, shift_end"),
        ("drivers.ana.off=perhaps", "should be yes or no"),
        ("drivers.ana.shift_end=soon", "drivers.ana.shift_end=soon: "),
        ("drivers.ana.shift_start=10:00 with drivers.ana.shift_end=09:00", "does not end after it starts"),
        ("drivers.strangers_cost=1", "Did you mean drivers.stranger_cost?"),
    ],
)
def test_bad_keys_and_values_are_refused(compare, vary, complaint):
    result = compare(*DAY, "--vary", vary)
    assert result.code == 2
    assert complaint in result.err
