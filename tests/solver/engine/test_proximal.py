"""The proximal master against the simplex method, and the paths of proof that use it against brute force."""

import numpy as np
import pytest

from fwdrev import audit
from fwdrev.solver import separators as cuts
from fwdrev.solver.annealing import first_solution
from fwdrev.solver.engine import proximal_generation, tree
from fwdrev.solver.engine.column_generation import Leeway
from fwdrev.solver.engine.node import converge
from fwdrev.solver.engine.search import Search
from fwdrev.solver.master.master import Master, Snapshot
from fwdrev.solver.master.proximal import Footing, ProximalMaster
from fwdrev.solver.master.support import Support
from fwdrev.solver.pricing import Labeller
from fwdrev.solver.pricing.runs import EXACT
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.problem.solution import Incumbent
from tests.brute_force import outcome_of
from tests.random_days import TRUCK_RULES
from tests.shop_days import SHOP_RULES
from tests.solver.engine import test_shop_paths
from tests.solver.engine.test_proving_paths import (
    ALL_CUTS,
    BARE,
    assert_proves_every_day,
    count_successes,
    finish_by_listing,
)
from tests.solver.engine.test_truck_paths import DAYS_AT_ONCE, TOURS
from tests.solver.problems import NEVER, every_route, fractional_day, problem_of, strategy_of, town, tuned_plan

IN_EVERY_ROUND = {"QUICK_PRICING_S": 0}


def search_of(case):
    problem = problem_of(case)
    plan = first_solution(Incumbent(problem), [], 0, NEVER, 5)
    search = Search(Incumbent(problem), plan, Goal(), strategy_of(problem), NEVER)
    search.cutoff = 2 * plan.cost
    root = tree._root(search, search.formulation, search.labeller)
    return search, root, Master.restored(root.formulation, root.snapshot)


@pytest.mark.parametrize("seed", range(3))
def test_it_comes_near_the_simplex_methods_optimum_with_cuts_and_trunk_trucks(seed):
    search, root, master = search_of(town(seed, 32))
    support = Support(master, converge(search, root, master).relaxation)
    master.add_rows(cuts.stock_cuts(support) + cuts.subset_cuts(support, 20, enumerated=False))
    optimum = converge(search, root, master).relaxation.objective
    start = Footing.of_plan(root.formulation, search.best)
    proximal = ProximalMaster(root.formulation, search.best, master.rows, master.columns, start)
    assert proximal.solve(1).objective != pytest.approx(optimum, rel=0.01)
    relaxation = proximal.solve(3000)
    assert relaxation.objective == pytest.approx(optimum, rel=1e-3)
    made = np.bincount(master.columns.visits, np.repeat(relaxation.shares, master.columns.lengths))
    assert made == pytest.approx(1, abs=0.02)


def test_each_bound_after_easing_holds_for_every_tour(monkeypatch):
    monkeypatch.setattr("fwdrev.solver.pricing.runs.MAX_NEW_COLUMNS", 1)  # so that passes leave tours out
    again = count_successes(monkeypatch, Labeller, "price_again")
    for seed, (search, root, master) in enumerate(search_of(fractional_day(seed, 6)) for seed in range(12)):
        if not search.best.is_complete:
            continue
        tours = root.formulation.columns_of(every_route(search.problem, 5))
        whole = Master.restored(root.formulation, Snapshot(tuple(master.rows), tours, None, master.penalty))
        optimum, start = whole.solve(NEVER).objective, Footing.of_plan(root.formulation, search.best)
        root.pricer.efforts = lambda _: (EXACT,)
        proximal = ProximalMaster(root.formulation, search.best, master.rows, master.columns, start)
        generation = proximal_generation.ProximalGeneration(proximal, root.pricer, search.precision, NEVER)
        for each in generation.rounds(lambda _: Leeway(), is_warm=True):
            assert each.prices.reduced_costs(tours).min() > -1e-4 * optimum, seed
            assert each.bound <= optimum + 1e-6, seed
        assert each.bound > 0.95 * optimum, seed
    assert again.total()


@pytest.mark.parametrize("is_exact", [False, True], ids=["heuristics first", "all exact"])
def test_no_round_bounds_above_what_its_duals_prove(monkeypatch, is_exact):
    """Heuristic passes prove nothing, and an exact one must allow for the tours that still gain."""
    monkeypatch.setattr("fwdrev.solver.pricing.labeller.HEURISTIC_ARCS", 0)
    bounded = 0
    for seed, (search, root, master) in enumerate(search_of(fractional_day(seed, 6)) for seed in range(12)):
        if not search.best.is_complete:
            continue
        tours = root.formulation.columns_of(every_route(search.problem, 5))
        root.pricer.heuristic_arcs = 0
        start = Footing.of_plan(root.formulation, search.best)
        if is_exact:
            root.pricer.efforts = lambda _: (EXACT,)
        proximal = ProximalMaster(root.formulation, search.best, master.rows, master.columns, start)
        generation = proximal_generation.ProximalGeneration(proximal, root.pricer, search.precision, NEVER)
        for each in generation.rounds(lambda _: Leeway(), is_warm=False):
            overlooked = search.precision.max_tours * each.prices.reduced_costs(tours).min(initial=0)
            assert each.bound <= each.prices.bound + overlooked + 1e-7, seed
            bounded += each.bound > 0
    assert bounded


def test_a_tree_that_uses_it_in_every_round_loses_no_optimum(monkeypatch):
    solves = count_successes(monkeypatch, ProximalMaster, "solve")
    finish_by_listing(monkeypatch, after_nodes=4)
    assert_proves_every_day(**BARE | ALL_CUTS | IN_EVERY_ROUND)
    assert solves.total()


@pytest.mark.parametrize(
    ("truck_rules", "tuning"),
    [
        pytest.param((), BARE | ALL_CUTS, id="shops"),
        pytest.param(tuple(TRUCK_RULES), TOURS, id="chaining"),
        pytest.param(tuple(TRUCK_RULES), DAYS_AT_ONCE | {"NARROWING_GAP": 0}, id="labelled days"),
    ],
)
def test_it_keeps_the_rules_of_shops_and_trucks_and_loses_no_optimum(monkeypatch, truck_rules, tuning):
    """The tree hears nothing from the annealing, which would find each optimum for it."""
    solves = count_successes(monkeypatch, ProximalMaster, "solve")
    for key in ((seed, rules, truck_rules) for rules in (("weight", "hours"), SHOP_RULES) for seed in range(10, 13)):
        case, truth = test_shop_paths.day_and_truth(*key)
        plan = tuned_plan(case, **tuning | IN_EVERY_ROUND)
        assert (audit(case, plan).passed, plan.stopped_by) == (True, "proof"), key
        assert outcome_of(plan, case) == pytest.approx(truth, abs=1e-3), key
    assert solves.total()
