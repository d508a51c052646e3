"""Sheets and exports of days with a roster."""

import json
import re
from dataclasses import replace

import openpyxl
import pyarrow.parquet as pq
import pytest
from pypdf import PdfReader

from fwdrev.dispatch import render
from fwdrev.dispatch.sheets.day import Day
from fwdrev.dispatch.sheets.overview import cost_lines, usual_percent
from fwdrev.model.truck_figures import TruckFigures
from tests.builders import customer, day, driver, edited, plan_of, tour, trucks
from tests.dispatch.days import assert_in_order, csv_rows, page_text, pdf_pages
from tests.dispatch.roster_days import PAY, roster_day
from tests.truck_days import truck_day

CASE, PLAN = roster_day()
PARTS = {"day_cost": 20, "wages": 200, "least_pay": 50, "overtime": 20, "strangers": 14}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("roster")
    render(CASE, PLAN, folder)
    return folder


def tables(folder):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    values = {sheet.title: list(sheet.values) for sheet in book}
    return {name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in values.items()}


def test_drivers_are_listed_printed_and_bookmarked_by_name(folder):
    listed = (
        "Ábel 001 KX P-3 06:30 Zoe 000 KX P-1 06:00 P-2 08:00 Cy 002 KX At work, without a tour Di 003 KX Off today"
    )
    assert listed in page_text(folder / "drivers.html")
    for page, head in zip(pdf_pages(folder / "drivers.pdf"), ("Ábel 001 KX", "Zoe 000 KX", "Zoe 000 KX"), strict=True):
        assert head in page
        assert "Plate" not in page
    reader = PdfReader(folder / "drivers.pdf")
    site, marks = reader.outline
    assert [(mark.title, reader.get_destination_page_number(mark)) for mark in (site, *marks)] == [
        ("P", 0),
        ("Ábel", 0),
        ("Zoe", 1),
    ]
    assert reader.metadata.title.startswith("Driver sheets")
    assert all(page.annotations for page in reader.pages)  # the links to maps


def test_only_another_drivers_stop_names_its_usual_driver(folder):
    notes = [re.findall(r"Usual driver: (\w+)", page) for page in pdf_pages(folder / "drivers.pdf")]
    assert notes == [["Zoe"], ["Ábel"], ["Di"]]


def test_the_site_has_its_roster(folder):
    for text in page_text(folder / "site-P.html"), " ".join(pdf_pages(folder / "site-P.pdf")):
        assert_in_order(
            text,
            *("Ábel", "Zoe", "06:00 P-1 leaves Zoe", "06:30 P-3 leaves Ábel"),
            "Ábel +44 7700 900001 001 KX van P-3 06:30 07:10 – 1 h 30 min – 0 min",
            "Zoe +44 7700 900000 000 KX van P-1, P-2 06:00 08:40 07:20–07:40 2 h 40 min 40 min 0 min",
            "Total 4 h 10 min 40 min",
            *("At work, without a tour Cy +44 7700 900002", "Off today Di"),
        )
    assert 'href="tel:+447700900001"' in (folder / "site-P.html").read_text("utf-8")


def test_a_site_without_tours_still_lists_its_drivers(tmp_path):
    render(CASE, plan_of(CASE), tmp_path)
    for page in "site-P.html", "index.html":
        assert_in_order(page_text(tmp_path / page), "At work, without a tour", "Di")


def test_the_day_at_a_glance_has_hours_usual_drivers_and_cost_parts(folder):
    assert_in_order(
        page_text(folder / "index.html"),
        "Trucks, per day 20.00 Wages 200.00 Top-up to least pay 50.00 Overtime premium 20.00",
        *("Not the usual driver 14.00", "Ábel: 40 min Zoe: 2 h 40 min"),
        "Shortest day 0.7 h Ábel Longest day 2.7 h Zoe Overtime 0.7 h",
        "33% by the usual driver: 1 of the 3 visits",
        "The 2 visits by someone else add 14.00",
        *("Timeline", "Ábel", "Zoe", "All drivers, by name", "P-3, stop 1 · Ábel"),
    )
    bars = re.findall(r'class="(\w+)"[^>]* height="([\d.]+)%"', (folder / "index.html").read_text("utf-8"))
    assert bars == [("least_pay", "56.2"), ("time_out", "25.0"), ("overtime", "100.0"), ("time_out", "75.0")]


def test_one_stranger_among_many_is_not_a_hundred_percent():
    figures = TruckFigures(trucks=1, paid_hours=1, waiting_hours=0, cost=0, regular_visits=500)
    assert [usual_percent(replace(figures, stranger_visits=count)) for count in (0, 1, 500)] == [100, 99, 0]


def test_a_plan_without_cost_parts_gets_them_from_its_case_if_that_accounts_for_it():
    old = edited(PLAN, cost_parts=None)
    assert cost_lines(Day(CASE, old)) == {"fixed": 150, "distance": 0, "trunk": 0} | PARTS
    dearer = replace(CASE, fleet=(trucks(cost_per_hour=99),))
    assert cost_lines(Day(dearer, old)) == {"fixed": 150, "distance": 0, "trunk": 0, "trucks": 304}


def test_pay_rules_alone_bring_the_roster_and_other_days_have_none_of_it(tmp_path):
    case = day(customer("a"), trucks(**PAY))
    render(case, plan_of(case, tour(case, "P", "a", vehicle_type="van", truck="P-T1")), tmp_path / "paid")
    assert "Truck P-T1 van P-1 06:00 06:26 – 1 h 30 min" in page_text(tmp_path / "paid" / "site-P.html")
    assert "Top-up to least pay 64.00" in page_text(tmp_path / "paid" / "index.html")
    render(*truck_day(), tmp_path / "plain")
    assert not any(re.search("Overtime|your name", page_text(page)) for page in tmp_path.glob("plain/*.html"))
    assert not PdfReader(tmp_path / "plain" / "drivers.pdf").outline


def test_a_long_day_without_a_break_names_its_driver_and_the_time_out(tmp_path):
    rows = customer("a", service_min=400), trucks(rest=(30, 0, 60), min_paid_min=480), driver("z", name="Zoe")
    case = day(*rows, day={"horizon_min": 600})
    render(case, plan_of(case, tour(case, "P", "a", vehicle_type="van", truck="z")), tmp_path)
    flag = "Zoe's truck works for over six hours without a break. It is out for 6 h 46 min"
    assert_in_order(page_text(tmp_path / "index.html"), flag, "Set break_after_min")


def test_namesakes_the_nameless_and_the_endless_are_told_apart():
    case, plan = roster_day(names={"ana": "Jo", "bo": "jo", "cy": "", "di": "D" * 5000})
    assert [own.name for own in Day.to_print(case, plan).people] == ["cy", "D" * 79 + "…", "Jo (ana)", "jo (bo)"]
    case, plan = roster_day("x" * 2000, names={"x" * 2000: "Long"})
    assert Day.to_print(case, plan).crew.of_tour["P-1"].name == "Long"


def test_the_exports_gain_drivers_overtime_and_cost_parts(folder):
    book = tables(folder)
    summary = {row["figure"]: row["value"] for row in book["summary"]}
    assert {part: summary[f"trucks_{part}"] for part in PARTS} == PARTS
    figures = [summary[name] for name in ("trucks_cost", "overtime_hours", "usual_share")]
    assert figures == pytest.approx([304, 2 / 3, 1 / 3])
    abel = ("bo", "P", "van", "P-3", "06:30", "07:10", None, 1.5, 0, 107, "bo", "Ábel", "+44 7700 900001", "001 KX")
    assert tuple(book["trucks"][0].values()) == pytest.approx((*abel, 2 / 3, 0, 1, 1, 10, 40, 50, 0, 7))
    assert [sum(row[part] for part in PARTS) for row in book["trucks"]] == [107, 197]
    assert [(row["tour"], row["driver"]) for row in book["tours"]] == [("P-3", "bo"), ("P-1", "ana"), ("P-2", "ana")]
    assert [row["duty"] for row in book["drivers"]] == ["drives", "spare", "off", "drives"]
    stops = [(row["customer"], row["driver"], row["usual_driver"]) for row in csv_rows(folder / "stops.csv")]
    assert stops == [("c", "bo", "ana"), ("a", "ana", "ana"), ("b", "ana", "bo"), ("d", "ana", "di")]


@pytest.mark.parametrize("language", ["en", "es"])
def test_names_phones_and_plates_stay_text(tmp_path, language):
    odd = [("007", "<b>", "0044 123456", "=1+1"), ("08", "=1+1", "+44 7700 900123", "<i>0012")]
    fields = {id: {"phone": phone, "plate": plate} for id, _, phone, plate in odd}
    options = {"names": {id: name for id, name, _, _ in odd}, "fields": fields, "report": {"language": language}}
    case, plan = roster_day("007", "08", **options)
    render(case, plan, tmp_path, previous=roster_day(**options)[1])
    texts = [page_text(tmp_path / f"{page}.html") for page in ("index", "site-P", "changes")]
    for text in *texts, " ".join(pdf_pages(tmp_path / "site-P.pdf")):
        assert [cell for row in odd for cell in row[1:] if cell not in text] == []
    for text in page_text(tmp_path / "drivers.html"), " ".join(pdf_pages(tmp_path / "drivers.pdf")):
        assert_in_order(text, "<b> =1+1", "=1+1 <i>0012")
    assert [mark.title for mark in PdfReader(tmp_path / "drivers.pdf").outline[1]] == ["<b>", "=1+1"]

    def drivers(rows):
        return {tuple(row[name] for name in ("driver", "driver_name", "driver_phone", "plate")) for row in rows}

    book, features = tables(tmp_path), json.loads((tmp_path / "plan.geojson").read_text("utf-8"))["features"]
    routes = [each["properties"] for each in features if each["properties"]["kind"] == "tour"]
    parquet = pq.read_table(tmp_path / "stops.parquet").to_pylist()
    for rows in book["tours"], book["stops"], book["trucks"], book["drivers"][:2], routes, parquet:
        assert drivers(rows) == set(odd)
    defused = {tuple(f"'{cell}" if cell[0] in "=+" else cell for cell in row) for row in odd}
    assert drivers(csv_rows(tmp_path / "stops.csv")) == defused


def test_a_users_older_stop_macro_still_serves(tmp_path, caplog):
    (tmp_path / "stop.html").write_text("{% macro rows(line, wait, is_garbled) %}<tr><td>Mine</td></tr>{% endmacro %}")
    render(*roster_day(report={"templates": "."}), tmp_path / "r1", assets=tmp_path)
    assert (page_text(tmp_path / "r1" / "drivers.html").count("Mine"), caplog.text) == (4, "")
