import datetime as dt
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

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


def save_merged(path, rows, *ranges):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    for cells in ranges:
        workbook.active.merge_cells(cells)
    workbook.save(path)


def test_a_merged_cell_holds_for_its_rows_but_not_for_spare_ones(tmp_path):
    rows = [["date", *HEADER], [DAY, 7, 1], [None, None, 2], [], [dt.date(2026, 12, 23), "NA", 4], [None, "007", 8]]
    rows += [[DAY], [None, "NA", 16], [None, "007", 32]]
    save_merged(tmp_path / "orders.xlsx", rows, "A2:A4", "B2:B3", "A5:A6", "A7:A900")
    case = read(tmp_path, orders=None)
    assert (deliveries(case), case.warnings) == ({"7": 3, "NA": 16, "007": 32}, ())


def test_a_merged_quantity_counts_once_for_each_customer_and_is_named(tmp_path):
    rows = [[*HEADER, "memo"], [7, 10, "a"], [7, None, "b"], ["NA", None, "c"]]
    save_merged(tmp_path / "orders.xlsx", rows, "B2:B4")
    case = read(tmp_path, orders=None, settings='[tables.orders]\nignore = ["memo"]')
    assert deliveries(case) == {"7": 10, "NA": 10}
    assert [warning.split(",")[1] for warning in case.warnings] == [" row 4", " row 3"]


def test_a_header_of_two_tiers(tmp_path):
    rows = [["Shops"], ["id", "Position", None, "Window"], [None, "x", "y", "from", "to"], [7, 1, 2, "8:00", "9:00"]]
    save_merged(tmp_path / "customers.xlsx", rows, "A1:E1", "A2:A3", "B2:C2", "D2:E2")
    (shop,) = read(tmp_path, customers=None, orders="customer,quantity\n7,1\n").customers
    assert (shop.x, shop.y, shop.earliest_min, shop.latest_min) == (1, 2, 120, 180)


def repack(path, change=lambda xml: xml, rename=lambda name: name):
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name).decode() for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, xml in members.items():
            new.writestr(rename(name), change(xml) if name.endswith("sheet1.xml") else xml)


def test_members_may_be_named_with_backslashes(tmp_path):
    save(tmp_path / "orders.xlsx", Sheet=[HEADER, [7, 2]])
    repack(tmp_path / "orders.xlsx", rename=lambda name: name.replace("/", "\\"))
    assert deliveries(read(tmp_path, orders=None)) == {"7": 2}


def test_the_zero_that_a_program_stores_for_a_formula_is_named(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "orders.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([HEADER, [7, 2], ["NA", "=B2*3"]]):
            sheet.write_row(row, 0, cells)
    (warning,) = read(tmp_path, orders=None).warnings
    assert warning.startswith('orders.xlsx, row 3, column quantity: "0" is only a stand-in')


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace('"', "'"),
        lambda xml: re.sub(r"<(/?)(\w)", r"<\1x:\2", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: xml.replace("><", ">\n<"),
    ],
    ids=["apostrophes", "prefixes", "no addresses", "indented"],
)
def test_errors_and_hidden_rows_are_seen_however_the_xml_is_spelt(tmp_path, change):
    save(tmp_path / "stocks.xlsx", Sheet=[["site", "full", "empties"], ["P", 5, 0], ["D", 5, "#N/A"]])
    repack(tmp_path / "stocks.xlsx", lambda xml: change(xml.replace('<row r="2"', '<row r="2" hidden="1"')))
    error = refusal(tmp_path, stocks=None)
    assert [(problem.row, problem.value) for problem in error.problems] == [(3, "#N/A")]
    assert error.warnings[0].startswith("stocks.xlsx, row 2: is hidden")


def test_a_formula_among_the_extensions_is_no_cell(tmp_path):
    far = '<row r="1000000"><c r="ZZ1000000" s="0"/></row></sheetData><extLst><xm:f>A1</xm:f></extLst>'
    save(tmp_path / "orders.xlsx", Sheet=[HEADER, [7, 2]])
    repack(tmp_path / "orders.xlsx", lambda xml: xml.replace("</sheetData>", far))
    assert deliveries(read(tmp_path, orders=None)) == {"7": 2}
