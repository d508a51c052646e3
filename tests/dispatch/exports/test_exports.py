import datetime as dt
import json

import openpyxl
import pyarrow.parquet as pq
import pytest

from fwdrev.dispatch import render
from tests.dispatch.days import csv_rows, town

CASE, PLAN = town()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    render(CASE, PLAN, folder)
    return folder


def test_csv_and_parquet_hold_every_stop(folder):
    planned = [(tour.id, stop.customer, stop.start_min, stop.deliver) for tour in PLAN.tours for stop in tour.stops]
    typed, text = pq.read_table(folder / "stops.parquet").to_pylist(), csv_rows(folder / "stops.csv")
    for rows in typed, text:
        assert [(r["tour"], r["customer"], float(r["start_min"]), int(r["deliver"])) for r in rows] == planned
    assert list(text[0]) == list(typed[0])
    assert (typed[0]["date"], typed[0]["start"], typed[0]["window_end"]) == (dt.date(2026, 12, 22), "06:30", "07:30")
    assert text[0]["lat"] == "-31.59"


def test_the_workbook_holds_the_whole_plan(folder):
    tables = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "plan.xlsx")}
    lengths = {name: len(rows) - 1 for name, rows in tables.items() if name != "summary"}
    assert lengths == {"tours": 3, "stops": 4, "trunk": 2, "stocks": 2, "exceptions": 0, "trucks": 3}
    costs = [row[-1] for name in ("tours", "trunk") for row in tables[name][1:]]
    assert sum(costs) == pytest.approx(dict(tables["summary"])["cost"]) == PLAN.cost
    assert dict(zip(tables["stocks"][0], tables["stocks"][2], strict=True))["closing_full"] == 1130


def test_geojson_has_longitude_first_and_closed_tours(folder):
    features = json.loads((folder / "plan.geojson").read_text("utf-8"))["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert set(kinds) == {"plant", "depot", "replenishment", "recovery", "tour", "stop"}
    route = features[kinds.index("tour")]["geometry"]
    assert route["type"] == "LineString"
    assert route["coordinates"][0] == route["coordinates"][-1] == [-60.7, -31.6]
    assert len(route["coordinates"]) == 4
