"""The sheet to fill in is read back by `fwdrev close`."""

import csv
from dataclasses import replace

import openpyxl
import pytest

from fwdrev.dispatch.exports.actuals import write_actuals
from fwdrev.dispatch.sheets.day import Day
from fwdrev.ingest.reading.actuals import read_actuals
from tests.builders import customer, day, plan_of, tour
from tests.product_days import product_day


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_workbook_is_read_blank_and_filled_in(tmp_path, language):
    case, plan = product_day(report={"language": language})
    write_actuals(tmp_path, Day(case, plan))
    (tmp_path / "actuals.csv").unlink()
    blank = read_actuals(tmp_path, case, plan)
    assert (blank.reports, blank.warnings, blank.is_dated) == ({}, (), True)
    book = openpyxl.load_workbook(tmp_path / "actuals.xlsx")
    row = book.active[2]
    assert [cell.value for cell in row[1:9]] == ["P-1", "a", "Anchor", "KEG", "Keg 50 l", 2, None, 3]
    row[7].value, row[9].value, row[10].value, row[11].value = 1, 0, "cellar full", "no"
    book.save(tmp_path / "actuals.xlsx")
    filled = read_actuals(tmp_path, case, plan)
    assert filled.warnings == ()
    assert filled.reports == {
        "a": replace(
            filled.reports["a"], items={"deliver": {"KEG": 1}, "collect": {"KEG": 0}}, note="cellar full", carry=False
        )
    }


def test_the_csv_has_a_row_for_each_customer_however_many_visits(tmp_path):
    case = day(customer("=a", deliver=400), customer("007", collect=3))
    plan = plan_of(case, tour(case, "P", ("=a", 300, 0)), tour(case, "P", "007", ("=a", 100, 0)))
    write_actuals(tmp_path, Day(case, plan))
    (tmp_path / "actuals.xlsx").unlink()
    rows = list(csv.DictReader((tmp_path / "actuals.csv").read_text().splitlines()))
    assert [(row["tour"], row["customer"], row["planned_full"]) for row in rows] == [
        ("P-1 P-2", "'=a", "400"),
        ("P-2", "007", "10"),
    ]
    (tmp_path / "actuals.csv").write_text((tmp_path / "actuals.csv").read_text().replace(",400,,", ",400,5,"))
    filled = read_actuals(tmp_path, case, plan)
    assert (filled.reports["=a"].items["deliver"], filled.warnings) == ({"": 5}, ())
