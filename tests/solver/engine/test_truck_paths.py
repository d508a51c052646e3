"""Each way of proving a day with trucks, forced on without the annealing, must reach what brute force finds."""

import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fwdrev import audit
from fwdrev.solver.engine import day_nodes, node_solver, reach
from fwdrev.solver.master.day_formulation import DayFormulation
from fwdrev.solver.master.dual_function import DualFunction
from fwdrev.solver.master.master import Prices
from fwdrev.solver.pricing import Labeller, tracing
from fwdrev.solver.pricing.runs import EXACT
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.problem.routes import cost_of, drive
from tests.brute_force import best_outcome, outcome_of
from tests.builders import customer, day, trucks
from tests.driver_days import DRIVER_RULES, driver_day
from tests.random_days import TRUCK_RULES, truck_day
from tests.solver.engine.test_proving_paths import UNAIDED, count_successes
from tests.solver.problems import NEVER, problem_of, tuned_plan

DAYS = [(seed, (rule,)) for rule in sorted(TRUCK_RULES) for seed in range(20, 23)]
DAYS += [(seed, tuple(sorted(TRUCK_RULES))) for seed in range(20, 28)]
DAYS += [(seed, (rule,)) for rule in DRIVER_RULES for seed in range(20, 22)] + [(20, DRIVER_RULES), (21, DRIVER_RULES)]
BARE = UNAIDED | {"closing_mip": False}
TOURS = BARE | {"day_labelling": False}
DAYS_AT_ONCE = BARE | {"DAYS_AFTER_S": -math.inf}


@cache
def day_and_truth(seed, rules):
    """Every stop takes some time, as labelling whole days needs."""
    case = (driver_day if rules[0] in DRIVER_RULES else truck_day)(seed, rules)
    case = replace(case, customers=tuple(replace(who, service_min=who.service_min or 8) for who in case.customers))
    return case, best_outcome(case)


def assert_proves_every_day(**tuning):
    for key in DAYS:
        case, truth = day_and_truth(*key)
        plan = tuned_plan(case, **tuning)
        assert (audit(case, plan).passed, plan.stopped_by) == (True, "proof"), key
        assert outcome_of(plan) == pytest.approx(truth, abs=1e-3), key


@pytest.mark.parametrize(
    ("owner", "name", "tuning"),
    [
        (node_solver, "as_days", TOURS),
        (node_solver, "close_by_mip", TOURS | {"closing_mip": True}),
        (tracing, "drive_days", DAYS_AT_ONCE | {"NARROWING_GAP": 0}),
        (Labeller, "enumerate", DAYS_AT_ONCE | {"NARROWING_GAP": 1e9}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_technique_is_used_and_loses_no_optimum(monkeypatch, owner, name, tuning):
    calls = count_successes(monkeypatch, owner, name)
    assert_proves_every_day(**tuning)
    assert calls[name]


def day_with_a_break_to_place(seed):
    """One truck's long tours, on which the cheapest order may leave no place for the break."""
    rng, people = random.Random(seed), []
    for k in range(5):
        opens = rng.choice([0, 0, 40, 80, 120])
        window = (0, 25) if k == 0 else (opens, opens + rng.choice([30, 60, 200]))
        spot = rng.randint(0, 9), rng.randint(0, 9)
        people.append(customer(f"c{k}", *spot, 10, window=window, service_min=rng.choice([5, 15, 30])))
    opens = rng.choice([40, 60, 80])
    rules = {"rest": (30, opens, opens + rng.choice([0, 10, 40])), "cost_per_hour": rng.choice([0, 30, 120])}
    fleet = trucks("P", "van", rng.choice([1, 2]), rng.choice([30, 50]), 20, 2, tours_per_truck=2, day_cost=90, **rules)
    return day(*people, fleet, day={"horizon_min": 330}, travel={"speed_kmh": 30})


def test_lists_keep_the_orders_that_the_break_needs():
    for seed in (*range(20), 78, 106, 147, 188, 195, 225):  # the last ones do need them
        plan = tuned_plan(case := day_with_a_break_to_place(seed), **TOURS, NARROWING_GAP=1e9)
        assert plan.stopped_by == "proof", seed
        assert outcome_of(plan) == pytest.approx(best_outcome(case), abs=1e-3), seed


@pytest.mark.parametrize("tours", [2, 3])
def test_labelled_days_take_every_tour_that_a_truck_may_make(monkeypatch, tours):
    calls = count_successes(monkeypatch, tracing, "drive_days")
    shops = [customer(f"c{k}", 1 + k, 1, 30, service_min=10) for k in range(tours)]
    case = day(*shops, trucks("P", "van", 1, 32, 20, tours_per_truck=tours, reload_min=10, day_cost=100))
    plan = tuned_plan(case, **DAYS_AT_ONCE, NARROWING_GAP=0)
    assert (plan.status, len(plan.trucks)) == ("optimal", 1)
    assert outcome_of(plan) == pytest.approx(best_outcome(case), abs=1e-3)
    assert calls.total()


@pytest.mark.parametrize("width", [0.7, 0.01], ids=["best plan below", "best plan above"])
def test_a_node_is_split_by_cost_where_its_days_are_too_many(monkeypatch, width):
    monkeypatch.setattr(reach, "TRY_AGAIN_AT", width)
    monkeypatch.setattr(day_nodes, "LEAST_COST_SPLIT", width / 7)
    chain, refused = day_nodes.chain_into_days, set()

    def too_many_at_first(master, *args):
        is_first = master.formulation not in refused
        refused.add(master.formulation)
        return None if is_first else chain(master, *args)

    monkeypatch.setattr(day_nodes, "chain_into_days", too_many_at_first)
    calls = count_successes(monkeypatch, node_solver, "split_by_cost")
    for key in DAYS:
        case, truth = day_and_truth(*key)
        assert_claims_nothing_false(case, tuned_plan(case, **TOURS, most_nodes=40), truth)
    assert calls["split_by_cost"]


@pytest.mark.parametrize("tuning", [TOURS, DAYS_AT_ONCE], ids=["tours", "days"])
def test_the_bound_is_true_where_no_days_can_be_listed(tuning):
    for key in DAYS:
        case, truth = day_and_truth(*key)
        assert_claims_nothing_false(case, tuned_plan(case, **tuning, LISTED_LABELS=(0, 0), most_nodes=4), truth)


def assert_claims_nothing_false(case, plan, truth):
    assert audit(case, plan).passed
    if plan.stopped_by == "proof":
        assert outcome_of(plan) == pytest.approx(truth, abs=1e-3), case.name
    if plan.lower_bound is not None and outcome_of(plan)[:2] == truth[:2]:
        assert plan.lower_bound <= truth.cost + 1e-3, case.name


def test_a_labelled_day_costs_what_its_tours_do_when_driven():
    shops = [customer(f"c{k}", k, 1, 20, service_min=5) for k in range(3)]
    problem = problem_of(day(*shops, trucks(capacity=20, tours_per_truck=3, day_cost=100, cost_per_hour=30)))
    formulation = DayFormulation(problem, Goal())
    duals = np.where(np.arange(len(formulation.rows)) < problem.size, 1e3, 0.0)
    prices = Prices(DualFunction(formulation, formulation.rows), duals)
    columns, lowest = Labeller.of(problem, NEVER, of_days=True).price(prices, EXACT, 0.0, NEVER)
    driven = [cost_of(drive(problem, formulation.drafts(columns.take(np.array([k]))))) for k in range(columns.size)]
    assert columns.cost.tolist() == pytest.approx(driven, abs=1e-3)
    assert (columns.lengths.max(), lowest) == (3, pytest.approx(prices.reduced_costs(columns).min(), abs=1e-3))
