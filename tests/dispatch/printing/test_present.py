"""A reader's way through a folder of plans whose days have changed, in a real browser and from disk."""

import datetime as dt
import re
import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fwdrev.closing import closing_of
from fwdrev.dispatch import render
from fwdrev.ingest.reading.actuals import Report
from fwdrev.ledger import backlog_before, open_archive
from fwdrev.model import Settings
from fwdrev.whatif import Comparison, Figures, Source, as_html, build_variants, parse_closures
from tests.builders import DATE, customer, day, depot, edited, plan_of, plant, tour, trucks, unserved
from tests.dispatch.days import pdf_pages
from tests.dispatch.printing.test_browser import MARKUP, PHONE, browser, tab  # noqa: F401
from tests.ledger.publishing import publish, simple_day
from tests.product_days import product_day

NEXT = DATE + dt.timedelta(days=1)
FITS = f"document.documentElement.scrollWidth <= {PHONE}"


@pytest.fixture
def page(browser):  # noqa: F811
    with tab(browser, PHONE) as page:
        yield page


def publish_sheets(out, case, plan):
    with open_archive(out) as archive, archive.draft() as draft:
        plan = edited(plan, revision=archive.next_revision(case.date))
        render(case, plan, draft)
        archive.publish(draft, case, plan, "plan")
    return plan


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """DATE has two revisions, and is closed after NEXT was planned: Anchor got less, and Crown was shut."""
    out = tmp_path_factory.mktemp("my plans #1")
    case, plan = product_day()
    publish_sheets(out, case, plan)
    plan = publish_sheets(out, case, plan)
    later, later_plan = simple_day(date=NEXT)
    publish_sheets(out, replace(later, backlog=backlog_before(out, NEXT)), later_plan)
    reports = {
        "a": Report(items={"deliver": {"LAG": 4}, "collect": {"LAG": 5}}),
        "c": Report(items={"deliver": {"KEG": 0}, "collect": {}}, note=MARKUP),
    }
    with open_archive(out) as archive:
        archive.close(closing_of(case, plan, reports))
    return out


def rows(scope):
    return [" ".join(text.split()) for text in scope.locator("tbody tr").all_inner_texts()]


def test_every_page_of_a_replaced_revision_says_so_and_leads_on(page, out):
    files = sorted((out / str(DATE) / "r1").glob("*.html"))
    assert len(files) >= 4
    for file in files:
        page.goto(file.as_uri())
        expect(page.locator("#status p")).to_contain_text(["Replaced by revision 2.", "This day is closed."])
        assert page.locator("#status").bounding_box()["y"] == 0
        assert page.get_by_role("link", name="All days").evaluate("link => link.href") == (out / "index.html").as_uri()
    page.get_by_role("link", name="Open revision 2, the newest").click()
    page.wait_for_url("**/r2/index.html")
    expect(page.locator("#status p")).to_have_text([re.compile("^This day is closed")])


def test_a_link_to_a_replaced_tour_shows_both_the_notice_and_the_tour(page, out):
    page.goto((out / str(DATE) / "r1/drivers.html").as_uri())
    page.locator(".chooser a").last.click()
    notice, heading = page.locator("#status").bounding_box(), page.locator(".tour:visible h1").bounding_box()
    assert notice["y"] == 0 and notice["height"] <= heading["y"]


def test_a_day_that_a_late_closing_overtook_says_so(page, out):
    page.goto((out / str(NEXT) / "r1/site-P.html").as_uri())
    expect(page.locator("#status p")).to_have_text([re.compile("^This day is out of date.*plan it again")])


def test_a_page_that_is_left_open_learns_of_a_new_revision(page, tmp_path):
    publish_sheets(tmp_path, *simple_day())
    page.clock.install()
    page.goto((tmp_path / str(DATE) / "r1/index.html").as_uri())
    expect(page.locator("#status p")).to_have_count(0)
    publish(tmp_path, *simple_day(20))
    page.clock.run_for(61_000)
    expect(page.locator("#status")).to_contain_text("Replaced by revision 2.")


def test_a_page_that_is_opened_alone_does_not_pass_for_current(page, out, tmp_path):
    (tmp_path / "mail").mkdir()
    page.goto(shutil.copy(out / str(DATE) / "r1/index.html", tmp_path / "mail/index.html").as_uri())
    expect(page.locator("#status")).to_contain_text("cannot tell whether it still holds")
    expect(page.locator("#status a")).to_have_attribute("href", "../index.html")


def test_the_front_page_on_a_phone_leads_to_what_really_happened(page, out):
    page.goto((out / "index.html").as_uri())
    closed = page.locator(f'.by-day [data-date="{DATE}"]')
    assert "Delivered: 23 of 61 ordered Empties: 36 of 37 planned" in " ".join(closed.inner_text().split())
    closed.get_by_role("link", name="Closed").click()
    page.wait_for_url("**/close.html")
    assert page.evaluate(FITS)
    assert "23 of 61 units ordered; 44 planned" in " ".join(page.inner_text(".figures").split())
    assert rows(page.locator(".owed")) == [
        "Anchor a 6 × Lager crate –",
        "Crown c 5 × Keg 50 l –",
        "Eagle e 1 × Keg 50 l –",
        "Fox f 8 × Can tray 4 × Keg 50 l 1 × Keg 50 l",
    ]
    by_product, notable, others = map(rows, page.locator(".tallies").all())
    assert by_product[1:3] == ["Keg 50 l 12 7 2 3 3", "Lager crate 14 14 8 26 25"]
    assert notable[:6] == [
        *("Anchor a Got less", "Keg 50 l 2 2 2 3 3", "Lager crate 10 10 4 6 5"),
        *(f"Crown c Not served {MARKUP}", "Keg 50 l 5 5 0 – –"),
        "Eagle e On no tour",
    ]
    assert others[0] == "Bell b"


def test_what_ifs_in_spanish_on_a_phone(page, tmp_path):
    shop = customer("b", 2, deliver=96, collect=61)
    case = day(plant(), depot(), customer("a"), shop, trucks("P", capacity=200), trucks("D"))
    case = replace(case, settings=Settings.model_validate({"report": {"language": "es", "currency": "€"}}))
    first, second = (tour(case, "P", name, vehicle_type="van") for name in "ab")
    whole = plan_of(case, first, edited(second, id="P-2"), cost=1234.5, status="feasible", lower_bound=1000, gap=0.19)
    plans = whole, plan_of(case, first, unserved=[unserved(case, "b")])
    sources = [Source(case, None)]
    variants = build_variants(sources, [parse_closures(["D"], sources)])
    file = tmp_path / "compare.html"
    file.write_text(as_html(Comparison(variants, [[Figures.of(case, plan)] for plan in plans])), "utf-8")
    page.goto(file.as_uri())
    expect(page.locator(".notes")).to_contain_text(
        "La fila 2 (D cerrado) deja 1 cliente sin atender (96 unidades y 61 vacíos; existencias)."
    )
    expect(page.locator(".chart p").first).to_have_text("Fila 1: todos abiertos margen 19,00% €1.234,50")
    expect(page.locator("thead")).to_contain_text("filacentroscostocambio")
    assert not re.search(r"\b(the|of|cost|and)\b", page.inner_text("body"))
    assert page.evaluate(FITS)
    edges = page.locator(".chart rect, .chart span").evaluate_all(
        "all => all.map(e => e.getBoundingClientRect().right)"
    )
    assert PHONE / 2 < max(edges) <= PHONE


def printed(page, path, folder):
    page.goto(path.as_uri())
    page.pdf(path=folder / "printed.pdf", prefer_css_page_size=True)
    return pdf_pages(folder / "printed.pdf")


def test_a_printed_settlement_has_a_page_for_each_truck_and_none_for_the_notice(page, out, tmp_path):
    pages = printed(page, out / str(DATE) / "r2" / "settlement.html", tmp_path)
    assert [re.findall(r"Settlement · Tour (\S+)", text) for text in pages] == [["P-1"], ["P-2"], ["D-1"]]
    assert "This day is closed" in pages[0]


def test_the_printed_pages_of_a_close_are_numbered(page, out, tmp_path):
    pages = printed(page, out / str(DATE) / "close.html", tmp_path)
    assert f"Closing 1 · Page {len(pages)} of {len(pages)}" in pages[-1]
