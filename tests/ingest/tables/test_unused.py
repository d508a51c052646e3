"""Every column that holds data is used, ignored by name, or reported."""

import csv
import io
import re

import pandas as pd
import pytest

from fwdrev.dispatch.sheets.remarks import input_warnings
from fwdrev.dispatch.wording import Words
from fwdrev.ingest import case_digest
from fwdrev.model import Settings
from tests.ingest.cases import CLEAN, only_problem, read, write

TABLES = {name.removesuffix(".csv"): text for name, text in CLEAN.items()} | {
    "orders": "customer,product,quantity\n007,keg,4\n",
    "returns": "customer,quantity\n007,4\n",
    "products": "id,units\nkeg,1\n",
    "fleet": "site,type\nP,van\nD,van\n",
    "drivers": "id,site\nbo,D\nal,P\n",
    "distances": "from,to,km\nP,007,3\nD,007,10\nP,D,11\n",
}


def widened(table, cells):
    header, *rows = csv.reader(TABLES[table].splitlines())
    text = io.StringIO()
    csv.writer(text).writerows([[*header, *cells], *([*row, *cells.values()] for row in rows)])
    return TABLES | {table: text.getvalue()}


def advice(warning):
    return "\n".join(re.search(r"without, set (\[tables\.\w+\]) (.*)\.$", warning).groups())


@pytest.mark.parametrize("table", TABLES)
def test_one_line_lists_a_tables_other_columns_and_its_advice_confirms_them(tmp_path, table):
    files = widened(table, {"Qxz": "0", "blank": "", "dash": "-", 'a "b"\\\nc': "x", "#": "1"})
    (warning,) = read(tmp_path, **files).warnings
    assert warning.startswith(f'{table}.csv: "Qxz", "a "b"\\\\nc", "#" are not used. To confirm')
    confirmed = read(tmp_path, **files, settings=advice(warning))
    assert (confirmed.warnings, case_digest(confirmed)) == ((), case_digest(read(tmp_path, **TABLES, settings="")))


def test_a_new_column_is_reported_beside_those_that_are_ignored(tmp_path):
    orders = "customer,quantity,rep,rep,cold\n007,4,Ana,Bo,yes\n"
    (warning,) = read(tmp_path, orders=orders, settings='[tables.orders]\nignore = ["Rep"]').warnings
    assert warning.startswith('orders.csv: "cold" is not used.')
    assert advice(warning).endswith('["Rep", "cold"]')


def test_data_under_no_header_but_not_the_numbers_of_the_rows(tmp_path):
    orders = ",customer,quantity,,\n0,007,4,,chilled\n1,7,2,,\n"
    (warning,) = read(tmp_path, orders=orders).warnings
    assert warning.startswith('orders.csv: "column 5" is not used.')
    assert read(tmp_path, orders=orders, settings=advice(warning)).warnings == ()


def test_a_file_that_gives_several_tables_has_one_line(tmp_path):
    files = {"orders": "customer,x,y,quantity,cold\n007,1,2,4,yes\n", "customers": None}
    (warning,) = read(tmp_path, **files, settings='[tables.customers]\nfile = "orders.csv"').warnings
    assert warning.startswith('orders.csv: "cold" is not used.')


def test_a_joined_file(tmp_path):
    settings = '[tables.customers]\njoin = { file = "more.csv" }'
    (warning,) = read(tmp_path, more="id,phone,dock\n007,1,low\n", settings=settings).warnings
    assert warning.startswith('customers.csv + more.csv: "dock" is not used.')


def test_a_column_that_is_only_filled_down_is_not_used(tmp_path):
    settings = '[tables.orders]\nfill_down = ["cold"]'
    (warning,) = read(tmp_path, orders="customer,quantity,cold\n007,4,yes\n7,1,\n", settings=settings).warnings
    assert '"cold" is not used' in warning


def test_a_parquet_column_that_is_not_unpacked(tmp_path):
    orders = pd.DataFrame({"customer": ["007"], "quantity": [4], "cold": [True]})
    orders.to_parquet(write(tmp_path, orders=None) / "orders.parquet")
    (warning,) = read(tmp_path, orders=None).warnings
    assert warning.startswith('orders.parquet: "cold" is not used.')


def test_an_order_that_may_go_today_counts(tmp_path):
    orders = "customer,quantity,date,latest_date,cold\n007,4,2026-12-22,,\n7,4,2026-12-22,2026-12-23,yes\n"
    assert '"cold" is not used' in " ".join(read(tmp_path, orders=orders, settings="[lookahead]\ndays = 1").warnings)


@pytest.mark.parametrize(
    ("table", "header", "cell", "column"),
    [
        ("customers", "windw_end", "12:00", "window_end"),
        ("customers", "servce_min", "5", "service_min"),
        ("customers", "zome", "north", "zone"),
        ("customers", "VIP", "1", "priority"),
        ("fleet", "Range (km)", "90", "max_km"),
        ("orders", "Qty outstanding", "2", "quantity"),
    ],
)
def test_a_likeness_adds_a_setting_that_works(tmp_path, table, header, cell, column):
    files = widened(table, {header: cell})
    (warning,) = read(tmp_path, **files).warnings
    setting = f'{column} = "{header}"'
    assert f"[columns.{table}] {setting}" in warning
    case = read(tmp_path, **files, settings=f"[columns.{table}]\n{setting}")
    assert f'"{header}" is not used' not in " ".join(case.warnings)


@pytest.mark.parametrize(
    ("table", "cell", "headers"),
    [
        ("customers", "12:30-14:30", "forbidden_intervals closed_hours window_closed no_window lunch_break"),
        ("customers", "12:30", "closed_from closed_until cerrado_desde"),
        ("customers", "van", "excluded_vehicle_types not_vehicle_types banned_truck"),
        ("fleet", "8", "end_site min_km min_kg min_stops min_shift_min max_paid_min unavailable min_range stops_min"),
        ("fleet", "8", "max_m3 max_mi max_lb max_g"),
        ("sites", "5", "min_empties min_full"),
        ("drivers", "yes", "available on present"),
    ],
)
def test_no_column_is_suggested_for_its_opposite(tmp_path, table, cell, headers):
    (warning,) = read(tmp_path, **widened(table, dict.fromkeys(headers.split(), cell))).warnings
    assert all(f'"{header}"' in warning for header in headers.split())
    assert "[columns" not in warning


@pytest.mark.parametrize(
    ("table", "cells"),
    [
        ("customers", {"Location": "cellar door"}),
        ("customers", {"coordinates": "48.1,11.5"}),
        ("sites", {"GPS lat": "48.1", "GPS lon": "11.5"}),
        ("orders", {"Línea": "refrigerados"}),
    ],
)
def test_a_known_header_whose_cells_cannot_count(tmp_path, table, cells):
    (warning,) = read(tmp_path, **widened(table, cells)).warnings
    assert re.match(f"{table}.csv: {', '.join(f'.{title}.' for title in cells)} (is|are) not used. To confirm", warning)
    assert read(tmp_path, **widened(table, cells), settings=advice(warning)).warnings == ()


def test_towns_under_a_header_of_coordinates(tmp_path):
    files = {"sites": "id,kind\nP,plant\nD,depot\n", "customers": "id,Location\n007,Leeds\n"}
    (warning,) = read(tmp_path, **TABLES | files).warnings
    assert warning.startswith('customers.csv: "Location" is not used.')


@pytest.mark.parametrize(
    ("files", "suggested"),
    [
        ({"orders": "customer,quantiy\n007,1\n"}, "quantiy"),
        ({"orders": "customer,Quantity shipped\n007,1\n"}, "Quantity shipped"),
        ({"orders": "customer,Quantity cancelled\n007,1\n"}, "its header"),
        ({"customers": "id,x,y,gate_to\n", "settings": '[columns.customers]\nwindow_start = "gate_fr"'}, "its header"),
    ],
)
def test_nor_is_a_missing_column_sought_in_its_opposite(tmp_path, files, suggested):
    assert only_problem(tmp_path, **files).remedy.endswith(f'= "{suggested}".')


@pytest.mark.parametrize("table", ["forecast", "targets"])
def test_the_tables_of_the_days_ahead(tmp_path, table):
    files, settings = {table: "site,quantity,why\nP,5,fair\n"}, f"[lookahead]\ndays = {int(table == 'forecast')}\n"
    (warning,) = (each for each in read(tmp_path, **files, settings=settings).warnings if '"why"' in each)
    assert '"why"' not in " ".join(read(tmp_path, **files, settings=settings + advice(warning)).warnings)


def test_confirming_the_rosters_columns_makes_no_fault_an_error(tmp_path):
    files = {"drivers": "id,site,shoe\nbo,D,44\nal,nowhere,41\n"}
    case = read(tmp_path, **files, settings='[tables.drivers]\nignore = ["shoe"]')
    assert [driver.id for driver in case.drivers] == ["bo"]


def test_the_page_in_spanish_names_each_column(tmp_path):
    warnings = read(tmp_path, **widened("orders", {"frío": "sí", "ruta": "7"})).warnings
    (line,) = input_warnings(warnings, Words(Settings(report={"language": "es"})))
    assert line.startswith("orders.csv: hay columnas con datos que no se usan;")
    assert line.endswith('("frío", "ruta").')


@pytest.mark.parametrize(("header", "is_hinted"), [("weight (t)", False), ("peso_g", False), ("weight (kg)", True)])
def test_a_weight_in_another_unit_is_not_suggested_for_kg(tmp_path, header, is_hinted):
    (warning,) = read(tmp_path, orders=f"customer,quantity,{header}\n7,5,2\n").warnings
    assert ("looks like the column kg" in warning) == is_hinted
