"""What only a day short of stock needs, against brute force."""

import itertools
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from fwdrev import audit
from fwdrev.model import TruckRules
from fwdrev.solver import separators as cuts
from fwdrev.solver.annealing import Annealer, Inflows, Overdraft, Schedule
from fwdrev.solver.master import left_out
from fwdrev.solver.master.formulation import Balance
from fwdrev.solver.master.left_out import ways_to_leave_out
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.problem.routes import Draft
from fwdrev.solver.problem.solution import complete
from fwdrev.solver.separators import stock
from tests import builders
from tests.brute_force import best_outcome, outcome_of
from tests.builders import customer, day, plant
from tests.random_days import TRUCK_RULES
from tests.shop_days import SHOP_RULES, shop_day
from tests.solver.engine.test_proving_paths import (
    ALL_CUTS,
    BARE,
    POOL,
    SEEDS,
    count_successes,
    finish_by_listing,
    truth,
)
from tests.solver.engine.test_truck_paths import TOURS
from tests.solver.problems import NEVER, fractional_day, problem_of, short_day, tuned_plan

DAYS = {
    "plain": lambda seed: fractional_day(seed, 6),
    "shops": lambda seed: shop_day(seed, ("weight", "hours", "access", "priority"), customers=6),
    "trucks": lambda seed: shop_day(seed, SHOP_RULES, TRUCK_RULES, customers=5),
    "shifts": lambda seed: with_reloads(fractional_day(seed, 5)),
}


def with_reloads(case):
    rules = TruckRules(tours_per_truck=2, reload_min=10, day_cost=15)
    fleet = tuple(replace(builders.trucks(site.id, "van", 2, 32, 20), rules=rules) for site in case.sites)
    return replace(case, fleet=fleet)


@cache
def day_and_truth(kind, seed):
    case = short_day(DAYS[kind](seed), 0.85 if kind in ("plain", "shifts") else 0.4)
    return case, best_outcome(case)


def assert_proves_short_days(kind, **tuning):
    for seed in range(10):
        case, best = day_and_truth(kind, seed)
        plan = tuned_plan(case, **tuning)
        assert (audit(case, plan).passed, plan.stopped_by) == (True, "proof"), seed
        assert outcome_of(plan, case) == pytest.approx(best, abs=1e-3), seed


@pytest.mark.parametrize(
    ("kind", "tuning"),
    [("plain", BARE | ALL_CUTS), ("plain", POOL), ("shops", BARE | ALL_CUTS), ("trucks", TOURS)],
    ids=["labelling", "enumeration", "shops", "trucks"],
)
def test_lists_of_what_is_left_out_lose_no_optimum(monkeypatch, kind, tuning):
    finish_by_listing(monkeypatch, after_nodes=6)
    lists = count_successes(monkeypatch, left_out, "LeftOut")
    assert_proves_short_days(kind, **tuning)
    assert lists.total()


@pytest.mark.parametrize("seed", range(8))
def test_the_ways_to_leave_out_are_all_that_there_are(seed):
    rng = np.random.default_rng(seed)
    loads, tiers = rng.integers(1, 5, size=(10, 2)).tolist(), rng.integers(2, size=10).tolist()
    people = [replace(customer(f"c{k}", k, 1, *loads[k]), priority=tiers[k]) for k in range(10)]
    problem = problem_of(day(plant(), *people, builders.stock("P", sum(who.deliver for who in people) - 7)))
    visits, caps = problem.visits, (6, 12)
    kinds, choices = ways_to_leave_out(problem, Goal(max_unserved=caps), np.arange(10))
    expected = {
        tuple(out[kind].sum() for kind in kinds)
        for out in map(np.array, itertools.product((0, 1), repeat=10))
        if out @ visits.deliver >= 7 and (np.bincount(visits.tier, out * visits.worth) <= caps).all()
    }
    assert expected
    assert sorted(map(tuple, choices)) == sorted(expected)


def assert_follows_from_the_stock_rows(cut, balances, truckload):
    """Whichever visits the sites make, and however many trunk trucks they get on balance."""
    weights, reliefs = balances[0].weights, {each.relief for each in balances} - {None}
    per_truck = max((abs(weight) for variable, weight in cut.variables.items() if variable not in reliefs), default=0)
    made = np.array(list(itertools.product((0, 1), repeat=len(weights))))
    for trucks in range(-9, 10) if per_truck else [0]:
        lack = np.maximum(made @ weights - sum(each.limit for each in balances) - truckload * trucks, 0)
        holds = made[:, cut.visits] @ cut.weights + per_truck * trucks + lack >= cut.lower - 1e-9
        assert holds.all() if reliefs else holds[lack == 0].all()


def test_cuts_on_the_stocks_of_several_sites_lose_no_optimum(monkeypatch):
    most_violated, found = stock._most_violated, []

    def of_several(support, balances):
        found.append(most_violated(support, balances) if len(balances) > 1 else None)
        if found[-1]:
            assert_follows_from_the_stock_rows(found[-1][1], balances, support.problem.trunk.capacity)
        return found[-1]

    monkeypatch.setattr(stock, "_most_violated", of_several)
    finish_by_listing(monkeypatch, after_nodes=3)
    for seed in (seed for seed in SEEDS if len(fractional_day(seed).sites) > 2):
        plan = tuned_plan(fractional_day(seed), **BARE | {"stock_cuts": True})
        assert outcome_of(plan) == pytest.approx(truth(seed), abs=1e-3), seed
    assert any(found)


@pytest.mark.parametrize(
    ("kind", "tuning"),
    [("plain", BARE), ("plain", POOL), ("shops", BARE), ("shifts", TOURS)],
    ids=["labelling", "enumeration", "shops", "trucks"],
)
def test_cuts_on_a_sites_last_units_lose_no_optimum(monkeypatch, kind, tuning):
    finish_by_listing(monkeypatch, after_nodes=8)
    separate, found = cuts.last_unit_cuts, []

    def checked(support, ranges):
        for cut in (rows := separate(support, ranges)):
            assert_holds_for_every_whole_choice(cut, support, ranges)
        found.extend(rows)
        return rows

    monkeypatch.setattr(cuts, "last_unit_cuts", checked)
    assert_proves_short_days(kind, **tuning | {"last_unit_cuts": True})
    assert found


def test_a_site_that_reaches_no_visit_gets_no_cut_on_its_last_units():
    """Its stock row may be overdrawn by a rounding error."""
    balance = Balance(0, False, np.zeros(1), {0: -1}, 100, None, 100.0)
    problem = SimpleNamespace(reach=[np.zeros(0, int)], trunk=SimpleNamespace(capacity=100))
    support = SimpleNamespace(
        formulation=SimpleNamespace(balances=[balance]),
        problem=problem,
        served_by_site=np.zeros((1, 1)),
        variables=np.array([1 + 1e-12]),
    )
    assert cuts.last_unit_cuts(support, SimpleNamespace(most=lambda _: -1)) == []


def assert_holds_for_every_whole_choice(cut, support, ranges):
    formulation, truckload = support.formulation, support.problem.trunk.capacity
    site = formulation.group_site[cut.groups][0]
    balance = next(each for each in formulation.balances if each.site == site and not each.recovers)
    trip, sign = next(iter(balance.trips.items()))
    least = -ranges.most({variable: -own for variable, own in balance.trips.items()})
    choices = np.array(list(itertools.product((0, 1), repeat=len(cut.visits))))
    for trucks in range(int(least), int(ranges.most(balance.trips)) + 1):
        fitting = choices[choices @ balance.weights[cut.visits] <= balance.limit + truckload * trucks]
        assert (fitting @ cut.weights + cut.variables.get(trip, 0) * sign * trucks <= cut.upper).all()


def test_an_overdraft_lets_visits_change_sites_whose_stocks_are_used_to_the_last_unit():
    rng = np.random.default_rng(0)
    units = rng.integers(1000, 3000, size=12).tolist()
    people = [customer(f"c{k:02}", 20 * (k % 2), k / 10, units[k // 2]) for k in range(24)]
    stocks = [builders.stock(site, sum(units)) for site in "PQ"]
    settings = {"vehicle": {"capacity": 7000}, "service": {"per_unit_min": 0}, "travel": {"service_radius_km": 99}}
    problem = problem_of(
        day(plant("P", 0, 0), plant("Q", 20, 0), *people, customer("left", 9, 9, 500), *stocks, **settings)
    )
    crossed = [Draft(1 - k % 2, [k]) for k in range(24)]
    schedule, inflows = Schedule(5000, 0.3, 0.02), Inflows(*np.zeros((2, 2), np.int64))
    solution = complete(problem, Annealer(problem).run(crossed, schedule, 0, NEVER, inflows, Overdraft([24], [500])))
    assert solution.unserved == 500
    assert all(visit % 2 == route.fleet for route in solution.routes for visit in route.visits)
