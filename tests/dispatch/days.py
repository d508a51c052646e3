"""Days to render, and ways to read the result back."""

import csv
import html
import re

from pypdf import PdfReader

from tests.builders import customer, day, depot, plan_of, plant, stock, tour, trip


def shop(id, north, east, deliver=10, collect=0, **fields):
    return customer(id, deliver=deliver, collect=collect, lat=-31.6 + north / 100, lon=-60.7 + east / 100, **fields)


def town(**settings):
    """A plant and a depot on the globe. D-1 leaves with the opening stock; D-2 needs the replenishment."""
    case = day(
        plant("P", lat=-31.6, lon=-60.7, name="Brewery"),
        depot("D", lat=-31.6, lon=-60.6, name="East depot"),
        shop("a", 1, 0, 60, 20, name="Café Ñandú", address="Mill Lane 4", phone="+54 342 555-0101", window=(30, 90)),
        shop("b", 2, 1, 40, 70, name="Bar Two", notes="Ring twice"),
        shop("c", 1, 10, 50, 5, name="Corner Shop"),
        shop("d", -1, 11, 80, 0, name="Dock Inn"),
        shop("idle", 3, 3, 0, 0, name="Closed Today"),
        stock("P", 2000, 100, produced=500),
        stock("D", 60, 1200),
        **settings,
    )
    tours = tour(case, "P", "a", "b"), tour(case, "D", "c"), tour(case, "D", "d", depart_min=100)
    return case, plan_of(case, *tours, replenishments=[trip(case, "P", "D")], recoveries=[trip(case, "D", "P")])


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def page_text(path):
    markup = re.sub(r"(?s)<(style|script).*?</\1>", "", path.read_text("utf-8"))
    markup = re.sub(r"</?(b|bdi|a)\b[^>]*>", "", markup)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def assert_in_order(text, *phrases):
    for phrase in phrases:
        assert phrase in text
        text = text.partition(phrase)[2]


def csv_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
