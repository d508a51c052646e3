"""No shortlist, size or limit closes a node: with them shrunk, days small enough for brute force take the paths of
large ones, and must still claim nothing false."""

import random
from collections import Counter
from functools import cache

import pytest

from fwdrev import audit
from tests.brute_force import best_outcome, does_as_much, outcome_of
from tests.builders import customer, day, depot, plant, roads, stock, trucks
from tests.driver_days import DRIVER_RULES, driver_day
from tests.random_days import TRUCK_RULES, random_day, truck_day
from tests.shop_days import SHOP_RULES, shop_day
from tests.solver.problems import fractional_day, short_day, tuned_plan

SHRUNK = {
    **{"NEAREST_LANES": 1, "HAUL_NODES": 0, "HAUL_SHARE": 0, "MAX_DETOUR_VISITS": 0, "MAX_NEW_COLUMNS": 1},
    **{"MIN_COLUMN_ROOM": 4, "KEPT_COLUMNS_PER_ROW": 1, "HEURISTIC_ARCS": 1, "HEURISTIC_LABELS": 1},
    **{"MAX_PROXIMAL_PASSES": 1, "MAX_LEFT_OUT_SETS": 1, "MAX_KNAPSACK_CELLS": 1, "MIP_NODES": 0},
    **{"STEPS_PER_CHAIN": 1, "MAX_DAY_PRICING_S": 0, "SHORT_TOUR_STOPS": 1, "TRUNKS_FIRST_VISITS": 1},
    **{"MAX_PENALTY_RISES": 0, "MAX_CAPACITY_SET": 2, "WALK_NEIGHBOURS": 2, "STEPS_PER_STOP": 2, "NAMED_ARCS": 0},
    **{"SHARED_FROM_S": 0, "HARD_PRICING_S": 0, "QUICK_PRICING_S": 0, "NEIGHBOURS": 1, "MAX_NEIGHBOURS": 2},
}
# These change the path more than they shorten it, so fewer of them apply at once.
OTHER_PATHS = {
    **{"LISTED_LABELS": (5, 30), "MIP_COLUMNS": 5, "DAY_CHAINS": 20, "WALKS_AFTER_S": 0, "DAYS_AFTER_S": 0},
    **{"QUICK_VISITS": 0, "PLAIN_RUNS": 0, "PART_VISITS": 4, "MAX_BOUNDED_ARCS": 0},
    **{"LARGE_VISITS": 0, "LARGE_TRUCK_VISITS": 0, "BOUNDED_VISITS_PER_S": 0},
    **dict.fromkeys(["first_plan", "annealing", "strong_branching"], False),
}


def many_lanes(seed):
    """Plants that compete for the depots' empties, and depots for the plants' stock."""
    rng = random.Random(seed)
    sites = [(plant if k < 3 else depot)(f"S{k}", rng.randint(0, 40), rng.randint(0, 40)) for k in range(7)]
    stocks = [
        stock(site.id, rng.choice([15, 30, 50]), 0, rng.randint(10, 35))
        if site.kind == "plant"
        else stock(site.id, 0, rng.randint(10, 40))
        for site in sites
    ]
    people = [customer(f"c{k}", site.x + 1, site.y, rng.randint(5, 15), 5) for k, site in enumerate(sites[3:])]
    trunk = {"capacity": 20, "partial_loads": seed % 3 > 0}
    return day(*sites, *stocks, *people, trunk=trunk, travel={"service_radius_km": 9})


def detours(seed):
    """Some shops are in time only by way of another."""
    rng = random.Random(seed)
    people = [customer(f"c{k}", window=(0, rng.choice([40, 200]))) for k in range(4)]
    ids = ["P", *(who.id for who in people)]
    legs = {(a, b): (rng.randint(1, 9), rng.choice([5, 5, 60])) for a in ids for b in ids if a != b}
    return day(*people, trucks(), roads=roads(legs), service={"fixed_min": 5, "per_unit_min": 0})


DAYS = {
    "random": random_day,
    "fractional": lambda seed: fractional_day(seed, 7),
    "short": lambda seed: short_day(fractional_day(seed, 6)),
    "trucks": lambda seed: truck_day(seed, TRUCK_RULES),
    "drivers": lambda seed: driver_day(seed, DRIVER_RULES),
    "shops": lambda seed: shop_day(seed, SHOP_RULES, TRUCK_RULES[: seed % 2], customers=5),
    "many lanes": many_lanes,
    "detours": detours,
}


@cache
def day_and_truth(kind, seed):
    case = DAYS[kind](seed)
    return case, best_outcome(case)


def some_of(rng, values, share):
    return {name: value for name, value in values.items() if rng.random() < share}


@pytest.mark.parametrize("kind", DAYS)
@pytest.mark.parametrize("first", [0, pytest.param(8, marks=pytest.mark.thorough)])
def test_shrunk_thresholds_cost_time_and_never_truth(work_clock, kind, first):
    claims = Counter()
    for seed in range(first, 8 + 3 * first):
        rng, (case, best) = random.Random(seed), day_and_truth(kind, seed)
        share = 1 if seed % 4 == 1 else 0.5
        plan = tuned_plan(case, 0.6, **some_of(rng, SHRUNK, share), **some_of(rng, OTHER_PATHS, share / 2))
        found = outcome_of(plan, case)
        assert audit(case, plan).passed, seed
        if plan.stopped_by == "proof":
            assert found == pytest.approx(best, abs=1e-3), seed
        if plan.lower_bound is not None:
            assert plan.lower_bound <= plan.cost + 1e-3, seed
            assert plan.lower_bound <= best.cost + 1e-3 or not does_as_much(best, found), seed
        claims.update(proofs=plan.stopped_by == "proof", bounds=plan.lower_bound is not None)
    assert min(claims["proofs"], claims["bounds"]) >= 2


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_the_tree_finds_the_trunk_trucks_that_a_shortlist_misses(seed):
    case, best = day_and_truth("many lanes", seed)
    plan = tuned_plan(case, NEAREST_LANES=1, HAUL_SHARE=0)
    assert (plan.stopped_by, outcome_of(plan)) == ("proof", pytest.approx(best, abs=1e-3))
