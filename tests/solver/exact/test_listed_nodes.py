"""What is done only once tours are listed: rank-1 cuts, nodes side by side, and nodes up to a cap."""

import itertools
import random
import time

import numpy as np
import pytest

from fwdrev.solver.exact import cuts, listing, node_solver, tree
from fwdrev.solver.exact.master.columns import Columns
from fwdrev.solver.exact.master.rows import PARTS, coefficients, tabulate
from fwdrev.solver.exact.master.support import Support
from fwdrev.solver.exact.node import converge
from fwdrev.solver.exact.search import Search
from fwdrev.solver.runtime.arrays import offsets
from tests.solver.exact.test_proving_paths import (
    ALL_CUTS,
    BARE,
    BY_HALVES,
    POOL,
    assert_proves_every_day,
    count_successes,
    finish_by_listing,
)
from tests.solver.exact.test_proximal import search_of
from tests.solver.exact.test_shop_paths import assert_proves_days_of_shops
from tests.solver.problems import town, tuned_plan

CAPPING = {"capping_s": 0, "enumeration_labels": 10**5}
SIDE_BY_SIDE = POOL | {"annealing": True}


def counts_of(row, columns, size):
    start, _, values = coefficients(tabulate([row], size, columns.group.max() + 1), columns)
    return np.bincount(np.repeat(np.arange(columns.size), np.diff(start)), values, minlength=columns.size)


@pytest.mark.parametrize("seed", range(3))
def test_a_rank_one_cut_is_broken_by_the_relaxation_and_by_no_way_of_sharing_out_its_visits(seed):
    search, root, master = search_of(town(seed, 40, sites=2), neighbours=40)
    support, rng = Support(master, converge(search, root, master).relaxation), np.random.default_rng(seed)
    found = cuts.rank_one_cuts(support, 10)
    assert any(len(set(row.weights)) > 1 and PARTS // 2 not in row.weights for row in found)
    for row in found:
        assert counts_of(row, support.columns, 40) @ support.shares > row.upper + 0.02
        most = 0
        for tours in itertools.islice(itertools.cycle((1, 2, 3, 4)), 40):
            lengths = np.bincount(rng.integers(tours, size=len(row.visits)))
            visits = rng.permutation(row.visits).astype(np.int32)
            plan = Columns(offsets(lengths), visits, np.zeros_like(lengths), np.zeros(len(lengths)))
            most = max(most, counts_of(row, plan, 40).sum())
        assert most == row.upper


@BY_HALVES
def test_rank_one_cuts_lose_no_optimum(monkeypatch, seeds):
    calls = count_successes(monkeypatch, cuts, "rank_one_cuts")
    assert_proves_every_day(seeds, **POOL | ALL_CUTS)
    assert calls.pop("rank_one_cuts")
    assert_proves_days_of_shops((), POOL | ALL_CUTS)
    assert calls.pop("rank_one_cuts")


@pytest.fixture
def asides(monkeypatch):
    """The tree must find the optimum itself."""
    monkeypatch.setattr(tree, "BATCH_SHARE", 10)
    monkeypatch.setattr("fwdrev.solver.region.first_solution", lambda *_: None)
    monkeypatch.setattr("fwdrev.solver.annealing.BackgroundAnnealing.exchange", lambda *_, **__: None)
    return count_successes(monkeypatch, Search, "aside")


@BY_HALVES
def test_nodes_side_by_side_lose_no_optimum(asides, seeds):
    assert_proves_every_day(seeds, **SIDE_BY_SIDE)
    assert asides.pop("aside")
    assert_proves_days_of_shops((), SIDE_BY_SIDE)
    assert asides.pop("aside")


def test_nodes_side_by_side_are_the_same_whichever_thread_is_quicker(monkeypatch, asides):
    children, pauses, runs = node_solver.NodeSolver.children, random.Random(0), []

    def dawdling(self):
        time.sleep(pauses.random() / 200)
        found = children(self)
        runs[-1].append((self.node.depth, self.node.bound, self.search.cutoff))
        return found

    monkeypatch.setattr(node_solver.NodeSolver, "children", dawdling)
    for _ in range(2):
        runs.append([])
        assert tuned_plan(town(1, 18, sites=2), **SIDE_BY_SIDE).stopped_by == "proof"
    assert asides.total()
    assert sorted(runs[0]) == sorted(runs[1])


@BY_HALVES
@pytest.mark.parametrize("width", [0.02, 0.2])
def test_a_split_at_a_cap_loses_no_optimum_above_it_or_below(monkeypatch, width, seeds):
    monkeypatch.setattr(listing, "CAPPED_WIDTH", width)
    calls, tuning = count_successes(monkeypatch, node_solver, "split_at_a_cap"), BARE | ALL_CUTS | CAPPING
    finish_by_listing(monkeypatch, after_nodes=12)
    assert_proves_every_day(seeds, **tuning)
    assert_proves_days_of_shops((), tuning)
    assert calls.total()
