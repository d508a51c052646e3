"""The tree over site sets, without heuristics, against brute force and against the tree of tours."""

import pytest

from fwdrev import audit
from fwdrev.solver.exact import site_set_nodes, tree
from fwdrev.solver.exact.site_sets import SiteSetFormulation, listing
from tests.brute_force import best_outcome, outcome_of
from tests.random_days import random_day
from tests.shop_days import SHOP_RULES, shop_day
from tests.solver.problems import fractional_day, tuned_plan

FORCED = {"site_set_visits": range(1, 17), "tour_tree_s": 0, "annealing": False, "single_visit_pool": False}
DAYS = {
    "fractional": lambda seed: fractional_day(seed, 6),
    "awkward": random_day,
    "shops": lambda seed: shop_day(seed, SHOP_RULES),
    "priorities": lambda seed: shop_day(seed, ["priority"]),
}


@pytest.fixture
def proofs(monkeypatch):
    """Of each tree that ends in proof, whether it was over site sets."""
    found, grow = [], tree._Tree.grow

    def watched(self, **limits):
        is_of_sets = any(isinstance(node.formulation, SiteSetFormulation) for *_, node in self._waiting)
        if is_proven := grow(self, **limits):
            found.append(is_of_sets)
        return is_proven

    monkeypatch.setattr(tree._Tree, "grow", watched)
    return found


@pytest.mark.parametrize("kind", DAYS)
def test_it_proves_the_best_there_is(proofs, kind):
    for seed in range(12):
        plan = tuned_plan(case := DAYS[kind](seed), **FORCED)
        assert (audit(case, plan).violations, plan.stopped_by) == ((), "proof"), seed
        assert tuple(outcome_of(plan, case)) == pytest.approx(tuple(best_outcome(case)), abs=1e-3), seed
    assert sum(proofs) >= 3


def test_a_list_that_lacks_the_best_tours_proves_nothing(proofs, monkeypatch):
    monkeypatch.setattr(site_set_nodes, "FIRST_SITE_SET_WIDTH", 0.005)
    for seed in range(4):
        plan = tuned_plan(case := fractional_day(seed, 7), **FORCED)
        assert outcome_of(plan) == pytest.approx(best_outcome(case), abs=1e-3), seed
    assert any(proofs)


def test_the_tree_of_tours_takes_over_where_the_sets_are_too_many(proofs, monkeypatch):
    by_sets = tuned_plan(case := fractional_day(1, 10), tour_tree_s=0)
    assert proofs[-1]
    monkeypatch.setattr(listing, "MAX_PARTITIONS", 2)
    assert outcome_of(tuned_plan(case, tour_tree_s=0)) == pytest.approx(outcome_of(by_sets), abs=1e-3)
    assert not proofs[-1]
