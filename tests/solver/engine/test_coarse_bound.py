"""The bound from walks against column generation and brute force."""

import pytest

from benchmarks.cases.brewery import brewery
from fwdrev.solver.annealing import first_solution
from fwdrev.solver.bounds import ascent, coarse_bounds, layout
from fwdrev.solver.engine import tree
from fwdrev.solver.engine.node import converge
from fwdrev.solver.engine.search import Search
from fwdrev.solver.master.master import Master
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.problem.solution import Incumbent
from tests.brute_force import best_outcome
from tests.driver_days import DRIVER_RULES, driver_day
from tests.random_days import TRUCK_RULES, random_day, restocked, truck_day
from tests.shop_days import SHOP_RULES, shop_day
from tests.solver.problems import NEVER, problem_of, strategy_of, town, tuned_plan

DAYS = {
    "tours": random_day,
    "trucks": lambda seed: truck_day(seed, TRUCK_RULES),
    "drivers": lambda seed: driver_day(seed, [DRIVER_RULES[1 + seed % 4], *["drivers"] * (seed % 3 > 0)]),
    "shops": lambda seed: shop_day(seed, SHOP_RULES),
    "all": lambda seed: shop_day(seed, SHOP_RULES, TRUCK_RULES),
}


def first_plan(problem):
    return first_solution(Incumbent(problem), [], 0, NEVER, 20)


def relaxation_of(problem, plan):
    """The linear program over real tours, of which the walks' is a relaxation."""
    search = Search(Incumbent(problem), plan, Goal(), strategy_of(problem), NEVER)
    search.cutoff, search.learn_from = 2 * plan.cost + 1, lambda _: None
    root = tree._root(search, search.formulation, search.labeller)
    return converge(search, root, Master.restored(root.formulation, root.snapshot), is_aside=True).relaxation.objective


@pytest.mark.parametrize("kind", DAYS)
def test_it_is_never_above_the_relaxation_or_the_best_plan_and_often_near_the_first(monkeypatch, kind):
    monkeypatch.setattr(ascent, "COARSE_ROUNDS", 100)
    monkeypatch.setattr(layout, "COARSE_ARCS", 2)
    near = 0
    for seed in range(30):
        monkeypatch.setattr(layout, "COARSE_STEPS", (3, 12, 128)[seed % 3])
        problem = problem_of(case := restocked(DAYS[kind](seed)))
        plan = first_plan(problem)
        if problem.size and plan.is_complete:
            bound, relaxation = max(coarse_bounds(problem, plan, NEVER)), relaxation_of(problem, plan)
            assert bound <= min(relaxation, best_outcome(case).cost / problem.money_unit) + 1e-3, seed
            near += bound > 0.95 * relaxation
    assert near >= 3


def test_a_day_too_large_for_the_tree_gets_it(monkeypatch):
    monkeypatch.setattr(ascent, "COARSE_ROUNDS", 80)
    case = town(1, 40, sites=2, solver={"gap": 0.25})
    plan = tuned_plan(case, LARGE_VISITS=0, tree=False)
    assert plan.stopped_by == "gap"
    assert 0.75 * plan.cost <= plan.lower_bound < plan.cost
    problem = problem_of(case)
    assert plan.lower_bound <= relaxation_of(problem, first_plan(problem)) * problem.money_unit


def test_its_first_pass_already_counts_the_wages_of_a_brewery_day():
    problem = problem_of(brewery(30, 1))
    wages = min(rules.wage for rules in problem.shifts) * problem.visits.service.sum()
    assert wages < next(coarse_bounds(problem, plan := first_plan(problem), NEVER)) < plan.cost
