"""A backlog becomes part of the next day."""

import datetime as dt
from dataclasses import replace

import pytest

from fwdrev.closing import with_backlog
from fwdrev.ingest import InputError, case_digest, read_case, write_case
from fwdrev.model import Line
from fwdrev.model.backlog import Backlog, Owed
from fwdrev.model.settings import MAX_QUANTITY
from tests.builders import DATE, customer, day, stock
from tests.ingest.cases import read
from tests.product_days import product_day

YESTERDAY = DATE - dt.timedelta(days=1)


def owing(*lines):
    return Backlog(date=YESTERDAY, lines=tuple(Owed(*line) for line in lines))


@pytest.mark.parametrize(
    ("own", "waiting", "ranked"),
    [
        ([0, 0, 0], "", [0, 0, 0]),
        ([0, 0, 0], "b", [0, 1, 0]),
        ([0, 0, 1, 1, 5], "bd", [0, 1, 2, 3, 5]),
        ([0, 1], "a", [0, 1]),
        ([MAX_QUANTITY, MAX_QUANTITY], "a", [MAX_QUANTITY, MAX_QUANTITY - 1]),
    ],
)
def test_those_who_wait_rank_above_their_own_priority_and_below_the_next(own, waiting, ranked):
    case = day(*(customer(name, priority=priority) for name, priority in zip("abcde", own, strict=False)))
    carried = with_backlog(case, owing(*((name, "", 1, 0) for name in waiting)))
    assert [each.priority for each in carried.customers] == ranked
    assert [carried.backlog.own_priority(each.priority) for each in carried.customers] == own


def test_items_are_added_before_their_room_is_rounded_and_the_inputs_read_back_alike(tmp_path):
    case, _ = product_day(backlog={"carry": True})
    carried = with_backlog(case, owing(("b", "CAN", 2, 0), ("b", "KEG", 0, 1), ("d", "LAG", 1, 0)))
    b, d = carried.customer_by_id["b"], carried.customer_by_id["d"]
    assert (b.deliver, b.collect, b.deliver_kg) == (6, 23, 8 * 9 + 4 * 18)
    assert d.lines == (Line("", 7, 2), Line("LAG", 1, 0))
    assert [(each.deliver, each.lines) for each in carried.own_customers[1:4]] == [
        (each.deliver, each.lines) for each in case.customers[1:4]
    ]
    write_case(carried, tmp_path)
    again = read_case(tmp_path)
    assert (again.customer_by_id["b"].lines, again.settings.backlog.carry) == (b.lines, False)


def test_no_backlog_leaves_the_fingerprint_as_it_is():
    assert case_digest(with_backlog(day(customer("a"), backlog={"carry": True}), owing())) == case_digest(
        day(customer("a"))
    )


def test_a_backlog_is_not_taken_for_the_orders_of_the_day():
    assert not with_backlog(day(customer("a", deliver=0)), owing(("a", "", 5, 0))).has_orders


def test_what_the_tables_no_longer_list_comes_from_an_earlier_day():
    before, _ = product_day()
    monday_only = replace(before.customer_by_id["f"], hours="Mo 08:00-12:00", open_spans=((120, 360),))
    before = replace(before, date=YESTERDAY, customers=(monday_only, replace(monday_only, id="g")))
    before = with_backlog(before, owing(("f", "KEG", 1, 0)))
    today = replace(before, date=DATE, customers=(), products=(), backlog=Backlog())
    carried = with_backlog(today, owing(("f", "KEG", 2, 0), ("gone", "", 1, 0)), [before])
    (f,) = carried.customers
    assert (f.name, f.deliver, f.collect, f.deliver_kg, f.priority, f.open_spans) == ("Fox", 6, 0, 125, 2, ())
    assert ['"f" goes to an earlier' in carried.warnings[0], '"gone" waits' in carried.warnings[1]] == [True, True]


def test_a_backlog_beyond_the_limits_is_refused():
    with pytest.raises(InputError, match=r'backlog: "a" has more than the limit'):
        with_backlog(day(customer("a")), owing(("a", "", MAX_QUANTITY, 0)))


def test_a_backlog_of_more_tours_than_the_limit_is_refused():
    case = day(*(customer(f"c{n}", 1, deliver=1) for n in range(250)), stock("P", MAX_QUANTITY))
    with pytest.raises(InputError, match=r"with the backlog.*the limit is 100,000\. To drop it"):
        with_backlog(case, owing(*((each.id, "", 140_000, 0) for each in case.customers)))


@pytest.mark.parametrize(("stocked", "is_warned_of"), [("pils", True), ("", False)])
def test_by_product_a_backlog_that_names_none_is_warned_of_unless_such_goods_are_in_stock(stocked, is_warned_of):
    case = day(customer("a"), customer("b"), stock("P", 50, product=stocked), stock={"by_product": True})
    warnings = with_backlog(case, owing(("a", "", 5, 0), ("b", "", 0, 5))).warnings
    assert [text.startswith('The backlog of "a" names no product') for text in warnings] == [True] * is_warned_of


@pytest.mark.parametrize(("product", "is_warned_of"), [("keg", False), ("cup", True)])
def test_a_backlog_with_a_weight_gives_the_weight_limit_an_effect(tmp_path, product, is_warned_of):
    orders, products = "customer,product,quantity\n7,cup,1\n", "id,kg\nkeg,63\ncup,0\n"
    case = read(tmp_path, orders=orders, products=products, settings="[vehicle]\nmax_kg = 1200")
    carried = with_backlog(case, owing(("007", product, 1, 0)))
    assert any("max_kg has no effect" in each for each in carried.warnings) == is_warned_of
