from dataclasses import replace

import pytest

from fwdrev import solve
from fwdrev.dispatch import render
from fwdrev.model import Line, Product
from fwdrev.model.bill import Bill
from tests.builders import customer, day, plant, stock
from tests.dispatch.days import assert_in_order, csv_rows, page_text, pdf_pages, town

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
