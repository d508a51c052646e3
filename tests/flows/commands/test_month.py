"""Runs of days with stock carried over."""

import datetime as dt
import json
import random
from collections import Counter

import pytest

from fwdrev import dispatch
from tests.flows.cases import published, query, write_tables

DAYS = [dt.date(2091, 4, 1) + dt.timedelta(days=offset) for offset in range(30)]


@pytest.fixture
def month(tmp_path):
    draw = random.Random(30)

    def quantities(most):
        rows = (f"{day},{who},{draw.randint(1, most)}" for day in DAYS for who in "abcde" if draw.random() < 0.9)
        return "\n".join(["date,customer,quantity", *rows, ""])

    # Both sites are counted on the first day alone. The plant wants ever more empties back.
    plant_rows = (f"{day},P,,,{60 * number},420" for number, day in enumerate(DAYS) if number)
    counted = [f"{DAYS[0]},P,1500,0,0,420", f"{DAYS[0]},D,100,400,0,0"]
    return write_tables(
        tmp_path / "month",
        "[trunk]\ncapacity = 400\n",
        sites="id,kind,x,y\nP,plant,0,0\nD,depot,30,0\n",
        customers="id,x,y\na,2,1\nb,28,2\nc,31,-2\nd,33,1\ne,29,-3\n",
        orders=quantities(150),
        returns=quantities(60),
        stocks="\n".join(["date,site,full,empties,empties_required,produced", *counted, *plant_rows, ""]),
    )


def plan_days(fwdrev, month, last):
    return fwdrev("plan", month, "--from", DAYS[0], "--to", DAYS[last], "--direct")


def test_every_unit_of_a_month_is_accounted_for(fwdrev, month, monkeypatch):
    monkeypatch.setattr(dispatch, "render", lambda *args, **kwargs: None)  # sheets move no stock
    assert plan_days(fwdrev, month, -1).code == 0
    full, empties, trips = Counter(P=1500, D=100), Counter(P=0, D=400), Counter()
    for day in DAYS:
        opening = {site: (full[site], empties[site]) for site in "DP"}
        full["P"] += 420
        plan = published(month, day=day)
        for tour in plan["tours"]:
            full[tour["site"]] -= sum(stop["deliver"] for stop in tour["stops"])
            empties[tour["site"]] += sum(stop["collect"] for stop in tour["stops"])
        for kind, units in (("replenishments", full), ("recoveries", empties)):
            for trip in plan[kind]:
                units[trip["from"]] -= trip["quantity"]
                units[trip["to"]] += trip["quantity"]
                trips[kind] += 1
        columns = "opening_full, opening_empties, closing_full, closing_empties"
        recorded = query(month / "plans", f"SELECT {columns} FROM stocks WHERE date = '{day}' ORDER BY site")
        assert recorded == [(*opening[site], full[site], empties[site]) for site in "DP"]
        assert min(*full.values(), *empties.values()) >= 0

    def total(table):
        return sum(int(line.split(",")[2]) for line in (month / f"{table}.csv").read_text().splitlines()[1:])

    assert full.total() == 1600 + 30 * 420 - total("orders")
    assert empties.total() == 400 + total("returns")
    assert min(trips["replenishments"], trips["recoveries"]) >= 3


def test_revising_a_day_flags_later_days_and_planning_them_again_clears_it(fwdrev, month):
    plan_days(fwdrev, month, 2)
    assert "carried" in (month / "plans" / str(DAYS[1]) / "r1" / "site-D.html").read_text().lower()
    with (month / "orders.csv").open("a") as orders:
        orders.write(f"{DAYS[0]},b,7\n")
    assert f"Stale: {DAYS[1]}, {DAYS[2]}" in fwdrev("replan", month, "--date", DAYS[0], "--direct").err
    assert fwdrev("history", month).out.count(" stale\n") == 2
    plan_days(fwdrev, month, 2)
    rows = json.loads(fwdrev("history", month, "--json", "-").out)
    assert [(row["revision"], row["stale"]) for row in rows] == [(2, False)] * 3


def test_a_run_of_days_skips_days_off_and_stops_at_a_bad_day(fwdrev, month):
    write_tables(month, f"[trunk]\ncapacity = 400\n[schedule]\nholidays = [{DAYS[1]}]\n")
    with (month / "orders.csv").open("a") as orders:
        orders.write(f"{DAYS[3]},nobody,7\n")
    result = plan_days(fwdrev, month, 4)
    assert (result.code, "nobody" in result.err) == (1, True)
    assert query(month / "plans", "SELECT date FROM revisions") == [(str(DAYS[0]),), (str(DAYS[2]),)]
