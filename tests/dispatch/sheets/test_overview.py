import pytest

from fwdrev.dispatch import render, render_day_index
from fwdrev.dispatch.drawings.day_map import day_map
from fwdrev.dispatch.drawings.time_axis import time_axis
from fwdrev.dispatch.sheets.day import Day
from fwdrev.dispatch.sheets.overview import cost_split
from fwdrev.dispatch.sheets.quality import quality_sentence
from fwdrev.dispatch.wording import Words
from fwdrev.model import Customer, Settings, Site
from tests.builders import customer, day, depot, edited, plan_of, plant, roads, tour, trip, trucks, unserved
from tests.dispatch.days import csv_rows, page_text, pdf_pages, town

PARTIAL = {"status": "partial", "stopped_by": "proof"}


@pytest.mark.parametrize(
    ("fields", "sentence"),
    [
        ({"status": "optimal", "lower_bound": 100}, "No cheaper plan exists."),
        ({"lower_bound": 80}, "At most 25.0% above the cheapest possible."),
        ({"lower_bound": 2.34}, "how near this is to the cheapest plan; a longer time limit may show it."),
        ({"lower_bound": 99.59}, "At most 0.5% above the cheapest possible."),
        ({"lower_bound": 100}, "At most 0.1% above the cheapest possible."),
        ({"lower_bound": None}, "Every order is served. Whether a cheaper plan exists is not known."),
        ({"lower_bound": None, "stopped_by": "proof"}, "and the price of moving a customer."),
        ({"lower_bound": 0}, "Every order is served. Whether a cheaper plan exists is not known."),
        (PARTIAL | {"lower_bound": 100}, "No plan does more, and none does as much for less."),
        (PARTIAL | {"lower_bound": 90}, "No plan does more."),
        (PARTIAL | {"method": "paper"}, "could do more, or cost less, is not known."),
        ({"status": "partial", "lower_bound": 100}, "could do more, or cost less, is not known."),
        ({"status": "optimal", "now_min": 45}, "No cheaper plan exists, given that nothing can leave before 06:45."),
    ],
)
def test_plan_quality_claims_only_what_was_proven(fields, sentence):
    plan = edited(town()[1], cost=100, **fields)
    assert quality_sentence(plan, Words(Settings())).endswith(sentence)


def test_the_bound_of_a_rerun_holds_only_with_its_frozen_trucks():
    _, plan = town()
    plan = edited(plan, status="optimal", tours=(edited(plan.tours[0], frozen=True),))
    expected = "No cheaper plan exists, given the trucks that have left or were locked."
    assert quality_sentence(plan, Words(Settings())) == expected


def test_cost_split_and_fill_use_each_truck_type(tmp_path):
    fleet = trucks(type="van", capacity=20, fixed_cost=7, cost_per_km=2), trucks(type="lorry", capacity=80)
    case = day(
        plant(), depot(), customer("a", 1, collect=15), customer("b", 3, deliver=40), *fleet, report={"currency": "ARS"}
    )
    tours = tour(case, "P", "a", vehicle_type="van"), tour(case, "P", "b", vehicle_type="lorry")
    render(case, plan_of(case, *tours, replenishments=[trip(case, "P", "D")]), tmp_path)
    text = page_text(tmp_path / "index.html")
    assert "Cost of the day ARS 496.00" in text
    assert "Fixed, per tour ARS 57.00 Distance ARS 64.00 Trunk trips ARS 375.00" in text
    assert "Distance 8 km Truck fill 55 %" in text


def test_the_parts_of_the_cost_add_up_to_the_cent():
    case = day(plant(), depot(), customer("a"), vehicle={"fixed_cost": 1.004})
    plan = plan_of(case, tour(case, "P", "a", cost=2.008), replenishments=[trip(case, "P", "D", cost=1.004)])
    assert sum(round(100 * part) for part in cost_split(Day(case, plan)).values()) == 301


def test_a_mislocated_customer_does_not_shrink_the_map():
    case = day(customer("a", 1, 1), customer("lost", 9000, 0), customer("inside", 0.5, 0.5))
    plan = plan_of(case, tour(case, "P", "a"), unserved=[unserved(case, "lost"), unserved(case, "inside")])
    drawn = day_map(Day(case, plan))
    assert (len(drawn.unserved), drawn.left_out) == (1, 1)
    assert drawn.scale.km < 1


@pytest.mark.parametrize(("start", "horizon_min", "first_tick"), [("05:40", 360, "06:00"), ("06:00", 1e9, "06:00")])
def test_the_time_axis_shows_round_times_and_is_filled_by_the_tours(start, horizon_min, first_tick):
    case = day(customer("a"), day={"start": start, "horizon_min": horizon_min})
    axis = time_axis(case, plan_of(case, tour(case, "P", "a", return_min=300)))
    assert case.settings.day.clock(axis.ticks[0]) == first_tick
    assert 80 <= axis.percent(300) <= 100


def test_a_day_without_coordinates_has_sheets_but_no_map(tmp_path):
    case = day(Site(id="P", kind="plant"), Customer(id="a", deliver=5), roads=roads({("P", "a"): 2}))
    render(case, plan_of(case, tour(case, "P", "a")), tmp_path)
    assert "There is no map" in page_text(tmp_path / "index.html")
    assert "5 units" in pdf_pages(tmp_path / "drivers.pdf")[0]
    assert not (tmp_path / "plan.geojson").exists()


def test_a_stop_known_only_by_road_distances_is_named_as_missing_from_the_drawings(tmp_path):
    case = day(customer("a"), Customer(id="b", deliver=5), roads=roads({("a", "b"): 2, ("b", "P"): 2}))
    render(case, plan_of(case, tour(case, "P", "a", "b")), tmp_path)
    assert "for lack of coordinates: 2." in page_text(tmp_path / "drivers.html")
    assert "1 place is not on the map." in page_text(tmp_path / "index.html")


def test_an_empty_day_has_every_file(tmp_path):
    case = day()
    render(case, plan_of(case, status="optimal"), tmp_path)
    sheets = {"index.html", "drivers.html", "drivers.pdf", "site-P.html", "site-P.pdf", "settlement.html"}
    exports = {"stops.csv", "stops.parquet", "plan.xlsx", "actuals.csv", "actuals.xlsx"}
    assert {file.name for file in tmp_path.iterdir()} == sheets | exports
    assert "No tours today." in pdf_pages(tmp_path / "drivers.pdf")[0]
    assert csv_rows(tmp_path / "stops.csv") == []


def test_the_day_index_leads_to_the_newest_revision():
    page = render_day_index(day(), 12)
    assert 'content="0; url=r12/index.html"' in page
    assert 'href="r12/index.html"' in page
