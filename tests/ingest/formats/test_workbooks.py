import datetime as dt

import openpyxl
import pytest

from tests.ingest.cases import DAY, deliveries, only_problem, read, refusal

HEADER = ["customer", "quantity"]


def save(path, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)


def test_numbers_dates_and_a_title(tmp_path):
    rows = [
        [],
        [None, "Orders"],
        [None, *HEADER, "Date"],
        [None, 7, "1,250", DAY],
        [],
        [None, "007", 40.0, dt.datetime(2026, 12, 22, 9)],
        [None, "NA", 60, dt.date(2026, 12, 23)],
    ]
    save(tmp_path / "orders.xlsx", Notes=[["Ask Ana"]], Data=rows)
    assert deliveries(read(tmp_path, orders=None)) == {"007": 40, "7": 1250}


def test_spreadsheet_times_and_exact_decimals(tmp_path):
    rows = [
        ["id", "x", "y", "window_start", "window_end"],
        ["007", 1.234, 2, dt.time(8), dt.timedelta(hours=25)],
        [7, 3, 1, 0.375, "11:00 AM"],
        ["NA", 9, 1],
    ]
    save(tmp_path / "customers.xlsx", Sheet=rows)
    case = read(tmp_path, customers=None, settings='[input]\ndecimal = ","')
    assert [(row.x, row.earliest_min, row.latest_min) for row in case.customers] == [
        (1.234, 120, 1140),
        (3, 180, 300),
        (9, None, None),
    ]


@pytest.mark.parametrize("cell", ["#N/A", "=B2+1"])
def test_a_cell_without_a_value_is_not_taken_for_a_blank(tmp_path, cell):
    save(tmp_path / "stocks.xlsx", Sheet=[["Stock"], ["site", "full", "empties"], ["P", 5, 0], ["D", 5, cell]])
    problem = only_problem(tmp_path, stocks=None)
    assert (problem.row, problem.column, problem.value) == (4, "empties", cell)


def test_of_several_fitting_sheets_only_a_named_one_is_chosen(tmp_path):
    save(tmp_path / "orders.xlsx", Monday=[HEADER, [7, 1]], Tuesday=[HEADER, [7, 2]])
    assert "several sheets" in only_problem(tmp_path, orders=None).cause
    save(tmp_path / "orders.xlsx", Monday=[HEADER, [7, 1]], Orders=[HEADER, [7, 2]])
    assert deliveries(read(tmp_path, orders=None)) == {"7": 2}


def test_a_half_written_workbook_is_worth_waiting_for(tmp_path):
    path = tmp_path / "orders.xlsx"
    save(path, Sheet=[HEADER, [7, 1]])
    path.write_bytes(path.read_bytes()[:-200])
    assert refusal(tmp_path, orders=None).may_be_unfinished


def test_a_workbook_named_csv_is_recognised(tmp_path):
    save(tmp_path / "orders.csv", Sheet=[HEADER])
    assert only_problem(tmp_path, orders=None).cause == "is an xlsx workbook, not text"
