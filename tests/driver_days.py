"""Small days with named drivers, least pay, overtime, rest by time worked, and limits of km and stops."""

import random
from dataclasses import replace

from fwdrev.model import Break
from tests.builders import driver, edited
from tests.random_days import TRUCK_RULES, truck_day

DRIVER_RULES = ("drivers", "pay", "rest", "km", "stops")


def driver_day(seed, rules, customers=None):
    """On top of a random choice of the earlier rules. Each is set tight enough that it often changes the best plan."""
    assert set(rules) <= set(DRIVER_RULES), rules
    rng = random.Random(f"drivers {seed} {sorted(rules)}")
    earlier = [rule for rule in TRUCK_RULES if rng.random() < 0.6] or ["reload"]
    case = truck_day(rng.randrange(2**32), earlier, customers or rng.choice([3, 4, 5, 5]))
    most = max(row.capacity for row in case.fleet)
    people = (replace(who, deliver=min(who.deliver, most), collect=min(who.collect, most)) for who in case.customers)
    people = tuple(_with_a_lunch_hour(rng, who) if rng.random() < 0.15 else who for who in people)
    fleet = tuple(replace(row, rules=_tightened(rng, row.rules, rules)) for row in case.fleet)
    if "km" in rules and rng.random() < 0.3:
        fleet = tuple(replace(row, cost_per_km=0) for row in fleet)
    case = replace(case, name=f"drivers-{seed}", customers=people, fleet=fleet)
    return _with_drivers(rng, case) if "drivers" in rules else case


def _with_a_lunch_hour(rng, who):
    closes = rng.choice([20, 50, 80])
    return replace(
        who, earliest_min=None, latest_min=None, open_spans=((0, closes), (closes + rng.choice([20, 60]), 200))
    )


def _tightened(rng, old, rules):
    figures = {}
    if "pay" in rules:
        figures["cost_per_hour"] = rng.choice([0, 30, 120, 240])
        figures["min_paid_min"] = rng.choice([0, 50, 90, 150])
        figures["overtime_after_min"] = rng.choice([None, 0, 40, 70, 100])
        figures["overtime_cost_per_hour"] = rng.choice([30, 300])
    if "rest" in rules:
        rest = old.rest if old.rest and rng.random() < 0.6 else Break(minutes=rng.choice([10, 20, 45]))
        figures["rest"] = replace(
            rest, after_min=rng.choice([30, 45, 60, 80]), end_min=rest.end_min + rng.choice([0, 40])
        )
    if "km" in rules:
        figures["max_km"] = rng.choice([12, 20, 26, 34, None])
    if "stops" in rules:
        figures["max_stops"] = rng.choice([1, 2, 2, 3, None])
    return replace(old, **figures)


def _with_drivers(rng, case):
    drivers = []
    for row in (row for row in case.fleet if not drivers or rng.random() < 0.7):
        for _ in range(rng.choice([1, 2, 2, 3])):
            shift = rng.choice([None, None, None, 30, 70]), rng.choice([None, None, None, 90, 140])
            drivers.append(driver(f"d{len(drivers)}", row.site, row.type, shift, off=rng.random() < 0.15))
    names = [own.id for own in drivers]
    people = tuple(replace(who, driver=rng.choice(["", *names, *names[:2]])) for who in case.customers)
    settings = edited(case.settings, drivers=edited(case.settings.drivers, stranger_cost=rng.choice([0, 7, 30, 200])))
    return replace(case, customers=people, drivers=tuple(drivers), settings=settings)
