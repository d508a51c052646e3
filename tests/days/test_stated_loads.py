"""Loads as exports state them, from the files to the plan, its sheets and its books."""

import re

import pandas as pd
import pytest

from fwdrev.auditor import audit
from fwdrev.closing import closing_of
from fwdrev.dispatch import render
from fwdrev.dispatch.exports.actuals import write_actuals
from fwdrev.dispatch.exports.stops import STOP_COLUMNS, stop_rows, write_table
from fwdrev.dispatch.exports.workbook import write_workbook
from fwdrev.dispatch.sheets.day import Day
from fwdrev.dispatch.sheets.items import Assortment, weights
from fwdrev.dispatch.wording import Words
from fwdrev.ingest import InputError
from fwdrev.ingest.reading.actuals import Report, read_actuals
from fwdrev.ledger import backlog_size, check_room_step, open_archive, read_history
from fwdrev.model import Rerun
from fwdrev.solver import solve
from fwdrev.whatif.changes import with_cell, with_setting
from fwdrev.whatif.fleet import with_fleet_figures
from tests.days.solving import planned, sequences, stops_at
from tests.dispatch.days import csv_rows, page_text
from tests.ingest.cases import read
from tests.ledger.publishing import publish

NEAR = {
    "sites": "id,kind,x,y\nP,plant,0,0\n",
    "customers": "id,x,y\na,2,1\nb,2,2\nc,3,1\n",
    "stocks": "site,full\nP,900\n",
}
IN_CUBIC_METRES = {
    "settings": '[input]\nroom_step = 0.01\n[report]\nunit = "m³"\ndelivery_notes = true',
    "orders": "customer,quantity,collect\na,7.31,1.13\nb,8.46,\nc,9.77,\n",
    "fleet": "site,type,count,capacity\nP,van,1,15.77\nP,car,1,9.77\n",
}


def test_stated_weights_keep_orders_apart(tmp_path):
    fleet, orders = "site,type,max_kg\nP,van,900\n", "customer,quantity,kg\na,5,500\nb,6,450\nc,7,{}\n"
    light, heavy = (read(tmp_path, **NEAR, fleet=fleet, orders=orders.format(kg)) for kg in (410, 460))
    plan = planned(light)
    assert sequences(plan) == [["a"], ["b", "c"]]
    assert not audit(heavy, plan).passed
    assert len(planned(heavy).tours) == 3


@pytest.mark.parametrize("product", ["", "keg"])
def test_an_order_is_split_by_its_own_weight_and_kept_in_a_rerun(tmp_path, product):
    orders = f"customer,product,quantity,kg\na,{product},10,1500\n"
    case = read(tmp_path, **NEAR, fleet="site,type,max_kg\nP,van,900\n", orders=orders)
    plan = planned(case)
    assert sorted(stop.deliver_kg for stop in stops_at(plan, "a")) == [600, 900]
    assert sequences(planned(case, Rerun(previous=plan, now_min=1))) == [["a"], ["a"]]


def test_chilled_goods_take_the_dearer_truck(tmp_path):
    fleet = "site,type,cost_per_km\nP,cool,15\nP,dry,5\n"
    free, bound = (
        read(tmp_path, **NEAR, fleet=fleet, orders=f"customer,quantity,vehicle_types\na,5,{kind}\n")
        for kind in ("", "cool")
    )
    assert [planned(case).tours[0].vehicle_type for case in (free, bound)] == ["dry", "cool"]
    assert not audit(bound, planned(free)).passed


def test_what_stays_unserved_has_its_own_room_with_stock_by_product(tmp_path):
    files = NEAR | {"stocks": "site,product,full\nP,keg,50\n", "fleet": "site,type,count\nP,dry,1\nP,cool,0\n"}
    orders = "customer,product,quantity,room,vehicle_types\na,keg,4,17,cool\n"
    (left,) = planned(read(tmp_path, **files, orders=orders, settings="[stock]\nby_product = true")).unserved
    assert left.deliver == 17


@pytest.fixture
def measured(tmp_path):
    case = read(tmp_path / "case", **NEAR, **IN_CUBIC_METRES)
    return case, planned(case)


def test_trucks_fill_to_the_last_step_and_exports_give_the_measure(measured, tmp_path):
    case, plan = measured
    assert (sequences(plan), plan.room_step) == ([["a", "b"], ["c"]], 0.01)
    day = Day(case, plan)
    write_table(tmp_path, "stops", STOP_COLUMNS, stops := list(stop_rows(day)), case.settings.measure)
    write_actuals(tmp_path, day)
    write_workbook(tmp_path / "plan.xlsx", day, stops, [], {})
    assert sorted(pd.read_excel(tmp_path / "plan.xlsx", "tours", engine="calamine")["load"]) == [9.77, 15.77]
    assert pd.read_excel(tmp_path / "plan.xlsx", "stocks", engine="calamine")["closing_full"].tolist() == [874.46]
    for file, column in (("stops.csv", "deliver"), ("actuals.csv", "planned_full")):
        assert sorted(row[column] for row in csv_rows(tmp_path / file)) == ["7.31", "8.46", "9.77"]


def test_no_page_shows_steps(measured, tmp_path):
    render(*measured, tmp_path / "out")
    text = " ".join(map(page_text, (tmp_path / "out").rglob("*.html")))
    assert "15.77 m³" in text
    assert not re.findall(r"\b(?:731|846|977|113|1,577|2,554|90,000|87,446)\b", text)


def test_a_sheet_adds_up_the_weights_that_customers_state(tmp_path):
    orders = "customer,product,quantity,kg\na,keg,2,100\nb,keg,3,\nc,keg,1,15\n"
    case = read(tmp_path, **NEAR, orders=orders, products="id,kg\nkeg,60\n")
    (sheet,) = Day(case, planned(case)).tours
    assert sorted(line.items[0].deliver_kg for line in sheet.lines) == [15, 100, 180]
    assert sheet.items_loaded[0].deliver_kg == pytest.approx(295)


def test_a_remedy_gives_the_measure(tmp_path):
    files = NEAR | IN_CUBIC_METRES | {"stocks": "site,full\nP,20.5\n"}
    (left,) = solve(read(tmp_path, **files)).unserved
    assert "25.54 units are ordered, and the sites can supply 20.50. Add at least 5.04" in left.message


def test_actuals_are_given_in_the_measure(measured, tmp_path):
    (tmp_path / "case" / "actuals.csv").write_text("customer,delivered\na,7.1\n")
    closing = closing_of(*measured, read_actuals(tmp_path / "case", *measured).reports)
    assert {each.customer: each.full.left for each in closing.customers} == {"a": 21, "b": 0, "c": 0}


def test_history_gives_the_measure_and_a_ledger_keeps_its_step(measured, tmp_path):
    case, plan = measured
    publish(tmp_path / "plans", case, plan)
    (row,) = read_history(tmp_path / "plans").rows
    assert (row["delivered"], row["cost_per_unit"]) == (25.54, pytest.approx(plan.cost / 25.54))
    check_room_step(tmp_path / "plans", case)
    with pytest.raises(InputError, match=r"room_step is unset, but was 0\.01"):
        check_room_step(tmp_path / "plans", read(tmp_path / "whole"))


def test_what_ifs_are_typed_in_the_measure(tmp_path):
    case = read(tmp_path, **NEAR, **IN_CUBIC_METRES)
    assert with_setting(case.settings, "trunk.capacity", "60.5").trunk.capacity == 6050
    assert with_setting(case.settings, "service.per_unit_min", "2").service.per_unit_min == 0.02
    assert with_cell(case, "stocks.P.full", "3.5").stocks[0].full == 350
    assert {truck.capacity for truck in with_fleet_figures(case, {"fleet.capacity": "20"}).fleet} == {2000}


def test_backlog_and_fill_rate_go_by_the_room_that_lines_state(tmp_path):
    case = read(tmp_path / "case", **NEAR, orders="customer,product,quantity,room\na,tank,3,90\na,tap,10,10\n")
    plan, out = solve(case), tmp_path / "plans"
    publish(out, case, plan)
    with open_archive(out) as archive:
        archive.close(closing_of(case, plan, {"a": Report(items={"deliver": {"tank": 1}, "collect": {}})}))
    assert backlog_size(out, case.date).full == 60
    assert read_history(out).rows[0]["fill_rate"] == pytest.approx(0.4)


def test_goods_that_have_left_keep_their_weight_when_the_order_changes(tmp_path):
    before, after = (
        read(tmp_path, **NEAR, orders=f"customer,product,quantity,kg\na,keg,4,{kg}\n") for kg in (200, 300)
    )
    plan = solve(before)
    items = Assortment(after, plan, before, Words(after.settings)).items_of(plan.tours[0].stops[0])
    assert weights(items) == (200, 0)
