"""The oracle itself, on days small enough to work out by hand."""

import math
from dataclasses import replace
from itertools import islice

import pytest

from fwdrev.model import Rerun
from tests.brute_force import assert_matches_brute_force, best_outcome
from tests.builders import customer, day, depot, next_tour, plan_of, plant, roads, stock, tour, trucks
from tests.random_days import TRUCK_RULES, truck_day
from tests.shop_days import SHOP_RULES, shop_day

TRUNK_TRIP = 75 + 15 * 20
FAR = (plant(), depot(), customer("a", 21, 0, 40, 10))
DETOUR = roads({("P", "a"): 1, ("a", "P"): math.inf, ("a", "b"): 1, ("b", "a"): 9, ("b", "P"): 1})


@pytest.mark.parametrize(
    ("case", "outcome"),
    [
        (day(), (0, 0, 0)),
        (day(customer("a", 1), customer("b", 2)), (0, 0, 90)),
        (day(customer("a", 1, 0, 730), service={"per_unit_min": 0}), (0, 0, 210)),
        (day(customer("a", 1, 0, 200), customer("b", 1, 0, 0, 200, window=(0, 3))), (0, 0, 140)),
        (day(customer("a"), customer("b"), roads=DETOUR), (0, 0, 80)),
        (day(customer("a", 1, 0, 20), customer("b", 5, 0, 15, 10), stock("P", 30)), (20, 0, 150)),
        (day(customer("a", 1, 0, 60), customer("b", 1, 0, 50), trucks(count=1, capacity=100)), (50, 0, 70)),
        (day(*FAR), (0, 0, 70 + TRUNK_TRIP)),
        (day(*FAR, stock("P", 900)), (50, 0, 0)),
        (day(*FAR, stock("P", 900), trunk={"partial_loads": True}), (0, 0, 70 + TRUNK_TRIP)),
        (day(plant(), depot(), customer("a", 21, window=(0, 92))), (10, 0, 0)),
        (day(*FAR, stock("P", required=1300), stock("D", 40, 1190)), (0, 100, 70 + TRUNK_TRIP)),
        (day(*FAR, stock("P", required=1300), stock("D", 40, 1189)), (0, 1300, 70)),
    ],
)
def test_best_outcome(case, outcome):
    assert best_outcome(case) == pytest.approx(outcome)


def test_a_rerun_keeps_what_has_left():
    before, after = day(customer("a")), day(customer("a", deliver=15))
    assert best_outcome(after, Rerun(plan_of(before, tour(before, "P", "a")), now_min=5)) == (0, 0, 140)


def test_a_dearer_plan_is_caught_even_if_it_claims_a_proof():
    case = day(customer("a", 1), customer("b", 2))
    plan = plan_of(case, tour(case, "P", "a"), tour(case, "P", "b"), status="optimal", lower_bound=160)
    with pytest.raises(AssertionError, match="brute force"):
        assert_matches_brute_force(case, plan)


def van(*windows, **rules):
    """One van, and for each window a customer who fills it. A tour costs 70, and is 3 + 20 + 3 minutes long."""
    people = (customer(name, window=window) for name, window in zip("abc", windows, strict=False))
    return day(*people, trucks(**{"count": 1, "capacity": 10, "tours_per_truck": math.inf} | rules))


ANY, PAID = (None, None), {"cost_per_hour": 60}
TRUCK_DAYS = {
    "three tours, one day cost": (van(ANY, ANY, ANY, day_cost=9), (0, 0, 219)),
    "two tours at most": (van(ANY, ANY, ANY, tours_per_truck=2), (10, 0, 140)),
    "just time to reload": (van((0, 3), (0, 49)), (0, 0, 140)),
    "no time to reload": (van((0, 3), (0, 48)), (10, 0, 70)),
    "a shift just long enough": (van(ANY, ANY, shift_start_min=10, shift_end_min=82), (0, 0, 140)),
    "a shift too short": (van(ANY, ANY, shift_start_min=10, shift_end_min=81), (10, 0, 70)),
    "the start floats": (van((0, 100), (200, 300), max_shift_min=126, **PAID), (0, 0, 140 + 126)),
    "but not past a window": (van((0, 100), (200, 300), max_shift_min=125), (10, 0, 70)),
    "a second van saves the wait": (van((0, 3), (200, 300), count=2, day_cost=9, **PAID), (0, 0, 2 * (79 + 26))),
    "a late start saves the break": (van((0, 13), ANY, rest=(30, 10, 30), shift_end_min=200, **PAID), (0, 0, 212)),
    "so does an early end": (van((0, 3), ANY, rest=(30, 10, 72), **PAID), (0, 0, 212)),
    "a break is paid": (van((0, 3), ANY, rest=(30, 10, 71), **PAID), (0, 0, 242)),
    "a break fills a wait": (van((0, 3), (100, 200), rest=(30, 10, 71), **PAID), (0, 0, 140 + 123)),
    "no break during a service": (van((3, 3), rest=(30, 5, 22)), (10, 0, 0)),
    "a break after it": (van((3, 3), rest=(30, 5, 23), **PAID), (0, 0, 70 + 56)),
    "a break before it": (van((3, 3), (79, 79), rest=(30, 49, 49)), (0, 0, 140)),
    "a break before reloading": (van((3, 3), (79, 79), rest=(30, 26, 26)), (0, 0, 140)),
    "a break after reloading": (van((3, 3), (79, 79), rest=(30, 46, 46)), (0, 0, 140)),
    "no break while reloading": (van((3, 3), (79, 79), rest=(30, 27, 45)), (10, 0, 70)),
}


@pytest.mark.parametrize(("case", "outcome"), TRUCK_DAYS.values(), ids=TRUCK_DAYS)
def test_best_outcome_with_trucks(case, outcome):
    assert best_outcome(case) == pytest.approx(outcome)


def test_a_second_tour_waits_for_the_replenishment_and_the_wait_is_paid():
    fleet = trucks("D", count=1, capacity=10, tours_per_truck=2, **PAID)
    case = day(plant(), depot(), customer("a", 21, window=(0, 3)), customer("b", 21), stock("D", 10), fleet)
    assert best_outcome(case) == pytest.approx((0, 0, 140 + TRUNK_TRIP + 90 + 26))


@pytest.mark.parametrize(
    ("rules", "rested_min", "now_min", "outcome"),
    [
        ({"day_cost": 9}, None, 10, (0, 0, 140 + 9 + 72)),
        ({}, None, 100, (0, 0, 140 + 126)),
        ({"count": 2}, None, 100, (0, 0, 140 + 2 * 26)),
        ({"tours_per_truck": 1}, None, 10, (10, 0, 70 + 26)),
        ({"max_shift_min": 125}, None, 100, (10, 0, 70 + 26)),
        ({"max_shift_min": 5, "shift_start_min": 50}, None, 10, (10, 0, 70 + 26)),
        ({"rest": (30, 20, 30)}, None, 10, (0, 0, 140 + 102)),
        ({"rest": (30, 20, 30)}, 23, 10, (0, 0, 140 + 72)),
        ({"rest": (30, 20, 30)}, None, 100, (0, 0, 140 + 126)),
        ({"rest": (30, 20, 25)}, None, 10, (10, 0, 70 + 26)),
    ],
)
def test_a_truck_that_is_out_goes_on_from_its_day_so_far(rules, rested_min, now_min, outcome):
    case = van(ANY, ANY, **PAID | rules)
    first = tour(case, "P", "a", vehicle_type="van", truck="T")
    previous = plan_of(case, first, next_tour(case, first, "b", depart_min=200), breaks={"T": rested_min})
    assert best_outcome(case, Rerun(previous, now_min)) == pytest.approx(outcome)


LIFTED = {
    "reload": {"tours_per_truck": 1},
    "shift": dict.fromkeys(["shift_start_min", "shift_end_min", "max_shift_min"]),
    "wages": {"cost_per_hour": 0},
    "break": {"rest": None},
}


@pytest.mark.parametrize("rule", TRUCK_RULES)
def test_each_rule_of_a_random_truck_day_often_changes_the_best_outcome(rule):
    def matters(case):
        fleet = tuple(replace(row, rules=replace(row.rules, **LIFTED[rule])) for row in case.fleet)
        return best_outcome(case) != pytest.approx(best_outcome(replace(case, fleet=fleet)))

    assert sum(matters(truck_day(seed, {rule}, customers=4)) for seed in range(12)) >= 4


def shop(id, *spans, x=1, **fields):
    return customer(id, x, open_spans=spans, **fields)


def heavy(id, x, deliver_kg, collect_kg, **fields):
    return customer(id, x, 0, 10, 10, deliver_kg=deliver_kg, collect_kg=collect_kg, service_min=0, **fields)


ONE_PAID_VAN, UP_TO_100_KG = trucks(count=1, **PAID), trucks(max_kg=100)
LORRY_AND_VAN = trucks(type="lorry"), trucks(capacity=20, cost_per_km=20)
EARLY_AND_LATE = customer("a", window=(0, 3)), customer("b")
SHOP_DAYS = {
    "just light enough": (day(heavy("a", 1, 60, 0), heavy("b", 1, 40, 0), UP_TO_100_KG), (0, 0, 70)),
    "too heavy on the first leg": (day(heavy("a", 1, 60, 0), heavy("b", 1, 41, 0), UP_TO_100_KG), (0, 0, 140)),
    "on a middle leg": (day(heavy("a", 1, 0, 60, window=(0, 3)), heavy("b", 2, 60, 0), UP_TO_100_KG), (0, 0, 160)),
    "on the last leg": (day(heavy("a", 1, 0, 60), heavy("b", 1, 0, 41), UP_TO_100_KG), (0, 0, 140)),
    "closed": (day(shop("a")), (10, 0, 0)),
    "a window in the lunch hour": (day(shop("a", (0, 50), (90, 200), window=(51, 89))), (10, 0, 0)),
    "the wait for a span": (day(customer("a", window=(3, 3)), shop("b", (0, 20), (60, 70)), ONE_PAID_VAN), (0, 0, 153)),
    "a later span saves wages": (
        day(shop("a", (0, 10), (100, 110), (300, 310)), shop("b", (60, 70), (130, 140)), ONE_PAID_VAN),
        (0, 0, 70 + 46),
    ),
    "a later span keeps the shift": (
        day(shop("a", (0, 10), (100, 110)), shop("b", (135, 140)), trucks(count=1, max_shift_min=51)),
        (0, 0, 70),
    ),
    "a later span saves the break": (
        day(shop("a", (3, 3), (50, 60)), trucks(rest=(30, 5, 22))),
        (0, 0, 70),
    ),
    "only a van": (day(customer("a", vehicle_types=("van",)), *LORRY_AND_VAN), (0, 0, 90)),
    "split for the van": (day(customer("a", deliver=30, vehicle_types=("van",)), *LORRY_AND_VAN), (0, 0, 180)),
    "no such truck": (day(customer("a", vehicle_types=("van",)), trucks(type="lorry"), trucks(count=0)), (10, 0, 0)),
    "one unit of a higher tier": (
        day(customer("a", deliver=1, priority=1), customer("b", deliver=90), stock("P", 90)),
        (90, 0, 70),
    ),
    "each tier in turn": (
        day(*(customer(f"c{k}", deliver=10 + k, priority=-k) for k in range(3)), stock("P", 12)),
        (11_012, 0, 70),
    ),
    "a site just open long enough": (day(plant(earliest_min=10, latest_min=36), customer("a")), (0, 0, 70)),
    "a site that closes too soon": (day(plant(earliest_min=10, latest_min=35), customer("a")), (10, 0, 0)),
    "an early convoy": (
        day(plant(), depot(), customer("a", 21, window=(0, 33)), stock("D", ready_min=30)),
        (0, 0, 70 + TRUNK_TRIP),
    ),
    "a late convoy": (day(*FAR, stock("D", ready_min=350)), (50, 0, 0)),
    "one tour waits for the line": (day(*EARLY_AND_LATE, stock("P", 10, produced=10, ready_min=60)), (0, 0, 140)),
    "a convoy cannot wait": (day(*FAR, stock("P", 1199, produced=900, ready_min=60)), (50, 0, 0)),
    "it shares the opening stock": (
        day(*FAR, customer("b", window=(0, 3)), stock("P", 1209, produced=900, ready_min=60)),
        (10, 0, 70 + TRUNK_TRIP),
    ),
    "the lorry's shift is too short": (
        day(customer("a", deliver=40), trucks(type="lorry", capacity=30, max_shift_min=30), trucks(capacity=20)),
        (0, 0, 140),
    ),
}


@pytest.mark.parametrize(("case", "outcome"), SHOP_DAYS.values(), ids=SHOP_DAYS)
def test_best_outcome_with_the_rules_of_products_shops_and_sites(case, outcome):
    assert best_outcome(case) == pytest.approx(outcome, abs=1e-6)


def test_what_has_left_a_plant_early_has_taken_its_opening_stock():
    people = customer("a"), customer("b", window=(0, 30))
    before, after = (day(*people, stock("P", full, produced=90, ready_min=60)) for full in (20, 19))
    rerun = Rerun(plan_of(before, tour(before, "P", "a")), now_min=5)
    assert (best_outcome(before, rerun), best_outcome(after, rerun)) == ((0, 0, 140), (10, 0, 70))


def each(case, table, **fields):
    return replace(case, **{table: tuple(replace(row, **fields) for row in getattr(case, table))})


WITHOUT = {
    "weight": lambda case: each(case, "customers", lines=(), deliver_kg=0, collect_kg=0),
    "hours": lambda case: each(case, "customers", open_spans=None),
    "access": lambda case: each(case, "customers", vehicle_types=()),
    "priority": lambda case: each(case, "customers", priority=0),
    "site_hours": lambda case: each(case, "sites", earliest_min=None, latest_min=None),
    "late_stock": lambda case: each(case, "stocks", ready_min=None),
}


@pytest.mark.parametrize("rule", SHOP_RULES)
def test_each_rule_of_a_random_shop_day_often_changes_the_best_outcome(rule):
    def matters(case):
        return best_outcome(case)[1:] != pytest.approx(best_outcome(WITHOUT[rule](case))[1:])

    assert len(list(islice((seed for seed in range(12) if matters(shop_day(seed, {rule}, customers=4))), 4))) == 4
