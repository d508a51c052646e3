import re
from urllib.parse import parse_qs, urlsplit

import pytest
import segno
from pypdf import PdfReader

from fwdrev.dispatch import render
from fwdrev.dispatch.drawings.sketch import route_sketch
from fwdrev.dispatch.sheets.day import Day
from fwdrev.dispatch.sheets.navigation import route_links
from tests.builders import customer, day, depot, edited, plan_of, plant, stock, tour, trip, trucks
from tests.dispatch.days import page_text, pdf_pages, shop, town

HOME = plant(lat=-31.6, lon=-60.7)


def shops_in_a_row(count, **settings):
    shops = [
        shop(f"s{k}", k / 10, k % 3, 5, name=f"Shop {k}x", address=f"Road {k}", phone="555-0100") for k in range(count)
    ]
    return day(HOME, *shops, **settings), [each.id for each in shops]


def test_a_page_per_tour_with_all_that_the_driver_needs(tmp_path):
    case, plan = town(report={"company": "Acme Ales", "unit": "crate"})
    render(case, edited(plan, revision=3), tmp_path)
    pages = pdf_pages(tmp_path / "drivers.pdf")
    assert len(pages) == 3
    assert all("Revision 3 · Page 1 of 1" in page for page in pages)
    heading = ["Acme Ales", "P-1", "Tuesday 22 December 2026", "Brewery", "06:00", "100 crates"]
    stops = ["Café Ñandú", "Mill Lane 4", "+54 342 555-0101", "06:30–07:30", "arrive 06:03", "Ring twice"]
    assert [text for text in heading + stops if text not in pages[0]] == []


def test_load_on_board_follows_each_stop():
    sheet = Day(*town()).tour_by_id["P-1"]
    assert [(line.full_after, line.empties_after) for line in sheet.lines] == [(40, 20), (0, 90)]


def test_only_tours_that_the_opening_stock_does_not_cover_wait(tmp_path):
    orders = [customer(name, 21, deliver=units) for name, units in {"a": 50, "b": 50, "c": 1, "d": 0}.items()]
    case = day(plant(), depot(), stock("D", 100), *orders)
    departures = {"c": 95, "a": 0, "b": 90, "d": 120}
    tours = [tour(case, "D", name, depart_min=minute, id=f"to-{name}") for name, minute in departures.items()]
    render(case, plan_of(case, *tours, replenishments=[trip(case, "P", "D")]), tmp_path)
    waiting = [page for page in pdf_pages(tmp_path / "drivers.pdf") if "Wait for the replenishment" in page]
    assert [re.search("to-.", page)[0] for page in waiting] == ["to-c"]


def test_a_long_tour_repeats_its_header_and_numbers_its_own_pages(tmp_path):
    case, ids = shops_in_a_row(44)
    routes = [ids[:1], ids[1:2], ids[2:42], ids[42:43], ids[43:]]
    render(case, plan_of(case, *(tour(case, "P", *route) for route in routes)), tmp_path)
    pages = pdf_pages(tmp_path / "drivers.pdf")
    short, long = pages[:2] + pages[-2:], pages[2:-2]
    assert all("Page 1 of 1" in page for page in short)
    assert len(long) > 2
    for number, page in enumerate(long, 1):
        assert all(text in page for text in ("P-3", "200 units", f"Revision 1 · Page {number} of {len(long)}"))
    assert re.findall(r"Shop (\d+)x", " ".join(pages)) == [str(k) for k in range(44)]


@pytest.mark.parametrize(("paper", "size"), [("A4", (595, 842)), ("Letter", (612, 792))])
def test_tours_of_up_to_fifteen_stops_with_addresses_fit_one_page(tmp_path, paper, size):
    case, ids = shops_in_a_row(15, report={"paper": paper})
    counts = 1, 5, 7, 8, 9, 12, 15
    render(case, plan_of(case, *(tour(case, "P", *ids[:count]) for count in counts)), tmp_path)
    pages = PdfReader(tmp_path / "drivers.pdf").pages
    assert [(round(page.mediabox.width), round(page.mediabox.height)) for page in pages] == [size] * len(counts)


def test_a_sheet_that_is_longer_than_estimated_is_tightened_until_it_fits(tmp_path):
    """Capitals are far wider than the letters that the estimate counts."""
    shops = [shop(f"s{k}", k, 1, name="WWW " * 6, address="MMMM " * 8) for k in range(12)]
    case = day(HOME, *shops)
    render(case, plan_of(case, tour(case, "P", *case.customer_by_id)), tmp_path)
    [page] = pdf_pages(tmp_path / "drivers.pdf")
    assert "Map: stops 9–12" in page


def test_no_page_holds_only_codes(tmp_path):
    case, ids = shops_in_a_row(60)
    render(case, plan_of(case, tour(case, "P", *ids)), tmp_path)
    pages = pdf_pages(tmp_path / "drivers.pdf")
    assert " ".join(pages).count("Map: stops") == 15
    assert all("Shop" in page for page in pages if "Map: stops" in page)


def test_truck_type_and_parts_of_a_split_order(tmp_path):
    case = day(customer("big", deliver=150), trucks(type="Sprinter", capacity=100))
    loads = [tour(case, "P", ("big", units, 0), vehicle_type="Sprinter") for units in (100, 50)]
    parts = [edited(load, stops=(edited(load.stops[0], part=k, parts=2),)) for k, load in enumerate(loads, 1)]
    render(case, plan_of(case, *parts), tmp_path)
    text = page_text(tmp_path / "drivers.html")
    assert all(words in text for words in ("Sprinter, holds 100", "Visit 1 of 2", "Visit 2 of 2"))


def test_route_links_pass_every_stop_in_order_within_the_waypoint_limit():
    case, ids = shops_in_a_row(10)
    links = route_links(Day(case, plan_of(case, tour(case, "P", *ids))).tours[0])
    queries = [parse_qs(urlsplit(link.url).query) for link in links]
    legs = [query["waypoints"][0].split("|") + query["destination"] for query in queries]
    assert [len(leg) for leg in legs] == [4, 4, 2]
    assert [point for leg in legs for point in leg] == [f"{each.lat:.5f},{each.lon:.5f}" for each in case.customers]
    assert [(link.first, link.last) for link in links] == [(1, 4), (5, 8), (9, 10)]


def test_the_qr_drawing_is_the_code_of_its_link():
    link = route_links(Day(*town()).tours[0])[0]
    drawn = set()
    for x, y, strokes in re.findall(r"M(\d+) (\d+)\.5([^M]*)", link.qr_path):
        x = int(x)
        for pen, length in re.findall(r"([hm])(\d+)", strokes):
            drawn |= {(x + step, int(y)) for step in range(int(length)) if pen == "h"}
            x += int(length)
    rows = list(segno.make_qr(link.url, error="L", mask=2).matrix_iter(border=4))
    assert link.qr_size == len(rows)
    assert drawn == {(x, y) for y, row in enumerate(rows) for x, dark in enumerate(row) if dark}


def test_the_pdf_links_to_each_stop(tmp_path):
    render(*town(), tmp_path)
    links = {note.get_object()["/A"]["/URI"] for note in PdfReader(tmp_path / "drivers.pdf").pages[0]["/Annots"]}
    directions = "https://www.google.com/maps/dir/?api=1&travelmode=driving&destination="
    assert {f"{directions}-31.59000%2C-60.70000", f"{directions}-31.58000%2C-60.69000", "tel:+543425550101"} <= links


def test_pins_of_stops_at_one_address_do_not_cover_each_other():
    case = day(*(customer(f"c{k}", 3, 3) for k in range(12)))
    sheet = Day(case, plan_of(case, tour(case, "P", *case.customer_by_id))).tours[0]
    labels = [pin.label for pin in route_sketch(sheet, 1, (104, 60)).pins]
    assert min(abs(a - b) for k, a in enumerate(labels) for b in labels[:k]) >= 19


def test_a_distant_site_does_not_shrink_the_stops_to_a_heap():
    case = day(*(customer(f"c{k}", 40 + k % 7, 30 + k // 7) for k in range(28)))
    sheet = Day(case, plan_of(case, tour(case, "P", *case.customer_by_id))).tours[0]
    sketch = route_sketch(sheet, 1, (186, 130))
    assert all(pin.label == pytest.approx(pin.place) for pin in sketch.pins)
    assert 0 < sketch.site.real < sketch.width / 2 and sketch.height / 2 < sketch.site.imag < sketch.height
    assert sketch.site_km == pytest.approx(abs(43 + 31.5j))


def test_the_sketch_has_north_up_and_crosses_the_date_line():
    case = day(plant(lat=-16.8, lon=179.99), customer("a", lat=-16.79, lon=-179.99))
    sketch = route_sketch(Day(case, plan_of(case, tour(case, "P", "a"))).tours[0], 1, (104, 60))
    step = sketch.pins[0].place - sketch.site
    assert step.real > 0 > step.imag
    assert abs(step) / sketch.scale.length * sketch.scale.km == pytest.approx(2.4, abs=0.05)
