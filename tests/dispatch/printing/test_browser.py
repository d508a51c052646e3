"""The pages in a real browser, from disk."""

import os
import shutil
from contextlib import contextmanager
from dataclasses import replace

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.sheets import synthetic_day
from fwdrev.dispatch import render, render_day_index
from fwdrev.model import Settings
from tests.builders import customer, day, edited, plan_of, plant, tour, unserved
from tests.dispatch import stock_days
from tests.dispatch.days import shop, town
from tests.dispatch.days_ahead import stock_day_ahead
from tests.dispatch.roster_days import roster_day
from tests.dispatch.test_front_page import front_page
from tests.product_days import PRODUCTS, product_day
from tests.truck_days import truck_day

PHONE, DESKTOP = 360, 1366
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
MARKUP = '<img src="x" onerror="console.error(1)">'
CLIPPED_LABELS = """[...document.querySelectorAll('#map text, .timeline text, .row > span')].filter(label => {
    const own = label.getBoundingClientRect(), frame = (label.closest('svg') ?? label).getBoundingClientRect();
    const beyond = Math.max(frame.left - own.left, own.right - frame.right,
        frame.top - own.top, own.bottom - frame.bottom);
    return own.width && (beyond > 1.5 || (!label.closest('svg') && label.scrollWidth > label.clientWidth));
}).map(label => label.textContent)"""


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=30_000)  # a busy machine is no fault
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        refuse = pytest.fail if os.environ.get("FWDREV_REQUIRE_BROWSER") == "1" else pytest.skip
        refuse("the browser tests need chromium on PATH")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium, args=QUIET) as browser:
        yield browser


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """r1 is a small town; r2 is the same in Spanish, with awkward text and large figures; city has 300 customers.

    r3 has trucks that reload and rest, r4 has products, and r5 has long ids at every edge of the map.
    r6 has stock by product, and looks ahead. r7 has named drivers.
    """
    folder = tmp_path_factory.mktemp("pages")
    case, plan = town()
    case = replace(case, customers=(*case.customers, shop("x", 1, 1, name=MARKUP)))
    plan = edited(plan, status="partial", unserved=(unserved(case, "x"),))
    render(case, plan, folder / "r1")
    (folder / "index.html").write_text(render_day_index(case, 1), encoding="utf-8")
    awkward = replace(
        case,
        settings=Settings.model_validate(
            {"report": {"language": "es", "company": "Cervecería " * 6, "currency": "ARS"}}
        ),
        sites=tuple(replace(site, name="M" * 60) for site in case.sites),
        customers=tuple(replace(each, name="W" * 80, notes="n" * 200) for each in case.customers),
        stocks=tuple(replace(stock, full=10**9, empties=10**9) for stock in case.stocks),
    )
    render(awkward, edited(plan, revision=2, cost=1e8), folder / "r2", previous=plan, previous_case=case)
    case, plan = truck_day("before_stop", report={"language": "es"})
    render(case, plan, folder / "r3", previous=truck_day()[1])
    products = (replace(PRODUCTS[0], name="W" * 80), replace(PRODUCTS[1], name=MARKUP), PRODUCTS[2])
    render(*product_day(products, {"LAG": (10**5, 10**5)}, report={"language": "es"}), folder / "r4")
    corners = [plant(f"Warehouse-{x}{y}", x, y) for x in (0, 9) for y in (0, 5)]
    case = day(*corners, *(customer(site.id, site.x, 2 + site.y / 5) for site in corners))
    render(case, plan_of(case, *(tour(case, site.id, site.id) for site in corners)), folder / "r5")
    products = (*stock_days.PRODUCTS[:-1], replace(stock_days.PRODUCTS[-1], name="W" * 80))
    case, plan = stock_day_ahead(products, report={"language": "es"})
    case = replace(case, stocks=tuple(replace(stock, full=10**6, empties=10**6) for stock in case.stocks))
    render(case, plan, folder / "r6", previous=edited(plan, replenishments=(), short_lines=()))
    case, plan = roster_day(names={"ana": "Álvaro " + "W" * 70, "bo": MARKUP}, report={"language": "es"})
    render(case, plan, folder / "r7", previous=roster_day("cy", "bo")[1])
    render(*synthetic_day(300), folder / "city")
    (folder / "front.html").write_text(
        front_page(report={"language": "es", "currency": "ARS", "company": MARKUP}), "utf-8"
    )
    return folder


def is_status(url):
    """Sheets that were never published have none."""
    return url.startswith("file:") and url.partition("?")[0].endswith("/status.js")


@contextmanager
def tab(browser, width, **options):
    """A page that must cause no console error and no request but for our files."""
    with browser.new_context(viewport={"width": width, "height": 800}, **options) as context:
        page, faults = context.new_page(), []
        page.on("console", lambda message: is_status(message.location["url"]) or faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("request", lambda sent: sent.is_navigation_request() or is_status(sent.url) or faults.append(sent.url))
        yield page
        assert faults == []


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_no_page_scrolls_sideways_or_clips_a_label(browser, folder, width):
    files = [*folder.glob("r?/*.html"), folder / "city/index.html", folder / "front.html"]
    assert len(files) == 42
    with tab(browser, width) as page:
        for file in files:
            page.goto(file.as_uri())
            page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
            assert page.evaluate("document.documentElement.scrollWidth") <= width, file
            assert page.evaluate("[...document.querySelectorAll('.sheet')].every(s => s.scrollWidth <= s.clientWidth)")
            assert page.evaluate(CLIPPED_LABELS) == [], file


def test_the_phone_number_stands_apart_from_the_next_link(browser, folder):
    with tab(browser, DESKTOP) as page:
        page.goto((folder / "r1/drivers.html").as_uri())
        assert page.locator(".call").first.evaluate("call => parseFloat(getComputedStyle(call).marginRight)") >= 5


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_the_search_says_when_a_customer_is_served(browser, folder, width):
    with tab(browser, width) as page:
        page.goto((folder / "r1/index.html").as_uri())
        for query, answer in {
            "NANDU cafe": "06:30 P-1, stop 1",
            "mill lane": "Café Ñandú",
            "closed": "No order today",
            "<img": "Not served",
        }.items():
            page.fill("#search", query)
            expect(page.locator("#found li")).to_contain_text([answer])
            expect(page.locator("#found li")).to_have_count(1)
        page.fill("#search", "d")
        expect(page.locator("#found li").first).to_contain_text("Dock Inn")
        page.fill("#search", "nobody")
        expect(page.get_by_text("No customer matches.")).to_be_visible()
        page.fill("#search", "bar two")
        page.click("#found a")
        expect(page.locator("#pins .sought")).to_have_text("2")


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_choosing_a_tour_highlights_it(browser, folder, width):
    with tab(browser, width) as page:
        page.goto((folder / "city/index.html").as_uri())
        whole = page.get_attribute("#map", "viewBox")
        page.locator("a.row", has_text="S3-2").click()
        expect(page.locator(".route.chosen > title")).to_have_text("S3-2")
        expect(page.locator("#pins text")).to_have_text(["1", "2", "3", "4"])
        expect(page.locator(".route:not(.chosen)").first).to_have_css("opacity", "0.15")
        expect(page.locator("#map")).to_be_in_viewport()
        assert page.get_attribute("#map", "viewBox") != whole
        page.get_by_text("Show all").click()
        assert page.get_attribute("#map", "viewBox") == whole
        page.locator(".site[data-site=S1] path").click()
        expect(page.locator(".route.chosen")).to_have_count(13)
        page.locator("a.row", has_text="S4-3").click()
        page.get_by_text("Open the sheet").click()
        expect(page.get_by_role("heading", name="S4-3", exact=True)).to_be_in_viewport()
        expect(page.locator(".tour:visible")).to_have_count(1)


def test_a_trucks_line_leads_to_each_of_its_tours_and_they_to_each_other(browser, folder):
    with tab(browser, PHONE) as page:
        page.goto((folder / "r3/index.html").as_uri())
        page.locator(".row.shift", has_text="P-T1").locator("a").last.click()
        expect(page.locator(".route.chosen > title")).to_have_text("P-3")
        page.get_by_text("Abrir la hoja").click()
        expect(page.locator(".tour:visible h1")).to_have_text(["P-3"])  # while it loads, others show too
        page.locator(".tour:visible .outline").get_by_role("link", name="P-1").click()
        expect(page.locator(".tour:visible h1")).to_have_text("P-1")


def test_a_driver_finds_their_pages_by_name(browser, folder):
    with tab(browser, PHONE) as page:
        page.goto((folder / "r7/drivers.html").as_uri())
        page.fill("#search", "nobody")
        expect(page.locator(".chooser")).to_have_text("Busque su nombre Nadie coincide.", use_inner_text=True)
        page.fill("#search", "alvaro")
        expect(page.locator(".chooser p:visible")).to_have_count(1)
        page.locator(".chooser a:visible").last.click()
        expect(page.locator(".tour:visible h1")).to_have_text("P-2")
        page.goto((folder / "r7/index.html").as_uri())
        page.fill("#search", "001 kx")
        page.locator("#found").get_by_text("P-3").click()
        expect(page.locator(".tour:visible .driver")).to_contain_text(MARKUP)


def test_everything_can_be_found_without_javascript(browser, folder):
    with tab(browser, PHONE, java_script_enabled=False) as page:
        page.goto((folder / "index.html").as_uri())
        page.wait_for_url("**/r1/index.html")
        expect(page.locator("#map")).to_be_visible()
        expect(page.locator("#search")).to_be_hidden()
        page.get_by_text("All customers").click()
        page.get_by_text("D-2, stop 1").click()
        expect(page.get_by_role("heading", name="D-2")).to_be_in_viewport()


@pytest.mark.parametrize(
    ("clock", "today", "heading", "coming"),
    [
        ("2026-12-22T23:00Z", "22 de diciembre", "Mañana", "23 de diciembre"),
        ("2026-12-23T02:00Z", "22 de diciembre", "Mañana", "23 de diciembre"),  # still the evening in Santa Fe
        ("2026-12-23T12:00Z", "23 de diciembre", "Próximo día", "28 de diciembre"),
        ("2026-12-29T12:00Z", "No hay ningún plan", "Mañana", "No hay ningún plan"),
    ],
)
def test_the_front_page_follows_the_readers_clock(browser, folder, clock, today, heading, coming):
    with tab(browser, PHONE) as page:
        page.clock.set_fixed_time(clock)
        page.goto((folder / "front.html").as_uri())
        assert today in page.inner_text("#today")
        assert page.inner_text("#next").startswith(heading) and coming in page.inner_text("#next")
        assert page.locator(".pair [data-date]:visible, .unplanned:visible").count() == 2
