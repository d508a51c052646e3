"""The page of the days ahead, and what the other sheets say of them."""

import datetime as dt
import re
from dataclasses import replace
from typing import get_args

import openpyxl
import pyarrow.parquet as pq
import pytest

from fwdrev.dispatch import changes_summary, render
from fwdrev.dispatch.drawings.stock_chart import stock_chart
from fwdrev.dispatch.sheets.day import Day
from fwdrev.dispatch.sheets.outlook import outlook_of
from fwdrev.dispatch.sheets.site_sheet import site_sheets
from fwdrev.dispatch.wording import catalogue
from fwdrev.model import Cancellation
from fwdrev.model.plan import RunOut
from fwdrev.model.week import Basis, LaterDay, LaterStock, Week
from tests.builders import customer, day, edited, plan_of, tour
from tests.dispatch.days import assert_in_order, csv_rows, page_text, pdf_pages, town
from tests.dispatch.days_ahead import FRI, THU, WED, deferred, later, stock_day_ahead, town_ahead
from tests.ledger.publishing import publish, simple_day


@pytest.fixture(scope="module")
def pooled(tmp_path_factory):
    render(*town_ahead(), folder := tmp_path_factory.mktemp("pooled"))
    return folder


@pytest.fixture(scope="module")
def by_product(tmp_path_factory):
    render(*stock_day_ahead(), folder := tmp_path_factory.mktemp("by_product"))
    return folder


def outlook(case, plan):
    whole = Day(case, plan)
    return outlook_of(whole, site_sheets(whole, []))


def plain(text):
    return " ".join(text.split())


def test_what_runs_out_comes_first_and_soonest_first_with_its_remedy(pooled):
    assert_in_order(
        page_text(pooled / "outlook.html"),
        *("Only Tue 22 Dec is planned", "optimal says nothing about them"),
        *("East depot, from Thu 24 Dec", "Too few trunk trucks", "Thu 24 Dec 300 units Fri 25 Dec 20 units"),
        *("Brewery, from Fri 25 Dec", "The plants hold too little", "Fri 25 Dec 50 units"),
        "On all these days: the forecast is that of the forecast table.",
        *("Orders left for later", "Closed Today idle 25 units and 5 empties 22 Dec – 25 Dec Thu 24 Dec"),
    )


def test_orders_and_forecast_are_told_apart_and_a_trunk_truck_counts_once():
    found = outlook(*town_ahead())
    figures = [(row.ordered, row.forecast, row.trunk_trucks, row.recoveries, row.lacking) for row in found.totals]
    assert figures == [(230, 0, 1, 1, 0), (540, 1060, 2, 1, 0), (40, 1360, 0, 0, 300), (60, 60, 0, 0, 70)]
    assert [[row.closing for row in own.days] for own in found.sites] == [[1200, 900, 50, 0], [1130, 1000, 0, 0]]


def test_the_chart_starts_from_the_planned_close_and_has_the_safety_stock_and_the_limit(pooled):
    chart = (pooled / "outlook.html").read_text("utf-8").partition('id="site-D"')[2].partition("<figcaption")[0]
    assert "<span>2,000</span>" in chart
    assert re.findall(r'<circle[^>]* cy="([0-9.]+)%', chart) == ["43.50", "50.00", "100.00", "100.00"]
    assert re.findall(r'class="(safety|limit)"[^>]* y1="([0-9.]+)%', chart) == [
        *[("safety", "40.00")] * 4,
        ("limit", "5.00"),
    ]
    assert chart.count('class="out"') == 2


def test_a_far_limit_does_not_flatten_the_chart_and_a_later_day_has_its_own_safety_stock():
    case, plan = town_ahead()
    week = Week(days=(LaterDay(date=WED, stocks=(LaterStock(site="D", full_target=1700),)),))
    case = replace(case, week=week, sites=(case.sites[0], replace(case.sites[1], max_full=10**6)))
    chart = stock_chart(outlook(case, plan).sites[1])
    assert (chart.high, chart.limit, [row.safety_stock for row in chart.days[:2]]) == (2000, None, [1200, 1700])


def test_each_basis_of_a_forecast_gets_a_sentence():
    case, plan = town()
    past = [WED - dt.timedelta(weeks=weeks) for weeks in (1, 3)]
    rows = [later(site, WED, forecast="history", averaged=past) for site in "PD"]
    rows += [later("P", THU), later("D", THU, forecast="none"), later("D", FRI, forecast="none")]
    history, table, none = map(plain, outlook(case, edited(plan, outlook=rows)).bases)
    assert_in_order(history, "Wed 23 Dec: ", "average", "2 recent weeks: 2 Dec, 16 Dec.")
    assert_in_order(table, "Thu 24 Dec (P): ", "forecast table")
    assert_in_order(none, "Thu 24 Dec (D), Fri 25 Dec: ", "no history", "only the known orders")


def test_every_cause_and_basis_has_its_words():
    keys = {f"run_out_{cause}" for cause in get_args(RunOut.model_fields["cause"].annotation)}
    assert keys | {f"forecast_from_{basis}" for basis in get_args(Basis)} <= set(catalogue("en")["phrases"])


def test_of_many_products_the_worst_are_named_and_all_can_be_opened(by_product):
    assert_in_order(
        page_text(by_product / "outlook.html"),
        *("no room to stock up", "5 × Stout crate, 4 × Can tray", "and 1 other product"),
        *("Show 5 products", "Winter ale: 1 on Wed 23 Dec"),
        "Deliver: 7 × Pils crate. Collect: 1 × Keg 50 l. 22 Dec – 25 Dec not known yet",
    )


def test_the_other_pages_lead_to_it_and_claim_nothing_for_later_days(pooled):
    assert all('href="outlook.html' in (pooled / f"{name}.html").read_text("utf-8") for name in ("index", "site-P"))
    assert "A shortage is expected at Brewery, first on Fri 25 Dec." in page_text(pooled / "site-P.html")
    assert_in_order(
        page_text(pooled / "index.html"),
        "A shortage is expected at East depot, Brewery, first on Thu 24 Dec. 1 order is left for a later day.",
        "No cheaper plan exists. That holds for this day alone",
        "Closed Today idle Left for a later day, Fri 25 Dec at the latest: 25 units and 5 empties Corner Shop",
    )


def test_a_trunk_load_says_which_part_is_for_later_days(pooled, by_product):
    assert "Of it, for later days 1,130" in " ".join(pdf_pages(pooled / "site-P.pdf"))
    assert "(1 truck; 1,130 units for later days)" in page_text(pooled / "site-D.html")
    assert_in_order(page_text(by_product / "site-D.html"), "truck 2 of 2", "Items Later", "1 × 20 20 20")


def test_a_missed_safety_stock_is_a_remark_on_that_sites_sheet(pooled, by_product):
    assert_in_order(page_text(pooled / "site-D.html"), "No exceptions", "below the safety stock, by 70 units")
    assert not re.search("safety stock|full_target", page_text(pooled / "site-P.html"))
    assert_in_order(page_text(by_product / "site-D.html"), "safety stock, by 4 × Can tray", "4 below safety stock")


def test_the_exports(by_product):
    def columns(name, names):
        return [tuple(row.values()) for row in pq.read_table(by_product / f"{name}.parquet", columns=names).to_pylist()]

    assert columns("outlook", ["site", "day", "demand", "ordered", "forecast"])[1] == ("D", WED, 100, 40, "table")
    assert columns("runs_out", ["product", "quantity", "cause"])[-1] == ("STO", 5, "max_full")
    lines = [("c", FRI, None, "PIL", 7, 0), ("c", FRI, None, "KEG", 0, 1)]
    assert columns("deferred", ["customer", "latest_date", "expected_date", "product", "deliver", "collect"]) == lines
    assert columns("targets", ["product", "quantity", "max_empties"]) == [("PIL", 35, None), ("", 0, 5)]
    workbook = openpyxl.load_workbook(by_product / "plan.xlsx")
    for name in "outlook", "runs_out", "deferred", "targets":
        assert workbook[name].max_row - 1 == len(csv_rows(by_product / f"{name}.csv")) > 0
        assert f"{name}.csv" in page_text(by_product / "index.html")


def test_deferred_orders_alone_make_the_page_and_a_plain_day_has_none(tmp_path):
    case, plan = town(report={"language": "es"})
    render(case, plan, tmp_path / "plain")
    assert not any("outlook" in file.name + file.read_text("latin-1") for file in (tmp_path / "plain").iterdir())
    render(case, edited(plan, deferred=(deferred("<i>gone"),)), tmp_path)
    assert_in_order(page_text(tmp_path / "outlook.html"), "Solo está planificado el mar 22 dic", "<i>gone 10 unidades")
    assert [file.name for file in tmp_path.glob("outlook.*")] == ["outlook.html"]


def test_the_front_page_links_to_it_from_the_revision_that_has_one(tmp_path):
    def links():
        return set(re.findall(r'href="([^"]*)/outlook.html"', (tmp_path / "index.html").read_text("utf-8")))

    soon = dt.date.today() + dt.timedelta(days=5)
    case, plan = simple_day(date=soon)
    folder = publish(tmp_path, case, edited(plan, outlook=(later("P", soon + dt.timedelta(days=1)),)))
    assert links() == {f"{soon}/r1"}
    (folder / "outlook.html").touch()
    publish(tmp_path, *simple_day(date=soon + dt.timedelta(days=1)))
    assert links() == {f"{soon}/r1"}


def with_and_without_b():
    both, one = day(customer("a"), customer("b", 2)), day(customer("a"), customer("b", 2, deliver=0))
    left = plan_of(one, tour(one, "P", "a"), deferred=[deferred("b")])
    return (both, plan_of(both, tour(both, "P", "a", "b"))), (one, left)


def summary(before, after):
    return plain(changes_summary(after[0], before[1], after[1], previous_case=before[0]))


def test_an_order_that_changes_its_day_is_neither_cancelled_nor_new(tmp_path):
    taken, left = with_and_without_b()
    render(*left, tmp_path, previous=taken[1], previous_case=taken[0])
    for text in page_text(tmp_path / "changes.html"), summary(taken, left):
        assert_in_order(text, "b: the order of 10 units is left for a later day", "Leaves b for a later day")
    assert_in_order(summary(left, taken), "It is not a new order", "Adds b, whose order was left for later")


def test_an_order_that_comes_or_goes_while_it_waits_changes_no_day():
    _, (case, left) = with_and_without_b()
    gone = case, edited(left, deferred=())
    assert "later" not in summary((case, left), gone) + summary(gone, (case, left))


def test_a_driver_is_not_told_that_a_deferred_order_is_cancelled():
    taken, (case, left) = with_and_without_b()
    dropped = Cancellation(tour="P-1", customer="b", deliver=10, collect=0)
    left = edited(left, tours=(edited(taken[1].tours[0], frozen=True),), cancellations=(dropped,))
    assert "Skip stop 2, b: it is left for a later day." in summary(taken, (case, left))


def test_a_sheet_is_reprinted_when_the_part_for_later_days_changes_and_not_for_a_new_estimate():
    case, plan = town_ahead()
    less = edited(plan, replenishments=(edited(plan.replenishments[0], spare=1000),))
    assert "Reprint: site-P.pdf, site-D.pdf" in summary((case, plan), (case, less))
    assert "No sheet needs reprinting" in summary((case, plan), (case, edited(plan, outlook=plan.outlook[:1])))
