import datetime as dt
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fwdrev.ingest import read_case
from tests.ingest.cases import DAY, deliveries, only_problem, read, refusal

CUSTOMERS = "id,x,y\n17,1,1\n30712345678,2,2\n"
NEXT_DAY = DAY + dt.timedelta(1)
MIDNIGHTS = [dt.datetime(2026, 12, 22), dt.datetime(2026, 12, 23)]


def save(path, row_group_size=None, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path, row_group_size=row_group_size)


def delivered(folder, date=DAY):
    return deliveries(read(folder, date, customers=CUSTOMERS, orders=None))


@pytest.mark.parametrize(
    "kind", [pa.int64(), pa.float64(), pa.decimal128(22, 3), pa.string(), pa.large_string(), "dictionary"], ids=str
)
def test_ids_and_quantities_of_any_type(tmp_path, kind):
    def typed(numbers):
        return (
            pa.array(numbers).cast("string").dictionary_encode()
            if kind == "dictionary"
            else pa.array(numbers).cast(kind)
        )

    save(tmp_path / "orders.parquet", customer=typed([17, 30712345678]), quantity=typed([40, 1250]))
    assert delivered(tmp_path) == {"17": 40, "30712345678": 1250}


@pytest.mark.parametrize("row_group_size", [1, 2])
@pytest.mark.parametrize(
    "dates",
    [
        pa.array([DAY, NEXT_DAY]),
        pa.array(MIDNIGHTS, pa.timestamp("ns")),
        pa.array(MIDNIGHTS, pa.timestamp("ms", "UTC")),
        pa.array(pd.to_datetime(MIDNIGHTS).tz_localize("Asia/Tokyo")),
        pa.array(["22/12/2026", "23/12/2026"]).dictionary_encode(),
        pa.array([20261222, 20261223]),
    ],
    ids=lambda dates: str(dates.type),
)
def test_dates_of_any_type(tmp_path, dates, row_group_size):
    save(tmp_path / "orders.parquet", row_group_size, customer=[17, 17], quantity=[1, 10], date=dates)
    assert (delivered(tmp_path), delivered(tmp_path, NEXT_DAY)) == ({"17": 1}, {"17": 10})


def test_typed_figures_are_never_in_doubt(tmp_path):
    times = {"window_start": [dt.time(8), None], "window_end": [dt.timedelta(hours=9), None]}
    x, y = pa.array([1.234, float("nan")], pa.float32()), [Decimal("2.125"), None]
    save(tmp_path / "customers.parquet", id=[7, 8], x=x, y=y, tags=[["a"], []], name=[None, None], **times)
    case = read(tmp_path, customers=None, orders="customer,quantity\n7,1\n", settings='[input]\ndecimal = ","')
    first, second = case.customers
    assert (first.x, first.y, first.earliest_min, first.latest_min, second.x) == (1.234, 2.125, 120, 180, None)


def test_a_typed_fraction_is_not_taken_for_thousands(tmp_path):
    save(tmp_path / "orders.parquet", customer=[7], quantity=[1.125])
    assert only_problem(tmp_path, orders=None).cause == "is not a whole number"


def test_a_partitioned_history_opens_only_the_planned_day(tmp_path):
    history = tmp_path / "orders.parquet"
    pq.write_to_dataset(pa.table({"customer": [17, 17], "quantity": [1, 10], "date": [DAY] * 2}), history, ["date"])
    (history / "_SUCCESS").touch()
    for other in ("2026-12-21", "2026-12-23"):
        (history / f"date={other}").mkdir()
        (history / f"date={other}" / "part.parquet").write_bytes(b"PAR1 half written")
    assert delivered(tmp_path) == {"17": 11}
    assert delivered(tmp_path, dt.date(2027, 1, 1)) == {}
    assert refusal(tmp_path, NEXT_DAY, customers=CUSTOMERS, orders=None).may_be_unfinished


def test_a_partition_value_is_text(tmp_path):
    save(tmp_path / "orders.parquet" / "customer=007" / "0.parquet", quantity=[40])
    assert deliveries(read(tmp_path, orders=None)) == {"007": 40}


def test_a_problem_names_the_part_and_its_row(tmp_path):
    save(tmp_path / "orders.parquet" / "a.parquet", customer=[7, 7], quantity=[1, 1], date=[DAY] * 2)
    save(tmp_path / "orders.parquet" / "b.parquet", 1, customer=[7, 7], quantity=[-1, -3], date=[NEXT_DAY, DAY])
    problem = only_problem(tmp_path, orders=None)
    assert (problem.file, problem.row, problem.value) == ("orders.parquet/b.parquet", 3, "-3")


def test_days_in_file_names_alone_are_not_added_together(tmp_path):
    for day in (DAY, NEXT_DAY):
        save(tmp_path / "orders.parquet" / f"{day}.parquet", customer=[7], quantity=[1])
    assert "several days" in only_problem(tmp_path, orders=None).cause


def test_a_frame_saved_by_pandas_with_its_index_and_no_rows(tmp_path):
    frame = pd.DataFrame({"customer": ["7", "7"], "quantity": [5, 5], "order_id": [1, 1]}, index=[4, 9])
    frame.to_parquet(tmp_path / "orders.parquet")
    frame[:0].to_parquet(tmp_path / "returns.parquet")
    assert deliveries(read(tmp_path, orders=None)) == {"7": 5}


def test_a_null_date_counts_on_every_day(tmp_path):
    save(tmp_path / "orders.parquet", customer=[17] * 3, quantity=[1, 10, 100], date=[DAY, None, NEXT_DAY])
    assert delivered(tmp_path) == {"17": 11}
    assert read_case(tmp_path, NEXT_DAY).customer_by_id["17"].deliver == 110


def test_a_date_beyond_the_calendar_is_a_problem_of_its_row(tmp_path):
    save(tmp_path / "orders.parquet", customer=[7], quantity=[1], date=pa.array([10**7], pa.date32()))
    assert only_problem(tmp_path, orders=None).cause == "is not a date"


def test_a_damaged_column_name(tmp_path):
    path = tmp_path / "orders.parquet"
    save(path, customer=[7], quantity=[1])
    path.write_bytes(path.read_bytes().replace(b"quantity", b"q\xa8antity"))
    assert "damaged" in only_problem(tmp_path, orders=None).cause


def test_a_delta_table_is_refused_once_it_has_replaced_a_file(tmp_path):
    save(tmp_path / "orders.parquet" / "old.parquet", customer=[7], quantity=[1])
    (log := tmp_path / "orders.parquet" / "_delta_log").mkdir()
    (log / f"{0:020}.json").write_text('{"add": {"path": "old.parquet"}}')
    assert deliveries(read(tmp_path, orders=None)) == {"7": 1}
    save(tmp_path / "orders.parquet" / "new.parquet", customer=[7], quantity=[2])
    (log / f"{1:020}.json").write_text('{"remove": {"path": "old.parquet"}}\n{"add": {"path": "new.parquet"}}')
    problem = only_problem(tmp_path, orders=None)
    assert (problem.cause.partition(",")[0], problem.unfinished) == ("is a Delta table", False)


def test_a_nested_column_is_reported_until_it_is_ignored(tmp_path):
    save(tmp_path / "orders.parquet", customer=[7], quantity=[1], needs=[["cold"]])
    (warning,) = read(tmp_path, orders=None).warnings
    assert warning.startswith('orders.parquet: "needs (nested)" is not used')
    assert read(tmp_path, orders=None, settings='[tables.orders]\nignore = ["needs (nested)"]').warnings == ()
