"""Splits on districts, and trials with new columns, forced on for short tours."""

import numpy as np
import pytest

from fwdrev.solver.exact import branching, node_solver, splits
from fwdrev.solver.exact.districts import districts_of
from fwdrev.solver.exact.master.rows import ENTRIES, TOUCHES
from fwdrev.solver.exact.master.support import Support
from fwdrev.solver.exact.node import converge
from fwdrev.solver.exact.search import Search
from tests.builders import customer, day, plant, stock
from tests.solver.exact.test_listed_nodes import counts_of
from tests.solver.exact.test_proving_paths import (
    ALL_CUTS,
    BARE,
    BY_HALVES,
    POOL,
    assert_proves_every_day,
    finish_by_listing,
)
from tests.solver.exact.test_proximal import search_of
from tests.solver.exact.test_shop_paths import assert_proves_days_of_shops
from tests.solver.problems import problem_of, town


def test_villages_are_districts():
    people = [customer(f"c{k}", 6 * (k % 3) - 6 + k / 50, k % 3 == 1, 10) for k in range(15)]
    problem = problem_of(day(plant("P", 0, 0), stock("P", 900), *people))
    found = {frozenset(problem.visits.place[members] - 1) for members in districts_of(problem)}
    assert {frozenset(range(k, 15, 3)) for k in range(3)} <= found
    assert all(4 <= len(district) < 15 for district in found)


@pytest.mark.parametrize("enumerated", [False, True])
def test_a_split_on_a_district_has_the_value_of_its_row(enumerated):
    search, root, master = search_of(town(0, 40, sites=2, vehicle={"capacity": 500}))
    support = Support(master, converge(search, root, master).relaxation)
    found = splits.on_districts(support, search.districts, 8, enumerated=enumerated)
    assert found
    for row, value in found:
        assert counts_of(row, support.columns, 40) @ support.shares == pytest.approx(value)
        assert abs(value - np.rint(value)) > 0.01


@BY_HALVES
@pytest.mark.parametrize(("tuning", "kind"), [(BARE | ALL_CUTS, ENTRIES), (POOL, TOUCHES)], ids=["labelled", "listed"])
def test_they_lose_no_optimum(monkeypatch, tuning, kind, seeds):
    choose, candidates, kinds = node_solver.choose_split, branching._candidates, set()

    def districts_first(*args, **keywords):
        found = candidates(*args, **keywords)
        return [split for split in found if split.row.kind == kind] or found

    def watched(*args, **keywords):
        choice = choose(*args, **keywords)
        kinds.add(choice and choice.split.row.kind)
        return choice

    monkeypatch.setattr(Search, "has_few_long_tours", property(lambda own: own.is_priced and own.formulation.is_exact))
    monkeypatch.setattr("fwdrev.solver.exact.districts.LEAST_DISTRICT", 2)
    monkeypatch.setattr(branching, "_candidates", districts_first)
    monkeypatch.setattr(node_solver, "choose_split", watched)
    monkeypatch.setattr(node_solver, "STRONG_SPLIT", 0)
    finish_by_listing(monkeypatch, after_nodes=5)
    tuning = tuning | {"annealing": True, "strong_candidates": 3, "priced_candidates": 3}
    assert_proves_every_day(seeds, **tuning)
    assert_proves_days_of_shops((), tuning)
    assert kind in kinds
