"""What the exports hold of a day with stock by product."""

import json
from dataclasses import replace

import openpyxl
import pyarrow.parquet as pq
import pytest

from fwdrev.dispatch import render
from fwdrev.ingest.reading.actuals import read_actuals
from tests.dispatch.days import csv_rows
from tests.dispatch.stock_days import PRODUCTS, stock_day

CASE, PLAN = stock_day((*PRODUCTS[:-1], replace(PRODUCTS[-1], name="=Stout")), report={"language": "es"})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    render(CASE, PLAN, folder)
    return folder


def columns(folder, table, names):
    return [
        tuple(row.values()) for row in pq.read_table(folder / f"{table}.parquet", columns=names.split()).to_pylist()
    ]


def worksheet(folder, name):
    return list(openpyxl.load_workbook(folder / "plan.xlsx")[name].values)


def test_trunk_lines_by_truck(folder):
    assert columns(folder, "trunk_lines", "kind from truck backhaul product quantity pallets spare kg") == [
        ("replenishment", "P", 1, False, "PIL", 60, 3, 0, 1080),
        ("replenishment", "P", 2, False, "PIL", 20, 1, 20, 360),
        ("replenishment", "P", 2, False, "KEG", 2, None, 0, 120),
        ("recovery", "D", 1, True, "PIL", 30, None, 0, 240),
        ("recovery", "D", 1, True, "KEG", 3, None, 0, 36),
    ]
    assert [row[-2:] for row in worksheet(folder, "trunk")] == [
        ("truck", "backhaul"),
        (1, False),
        (2, False),
        (1, True),
    ]


def test_short_lines_with_whom_to_phone(folder):
    assert columns(folder, "short_lines", "site customer phone product_name ordered delivered short") == [
        ("P", "a", "555-0101", "=Stout", 9, 5, 4),
        ("D", "c", "555-0103", "=Stout", 3, 0, 3),
    ]
    assert csv_rows(folder / "short_lines.csv")[0]["product_name"] == "'=Stout"
    assert columns(folder, "stops", "customer short_items") == [("a", 4), ("b", 0)]


def test_each_products_account(folder):
    rows = columns(folder, "product_stocks", "site product closing_full closing_empties empties_used short")
    assert len(rows) == 8
    assert {("P", "PIL", 810, 66, 25, 0), ("D", "KEG", 1, 3, 0, 0), ("D", "STO", 0, 0, 0, 3)} < set(rows)


def test_the_workbook_has_the_same_tables_and_every_exception(folder):
    for name in "trunk_lines", "short_lines", "product_stocks":
        table, (header, *rows) = pq.read_table(folder / f"{name}.parquet"), worksheet(folder, name)
        assert list(header) == table.column_names
        assert [row[1:] for row in rows] == [tuple(row.values())[1:] for row in table.to_pylist()]
    assert [(*row[:3], *row[4:6], row[7] or None) for row in worksheet(folder, "exceptions")[1:]] == [
        ("short_line", "a", "P", 4, None, "STO"),
        ("short_line", "c", "D", 3, None, "STO"),
        ("shortfall", None, "P", None, 3, "KEG"),
        ("overflow", None, "D", None, 4, None),
    ]


def test_the_map_file_has_loads_stocks_and_short_lines(folder):
    features = json.loads((folder / "plan.geojson").read_text("utf-8"))["features"]
    last = {feature["properties"]["kind"]: feature["properties"] for feature in features}
    loads = [(line["truck"], line["product"], line["quantity"]) for line in last["replenishment"]["lines"]]
    assert loads == [(1, "PIL", 60), (2, "PIL", 20), (2, "KEG", 2)]
    assert (last["recovery"]["backhauls"], last["depot"]["overflow"], len(last["depot"]["stocks"])) == (1, 4, 4)
    assert (last["short"]["customer"], last["short"]["lines"][0]["short"]) == ("c", 3)


@pytest.mark.parametrize("name", ["actuals.csv", "actuals.xlsx"])
def test_the_sheet_to_fill_in_has_the_short_lines_and_is_read_back(folder, tmp_path, name):
    rows = csv_rows(folder / "actuals.csv")
    short = [(row["customer"], row["planned_full"], row["short"]) for row in rows if row["short"]]
    assert short == [("a", "5", "4"), ("c", "0", "3")]
    (tmp_path / name).write_bytes((folder / name).read_bytes())
    blank = read_actuals(tmp_path, CASE, PLAN)
    assert (blank.reports, blank.warnings) == ({}, ())
