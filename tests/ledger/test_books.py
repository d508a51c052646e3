"""Cash, km and hours from the actuals to the ledger, the settlements, the sums of `history` and the empties held."""

import datetime as dt
import json
import re
from dataclasses import replace

import pytest

from fwdrev.closing import closing_of
from fwdrev.dispatch import render
from fwdrev.dispatch.settlement_page import render_settlement
from fwdrev.dispatch.sheets.day import Day
from fwdrev.dispatch.sheets.overview import totals
from fwdrev.dispatch.sheets.settlement import settlements
from fwdrev.ingest import case_digest
from fwdrev.ingest.reading.actuals import read_actuals
from fwdrev.ledger import finish_interrupted, open_archive, read_history, with_empties_held
from fwdrev.ledger.history import History
from fwdrev.model import Cancellation
from fwdrev.model.held import Held
from fwdrev.model.measure import Measure
from tests.builders import customer, day, driver, edited, plan_of, tour, trucks, unserved
from tests.dispatch.days import page_text
from tests.flows.cases import write_tables
from tests.ledger.publishing import publish
from tests.product_days import product_day

SUNDAY, MONDAY, TUESDAY = dt.date(2027, 1, 3), dt.date(2027, 1, 4), dt.date(2027, 1, 5)
HEADER = "customer,tour,delivered,collected,paid,km,hours,driver"


def two_trucks(date=MONDAY, **settings):
    """Ann takes a and 200 of b, and collects both amounts. Bo takes the rest of b, later. c is unserved."""
    case = day(
        customer("a", 1, 0, deliver=10, collect=4, name="<b>Anchor"),
        customer("b", 4, 0, deliver=400, collect=50),
        customer("c", 9, 0, deliver=90),
        trucks(),
        driver("ann", name="Ann"),
        driver("bo"),
        date=date,
        **settings,
    )
    first = tour(case, "P", "a", ("b", 200, 0), vehicle_type="van", truck="ann")
    first = edited(first, stops=(edited(first.stops[0], amount_due=25.5), edited(first.stops[1], amount_due=800.0)))
    second = tour(case, "P", ("b", 200, 50), depart_min=99, vehicle_type="van", truck="bo")
    return case, plan_of(case, first, second, unserved=[unserved(case, "c")])


def closed(folder, case, plan, *rows):
    actuals = read_actuals(write_tables(folder, actuals="\n".join([HEADER, *rows, ""])), case, plan)
    return closing_of(case, plan, actuals.reports, actuals.trucks), actuals.warnings


def test_payments_add_up_and_a_trucks_figures_do_not(tmp_path):
    rows = "a,,,,£20,12.5 km,7:30,", "a,,,,5.5,12.5,,", "b,P-2,,,-3,9,2.25,"
    closing, warnings = closed(tmp_path, *two_trucks(), *rows)
    assert [(own.due, own.paid) for own in closing.customers] == [(25.5, 25.5), (800, -3), (None, None)]
    assert [(own.truck, own.km, own.hours) for own in closing.trucks] == [("ann", 12.5, 7.5), ("bo", 9, 2.25)]
    assert warnings == ()
    assert not closing.has_same_figures(closing.model_copy(update={"trucks": ()}))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,,,,yes,,,", "is not a number"),
        ("a,,,,,-4,,", "is negative"),
        ("a,,,,,,450,", "is more than 48 hours"),
        ("a,,,,,,8-17,", "is not a number"),
        ("a,,,,,13,,", "an earlier row of truck ann has 12"),
        ("b,P-1 P-2,,,,5,,", "could be for truck ann or bo"),
        ("c,,,,,5,,", "is for a customer on no tour"),
        ("nobody,,,,7,,,", "is not a customer"),
    ],
)
def test_junk_draws_a_warning_with_its_row_and_changes_nothing(tmp_path, row, cause):
    clean, _ = closed(tmp_path, *two_trucks(), "a,,,,,12,,")
    closing, (warning,) = closed(tmp_path, *two_trucks(), "a,,,,,12,,", row)
    assert cause in warning
    assert re.search(r"actuals.csv\D+3\b", warning)
    assert closing.has_same_figures(clean)


def test_each_truck_settles_its_own_part_of_a_split_order(tmp_path):
    case, plan = two_trucks()
    closing, _ = closed(tmp_path, case, plan, "b,P-2,350,45,700,9,,", "c,,5,,12,,,")
    ann, bo, nobody = settlements(Day(case, plan), closing)
    goods = [(row.out, row.delivered, row.to_collect, row.collected) for own in (ann, bo, nobody) for row in own.goods]
    assert goods == [(210, 210, 4, 4), (200, 150, 50, 45), (0, 5, 0, 0)]
    assert [(own.due, own.paid, own.is_short) for own in ann.cash] == [(25.5, None, False), (800, 700, True)]
    assert (bo.cash, bo.took.km, nobody.paid) == ([], 9, 12)
    (tmp_path / "page.html").write_text(render_settlement(case, plan, closing), encoding="utf-8")
    text = page_text(tmp_path / "page.html")
    assert "Units 200 200 150 50 −50" in text
    assert "<b>Anchor a 25.50 not entered" in text
    assert "Total 825.50 700.00 −125.50" in text


def test_cancelled_goods_go_out_and_are_due_back():
    case, plan = two_trucks()
    plan = edited(plan, cancellations=(Cancellation(tour="P-1", customer="a", deliver=10, collect=4),))
    ann, _ = settlements(Day(case, plan))
    assert [(row.out, row.to_deliver, row.to_collect) for row in ann.goods] == [(210, 200, 0)]
    assert ann.due == 800


@pytest.fixture
def out(tmp_path):
    """Sunday and Monday are closed, and Tuesday is not."""
    plans = tmp_path / "plans"
    actuals = {SUNDAY: ["a,,,,,,,cy", "b,P-2,,,,,,cy"], MONDAY: ["a,,0,0,,10,,", "b,P-2,350,,700,,3,"]}
    for date in (SUNDAY, MONDAY, TUESDAY):
        case, plan = two_trucks(date)
        publish(plans, case, plan)
        if date in actuals:
            with open_archive(plans) as archive:
                archive.close(closed(tmp_path, case, plan, *actuals[date])[0])
    return plans


def table(out, by, *columns, **span):
    return [tuple(row[name] for name in columns) for row in read_history(out, by, **span).rows]


def test_weeks_and_months_compare_like_with_like(out):
    _, plan = two_trucks()
    assert table(out, "week", "week", "days", "closed_days", "delivered", "actual_delivered", "fill_rate") == [
        ("2026-W53", 1, 1, 410, 410, 0.82),
        ("2027-W01", 2, 1, 820, 350, 0.7),
    ]
    (month,) = read_history(out, "month").rows
    assert (month["month"], month["km"], month["compared_km"], month["actual_km"]) == ("2027-01", 48, 8, 10)
    assert (month["compared_hours"], month["actual_hours"]) == (pytest.approx(plan.trucks[1].paid_min / 60), 3)
    assert month["cost_per_unit"] == pytest.approx(plan.cost / 410)
    assert month["actual_cost_per_unit"] == pytest.approx(2 * plan.cost / 760)
    assert re.search(r"4 Jan( 2027)? 1 of 2 closed .* 70.0% 10 plan 8 3.0 plan \d+\.\d ", page_text(out / "index.html"))


def test_drivers_customers_and_sites_add_up_to_the_days(out):
    drivers = table(out, "driver", "driver", "name", "days", "actual_delivered", "actual_km", "paid")
    assert drivers == [
        ("ann", "Ann", 2, 200, 10, 700),
        ("bo", "", 2, 150, None, None),
        ("cy", None, 1, 410, None, None),
    ]
    assert table(out, "customer", "customer", "ordered", "fill_rate", first=MONDAY) == [
        ("a", 20, 0),
        ("b", 800, 0.875),
        ("c", 180, 0),
    ]
    assert table(out, "site", "fill_rate", "actual_km") == table(out, "day", "fill_rate", "actual_km")
    for by in ("driver", "customer", "site", "week"):
        sums = [sum(column) for column in zip(*table(out, by, "cost", "km", "delivered"), strict=True)]
        assert sums == pytest.approx([3 * two_trucks()[1].cost, 48, 1230])


def test_a_rebuilt_ledger_has_the_same_figures_in_every_format(out):
    groupings = "day", "site", "week", "month", "driver", "customer", "empties"
    before = [read_history(out, by) for by in groupings]
    (out / "ledger.sqlite").unlink()
    finish_interrupted(out)
    assert [read_history(out, by) for by in groupings] == before
    for history in before:
        history.write_parquet(out / "history.parquet")
        assert list(json.loads(history.as_json())[0]) == history.as_csv().splitlines()[0].split(",")
        assert ("700.00" in history.as_table()) == ("paid" in history.columns)


def test_the_balance_of_empties_runs_on_by_closings_and_else_by_plans(out):
    columns = "customer", "opening", "delivered", "collected", "balance"
    assert table(out, "empties", *columns, first=MONDAY) == [("a", 6, 10, 4, 12), ("b", 350, 750, 100, 1000)]
    assert table(out, "empties", "balance", last=MONDAY) == [(6,), (650,)]


def test_the_stop_shows_what_is_held_of_returnable_products_and_the_inputs_stay_the_same(tmp_path):
    case, plan = product_day()
    publish(tmp_path / "plans", case, plan)
    assert with_empties_held(case, tmp_path / "plans").empties_held == ()
    later = replace(case, date=case.date + dt.timedelta(days=1))
    holding = with_empties_held(later, tmp_path / "plans")
    assert case_digest(holding) == case_digest(later)
    holding = replace(holding, empties_held=(*holding.empties_held, Held("a", "OLD", 7)))
    render(holding, edited(plan, date=later.date), tmp_path / "r1")
    text = page_text(tmp_path / "r1" / "drivers.html")
    assert "Keg 50 l −1 held" in text
    assert "Empties held: 7 × OLD" in text
    assert "Delivered Back" in page_text(tmp_path / "r1" / "settlement.html")
    assert not (tmp_path / "r1" / "settlement.pdf").exists()


def test_what_never_comes_back_has_no_balance(tmp_path):
    case = day(customer("a", deliver=10))
    publish(tmp_path, case, plan_of(case, tour(case, "P", "a")))
    assert read_history(tmp_path, "empties").rows == []


@pytest.mark.parametrize("mishap", ["broken", "cancelled"])
def test_history_has_the_truck_fill_of_the_sheets(tmp_path, mishap):
    case = day(customer("a", 1, 0, deliver=10, collect=90), customer("b", 2, 0, deliver=100))
    whole = tour(case, "P", "a", "b")
    if mishap == "broken":
        plan = plan_of(case, edited(whole, broken=True, stops=whole.stops[:1], stranded=whole.stops[1:]))
    else:
        plan = plan_of(case, whole, cancellations=[Cancellation(tour="P-1", customer="a", deliver=0, collect=50)])
    publish(tmp_path, case, plan)
    assert table(tmp_path, "day", "truck_fill") == [(pytest.approx(totals(Day(case, plan).tours).fill),)]


def test_the_empties_of_a_product_are_whole_items_and_the_others_are_room():
    rows = [{"product": "keg", "balance": 3}, {"product": "", "balance": 0.5}]
    table = History(("product", "balance"), rows, Measure(0.01)).as_table()
    assert [line.split()[-1] for line in table.splitlines()] == ["balance", "3", "0.50"]
