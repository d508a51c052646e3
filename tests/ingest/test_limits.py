import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from fwdrev.ingest.faults import limits
from tests.ingest.cases import DAY, deliveries, only_problem, read, write


@pytest.fixture
def one_megabyte(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 10**6)


def test_customers_count_only_if_they_are_due(tmp_path):
    customers = "id,x,y\n" + "".join(f"{k},1,1\n" for k in range(20_001))
    orders = "customer,quantity\n" + "".join(f"{k},1\n" for k in range(20_000))
    assert len(deliveries(read(tmp_path, customers=customers, orders=orders))) == 20_000
    problem = only_problem(tmp_path, customers=customers, orders=orders, returns="customer,quantity\n20000,1\n")
    assert "the limit is 20,000" in problem.cause


def test_sites(tmp_path):
    sites = "id,kind,x,y\n" + "".join(f"{k},plant,1,1\n" for k in range(401))
    assert only_problem(tmp_path, sites=sites).cause == "has 401 sites, and the limit is 400"


def test_rows_that_add_up_past_the_limit(tmp_path):
    assert "1,000,000,000" in only_problem(tmp_path, orders="customer,quantity\n7,1000000000\n7,1\n").cause


def test_a_huge_text_file_is_refused_unread(tmp_path):
    with write(tmp_path).joinpath("orders.csv").open("ab") as file:
        file.truncate(501 * 10**6)  # sparse, so it takes no room
    assert "the limit is 500 MB" in only_problem(tmp_path, orders=None).cause


def test_one_long_text_repeated_in_a_small_parquet_file(tmp_path):
    ids = pa.DictionaryArray.from_arrays([0] * 10_000, ["x" * 100_000])
    pq.write_table(pa.table({"customer": ids, "quantity": [1] * 10_000}), tmp_path / "orders.parquet")
    assert "the limit is 500 MB" in only_problem(tmp_path, orders=None).cause


def test_very_many_rows_in_a_small_parquet_file(tmp_path, one_megabyte):
    pq.write_table(pa.table({"customer": [7] * 100_000, "quantity": [1] * 100_000}), tmp_path / "orders.parquet")
    assert "the limit is 1 MB" in only_problem(tmp_path, orders=None).cause


def test_only_the_planned_day_of_a_parquet_history_counts(tmp_path, one_megabyte):
    dates = [DAY.replace(day=1 + k // 5000) for k in range(110_000)]
    history = pa.table({"customer": [7] * len(dates), "quantity": [1] * len(dates), "date": dates})
    pq.write_table(history, tmp_path / "orders.parquet", row_group_size=5000)
    assert deliveries(read(tmp_path, orders=None)) == {"7": 5000}


def save_cells(path, cells):
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for (row, column), value in ({(0, 0): "customer", (0, 1): "quantity"} | cells).items():
            sheet.write(row, column, value)


@pytest.mark.parametrize(
    "cells",
    [{(k, 0): f"{k}" + "x" * 30_000 for k in range(1, 50)}, {(k, 0): "x" * 30_000 for k in range(1, 50)}],
    ids=["packed", "shared"],
)
def test_a_small_workbook_that_unpacks_to_a_huge_one(tmp_path, one_megabyte, cells):
    save_cells(tmp_path / "orders.xlsx", cells)
    assert "the limit is 1 MB" in only_problem(tmp_path, orders=None).cause


def test_a_stray_cell_in_the_last_corner_of_a_sheet(tmp_path):
    save_cells(tmp_path / "orders.xlsx", {(1_048_575, 16_383): 1})
    assert "column XFD and row 1,048,576" in only_problem(tmp_path, orders=None).cause
