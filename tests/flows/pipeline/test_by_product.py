"""What the pipeline makes of a plan with stock by product."""

import datetime as dt
from dataclasses import replace

import pytest

from fwdrev.flows.pipeline.request import Request
from fwdrev.flows.pipeline.rerun_rules import build_rerun
from fwdrev.flows.pipeline.summary import plan_lines, tour_lines
from fwdrev.flows.process.errors import Refusal
from fwdrev.ledger import Revision
from fwdrev.model import ShortLine
from fwdrev.model.settings import StockSettings
from tests.builders import edited, stock
from tests.ledger.scarce_day import scarce_day, shop


def rerun_at(now, case, plan, folder, **options):
    clock = dt.datetime(2000, 1, 1, tzinfo=dt.UTC)
    request = Request(folder=folder, out=folder, date=case.date, replan=True, now=now, **options)
    return build_rerun(request, case, Revision(plan, folder, "", clock, case.settings.day.start), clock)


@pytest.mark.parametrize(
    ("pils", "stout", "setback"),
    [
        ({"full": 100}, {"full": 5}, None),
        ({"full": 102}, {"full": 3}, ("no_stock", {"load": 5, "stock": 3, "product": "stout"})),
        ({"full": 45}, {"full": 500}, ("no_stock", {"load": 10, "stock": 5, "product": "pils"})),  # 40 go by trunk
        (
            {"full": 100, "ready_min": 60},
            {"produced": 5},
            ("late_stock", {"load": 5, "stock": 0, "product": "stout", "ready": "07:00"}),
        ),
    ],
)
def test_a_tour_has_left_only_if_each_of_its_products_was_there(tmp_path, pils, stout, setback):
    case, plan = scarce_day()
    case = replace(case, stocks=(stock("P", product="pils", **pils), stock("P", product="stout", **stout)))
    rerun = rerun_at("08:00", case, plan, tmp_path)
    assert [(own.cause, own.figures) for own in rerun.setbacks] == [setback] * bool(setback)
    assert [tour.id for tour in rerun.frozen_tours] == ["P-1", "D-1"][bool(setback) :]


def test_a_customer_on_a_tour_that_has_left_can_be_moved_for_a_product_that_is_still_due(tmp_path):
    case, plan = scarce_day()

    def moved(**lines):
        changed = replace(case, customers=(shop("a", 1, **lines), *case.customers[1:]))
        return rerun_at("06:30", changed, plan, tmp_path, moves=("a=D-1",)).wishes.moves

    assert moved(pils=(12, 6), stout=(3, 0)) == {"a": "D-1"}
    with pytest.raises(Refusal, match="a is on P-1"):
        moved(pils=(10, 6), stout=(5, 0))


def test_products_cannot_be_pooled_once_the_trunk_trucks_have_left(tmp_path):
    case, plan = scarce_day()
    pooled = replace(case, stocks=(stock("P", 105),), settings=edited(case.settings, stock=StockSettings()))
    assert rerun_at("05:00", pooled, plan, tmp_path).frozen_tours == ()
    with pytest.raises(Refusal, match="by_product was true when the trunk trucks were loaded"):
        rerun_at("06:30", pooled, plan, tmp_path)


def test_the_terminal_names_each_exception_with_its_remedy():
    case, plan = scarce_day()
    assert plan_lines(plan)[2:] == [
        "Shortfall: P, 2 empties of keg. Ask for less.",
        "Short: 4 × stout at P, for 1 customer (a 4). Brew stout.",
        "Short: 2 × keg at D, for 1 customer (c 2). Fill kegs.",
        "Overflow: D, 1 empties. Find room.",
    ]
    assert tour_lines(case, plan)[2:] == ["Replenishment P > D: 40 (pils 40)", "Backhaul D > P: 8 (pils 8)"]


def test_hundreds_of_short_lines_take_a_few_lines_and_hide_nothing_else():
    short = (ShortLine(customer=f"c{n}", product=f"p{n % 30}", quantity=1, site="P") for n in range(600))
    lines = plan_lines(edited(scarce_day()[1], short_lines=tuple(short)))
    assert len(lines) == 15
    assert "for 20 customers (c0 1, c30 1, c60 1, c90 1, c120 1 and 15 more)" in lines[3]
    assert lines[-2:] == ["... and 20 more; the JSON lists all.", "Overflow: D, 1 empties. Find room."]
