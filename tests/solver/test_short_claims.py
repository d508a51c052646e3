"""A day with short lines is searched twice, and may claim only what both searches and the final shares bear out."""

import itertools
import math
import time
from dataclasses import replace

import numpy as np
import pytest

from fwdrev import audit
from fwdrev.model import Rerun
from fwdrev.network import Network
from fwdrev.solver import stages
from fwdrev.solver.master.shelf_rows import ShelfRows
from fwdrev.solver.options import Options
from fwdrev.solver.problem.day import build_day
from fwdrev.solver.problem.goal import Goal
from fwdrev.solver.problem.supply.shares import Pool, is_fair
from fwdrev.solver.rationing import Rationing
from fwdrev.solver.region import Region
from fwdrev.solver.runtime.deadline import Deadline
from fwdrev.solver.runtime.workers import ALONE
from tests.builders import depot, plant, roads, trucks
from tests.solver.problems import NEVER, problem_of, tuned_plan
from tests.supply_days import holding, ordering, stocked_day

# Whole orders take two tours, and their shares only one.
SHOPS = ordering("a", stout=15, pils=5), ordering("b", stout=15, pils=5)
SHORT = stocked_day(*SHOPS, *holding("P", stout=10, pils=10), trucks(capacity=20))


@pytest.mark.parametrize("outcome", ["proof", "node_limit", "time_limit"])
def test_the_plan_is_proven_only_if_the_first_search_was(monkeypatch, outcome):
    search = stages.search_small_day

    def ending_so(incumbent, *args):
        own = search(incumbent, *args)
        return outcome if incumbent.best.has_short_lines else own

    monkeypatch.setattr(stages, "search_small_day", ending_so)
    assert tuned_plan(SHORT).stopped_by == outcome


def test_short_lines_that_turn_up_late_leave_time_for_the_second_search(monkeypatch):
    search, is_needed, answers = stages.search_small_day, Rationing.is_needed, [False]

    def taking_all_its_time(incumbent, strategy, deadline):
        outcome = search(incumbent, strategy, deadline)
        while incumbent.best.has_short_lines and deadline.left_s:
            time.sleep(0.01)
        return outcome

    monkeypatch.setattr(stages, "search_small_day", taking_all_its_time)
    monkeypatch.setattr(Rationing, "is_needed", lambda *given: answers.pop() if answers else is_needed(*given))
    assert tuned_plan(SHORT, 60, EARLIER_AIM_SHARE=0.001).lower_bound is not None


def test_tours_that_are_shared_out_afresh_have_no_bound_and_no_proof(monkeypatch):
    def afresh(self, ration, solution):
        return self._settled(ration.day, solution.routes, solution.trips)

    monkeypatch.setattr(Rationing, "checked", afresh)
    plan = tuned_plan(SHORT)
    assert (plan.lower_bound, plan.stopped_by) == (None, "node_limit")


def share_afresh_once(monkeypatch):
    """Returns the rations that get checked."""
    checked, calls = Rationing.checked, []

    def afresh_at_first(self, ration, solution):
        calls.append(ration)
        return checked(self, ration, solution) if calls[1:] else self._settled(ration.day, solution.routes, ((), ()))

    monkeypatch.setattr(Rationing, "checked", afresh_at_first)
    return calls


def test_shares_that_change_in_the_second_search_get_a_bound_of_their_own(monkeypatch):
    best = tuned_plan(SHORT).cost
    calls = share_afresh_once(monkeypatch)
    plan = tuned_plan(SHORT)
    assert calls[0] is not calls[-1]
    assert 0 < plan.lower_bound <= plan.cost == best


def test_a_search_that_the_clock_ended_says_so_though_its_bound_ends_sooner(monkeypatch):
    outcomes = iter(["proof", "time_limit", "node_limit"])
    share_afresh_once(monkeypatch)
    monkeypatch.setattr(stages, "search_small_day", lambda *_: next(outcomes))
    assert tuned_plan(SHORT).stopped_by == "time_limit"
    assert not list(outcomes)


@pytest.mark.parametrize(("stock", "expected"), [(99, [1]), (10, [0.4, 0.5, 1])])
def test_a_rerun_keeps_no_time_for_a_bound_and_does_not_search_again(monkeypatch, stock, expected):
    def out_of_time(self, deadline, without):
        shares.append(deadline.left_s / 10_000)
        self.stopped_by = "time_limit"

    rows = plant(), depot("D", 2, 0), *holding("P", stout=stock, pils=10), trucks(capacity=20), trucks("D")
    case, shares = stocked_day(*SHOPS, *rows), []
    own = Region(build_day(case, Network(case), Rerun(tuned_plan(case), None)), Options(), ALONE)
    monkeypatch.setattr(stages.Searcher, "_search_briefly", out_of_time)
    own.start(NEVER)
    own.search(Deadline(10_000))
    assert shares == pytest.approx(expected, abs=0.05)


def test_a_plan_is_not_proven_if_its_shares_cut_off_the_only_way_to_a_customer():
    legs = {pair: math.inf if pair == ("a", "P") else 3 for pair in itertools.permutations("Pab", 2)}
    rows = ordering("a", stout=5), ordering("b", pils=5), *holding("P", stout=5, pils=0), trucks()
    plan = tuned_plan(stocked_day(*rows, roads=roads(legs)))
    assert ([entry.customer for entry in plan.unserved], plan.stopped_by) == (["a"], "node_limit")


def test_a_customer_whom_no_truck_can_serve_is_not_called_short():
    picky = replace(ordering("a", 5, stout=5), vehicle_types=("van",), latest_min=1)
    rows = plant(), depot("D", 4, 0), *holding("P", stout=0, pils=9), trucks(), trucks("D", "heavy")
    case = stocked_day(picky, ordering("b", stout=5, pils=5), *rows)
    plan = tuned_plan(case)
    assert audit(case, plan).passed
    assert [entry.customer for entry in plan.unserved] == ["a"]


def test_the_bound_of_the_whole_orders_is_not_reported():
    own = Region(build_day(SHORT, Network(SHORT), None), Options(), ALONE)
    cost = tuned_plan(SHORT).cost
    own.start(NEVER)
    own._searcher.search(NEVER)
    assert own.incumbent.bound * own.day.problem.money_unit > cost
    assert own.bound is None


def test_no_stock_cut_asks_for_trunk_trucks_where_lines_may_be_short():
    rows = plant(), depot(), *holding("P", stout=99), ordering("a", 21, stout=30)
    problem = problem_of(stocked_day(*rows, travel={"service_radius_km": 5}, trunk={"capacity": 10}))
    whole, short = (ShelfRows(problem, problem.shelves, goal, 0) for goal in (Goal(), Goal(max_unserved=(30,))))
    assert [len(list(own.balances())) for own in (whole, short)] == [1, 0]


@pytest.mark.parametrize(("items", "expected"), [((10, 10), True), ((12, 8), False), ((9, 9), False)])
def test_shares_are_fair_if_they_are_alike_and_use_up_the_stock(items, expected):
    problem = problem_of(stocked_day(ordering("a", stout=20), ordering("b", stout=20), *holding("P", stout=20)))
    placed = problem.shelves.placed(np.zeros(2, np.int64), np.zeros(2, np.bool_), problem.visits.tier)
    assert is_fair(placed, [Pool([[0], [1]], 20, np.zeros(2, np.int64))], np.array(items)) == expected
