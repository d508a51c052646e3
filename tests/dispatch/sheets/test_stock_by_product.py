"""Trunk loads, stock accounts by product, and short lines, on the sheets."""

from dataclasses import replace

import pytest

from fwdrev.dispatch import render
from fwdrev.dispatch.drawings.day_map import day_map
from fwdrev.dispatch.sheets.alerts import alerts
from fwdrev.dispatch.sheets.day import Day
from fwdrev.dispatch.sheets.product_stock import product_stocks
from fwdrev.dispatch.sheets.quality import quality_sentence
from fwdrev.dispatch.wording import Words
from fwdrev.model.plan import Overdraft
from tests.builders import edited, stock, trip
from tests.dispatch.days import assert_in_order, page_text, pdf_pages, town
from tests.dispatch.stock_days import PRODUCTS, bringing, haul, stock_day, wide_day

CASE, PLAN = stock_day()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stock")
    render(CASE, PLAN, folder)
    return folder


def on_paper(folder, stem):
    return " ".join(pdf_pages(folder / f"{stem}.pdf"))


def said(case, plan):
    return " ".join(f"{alert.headline} {alert.rest}" for alert in alerts(Day(case, plan))).replace("\xa0", " ")


@pytest.mark.parametrize(
    ("site", "task", "homeward"),
    [
        ("P", "pick and load", "truck 1 brings these empties home from East depot"),
        ("D", "check on arrival", "load truck 1 with these empties for Brewery"),
    ],
)
def test_both_ends_have_each_trunk_trucks_pallets_and_what_it_takes_home(folder, site, task, homeward):
    assert_in_order(
        on_paper(folder, f"site-{site}"),
        *(f"truck 1 of 2 {task}", "3 pallets, 60 units of 60, 1,080 kg of 1,200 kg", "Pils crate PIL 3 × 20 60 –"),
        *(homeward, "39 units", "30 Pils crate 3 Keg 50 l"),
        *(f"truck 2 of 2 {task}", "Pils crate PIL 1 × 20 20 20", "Keg 50 l KEG loose 2 –", "It takes no empties home."),
    )


def test_only_a_recovery_with_a_truck_of_its_own_has_a_list_of_its_own(folder, tmp_path):
    assert page_text(folder / "site-D.html").count("Recovery leaves") == 1
    render(CASE, edited(PLAN, recoveries=(*PLAN.recoveries, haul(CASE, "D", "P", {"KEG": 3}))), tmp_path)
    for site, task in ("D", "pick and load"), ("P", "check on arrival"):
        text = page_text(tmp_path / f"site-{site}.html")
        assert_in_order(text, "takes no empties home", f"truck 2 of 2 {task} Empties: 9 units of 60", "3 Keg 50 l")


def test_a_stock_account_starts_with_what_runs_out(folder):
    assert_in_order(
        page_text(folder / "site-D.html"),
        "Runs out today: Stout crate, Can tray.",
        *("Stout crate STO 3 short", "P could spare 2, which is less than a pallet of 10. 0 0 0 0"),
        *(
            "Can tray CAN runs out 6 −6 0",
            "Keg 50 l KEG 1 +2 −2 1 2 +4 −3 3",
            "Pils crate PIL 0 +80 −45 35 0 +30 −30 0",
        ),
        "Room taken, in units 5 38 6 9 Room at the site 200 5",
    )
    assert_in_order(
        page_text(folder / "site-P.html"),
        *("Stout crate STO 4 short", "Keg 50 l KEG 3 empties short 4 −2 2 0 +3 3"),
        *(
            "Pils crate PIL Production then takes 25 empties. 900 −80 −10 810 30 +36 66",
            "Not moved today",
            "Winter ale 7 · 0",
        ),
    )


def test_stock_below_zero_is_named_and_comes_before_all_else():
    plan = edited(PLAN, overdrafts=(Overdraft(site="P", product="PIL", quantity=12),))
    assert said(CASE, plan).startswith("The stock of Brewery (P) goes below zero, by 12 × Pils crate.")
    assert [row.product.id for row in product_stocks(Day(CASE, plan))["P"]] == ["PIL", "STO", "KEG", "OLD"]


def test_a_tour_waits_for_the_replenishment_only_if_it_needs_a_product_of_it():
    def awaits(*more):
        return Day(replace(CASE, stocks=CASE.stocks[:-1] + more), PLAN).tour_by_id["D-1"].awaits

    assert awaits(stock("D", 900, product="PIL"), stock("D", 1, product="KEG")) == "replenishment"
    assert awaits(stock("D", 45, product="PIL"), stock("D", 2, product="KEG")) is None


def test_the_driver_sees_what_is_short_at_its_stop(folder):
    short, whole = pdf_pages(folder / "drivers.pdf")
    assert_in_order(short, "Anchor", "Stout crate 5", "Ordered 9, gets 5: 4 short")
    assert "short" not in whole


def test_the_driver_sees_a_line_of_which_nothing_goes(tmp_path):
    none = (edited(PLAN.short_lines[0], quantity=9),)
    render(CASE, edited(PLAN, tours=(edited(bringing(CASE, "P", "a", STO=0), id="P-1"),), short_lines=none), tmp_path)
    assert "Stout crate – – Ordered 9, gets 0: 9 short" in page_text(tmp_path / "drivers.html")


def test_those_whom_no_driver_will_tell_are_phoned_first(folder):
    crown, anchor = (
        "Crown c 555-0103 · No visit today Stout crate 3 0 3",
        "Anchor a 555-0101 · 06:03 P-1 Stout crate 9 5 4",
    )
    assert_in_order(page_text(folder / "index.html"), "2 customers get less than ordered", crown, anchor)
    for site, own, other in ("P", anchor, "Crown"), ("D", crown, "Anchor"):
        text = page_text(folder / f"site-{site}.html")
        assert own in text and other not in text


def test_a_customer_who_gets_nothing_is_on_the_map_and_in_the_search(folder):
    assert len(day_map(Day(CASE, PLAN)).unserved) == 1
    assert "Crown c Short: 3 × Stout crate. No visit today." in page_text(folder / "index.html")


def test_each_lack_and_overflow_heads_its_own_sites_sheet(folder):
    lacks = "Brewery (P) lacks 4 × Stout crate", "Add 4 of STO", "Brewery (P) closes short of empties: 3 × Keg 50 l."
    overflow = "The empties at East depot (D) overflow the yard by 4 units."
    assert_in_order(page_text(folder / "index.html"), *lacks, overflow, "Short lines 2", "Yard overflow 4 units")
    plant, depot = (page_text(folder / f"site-{site}.html") for site in "PD")
    assert_in_order(plant, *lacks)
    assert overflow in depot and overflow not in plant


def test_many_products_make_one_alert_and_no_line_is_lost_between_pages(tmp_path):
    case, plan = wide_day(130)
    assert [alert.headline for alert in alerts(Day(case, plan))] == [
        "D has too little of 130 products, for 1 customer.",
        "P closes short of the empties of 130 products.",
    ]
    render(case, plan, tmp_path)
    names = [product.name for product in case.products]
    assert_in_order(
        on_paper(tmp_path, "site-P"), "Trunk loads", *names, "empties home", *names, "Stock account", *names
    )
    assert_in_order(on_paper(tmp_path, "site-D"), "Whom to phone", *names, "Trunk loads", *names)
    assert on_paper(tmp_path, "drivers").count("1 short") == 130


def test_in_spanish_with_the_users_text_as_text(tmp_path):
    render(*stock_day((*PRODUCTS[:-1], replace(PRODUCTS[-1], name="<i>Negra")), report={"language": "es"}), tmp_path)
    assert_in_order(
        on_paper(tmp_path, "site-D"),
        *("3 × <i>Negra", "No alcanza STO en D", "P podría ceder 2, menos que un palé de 10.", "en su patio caben 5"),
        *("A quién llamar", "<i>Negra 3 0 3", "Cargas troncales", "3 palés", "se agota"),
    )
    assert not any("<i>Negra" in page.read_text("utf-8") for page in tmp_path.glob("*.html"))


def test_with_short_lines_the_claim_covers_only_the_same_items():
    proven = edited(PLAN, stopped_by="proof", lower_bound=PLAN.cost)
    words = Words(CASE.settings)
    assert quality_sentence(proven, words) == "Not everything is done. No plan delivers the same items for less."
    assert quality_sentence(edited(proven, lower_bound=1), words).endswith("is not known.")


def test_pooled_stock_has_backhauls_and_yard_limits_too(tmp_path):
    case, plan = town(trunk={"backhaul": True})
    case = replace(case, sites=(case.sites[0], replace(case.sites[1], max_empties=777)))
    render(case, edited(plan, recoveries=(trip(case, "D", "P", 900, backhaul=True),)), tmp_path)
    assert "brings home 900 empties" in page_text(tmp_path / "site-P.html")
    assert_in_order(
        page_text(tmp_path / "site-D.html"), "Room at the site 777", "that brought the replenishment 1 × 900"
    )
    assert not (tmp_path / "trunk_lines.csv").exists()
