import pickle

import pytest

from fwdrev.ingest import InputError, has_date_column, read_case, table_files
from tests.ingest.cases import CLEAN, DAY, deliveries, only_problem, read, refusal, write


def test_columns_maps_an_exports_own_headers(tmp_path):
    settings = '[columns.orders]\ncustomer = "Account"\nquantity = "crates ORDERED"\n'
    orders = "customer,Account,Crates ordered,quantity\nThe Anchor,007,40,960\n"
    assert deliveries(read(tmp_path, settings=settings, orders=orders)) == {"007": 40}


def test_a_mapped_header_must_exist_even_for_an_optional_column(tmp_path):
    assert '"Opens"' in only_problem(tmp_path, settings='[columns.customers]\nwindow_start = "Opens"').cause


def test_a_missing_column_comes_with_the_setting_that_mends_it(tmp_path):
    problem = only_problem(tmp_path, orders="customer,quantty\n007,40\n")
    assert '[columns.orders] quantity = "quantty"' in problem.remedy


def test_two_headers_for_one_column_are_refused(tmp_path):
    assert '"qty" and "Cantidad"' in only_problem(tmp_path, orders="customer,qty,Cantidad\n007,4,40\n").cause


def test_kinds_in_any_case_and_zones_with_any_spacing(tmp_path):
    case = read(tmp_path, sites="ID,Kind,X,Y,Zones\nP, PLANT,0,0,south | north\nD,Depot ,10,0,\n")
    assert [(site.id, site.kind, site.zones) for site in case.sites] == [
        ("D", "depot", ()),
        ("P", "plant", ("north", "south")),
    ]


def test_two_files_for_one_table_are_refused(tmp_path):
    write(tmp_path).joinpath("orders.tsv").write_text(CLEAN["orders.csv"])
    assert only_problem(tmp_path).file == "orders.csv and orders.tsv"


@pytest.mark.parametrize(
    "name", ["return.csv", "returns.xml", "returns.csv.csv", "setting.toml", "empties.csv", "Vacíos.xlsx"]
)
def test_a_file_with_nearly_the_right_name_draws_a_warning(tmp_path, name):
    write(tmp_path).joinpath(name).write_text("customer,quantity\n")
    assert read_case(tmp_path, DAY).warnings[0].startswith(f"{name}: is not read")


def test_a_folder_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match="cannot be opened as a case folder"):
        read_case(tmp_path / "nowhere")


def test_table_files_and_date_columns(tmp_path):
    write(tmp_path, returns="customer,quantity,Delivery date\n")
    assert set(table_files(tmp_path)) == {"sites", "customers", "orders", "returns", "stocks"}
    assert [has_date_column(tmp_path, name) for name in ("orders", "returns", "fleet")] == [False, True, False]
    (tmp_path / "orders.csv").write_text("customer,quantity,date\na,5,\n")
    assert not has_date_column(tmp_path, "orders")


def test_every_problem_is_reported_at_once_grouped_and_capped(tmp_path):
    error = refusal(
        tmp_path,
        settings="[vehicle]\ncapacty = 3",
        sites="id,kind,x,y\nP,factory,0,0\nD,depot,10,0\n",
        orders="customer,quantity\n" + "007,-1\n" * 500 + "8,1\n",
        stocks=None,
    )
    report = str(error)
    assert {problem.file.partition(",")[0] for problem in error.problems} == {
        "settings.toml",
        "sites.csv",
        "orders.csv",
        "stocks",
    }
    assert report.startswith("The input has 504 problems")
    assert 'orders.csv, row 2, column quantity: "-1" is negative. Give a whole number, 0 or more.' in report
    assert "and 490 more like that" in report
    assert len(report.splitlines()) < 20
    assert str(pickle.loads(pickle.dumps(error))) == report


def test_a_report_cannot_steer_the_terminal(tmp_path):
    assert "\x1b" not in str(refusal(tmp_path, orders="customer,quantity\n\x1b[2J,1\n"))


@pytest.mark.parametrize(
    "name", ["traffic_2027-03-01.csv", "Returns20270301.json", "Copy of fleet (1).csv", "my_settings.toml"]
)
def test_a_file_with_more_than_the_name_draws_a_warning(tmp_path, name):
    for each in (name, "traffic report.docx", "fleeting visits.csv"):
        write(tmp_path).joinpath(each).write_text("")
    assert [warning.partition(": is not read")[0] for warning in read_case(tmp_path, DAY).warnings] == [name]
