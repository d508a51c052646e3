"""A rerun is judged alike with the previous plan at hand and from the new plan alone."""

from dataclasses import replace

import pytest

from fwdrev.auditor import audit
from fwdrev.model import Cancellation, Rerun, Shortfall
from fwdrev.model.plan import Overdraft, Setback, Wishes
from tests.builders import customer, day, depot, edited, plan_of, plant, stock, tour, trip, trucks, unserved

A, B = customer("a", 1, 0, 40, 10), customer("b", 2)
MORNING = day(plant(), depot(), A, B, stock("D", empties=1200))
PREVIOUS = plan_of(
    MORNING,
    tour(MORNING, "P", "a"),
    tour(MORNING, "P", "b", depart_min=100),
    replenishments=[trip(MORNING, "P", "D")],
)
GONE, WAITING = edited(PREVIOUS.tours[0], frozen=True), PREVIOUS.tours[1]
CONVOY = edited(PREVIOUS.replenishments[0], frozen=True)
RERUN = Rerun(PREVIOUS, now_min=30)


def revised(case, *tours, **stated):
    return plan_of(case, *tours, **{"now_min": 30, "replenishments": [CONVOY]} | stated)


def rules(case, plan, rerun):
    return {violation.rule for violation in audit(case, plan, rerun).violations}


def broken(case, *tours, **stated):
    plan = revised(case, *tours, **stated)
    assert rules(case, plan, None) == rules(case, plan, RERUN)
    return rules(case, plan, RERUN)


def later(*rows, **settings):
    return day(plant(), depot(), *rows, **settings)


def test_an_unchanged_day_passes():
    assert broken(MORNING, GONE, WAITING) == set()


@pytest.mark.parametrize(
    "tours",
    [
        (edited(GONE, return_min=200), WAITING),
        (edited(GONE, id="P-9"), WAITING),
        (GONE, edited(WAITING, frozen=True)),
        (tour(MORNING, "P", "a", depart_min=30), WAITING),
    ],
)
def test_exactly_the_tours_that_left_are_frozen(tours):
    assert rules(MORNING, revised(MORNING, *tours), RERUN) == {"frozen"}


def test_a_locked_tour_is_frozen_before_the_day_and_trunk_trips_are_not():
    rerun = Rerun(PREVIOUS, locked=frozenset({"P-1"}))
    assert rules(MORNING, plan_of(MORNING, GONE, WAITING), rerun) == set()
    assert rules(MORNING, plan_of(MORNING, *PREVIOUS.tours), rerun) == {"frozen"}
    assert rules(MORNING, plan_of(MORNING, GONE, WAITING, replenishments=[CONVOY]), rerun) == {"frozen"}


@pytest.mark.parametrize("trips", [[], [CONVOY, CONVOY], [edited(CONVOY, cost=0)]])
def test_replenishments_that_left_are_kept(trips):
    assert rules(MORNING, revised(MORNING, GONE, WAITING, replenishments=trips), RERUN) == {"frozen"}


def test_no_replenishment_is_added_once_the_day_has_begun():
    assert broken(MORNING, GONE, WAITING, replenishments=[CONVOY, trip(MORNING, "P", "D")]) == {"frozen"}


@pytest.mark.parametrize(("now_min", "expected"), [(360, set()), (361, {"frozen"})])
def test_recoveries_may_change_until_the_horizon(now_min, expected):
    tours = GONE, edited(WAITING, frozen=True)
    plan = revised(MORNING, *tours, now_min=now_min, recoveries=[trip(MORNING, "D", "P")])
    assert rules(MORNING, plan, Rerun(PREVIOUS, now_min)) == rules(MORNING, plan, None) == expected


def test_empties_that_a_departed_recovery_turns_out_to_lack_are_a_shortfall():
    case = later(stock("D", empties=1195))
    stated = {"now_min": 361, "recoveries": [trip(case, "D", "P", frozen=True)]}
    assert rules(case, revised(case, **stated), None) == {"empties"}
    assert rules(case, revised(case, shortfalls=[Shortfall(site="D", quantity=5)], **stated), None) == set()


def test_no_new_tour_leaves_in_the_past():
    assert broken(MORNING, GONE, tour(MORNING, "P", "b", depart_min=30)) == set()
    assert broken(MORNING, GONE, tour(MORNING, "P", "b", depart_min=29)) == {"now"}


@pytest.mark.parametrize("now_min", [None, 20])
def test_the_plan_states_the_time_of_the_rerun(now_min):
    assert rules(MORNING, revised(MORNING, GONE, WAITING, now_min=now_min), RERUN) == {"now"}


def test_history_is_not_judged_again_and_counts_as_stated():
    case = later(replace(A, x=500, earliest_min=300), B, trunk={"capacity": 5, "fixed_cost": 999})
    assert broken(case, GONE, WAITING) == set()
    assert audit(case, revised(case, GONE, WAITING)).cost == PREVIOUS.cost


def test_extra_quantity_is_a_second_visit_or_unserved():
    case = later(replace(A, deliver=55), B)
    assert broken(case, GONE, WAITING, tour(case, "P", ("a", 15, 0), depart_min=30)) == set()
    assert broken(case, GONE, WAITING, unserved=[unserved(case, "a", deliver=15, collect=0)]) == set()
    assert broken(case, GONE, WAITING) == {"visit"}
    assert broken(case, GONE, WAITING, tour(case, "P", "a", depart_min=30)) == {"visit"}


def test_an_oversize_second_visit_is_split():
    case = later(replace(A, deliver=350), B)
    parts = [tour(case, "P", ("a", units, 0), depart_min=30) for units in (300, 10)]
    assert broken(case, GONE, WAITING, *parts) == set()


def cancel(deliver, collect, tour="P-1", customer="a"):
    return Cancellation(tour=tour, customer=customer, deliver=deliver, collect=collect)


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ([cancel(15, 0)], set()),
        ([], {"cancellations"}),
        ([cancel(16, 0)], {"cancellations"}),
        ([cancel(15, 0, tour="P-2")], {"cancellations"}),
        ([cancel(15, 0), cancel(1, 0, customer="b")], {"cancellations"}),
    ],
)
def test_a_surplus_on_a_frozen_tour_is_cancelled(entries, expected):
    assert broken(later(replace(A, deliver=25), B), GONE, WAITING, cancellations=entries) == expected


def test_a_tour_cannot_cancel_more_than_it_lists():
    case, twin = later(), edited(GONE, id="P-2")
    assert rules(case, revised(case, GONE, twin, cancellations=[cancel(80, 20)]), None) == {"cancellations"}


def test_a_cancelled_collection_brings_no_empties():
    case = later(B, stock("P", 2000, required=10))
    stated = {"cancellations": [cancel(40, 10)]}
    assert broken(case, GONE, WAITING, **stated) == {"empties"}
    assert broken(case, GONE, WAITING, shortfalls=[Shortfall(site="P", quantity=10)], **stated) == set()


def test_a_cancelled_delivery_is_not_there_for_other_tours():
    case = later(B, stock("P", 1240))
    assert broken(case, GONE, WAITING, cancellations=[cancel(40, 10)]) == {"plant_stock"}


@pytest.mark.parametrize(
    ("row", "rule", "overdrafts"),
    [(stock("P", 5), "plant_stock", [Overdraft(site="P", quantity=1235)]), (trucks(type=None, count=0), "fleet", [])],
)
def test_frozen_work_may_overdraw_but_new_work_may_not_add_to_it(row, rule, overdrafts):
    case = later(A, B, row)
    assert broken(case, GONE, unserved=[unserved(case, "b")], overdrafts=overdrafts) == set()
    assert broken(case, GONE, WAITING, overdrafts=overdrafts) == {rule}


@pytest.mark.parametrize("overdrafts", [[], [Overdraft(site="P", quantity=1)]])
def test_negative_stock_must_be_stated_in_full(overdrafts):
    case = later(A, B, stock("P", 5))
    assert broken(case, GONE, unserved=[unserved(case, "b")], overdrafts=overdrafts) == {"overdrafts"}


def test_only_an_unchanged_tour_leaves_within_the_loading_time():
    rerun, waiting = replace(RERUN, loaded_min=110), PREVIOUS.with_all_trucks().tours[1]
    assert rules(MORNING, revised(MORNING, GONE, waiting), rerun) == set()
    for depart_min, expected in ((105, {"loading"}), (110, set())):
        changed = tour(MORNING, "P", "b", depart_min=depart_min, id="P-2")
        assert rules(MORNING, revised(MORNING, GONE, changed), rerun) == expected


def test_a_broken_truck_runs_no_more_and_is_missed_from_the_fleet():
    setbacks = [Setback(cause="broken", planned=edited(WAITING, truck="P-T9"))]
    case = later(A, B, trucks(type=None, count=2))
    for truck, expected in (("P-T9", {"breakdowns"}), ("P-T3", {"fleet"})):
        assert rules(case, revised(case, GONE, edited(WAITING, truck=truck), setbacks=setbacks), None) == expected


@pytest.mark.parametrize(
    ("wishes", "expected"),
    [
        (Wishes(moves={"b": "P-2"}, tours={"P-1": ("b",)}), set()),
        (Wishes(moves={"b": "P-3"}), {"wishes"}),
        (Wishes(tours={"P-2": ("c", "b")}), set()),
        (Wishes(tours={"P-2": ("b", "c")}), {"wishes"}),
        (Wishes(tours={"P-2": ("b",)}), {"wishes"}),
    ],
)
def test_wishes_bind_the_tours_that_have_not_left(wishes, expected):
    case = later(A, B, customer("c"))
    plan = revised(case, GONE, tour(case, "P", "c", "b", depart_min=100), wishes=wishes)
    assert rules(case, plan, None) == expected


def test_frozen_tours_use_up_trucks():
    assert broken(later(A, B, trucks(type=None, count=1)), GONE, WAITING) == {"fleet"}
