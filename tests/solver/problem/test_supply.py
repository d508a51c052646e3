"""Trunk trips by product for given tours: what is called proven is the best, and no bound lies above that."""

import itertools
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fwdrev.model import Product, Stock
from fwdrev.solver.problem.supply import supply_for
from fwdrev.solver.problem.supply.exact import TripChoice
from fwdrev.solver.problem.supply.quick import least_cost
from fwdrev.solver.runtime import highs
from tests.brute_force_supply import best_outcome
from tests.builders import depot, plant, roads
from tests.solver.problems import NEVER, problem_of, thresholds
from tests.supply_days import holding, ordering, stocked_day

FREE_TOURS = {"travel": {"service_radius_km": 1}, "vehicle": {"fixed_cost": 0, "cost_per_km": 0}}
SEEDS = range(12)


@cache
def day_and_truth(seed):
    """Each depot has one customer, so only the trunk trips are left to choose."""
    rng = random.Random(seed)
    products = Product(id="crate", pallet=rng.choice([1, 3])), Product(id="keg", units=2, pallet=rng.choice([1, 2]))
    rows = [plant(name, 0, 10 * k) for k, name in enumerate("PQ")]
    for name in "PQ":
        rows += holding(name, crate=rng.choice([6, 9, 40]), keg=rng.choice([2, 4, 20]))
    for k, name in enumerate("DE"):
        rows += [
            depot(name, 20, 10 * k, max_empties=rng.choice([None, 0])),
            Stock(site=name, product="crate", empties=rng.randint(0, 25)),
            ordering(name.lower(), 20, 10 * k, products, crate=rng.randint(1, 6), keg=rng.randint(1, 2)),
        ]
    legs = roads({pair: rng.choice([5, 8, 20, 40]) for pair in itertools.permutations("PQDE", 2)})
    trunk = {"capacity": 10, "fixed_cost": 5, "cost_per_km": 1, "handling_cost": 2, "backhaul": seed % 2 == 0}
    case = stocked_day(*rows, products=products, roads=legs, trunk=trunk, **FREE_TOURS)
    return case, best_outcome(case)


def given_tours(case):
    problem = problem_of(case)
    site_of = np.full(problem.size, -1)
    for site, visits in enumerate(problem.reach):
        site_of[visits] = site
    placed = problem.shelves.placed(site_of, np.zeros(problem.size, np.bool_), problem.visits.tier)
    return problem.shelves, replace(problem.trunk, deadline=NEVER), placed


def least_of(case):
    """Of each aim, as far as the program proves it."""
    shelves, trunk, placed = given_tours(case)
    choice = TripChoice(shelves, trunk, placed, shelves.totals(placed), supply_for(shelves, trunk, placed), NEVER)
    return choice.best(is_fair=False).least


def proofs():
    """How many days get one. None may be false."""
    count = 0
    for seed in SEEDS:
        case, truth = day_and_truth(seed)
        if (supply := supply_for(*given_tours(case))).is_proven:
            found = sum(supply.missing.values()), supply.shortfall, supply.cost * problem_of(case).money_unit
            assert found == pytest.approx((sum(truth.missed), truth.second_aim, truth.cost)), seed
            count += 1
    return count


def test_the_trips_are_the_best_and_proven():
    assert proofs() == len(SEEDS)


def test_a_shortlist_of_lanes_gives_no_false_proof():
    with thresholds(NEAREST_LANES=1):
        assert proofs() < len(SEEDS)
        for case, truth in map(day_and_truth, SEEDS):
            least = least_of(case)
            assert least is None or least[-1:] == pytest.approx((truth.cost / problem_of(case).money_unit,))


def test_nor_does_a_program_that_stops_at_its_first_solution(monkeypatch):
    new_model = highs.new_model
    monkeypatch.setattr(highs, "new_model", lambda **own: new_model(**own, mip_max_improving_sols=1, presolve="off"))
    assert proofs() < len(SEEDS)


def test_the_least_cost_is_never_above_the_best_and_sometimes_meets_it():
    slacks = []
    for case, truth in map(day_and_truth, SEEDS):
        shelves, trunk, placed = given_tours(case)
        if not any((*truth.missed, truth.second_aim)):
            slacks.append(truth.cost - least_cost(shelves, trunk, shelves.totals(placed)) * problem_of(case).money_unit)
    assert min(slacks) == pytest.approx(0, abs=1e-6)


def test_a_truck_more_than_the_rows_allowed_for_is_no_proof():
    """By the rows, two trucks from P take all. They do not, and the third is cheaper from Q."""
    products = Product(id="crate", pallet=6), Product(id="keg", pallet=5)
    rows = plant(), plant("Q", 15), depot(), *holding("P", crate=12, keg=5), *holding("Q", keg=5)
    shop = ordering("a", 20, 0, products, crate=12, keg=5)
    case = stocked_day(*rows, shop, products=products, trunk={"capacity": 10}, **FREE_TOURS)
    supply = supply_for(*given_tours(case))
    assert (supply.is_valid, supply.missing) == (True, {})
    assert not supply.is_proven or supply.cost * problem_of(case).money_unit == pytest.approx(best_outcome(case).cost)


@pytest.mark.parametrize("pallets", [(6, 4), (7, 3)])
def test_the_rows_allow_unlike_pallets_that_just_fill_a_truck(pallets):
    items = {"crate": 2 * pallets[0], "keg": 2 * pallets[1]}
    products = [Product(id=name, pallet=pallet) for name, pallet in zip(items, pallets, strict=True)]
    rows = plant(), depot(), *holding("P", **items), ordering("a", 20, 0, products, **items)
    case = stocked_day(*rows, products=products, trunk={"capacity": 10}, **FREE_TOURS)
    assert least_of(case) == pytest.approx((0, 2 * problem_of(case).trunk.replenish_cost.min()))
