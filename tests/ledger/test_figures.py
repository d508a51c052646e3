import csv
import datetime as dt
import json

import pyarrow.parquet
import pytest

from fwdrev.ingest import case_digest
from fwdrev.ledger import carried_stocks, finish_interrupted, read_history, stale_days
from fwdrev.model.plan import Cancellation, Shortfall
from tests.builders import DATE, customer, day, depot, plan_of, plant, stock, tour, trip, unserved
from tests.flows.cases import contents, query
from tests.ledger.publishing import publish, simple_day
from tests.truck_days import truck_day


def after(days):
    return DATE + dt.timedelta(days=days)


def two_site_day():
    case = day(
        plant(),
        depot(),
        customer("a", 1, 0, deliver=100, collect=150),
        customer("b", 22, 0, deliver=100, collect=30),
        customer("far", 50, 0, deliver=5, collect=2),
        stock("P", 5000),
        stock("D"),
    )
    return case, plan_of(
        case,
        tour(case, "P", "a"),
        tour(case, "D", "b", depart_min=90),
        replenishments=[trip(case, "P", "D")],
        unserved=[unserved(case, "far", "out_of_reach")],
    )


def publish_carrying(out, date, quantity):
    case = day(customer("a", deliver=quantity), *carried_stocks(out, date).values(), date=date)
    publish(out, case, plan_of(case, tour(case, "P", "a")))


def test_key_figures_by_day_and_by_site(tmp_path):
    publish(tmp_path, *simple_day())
    publish(tmp_path, *two_site_day())
    names = ("cost", "cost_per_unit", "delivered", "collected", "tours", "km", "trunk_km", "truck_fill", "unserved")
    (whole,), (at_depot, at_plant) = read_history(tmp_path).rows, read_history(tmp_path, "site").rows
    assert [at_plant[name] for name in names] == pytest.approx([70, 0.7, 100, 150, 1, 2, 0, 1 / 2, 0])
    assert [at_depot[name] for name in names] == pytest.approx([465, 4.65, 100, 30, 1, 4, 20, 1 / 3, 7])
    assert [whole[name] for name in names] == pytest.approx([535, 2.675, 200, 180, 2, 6, 20, 250 / 600, 7])


def test_recoveries_cancellations_shortfalls_and_the_gap_count_where_they_should(tmp_path):
    case = day(plant(), depot(), customer("a", deliver=100), stock("P", 500, required=50), stock("D", 0, 30))
    plan = plan_of(
        case,
        tour(case, "P", "a"),
        recoveries=[trip(case, "D", "P", 30, cost=40)],
        cancellations=[Cancellation(tour="P-1", customer="a", deliver=25, collect=0)],
        shortfalls=[Shortfall(site="P", quantity=20)],
        lower_bound=99,
        gap=0.1,
    )
    publish(tmp_path, case, plan)
    names = ("cost", "trunk_trips", "delivered", "shortfall", "gap")
    rows = *read_history(tmp_path, "site").rows, *read_history(tmp_path).rows
    assert [[row[name] for name in names] for row in rows] == [
        [40, 1, 0, 0, 0.1],
        [70, 0, 75, 20, 0.1],
        [110, 1, 75, 20, 0.1],
    ]


@pytest.mark.parametrize("by", ["day", "site"])
@pytest.mark.parametrize("ledger", ["kept", "lost"])
def test_trucks_hours_and_waiting_follow_the_first_columns_and_wages_count_in_the_cost(tmp_path, ledger, by):
    publish(tmp_path, *truck_day())
    if ledger == "lost":
        (tmp_path / "ledger.sqlite").unlink()
        finish_interrupted(tmp_path)
    history = read_history(tmp_path, by)
    of_trucks = history.columns[history.columns.index("stale") + 1 :][:3]
    assert of_trucks == ("trucks", "paid_hours", "waiting_hours")
    figures = [history.rows[0][name] for name in ("cost", "tours", *of_trucks)]
    assert figures == pytest.approx([678, 3, 2, 256 / 60, 1.7])
    assert history.as_table().split()[-3:] == ["2", "4.3", "1.7"]
    rows = query(tmp_path, "SELECT tour, break_start_min FROM tours JOIN trucks USING (date, revision, truck)")
    assert sorted(rows) == [("P-1", 160), ("P-2", None), ("P-3", 160)]


def test_a_day_without_work_has_no_ratios(tmp_path):
    case = day(customer("a", deliver=0))
    publish(tmp_path, case, plan_of(case))
    (row,) = read_history(tmp_path).rows
    assert (row["cost"], row["cost_per_unit"], row["truck_fill"], row["tours"]) == (0, None, None, 0)


def test_exports_agree_and_keep_text_as_text(tmp_path):
    name = "=1+1'); DROP TABLE tours;--"
    case = day(plant(name), customer("a"))
    publish(tmp_path, case, plan_of(case, tour(case, name, "a")))
    history = read_history(tmp_path, "site")
    history.write_parquet(tmp_path / "history.parquet")
    table = pyarrow.parquet.read_table(tmp_path / "history.parquet")
    (as_json,), (as_csv,) = json.loads(history.as_json()), csv.DictReader(history.as_csv().splitlines())
    assert table.to_pylist() == [as_json | {"date": DATE}]
    assert {str(table.schema.field(name).type) for name in ("gap", "paid_hours", "waiting_hours")} == {"double"}
    assert (as_json["site"], as_csv["site"], as_csv["cost"]) == (name, f"'{name}", "70.0")


def test_the_unused_part_of_a_replenishment_carries_over_days_off(tmp_path):
    publish(tmp_path, *two_site_day())
    publish(tmp_path, *simple_day(date=after(5)))
    at_depot = carried_stocks(tmp_path, after(3))["D"]
    assert (at_depot.full, at_depot.empties, at_depot.full_carried_from) == (1100, 30, DATE)
    assert carried_stocks(tmp_path, after(3))["P"].full == 3700
    assert carried_stocks(tmp_path, DATE) == {}


def test_reading_creates_nothing(tmp_path):
    assert carried_stocks(tmp_path / "plans", DATE) == {}
    assert read_history(tmp_path).rows == []
    assert contents(tmp_path) == {}


def test_revising_a_day_flags_the_days_that_relied_on_it_until_they_are_planned_again(tmp_path):
    for offset in range(3):
        publish_carrying(tmp_path, after(offset), 10)
    publish(tmp_path, *simple_day(date=after(3)))  # counted, so it relies on no day
    publish_carrying(tmp_path, DATE, 10)
    assert stale_days(tmp_path) == []
    publish_carrying(tmp_path, DATE, 25)
    assert stale_days(tmp_path) == [after(1), after(2)]
    assert [row["stale"] for row in read_history(tmp_path).rows] == [False, True, True, False]
    publish_carrying(tmp_path, after(1), 10)
    assert stale_days(tmp_path) == [after(2)]
    publish_carrying(tmp_path, after(2), 10)
    assert stale_days(tmp_path) == []


def test_a_day_planned_in_between_flags_the_next(tmp_path):
    for offset in (0, 2, 1):
        publish_carrying(tmp_path, after(offset), 10)
    assert stale_days(tmp_path) == [after(2)]


def test_the_schedule_and_its_webhook_are_neither_published_nor_hashed(tmp_path):
    settings = {"travel": {"service_radius_km": float("inf")}}
    case = day(customer("a"), schedule={"webhook_url": "http://127.0.0.1:9/s3cret"}, **settings)
    publish(tmp_path, case, plan_of(case, tour(case, "P", "a")))
    assert not any(b"s3cret" in data for data in contents(tmp_path).values() if data)
    assert case_digest(case) == case_digest(day(customer("a"), **settings))
    assert query(tmp_path, "SELECT json_extract(settings, '$.travel.service_radius_km') FROM revisions") == [("inf",)]
