"""A peer's routes get the cheapest trunk trips that make them valid."""

import pytest

from benchmarks.peers.completion import complete
from benchmarks.peers.instance import TICKS_PER_MIN, Instance, Route, visits_of
from fwdrev.auditor import audit
from tests.brute_force import best_outcome, outcome_of
from tests.builders import customer, day, depot, plant, stock, trucks

FAR = (plant(), depot(), customer("a", 21, 0, 40, 10))


def from_the_depot(case):
    truck = next(truck for truck in case.vehicle_types if truck.site == "D")
    return complete(case, [Route(truck, tuple(visits_of(case)))])


@pytest.mark.parametrize(
    "case",
    [
        day(*FAR, stock("D", 40)),
        day(*FAR, plant("nearer", 35), trunk={"capacity": 25}),
        day(*FAR, stock("P", 900), trunk={"partial_loads": True, "capacity": 25}),
        day(*FAR, stock("P", 1200, required=1300), stock("D", 0, 1190)),
        day(plant(), depot(), customer("a", 21, window=(0, 30)), stock("D", 10)),
    ],
)
def test_the_best_routes_become_the_best_plan(case):
    plan = from_the_depot(case)
    assert audit(case, plan).violations == ()
    assert outcome_of(plan) == best_outcome(case)


@pytest.mark.parametrize("case", [day(*FAR, stock("P", 900)), day(plant(), depot(), customer("a", 21, window=(0, 30)))])
def test_routes_that_no_trunk_trips_can_supply_make_no_plan(case):
    assert from_the_depot(case) is None


@pytest.mark.parametrize("window", [(None, None), (0, 3), (0, 60)])
def test_a_truck_is_paid_no_longer_than_it_must_be_and_its_second_tour_waits_for_stock(window):
    van = trucks("D", count=1, capacity=10, tours_per_truck=2, day_cost=9, cost_per_hour=60, shift_end_min=200)
    people = customer("a", 21, window=window), customer("b", 21, window=(120, 300))
    case = day(plant(), depot(), *people, stock("D", 10), van)
    plan = complete(case, [Route(van, tuple(visits_of(case)), reloads=(1,))])
    assert audit(case, plan).violations == ()
    assert outcome_of(plan) == best_outcome(case)


def test_times_are_rounded_against_the_truck():
    case = day(customer("a", 1 / 9, window=(1 / 3, 2 / 3), service_min=1 / 3))
    instance = Instance(case, wait_for_stock=False)
    assert TICKS_PER_MIN == 1000
    assert (instance.durations[0, 1], instance.services, instance.windows) == (334, [334], [(334, 666)])


def test_a_short_depot_sends_early_only_what_its_opening_stock_fills():
    case = day(*FAR, customer("b", 21, 0, 300), customer("c", 21, 0, 300), stock("D", 350))
    squads = Instance(case, wait_for_stock=True).squads
    assert [(squad.count, squad.capacity) for squad in squads if not squad.ready] == [(1, 300), (1, 50)]
    assert [squad.ready for squad in squads if squad.ready] == [90 * TICKS_PER_MIN]
