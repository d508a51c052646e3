"""Each way of proving, forced on alone and without heuristics, must reach what brute force finds."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fwdrev import audit
from fwdrev.solver import compile_kernels
from fwdrev.solver import separators as cuts
from fwdrev.solver.branching import splits, strong
from fwdrev.solver.engine import closing_mip, node_solver, tree
from fwdrev.solver.pricing import Labeller, labelling
from tests.brute_force import best_outcome, outcome_of
from tests.solver.problems import fractional_day, town, tuned_plan

SEEDS = *range(16), 18, 22, 33
UNAIDED = {"first_plan": False, "annealing": False, "restarts": False, "strong_branching": False, "NEIGHBOURS": 2}
CUTS = "capacity_cuts", "stock_cuts", "last_unit_cuts", "subset_cuts"
BARE = UNAIDED | dict.fromkeys([*CUTS, "enumeration", "closing_mip", "single_visits"], False) | {"NARROWING_GAP": 0}
POOL = BARE | {"NARROWING_GAP": 1e9, "enumeration": True}
ANNEALED = {"first_plan": True, "annealing": True}
BY_HALVES = pytest.mark.parametrize(
    "seeds", [SEEDS[::2], pytest.param(SEEDS[1::2], marks=pytest.mark.thorough)], ids=["half", "other half"]
)
ALL_CUTS = dict.fromkeys(CUTS, True)


@cache
def truth(seed):
    return best_outcome(fractional_day(seed))


def assert_proves_every_day(seeds=SEEDS, **tuning):
    for seed in seeds:
        case = fractional_day(seed)
        plan = tuned_plan(case, **tuning)
        assert audit(case, plan).passed, seed
        assert plan.stopped_by == "proof", seed
        assert outcome_of(plan) == pytest.approx(truth(seed), abs=1e-3), seed


def finish_by_listing(monkeypatch, after_nodes):
    """The rest of a long tree is closed quickly. What the first nodes cut off wrongly would stay lost."""
    children, solved = node_solver.NodeSolver.children, Counter()

    def counted(self):
        solved[self.search] += 1
        if solved[self.search] == after_nodes:
            more = {node_solver.ENUMERATION, closing_mip.CLOSING_MIP}
            self.search.strategy = self.strategy = replace(self.strategy, techniques=self.strategy.techniques | more)
        if solved[self.search] > after_nodes:
            self.node.narrowed_at = math.inf
            self._is_time_to_narrow = lambda *_: True
        return children(self)

    monkeypatch.setattr(node_solver.NodeSolver, "children", counted)


def count_successes(monkeypatch, owner, name):
    original, calls = getattr(owner, name), Counter()

    def counted(*args, **keywords):
        result = original(*args, **keywords)
        calls[name] += bool(result)
        return result

    monkeypatch.setattr(owner, name, counted)
    return calls


@pytest.mark.parametrize(
    ("owner", "name", "tuning"),
    [
        (cuts, "capacity_cuts", BARE | {"capacity_cuts": True}),
        (cuts, "stock_cuts", BARE | {"stock_cuts": True}),
        (cuts, "subset_cuts", BARE | {"subset_cuts": True}),
        (Labeller, "forbid_cycles", BARE),
        (Labeller, "narrow", BARE | ALL_CUTS | {"NARROWING_GAP": 1e9}),
        (Labeller, "enumerate", POOL),
        (cuts, "without_memory", POOL | ALL_CUTS),
        (node_solver, "close_by_mip", POOL | {"closing_mip": True}),
        (tree, "single_visit_tours", POOL | {"single_visits": True}),
        (splits, "on_pairs", POOL),
        (strong, "_strongest", BARE | {"strong_branching": True}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_technique_is_used_and_loses_no_optimum(monkeypatch, owner, name, tuning):
    calls = count_successes(monkeypatch, owner, name)
    if tuning is not BARE:
        finish_by_listing(monkeypatch, after_nodes=6)
    assert_proves_every_day(**tuning)
    assert calls[name]


@pytest.mark.parametrize(
    "family",
    ["on_trunk_totals", "on_lanes", "on_unserved", "on_tour_counts", "on_sites", "on_edges", "on_arcs", "on_groups"],
)
def test_a_kind_of_branch_is_used_and_loses_no_optimum(monkeypatch, family):
    """It is forced at the top of each tree. A poor kind forced at every node would take hours on some of the days."""
    finish_by_listing(monkeypatch, after_nodes=4)
    usual, taken = node_solver.choose_split, Counter()

    def preferring(master, support, *rest, **keywords):
        found = getattr(splits, family)(support, 1) if taken[master.formulation] < 3 else []
        taken[master.formulation] += len(found)
        return found[0] if found else usual(master, support, *rest, **keywords)

    monkeypatch.setattr(node_solver, "choose_split", preferring)
    assert_proves_every_day(**BARE | {"NARROWING_GAP": 1e9})
    assert taken.total()


@pytest.mark.parametrize("runs", [1, 7, 40, 130, 400])
def test_a_deadline_in_mid_pricing_leaves_a_true_bound_and_no_false_proof(monkeypatch, runs):
    compile_kernels()
    grow, cut_short = labelling.grow, 0
    for seed in (seed for seed in SEEDS if truth(seed).complete):
        calls = Counter()

        def expiring(side, paths, stage, opposite, floor, stop, calls=calls):
            calls["grow"] += 1
            stop[0] |= calls["grow"] >= runs
            return grow(side, paths, stage, opposite, floor, stop)

        case = fractional_day(seed)
        with monkeypatch.context() as patch:
            patch.setattr(labelling, "grow", expiring)
            patch.setattr("fwdrev.solver.region.Region.can_use_more_time", False)
            plan = tuned_plan(case, **BARE)
        assert audit(case, plan).passed
        if plan.stopped_by == "proof":  # its bound is then its cost, a sum of rounded parts
            assert outcome_of(plan) == pytest.approx(truth(seed), abs=1e-5)
        else:
            assert plan.lower_bound is None or plan.lower_bound <= truth(seed).cost + 1e-6
        if calls["grow"] >= runs:
            cut_short += 1
            assert plan.status != "optimal"
    assert cut_short


def test_pricing_that_outgrows_its_room_proves_nothing(work_clock, monkeypatch):
    monkeypatch.setattr(labelling, "grow", lambda *_: labelling.STOPPED)
    seed = next(seed for seed in SEEDS if truth(seed).complete)
    plan = tuned_plan(fractional_day(seed), 0.5, coarse_bound=False)
    assert (plan.status, plan.lower_bound) == ("feasible", None)
    assert np.isclose(plan.cost, truth(seed).cost, rtol=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_columns_that_gain_little_are_left_out_at_little_cost_to_the_bound(monkeypatch, seed):
    """Near misses must not hide that a relaxed pass finds no real tour, nor a banned column that it is found again."""
    converge, losses = node_solver.converge, []

    def watched(search, node, master, **keywords):
        last = converge(search, node, master, **keywords)
        if last is not None and not last.is_rough:
            losses.append(1 - last.bound / last.relaxation.objective)
        return last

    monkeypatch.setattr(node_solver, "converge", watched)
    tuned_plan(town(seed, 40), NEIGHBOURS=2, MAX_NEIGHBOURS=3, NARROWING_GAP=0, most_nodes=2)
    assert 0 < max(losses) < 2e-3
