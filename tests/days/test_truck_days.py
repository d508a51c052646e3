"""Days with trucks against brute force, with each rule alone and all together."""

import random
from dataclasses import replace

import pytest

from fwdrev.model import Rerun
from tests.brute_force import assert_matches_brute_force, best_outcome
from tests.builders import customer, day, edited, plant, trucks
from tests.days.solving import planned
from tests.days.test_random_days import shuffled
from tests.random_days import TRUCK_RULES, truck_day

RULE_SETS = [*([rule] for rule in sorted(TRUCK_RULES)), sorted(TRUCK_RULES)]
each_rule_and_all = pytest.mark.parametrize("rules", RULE_SETS, ids="+".join)


@each_rule_and_all
@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_the_best_there_is(seed, rules):
    case = truck_day(seed, rules)
    assert_matches_brute_force(case, planned(case))


def a_rerun(seed, rules, make=truck_day):
    """Some orders change while some trucks are out. Change is free, so that the best plan is well defined."""
    rng, case = random.Random(seed), make(seed, rules)
    case = replace(case, settings=edited(case.settings, replan=edited(case.settings.replan, change_cost=0)))
    previous = planned(case)
    now_min = min((tour.depart_min for tour in previous.tours), default=0) + rng.choice([1, 1, 20, 45])
    more = [replace(who, collect=who.collect + 3 * (who.collect < 12 and rng.random() < 0.4)) for who in case.customers]
    return replace(case, customers=tuple(more)), Rerun(previous, now_min)


def assert_is_the_best_rerun(case, rerun):
    plan = planned(case, rerun)
    assert_matches_brute_force(
        case, edited(plan, status=plan.status.replace("feasible", "optimal"), lower_bound=plan.cost, gap=0), rerun
    )


@pytest.mark.parametrize("rules", [["reload"], ["reload", "break"], sorted(TRUCK_RULES)], ids="+".join)
@pytest.mark.parametrize("seed", range(8))
def test_a_rerun_uses_the_trucks_that_are_out_as_well_as_can_be(seed, rules):
    assert_is_the_best_rerun(*a_rerun(seed, rules))


@pytest.mark.parametrize("seed", range(8))
def test_a_rerun_of_an_unchanged_day_keeps_every_tour_and_truck(seed):
    case = truck_day(seed, TRUCK_RULES)
    previous = planned(case)
    for now_min in (None, min((tour.depart_min for tour in previous.tours), default=0) + 1):
        plan = planned(case, Rerun(previous, now_min))
        assert [edited(tour, frozen=False) for tour in plan.tours] == list(previous.tours)
        assert (plan.trucks, plan.cost) == (previous.trucks, pytest.approx(previous.cost))


@pytest.mark.parametrize("seed", range(4))
def test_a_proven_plan_is_the_same_whatever_the_order_of_the_rows(seed):
    case = truck_day(seed, TRUCK_RULES, customers=8)
    first, second = planned(case), planned(shuffled(case, random.Random(seed)))
    assert edited(first, solve_seconds=0) == edited(second, solve_seconds=0)


def test_trucks_that_cost_nothing_are_still_not_wasted():
    shops = [customer(f"c{k}", deliver=300, service_min=10, window=(60 * k, 60 * k + 5)) for k in range(5)]
    plan = planned(day(plant(), *shops, trucks(tours_per_truck=3)))
    assert sorted(len(truck.tours) for truck in plan.trucks) == [2, 3]


@pytest.mark.parametrize("rule", [{"max_shift_min": 480}, {"cost_per_hour": 20}])
def test_a_limit_or_a_wage_ends_a_wait_of_ten_hours(rule):
    shops = customer("dawn", window=(15, 30)), customer("dusk", window=(660, 690))
    assert len(planned(day(plant(), *shops, trucks(), day={"horizon_min": 780})).trucks) == 1
    assert len(planned(day(plant(), *shops, trucks(**rule), day={"horizon_min": 780})).trucks) == 2


@pytest.mark.parametrize("wage", [1e5, 3e6, 7e9])
@pytest.mark.parametrize("seed", range(4))
def test_a_day_is_proven_and_passes_the_audit_in_a_currency_of_any_size(wage, seed):
    """A millionth of a minute is then worth more than a cent."""
    people = [customer(f"c{k}", 1 + seed / 7 + k, 2, window=(30 + 90 * k, 40 + 90 * k)) for k in range(2)]
    van = trucks(count=1, fixed_cost=0, cost_per_km=wage / 50, cost_per_hour=wage, tours_per_truck=2)
    case = day(*people, van, travel={"metric": "euclidean"})
    plan = planned(case)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(best_outcome(case).cost, rel=1e-7))
