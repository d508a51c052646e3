"""A plan's times are judged in the traffic of their hour."""

import random
from dataclasses import replace

import numpy as np
import pytest

from fwdrev.auditor import audit
from fwdrev.auditor.legs import Leg
from fwdrev.model import Period
from tests.builders import customer, day, edited, next_tour, plan_of, roads, tour, trucks

# The shop is 20 minutes away at the usual speed, and its service takes 10.
SHOP, PACE = customer("a", 20, 0, service_min=10), {"speed_kmh": 60, "service_radius_km": 50}


def broken(case, *, arrive_min, back_min, start_min=None, break_min=None):
    driven = tour(replace(case, traffic=()), "P", "a", vehicle_type="van", truck="P-T1", return_min=back_min)
    stop = edited(driven.stops[0], arrive_min=arrive_min, start_min=start_min or arrive_min)
    plan = plan_of(case, edited(driven, stops=[stop]), breaks={"P-T1": break_min})
    return {violation.rule for violation in audit(case, plan).violations}


@pytest.mark.parametrize(
    ("periods", "arrive_min", "back_min"),
    [
        ([(0, 200, 0.5)], 40, 90),
        ([(10, 200, 0.5)], 30, 80),
        ([(-60, 10, 0.5)], 25, 55),
        ([(5, 15, 0.1)], 29, 59),
        ([(0, 10, 0.5), (10, 18, 0.25), (50, 60, 2)], 31, 55.5),
        ([(0, 200, 2)], 10, 30),
        ([(20, 30, 0.01)], 20, 50),
    ],
)
def test_the_true_times_pass_and_none_sooner(periods, arrive_min, back_min):
    case = replace(day(SHOP, trucks(), travel=PACE), traffic=tuple(Period(*own) for own in periods))
    assert broken(case, arrive_min=arrive_min, back_min=back_min) == set()
    assert broken(case, arrive_min=arrive_min - 0.01, back_min=back_min) == {"timing"}
    assert broken(case, arrive_min=arrive_min, back_min=back_min - 0.01) == {"timing"}


def test_a_leg_follows_the_periods_of_its_class_or_else_those_without_one():
    table = roads({("P", "a"): 20, ("a", "P"): 20})
    table = replace(table, classes=("", "ring", "lane"), road_class=np.array([1, 2], np.int32))
    traffic = Period(0, 200, 0.5), Period(0, 10, 0.1, "ring")
    case = replace(day(SHOP, trucks(), roads=table, travel=PACE), traffic=traffic)
    assert broken(case, arrive_min=29, back_min=79) == set()
    assert broken(case, arrive_min=28, back_min=79) == broken(case, arrive_min=29, back_min=78) == {"timing"}


@pytest.mark.parametrize(
    ("times", "rules"),
    [
        ({"break_min": 40, "start_min": 70, "back_min": 120}, set()),
        ({"break_min": 30, "start_min": 60, "back_min": 110}, {"rest_break"}),
        ({"break_min": 50, "back_min": 120}, set()),
        ({"break_min": 50, "back_min": 119}, {"rest_break"}),
    ],
)
def test_no_break_is_taken_out_of_the_time_in_a_jam(times, rules):
    case = replace(day(SHOP, trucks(rest=(30, 20, 60)), travel=PACE), traffic=(Period(0, 200, 0.5),))
    assert broken(case, arrive_min=None if "start_min" in times else 40, **times) == rules


@pytest.mark.parametrize(("idle_min", "is_early"), [(0, True), (26, True), (27, False)])
def test_a_truck_that_new_traffic_holds_up_does_not_leave_again_as_planned(idle_min, is_early):
    case = day(SHOP, customer("b"), trucks(tours_per_truck=2), travel=PACE)
    first = tour(case, "P", "a", vehicle_type="van", truck="P-T1")
    plan = plan_of(case, edited(first, frozen=True), next_tour(case, first, "b", idle_min=idle_min), now_min=30)
    violations = audit(replace(case, traffic=(Period(30, 60, 0.1),)), plan).violations
    assert [violation.rule for violation in violations] == ["reload"] * is_early


def test_the_last_departure_arrives_just_in_time():
    rng, periods = random.Random(1), [Period(0, 30, 0.2), Period(30, 45, 1.5), Period(70, 90, 0.6)]
    for _ in range(100):
        leg, minute = Leg(1, rng.uniform(0, 60), periods), rng.uniform(-20, 120)
        assert leg.arrival(leg.last_departure(minute)) == pytest.approx(minute)
