import datetime as dt
import io

import pandas as pd
import pytest

from fwdrev.ingest import InputError, case_digest, has_date_column, input_files, read_case, write_case
from fwdrev.ingest.formats import parquet_part, text_file
from fwdrev.ingest.formats.workbooks import workbook
from fwdrev.ingest.reading.case_folder import read_folder
from tests.ingest.cases import DAY, deliveries, only_problem, read, write

LINES = """id,Account,x,y,Line kind,State,Crates,Due
1,007,1,2,Beer,open,30,2026-12-22
2,007,1,2,WATER ,open,10,2026-12-22
3,007,,,empty  crate,open,25,2026-12-22
4,7,3,1,beer,Cancelled,99,2026-12-22
5,7,3,1,beer,open,1250,2026-12-22
6,7,5,5,beer,open,1,2026-12-21
7,7,5,5,empty crate,open,1,2026-12-21
8,NA,9,-1,beer,open,1,2026-12-21
"""
SETTINGS = """[columns.orders]
customer = "Account"
quantity = "Crates"
date = "Due"
[tables.orders]
file = "export.csv"
keep = { line_kind = ["beer", "water"] }
drop = { state = "cancelled" }
ignore = ["id"]
[tables.returns]
file = "export.csv"
keep = { "LINE KIND" = ["empty crate"] }
[tables.customers]
file = "export.csv"
"""
TIDY = {"orders": "customer,quantity\n007,40\n7,1250\n", "returns": "customer,quantity\n007,25\n"}


def export(folder, lines=LINES, settings=SETTINGS, **files):
    write(folder, **{"customers": None, "orders": None, "export": lines, "settings": settings} | files)
    return folder


def moved(case):
    return {row.id: (row.deliver, row.collect) for row in case.customers if row.deliver or row.collect}


@pytest.mark.parametrize(
    ("suffix", "module", "function"),
    [("csv", text_file, "read_bytes"), ("xlsx", workbook, "read_bytes"), ("parquet", parquet_part.Part, "read")],
)
def test_one_export_is_read_once_and_gives_its_tidy_twin(tmp_path, monkeypatch, suffix, module, function):
    folder = export(tmp_path / "wide", settings=SETTINGS.replace(".csv", f".{suffix}"))
    frame = pd.read_csv(io.StringIO(LINES), dtype={"Account": str}, keep_default_na=False)
    frame.to_excel(folder / "export.xlsx", index=False)
    frame.to_parquet(folder / "export.parquet")
    twin, calls, original = read(tmp_path / "tidy", **TIDY), [], getattr(module, function)
    monkeypatch.setattr(module, function, lambda *given: calls.append(given) or original(*given))
    case = read_case(folder, DAY)
    assert (case.customers, case.warnings, case_digest(case)) == (twin.customers, (), case_digest(twin))
    reads = [
        given for given in calls if getattr(given[0], "name", "").startswith("export") and given[1:] != (1000,)
    ]  # not the first bytes
    assert len(reads) == 1


def test_a_parquet_history_is_unpacked_for_the_day_alone(tmp_path):
    settings = SETTINGS.replace(".csv", ".parquet").partition("[tables.customers]")[0]
    write(tmp_path, orders=None, settings=settings)
    frame = pd.read_csv(io.StringIO(LINES), dtype=str, keep_default_na=False).drop(columns=["x", "y"])
    frame.to_parquet(tmp_path / "export.parquet", partition_cols=["Due"])
    (tmp_path / "export.parquet" / "Due=2026-12-23").mkdir()
    (tmp_path / "export.parquet" / "Due=2026-12-23" / "0.parquet").write_bytes(b"PAR1")
    assert moved(read_case(tmp_path, DAY)) == {"007": (40, 25), "7": (1250, 0)}
    assert moved(read_case(tmp_path, dt.date(2027, 1, 1))) == {}


def test_the_published_inputs_need_no_mapping(tmp_path):
    case = read_case(export(tmp_path / "wide"), DAY)
    write_case(case, tmp_path / "inputs")
    again = read_case(tmp_path / "inputs")
    assert (again.customers, again.settings.tables, case_digest(again)) == (case.customers, {}, case_digest(case))


def test_the_account_adds_up(tmp_path):
    tables = {each.table: each for each in read_folder(export(tmp_path), DAY, carried=None).tables}
    orders = tables["orders"]
    assert (orders.file, orders.rows, orders.kept, orders.unused) == ("export.csv", 8, 3, ["id"])
    assert orders.columns == {"customer": "Account", "quantity": "Crates", "date": "Due"}
    assert orders.dropped == {
        'Line kind is "empty  crate"': 1,
        'Line kind is "empty crate"': 1,
        'State is "Cancelled"': 1,
        "of other days": 2,
    }
    assert (tables["customers"].kept, tables["customers"].dropped) == (3, {"repeats": 5})


def test_files_and_dates_are_found_through_the_settings(tmp_path):
    assert input_files(export(tmp_path))["returns"] == [tmp_path / "export.csv"]
    assert has_date_column(tmp_path, "orders")


def test_a_missing_export_is_one_problem_for_each_table_and_worth_waiting_for(tmp_path):
    with pytest.raises(InputError) as caught:
        read_case(export(tmp_path, lines=None), DAY)
    assert [problem.unfinished for problem in caught.value.problems] == [True] * 3


@pytest.mark.parametrize(
    "name",
    [
        "../secret.csv",
        "..\\secret.csv",
        "{outside}/secret.csv",
        "C:\\secret.csv",
        "link.csv",
        "door/secret.csv",
        "parts.parquet",
    ],
)
def test_no_file_outside_the_case_folder(tmp_path, name):
    (tmp_path / "secret.csv").write_text("customer,quantity\nhush,1\n")
    folder = write(tmp_path / "case")
    (folder / "link.csv").symlink_to(tmp_path / "secret.csv")
    (folder / "door").symlink_to(tmp_path)
    (folder / "parts.parquet").mkdir()
    (folder / "parts.parquet" / "0.parquet").symlink_to(tmp_path / "secret.csv")
    file = f"file = '{name.format(outside=tmp_path)}'"
    for settings in (f"[tables.orders]\n{file}", f"[tables.customers]\njoin = {{ {file} }}"):
        assert "leads outside the case folder" in only_problem(folder, settings=settings).cause


def test_a_file_in_a_subfolder_in_any_case_and_a_link_within(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "Monday.CSV").write_text("customer,quantity\n7,1\n")
    (tmp_path / "latest.csv").symlink_to("in/Monday.CSV")
    for name in ("in\\monday.csv", "./latest.csv"):
        assert deliveries(read(tmp_path, settings=f"[tables.orders]\nfile = '{name}'")) == {"7": 1}


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("[tables.order]\nfile = 'a.csv'", 'Did you mean "orders"'),
        ("[tables.orders]\nfiel = 'a.csv'", 'Did you mean "file"'),
        ("[tables.orders]\nquantity = 'Crates'", "under [columns.orders]"),
        ("[tables.orders]\nfile = 'order.csv'", 'Did you mean "orders.csv"'),
        ("[tables.orders]\nfile = ''", "is not a file"),
        ("[tables.orders]\nsheet = 'A'", "is not a workbook"),
        ("[tables.orders]\nkeep = ['beer']", "names no header"),
        ("[tables.orders]\nkeep = { customer = [] }", "would keep no row"),
        ("[tables.orders]\ndrop = { custmer = 'x' }", 'Did you mean "customer"'),
        ("[tables.orders]\nadd = { date = '{Due}' }", 'has no column "Due"'),
        ("[tables.orders]\nadd = { dat = 'x' }", 'Did you mean "date"'),
        ("[tables.stocks]\njoin = { file = 'sites.csv' }", "works only for"),
        ("[input]\ndistance_unit = 'yards'", "'km', 'm' or 'mi'"),
    ],
)
def test_a_faulty_rule_is_one_clear_problem(tmp_path, rules, words):
    assert words in str(only_problem(tmp_path, settings=rules))


@pytest.mark.parametrize(
    ("rule", "units"),
    [
        ("keep = { code = 1.5 }", 1),
        ("keep = { code = ['ENV*', ''] }", 4 + 8 + 16),
        ("drop = { code = '*' }", 16),
        ("keep = { code = 'envio[1]' }", 8),
        ("keep = { code = 'env*' }\ndrop = { code = '*[1]' }", 4),
    ],
)
def test_how_values_match(tmp_path, rule, units):
    orders = "customer,quantity,code\n7,1,1.5\n7,2,15\n7,4,ENV 12\n7,8,Envío[1]\n7,16,\n"
    assert deliveries(read(tmp_path, orders=orders, settings=f"[tables.orders]\n{rule}")) == {"7": units}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"cancelled"', '"canceled"', 'never holds "canceled"'),
        ('["beer", "water"]', '"wine"', "has no row that [tables.orders] keep lets through"),
        ('keep = { line_kind = ["beer", "water"] }', "", "in both the orders and the returns"),
        ("crate,open,25", "crate,cancelled,25", "1 row (4) that the orders drop"),
    ],
)
def test_a_rule_that_misses_its_mark_draws_a_warning(tmp_path, old, new, words):
    case = read_case(export(tmp_path, LINES.replace(old, new), SETTINGS.replace(old, new)), DAY)
    assert words in "".join(case.warnings)


def test_a_column_for_each_way_with_blanks(tmp_path):
    settings = "".join(f'[tables.{name}]\nfile = "export.csv"\n' for name in ("orders", "returns", "customers"))
    case = read_case(export(tmp_path, "customer,x,y,deliver,collect\na,1,1,5,\nb,2,2,,7\nTotal,,,5,7\n", settings), DAY)
    assert (moved(case), len(case.customers)) == ({"a": (5, 0), "b": (0, 7)}, 2)


def test_credits_as_returns_and_a_report_that_names_each_customer_once(tmp_path):
    settings = """[tables.orders]
    fill_down = "customer"
    drop = { quantity = ["-*", "*-"] }
    [tables.returns]
    file = "orders.csv"
    keep = { quantity = ["-*", "*-"] }
    negative = true"""
    case = read(tmp_path, orders="customer,quantity\n7,10\n,-4\n,3-\nNA,5\n,6\n", settings=settings)
    assert (moved(case), case.warnings) == ({"7": (10, 7), "NA": (11, 0)}, ())


def test_added_and_ignored_columns(tmp_path):
    settings = """[tables.sites]
    add = { kind = "plant", address = "{Street}, {Town}" }
    ignore = ["name"]"""
    sites = "id,x,y,kind,Street,Town,name\nP,0,0,brewery,Mill Lane,Ely,a\nD,1,1,store,,,b\n"
    case = read(tmp_path, sites=sites, settings=settings)
    assert [(site.kind, site.address, site.name) for site in case.sites] == [
        ("plant", "", ""),
        ("plant", "Mill Lane, Ely", ""),
    ]


def test_lines_of_one_order_add_up_but_a_doubled_line_counts_once(tmp_path):
    lines = "order_id,customer,quantity,memo\n1,7,5,a\n1,7,5,b\n1,7,20,a\n1,7,5,a\n,7,100,\n,7,100,\n"
    case = read(tmp_path, orders=lines, settings='[tables.orders]\nfile = "orders.csv"\nignore = ["memo"]')
    assert (deliveries(case), len(case.warnings), "row 5" in case.warnings[0]) == ({"7": 230}, 1, True)


FROM_LINES = '[tables.orders]\nfile = "export.csv"\n[tables.customers]\nfile = "export.csv"'
SITES = {"sites": "id,kind,lat,lon\nP,plant,48.1,11.5\nD,depot,48.2,11.5\n"}


@pytest.mark.parametrize("step", [1, -1])
def test_a_customers_lines_may_differ_in_what_does_not_matter(tmp_path, step):
    rows = ["a,1,48.15001,11.58,Inn,ring,08:00,11:00", "a,2,48.15012,11.58,The Inn,dog,09:00,12:00", "a,4,,,,ring,,"]
    lines = "\n".join(["customer,quantity,lat,lon,name,notes,window_start,window_end", *rows[::step]])
    case = read_case(export(tmp_path, lines, FROM_LINES, **SITES), DAY)
    (inn,) = case.customers
    assert (inn.deliver, inn.lat, inn.name, inn.notes) == (7, 48.15001, "The Inn", "dog; ring")
    assert (inn.earliest_min, inn.latest_min, case.warnings) == (180, 300, ())


def test_a_customer_in_two_places_on_one_day_is_an_error(tmp_path):
    export(tmp_path, "customer,quantity,lat,lon\na,1,48.15,11.58\na,2,48.16,11.58\n", FROM_LINES, **SITES)
    with pytest.raises(InputError, match=r"row 3.*differs in lat"):
        read_case(tmp_path, DAY)


def test_a_joined_file_adds_columns_and_answers_for_its_faults(tmp_path):
    settings = (
        '[tables.customers]\njoin = { file = "times.csv", on = "Shop" }\n[columns.customers]\nwindow_end = "Shuts"'
    )
    case = read(tmp_path, times="Shop,Shuts,y\nNA,09:00,\nother,x,\n7,,5\n0007,10:00,\n", settings=settings)
    assert [(row.latest_min, row.y) for row in case.customers] == [(None, 2), (None, 5), (180, -1)]
    assert case.warnings == ('times.csv, row 5, column Shop: "0007" is not joined. Did you mean "007"?',)
    problem = only_problem(tmp_path, times="Shop,Shuts\n\n\nNA,soon\n", settings=settings)
    assert (problem.file, problem.row, problem.column) == ("times.csv", 4, "Shuts")
    assert input_files(tmp_path)["customers"][1].name == "times.csv"
