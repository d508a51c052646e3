"""With a cutoff just above the optimum, whatever discards too much loses that optimum. A wide gap would hide it."""

import pytest

from fwdrev.solver.engine import day_nodes
from fwdrev.solver.engine.cutoff import Cutoff
from tests.solver.engine import test_proving_paths as tours
from tests.solver.engine import test_truck_paths as days
from tests.solver.problems import fractional_day, tuned_plan


def assert_finds(monkeypatch, case, truth, **tuning):
    below = Cutoff.below

    def tight(self, value):
        return min(below(self, value), truth.cost + 0.01) if self._counts_money else below(self, value)

    with monkeypatch.context() as patch:
        patch.setattr(Cutoff, "below", tight)
        assert tuned_plan(case, **tuning).cost == pytest.approx(truth.cost, abs=1e-3), case.name


@pytest.mark.parametrize("tuning", [tours.POOL, tours.POOL | {"enumeration": False}], ids=["listing", "fixing arcs"])
def test_tours_are_discarded_only_beyond_the_gap(monkeypatch, tuning):
    for seed in tours.SEEDS:
        assert_finds(monkeypatch, fractional_day(seed), tours.truth(seed), **tuning | tours.ALL_CUTS)


@pytest.mark.parametrize("tuning", [days.TOURS, days.DAYS_AT_ONCE], ids=["chained", "labelled"])
def test_so_are_days(monkeypatch, tuning):
    for key in days.DAYS:
        assert_finds(monkeypatch, *days.day_and_truth(*key), **tuning)


def test_the_plans_that_a_split_by_cost_leaves_are_bounded_by_no_more_than_its_width(monkeypatch):
    chain, split, ceilings, excesses = day_nodes.chain_into_days, day_nodes.split_by_cost, {}, []

    def too_many_at_first(master, tours, prices, ceiling, *rest):
        is_first, ceilings[master.formulation] = master.formulation not in ceilings, ceiling
        return None if is_first else chain(master, tours, prices, ceiling, *rest)

    def watched(search, node, master, last):
        if len(children := split(search, node, master, last)) == 2:
            excesses.append(children[0].bound - last.bound - ceilings[master.formulation])
        return children

    monkeypatch.setattr(day_nodes, "chain_into_days", too_many_at_first)
    monkeypatch.setattr("fwdrev.solver.engine.node_solver.split_by_cost", watched)
    for key in days.DAYS:
        tuned_plan(days.day_and_truth(*key)[0], **days.TOURS, most_nodes=10)
    assert max(excesses) <= 0
