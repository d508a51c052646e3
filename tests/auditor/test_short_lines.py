"""A short line is accounted for, needed and fair."""

import pytest

from fwdrev.auditor import audit
from fwdrev.model import ShortLine, Stock
from tests.auditor.stocked_days import broken, haul, holding, plan_with, shop, stocked, visit
from tests.builders import customer, day, depot, edited, plant, roads, tour, trucks


def short(product="stout", site="", **items):
    return [ShortLine(customer=name, product=product, quantity=count, site=site) for name, count in items.items()]


def test_what_is_missing_and_what_goes_make_up_the_order():
    case = stocked(shop("a", stout=10, keg=3), *holding("P", stout=6, keg=9))
    goes = visit(case, "P", ("a", {"stout": 6, "keg": 3}))
    assert broken(case, goes, short_lines=short(a=4)) == set()
    assert broken(case, tour(case, "P", ("a", 12, 0)), short_lines=short(a=4)) == set()
    assert broken(case, goes) == broken(case, goes, short_lines=short(a=3)) == {"lines"}
    assert broken(case, goes, short_lines=short(a=4), status="feasible") == {"status"}
    assert broken(case, goes, short_lines=short(a=4) + short("pils", a=1)) == {"short_lines"}
    assert broken(case, goes, short_lines=short(a=4) + short(a=0)) == {"quantities"}
    assert broken(case, goes, short_lines=short(a=4, nobody=1)) == {"ids"}


def test_goods_without_a_product_go_short_only_with_stock_by_product():
    rows = customer("a"), Stock(site="P", full=6)
    for case, rules in ((stocked(*rows), set()), (day(*rows), {"short_lines"})):
        assert broken(case, tour(case, "P", ("a", 6, 0)), short_lines=short("", a=4)) == rules


def test_a_customer_who_gets_nothing_has_no_stop():
    case = stocked(shop("a", stout=10))
    assert broken(case, short_lines=short(a=10)) == broken(case, short_lines=short(site="P", a=10)) == set()
    assert broken(case, tour(case, "P", ("a", 0, 0)), short_lines=short(a=10)) == {"visit"}
    assert broken(case, short_lines=short(site="D", a=10)) == {"short_needed"}


def test_a_line_is_not_short_while_its_site_has_some_left():
    case = stocked(shop("a", stout=10), *holding("P", stout=7))
    plan = plan_with(case, visit(case, "P", ("a", {"stout": 6})), short_lines=short(a=4))
    assert list(map(str, audit(case, plan).violations)) == ["short_needed: a is short of stout, but P has 1 left."]
    assert broken(case, short_lines=short(a=10)) == {"short_needed"}


@pytest.mark.parametrize(
    ("at_plant", "trunk", "other_load", "is_needed"),
    [
        (29, {}, {}, True),
        (30, {"count": 1}, {}, False),
        (30, {"count": 1, "capacity": 29}, {}, True),
        (30, {"count": 1, "max_kg": 299}, {}, True),
        (30, {"count": 2, "capacity": 29}, {}, False),
        (30, {"count": 1, "capacity": 30}, {"stout": 10}, False),
    ],
    ids=["no whole pallet", "room on the truck", "it is full", "it is heavy", "another truck", "idle stock on it"],
)
def test_nor_while_a_trunk_truck_could_bring_another_pallet(at_plant, trunk, other_load, is_needed):
    case = stocked(shop("a", 21, pils=40), *holding("P", pils=at_plant, stout=10), trunk=trunk)
    goes, out = visit(case, "D", ("a", {"pils": 20}), depart_min=90), haul(case, pils=20, **other_load)
    rules = broken(case, goes, replenishments=[out], short_lines=short("pils", a=20))
    assert rules == (set() if is_needed else {"short_needed"})


def test_nothing_more_can_come_once_the_trunk_trucks_have_gone():
    case = stocked(shop("a", 21, stout=10), *holding("P", stout=99), *holding("D", stout=6))
    goes = visit(case, "D", ("a", {"stout": 6}), depart_min=90)
    assert broken(case, goes, short_lines=short(a=4), now_min=1) == set()
    assert broken(case, goes, short_lines=short(a=4), now_min=0) == {"short_needed"}


def test_nor_where_there_is_no_road():
    for km, rules in ((float("inf"), set()), (20, {"short_needed"})):
        case = stocked(shop("a", 21, stout=10), *holding("P", stout=99), roads=roads({("P", "D"): km}))
        assert broken(case, short_lines=short(a=10)) == rules


def test_a_plant_sends_no_idle_stock_while_its_own_customer_is_short():
    for wanted, rules in ((4, set()), (3, {"short_needed"})):
        case = stocked(shop("a", stout=10), shop("b", 21, stout=wanted), *holding("P", stout=10))
        tours = visit(case, "P", ("a", {"stout": 6})), visit(case, "D", "b", depart_min=90)
        assert broken(case, *tours, replenishments=[haul(case, stout=4)], short_lines=short(a=4)) == rules


def test_a_tour_that_leaves_early_has_only_the_opening_stock():
    case = stocked(shop("a", 21, stout=10), shop("b", 22, stout=10), *holding("P", stout=99), *holding("D", stout=6))
    late, stated = visit(case, "D", "b", depart_min=90), {"replenishments": [haul(case, stout=20)]}
    assert broken(case, visit(case, "D", ("a", {"stout": 6})), late, short_lines=short(a=4), **stated) == set()
    less = broken(case, visit(case, "D", ("a", {"stout": 5})), late, short_lines=short(a=5), **stated)
    assert less == {"short_needed", "fair_shares"}


@pytest.mark.parametrize(
    ("latest_min", "fleet", "rules"), [(92, (), set()), (93, (), {"short_needed"}), (93, [trucks("D", count=1)], set())]
)
def test_a_customer_without_a_stop_could_have_waited_for_the_trunk_truck(latest_min, fleet, rules):
    case = stocked(shop("a", 21, stout=10, latest_min=latest_min), *holding("P", stout=99), *fleet)
    assert broken(case, short_lines=short(a=10)) == rules


@pytest.mark.parametrize(
    ("a", "b", "priority", "is_fair"),
    [(10, 20, 0, True), (11, 19, 0, True), (9, 21, 0, True), (12, 18, 0, False), (8, 22, 0, False), (0, 30, 0, False),
     (20, 10, 1, True), (19, 11, 1, False), (0, 30, -1, True), (1, 29, -1, False)],
)  # fmt: skip
def test_a_higher_priority_comes_first_and_equals_share_alike(a, b, priority, is_fair):
    case = stocked(shop("a", stout=20, priority=priority), shop("b", stout=40), *holding("P", stout=30))
    goes = visit(case, "P", *((name, {"stout": items}) for name, items in (("a", a), ("b", b)) if items))
    lines = [line for line in short(a=20 - a, b=40 - b) if line.quantity]
    assert broken(case, goes, short_lines=lines) == (set() if is_fair else {"fair_shares"})


def test_an_early_tour_takes_no_more_than_its_share_from_a_late_one():
    case = stocked(shop("a", 21, stout=10), shop("b", 22, stout=10), *holding("D", stout=12))
    for a, rules in ((6, set()), (8, {"fair_shares"})):
        tours = visit(case, "D", ("a", {"stout": a})), visit(case, "D", ("b", {"stout": 12 - a}), depart_min=90)
        assert broken(case, *tours, short_lines=short(a=10 - a, b=a - 2)) == rules


def test_a_split_order_has_one_share_for_all_its_parts():
    case = stocked(plant(), shop("a", stout=800), shop("b", stout=200), *holding("P", stout=500))
    for a, rules in ((400, set()), (350, {"fair_shares"}), (450, {"fair_shares"})):
        tours = [visit(case, "P", (name, {"stout": n})) for name, n in (("a", 300), ("a", a - 300), ("b", 500 - a))]
        assert broken(case, *tours, short_lines=short(a=800 - a, b=a - 300)) == rules


def test_a_tour_that_has_left_keeps_what_it_took():
    case = stocked(plant(), depot(), shop("a", stout=10), shop("b", stout=10), *holding("P", stout=10))
    assert broken(case, edited(visit(case, "P", "a"), frozen=True), short_lines=short(b=10), now_min=5) == set()
