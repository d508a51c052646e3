"""A remedy works when it is followed, and with a smaller figure it does not."""

import math
import random
from dataclasses import replace

import pytest

from fwdrev.dispatch.wording import Words, catalogue
from fwdrev.model import Rerun
from fwdrev.model.causes import MESSAGES, word
from fwdrev.network import Network
from fwdrev.network.travel import Travel
from fwdrev.solver.output.explain import explain_shortfalls, explain_unserved, more_tours
from fwdrev.solver.problem.day import build_day
from fwdrev.solver.problem.routes import Draft, drive
from fwdrev.solver.problem.solution import Incumbent, complete
from tests.builders import customer, day, depot, edited, plant, roads, stock, trucks
from tests.days.remedies import FOLLOW, NO_PROMISE, assert_names, assert_remedies_work
from tests.days.solving import planned
from tests.days.test_oversize import oversize_day, reloading_day
from tests.days.test_reruns import at_change_cost, random_rerun
from tests.days.test_truck_days import RULE_SETS, a_rerun
from tests.network.test_regions import random_towns, towns_that_split
from tests.random_days import random_day, truck_day
from tests.solver.problems import NEVER


def tight_day(seed):
    """A random day with more in the way: short hours, a short radius, few trucks, and oversize orders."""
    rng, case = random.Random(f"tight {seed}"), random_day(seed, customers=4)
    customers = tuple(
        replace(
            who,
            deliver=who.deliver + rng.choice([0, 0, 0, 0, 0, 30]) * (who.deliver < 30),
            **rng.choice([{}, {}, {}, {"earliest_min": None, "latest_min": rng.choice([0, 5, 15])}]),
        )
        for who in case.customers
    )
    settings = edited(
        case.settings,
        day=edited(case.settings.day, horizon_min=rng.choice([45, 110, 200, 200])),
        travel=edited(case.settings.travel, service_radius_km=rng.choice([4, 8, 16, math.inf])),
    )
    fleet = case.fleet and tuple(replace(row, count=rng.choice([0, 1, 1, row.count])) for row in case.fleet)
    return replace(case, customers=customers, settings=settings, fleet=fleet)


def tight_truck_day(seed, rules):
    """A day with trucks that are few, and whose shifts and breaks often rule out even a tour to one customer."""
    rng, case = random.Random(f"tight trucks {seed}"), truck_day(seed, rules, customers=4)

    def tightened(row):
        own = row.rules
        if "shift" in rules:
            limits = {"shift_start_min": [30, 70], "shift_end_min": [75, 110], "max_shift_min": [25, 45, 60]}
            own = replace(own, **{name: rng.choice(limits[name]) for name in limits if rng.random() < 0.4})
        if own.rest:
            opens = rng.choice([10, 20, 40, 70])
            own = replace(own, rest=replace(own.rest, start_min=opens, end_min=opens + rng.choice([0, 5, 15])))
        own = replace(own, tours_per_truck=min(own.tours_per_truck, rng.choice([1, 2, 2])))
        return replace(row, count=rng.choice([1, 1, row.count]), rules=own)

    settings = edited(case.settings, day=edited(case.settings.day, horizon_min=rng.choice([110, 200, 200, 400])))
    return replace(case, settings=settings, fleet=tuple(map(tightened, case.fleet)))


def test_every_cause_can_be_followed_or_promises_nothing():
    assert sorted([*FOLLOW, *NO_PROMISE]) == sorted(MESSAGES)


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("make", [random_day, tight_day, oversize_day])
def test_on_a_random_day(make, seed):
    case = make(seed)
    assert_remedies_work(case, planned(case))


@pytest.mark.parametrize("seed", range(8))
def test_in_a_rerun(seed):
    case, rerun = random_rerun(seed)
    case = at_change_cost(case, 0)  # with a price for changes, the search may end before its proof
    assert_remedies_work(case, planned(case, rerun), rerun)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rules", RULE_SETS, ids="+".join)
@pytest.mark.parametrize("make", [truck_day, tight_truck_day])
def test_on_a_day_with_trucks(make, rules, seed):
    case = make(seed, rules)
    assert_remedies_work(case, planned(case))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("rules", RULE_SETS, ids="+".join)
def test_in_a_rerun_with_trucks_out(rules, seed):
    case, rerun = a_rerun(seed, rules)
    assert_remedies_work(case, planned(case, rerun), rerun)


@pytest.mark.parametrize("seed", range(4))
def test_with_an_oversize_order_and_reloads(seed):
    case = reloading_day(seed)
    assert_remedies_work(case, planned(case))


@pytest.mark.parametrize("seed", towns_that_split(6))
def test_on_a_day_of_several_regions(seed):
    case = random_towns(seed)
    assert_remedies_work(case, planned(case))


TOWN = plant(), depot()
PARTIAL = {"partial_loads": True}
NO_WAY_BACK = roads({("P", "a"): 4, ("a", "P"): math.inf})
LOADS = [customer(id, 1, 0, units, service_min=30) for id, units in zip("abcd", (160, 200, 250, 260), strict=True)]
FAR = customer("a", 10, service_min=20)  # half an hour away
SLOW_ROAD = roads({("P", "a"): (1, 200), ("a", "P"): 1})

DAYS = {
    "the plant lacks only the difference": (
        day(*TOWN, customer("a", 21, 0, 80), stock("P", 73), trunk=PARTIAL),
        {"stock_short": {"site": "P", "missing": 7, "ordered": 80, "stock": 73}},
    ),
    "one plant makes up for two depots": (
        day(*TOWN, depot("E", -20), customer("a", 21), customer("b", -21), stock("P", 4), trunk=PARTIAL),
        {"stock_short": {"site": "P", "missing": 16}},
    ),
    "partial loads would come too late": (
        day(*TOWN, customer("a", 21, 0, 35, window=(0, 45)), stock("P", 700)),
        {"stock_arrives_late": {"site": "D", "missing": 35}},
    ),
    "the window must last until the convoy is in": (
        day(*TOWN, customer("a", 25, window=(0, 10))),
        {"window_closed": {"site": "D", "arrive": "07:45", "minutes": 95}},
    ),
    "the only way back is through another customer": (
        day(customer("a", 4, window=(0, 5)), customer("b", 0, 3), roads=NO_WAY_BACK),
        {"window_closed": {"minutes": 7}, "detour_only": {"site": "P"}},
    ),
    "a detour would do with less": (
        day(customer("a", window=(0, 10)), customer("b", 2), roads=SLOW_ROAD),
        {"window_too_short": {"site": "P"}},
    ),
    "everything at once": (
        day(customer("a", 14, window=(0, 30)), stock("P", 3), trucks(count=0), day={"horizon_min": 100}),
        {
            "too_far": {"km": 14},
            "no_trucks": {"site": "P"},
            "window_closed": {"minutes": 12},
            "back_too_late": {"minutes": 4},
            "stock_short": {"missing": 7},
        },
    ),
    "one more truck would go to another": (
        day(customer("a", 1, 0, 160), customer("b", 1, 0, 200), customer("c", 1, 0, 250), trucks(count=1)),
        {"fleet_short": {"sites": "P"}, "trucks_tried": {"added": "2 × P"}},
    ),
    "what the window asks for would go to another": (
        day(customer("a", 5, window=(0, 5)), customer("b", 1, 0, 40), stock("P", 30)),
        {"window_closed": {"minutes": 10}, "stock_short": {"missing": 20}},
    ),
    "out of reach, beside two regions that lack nothing": (
        day(plant(), plant("Q", 100), customer("p"), customer("q", 101), customer("a", 15)),
        {"too_far": {"site": "P", "km": 15}},
    ),
    "a larger truck that has no road sets no size": (
        day(
            *TOWN,
            customer("a", 10, 0, 450),
            trucks("P"),
            trucks("D", count=1, capacity=100),
            stock("D", 450),
            roads=roads({("P", "a"): 10, ("a", "P"): math.inf}),
        ),
        {"fleet_short": {"sites": "D"}, "trucks_at_most": {"added": "4 × D"}},
    ),
    "a second tour would do": (
        day(*LOADS[:2], trucks(count=1)),
        {"fleet_busy": {"trucks": 1}, "or_second_tour": {"site": "P", "type": "van", "tours": 2}},
    ),
    "one further tour takes two small orders": (
        day(customer("a"), customer("b"), customer("c", 1, 0, 300), trucks(count=1)),
        {"fleet_short": {}, "trucks_tried": {"added": "1 × P"}, "or_second_tour": {}},
    ),
    "two more tours would do": (
        day(*LOADS[:3], trucks(count=1)),
        {"fleet_short": {}, "trucks_tried": {"added": "2 × P"}, "or_more_tours": {"fleet": "P (van)"}},
    ),
    "a third tour would do": (
        day(*LOADS[:3], trucks(count=1, tours_per_truck=2)),
        {"type_busy": {"fleet": "P (van)", "trucks": 1}, "or_one_more_tour": {"tours": 3}},
    ),
    "the shift has no time for another tour": (
        day(*LOADS, trucks(count=1, tours_per_truck=2, max_shift_min=140)),
        {"type_short": {"fleet": "P (van)"}, "trucks_tried": {"added": "1 × P (van)"}},
    ),
    "the largest type is not at work in time": (
        day(
            *(replace(who, latest_min=10) for who in LOADS[:2]),
            trucks(count=1),
            trucks("P", "lorry", capacity=900, shift_start_min=120),
        ),
        {"type_busy": {"fleet": "P (van)"}},
    ),
    "the shift starts too late": (
        day(replace(FAR, latest_min=75), trucks(shift_start_min=60)),
        {"shift_starts_late_by": {"fleet": "P (van)", "start": "07:00", "minutes": 15}},
    ),
    "the shift ends too early": (
        day(replace(FAR, earliest_min=100), trucks(shift_end_min=120)),
        {"shift_ends_early_by": {"end": "08:00", "back": "08:30", "minutes": 30}},
    ),
    "the shift ends with the day": (
        day(replace(FAR, earliest_min=320), trucks(shift_end_min=360)),
        {"back_too_late": {"minutes": 10}, "shift_ends_early_by": {"minutes": 10}},
    ),
    "the longest shift is too short, with no fleet table": (
        day(FAR, vehicle={"max_shift_min": 60}),
        {"shift_too_short_by": {"fleet": "P", "longest": 60, "minutes": 20}},
    ),
    "a detour would do with a shorter shift": (
        day(customer("a"), customer("b", 2), trucks(max_shift_min=30), roads=SLOW_ROAD),
        {"shift_too_short": {"longest": 30}},
    ),
    "the break falls on the road": (
        day(replace(FAR, latest_min=35), trucks(rest=(30, 10, 20))),
        {"break_does_not_fit": {"fleet": "P (van)", "length": 30, "start": "06:10", "end": "06:20"}},
    ),
    "the break makes the shift too long": (
        day(replace(FAR, latest_min=35), trucks(max_shift_min=100, rest=(30, 50, 60))),
        {"break_does_not_fit": {}},
    ),
    "the zone is not all": (
        day(plant(zones=("north",)), customer("a", 13, zone="south")),
        {"no_zone": {"site": "P"}, "too_far": {"km": 13}},
    ),
}


@pytest.mark.parametrize(("case", "expected"), DAYS.values(), ids=DAYS)
def test_a_remedy_names_every_obstacle_with_the_least_figure(case, expected):
    assert_names(case, expected)


def test_a_second_tour_is_offered_in_each_language():
    (entry,) = planned(DAYS["a second tour would do"][0]).unserved
    assert entry.message.endswith("Or set tours_per_truck to 2: a second tour for the van at P would serve it.")
    assert "ponga tours_per_truck en 2" in Words(day(report={"language": "es"}).settings).explain(entry)


def test_a_truck_that_is_out_is_offered_a_second_tour():
    before = day(LOADS[1], trucks(count=1))
    previous = planned(before)
    case, rerun = day(*LOADS[:2], trucks(count=1)), Rerun(previous, previous.tours[0].depart_min + 1)
    plan = planned(case, rerun)
    assert [entry.figures["also"] for entry in plan.unserved] == ["or_second_tour"]
    assert_remedies_work(case, plan, rerun)


def test_every_obstacle_is_worded_in_each_language():
    (entry,) = planned(DAYS["what the window asks for would go to another"][0]).unserved[:1]
    spanish = Words(day(report={"language": "es"}).settings).explain(entry)
    assert "Extend the window by 10 min. Too little stock" in entry.message
    assert "Amplíe el horario 10 min. Faltan existencias" in spanish


@pytest.mark.parametrize(
    ("cause", "figures"),
    {
        "no_location": "",
        "no_road": "",
        "no_zone": "zone",
        "too_far": "km site limit_km",
        "no_trucks": "site",
        "truck_too_small": "units site capacity",
        "too_many_loads": "loads limit",
        "fleet_busy": "trucks sites missing",
        "window_closed": "latest site arrive minutes",
        "back_too_late": "site back end minutes",
        "stock_short": "ordered stock missing site",
        "stock_needs_partial_loads": "site missing spare trunk_capacity",
        "stock_arrives_late": "site arrival missing",
        "stock_convoy_left": "site missing",
        "time_limit": "",
        "empties_short": "site required missing",
        "empties_need_partial_loads": "site missing spare trunk_capacity",
    }.items(),
)
def test_a_cause_of_the_first_release_needs_no_figure_that_its_plans_lack(cause, figures):
    published = dict.fromkeys(figures.split(), 1)
    assert word(cause, published) != word(cause, published, catalogue("es")["causes"])


def test_a_shortfall_that_is_not_proven_gets_no_figure_to_lower_by():
    case = day(stock("P", required=5))
    whole, plan = build_day(case, Network(case), None), edited(planned(case), stopped_by="time_limit")
    (short,) = explain_shortfalls(whole, Incumbent(whole.problem).best, plan)
    assert short.cause == "empties_short_so_far"


def test_roads_are_looked_up_by_the_site_and_not_for_each_unserved_customer(monkeypatch):
    people = [customer(f"c{k}", k % 10, k % 3, window=(0, k % 60)) for k in range(2000)]
    case = day(plant(), depot(x=5), stock("P", 0), *people)
    whole, lookups, legs = build_day(case, Network(case), None), [], Travel.legs
    monkeypatch.setattr(Travel, "legs", lambda *given: lookups.append(1) or legs(*given))
    assert len(explain_unserved(whole, Incumbent(whole.problem).best, NEVER)) == 2000
    assert len(lookups) < 20


def test_the_search_for_further_tours_is_bounded(monkeypatch):
    case = day(*(customer(f"c{k}", 1, 0, 200, service_min=1) for k in range(2000)), trucks(count=200, reload_min=1))
    whole, timed, time_day = build_day(case, Network(case), None), [], more_tours.time_day
    solution = complete(whole.problem, drive(whole.problem, [Draft(0, [visit]) for visit in range(200)]))
    monkeypatch.setattr(more_tours, "_MAX_STEPS", 5000)
    monkeypatch.setattr(more_tours, "time_day", lambda *given: timed.append(1) or time_day(*given))
    assert {entry.message for entry in explain_unserved(whole, solution, NEVER)} == {
        "Too few trucks. Add more of the largest type at P."
        " A trial served all who wait for a truck with these added: 1800 × P."
    }
    assert 0 < len(timed) < 100


@pytest.mark.parametrize("rules", [{}, {"tours_per_truck": 2}], ids=["one tour", "two"])
def test_the_trucks_to_add_are_counted_by_a_trial_that_shares_them(rules):
    case = day(*(customer(f"c{k}", 1 + k / 9, 0, 140, service_min=5) for k in range(12)), trucks(count=1, **rules))
    plan = planned(case)
    assert {entry.figures["trucks_tried.added"] for entry in plan.unserved} == {"2 × P (van)" if rules else "5 × P"}
    assert_remedies_work(case, edited(plan, unserved=plan.unserved[:1]))


@pytest.mark.parametrize(
    ("where", "settings", "words"),
    [
        (
            {},
            {"service": {"per_unit_min": 2}},
            "lasts 215 min of their 360, with 100 units at per_unit_min = 2",
        ),
        (
            {},
            {"service": {"fixed_min": 150}},
            "lasts 200 min of their 360. If that is wrong, correct fixed_min",
        ),
        ({"service_min": 190}, {}, "this stop lasts 190 min of their 360. If that is wrong, correct service_min"),
        ({}, {"travel": {"speed_kmh": 0.6}}, "The way there and back takes 200 min of a truck's 360"),
    ],
)
def test_what_uses_up_the_time_of_a_truck_with_room_is_named(where, settings, words):
    case = day(customer("a", 1, 0, 100, **where), customer("b", -1, 0, 100, **where), trucks(count=1), **settings)
    (entry,) = (plan := planned(case)).unserved
    assert words in entry.message
    assert Words(day(report={"language": "es"}).settings).explain(entry) != entry.message
    assert_remedies_work(case, plan)


def test_a_long_stop_is_not_blamed_where_the_truck_is_full_too():
    case = day(*(customer(name, 1, 0, 200, service_min=190) for name in "ab"), trucks(count=1))
    assert [entry.cause for entry in planned(case).unserved] == ["fleet_busy"]
