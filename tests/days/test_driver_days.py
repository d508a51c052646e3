"""Days with named drivers and their limits, against brute force."""

import random
from dataclasses import replace

import pytest

from fwdrev.model import Rerun
from fwdrev.model.truck_figures import truck_days
from fwdrev.network import Network
from fwdrev.solver.annealing import first_solution
from fwdrev.solver.output.explain import explain_unserved
from fwdrev.solver.problem.day import build_day
from fwdrev.solver.problem.solution import Incumbent
from fwdrev.solver.runtime.deadline import Deadline
from tests.brute_force import assert_matches_brute_force
from tests.builders import customer, day, driver, edited, trucks
from tests.days.remedies import assert_names, assert_remedies_work
from tests.days.solving import planned
from tests.days.test_random_days import shuffled
from tests.days.test_truck_days import a_rerun, assert_is_the_best_rerun
from tests.driver_days import DRIVER_RULES, driver_day
from tests.solver.problems import NEVER

RULE_SETS = [*([rule] for rule in DRIVER_RULES), list(DRIVER_RULES)]
each_rule_and_all = pytest.mark.parametrize("rules", RULE_SETS, ids="+".join)
EAST_AND_WEST = customer("a", 5, 0, driver="ann"), customer("b", -5, 0, driver="bob")


@each_rule_and_all
@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_the_best_there_is(seed, rules):
    case = driver_day(seed, rules)
    assert_matches_brute_force(case, planned(case))


@each_rule_and_all
@pytest.mark.parametrize("seed", range(4))
def test_a_rerun_is_the_best_there_is(seed, rules):
    assert_is_the_best_rerun(*a_rerun(seed, rules, driver_day))


@each_rule_and_all
@pytest.mark.parametrize("seed", range(4))
def test_every_remedy_works(seed, rules):
    case = driver_day(seed, rules)
    assert_remedies_work(case, planned(case))


@pytest.mark.parametrize("seed", range(6))
def test_a_rerun_of_an_unchanged_day_keeps_every_driver(seed):
    previous = planned(case := driver_day(seed, DRIVER_RULES))
    for now_min in (None, min((tour.depart_min for tour in previous.tours), default=0) + 1):
        plan = planned(case, Rerun(previous, now_min))
        assert (plan.trucks, plan.cost) == (previous.trucks, pytest.approx(previous.cost))


@pytest.mark.parametrize("seed", range(4))
def test_a_proven_plan_is_the_same_whatever_the_order_of_the_rows(seed):
    case, rng = driver_day(seed, DRIVER_RULES), random.Random(seed)
    other = replace(shuffled(case, rng), drivers=case.drivers[::-1])
    assert edited(planned(case), solve_seconds=0) == edited(planned(other), solve_seconds=0)


def rounds(plan):
    return {
        truck.driver: [s.customer for t in plan.tours if t.truck == truck.id for s in t.stops] for truck in plan.trucks
    }


@pytest.mark.parametrize(("price", "trucks_out"), [(49, 1), (51, 2)])
def test_a_second_driver_goes_out_once_a_stranger_costs_more_than_the_tour(price, trucks_out):
    plan = planned(day(*EAST_AND_WEST, trucks(), driver("ann"), driver("bob"), drivers={"stranger_cost": price}))
    assert (len(plan.trucks), plan.cost_parts.strangers) == (trucks_out, price * (trucks_out == 1))


def test_a_driver_who_is_off_makes_nobody_a_stranger():
    rows = trucks(), driver("ann"), driver("bob", off=True)
    plan = planned(day(*EAST_AND_WEST, *rows, drivers={"stranger_cost": 500}))
    assert (list(rounds(plan)), plan.cost_parts.strangers) == (["ann"], 0)


def test_without_a_price_drivers_still_get_their_own_round_where_that_is_free():
    shops = customer("a", 5, 0, 200, driver="bob"), customer("b", -5, 0, 200, driver="ann")
    assert rounds(planned(day(*shops, trucks(), driver("ann"), driver("bob")))) == {"ann": ["b"], "bob": ["a"]}


@pytest.mark.parametrize("price", [0, 5])
def test_a_driver_who_stands_in_takes_the_whole_round_and_nobody_else_moves(price):
    shops = [customer(f"{who}{k}", x, k, 100, driver=who) for who, x in (("ann", 3), ("bob", -3)) for k in range(3)]
    crew = driver("ann"), driver("bob"), driver("cy")
    first = planned(case := day(*shops, trucks(count=2), *crew, drivers={"stranger_cost": price}))
    again = planned(replace(case, drivers=(replace(crew[0], off=True), *crew[1:])), Rerun(first))
    assert rounds(again) == {"bob": rounds(first)["bob"], "cy": rounds(first)["ann"]}
    assert {tour.id for tour in again.tours} == {tour.id for tour in first.tours}


def test_least_pay_and_overtime_even_out_the_days():
    shops = [customer(f"c{k}", 1, 0, 10, service_min=50) for k in range(4)]
    van = {"count": 2, "capacity": 30, "cost_per_hour": 30}
    even = day(*shops, trucks(**van, min_paid_min=106, overtime_after_min=106, overtime_cost_per_hour=15))
    assert [own.out_min for own in truck_days(even, planned(even))] == [106, 106]


def test_a_break_by_time_worked_cannot_be_dodged_by_leaving_late():
    shops = [customer(f"c{k}", 1, k, service_min=128) for k in range(3)]
    dodged, rested = (
        planned(day(*shops, trucks(cost_per_hour=25, rest=rest), day={"horizon_min": 720}))
        for rest in ((45, 300, 390), (45, 300, 390, 360))
    )
    assert dodged.trucks[0].break_start_min is None and dodged.notes[0].startswith("No break")
    assert 300 <= rested.trucks[0].break_start_min <= 390 and not rested.notes


FULL_LOADS = customer("a", deliver=200), customer("b", deliver=300)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([trucks(count=2), driver("ann")], {"drivers_short": {"added": "1 × P (van)"}}),
        (
            [trucks(count=2), driver("ann"), driver("bob", off=True)],
            {"drivers_off": {"names": "bob"}, "drivers_short": {}},
        ),
        ([trucks(count=2), driver("ann"), driver("bob", shift=(None, 5))], {"drivers_short": {}}),
        ([trucks(count=1), driver("ann"), driver("bob")], {"type_busy": {}}),
        ([trucks(count=1), driver("ann")], {"type_busy": {}, "drivers_too": {"added": "1 × P (van)"}}),
    ],
)
def test_a_remedy_tells_no_driver_from_no_truck(rows, expected):
    assert_names(day(*FULL_LOADS, *rows), expected | {"or_second_tour": {}})


@pytest.mark.parametrize(
    ("rule", "setting"),
    [({"max_stops": 1}, "max_stops"), ({"max_km": 11}, "max_km"), ({"rest": (20, 500, 600, 60)}, "break_after_min")],
)
def test_a_remedy_names_the_limit_that_keeps_a_visit_off_a_truck(rule, setting):
    case = day(customer("a", 3, 0), customer("b", -3, 0, 20), trucks(count=1, **rule))
    assert_names(case, {"type_busy": {}, "at_its_limit": {"setting": setting}})


def test_a_remedy_goes_without_its_trials_once_the_time_is_up():
    case = day(customer("a", 3, 0), customer("b", -3, 0, 20), trucks(count=1, max_stops=1))
    solved = build_day(case, Network(case), None)
    best = first_solution(Incumbent(solved.problem), [], 0, NEVER)
    in_time, late = (explain_unserved(solved, best, deadline)[0] for deadline in (NEVER, Deadline(0)))
    assert ("max_stops" in in_time.message, "max_stops" in late.message, late.cause) == (True, False, in_time.cause)


def test_a_remedy_names_a_range_or_a_spell_that_is_too_short_for_one_visit():
    assert_names(day(customer("a", 6, 0), trucks(max_km=10)), {"beyond_range": {"km": 12, "limit_km": 10}})
    long_stop = customer("a", 1, 0, service_min=100)
    assert_names(day(long_stop, trucks(rest=(30, 0, 1e9, 90))), {"spell_too_long": {"limit": 90, "minutes": 13}})


def test_a_remedy_that_extends_a_shift_names_the_drivers_own():
    case = day(customer("a", 10, 0), trucks(shift_end_min=60), driver("ann", shift=(None, 60)))
    assert_names(case, {"shift_ends_early_by": {"minutes": 20}, "drivers_shifts_too": {"fleet": "P (van)"}})


def test_a_trial_counts_the_drivers_for_a_type_that_has_none_at_work():
    case = day(*(customer(name) for name in "abc"), trucks(count=3), driver("ann", off=True))
    assert_names(case, {"drivers_off": {}, "drivers_short": {"added": "1 × P (van)"}})


TWO_ROUNDS = [customer(f"{who}{k}", x, k, 200, driver=who) for who, x in (("ann", 3), ("bob", -3)) for k in range(2)]


def with_and_without_a_roster():
    case = day(
        *TWO_ROUNDS, trucks(count=2, tours_per_truck=2), driver("ann"), driver("bob"), drivers={"stranger_cost": 9}
    )
    return case, replace(case, drivers=())


@pytest.mark.parametrize("now_min", [None, 1])
@pytest.mark.parametrize("step", [1, -1], ids=["removed", "added"])
def test_a_roster_may_come_or_go_between_revisions(step, now_min):
    before, after = with_and_without_a_roster()[::step]
    assert not planned(after, Rerun(planned(before), now_min, loaded_min=200 if now_min else 10)).unserved


def test_a_roster_that_comes_later_gives_each_driver_the_tours_of_their_own_shops():
    case, _ = with_and_without_a_roster()
    case = replace(case, fleet=(trucks(capacity=400),))
    for drivers in (case.drivers, tuple(replace(own, shift_end_min=300 + k) for k, own in enumerate(case.drivers))):
        plan = planned(replace(case, drivers=drivers), Rerun(planned(replace(case, drivers=()))))
        assert plan.cost_parts.strangers == 0


@pytest.mark.parametrize("rule", [{"max_stops": 1}, {"max_stops": 2}, {"max_km": 11}], ids=str)
def test_a_remedy_names_the_limit_of_a_truck_that_is_out(rule):
    out = [customer(f"b{k}", -3, 0, 20) for k in range(rule.get("max_stops", 1))]
    van = trucks(count=1, tours_per_truck=3, **rule)
    first = planned(day(*out, van))
    (entry,) = planned(day(*out, customer("a", 3, 0), van), Rerun(first, 1)).unserved
    assert entry.figures.get("at_its_limit.setting") == next(iter(rule))


def test_the_trucks_to_add_at_most_count_the_loads_that_an_order_can_be_cut_into():
    fleet = trucks(count=1, capacity=80, max_kg=1100), trucks(type="dray", count=1, capacity=170, max_kg=2600)
    case = day(replace(customer("a", 1, 0, 400), deliver_kg=7200), *fleet)
    (entry,) = (plan := planned(case)).unserved
    assert entry.figures["trucks_at_most.added"].startswith("6 × ")
    assert_remedies_work(case, plan)
