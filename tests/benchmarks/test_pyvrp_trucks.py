"""PyVRP is given the same problem as we are: it charges what the auditor does, and reaches the same optima."""

import math

import pytest

from benchmarks.cases.brewery import brewery, with_range, with_work_rules
from benchmarks.cases.distributor import distributor
from benchmarks.peers.completion import complete
from benchmarks.peers.instance import Budget, Instance
from benchmarks.run import measure
from fwdrev.auditor import audit
from fwdrev.model.costs import cost_parts
from tests.brute_force import best_outcome, outcome_of
from tests.builders import customer, day, trucks
from tests.days.test_oracle import SHOP_DAYS

pyvrp = pytest.importorskip("pyvrp")
peer = pytest.importorskip("benchmarks.peers.with_pyvrp")


def audited_plan(case):
    *_, last = peer.search(Instance(case, wait_for_stock=False), Budget(math.inf, 50), lambda: 1)
    plan = complete(case, last.routes)
    assert audit(case, plan).violations == ()
    return plan


@pytest.mark.parametrize("more_rules", [[], ["weight", "hours", "access"]], ids="+".join)
def test_its_objective_is_the_audited_cost(more_rules):
    case = distributor(40, 1, ["reload", "shift", *more_rules], ample=True)
    instance = Instance(case, wait_for_stock=False)
    result = pyvrp.solve(peer.problem_data(instance), pyvrp.stop.MaxIterations(30))
    plan = complete(case, peer.routes_of(instance, result.best))
    assert (plan.status, audit(case, plan).violations) == ("feasible", ())
    assert len(plan.tours) > len(plan.trucks)
    assert result.cost() / instance.ticks_per_money == pytest.approx(plan.cost, abs=0.05)


def test_its_objective_has_overtime_and_its_trucks_keep_their_range():
    case = with_range(with_work_rules(brewery(80, 2, ample=True), ["overtime"]), 70, free_tours=True)
    instance = Instance(case, wait_for_stock=False)
    result = pyvrp.solve(peer.problem_data(instance), pyvrp.stop.MaxIterations(100))
    plan = complete(case, peer.routes_of(instance, result.best))
    assert audit(case, plan).violations == ()
    assert cost_parts(case, plan).overtime > 0
    assert result.cost() / instance.ticks_per_money == pytest.approx(plan.cost, abs=0.05)


@pytest.mark.parametrize(
    ("rules", "trucks_used"),
    [
        ({}, 1),
        ({"tours_per_truck": 2}, 2),
        ({"reload_min": 23, "shift_end_min": 124}, 1),
        ({"reload_min": 24, "shift_end_min": 174}, 1),
        ({"reload_min": 24, "shift_end_min": 173}, 2),
        ({"max_shift_min": 117}, 1),
        ({"max_shift_min": 116}, 2),
        ({"shift_start_min": 7, "reload_min": 19.5, "shift_end_min": 124}, 1),
        ({"shift_start_min": 7, "reload_min": 20, "shift_end_min": 124}, 2),
        ({"cost_per_hour": 17.35}, 1),
        ({"cost_per_hour": 600}, 3),
        ({"overtime_after_min": 60, "overtime_cost_per_hour": 7.35}, 1),
        ({"overtime_after_min": 70, "overtime_cost_per_hour": 600}, 2),
        ({"overtime_after_min": 60, "overtime_cost_per_hour": 1, "max_shift_min": 117}, 1),
        ({"overtime_after_min": 60, "overtime_cost_per_hour": 1, "max_shift_min": 116}, 2),
        ({"fixed_cost": 0, "max_km": 6}, 1),
        ({"fixed_cost": 0, "max_km": 5.999}, 2),
    ],
    ids=str,
)
def test_it_finds_the_optimum_at_the_edge_of_each_rule(rules, trucks_used):
    """Each customer fills a truck, and a tour takes 3 + 20 + 3 minutes."""
    people = customer("a", window=(0, 10)), customer("b"), customer("c", window=(101, 101))
    case = day(*people, trucks(capacity=10, **{"tours_per_truck": math.inf, "day_cost": 90, "reload_min": 15} | rules))
    plan = audited_plan(case)
    assert (len(plan.trucks), plan.cost) == (trucks_used, pytest.approx(best_outcome(case).cost))


@pytest.mark.parametrize(
    "name",
    [
        "just light enough",
        "too heavy on the first leg",
        "on a middle leg",
        "on the last leg",
        "the wait for a span",
        "a later span saves wages",
        "a later span keeps the shift",
        "only a van",
        "split for the van",
        "a site just open long enough",
    ],
)
def test_it_finds_the_optimum_with_weights_hours_and_access(name):
    case, outcome = SHOP_DAYS[name]
    assert outcome_of(audited_plan(case)) == pytest.approx(outcome)


@pytest.mark.parametrize(
    ("name", "rules"), [("pyvrp", {"rest": (30, 60, 90)}), ("vroom", {"day_cost": 1}), ("ortools", {"day_cost": 1})]
)
def test_a_peer_refuses_rules_that_it_would_ignore(name, rules):
    result, _, plan = measure(day(customer("a"), trucks(**rules)), "one", name, 1)
    assert (result.status, plan) == ("refused", None)
    assert "breaks" in result.remark
