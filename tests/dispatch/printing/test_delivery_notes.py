import re
from dataclasses import replace

import pytest

from fwdrev import solve
from fwdrev.dispatch import changes_summary, render
from fwdrev.model import Line, Product
from fwdrev.model.bill import Bill
from fwdrev.model.billing import with_bills
from tests.builders import customer, day, edited, plan_of, plant, stock, tour, trucks
from tests.dispatch.days import assert_in_order, csv_rows, page_text, pdf_pages, town
from tests.product_days import laden, ordering, product_day

MARKUP = "=<b>1</b>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """a is short of stout, and b takes two trucks."""
    case = day(
        plant(),
        stock("P", 900, product="pils"),
        stock("P", 2, product="stout"),
        replace(
            customer("a", 1, 0, 15, 4), lines=(Line("pils", 10, 4), Line("stout", 5, 0)), bill=Bill((MARKUP,), 90.5)
        ),
        replace(customer("b", 2, 0, 400), lines=(Line("pils", 400, 0),), bill=Bill(("B1", "B2"), 1234.5)),
        stock={"by_product": True},
        report={"delivery_notes": True, "currency": "£"},
    )
    case = replace(case, products=(Product(id="pils"), Product(id="stout")))
    render(case, solve(case, time_limit_s=2), folder := tmp_path_factory.mktemp("notes"))
    return folder


def notes(folder):
    stops, pages = csv_rows(folder / "stops.csv"), pdf_pages(folder / "delivery_notes.pdf")
    return [(stop, " ".join(page.split())) for stop, page in zip(stops, pages, strict=True)]


def test_a_page_for_each_stop_in_the_order_of_the_tours(folder):
    assert len(notes(folder)) == 3
    for stop, page in notes(folder):
        assert f"{stop['tour']}, stop {stop['stop']} of" in page and "Signature" in page


def test_a_short_line_flags_the_amount_and_leaves_it_whole(folder):
    ((stop, page),) = [(stop, page) for stop, page in notes(folder) if stop["customer"] == "a"]
    assert_in_order(page, MARKUP, "pils 10", "stout", "3 short", "pils 4", "£90.50", "nothing has been taken off")
    assert (stop["order_ids"], stop["amount_due"], stop["amount_in_doubt"]) == ("'" + MARKUP, "90.5", "True")
    assert page_text(folder / "drivers.html").count("ask the office") == 1


def test_a_split_order_shows_its_amount_once(folder):
    for name in ("drivers.html", "delivery_notes.html"):
        text = page_text(folder / name)
        assert (text.count("£1,234.50"), text.count("Nothing to pay on this visit"), text.count("B2")) == (1, 1, 2)
        assert MARKUP not in (folder / name).read_text("utf-8")


def test_there_are_none_without_the_setting(tmp_path):
    render(*town(), tmp_path)
    assert not list(tmp_path.glob("delivery*"))
    assert "delivery_notes" not in (tmp_path / "index.html").read_text("utf-8")


def billed_town(**bills):
    case, plan = town(report={"delivery_notes": True})
    case = replace(case, customers=tuple(replace(own, bill=bills.get(own.id, Bill())) for own in case.customers))
    return case, with_bills(case, plan)


def test_an_amount_that_is_not_known_is_flagged_wherever_it_would_stand(tmp_path):
    render(*billed_town(a=Bill(is_unknown=True), b=Bill((), 7.5)), tmp_path)
    for name in ("drivers.html", "delivery_notes.html", "settlement.html"):
        assert_in_order(page_text(tmp_path / name).lower(), "not known", "ask the office")
    stops = [(stop["amount_due"], stop["amount_in_doubt"]) for stop in csv_rows(tmp_path / "stops.csv")]
    assert stops[:3] == [("", "True"), ("7.5", "False"), ("", "False")]


@pytest.mark.parametrize("now_min", [None, 110])
def test_a_new_amount_reprints_its_note_and_its_settlement(tmp_path, now_min):
    (before, first), (case, plan) = billed_town(d=Bill((), 7)), billed_town(d=Bill((), 8))
    plan = edited(plan, revision=2, now_min=now_min)
    render(case, plan, tmp_path, previous=first, previous_case=before)
    text = page_text(tmp_path / "changes.html")
    assert_in_order(text, "delivery_notes.pdf, page 4", "settlement.pdf, page 3", "All other sheets")
    assert (text.count("delivery_notes.pdf"), text.count("settlement.pdf")) == (1, 1)
    assert "delivery_notes.pdf, settlement.pdf" in changes_summary(case, first, plan, previous_case=before)
    assert_in_order(page_text(tmp_path / "index.html"), "Files", "delivery_notes.pdf", "settlement.pdf")


def test_visits_are_numbered_as_they_happen(tmp_path):
    case = day(customer("a", 1, 0, 200), report={"delivery_notes": True})
    early, late = tour(case, "P", ("a", 50, 0)), tour(case, "P", ("a", 50, 0), depart_min=99)
    tours = (edited(own, stops=(edited(own.stops[0], part=k, parts=4),)) for own, k in ((early, 3), (late, 2)))
    render(case, plan_of(case, *tours), tmp_path)
    for name in ("drivers.html", "delivery_notes.html"):
        assert_in_order(page_text(tmp_path / name), "Visit 1 of 2", "Visit 2 of 2")


def test_every_page_of_a_settlement_names_its_truck(tmp_path):
    shops = [replace(customer(f"c{k}", 1, 0, 1), bill=Bill((), 1)) for k in range(60)]
    case = day(*shops, report={"delivery_notes": True})
    plan = plan_of(case, tour(case, "P", *(own.id for own in shops[1:])), tour(case, "P", "c0", depart_min=9))
    render(case, with_bills(case, plan), tmp_path)
    *long, short = pdf_pages(tmp_path / "settlement.pdf")
    assert len(long) > 1 and all("Tour P-1" in page for page in long)
    assert_in_order(short, "Tour P-2", "Page 1 of 1")


def test_a_settlement_has_one_row_a_product_and_no_empties_of_what_never_comes_back(tmp_path):
    render(*product_day(report={"delivery_notes": True}), tmp_path)
    first = pdf_pages(tmp_path / "settlement.pdf")[0]
    assert re.findall(r"(Lager crate|Can tray)([ \d]*) ", first) == [("Lager crate", " 14 14 26"), ("Can tray", " 6 6")]


def test_every_page_of_a_long_note_names_its_customer(tmp_path):
    shop = ordering("a", 1, 0, {f"p{k}": (1, 1) for k in range(20)}, name="Anchor")
    case = day(plant("P", lat=-31.6, lon=-60.7), shop, trucks(), report={"delivery_notes": True})
    render(case, plan_of(case, laden(case, "P", "a")), tmp_path)
    assert ["Anchor" in page for page in pdf_pages(tmp_path / "delivery_notes.pdf")] == [True, True]
