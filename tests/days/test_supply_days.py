"""Stock by product and real trunk trucks, against brute force."""

import math
from collections import Counter
from dataclasses import replace
from operator import le

import pytest

from benchmarks.cases.brewery import brewery, by_product
from fwdrev import audit, solve
from fwdrev.model import Line
from tests.brute_force_supply import best_outcome, outcome_of
from tests.random_days import TRUCK_RULES
from tests.shop_days import SHOP_RULES
from tests.solver.problems import tuned_plan
from tests.supply_days import SUPPLY_RULES, supply_day

KINDS = {
    "products": (["products"], (), ()),
    "count": (["count"], (), ()),
    "backhauls and yards": (["backhaul", "yards"], (), ()),
    "pooled": (SUPPLY_RULES[1:], ("late_stock", "priority"), ()),
    "all": (SUPPLY_RULES, (), ()),
    "with shops": (SUPPLY_RULES, SHOP_RULES, ()),
    "with trucks": (["products", "backhaul"], ("late_stock",), TRUCK_RULES),
    "everything": (SUPPLY_RULES, SHOP_RULES, TRUCK_RULES),
}


def as_delivered(case, plan):
    """With the orders cut to what the plan delivers."""
    short = Counter({(line.customer, line.product): line.quantity for line in plan.short_lines})
    cut = (
        who.plus(
            [Line(line.product, short[who.id, line.product], 0) for line in who.lines], case.product_by_id, times=-1
        )
        for who in case.customers
    )
    return replace(case, customers=tuple(cut))


def assert_claims_nothing_false(case, plan):
    """Returns whether it is proven."""
    assert [str(violation) for violation in audit(case, plan).violations] == []
    found, best, is_proven = outcome_of(case, plan), best_outcome(case), plan.stopped_by == "proof"
    served_from = {stop.customer: tour.site for tour in plan.tours for stop in tour.stops}
    assert all(line.site == served_from.get(line.customer, line.site) for line in plan.short_lines)
    if plan.short_lines:
        differing = [(own, least) for own, least in zip(found.missed, best.missed, strict=True) if own != least]
        assert not is_proven or all(math.ceil(own) <= math.ceil(least) for own, least in differing[:1])
        case = as_delivered(case, plan)
        found, best = outcome_of(case, plan.model_copy(update={"short_lines": ()})), best_outcome(case)
        if found.missed != best.missed:  # the oracle may cut lines further, to serve others
            return is_proven
    assert found[:2] >= best[:2]
    if plan.lower_bound is not None and best[1] <= found[1] and all(map(le, best.missed, found.missed)):
        assert plan.lower_bound <= best.cost + 1e-3
    if is_proven:
        assert (found[:2], found.cost) == (best[:2], pytest.approx(best.cost, abs=1e-3))
    return is_proven


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("first", [0, *(pytest.param(first, marks=pytest.mark.thorough) for first in (10, 20, 30))])
def test_a_small_day_gets_its_best_plan_and_nearly_always_the_proof(kind, first):
    proofs = 0
    for seed in range(first, first + 10):
        case = supply_day(seed, *KINDS[kind])
        proofs += assert_claims_nothing_false(case, solve(case, time_limit_s=300))
    assert proofs >= 9


def test_days_whose_goods_fit_the_only_trunk_truck_in_fractions_of_pallets_do_not_hold_the_bound_down():
    case = supply_day(27, *KINDS["everything"])
    assert assert_claims_nothing_false(case, solve(case, time_limit_s=120))


@pytest.mark.parametrize("kind", ["all", "pooled", "everything"])
def test_the_tree_alone_finds_them_too(kind):
    proofs = 0
    for seed in range(40, 46):
        case = supply_day(seed, *KINDS[kind])
        proofs += assert_claims_nothing_false(case, tuned_plan(case, first_plan=False, annealing=False))
    assert proofs >= 5


@pytest.mark.parametrize("kind", ["products", "pooled", "everything"])
@pytest.mark.parametrize(
    "tuning",
    [
        {"HAUL_SHARE": 0},
        {"NEAREST_LANES": 1, "HAUL_NODES": 0, "MAX_PACKED_CELLS": 0, "FAIR_ROUNDS": 0},
        {"LARGE_VISITS": 0, "LARGE_TRUCK_VISITS": 0, "PART_VISITS": 2, "BOUNDED_VISITS_PER_S": 0},
    ],
    ids=["no program", "shortlists", "in parts"],
)
def test_shortcuts_cost_money_and_never_truth(work_clock, kind, tuning):
    for seed in range(50, 55):
        case = supply_day(seed, *KINDS[kind])
        assert_claims_nothing_false(case, tuned_plan(case, 0.3, **tuning))


@pytest.mark.parametrize("kind", ["all", "pooled", "everything"])
def test_the_annealing_alone_nearly_always_finds_the_best_plan(work_clock, kind):
    cases = [supply_day(seed, *KINDS[kind]) for seed in range(60, 68)]
    found = [(outcome_of(case, tuned_plan(case, 0.2, tree=False)), best_outcome(case)) for case in cases]
    assert sum(own <= best._replace(cost=best.cost + 1e-3) for own, best in found) >= 7


@pytest.mark.parametrize("share", [1, 0.3])
def test_a_brewerys_day_in_parts_is_valid_with_plenty_and_with_too_little(work_clock, share):
    case = by_product(brewery(90, 1))
    case = replace(case, stocks=tuple(replace(row, full=int(share * row.full)) for row in case.stocks))
    plan = tuned_plan(case, 0.5, LARGE_TRUCK_VISITS=0, PART_VISITS=40, coarse_bound=False)
    assert [str(violation) for violation in audit(case, plan).violations] == []
    assert (plan.unserved, bool(plan.short_lines)) == ((), share < 1)
