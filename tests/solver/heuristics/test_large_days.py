"""The part-by-part search, made to run on small days."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from fwdrev import audit
from fwdrev.network import Network
from fwdrev.solver import large_day
from fwdrev.solver.annealing import Annealer, Inflows, Schedule, first_solution
from fwdrev.solver.engine import tree
from fwdrev.solver.engine.tree import TREE
from fwdrev.solver.engine.walk_nodes import COARSE_BOUND
from fwdrev.solver.heuristics import construction
from fwdrev.solver.heuristics.construction import construct
from fwdrev.solver.heuristics.working_plan import WorkingPlan
from fwdrev.solver.output.assemble import assemble
from fwdrev.solver.problem.day import build_day
from fwdrev.solver.problem.solution import Incumbent, complete
from fwdrev.solver.runtime.deadline import Deadline
from fwdrev.solver.runtime.technique import Strategy
from tests.brute_force import best_outcome, outcome_of
from tests.builders import customer, day, depot, plant, stock, trucks
from tests.random_days import TRUCK_RULES, random_day, truck_day
from tests.shop_days import SHOP_RULES, shop_day
from tests.solver.problems import NEVER, problem_of, thresholds, town, tuned_plan

IN_PARTS = {"LARGE_VISITS": 0, "LARGE_TRUCK_VISITS": 0, "PART_VISITS": 30}
NO_BOUND = {"tree": False, "coarse_bound": False}


def constructed(case, part_visits):
    incumbent = Incumbent(problem_of(case))
    with thresholds(PART_VISITS=part_visits):
        construct(incumbent, 0, NEVER)
    return incumbent.best


@pytest.mark.parametrize("seed", [*(pytest.param(seed, marks=pytest.mark.thorough) for seed in (0, 1)), 2])
def test_a_day_planned_in_parts_is_valid_and_as_cheap_as_one_annealed_whole(work_clock, seed):
    case = town(seed, 150, sites=6)
    plan = tuned_plan(case, 5, threads=1, **IN_PARTS, **NO_BOUND)
    whole = first_solution(Incumbent(problem_of(case)), [], 0, NEVER, 500)
    assert plan.cost <= 1.02 * whole.cost < constructed(case, 30).cost
    assert audit(case, plan).passed
    assert (plan.status, plan.stopped_by, plan.lower_bound) == ("feasible", "time_limit", None)
    assert len({tour.site for tour in plan.tours}) == 6


@pytest.mark.parametrize("seed", range(3))
def test_the_first_plan_is_complete_though_earlier_parts_used_up_the_opening_stock(seed):
    case = town(seed, 240, sites=6)
    early = [replace(each, earliest_min=30, latest_min=90) for each in case.customers[::4]]
    case = replace(case, customers=(*early, *(each for k, each in enumerate(case.customers) if k % 4)))
    assert not constructed(case, 100).unserved


def test_the_annealing_keeps_to_trunk_trips_that_are_settled():
    problem = problem_of(town(0, 80))
    routes = Annealer(problem).run([], Schedule(5000, 0.3, 0.02), 0, NEVER, Inflows(*np.zeros((2, 4), np.int64)))
    solution = complete(problem, routes)
    assert (solution.unserved, solution.replenishments) == (0, ())
    assert first_solution(Incumbent(problem), [], 0, NEVER, 0).replenishments


def test_the_bound_of_a_day_planned_in_parts_leads_to_the_same_proof():
    case = town(1, 24, sites=2)
    in_parts = tuned_plan(case, **IN_PARTS)
    assert in_parts.status == "optimal"
    assert in_parts.cost == pytest.approx(tuned_plan(case).cost)


def test_a_tree_that_is_too_slow_for_any_bound_leaves_the_coarse_one(monkeypatch, work_clock):
    monkeypatch.setattr(tree.NodeSolver, "children", mock.Mock(side_effect=tree.Unsolvable))
    incumbent = Incumbent(problem_of(town(1, 24, sites=2)))
    plan = first_solution(incumbent, [], 0, NEVER, 40)
    assert large_day.search_large_day(incumbent, Strategy(frozenset([TREE, COARSE_BOUND])), Deadline(2)) != "proof"
    assert 0.7 * plan.cost < incumbent.bound < plan.cost


@pytest.mark.parametrize("seed", range(25))
def test_parts_of_awkward_days_stay_valid_and_claim_nothing_false(work_clock, seed):
    case = random_day(seed)
    plan, best = tuned_plan(case, 0.15, LARGE_VISITS=0, PART_VISITS=4), best_outcome(case)
    assert audit(case, plan).passed
    assert outcome_of(plan)[:2] >= best[:2]
    assert plan.lower_bound is None or plan.lower_bound <= best.cost + 1e-3


def test_two_parts_at_once_share_no_visit_and_no_spare_stock():
    incumbent = Incumbent(problem_of(town(0, 80)))
    first_solution(incumbent, [], 0, NEVER, 0)
    working, before = WorkingPlan(incumbent, 0), incumbent.best
    parts, improved = [], []

    def improve_with_another_out(part):
        parts.append(part)
        improved.append(solution := first_solution(Incumbent(part.problem, part.start), [], 0, NEVER, 200))
        if len(parts) == 1:
            working.improve(35, improve_with_another_out)
        return solution

    working.improve(35, improve_with_another_out)
    one, other = parts
    assert not set(one.visits) & set(other.visits)
    assert not (one.owns & other.owns).any()
    saved = sum(part.start.cost - solution.cost for part, solution in zip(parts, improved, strict=True))
    assert saved > 0
    assert working.current.cost == pytest.approx(before.cost - saved)


def test_parts_take_whole_trucks_and_are_as_cheap_as_a_day_annealed_whole(work_clock):
    rules = {"tours_per_truck": 3, "day_cost": 100, "cost_per_hour": 20, "rest": (30, 120, 180), "max_shift_min": 330}
    case = town(0, 60, sites=4, service={"fixed_min": 10, "per_unit_min": 0.1})
    case = replace(case, fleet=tuple(trucks(site.id, count=4, **rules) for site in case.sites))
    plan = tuned_plan(case, 1, threads=1, **IN_PARTS, **NO_BOUND)
    whole = first_solution(Incumbent(problem_of(case)), [], 0, NEVER, 300)
    assert (audit(case, plan).passed, plan.status) == (True, "feasible")
    assert len(plan.trucks) < len(plan.tours)
    assert plan.cost <= 1.03 * whole.cost


def test_a_first_plan_keeps_the_stock_for_a_higher_tier_far_away():
    for far_tier, near_tier in ((1, 0), (0, 1)):
        people = [replace(customer(f"n{k}", 1, k / 10, 10), priority=near_tier) for k in range(20)]
        people += [replace(customer(f"f{k}", 101, k / 10, 10), priority=far_tier) for k in range(20)]
        case = day(plant(), depot("D", 100, 0), *people, stock("P", 200), trunk={"capacity": 50})
        assert constructed(case, 10).unserved_by_tier == (0, 200)


@pytest.mark.parametrize("truck_rules", [(), TRUCK_RULES], ids=["tours", "trucks"])
@pytest.mark.parametrize("seed", range(4))
def test_parts_keep_the_rules_of_shops_and_sites(work_clock, seed, truck_rules):
    case = shop_day(seed, SHOP_RULES, truck_rules, customers=25)
    plan = tuned_plan(case, 0.15, **IN_PARTS | {"PART_VISITS": 8}, tree=False)
    assert (audit(case, plan).violations, bool(plan.tours)) == ((), True)


@pytest.mark.parametrize("truck_rules", [(), TRUCK_RULES], ids=["tours", "trucks"])
@pytest.mark.parametrize("seed", range(8))
def test_a_hot_annealing_alone_finds_the_best_day_with_the_rules_of_shops(seed, truck_rules):
    """One run holds each depot to the empties that it sends at the start, so here no plant asks for any."""
    case = shop_day(seed, SHOP_RULES[:4], truck_rules)
    case = replace(case, stocks=tuple(replace(row, empties_required=0) for row in case.stocks))
    day = build_day(case, Network(case), None)
    routes = Annealer(day.problem).run([], Schedule(10_000, 4.0, 0.02), 0, NEVER) if day.problem.size else []
    assert_is_valid_and_best(case, assemble(day, complete(day.problem, routes), None, "time_limit"))


def assert_is_valid_and_best(case, plan):
    assert audit(case, plan).passed
    assert tuple(outcome_of(plan, case)) == pytest.approx(tuple(best_outcome(case)), abs=1e-3)


@pytest.mark.parametrize("seed", range(15))
def test_the_annealing_alone_finds_the_best_truck_days(seed):
    case = truck_day(seed, TRUCK_RULES)
    day = build_day(case, Network(case), None)
    best = first_solution(Incumbent(day.problem), [], 0, NEVER, 2000)
    assert_is_valid_and_best(case, assemble(day, best, None, "time_limit"))


@pytest.mark.parametrize("seed", range(6))
def test_restarts_of_a_whole_truck_day_find_the_best(work_clock, seed):
    case = truck_day(seed, TRUCK_RULES)
    assert_is_valid_and_best(case, tuned_plan(case, 0.3, LARGE_TRUCK_VISITS=0, **NO_BOUND))


def test_a_first_plan_short_of_trucks_leaves_serving_more_to_the_search(monkeypatch):
    focuses, improve = [], WorkingPlan.improve
    monkeypatch.setattr(WorkingPlan, "improve", lambda *given: (focuses.append(given[-1]), improve(*given))[1])
    case = town(0, 90, sites=3)
    plan = constructed(replace(case, fleet=tuple(trucks(site.id, count=3) for site in case.sites)), 40)
    assert plan.unserved
    assert 0 < focuses.count("unserved") <= 2 * construction.PASSES


def test_a_large_truck_day_has_a_bound_before_any_tour_is_labelled(monkeypatch):
    def out_of_time(search, **_):
        search.deadline.expire()
        search.deadline.check()

    monkeypatch.setattr(tree, "_root_of_tours", out_of_time)
    case = town(1, 12, sites=2)
    case = replace(case, fleet=tuple(trucks(site.id, count=4, tours_per_truck=2, day_cost=100) for site in case.sites))
    plan = tuned_plan(case, LARGE_TRUCK_VISITS=0, restarts=False)
    assert 0 < plan.lower_bound <= plan.cost


def test_the_bound_beside_the_restarts_leads_to_the_same_proof(monkeypatch):
    """The tree starts from a poor plan, and must find the best itself."""
    monkeypatch.setattr(construction, "first_solution", lambda *given: first_solution(*given[:-1], 0))
    case = town(1, 12, sites=2)
    rules = {"tours_per_truck": 2, "day_cost": 100, "cost_per_hour": 20}
    case = replace(case, fleet=tuple(trucks(site.id, count=4, **rules) for site in case.sites))
    restarted = tuned_plan(case, LARGE_TRUCK_VISITS=0)
    assert (restarted.status, restarted.cost) == ("optimal", pytest.approx(tuned_plan(case).cost))
