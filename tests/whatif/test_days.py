"""What-ifs that reach past one day: on the days in view, and in the figures of a run."""

import datetime as dt
import json
from dataclasses import replace

import pytest

from fwdrev.model import Overflow
from fwdrev.model.week import Expected, LaterDay, LaterStock, Week
from fwdrev.whatif import (
    Comparison,
    Figures,
    Source,
    VariationError,
    as_html,
    as_json,
    as_text,
    build_variants,
    parse_closures,
    parse_vary,
    with_own_stock,
)
from tests.builders import customer, day, depot, edited, plan_of, plant, stock, tour, trip, trucks, unserved

DAY = day(plant(), depot("D", 20, day_cost=40), depot("E", 25), customer("a", 21), customer("b", 1), stock("D", 10))
LATER = LaterDay(
    date=DAY.date + dt.timedelta(1),
    stocks=(LaterStock(site="D", full=7, produced=1), LaterStock(site="E")),
    fleet=(trucks("D", count=1), trucks("E", count=1)),
    forecast=(Expected("P", "", 1), Expected("D", "", 5, 2), Expected("E", "", 3, 1)),
)
AHEAD = replace(DAY, week=Week(days=(LATER,)))
PLAN = plan_of(DAY, tour(DAY, "D", "a"), tour(DAY, "P", "b"), status="optimal", lower_bound=140, gap=0)


def variants(*vary, case=AHEAD, close=(), is_run=False):
    sources = [Source(case, lambda settings: replace(case, settings=settings))]
    axes = [*map(parse_vary, vary), *([parse_closures(close, sources)] if close else [])]
    return build_variants(sources, axes, is_run=is_run)


def test_daily_figures_hold_on_the_days_in_view_and_counts_do_not():
    [variant] = variants("stocks.D.full=99", "stocks.D.full_target=4", "stocks.P.produced=6", "fleet.D.count=3")
    [later] = variant.case.week.days
    assert variant.case.stock_of("D").full_target == 4
    assert set(later.stocks) == {
        LaterStock(site="D", full=7, produced=1, full_target=4),
        LaterStock(site="E"),
        LaterStock(site="P", produced=6),
    }
    assert [truck.count for truck in later.fleet] == [3, 1]


def test_a_closed_site_leaves_its_forecast_to_the_nearest():
    [later] = variants(close=["D"])[1].case.week.days
    assert later.forecast == (Expected("P", "", 1), Expected("E", "", 8, 3))
    assert {row.site for row in (*later.stocks, *later.fleet)} == {"E"}


def test_a_run_does_not_count_on_later_counts():
    assert with_own_stock(AHEAD, {}).week.days[0].stocks[0] == LaterStock(site="D", produced=1)


def test_empties_used_has_an_effect_in_a_run():
    assert [bool(variants("stocks.P.empties_used=5", case=DAY, is_run=run)[0].case.warnings) for run in (0, 1)] == [
        1,
        0,
    ]


@pytest.mark.parametrize("key", ["sites.D.day_cost=-1", "sites.D.day_cost=inf", "lookahead.days=31"])
def test_a_bad_value_is_refused(key):
    with pytest.raises(VariationError, match=key):
        variants(key)


def test_one_day_adds_its_day_costs_to_the_cost_and_to_the_bound():
    rows = variants("sites.D.day_cost=0,60", case=DAY)
    plan = edited(PLAN, status="feasible", lower_bound=120, gap=1 / 7)
    comparison = Comparison(rows, [[Figures.of(row.case, plan)] for row in rows])
    record = json.loads(as_json(comparison))[1]
    assert [record[name] for name in ("cost", "day_cost", "lower_bound", "gap")] == [200, 60, 180, 0.1]
    assert (record["difference"], record["difference_in_doubt"]) == (60, False)
    assert "trunk  site cost" in as_text(comparison)
    assert "day costs: 60.00" in as_html(comparison)


def test_a_run_shows_its_days_and_their_sum():
    tuesday = replace(DAY, date=LATER.date)
    left = {"unserved": [unserved(DAY, "b")], "overflows": [Overflow(site="D", quantity=3)]}
    poor = plan_of(tuesday, PLAN.tours[0], replenishments=[trip(DAY, "P", "D", 100)], **left)
    good = [Figures.of(DAY, PLAN), Figures.of(tuesday, edited(PLAN, date=LATER.date))]
    rows = variants("trunk.count=1,2", case=DAY)
    comparison = Comparison(rows, [good, [good[0], Figures.of(tuesday, poor)]], is_run=True)
    text, page = " ".join(as_text(comparison).split()), as_html(comparison)
    assert "485.00 1 1 0 1 50.0% 3 +90 partial" in text
    assert "1 1 360.00 200.00 80.00 0.00 80.00 4 0 0 0 100.0% 0 -20 0.00%" in text
    assert "2 2 665.00 150.00 60.00 375.00 80.00 3 1 0 1 75.0% 3 +80 partial" in text
    assert "<td>50.0%</td><td>3</td><td>+90</td>" in page
    assert "<td>75.0%</td><td>3</td><td>+80</td>" in page
    assert "proven the cheapest" not in page


def test_runs_that_did_different_work_say_so():
    usual = Figures.of(DAY, PLAN)
    comparison = Comparison(
        variants("trunk.count=1,2"), [[usual], [replace(usual, ordered=25, depot_stock_change=90)]], is_run=True
    )
    [note] = comparison.notes()
    assert "row 2 (trunk.count=2) delivers 25 units against 20 and changes its depots' stock by +90 against -10" in note
