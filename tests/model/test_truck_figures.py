from dataclasses import astuple, replace

import pytest

from fwdrev.model.truck_figures import truck_days, truck_figures
from tests.builders import edited, plan_of, trucks
from tests.truck_days import truck_day


@pytest.mark.parametrize(
    ("rest", "taken", "at_the_door", "at_the_site"),
    [
        (None, None, 64, 68),
        ("before_stop", (30, 60, "before_stop", "P-1", 2), 34, 68),
        ("after_stop", (100, 130, "after_stop", "P-1", 2), 64, 38),
        ("site", (160, 190, "site", "P-1", None), 64, 38),
    ],
)
def test_neither_the_break_nor_reloading_is_waiting(rest, taken, at_the_door, at_the_site):
    busy, brief = truck_days(*truck_day(rest))
    assert (busy.rest and astuple(busy.rest)) == taken
    assert [(wait.tour.id, wait.stop, wait.minutes) for wait in busy.door_waits] == [("P-1", 2, at_the_door)]
    assert busy.door_waits[0].is_long == (at_the_door > 60)
    assert (busy.paid_min, busy.waiting_min) == (240, at_the_door + at_the_site)
    assert (brief.id, brief.paid_min, brief.waiting_min, brief.rest) == ("P-T2", 16, 0, None)


@pytest.mark.parametrize(("start_min", "place"), [(26, "before_stop"), (112, "site")])
def test_a_break_may_start_on_arrival(start_min, place):
    case, plan = truck_day()
    plan = edited(plan, trucks=(edited(plan.trucks[0], break_start_min=start_min - 1e-6), plan.trucks[1]))
    assert truck_days(case, plan)[0].rest.place == place


def test_the_totals():
    assert astuple(truck_figures(*truck_day())) == pytest.approx((2, 256 / 60, 102 / 60, 328, 0, 16 / 60, 4, 0, 0))


def test_a_tour_that_names_no_truck_has_its_own():
    case, plan = truck_day(None)
    plan = plan_of(case, *(edited(each, truck=None) for each in plan.tours))
    assert astuple(truck_figures(case, plan)) == pytest.approx(
        (3, (112 + 16 + 40) / 60, 64 / 60, 0, 0, 16 / 60, 112 / 60, 0, 0)
    )
    assert astuple(truck_figures(case, plan_of(case))) == (0,) * 9


def test_a_kept_truck_whose_type_has_left_the_fleet_still_counts():
    case, plan = truck_day()
    figures = truck_figures(replace(case, fleet=(trucks(type="lorry"),)), plan)
    assert (figures.trucks, figures.paid_hours) == (2, pytest.approx(256 / 60))
