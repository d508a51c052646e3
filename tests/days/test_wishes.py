"""Reruns with a loading time, wishes, and a price for each changed tour."""

from dataclasses import replace

import pytest

from fwdrev.model import Rerun
from fwdrev.model.plan import Wishes
from fwdrev.model.rerun import BrokenWish
from tests.builders import customer, day, next_tour, plan_of, plant, stock, tour, trucks
from tests.days.solving import planned, sequences

A, B, C = customer("a", 1, 0, 100), customer("b", 2, 0, 100), customer("c", -3, 0, 100)


def apart(case, depart_min=0):
    """P-1 to a and b, and P-2 to c."""
    kind = {"vehicle_type": case.vehicle_types[0].type, "depart_min": depart_min}
    return plan_of(case, tour(case, "P", "a", "b", **kind), tour(case, "P", "c", **kind)).with_all_trucks()


def departures(plan):
    return {each.id: each.depart_min for each in plan.tours}


class TestLoadingTime:
    rerun = Rerun(apart(day(A, B, C), depart_min=35), now_min=30, loaded_min=50)

    def test_a_changed_tour_waits_for_it_and_an_unchanged_one_does_not(self):
        plan = planned(day(A, B, replace(C, deliver=120), replan={"change_cost": 500}), self.rerun)
        assert departures(plan) == {"P-1": 35, "P-2": 50}
        assert plan.tours[0] == self.rerun.previous.tours[0]

    def test_an_unchanged_tour_is_held_back_if_that_serves_more(self):
        plan = planned(day(A, B, C, customer("new", -2), trucks(type=None, count=2)), self.rerun)
        assert (plan.unserved, max(departures(plan).values())) == ((), 50)


@pytest.mark.parametrize(("price", "tours"), [(10, 1), (40, 2)])
def test_tours_change_only_if_that_saves_more_than_their_price(price, tours):
    """Joining them saves 50 and changes both."""
    case = day(A, B, C, replan={"change_cost": 1, "tour_change_cost": price})
    assert len(planned(case, Rerun(apart(case))).tours) == tours


def test_beyond_three_tours_a_change_must_save_much_more():
    """Joining either pair saves 50 and changes two tours. That pays at 20 a tour, but not at 100 for the fourth."""
    shops = customer("a", 9, 0), customer("b", 9, 0), customer("c", -9, 0), customer("d", -9, 0)
    case = day(*shops, vehicle={"capacity": 20, "cost_per_km": 0.01}, replan={"change_cost": 1, "tour_change_cost": 20})
    previous = plan_of(case, *(tour(case, "P", shop.id) for shop in shops)).with_all_trucks()
    assert len(planned(case, Rerun(previous)).tours) == 3


@pytest.mark.parametrize("price", [0, 100])
def test_a_changed_time_counts(price):
    """Once b is cancelled, the truck could save wages by leaving for c sooner."""
    fleet, settings = trucks(count=1, tours_per_truck=2, cost_per_hour=60, capacity=200), {"tour_change_cost": price}
    case = day(replace(A, latest_min=3), B, replace(C, deliver=150), fleet, replan=settings)
    first = tour(case, "P", "a", "b", vehicle_type="van", truck="P-T1")
    previous = plan_of(case, first, next_tour(case, first, "c"))
    plan = planned(replace(case, customers=case.customers[::2]), Rerun(previous))
    assert departures(plan)["P-2"] == (previous.tours[1].depart_min if price else plan.tours[0].return_min + 20)


def test_a_truck_that_is_out_goes_again_once_a_later_shift_starts():
    def case_with(**shift):
        return day(A, C, trucks(count=1, capacity=100, tours_per_truck=2, cost_per_hour=60, **shift))

    first = tour(case_with(), "P", "a", vehicle_type="van", truck="P-T1")
    previous = plan_of(case_with(), first, next_tour(case_with(), first, "c"))
    assert departures(planned(case_with(shift_start_min=200), Rerun(previous, now_min=10))) == {"P-1": 0, "P-2": 200}


def test_a_move_takes_the_cheapest_place_and_leaves_the_order_alone():
    case = day(A, customer("b", 0, 4, 100), customer("c", 1, 3, 100))
    assert sequences(planned(case, Rerun(apart(case), wishes=Wishes(moves={"c": "P-1"})))) == [["a", "c", "b"]]


def test_a_tour_that_is_outgrown_sheds_another_customer_than_the_one_moved_to_it():
    case = day(A, replace(B, deliver=250), C, replan={"change_cost": 0})
    for moved in "ab":
        plan = planned(case, Rerun(apart(day(A, B, C)), wishes=Wishes(moves={moved: "P-1"})))
        assert moved in [stop.customer for stop in plan.tours[0].stops]
        assert plan.unserved == ()


@pytest.mark.parametrize(
    ("rows", "breach"),
    [
        ([replace(C, x=-13)], "cannot serve c (reach): it is 13.00 km from P, and the limit is 12 km."),
        ([replace(C, zone="far"), plant(zones=("near",))], "cannot serve c (reach): P does not serve the zone far."),
        ([replace(C, vehicle_types=("bike",)), trucks()], "cannot serve c (vehicle_types): it admits only bike."),
        (
            [replace(C, collect=301), trucks(), trucks(type="lorry", capacity=400)],
            "would leave c with 301 units (load)",
        ),
        ([replace(C, deliver_kg=900), trucks(max_kg=800), trucks(type="lorry")], "would leave P with 900 kg (max_kg)"),
        (
            [replace(C, latest_min=60)],
            "would leave at 06:00 and reach c at 07:20 (window): its window closes at 07:00.",
        ),
        ([replace(C, open_spans=())], "(window): it is closed today."),
        ([replace(C, earliest_min=300)], "would be back at 12:14 (horizon): the day ends at 12:00."),
        ([C, trucks(shift_end_min=100)], "would be back at 08:34 (shift): its shift ends at 07:40."),
        ([C, trucks(max_shift_min=100)], "does not fit its truck's day (shift): max_shift_min is 100"),
        ([C, trucks(count=0)], "has no truck (fleet)"),
        ([C, stock("P", 150)], "would load 200 units (stock): P has 150 left."),
        (
            [C, stock("P", 150, produced=500, ready_min=300)],
            "(opening stock): P has 150 until 11:00. If it waits, it would",
        ),
    ],
)
def test_a_wish_that_breaks_a_rule_is_refused_with_its_figures(rows, breach):
    case = day(A, B, *rows)
    with pytest.raises(BrokenWish) as refusal:
        planned(case, Rerun(apart(case), wishes=Wishes(tours={"P-2": ("a", "c")})))
    assert refusal.value.tour == "P-2"
    assert breach in refusal.value.breach
