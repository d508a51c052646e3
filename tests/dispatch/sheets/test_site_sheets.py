import datetime as dt
import random
from dataclasses import replace
from itertools import pairwise

from fwdrev.dispatch import render
from fwdrev.dispatch.sheets.day import Day
from fwdrev.dispatch.sheets.roster import roster
from fwdrev.dispatch.sheets.site_sheet import site_sheets
from fwdrev.model import Customer, Shortfall, Tour
from tests.builders import customer, day, depot, plan_of, plant, stock, tour, unserved
from tests.dispatch.days import page_text, pdf_pages, town


def run(depart_min, return_min, vehicle_type=None):
    times = {"depart_min": depart_min, "return_min": return_min}
    return Tour(id=f"t{depart_min}", site="P", vehicle_type=vehicle_type, km=1, cost=1, stops=(), **times)


def test_the_stock_account_is_printed_and_adds_up(tmp_path):
    case, plan = town()
    counted, carried = case.stocks
    case = replace(case, stocks=(counted, replace(carried, full_carried_from=dt.date(2026, 12, 21))))
    render(case, plan, tmp_path)
    assert (
        "Opening 60 carried from 21 Dec 1,200 counted Replenishments in +1,200 Collected on tours +5"
        " Loaded on tours −130 Recoveries out −1,200 Closing 1,130 5"
    ) in page_text(tmp_path / "site-D.html")
    assert (
        "Opening 2,000 counted 100 counted Produced +500 Collected on tours +90 Recoveries in +1,200"
        " Replenishments out −1,200 Loaded on tours −100 Closing 1,200 1,390"
    ) in page_text(tmp_path / "site-P.html")


def test_the_running_stock_ends_at_the_closing_stock():
    for sheet in site_sheets(Day(*town()), []):
        *_, (_, full, empties) = sheet.ledger
        assert (full, empties) == (sheet.account.closing_full, sheet.account.closing_empties)


def test_the_pdf_tells_the_day_in_order_and_loads_the_last_stop_first(tmp_path):
    render(*town(), tmp_path)
    for site, phrases in {
        "D": ["D-1 leaves", "by 07:30 Replenishment arrives from Brewery", "D-2 leaves", "after 12:00 Recovery"],
        "P": ["06:00 Replenishment leaves for East depot", "Loading list", "2. Bar Two", "1. Café Ñandú"],
    }.items():
        pages = pdf_pages(tmp_path / f"site-{site}.pdf")
        positions = [" ".join(pages).index(phrase) for phrase in phrases]
        assert positions == sorted(positions)
        assert all(f"Revision 1 · Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))


def test_exceptions_come_first_on_the_sheet_of_the_site_concerned(tmp_path):
    customers = customer("near-D", 19), customer("blames-P", 19), Customer(id="nowhere", deliver=3), customer("half")
    case = day(plant(), depot(), *customers, stock("D", required=7))
    missed = [unserved(case, "near-D"), unserved(case, "blames-P", figures={"site": "P"}), unserved(case, "nowhere")]
    missed.append(unserved(case, "half", deliver=4))
    short = [Shortfall(site="D", quantity=7)]
    plan = plan_of(case, tour(case, "P", ("half", 6, 0)), unserved=missed, shortfalls=short, notes=["Mind this."])
    render(case, plan, tmp_path)
    at_plant, at_depot = (page_text(tmp_path / f"site-{site}.html").split("The day ")[1] for site in "PD")
    assert "near-D is not served: 10 units. Too little stock." in at_depot
    assert "D closes 7 empties short." in at_depot
    assert "blames-P" in at_plant
    assert "half is served only in part; left over: 4 units." in at_plant
    assert "near-D" not in at_plant
    assert "blames-P" not in at_depot
    assert "nowhere" not in at_plant + at_depot
    assert all("Note: Mind this." in text for text in (at_plant, at_depot, page_text(tmp_path / "index.html")))
    assert all(
        "nowhere is not served" in page_text(tmp_path / f"{page}.html") for page in ("site-P", "site-D", "index")
    )


def test_a_truck_goes_out_again_once_it_is_reloaded():
    tours = [run(0, 60), run(80, 100), run(119, 150), run(200, 250, "van")]
    assert [[each.id for each in truck] for truck in roster(tours, 20)] == [["t0", "t80"], ["t119"], ["t200"]]


def test_the_roster_needs_no_more_trucks_than_are_ever_busy_at_once():
    rng = random.Random(1)
    for _ in range(100):
        tours = [run(start, start + rng.randint(1, 90)) for start in rng.sample(range(300), 12)]
        trucks = roster(tours, 15)
        busy = [sum(t.depart_min <= at.depart_min < t.return_min + 15 for t in tours) for at in tours]
        assert len(trucks) == max(busy)
        assert sorted(each.id for truck in trucks for each in truck) == sorted(each.id for each in tours)
        assert all(a.return_min + 15 <= b.depart_min for truck in trucks for a, b in pairwise(truck))


def test_the_reload_time_is_a_setting(tmp_path):
    for reload_min, needed in (10, "1 truck and 1 driver"), (90, "2 trucks and 2 drivers"):
        render(*town(report={"reload_min": reload_min}), tmp_path)
        assert f"need {needed}, with {reload_min} min to reload" in page_text(tmp_path / "site-D.html")
