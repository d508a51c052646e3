from collections import Counter
from dataclasses import replace

import pytest

from benchmarks import week
from benchmarks.cases.brewery_weeks import brewery_weeks
from fwdrev.model.case import with_solver_options
from fwdrev.whatif.figures import total_of


def orders(weeks, days):
    return [(own.customer, own.date, own.lines) for own, _ in weeks.bookings if own.date in weeks.dates[:days]]


def test_every_mode_has_the_same_orders_and_friday_outgrows_the_trunk_fleet():
    weeks = brewery_weeks(200, 1, 5)
    assert orders(weeks, 5) == orders(brewery_weeks(200, 1, 5, lookahead=4, flexible=True, pooled=True), 5)
    assert list(Counter(date for _, date, _ in orders(weeks, 5)).values()) == [170, 160, 180, 210, 280]
    case, trunk = weeks.first, weeks.first.settings.trunk
    at_depots = (row for row in weeks.usual if case.site_by_id[row.site].kind == "depot")
    mean_day = sum(row.deliver * case.product_by_id[row.product].units for row in at_depots)
    assert 1.1 * mean_day < trunk.count * trunk.capacity < 1.25 * mean_day


def test_a_night_knows_only_the_booked_orders_of_the_next_two_days():
    weeks = brewery_weeks(200, 1, 5, lookahead=4)
    known = [len(day.orders) for day in weeks.night_before(weeks.dates[1], weeks.first.stocks, ()).week.days]
    assert known == pytest.approx([180 / 3, 210 / 3, 0, 0], rel=0.25)


def test_flexible_orders_go_once_and_stock_is_paid_for_when_it_is_used():
    weeks = brewery_weeks(4, 1, 3, lookahead=2, flexible=True, brands=1)
    weeks = replace(weeks, first=with_solver_options(weeks.first, time_limit_s=0.5, threads=1))
    played = week.play(weeks, 3, ideal=True)
    total, products = total_of(played.days), weeks.first.product_by_id
    room = sum(line.deliver * products[line.product].units for _, _, lines in orders(weeks, 3) for line in lines)
    assert any(own.earliest < own.latest for own, _ in weeks.bookings)
    assert (total.ordered, total.replenishments) == (room, 0)
    assert played.net_cost > total.cost


def test_the_table_has_a_row_for_each_seed_and_their_mean(capsys):
    week.main(["--customers", "3", "--seeds", "1", "2", "--days", "2", "--pooled", "--time-limit", "0.5"])
    rows = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()[2:]]
    assert [row[:2] for row in rows] == [["a day at a time", seed] for seed in ("1", "2", "mean")]
    first, second, mean = (float(row[3].replace(",", "")) for row in rows)
    assert mean == pytest.approx((first + second) / 2, abs=1)
