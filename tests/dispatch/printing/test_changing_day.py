"""A day with a breakdown and two reruns, as its readers follow it in a real browser."""

from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from fwdrev.dispatch import render
from fwdrev.dispatch.sheets.day import Day
from fwdrev.model.plan import Setback
from tests.builders import day, depot, edited, next_tour, plan_of, plant, stock, tour, trip, trucks, unserved
from tests.dispatch.days import assert_in_order, pdf_pages, shop
from tests.dispatch.printing.test_browser import CLIPPED_LABELS, PHONE, browser, tab

__all__ = ["browser"]

CASE = day(
    plant("P", lat=-31.6, lon=-60.7),
    depot("D", lat=-31.6, lon=-60.6),
    shop("a", 1, 0, 60, phone="Tel. 01632/960106"),
    shop("b", 2, 1, 40, phone="01632–960115 07700 900123"),
    shop("c", 3, 2, 50, phone="01632 960117"),
    shop("d", -1, 1, 80),
    shop("e", 1, 10, 30),
    shop("f", 2, 10, 20),
    shop("g", 3, 10, 25),
    stock("P", 5000),
    stock("D", 0),
    trucks(count=3, tours_per_truck=2, reload_min=20),
    trucks("D", count=1, tours_per_truck=2, reload_min=20),
)


def van(site, truck, *visits, **stated):
    return tour(CASE, site, *visits, vehicle_type="van", truck=f"{site}-T{truck}", **stated)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """In r2, P-1 breaks down after a; b goes on the new P-3, and c is not served. In r3, D-2 takes g too."""
    folder = tmp_path_factory.mktemp("day")
    p1, p2 = van("P", 1, "a", "b", "c", id="P-1"), van("P", 2, "d", id="P-2", depart_min=200)
    d1 = van("D", 1, "e", id="D-1", depart_min=CASE.ready_min("D"))
    d2, later_d2 = (next_tour(CASE, d1, *visits, id="D-2") for visits in ("f", "fg"))
    first = plan_of(CASE, p1, p2, d1, d2, replenishments=[trip(CASE, "P", "D", 100)])
    cut = edited(p1, stops=p1.stops[:1], stranded=p1.stops[1:], broken=True, frozen=True, return_min=30)
    kept = cut, p2, van("P", 3, "b", id="P-3", depart_min=120), d1
    rerun = {
        "now_min": 30,
        "setbacks": [Setback(cause="broken", planned=p1)],
        "unserved": [unserved(CASE, "c")],
        "replenishments": [trip(CASE, "P", "D", 100, frozen=True)],
    }
    second, third = plan_of(CASE, *kept, d2, revision=2, **rerun), plan_of(CASE, *kept, later_d2, revision=3, **rerun)
    render(CASE, first, folder / "r1")
    render(CASE, second, folder / "r2", previous=first)
    render(CASE, third, folder / "r3", previous=second, earlier=[(first, lambda: CASE)])
    sooner = edited(first, revision=2, replenishments=(trip(CASE, "P", "D", 160),))
    render(CASE, sooner, folder / "trunk", previous=first)
    return folder


@pytest.fixture
def visit(browser, folder):
    with tab(browser, PHONE) as page:

        def open_(name):
            page.goto(f"{folder.as_uri()}/{name}")
            return page

        yield open_


def links(locator):
    return locator.evaluate_all("links => links.map(link => link.getAttribute('href'))")


def test_whoever_loses_a_delivery_is_phoned_first_and_the_driver_hears_the_truth(visit):
    calls = visit("r2/changes.html").locator(".attention li")
    expect(calls.nth(0)).to_have_text("Phone c. No truck comes today. Not served: 50 units. Tel. 01632 960117")
    expect(calls.nth(1)).to_have_text(
        "Phone the driver of P-1. Make no more stops. P-3 now serves: b. Nobody goes today to: c."
    )
    assert links(calls.nth(2).locator("a")) == ["tel:01632960115", "tel:07700900123"]


def test_every_load_has_its_truck_its_time_and_its_goods(visit):
    expect(visit("r2/changes.html").locator("#reload li")).to_have_text(
        ["08:00 · P · Truck P-T3 (van) · P-3, to load: Put on 40 units for b."]
    )
    expect(visit("trunk/changes.html").locator("#reload li")).to_have_text(
        ["06:00 · Replenishment from P to D, truck 1: Put on 60 units."]
    )


def test_a_later_revision_keeps_what_is_still_to_do_and_leads_back(visit):
    page = visit("r3/changes.html")
    expect(page.locator("#reload")).to_contain_text("Put on 25 units for g. It then carries 45 units.")
    assert "stay valid" not in page.inner_text("main")
    page.get_by_text("Earlier revisions left things to do").click()
    left = page.inner_text("#arrears")
    assert_in_order(left, "last acted on revision 1", "Phone c.", "Make no more stops", "P-3, to load", "Tour P-3")
    assert "for g" not in left
    assert links(page.locator("#revisions a")) == ["../r2/changes.html", "../r1/index.html"]
    page.locator("#revisions a").first.click()
    expect(page.get_by_text("Changes from revision 1 to revision 2")).to_be_visible()


def test_a_broken_tour_ends_at_its_breakdown(visit):
    page = visit("r2/index.html")
    expect(page.locator(".figure", has_text="Stops").locator("b")).to_have_text("5")
    row = page.locator(".row.shift", has_text="P-T1")
    expect(row.locator("rect:not([class])")).to_have_count(1)
    expect(row.locator(".broke")).to_have_count(1)
    row.locator("a").click()
    expect(page.locator("#pins text")).to_have_text(["1"])
    expect(page.locator(".route.chosen .breakdown")).to_have_count(1)
    page.get_by_text("Open the sheet").click()
    expect(page.locator("#tour-1 .facts")).to_contain_text("1 stop (2 not made)")
    expect(page.locator("#tour-1 .sketch:visible .pin")).to_have_count(1)
    card = visit("r2/site-P.html").locator(".card", has_text="P-1")
    expect(card).to_contain_text("broke down")
    expect(card.locator(".box")).to_have_count(0)


def test_what_each_phone_and_map_link_holds(visit, folder):
    sheet = visit("r1/drivers.html#tour-1").locator("#tour-1")
    numbers = ["01632960106", "01632960115", "07700900123", "01632960117"]
    assert links(sheet.locator("a.phone")) == [f"tel:{number}" for number in numbers]
    assert "Tel. 01632/960106" in (paper := pdf_pages(folder / "r1/drivers.pdf")[0]) and "Tel. Tel." not in paper
    a, b, c, home = "-31.59000,-60.70000", "-31.58000,-60.69000", "-31.57000,-60.68000", "-31.60000,-60.70000"

    def places(selector):
        queries = (parse_qs(urlsplit(link).query) for link in links(sheet.locator(selector)))
        return [query.get("waypoints", []) + query["destination"] for query in queries]

    assert places("a.navigate") == [[a], [b], [c], [home]]
    assert places("a.qr") == [[f"{a}|{b}", c]]
    visit("r2/drivers.html#tour-1")
    assert places("a.navigate") == [[a], [home]]
    assert places("a.qr") == [[a]]


def test_any_tour_is_found_by_name_on_a_phone(visit):
    page = visit("r2/index.html")
    names = ["P-1", "P-3", "P-2", "D-1", "D-2"]
    assert sorted(page.locator(".names a:visible").all_inner_texts()) == sorted(names)
    assert "P-3" in page.locator(".over text:visible").all_text_contents()
    page.locator(".names").get_by_text("D-2").click()
    expect(page.locator(".route.chosen > title")).to_have_text("D-2")
    page.fill("#search", "p-3")
    page.click("#found a")
    expect(page.locator(".route.chosen > title")).to_have_text("P-3")


def test_the_keyboard_keeps_its_place(visit):
    page = visit("r2/index.html")
    page.set_viewport_size({"width": PHONE, "height": 400})
    bar = page.locator("#timeline a[data-tour]").last
    bar.press("Enter")
    expect(page.locator(".route.chosen > title")).to_have_text("D-2")
    expect(bar).to_be_in_viewport()
    page.get_by_text("Show all").press("Enter")
    expect(page.locator(".route.chosen")).to_have_count(0)
    expect(bar).to_be_focused()


def test_no_hour_is_clipped_at_any_width(visit):
    page = visit("r2/index.html")
    for width in (PHONE, 761, 1001, 1200):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(f"({CLIPPED_LABELS}).filter(text => text.includes(':'))") == []


def test_a_reload_has_its_row_and_only_a_tour_that_is_held_up_waits(visit):
    page = visit("r1/drivers.html#tour-3")
    expect(page.locator("#tour-3 .aside-row .who")).to_have_text(["Reload with 20 units.", "Leave again, on D-2."])
    waiting = visit("r1/site-D.html").locator(".departure", has_text="waits for the replenishment")
    expect(waiting.locator("b")).to_have_text(["D-1"])


def test_a_first_tour_that_leaves_long_after_its_stock_is_ready_does_not_wait():
    late = van("D", 1, "e", depart_min=CASE.ready_min("D") + 120)
    assert Day(CASE, plan_of(CASE, late, replenishments=[trip(CASE, "P", "D")])).tours[0].awaits is None
