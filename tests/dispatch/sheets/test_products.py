"""Sheets and exports of days with products, weights, opening hours and late stock."""

import json
from dataclasses import replace

import openpyxl
import pyarrow.parquet as pq
import pytest

from fwdrev.dispatch import changes_summary, render
from fwdrev.dispatch.drawings.time_axis import time_axis
from fwdrev.dispatch.sheets.day import Day
from fwdrev.model import Cancellation, Product, StopLine
from tests.builders import day, edited, plan_of, plant, trucks
from tests.dispatch.days import assert_in_order, csv_rows, page_text, pdf_pages
from tests.product_days import PRODUCTS, laden, ordering, product_day, whole_order

CASE, PLAN = product_day()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("products")
    render(CASE, PLAN, folder)
    return folder


def changes(case, plan):
    return changes_summary(case, PLAN, plan, previous_case=CASE).replace("\xa0", " ")


def with_customer(id, **fields):
    return replace(CASE, customers=tuple(replace(c, **fields) if c.id == id else c for c in CASE.customers))


def test_a_driver_sees_lines_weights_and_hours(folder):
    assert_in_order(
        page_text(folder / "drivers.html"),
        "Weight 431 of 1,200 kg",
        *("Anchor a Open 06:00–08:00, 10:00–11:00", "Lager crate 10 6 Keg 50 l 2 3 210 kg"),
        *("Bell", "Lager crate 4 20 Can tray 6 – 244 kg"),
        *("Back at Brewery Open until 11:30", "Empties: 26 × Lager crate, 3 × Keg 50 l 244 kg"),
        *("Dock", "Other units 7 2"),
    )


def test_a_shop_that_never_closes_is_open_all_day(tmp_path):
    render(with_customer("a", open_spans=((-360, 1080),)), PLAN, tmp_path)
    assert "Anchor a Open all day" in page_text(tmp_path / "drivers.html")


def test_the_site_has_totals_and_pick_lists_with_the_last_stop_first(folder):
    assert_in_order(
        " ".join(pdf_pages(folder / "site-P.pdf")),
        *("Lager crate LAG 14 252 26 208", "Keg 50 l KEG 7 438 3 36", "Can tray CAN 6 54 –", "Weight 744 244"),
        *("2. Bell 4 Lager crate 6 Can tray", "1. Anchor 10 Lager crate 2 Keg 50 l"),
        "Load: 22 units, 431 kg 14 Lager crate 2 Keg 50 l 6 Can tray",
        *("Empties back at 07:18 26 Lager crate 3 Keg 50 l", "1. Crown 5 Keg 50 l"),
    )


def test_each_site_has_its_stock_at_its_own_time(folder):
    assert_in_order(
        page_text(folder / "site-P.html"),
        *("06:00 Replenishment leaves for East depot (1 truck) −100 30", "−22 8"),
        *("09:00 Production is ready +500 508", "waits for the production −15 493"),
    )
    assert "by 08:30 Replenishment arrives" in page_text(folder / "site-D.html")
    early, late, supplied = pdf_pages(folder / "drivers.pdf")
    assert "Wait" not in early
    assert "production is ready, at 09:00" in late
    assert "unloaded, by 08:30" in supplied
    assert time_axis(*product_day(ready_min=350)).percent(350) <= 100


def test_unserved_orders_show_lines_and_priority_the_highest_first(folder):
    assert_in_order(
        page_text(folder / "site-P.html"),
        "Fox (f) is not served: 14 units and 3 empties. Deliver: 4 × Keg 50 l, 8 × Can tray. Collect: 1 × Keg 50 l.",
        *("Priority 2.", "Eagle (e) is not served"),
    )


def test_the_exports_hold_lines_and_weights(folder):
    lines = pq.read_table(folder / "lines.parquet").to_pylist()
    columns = "tour", "stop", "product", "deliver", "collect", "deliver_kg", "collect_kg"
    assert [tuple(line[name] for name in columns) for line in lines] == [
        *(("P-1", 1, "LAG", 10, 6, 180, 48), ("P-1", 1, "KEG", 2, 3, 125, 36)),
        *(("P-1", 2, "LAG", 4, 20, 72, 160), ("P-1", 2, "CAN", 6, 0, 54, 0)),
        *(("P-2", 1, "KEG", 5, 0, 312.5, 0), ("D-1", 1, "", 7, 2, 0, 0)),
    ]
    assert [row["product_name"] for row in csv_rows(folder / "lines.csv")][:2] == ["Lager crate", "Keg 50 l"]
    first = csv_rows(folder / "stops.csv")[0]
    assert [float(first[name]) for name in ("deliver_kg", "collect_kg", "kg_after")] == [305, 84, 210]

    tables = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "plan.xlsx")}
    assert len(tables["lines"]) == 1 + len(lines)
    assert tables["tours"][1][-3:] == (431, 431, 1200)
    assert tables["products"][2] == ("P", "KEG", "Keg 50 l", 7, 3, 437.5, 36)
    assert ("f", 2, "KEG", "Keg 50 l", 4, 1, 250, 12) in tables["unserved_lines"]

    features = [each["properties"] for each in json.loads((folder / "plan.geojson").read_text("utf-8"))["features"]]
    by_customer = {each.get("customer"): each for each in features}
    assert by_customer["c"]["lines"] == [{"product": "KEG", "name": "Keg 50 l", "deliver": 5, "collect": 0}]
    assert (by_customer["f"]["deliver_kg"], by_customer["f"]["priority"]) == (322, 2)


def test_other_lines_of_the_same_units_are_a_change():
    case, plan = product_day(first_order={"LAG": (13, 6), "KEG": (1, 3)})
    assert plan.tours[0].deliver == PLAN.tours[0].deliver
    summary = changes(case, plan)
    assert_in_order(summary, "Anchor (a): deliver 13 × Lager crate, was 10", "deliver 1 × Keg 50 l, was 2")
    assert summary.endswith("Reprint from drivers.pdf: P-1\nReprint: site-P.pdf, settlement.html")


@pytest.mark.parametrize(
    ("case", "said", "tours"),
    [
        (with_customer("a", open_spans=((0, 90),)), "hours 06:00–07:30, was 06:00–08:00, 10:00–11:00", "P-1"),
        (product_day(ready_min=190)[0], "Stock ready: 09:10, was 09:00", "P-2"),
        (replace(CASE, products=(*PRODUCTS[:2], replace(PRODUCTS[2], name="Tins"))), "6 × Tins", "P-1"),
        (replace(CASE, fleet=(CASE.fleet[0], replace(CASE.fleet[1], max_kg=900))), "Weight limit: 900 kg", "D-1"),
    ],
)
def test_what_else_a_sheet_shows_is_a_change_too(case, said, tours):
    assert_in_order(changes(case, PLAN), said, f"Reprint from drivers.pdf: {tours}\n")


def test_other_unserved_lines_reprint_the_sites_sheet():
    case = with_customer("e", lines=ordering("e", 3, 3, {"LAG": (3, 0)}).lines)
    summary = changes(case, edited(PLAN, unserved=tuple(whole_order(case, missed) for missed in PLAN.unserved)))
    assert "! Eagle (e) is not served: 3 units. Deliver: 3 × Lager crate." in summary
    assert summary.endswith("\nReprint: site-P.pdf")


def test_a_cancelled_item_is_a_phone_call_and_stays_on_board():
    """Five trays take two units, as six do."""
    cancelled = Cancellation(tour="P-1", customer="b", deliver=0, collect=0, lines=[StopLine(product="CAN", deliver=1)])
    tours = edited(PLAN.tours[0], frozen=True), *PLAN.tours[1:]
    plan = edited(PLAN, tours=tours, cancellations=(cancelled,), now_min=10)
    assert (
        "Phone the driver of P-1. Stop 2, Bell (b), changes. Deliver: 4 × Lager crate, 5 × Can tray."
        " Collect: 20 × Lager crate. Bring back 1 × Can tray."
    ) in changes(CASE, plan)
    assert "Phone" not in changes_summary(CASE, plan, plan)
    assert Day(CASE, plan).tours[0].kg_back == 244 + 9


def test_product_names_stay_text(tmp_path):
    names = "=1+2", "</td><b>{{ 7*7 }}", "{n} {units}"
    products = tuple(replace(product, name=name) for product, name in zip(PRODUCTS, names, strict=True))
    render(*product_day(products), tmp_path, previous=plan_of(CASE))
    for page in "index.html", "drivers.html", "site-P.html", "changes.html":
        assert all(name in page_text(tmp_path / page) for name in names)
        assert names[1] not in (tmp_path / page).read_text("utf-8")
    assert csv_rows(tmp_path / "lines.csv")[0]["product_name"] == "'=1+2"
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+2"} == {"s"}


def test_fifteen_stops_with_products_fit_a_page_and_no_line_of_a_long_order_is_lost(tmp_path):
    products = tuple(Product(id=f"p{k}", name=f"Brew {k}x", kg=1) for k in range(90))
    three = {product.id: (2, 1) for product in products[:3]}
    shops = [ordering(f"s{k}", k, 1, three, products, address="Mill Lane 4", phone="555-0100") for k in range(15)]
    wholesaler = ordering("all", 1, 1, {product.id: (1, 0) for product in products}, products)
    case = replace(day(plant(lat=-31.6, lon=-60.7), *shops, wholesaler, trucks()), products=products)
    render(case, plan_of(case, laden(case, "P", *(shop.id for shop in shops)), laden(case, "P", "all")), tmp_path)
    first, *others = pdf_pages(tmp_path / "drivers.pdf")
    assert "Page 1 of 1" in first
    assert_in_order(" ".join(others), *(product.name for product in products))
