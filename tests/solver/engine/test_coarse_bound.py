"""Walks, and the tree that they bound a day with, against brute force."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.cases.brewery import brewery
from fwdrev import audit
from fwdrev.solver.annealing import first_solution
from fwdrev.solver.bounds import Walker
from fwdrev.solver.engine import tree, walk_nodes
from fwdrev.solver.engine.search import Search
from fwdrev.solver.engine.walk_nodes import COARSE_BOUND, WalkSolver
from fwdrev.solver.master.columns import columns_of
from fwdrev.solver.master.day_formulation import ChainedFormulation
from fwdrev.solver.master.dual_function import DualFunction
from fwdrev.solver.master.formulation import Formulation
from fwdrev.solver.master.master import Master, Prices
from fwdrev.solver.master.support import Support
from fwdrev.solver.pricing import Labeller
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.problem.solution import Incumbent
from fwdrev.solver.runtime.technique import Strategy
from fwdrev.solver.runtime.workers import ALONE
from fwdrev.solver.separators import truck_cuts
from tests.brute_force import best_outcome, outcome_of
from tests.builders import customer, day, trucks
from tests.driver_days import DRIVER_RULES, driver_day
from tests.random_days import TRUCK_RULES, random_day, restocked, truck_day
from tests.shop_days import SHOP_RULES, shop_day
from tests.solver.engine.test_proving_paths import count_successes
from tests.solver.problems import (
    NEVER,
    bound_of_walks,
    every_route,
    problem_of,
    strategy_of,
    thresholds,
    town,
    tuned_plan,
)

DAYS = {
    "tours": random_day,
    "trucks": lambda seed: truck_day(seed, TRUCK_RULES),
    "drivers": lambda seed: driver_day(seed, [DRIVER_RULES[1 + seed % 4], *["drivers"] * (seed % 3 > 0)]),
    "shops": lambda seed: shop_day(seed, SHOP_RULES),
    "all": lambda seed: shop_day(seed, SHOP_RULES, TRUCK_RULES),
}


def first_plan(problem):
    return first_solution(Incumbent(problem), [], 0, NEVER, 20)


def random_prices(problem, seed):
    formulation, rng = Formulation(problem, Goal()), np.random.default_rng(seed)
    duals = np.append(rng.uniform(0, 150, problem.size), np.zeros(len(formulation.rows) - problem.size))
    return Prices(DualFunction(formulation, formulation.rows), duals)


def walks_and_tours(problem, prices):
    """The least reduced costs by last visit."""
    firsts = {problem.groups[graph.group].fleet: graph for graph in Labeller.of(problem, NEVER).graphs[::-1]}
    columns, by_end, _ = Walker.on(problem, list(firsts.values()), 1, ALONE, NEVER).cheapest(prices, np.inf)
    traced, least = np.full((2, problem.size), np.inf)
    np.minimum.at(traced, columns.visits[columns.start[1:] - 1], prices.reduced_costs(columns))
    assert traced == pytest.approx(by_end)
    if routes := every_route(problem, problem.size):
        ends = [route.visits[-1] for route in routes]
        np.minimum.at(least, ends, prices.reduced_costs(columns_of(problem, routes)))
    return by_end, least


@pytest.mark.parametrize("kind", DAYS)
def test_no_tour_is_cheaper_than_the_cheapest_walk(kind):
    for seed in range(24):
        if 0 < (problem := problem_of(DAYS[kind](seed))).size <= 6:
            with thresholds(STEPS_PER_STOP=(1, 4, 40)[seed % 3], LEAST_STEPS=1, WALK_NEIGHBOURS=(1, 2, 3, 6)[seed % 4]):
                walks, tours = walks_and_tours(problem, random_prices(problem, seed))
            assert walks.min() <= tours.min() + 1e-6, seed


@pytest.mark.parametrize("seed", range(6))
def test_walks_that_remember_everything_are_the_tours_where_only_deliveries_bind(seed):
    rng = random.Random(seed)
    people = [customer(f"c{k}", rng.uniform(0, 9), rng.uniform(0, 9), rng.randint(3, 12), 0) for k in range(6)]
    problem = problem_of(day(*people, trucks(capacity=30)))
    walks, tours = walks_and_tours(problem, random_prices(problem, seed))
    assert walks == pytest.approx(tours)


@pytest.mark.parametrize("kind", DAYS)
def test_its_tree_never_passes_the_best_plan_and_often_comes_near(monkeypatch, kind):
    """It is told of a dearer plan, so that it does not stop at the best one's cost."""
    seen, split = Counter(), WalkSolver._split
    monkeypatch.setattr(WalkSolver, "_split", lambda *given: (split(*given), seen.update(splits=1))[0])
    for seed in range(32):
        problem = problem_of(case := DAYS[kind](seed) if seed % 2 else restocked(DAYS[kind](seed)))
        plan, best = first_plan(problem), best_outcome(case)
        if plan.routes and plan.is_complete == best.complete and plan.shortfall == best.shortfall:
            search = Search(Incumbent(problem), plan, Goal.as_much_as(plan), strategy_of(problem, "enumeration"), NEVER)
            search.cutoff = 1.5 * plan.cost
            bound = bound_of_walks(search, 0.3) * problem.money_unit
            assert bound <= best.cost + 1e-3, seed
            seen.update(near=bound > 0.95 * best.cost, partial=not best.complete)
    assert seen["near"] >= 3
    assert seen["partial"]
    assert seen["splits"] or kind in ("tours", "shops")


@pytest.mark.parametrize("kind", DAYS)
def test_walks_that_list_their_tours_find_and_prove_the_best_plan(monkeypatch, kind):
    calls, poor = count_successes(monkeypatch, walk_nodes, "listed"), 0
    for seed in range(24):
        problem = problem_of(case := restocked(DAYS[kind](seed)))
        incumbent, best = Incumbent(problem), best_outcome(case)
        plan = first_solution(incumbent, [], 0, NEVER, 0)
        if best.complete and plan.is_complete and plan.cost:
            strategy = Strategy(strategy_of(problem, "tree").techniques | {COARSE_BOUND})
            search = Search(incumbent, plan, Goal(), strategy, NEVER)
            assert tree.search_tree(search), seed
            assert search.best.cost * problem.money_unit == pytest.approx(best.cost, abs=1e-3), seed
            poor += search.best.cost < plan.cost
    assert calls["listed"]
    assert poor


def test_walks_prove_a_day_whose_root_of_tours_has_a_bound_and_never_ends(monkeypatch):
    def endless(search, node):
        node.bound = 1e-3
        for _ in range(1000):
            search.advance(0.1)
        raise AssertionError("the walks had no turn")

    case = day(*(customer(f"c{k}", k, 1) for k in range(4)), trucks(count=2))
    incumbent = Incumbent(problem := problem_of(case))
    plan, solve = first_solution(incumbent, [], 0, NEVER), tree._children

    def children(search, node):
        is_root_of_tours = isinstance(getattr(node, "pricer", None), Labeller)
        return endless(search, node) if is_root_of_tours else solve(search, node)

    monkeypatch.setattr(tree, "_children", children)
    strategy = Strategy(strategy_of(problem).techniques | {COARSE_BOUND})
    assert tree.search_tree(Search(incumbent, plan, Goal(), strategy, NEVER))


def test_no_split_rests_on_an_artificial_variable(monkeypatch):
    """Such a split may be the one that the node was made by, and then comes again for ever."""
    choose, solutions = walk_nodes.choose_split, []

    def watched(master, support, *rest, **keywords):
        solutions.append(master.solve(NEVER))
        return choose(master, support, *rest, **keywords)

    monkeypatch.setattr(walk_nodes, "choose_split", watched)
    for seed in range(1, 4):
        problem = problem_of(brewery(12, seed))
        search = Search(Incumbent(problem), first_plan(problem), Goal(), strategy_of(problem, "enumeration"), NEVER)
        bound_of_walks(search, 1)
    assert len(solutions) > 20
    assert max(solution.artificial for solution in solutions) < 1e-4


def test_a_day_too_large_for_the_tree_gets_it():
    case = town(1, 40, sites=2, solver={"gap": 0.15})
    plan = tuned_plan(case, LARGE_VISITS=0, tree=False)
    assert plan.stopped_by == "gap"
    assert 0.85 * plan.cost <= plan.lower_bound < plan.cost


def test_a_large_day_that_leaves_something_undone_has_a_bound(work_clock):
    case = town(1, 30, sites=2)
    shut = replace(case.customers[0], earliest_min=0, latest_min=0.5)
    case = replace(case, customers=(shut, *case.customers[1:]), stocks=tuple(replace(s, full=300) for s in case.stocks))
    plan = tuned_plan(case, 1, LARGE_VISITS=0)
    assert audit(case, plan).passed
    assert not outcome_of(plan).complete
    assert len(plan.unserved) > 1
    assert 0.3 * plan.cost < plan.lower_bound <= plan.cost


def test_a_bound_lapses_with_a_plan_that_it_does_not_cover():
    incumbent = Incumbent(problem_of(town(1, 4, sites=2)))
    incumbent.raise_bound(5.0, (incumbent.best.unserved, 0.0 + incumbent.best.shortfall))
    incumbent.raise_bound(9.0, (0, 0))
    assert incumbent.bound == 5
    first_solution(incumbent, [], 0, NEVER, 20)
    assert incumbent.bound == 9


def test_truck_cuts_close_much_of_a_brewery_day_s_gap_and_do_not_pass_into_days():
    problem = problem_of(brewery(20, 1))
    plan, bounds = first_plan(problem), []
    for without in ("truck_cuts", "subset_cuts"):
        search = Search(Incumbent(problem), plan, Goal(), strategy_of(problem, without), NEVER)
        root = tree._root_of_walks(search)
        snapshot = WalkSolver(search, root).children()[0].snapshot
        bounds.append(root.bound)
    assert bounds[0] + 0.02 * plan.cost < bounds[1] < plan.cost
    master = Master.restored(search.formulation, snapshot._replace(rows=tuple(search.formulation.rows)))
    cuts = truck_cuts(Support(master, master.solve(NEVER)))
    days = ChainedFormulation(search.formulation, master.columns, np.zeros(1, int), np.zeros(0, int))
    assert cuts
    assert not list(days.carried_over([*master.rows, *cuts]))
