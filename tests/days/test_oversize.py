"""An oversize order is cut to a truck that can really serve it."""

import math
import random
from dataclasses import replace

import pytest

from fwdrev.auditor import audit
from fwdrev.model import Rerun, TruckRules
from tests.brute_force import assert_matches_brute_force, best_outcome, outcome_of, random_day
from tests.builders import customer, day, depot, plan_of, plant, roads, stock, tour, trucks, unserved
from tests.days.solving import planned, stops_at

VANS = trucks("P", "van", capacity=100)
ORDER = customer("a", 2, 0, 350)
IN_VANS, IN_LORRIES = [50, 100, 100, 100], [50, 300]
LONG_DAY = {"horizon_min": 600}
NO_CONVOY = roads({("P", "D"): math.inf})


def town(*rows, count=None, lorry=None, **settings):
    """Vans at the plant, and lorries at a depot 8 km from the customer."""
    return day(plant(), depot(x=10), VANS, trucks("D", "lorry", count, **lorry or {}), *rows, **settings)


DAYS = {
    "nothing in the way": (town(ORDER), IN_LORRIES),
    "no full trunk load": (town(ORDER, stock("P", 400)), IN_VANS),
    "a partial trunk load": (town(ORDER, stock("P", 400), trunk={"partial_loads": True}), IN_LORRIES),
    "no road for the convoy": (town(ORDER, roads=NO_CONVOY), IN_VANS),
    "stock for less than a load": (town(ORDER, stock("D", 299), roads=NO_CONVOY), IN_VANS),
    "the convoy is too late": (town(replace(ORDER, latest_min=60)), IN_VANS),
    "opening stock": (town(replace(ORDER, latest_min=60), stock("D", 300)), IN_LORRIES),
    "too far for the window": (town(replace(ORDER, latest_min=20), stock("D", 999)), IN_VANS),
    "too slow to unload": (town(ORDER, stock("D", 999), day={"horizon_min": 200}), IN_VANS),
    "no lorry": (town(ORDER, count=0), IN_VANS),
    "one lorry, and a van for the rest": (town(ORDER, count=1), IN_LORRIES),
    "one lorry, and too much for a van": (town(replace(ORDER, deliver=420), count=1), [20, 100, 100, 100, 100]),
    "one lorry that goes twice": (
        town(replace(ORDER, deliver=420), stock("D", 420), count=1, lorry={"tours_per_truck": 2}, day=LONG_DAY),
        [120, 300],
    ),
    "returns need no stock": (town(replace(ORDER, deliver=0, collect=350), roads=NO_CONVOY), IN_LORRIES),
}


@pytest.mark.parametrize(("case", "parts"), DAYS.values(), ids=DAYS)
def test_the_whole_order_arrives(case, parts):
    plan = planned(case)
    assert sorted(stop.deliver + stop.collect for stop in stops_at(plan, "a")) == parts
    assert_matches_brute_force(case, plan)


@pytest.mark.parametrize(
    ("shift", "parts"),
    [
        ({"shift_start_min": 147}, IN_LORRIES),
        ({"shift_start_min": 148}, IN_VANS),
        ({"shift_end_min": 213}, IN_LORRIES),
        ({"shift_end_min": 212}, IN_VANS),
        ({"max_shift_min": 213}, IN_LORRIES),
        ({"max_shift_min": 212}, IN_VANS),
    ],
)
def test_a_truck_sets_the_size_only_if_its_shift_has_time_for_a_load(shift, parts):
    """A full lorry is out for 213 min, and the day has 360."""
    plan = planned(town(ORDER, stock("D", 999), lorry=shift))
    assert sorted(stop.deliver for stop in stops_at(plan, "a")) == parts


def test_in_a_rerun_a_lorry_that_is_out_counts_with_the_tours_that_it_has_left():
    rows = customer("first", 10, 1, 250), stock("D", 999)
    before, after = (town(*rows, *more, count=1, lorry={"tours_per_truck": 2}, day=LONG_DAY) for more in ([], [ORDER]))
    previous = planned(before)
    rerun = Rerun(previous, previous.tours[0].depart_min + 1)
    plan = planned(after, rerun)
    assert sorted(stop.deliver for stop in stops_at(plan, "a")) == IN_LORRIES
    assert outcome_of(plan) == pytest.approx(best_outcome(after, rerun))


def test_in_a_rerun_a_convoy_that_has_not_been_sent_brings_nothing():
    case, rerun = town(ORDER), Rerun(plan_of(town()), now_min=10)
    plan = planned(case, rerun)
    assert sorted(stop.deliver for stop in stops_at(plan, "a")) == IN_VANS
    assert outcome_of(plan) == pytest.approx(best_outcome(case, rerun))


def test_a_plan_of_the_first_release_that_cut_to_the_largest_truck_still_passes():
    case = town(replace(ORDER, deliver=380), stock("P", 400))
    remainder = tour(case, "P", ("a", 80, 0), vehicle_type="van")
    assert audit(case, plan_of(case, remainder, unserved=[unserved(case, "a", deliver=300)])).violations == ()


@pytest.mark.parametrize(("at_plant", "rules"), [(400, set()), (1600, {"visit"})])
def test_the_auditor_allows_small_loads_only_where_they_bring_more(at_plant, rules):
    case = town(ORDER, stock("P", at_plant))
    tours = [tour(case, "P", ("a", units, 0), vehicle_type="van") for units in IN_VANS]
    assert {violation.rule for violation in audit(case, plan_of(case, *tours)).violations} == rules


def oversize_day(seed):
    """A random day with a mixed fleet, on which the first customer fills more than any truck."""
    rng, case = random.Random(f"oversize {seed}"), random_day(seed, customers=2)
    fleet = tuple(
        trucks(site.id, f"for {capacity}", rng.choice([0, 1, 2, None]), capacity)
        for site in case.sites
        for capacity in rng.sample([18, 24, 30], rng.choice([1, 2]))
    )
    first = replace(case.customers[0], **{rng.choice(["deliver", "deliver", "collect"]): rng.randint(31, 70)})
    stocks = tuple(replace(row, full=rng.choice([0, 20, 45, 100])) for row in case.stocks)
    return replace(case, customers=(first, case.customers[1]), fleet=fleet, stocks=stocks)


@pytest.mark.parametrize("seed", range(30))
def test_solver_auditor_and_brute_force_agree(seed):
    case = oversize_day(seed)
    assert_matches_brute_force(case, planned(case))


def reloading_day(seed):
    """An oversize day on which most trucks can go again."""
    rng, case = random.Random(f"reloading {seed}"), oversize_day(seed)
    rules = (TruckRules(tours_per_truck=rng.choice([1, 2, 3, math.inf]), reload_min=5) for _ in case.fleet)
    fleet = (replace(row, count=row.count and 1, rules=own) for row, own in zip(case.fleet, rules, strict=True))
    return replace(case, fleet=tuple(fleet))


@pytest.mark.parametrize("seed", range(12))
def test_they_agree_where_trucks_reload(seed):
    case = reloading_day(seed)
    assert_matches_brute_force(case, planned(case))
