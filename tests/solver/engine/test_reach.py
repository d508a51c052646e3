import pytest

from fwdrev.solver.engine import day_nodes
from tests.brute_force import outcome_of
from tests.solver.engine.test_truck_paths import DAYS, TOURS, day_and_truth
from tests.solver.problems import tuned_plan


def test_days_that_did_not_fit_are_listed_at_the_same_gap_once_there_is_more_room(monkeypatch):
    chain, tried, retried = day_nodes.chain_into_days, {}, []

    def too_many_at_first(master, tours, prices, ceiling, *rest):
        if master.formulation not in tried:
            tried[master.formulation] = ceiling
            return None
        retried.append(ceiling == pytest.approx(tried[master.formulation]))
        return chain(master, tours, prices, ceiling, *rest)

    monkeypatch.setattr(day_nodes, "chain_into_days", too_many_at_first)
    monkeypatch.setattr(day_nodes, "_affordable_days", lambda search: 10**5 if search.formulation in tried else 10)
    for key in DAYS[::3]:
        case, truth = day_and_truth(*key)
        assert outcome_of(tuned_plan(case, **TOURS)) == pytest.approx(truth, abs=1e-3)
    assert any(retried)
