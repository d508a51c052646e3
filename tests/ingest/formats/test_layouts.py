"""Tables that are not one row for each line of one sheet."""

import datetime as dt
import re

import pandas as pd
import pytest
import xlsxwriter

from fwdrev.ingest import InputError, case_digest, read_case
from fwdrev.ingest.reading.case_folder import input_files
from tests.ingest.cases import DAY, deliveries, only_problem, read, write

BY_PRODUCT = '[tables.orders]\nby_product = ["ale", "keg"]\n'
BY_DAY = "[tables.orders]\nby_day = true\n"


def test_a_column_for_each_product_is_its_lines(tmp_path):
    products = "id,units,kg,empty_kg\nale,1,17,8\nkeg,3,60,10\n"
    wide = "customer,ale,keg,empties\n007,4,2,5\n7,,1,\nNA,-,,6\nTotal,4,3,11\n"
    lines = "customer,product,quantity,empties\n007,ale,4,\n007,keg,2,\n007,,,5\n7,keg,1,\nNA,,,6\n"
    case = read(tmp_path / "wide", orders=wide, products=products, settings=BY_PRODUCT)
    assert [(row.deliver, row.collect) for row in case.customers] == [(10, 5), (3, 0), (0, 6)]
    assert case_digest(case) == case_digest(read(tmp_path / "long", orders=lines, products=products))


def test_returns_beside_the_products_and_a_fault_in_its_row(tmp_path):
    settings = BY_PRODUCT + '[tables.returns]\nfile = "orders.csv"\n'
    case = read(tmp_path, orders="customer,ale,keg,empties\n007,4,2,\n7,,,5\n", settings=settings)
    assert [(row.deliver, row.collect) for row in case.customers] == [(6, 0), (0, 5), (0, 0)]
    problem = only_problem(tmp_path, orders="customer,ale,keg\n007,4,2\n7,1,two\n", settings=BY_PRODUCT)
    assert (problem.row, problem.column, problem.value) == (3, "ale + keg", "two")


@pytest.mark.parametrize(
    "days", ["Mon,Tue,Wed", "L,M,X", "segunda-feira,terça-feira,quarta-feira", "21.12.2026,22.12.2026,23 Dec 2026"]
)
def test_a_column_for_each_day(tmp_path, days):
    case = read(tmp_path, orders=f"customer,{days}\n007,1,2,oops\n7,8,,9\n", settings=BY_DAY)
    assert (deliveries(case), case.warnings) == ({"007": 2}, ())
    later = read_case(tmp_path, DAY + dt.timedelta(4))
    assert (deliveries(later), "has no orders for 2026-12-26" in later.warnings[0]) == ({}, True)


def test_those_columns_are_not_the_customers_hours(tmp_path):
    settings = BY_DAY + '[tables.customers]\nfile = "orders.csv"'
    case = read(tmp_path, orders="customer,x,y,Mon,Tue,Wed\n007,1,1,8,9,\n", settings=settings)
    assert (deliveries(case), case.customers[0].hours, case.warnings) == ({"007": 9}, "", ())


HEADS = "No,customer,date,status\n1,007,2026-12-22,open\n2,7,2026-12-22,void\n3,NA,2026-12-23,open\n"
LINES = "No,kind,quantity,status\n1,ale,4,open\n1,empty,3,open\n2,ale,8,open\n3,ale,16,open\n"
JOIN = (
    '[tables.orders]\njoin = { file = "heads.csv", on = "No" }\ndrop = { "status (head)" = "void", kind = "empty" }\n'
    'ignore = ["status"]\n'
)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_lines_take_their_customer_date_and_status_from_their_heads(tmp_path, suffix):
    settings = JOIN + f'file = "lines.{suffix}"\n[tables.returns]\nfile = "lines.{suffix}"\nkeep = {{ kind = "empty" }}'
    write(tmp_path, orders=None, lines=LINES, heads=HEADS, settings=settings)
    pd.read_csv(tmp_path / "lines.csv").to_parquet(tmp_path / "lines.parquet")
    case = read_case(tmp_path, DAY)
    assert (deliveries(case), case.customers[0].collect, case.warnings) == ({"007": 4}, 3, ())
    assert input_files(tmp_path)["orders"] == [tmp_path / f"lines.{suffix}", tmp_path / "heads.csv"]


def test_a_line_without_a_head(tmp_path):
    (warning,) = read(tmp_path, orders=LINES + "9,ale,1,open\n", heads=HEADS, settings=JOIN).warnings
    assert warning.startswith('orders.csv, row 6, column No: "9" has no head in heads.csv')


@pytest.mark.parametrize(
    ("files", "where", "words"),
    [
        ({"heads": HEADS + "1,7,2026-12-22,open\n"}, ("heads.csv", 5), "different head"),
        ({"heads": HEADS.replace("007", "008"), "orders": LINES}, ("heads.csv", 2), "not a known customer"),
        ({"heads": HEADS.replace("No,", "Nr,")}, ("heads.csv", 1), 'no column "No"'),
        ({"settings": JOIN.replace(', on = "No"', "")}, ("settings.toml, line 2", None), "by which column"),
        ({"settings": BY_DAY, "orders": "customer,qty\n7,1\n"}, ("orders.csv", 1), "no header that is a date"),
        ({"settings": BY_DAY, "orders": "customer,Tue,Tue\n7,1,2\n"}, ("orders.csv", 1), "several columns"),
        ({"settings": BY_PRODUCT, "orders": "customer,ale\n7,1\n"}, ("orders.csv", 1), 'no column "keg"'),
    ],
)
def test_a_fault_names_its_file_and_row(tmp_path, files, where, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        read(tmp_path, **({"orders": LINES, "heads": HEADS, "settings": JOIN} | files))
    assert (caught.value.problems[0].file, caught.value.problems[0].row) == where


def routes(folder, south):
    with xlsxwriter.Workbook(folder / "orders.xlsx") as book:
        first, second, other = map(book.add_worksheet, ["Route N", "Route S", "Old"])
        for row, cells in enumerate([["customer", "quantity"], ["007", 1], ["7", 2]]):
            first.write_row(row, 0, cells)
            other.write_row(row, 0, cells)
        second.write_row("A3", ["Quantity", "Driver", "Customer"])
        second.write_row("A4", [south, "Ana", "NA"])
        second.write_row("A5", [8, "Ana", "7"], book.add_format({"font_strikeout": True}))


@pytest.mark.parametrize("sheets", ['"route *"', '["Route N", "Route S"]'])
def test_sheets_are_one_table_whatever_the_order_of_their_columns(tmp_path, sheets):
    routes(tmp_path, 4)
    case = read(tmp_path, orders=None, settings=f"[tables.orders]\nsheet = {sheets}\nignore = ['Driver']")
    (warning,) = case.warnings
    assert deliveries(case) == {"007": 1, "7": 10, "NA": 4}
    assert warning.startswith("orders.xlsx, sheet Route S, row 5: is hidden or struck through")


def test_a_typed_decimal_on_a_later_sheet_is_no_thousand(tmp_path):
    routes(tmp_path, 1.234)
    problem = only_problem(tmp_path, orders=None, settings='[tables.orders]\nsheet = "Route *"')
    assert (problem.file, problem.row, problem.cause) == ("orders.xlsx, sheet Route S", 4, "is not a whole number")


@pytest.mark.parametrize(
    ("orders", "more", "units"),
    [
        ("customer,Cajas,Barriles\n007,4,1\n7,0,2\n", {}, {"007": 5, "7": 2}),
        (
            "customer,item,qty,UOM\n007,A,2,PAL\n7,A,3,CS\n",
            {"products": "id,units\nA,1\nA PAL,40\nA CS,1\n"},
            {"007": 80, "7": 3},
        ),
    ],
)
def test_goods_that_would_be_miscounted_draw_a_warning_whose_setting_works(tmp_path, orders, more, units):
    (warning,) = read(tmp_path, orders=orders, **more).warnings
    setting = re.search(r"\[tables.orders\] (by_product = \[.*?\]|add = \{.*\" ?\})", warning)[1]
    case = read(tmp_path, orders=orders, settings=f"[tables.orders]\n{setting}", **more)
    assert (deliveries(case), case.warnings) == (units, ())


def test_so_does_a_backlog(tmp_path):
    (warning,) = read(tmp_path, orders="customer,quantity,Cantidad pendiente\n007,10,6\n").warnings
    assert '[columns.orders] quantity = "Cantidad pendiente"' in warning


def test_the_same_goods_in_another_measure_are_not_taken_for_more(tmp_path):
    (warning,) = read(tmp_path, orders="customer,quantity,Pallets,Boxes,UOM\n007,80,2,8,CS\n7,3,0,1,cs\n").warnings
    assert ("are not used" in warning, "by_product" in warning, "measures" in warning) == (True, False, False)
