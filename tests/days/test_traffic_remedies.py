"""Remedies give the times of the traffic, name it where it is the cause, and work."""

import random
from dataclasses import replace

import numpy as np
import pytest

from fwdrev.model import Rerun
from fwdrev.model.causes import unpack
from tests.builders import customer, day, depot, plant, roads, stock, trucks
from tests.days.remedies import assert_names, assert_remedies_work
from tests.days.solving import planned
from tests.days.test_remedies import tight_day, tight_truck_day
from tests.days.test_traffic_days import PACE, SHOP, assert_claims_are_true
from tests.days.test_truck_days import a_rerun
from tests.random_days import TRUCK_RULES
from tests.supply_days import holding, ordering, stocked_day
from tests.traffic_days import KINDS, in_traffic, jammed, traffic_day

pytestmark = pytest.mark.usefixtures("work_clock")

TIGHT_DAYS = {
    "plain": lambda seed: in_traffic(seed, tight_day(seed)),
    "trucks": lambda seed: in_traffic(seed, tight_truck_day(seed, TRUCK_RULES)),
    "hours": lambda seed: traffic_day(seed, "hours", 3),
    "rest": lambda seed: traffic_day(seed, "rest", 3),
}


@pytest.mark.parametrize("kind", TIGHT_DAYS)
@pytest.mark.parametrize("seed", range(4))
def test_on_a_random_day(seed, kind):
    case = TIGHT_DAYS[kind](seed)
    assert_remedies_work(case, planned(case))


def lone_day(seed):
    """One shop, whose tour many limits of time may rule out."""
    pick = random.Random(f"lone {seed}").choice
    opens, lunch = pick([0, 0, 50, 90]), pick([10, 40, 70])
    shop = replace(SHOP, earliest_min=opens, latest_min=opens + pick([10, 35, 200]))
    rules = {
        "shift_start_min": pick([None, None, 45]),
        "shift_end_min": pick([None, None, 120]),
        "max_shift_min": pick([None, None, 55, 90]),
        "rest": pick([None, (20, lunch, lunch + 10), (20, lunch, lunch + 60, 45)]),
    }
    return in_traffic(seed, day(shop, trucks(**rules), travel=PACE, day={"horizon_min": pick([150, 300])}))


@pytest.mark.parametrize("seed", range(30))
def test_for_one_shop_and_every_limit_of_time(seed):
    case = lone_day(seed)
    plan = planned(case)
    assert_claims_are_true(case, plan)
    assert_remedies_work(case, plan)


@pytest.mark.parametrize("seed", range(4))
def test_in_a_rerun_after_the_roads_were_shut(seed):
    case, rerun = a_rerun(seed, 3, KINDS["reloads"])
    case = jammed(case, (rerun.now_min, rerun.now_min + random.Random(seed).choice([30, 90]), 0.01))
    assert_remedies_work(case, planned(case, rerun), rerun)


SLOW, LATE = (0, 400, 0.5), {"late_in_traffic": {}}
DEPOT_SHOP = plant(x=-100), depot(x=0), stock("D", 4), replace(SHOP, latest_min=115)


@pytest.mark.parametrize(
    ("rows", "period", "expected"),
    [
        ([replace(SHOP, latest_min=30)], SLOW, {"window_closed": {"arrive": "06:40", "minutes": 10}} | LATE),
        ([replace(SHOP, latest_min=15)], SLOW, {"window_closed": {"minutes": 25}, "later_in_traffic": {}}),
        ([replace(SHOP, latest_min=15)], (100, 200, 0.5), {"window_closed": {"minutes": 5}}),
        ([replace(SHOP, latest_min=5)], (0, 200, 2), {"window_closed": {"minutes": 5}}),
        ([SHOP, trucks(shift_end_min=60)], (30, 90, 0.25), {"shift_ends_early_by": {"minutes": 35}} | LATE),
        (
            [replace(SHOP, latest_min=80), trucks(shift_start_min=55)],
            SLOW,
            {"shift_starts_late_by": {"minutes": 15}} | LATE,
        ),
        (
            [replace(SHOP, latest_min=80), trucks(max_shift_min=60)],
            (0, 100, 0.5),
            {"shift_too_short_by": {"minutes": 15}} | LATE,
        ),
        ([SHOP, trucks(rest=(30, 0, 1e9, 45))], SLOW, {"spell_too_long": {"minutes": 5}} | LATE),
        (DEPOT_SHOP, SLOW, {"stock_arrives_late": {"missing": 6}, "hurried_by_traffic": {}}),
        (
            [SHOP, customer("b", -20, 0, 20, service_min=10), trucks(count=1, shift_end_min=120)],
            SLOW,
            {"type_busy": {}, "busy_in_traffic": {"fleet": "P (van)"}},
        ),
    ],
)
def test_a_remedy_has_the_least_figure_and_names_traffic_only_where_it_is_a_cause(rows, period, expected):
    assert_names(jammed(day(*rows, travel=PACE, day={"horizon_min": 360}), period), expected)


def test_no_figure_is_given_where_a_detour_on_other_roads_might_need_less():
    table = roads({("P", "a"): 20, ("P", "b"): 15, ("b", "a"): 15})
    table = replace(table, classes=("", "ring"), road_class=np.array([1, 0, 0], np.int32))
    case = day(replace(SHOP, latest_min=25), customer("b", service_min=5), roads=table, travel=PACE)
    assert_names(jammed(case, (0, 200, 0.25, "ring")), {"window_too_short": {}} | LATE)
    assert_names(jammed(case, (0, 200, 0.25)), {"window_closed": {"minutes": 55}} | LATE)


def causes(exception):
    return [cause for cause, _ in unpack(exception.cause, exception.figures)]


@pytest.mark.parametrize(
    ("period", "shift_end_min", "is_named"),
    [((30, 45, 0.1), 130, True), ((70, 400, 0.25), 130, True), ((30, 45, 0.1), 110, False)],
    ids=["on the tour that has left", "on the next tour", "too late anyway"],
)
def test_traffic_is_named_for_a_truck_that_is_out_and_idle(period, shift_end_min, is_named):
    """It left for b at 0. At the usual speed it is back at 50, and from a at 120."""
    van, out = trucks(count=1, tours_per_truck=2, shift_end_min=shift_end_min), replace(SHOP, id="b")
    rerun = Rerun(planned(day(out, van, travel=PACE)), 30)
    case = jammed(day(out, replace(SHOP, x=-20), van, travel=PACE), period)
    plan = planned(case, rerun)
    assert any("traffic" in cause for cause in causes(*plan.unserved)) == is_named
    assert_remedies_work(case, plan, rerun)


def test_and_for_one_whose_next_tour_would_have_time_for_the_visit():
    van = trucks(count=1, tours_per_truck=2, shift_end_min=140)
    out, near = replace(SHOP, id="b", deliver=300), customer("c", -5, 0, service_min=10, priority=1)
    rerun = Rerun(planned(day(out, van, travel=PACE)), 30)
    case = jammed(day(out, near, replace(SHOP, x=-15), van, travel=PACE), (30, 70, 0.1))
    plan = planned(case, rerun)
    assert len(plan.tours) == 2 and "busy_in_traffic" in causes(*plan.unserved)


@pytest.mark.parametrize(("latest_min", "is_named"), [(115, True), (100, False)])
def test_traffic_is_named_for_a_short_line_whose_tour_it_keeps_from_waiting(latest_min, is_named):
    """The replenishment is there at 90, and the shop is usually 20 minutes on."""
    shop = ordering("a", 20, stout=20, fields={"latest_min": latest_min})
    rows = plant(x=-100), depot(x=0), *holding("P", stout=99), *holding("D", stout=8)
    plan = planned(jammed(stocked_day(*rows, shop, travel=PACE), SLOW))
    assert causes(*plan.short_lines) == ["product_short", "product_not_in_time", *["hurried_by_traffic"] * is_named]


def test_an_earlier_shift_gets_a_truck_to_a_door_before_the_road_is_shut():
    """The shop opens at 70. The search must try a departure before 60, and a wait."""
    case = jammed(traffic_day(509, "wages", 4), (60, 150, 0.01), (180, 260, 0.4))
    plan = planned(case)
    assert causes(plan.unserved[0]) == ["shift_starts_late_by", "late_in_traffic"]
    assert_remedies_work(case, plan)
