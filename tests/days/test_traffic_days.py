"""Days in traffic against brute force, and their reruns."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from fwdrev.model import Rerun
from fwdrev.model.plan import Wishes
from fwdrev.model.rerun import BrokenWish
from fwdrev.solver.pricing import Labeller
from tests.brute_force import best_outcome, outcome_of
from tests.builders import customer, day, edited, next_tour, plan_of, plant, roads, tour, trucks
from tests.days.solving import planned, served
from tests.days.test_truck_days import a_rerun
from tests.traffic_days import KINDS, jammed, traffic_day

pytestmark = pytest.mark.usefixtures("work_clock")

PACE = {"speed_kmh": 60, "service_radius_km": 50}
SHOP = customer("a", 20, 0, service_min=10)  # 20 minutes away at the usual speed


def assert_claims_are_true(case, plan, rerun=None):
    found, best = outcome_of(plan, case), best_outcome(case, rerun)
    assert found[:2] == best[:2]
    assert found.cost >= best.cost - 1e-3
    assert plan.lower_bound is None or plan.lower_bound <= best.cost + 1e-3
    if plan.stopped_by == "proof" or plan.status == "optimal":
        assert found.cost == pytest.approx(best.cost, abs=1e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_true_and_a_proven_plan_is_the_best_there_is(seed, kind):
    case = traffic_day(seed, kind, customers=4)
    assert_claims_are_true(case, plan := planned(case))
    assert plan.stopped_by == "proof" or kind != "plain"


@pytest.mark.parametrize("kind", ["reloads", "trucks", "drivers"])
@pytest.mark.parametrize("seed", range(4))
def test_so_it_is_in_a_rerun_with_trucks_out(seed, kind):
    case, rerun = a_rerun(seed, kind, traffic_day)
    assert_claims_are_true(case, planned(case, rerun), rerun)


@pytest.mark.parametrize("kind", ["plain", "reloads", "trucks"])
@pytest.mark.parametrize("seed", range(4))
def test_a_rerun_stays_valid_when_the_roads_are_shut_for_a_while(seed, kind):
    case, rerun = a_rerun(seed, 4, KINDS[kind])
    plan = planned(jammed(case, (rerun.now_min, rerun.now_min + random.Random(seed).choice([20, 60]), 0.01)), rerun)
    assert {own.id for own in plan.tours if own.frozen} == {own.id for own in rerun.frozen_tours}


@pytest.mark.parametrize(
    ("period", "window", "times"),
    [((0, 100, 0.5), (0, 200), (100, 150)), ((50, 300, 0.5), (0, 200), (0, 50)), ((0, 100, 0.5), (0, 80), (40, 115))],
    ids=["after", "before", "as late as may be"],
)
def test_a_paid_driver_keeps_out_of_the_rush(period, window, times):
    shop = replace(SHOP, earliest_min=window[0], latest_min=window[1])
    case = jammed(day(shop, trucks(cost_per_hour=60), travel=PACE), period)
    plan, cost = planned(case), 450 + times[1] - times[0]
    assert [(own.depart_min, own.return_min) for own in plan.tours] == [pytest.approx(times, abs=1e-3)]
    assert (plan.status, plan.cost, best_outcome(case).cost) == ("optimal", pytest.approx(cost), pytest.approx(cost))


def test_an_oversize_order_is_cut_for_the_trucks_that_get_through():
    table = roads({("P", "a"): 10, ("Q", "a"): 10})
    table = replace(table, classes=("", "ring"), road_class=np.array([1, 0], np.int32))
    rows = plant(), plant("Q", 2), trucks(capacity=300), trucks("Q", capacity=200)
    case = day(*rows, customer("a", deliver=600, window=(0, 60), service_min=5), roads=table, travel=PACE)
    assert served(planned(case)) == {"a": 2}
    assert served(planned(jammed(case, (0, 100, 0.01, "ring")))) == {"a": 3}


class TestTheRoadIsShutUntilLater:
    """The one truck left for a at 0. It was to be back at 50, and to leave for b at 70."""

    case = day(
        replace(SHOP, deliver=300),
        customer("b", -10, 0, service_min=10),
        trucks(count=1, tours_per_truck=2, cost_per_hour=60),
        travel=PACE,
    )
    first = tour(case, "P", "a", vehicle_type="van", truck="P-T1")
    rerun = Rerun(plan_of(case, first, next_tour(case, first, "b")), now_min=30)

    def test_the_truck_goes_on_once_it_is_really_back_and_is_paid_for_the_delay(self):
        plan = planned(jammed(self.case, (30, 60, 0.1)), self.rerun)
        assert [(own.frozen, own.depart_min, own.return_min) for own in plan.tours] == [(True, 0, 50), (False, 97, 127)]
        assert plan.cost == self.rerun.previous.cost + 27

    def test_a_jam_at_another_hour_changes_nothing(self):
        plan = planned(jammed(self.case, (100, 160, 0.1)), self.rerun)
        assert [edited(own, frozen=False) for own in plan.tours] == list(self.rerun.previous.tours)

    def test_a_wish_is_refused_with_the_true_times(self):
        case = replace(self.case, customers=(self.case.customers[0], replace(self.case.customers[1], latest_min=100)))
        rerun = replace(self.rerun, wishes=Wishes(tours={"P-2": ("b",)}))
        with pytest.raises(BrokenWish, match="leave at 07:37 and reach b at 07:57"):
            planned(jammed(case, (30, 60, 0.1), (90, 200, 0.5)), rerun)


@pytest.mark.parametrize("rules", [{}, {"cost_per_hour": 60, "min_paid_min": 300}], ids=["no wages", "least pay"])
@pytest.mark.parametrize(
    ("period", "times"), [((0, 180, 0.01), (180, 230)), ((0, 180, 0.8), (0, 60))], ids=["shut", "a little slow"]
)
def test_where_time_is_free_a_truck_leaves_later_if_that_saves_more_than_it_delays(period, times, rules):
    plan = planned(jammed(day(SHOP, trucks(**rules), travel=PACE), period))
    assert [(own.depart_min, own.return_min) for own in plan.tours] == [pytest.approx(times, abs=1e-3)]


def test_a_wait_that_only_the_master_prices_does_not_hold_up_the_search(monkeypatch):
    """The labels then promise more than their tours keep, whatever the duals."""
    price_again, calls = Labeller.price_again, itertools.count()

    def promising(self, prices, ceiling, deadline):
        assert next(calls) < 1000
        return price_again(self, prices, ceiling, deadline)[0], 2 * ceiling

    monkeypatch.setattr(Labeller, "price_again", promising)
    for seed in range(4):
        assert_claims_are_true(case := traffic_day(seed, "wages", customers=5), planned(case))
    assert next(calls)
