"""Stock by product, trunk trucks and yards: each rule accepts a plan at its limit, and objects just past it."""

import pytest

from fwdrev.auditor import audit
from fwdrev.model import Cancellation, Overflow, Rerun, Shortfall, Stock, StopLine, TrunkLine
from fwdrev.model.plan import Overdraft
from tests.auditor.stocked_days import broken, haul, holding, plan_with, shop, stocked, visit
from tests.builders import customer, day, depot, edited, plant, stock, tour, trip


def test_a_site_cannot_give_one_product_for_another():
    for held, rules in ((10, set()), (9, {"plant_stock"})):
        case = stocked(shop("a", stout=10), *holding("P", stout=held, pils=500))
        assert broken(case, visit(case, "P", "a")) == rules
        assert broken(case, tour(case, "P", "a")) == rules  # a stop that leaves out its lines
    (violation,) = audit(case, plan_with(case, visit(case, "P", "a"))).violations
    assert violation.message == "P ships 10 items of stout, but holds 9."


def test_a_depot_has_only_the_products_that_it_holds_or_is_sent():
    case = stocked(shop("a", 21, stout=10), *holding("P", stout=99, pils=99), *holding("D", stout=4, pils=50))
    late, early = (visit(case, "D", "a", depart_min=minute) for minute in (90, 89))
    assert broken(case, late, replenishments=[haul(case, stout=6)]) == set()
    assert broken(case, late, replenishments=[haul(case, stout=5, pils=10)]) == {"depot_stock"}
    assert broken(case, early, replenishments=[haul(case, stout=6)]) == {"opening_stock"}


def test_a_site_has_one_time_for_all_its_production():
    rows = Stock(site="P", product="stout", full=4, produced=20), Stock(site="P", product="pils", ready_min=60)
    case = stocked(shop("a", stout=10), *rows)
    assert broken(case, visit(case, "P", "a", depart_min=60)) == set()
    assert broken(case, visit(case, "P", "a", depart_min=59)) == {"late_production"}


def test_empties_are_required_and_sent_by_product():
    rows = Stock(site="P", product="keg", empties_required=8), Stock(site="P", product="pils", empties=500)
    case = stocked(*rows, Stock(site="D", product="keg", empties=5))
    home = [haul(case, "D", "P", keg=5)]
    assert broken(case, recoveries=home, shortfalls=[Shortfall(site="P", product="keg", quantity=3)]) == set()
    assert broken(case, recoveries=home, shortfalls=[Shortfall(site="P", product="pils", quantity=3)]) == {"empties"}
    assert broken(case, recoveries=[haul(case, "D", "P", keg=8)]) == {"empties"}
    unheard_of = [Shortfall(site="P", product=name, quantity=3) for name in ("keg", "mead")]
    assert broken(case, recoveries=home, shortfalls=unheard_of) == {"empties"}


def test_the_parts_of_a_split_order_say_which_stock_they_take():
    case = stocked(shop("a", stout=200, cans=400), *holding("P", stout=200, cans=400))
    assert broken(case, tour(case, "P", ("a", 300, 0)), tour(case, "P", ("a", 100, 0))) == {"lines"}


def test_the_parts_of_a_split_order_may_each_be_rounded_up_but_not_all_down():
    case = stocked(shop("a", cans=602), *holding("P", cans=602))
    part = visit(case, "P", ("a", {"cans": 301}))
    lower = edited(tour(case, "P", ("a", 150, 0)), stops=(edited(part.stops[0], deliver=150),))
    assert broken(case, part, part) == broken(case, part, lower) == set()
    assert broken(case, lower, lower) == {"visit"}


@pytest.mark.parametrize(
    ("items", "stated", "rules"),
    [
        ({"pils": 90, "keg": 5}, {}, set()),
        ({"pils": 90, "keg": 5, "cans": 1}, {}, {"trunk"}),
        ({"pils": 90, "keg": 5, "cans": 1}, {"quantity": 100}, {"trunk_lines"}),
        ({"keg": 30}, {}, set()),
        ({"keg": 30, "pils": 10}, {}, {"trunk_lines"}),
        ({"pils": 15}, {}, {"pallets"}),
        ({"pils": 10, "keg": -5}, {"quantity": 10}, {"trunk_lines"}),
    ],
)
def test_a_trunk_load_fits_by_room_and_weight_in_whole_pallets(items, stated, rules):
    case = stocked(*holding("P", pils=999, keg=999, cans=9), trunk={"max_kg": 1500})
    assert broken(case, replenishments=[edited(haul(case, **items), **stated)]) == rules


def test_empties_need_no_pallets_and_weigh_less():
    case = stocked(Stock(site="D", product="keg", empties=50), trunk={"max_kg": 430})
    assert broken(case, recoveries=[haul(case, "D", "P", keg=43)]) == set()
    assert broken(case, recoveries=[haul(case, "D", "P", keg=44)]) == {"trunk_lines"}


def test_a_pooled_load_names_no_products():
    case = day(plant(), depot())
    load = trip(case, "P", "D", lines=[TrunkLine(product="pils", quantity=1200)])
    assert broken(case, replenishments=[load]) == {"trunk_lines"}


def filled(items, *, max_full=None, held=999, spare=0, partial_loads=False):
    rows = plant(), depot(max_full=max_full), shop("a", 21, pils=27), *holding("P", pils=held, keg=999)
    case = stocked(*rows, trunk={"partial_loads": partial_loads})
    load = edited(haul(case, pils=items), lines=(TrunkLine(product="pils", quantity=items, spare=spare),))
    return broken(case, visit(case, "D", "a", depart_min=90), replenishments=[load])


def test_spare_room_is_filled_as_far_as_the_plant_and_the_depot_allow():
    assert filled(100) == filled(30, partial_loads=True) == filled(40, held=49) == filled(40, max_full=22) == set()
    assert filled(90) == filled(40, held=50) == filled(40, max_full=23) == {"spare_room"}


def test_only_what_the_day_needs_goes_beyond_max_full():
    assert filled(30, max_full=0) == filled(40, max_full=13) == set()
    assert filled(40, max_full=12) == {"spare_stock"}


def test_what_is_called_spare_is_not_needed():
    assert filled(100, spare=73) == set()
    assert filled(100, spare=74) == filled(100, spare=-1) == {"spare_stock"}


def yard_day(*, at_plant=None, at_depot=None, required=0, empties=250, **trunk):
    rows = plant(max_empties=at_plant), depot(max_empties=at_depot), depot("E", 30), stock("D", 0, empties, required)
    return day(*rows, trunk={"capacity": 100, "handling_cost": 5} | trunk)


def test_a_plant_runs_so_many_trunk_trucks_each_way():
    case = yard_day(count=1)
    out, back = trip(case, "P", "D"), trip(case, "D", "P")
    assert broken(case, replenishments=[out], recoveries=[back]) == set()
    assert broken(case, replenishments=[out, trip(case, "P", "E")]) == {"trunk_count"}
    assert broken(case, recoveries=[back, back]) == {"trunk_count"}
    assert broken(case, replenishments=[edited(out, frozen=True)] * 2, now_min=10) == set()


def test_a_backhaul_needs_a_truck_of_its_lane_and_costs_its_handling():
    case = yard_day(backhaul=True)
    out, paid = [trip(case, "P", "D")], trip(case, "D", "P")
    rider = edited(paid, backhaul=True, cost=5)
    assert broken(case, replenishments=out, recoveries=[paid, rider]) == set()
    assert audit(case, plan_with(case, replenishments=out, recoveries=[paid, rider])).cost == 380 + 380 + 5
    assert broken(case, replenishments=out, recoveries=[edited(rider, backhaul=False)]) == set()
    assert broken(case, replenishments=out, recoveries=[edited(rider, cost=380)]) == {"cost"}
    assert broken(case, replenishments=out, recoveries=[rider, rider]) == {"backhaul", "cost"}
    assert broken(case, replenishments=[trip(case, "P", "E")], recoveries=[rider]) == {"backhaul", "cost"}
    assert broken(yard_day(), replenishments=out, recoveries=[rider]) == {"backhaul", "cost"}
    assert broken(case, replenishments=[edited(out[0], backhaul=True)]) == {"backhaul"}


@pytest.mark.parametrize("limit", [{"empties": 60}, {"required": 190}, {"at_plant": 60}])
def test_with_backhauls_a_recovery_need_not_be_full_but_takes_all_that_it_can(limit):
    case = yard_day(backhaul=True, **limit)
    assert broken(case, recoveries=[trip(case, "D", "P", 60)]) == set()
    assert broken(case, recoveries=[trip(case, "D", "P", 59)]) == {"empties_taken"}
    assert broken(case, replenishments=[trip(case, "P", "D", 60)]) == {"trunk"}


def test_a_recovery_leaves_behind_what_is_too_heavy_and_nothing_else():
    rows = Stock(site="D", product="keg", empties=40), Stock(site="D", product="cans", empties=2)
    case = stocked(*rows, trunk={"max_kg": 305, "backhaul": True})
    assert broken(case, recoveries=[haul(case, "D", "P", keg=30, cans=2)]) == set()
    assert broken(case, recoveries=[haul(case, "D", "P", keg=30, cans=1)]) == {"empties_taken"}


@pytest.mark.parametrize(("limit", "stated", "rules"), [
    (250, None, set()), (249, 1, set()), (249, None, {"yard"}), (249, 2, {"yard"}), (None, 1, {"yard"}),
    (250, 0, {"quantities"}),
])  # fmt: skip
def test_an_overflow_is_stated_exactly(limit, stated, rules):
    overflows = [] if stated is None else [Overflow(site="D", quantity=stated)]
    assert broken(yard_day(at_depot=limit), overflows=overflows) == rules


def test_an_overflow_is_of_room_and_makes_a_plan_partial():
    case = stocked(plant(max_empties=10), shop("a", keg=(0, 5), cans=(0, 1)))
    collected, over = visit(case, "P", "a"), [Overflow(site="P", quantity=1)]
    assert broken(case, collected, overflows=over) == set()
    assert broken(case, collected, overflows=over, status="feasible") == {"status"}
    assert broken(case, collected, overflows=[*over, Overflow(site="X", quantity=1)]) == {"ids"}


def test_a_trunk_truck_that_has_left_keeps_its_lines():
    case = stocked(*holding("P", pils=99, stout=99))
    rerun = Rerun(plan_with(case, replenishments=[haul(case, pils=20, stout=10)]), now_min=10)
    for items, rules in (({"stout": 10, "pils": 20}, set()), ({"pils": 10, "stout": 20}, {"frozen"})):
        plan = plan_with(case, replenishments=[edited(haul(case, **items), frozen=True)], now_min=10)
        assert {violation.rule for violation in audit(case, plan, rerun).violations} == rules


def test_frozen_work_overdraws_and_is_cancelled_by_product():
    before = stocked(shop("a", stout=(10, 6)), *holding("P", stout=10))
    gone = edited(visit(before, "P", "a"), id="P-1", frozen=True)
    row = Stock(site="P", product="stout", full=7, empties_required=5)
    case = stocked(shop("a", stout=(10, 4)), row, *holding("P", pils=99))
    lines = [StopLine(product="stout", collect=2)]
    stated = {
        "cancellations": [Cancellation(tour="P-1", customer="a", deliver=0, collect=2, lines=lines)],
        "shortfalls": [Shortfall(site="P", product="stout", quantity=1)],
    }
    assert broken(case, gone, overdrafts=[Overdraft(site="P", product="stout", quantity=3)], **stated) == set()
    assert broken(case, gone, overdrafts=[Overdraft(site="P", product="pils", quantity=3)], **stated) == {"overdrafts"}


def test_goods_without_a_product_are_one_more_product():
    for name, rules in (("", set()), ("pils", {"plant_stock"})):
        case = stocked(customer("a"), Stock(site="P", product=name, full=10))
        assert broken(case, tour(case, "P", "a")) == rules
