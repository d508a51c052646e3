"""Sheets and exports of days whose trucks reload, rest and are paid."""

from dataclasses import replace

import openpyxl
import pyarrow.parquet as pq
import pytest

from fwdrev.dispatch import changes_summary, render
from fwdrev.dispatch.sheets.day import Day
from fwdrev.dispatch.sheets.overview import cost_split
from fwdrev.model.notes import with_notes
from tests.builders import customer, day, edited, next_tour, plan_of, tour, trucks
from tests.dispatch.days import assert_in_order, page_text, pdf_pages
from tests.truck_days import truck_day

CASE, PLAN = truck_day()
P1, P2, P3 = PLAN.tours


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trucks")
    render(CASE, with_notes(CASE, PLAN), folder)
    return folder


def test_a_trucks_pages_follow_each_other_and_each_shows_the_day(folder):
    first, second, other = pdf_pages(folder / "drivers.pdf")
    whole_day = "Start 06:00 P-1 06:00–07:52 60 units Break 08:40–09:10 at the site, after P-1 P-3 09:20–10:00 70 units"
    assert_in_order(
        first,
        "Back at P",
        "08:20 Reload with 70 units.",
        "08:40 Break until 09:10. At P.",
        "09:20 Leave again, on P-3.",
    )
    assert_in_order(second, "Back at P", "10:00 End of the day.")
    assert "Break" not in other
    assert_in_order(
        page_text(folder / "drivers.html"),
        *("tour 1 of 2 P-1", "Truck: P-T1, van", "End 10:00", "tour 2 of 2 P-3", "Truck: P-T1, van", "End 10:00"),
        *("tour 1 of 1 P-2", "Truck: P-T2, van", "End 07:06"),
    )
    assert all(whole_day in page for page in (first, second))


@pytest.mark.parametrize(
    ("rest", "language", "phrases"),
    [
        ("before_stop", "en", ["06:06", "06:30 Break until 07:00. At Bell Inn, before you serve it.", "07:30 arrive"]),
        ("after_stop", "es", ["07:30 llega", "07:40 Descanso hasta las 08:10. En Bell Inn, antes de seguir.", "08:22"]),
    ],
)
def test_a_break_at_a_stop_stands_where_it_is_taken(tmp_path, rest, language, phrases):
    render(*truck_day(rest, report={"language": language}), tmp_path)
    assert_in_order(page_text(tmp_path / "drivers.html"), *phrases)
    stops = pq.read_table(tmp_path / "stops.parquet").to_pylist()
    assert [row["customer"] for row in stops if row["break_start_min"] is not None] == ["b"]


def test_a_day_of_many_tours_is_outlined_around_each():
    case = day(*(customer(f"c{n}") for n in range(9)), trucks(tours_per_truck=9, rest=(10, 0, 300)))
    tours = [tour(case, "P", "c0", vehicle_type="van", truck="T")]
    for n in range(1, 9):
        tours.append(next_tour(case, tours[-1], f"c{n}", idle_min=10))
    [truck] = Day(case, plan_of(case, *tours, breaks={"T": tours[0].return_min})).truck_sheets["P"]

    def outline(number):
        entries = truck.outline(truck.tours[number - 1])
        return [e.tour.id if e in truck.tours else "break" if e is truck.day.rest else e for e in entries]

    assert outline(1) == ["P-1", "break", "P-2", "P-3", "P-4", "P-5", 4]
    assert outline(4) == [1, "break", 1, "P-3", "P-4", "P-5", "P-6", "P-7", 2]
    assert outline(9) == [1, "break", 3, "P-5", "P-6", "P-7", "P-8", "P-9"]


@pytest.mark.parametrize(("break_start_min", "reload"), [(112, (180, 200)), (170, (150, 170))])
def test_the_timeline_reloads_clear_of_the_break(break_start_min, reload):
    plan = plan_of(CASE, *PLAN.tours, breaks={"P-T1": break_start_min})
    assert list(Day(CASE, plan).truck_sheets["P"][0].reloads) == [reload]


def test_the_site_has_departures_by_time_and_truck(folder):
    text = " ".join(pdf_pages(folder / "site-P.pdf"))
    assert_in_order(
        text,
        "06:00 P-1 leaves Truck P-T1, tour 1 of 2",
        "06:50 P-2 leaves Truck P-T2, tour 1 of 1",
        "09:20 P-3 leaves Truck P-T1, tour 2 of 2",
        "P-T1 van P-1 06:00–07:52 P-3 09:20–10:00 08:40–09:10 4 h 00 min 1 h 42 min",
        "Total 4 h 16 min 1 h 42 min",
    )
    assert "Truck roster" not in text


@pytest.mark.parametrize("page", ["index.html", "site-P.html"])
def test_the_timeline_has_a_line_for_each_truck(folder, page):
    html = (folder / page).read_text("utf-8")
    assert [html.count(mark) for mark in ('"row shift"', '<rect class="reload"', '<rect class="break"')] == [2, 1, 1]


def test_the_days_page_counts_the_trucks(folder):
    assert_in_order(
        page_text(folder / "index.html"),
        *("Cost of the day 678.00", "Fixed, per tour 150.00 Distance 200.00", "Trucks and wages 328.00"),
        "Trucks 2 Paid 4.3 h Waiting 1.7 h",
    )


def test_an_odd_cent_goes_to_a_cost_that_was_rounded():
    tours = (edited(P1, cost=50.004), edited(P2, cost=50), edited(P3, cost=50))
    plan = edited(PLAN, tours=tours, trucks=(edited(PLAN.trucks[0], cost=1.004),), cost=151.008)
    assert cost_split(Day(CASE, plan)) == pytest.approx({"fixed": 150, "distance": 0, "trunk": 0, "trucks": 1.01})


def test_a_long_wait_is_flagged_once_with_its_setting(folder, tmp_path):
    for page in "index.html", "site-P.html":
        text = page_text(folder / page)
        assert "P-1 has a long wait at Bell Inn (b). It stands for 1 h 04 min, until 07:30." in text
        assert text.count("max_shift_min = 236") == 1
    assert_in_order(page_text(folder / "site-P.html"), "No exceptions at this site.", "Loading list", "a long wait")
    assert "Long wait: 1 h 04 min" in pdf_pages(folder / "drivers.pdf")[0]

    plain = day(customer("a", window=(1303, None)), report={"language": "es"}, day={"horizon_min": 1400})
    render(plain, with_notes(plain, plan_of(plain, tour(plain, "P", "a"))), tmp_path)
    text = page_text(tmp_path / "site-P.html")
    assert "P-1 tiene una espera larga en a. Espera 21 h 40 min" in text
    assert "Long wait" not in text


@pytest.mark.parametrize(
    ("language", "flag", "on_the_drivers_page"),
    [
        ("en", "Truck P-T1 works for over six hours without a break. It is out for 6 h 46 min", "No break planned"),
        ("es", "El camión P-T1 trabaja más de seis horas sin descanso. Está fuera 6 h 46 min", "Sin descanso previsto"),
    ],
)
def test_a_long_day_without_its_break_is_flagged_once(folder, tmp_path, language, flag, on_the_drivers_page):
    parts = customer("a", 1, service_min=400), trucks(rest=(30, 0, 60))
    case = day(*parts, day={"horizon_min": 600}, report={"language": language})
    render(case, with_notes(case, plan_of(case, tour(case, "P", "a", vehicle_type="van", truck="P-T1"))), tmp_path)
    for page in "index.html", "site-P.html":
        text = page_text(tmp_path / page)
        assert (text.count(flag), text.count("break_start")) == (1, 1)
    assert on_the_drivers_page in pdf_pages(tmp_path / "drivers.pdf")[0]
    assert "No break" not in page_text(folder / "drivers.html")


def test_the_exports_have_trucks_hours_and_waiting(folder):
    tables = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "plan.xlsx")}
    summary = dict(tables["summary"])
    figures = [summary[name] for name in ("trucks", "paid_hours", "waiting_hours", "trucks_cost")]
    assert figures == pytest.approx([2, 256 / 60, 1.7, 328])
    assert sum(summary[f"{part}_cost"] for part in ("fixed", "distance", "trunk", "trucks")) == summary["cost"]
    assert tables["trucks"][1] == ("P-T1", "P", "van", "P-1, P-3", "06:00", "10:00", "08:40", 4, 1.7, 220)
    assert [row[3] for row in tables["tours"]] == ["truck", "P-T1", "P-T1", "P-T2"]
    stops = pq.read_table(folder / "stops.parquet", columns=["customer", "truck", "waiting_min"]).to_pylist()
    expected = [("a", "P-T1", 0), ("b", "P-T1", 64), ("d", "P-T1", 0), ("c", "P-T2", 0)]
    assert [tuple(row.values()) for row in stops] == expected


def test_a_moved_break_reprints_its_trucks_pages():
    summary = changes_summary(CASE, PLAN, plan_of(CASE, *PLAN.tours, breaks={"P-T1": 30}))
    assert "Break: 06:30–07:00 on P-1, before stop 2, was 08:40–09:10 at the site, after P-1" in summary
    assert summary.endswith("Reprint from drivers.pdf: P-1, P-3\nReprint: site-P.pdf")


def test_a_tour_on_another_truck_changes_both_days(tmp_path):
    plan = plan_of(CASE, P1, P2, edited(P3, truck="P-T2"), breaks={"P-T2": 160}, revision=2)
    render(CASE, plan, tmp_path, previous=PLAN)
    assert_in_order(
        page_text(tmp_path / "changes.html"),
        *("Tour P-1 drivers.pdf, page 1", "Tour P-2 drivers.pdf, page 2", "Tour P-3 drivers.pdf, page 3"),
        "Trucks 2 2 0 Paid hours 4.3 5.0 +0.7",
        *("P-1 changed", "Break: none, was 08:40", "Changes elsewhere in its truck's day: P-3"),
        *("P-3 changed", "Truck: P-T2 (van), was P-T1 (van)"),
    )


def test_without_truck_rules_a_trucks_name_is_not_printed_and_so_no_change(tmp_path):
    case = replace(CASE, fleet=(trucks(),))
    released = plan_of(case, *(edited(each, truck=None) for each in PLAN.tours))
    named = plan_of(case, *(edited(each, truck=f"X{each.id}") for each in PLAN.tours))
    assert changes_summary(case, released, named).endswith("No sheet needs reprinting.")
    render(case, named, tmp_path)
    assert "The tours need 2 trucks" in page_text(tmp_path / "site-P.html")
    assert not any("XP-" in page.read_text("utf-8") for page in tmp_path.glob("*.html"))


def test_the_roster_reloads_each_type_in_its_own_time(tmp_path):
    case = day(customer("a"), trucks(type="van", reload_min=5), trucks(type="lorry", reload_min=60))
    tours = (
        tour(case, "P", "a", depart_min=start, vehicle_type=kind) for kind in ("van", "lorry") for start in (0, 50)
    )
    render(case, plan_of(case, *tours), tmp_path)
    assert "need 3 trucks and 3 drivers, with 5–60 min to reload" in page_text(tmp_path / "site-P.html")
