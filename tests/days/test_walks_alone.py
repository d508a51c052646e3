"""The tree of walks on the days that need an oracle of their own."""

import pytest

from fwdrev.network import Network
from fwdrev.solver.annealing import first_solution
from fwdrev.solver.engine.search import Search
from fwdrev.solver.output.assemble import assemble
from fwdrev.solver.problem.day import build_day
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.problem.solution import Incumbent
from tests import brute_force, brute_force_supply
from tests.days import test_supply_days
from tests.days.test_truck_days import a_rerun
from tests.random_days import TRUCK_RULES
from tests.solver.problems import NEVER, bound_of_walks, strategy_of
from tests.supply_days import supply_day
from tests.traffic_days import KINDS, traffic_day

pytestmark = pytest.mark.usefixtures("work_clock")

FIRSTS = [0, *(pytest.param(first, marks=pytest.mark.thorough) for first in (6, 12, 18))]


def share_of_the_best(case, rerun=None):
    """Of the bound. The tree is told of a dearer plan, so that it does not stop at the best one's cost."""
    day = build_day(case, Network(case), rerun)
    plan = first_solution(Incumbent(day.problem), [], 0, NEVER, 20)
    if not (plan.routes and plan.cost) or plan.has_short_lines:
        return 0
    found = assemble(day, plan, None, "time_limit")
    if case.by_product or day.problem.shelves or case.settings.trunk.count is not None:
        own, best = brute_force_supply.outcome_of(case, found), brute_force_supply.best_outcome(case)
    else:
        own, best = brute_force.outcome_of(found, case), brute_force.best_outcome(case, rerun)
    if own[:2] != best[:2]:
        return 0
    search = Search(Incumbent(day.problem), plan, Goal.as_much_as(plan), strategy_of(day.problem, "enumeration"), NEVER)
    search.cutoff = 1.5 * plan.cost
    return (bound_of_walks(search, 0.1) * day.problem.money_unit + day.history.cost - 1e-3) / best.cost


@pytest.mark.parametrize("first", FIRSTS)
@pytest.mark.parametrize("kind", KINDS)
def test_in_traffic(kind, first):
    assert 0.5 < max(share_of_the_best(traffic_day(seed, kind, customers=4)) for seed in range(first, first + 6)) <= 1


@pytest.mark.parametrize("first", FIRSTS)
@pytest.mark.parametrize("rules", [["reload"], sorted(TRUCK_RULES)], ids="+".join)
def test_with_trucks_out(rules, first):
    assert 0.5 < max(share_of_the_best(*a_rerun(seed, rules)) for seed in range(first, first + 6)) <= 1


@pytest.mark.parametrize("first", FIRSTS)
def test_with_products_and_trunk_limits(first):
    kinds = test_supply_days.KINDS.values()
    shares = [share_of_the_best(supply_day(seed, *kind)) for kind in kinds for seed in range(first, first + 6)]
    assert 0.9 < sorted(shares)[-5] <= max(shares) <= 1
