"""Named drivers, their pay, and the limits of a day's km, stops and spells."""

from dataclasses import replace

import pytest

from fwdrev.auditor import audit
from fwdrev.model import Rerun
from fwdrev.model.costs import cost_parts
from tests.builders import customer, day, driver, edited, next_tour, plan_of, tour, trucks

# Each tour drives 4 km and takes 32 minutes. The second leaves at 52, and the day ends at 84.
SHOPS = customer("a", 2, 0, driver="ann"), customer("b", -2, 0, driver="bob")
CREW = driver("ann"), driver("bob")


def two_tours(*drivers, truck="ann", rest_min=0, price=0, **rules):
    case = day(*SHOPS, trucks(tours_per_truck=2, **rules), *drivers, drivers={"stranger_cost": price})
    first = tour(case, "P", "a", vehicle_type="van", truck=truck)
    breaks = {truck: first.return_min} if rest_min else {}
    return case, plan_of(case, first, next_tour(case, first, "b", idle_min=rest_min), breaks=breaks)


def broken(case, plan, rerun=None):
    return {violation.rule for violation in audit(case, plan, rerun).violations}


@pytest.mark.parametrize(
    ("drivers", "truck", "rules"),
    [
        (CREW, "ann", set()),
        ((), "P-T1", set()),
        (CREW, "P-T1", {"driver"}),
        ((driver("ann", off=True),), "ann", {"driver"}),
        ((driver("ann", type="dray"),), "ann", {"driver"}),
        ((driver("ann", shift=(0, 84)),), "ann", set()),
        ((driver("ann", shift=(1, None)),), "ann", {"drivers_shift"}),
        ((driver("ann", shift=(None, 83)),), "ann", {"drivers_shift"}),
    ],
)
def test_a_truck_has_a_driver_of_its_kind_who_is_at_work(drivers, truck, rules):
    assert broken(*two_tours(*drivers, truck=truck)) == rules


def test_nobody_drives_two_trucks():
    case = day(*SHOPS, trucks(), *CREW)
    plan = plan_of(case, *(tour(case, "P", who.id, vehicle_type="van", truck=who.driver) for who in SHOPS))
    assert broken(case, edited(plan, trucks=[edited(truck, driver="ann") for truck in plan.trucks])) == {"driver"}


def test_a_truck_that_has_left_keeps_its_driver_even_if_now_off():
    case, plan = two_tours(*CREW)
    case = replace(case, drivers=(driver("ann", off=True), CREW[1]))
    kept, rerun = edited(plan, now_min=60, tours=[edited(own, frozen=True) for own in plan.tours]), Rerun(plan, 60)
    assert broken(case, kept, rerun) == set()
    assert broken(case, edited(kept, trucks=[edited(kept.trucks[0], driver=None)]), rerun) == {"driver"}


@pytest.mark.parametrize(
    ("figures", "rules"),
    [
        ({"max_km": 8, "max_stops": 2, "rest": (10, 0, 1e9, 84)}, set()),
        ({"max_km": 7.9}, {"max_km"}),
        ({"max_stops": 1}, {"max_stops"}),
        ({"rest": (10, 0, 1e9, 83)}, {"work_without_rest"}),
        ({"rest": (10, 0, 1e9, 52), "rest_min": 10}, set()),
        ({"rest": (10, 0, 1e9, 51), "rest_min": 10}, {"work_without_rest"}),
    ],
)
def test_the_limits_are_those_of_the_whole_day(figures, rules):
    assert broken(*two_tours(**figures)) == rules


def test_the_first_spell_counts_too():
    case, plan = two_tours(rest=(10, 0, 1e9, 51), rest_min=10)
    reloaded_first = edited(plan, trucks=[edited(plan.trucks[0], break_start_min=52)])
    assert [str(own) for own in audit(case, reloaded_first).violations] == [
        "work_without_rest: Truck ann works from minute 0 to 52 without a break; the limit is 51 minutes."
    ]


def test_each_price_is_part_of_the_cost_and_is_set_apart():
    pay = {"cost_per_hour": 60, "min_paid_min": 100, "overtime_after_min": 80, "overtime_cost_per_hour": 30}
    case, plan = two_tours(*CREW, price=7, day_cost=5, **pay)
    parts = cost_parts(case, plan)
    expected = {"tours": 180, "day_cost": 5, "wages": 84, "least_pay": 16, "overtime": 2, "strangers": 7}
    assert parts.model_dump(exclude_defaults=True) == expected
    assert (audit(case, plan).cost, broken(case, edited(plan, cost_parts=parts))) == (294, set())
    assert broken(case, edited(plan, cost_parts=edited(parts, wages=100, least_pay=0))) == {"cost_parts"}
