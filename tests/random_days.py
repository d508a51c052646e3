"""Small, awkward days, the same for the same seed."""

import math
import random
from dataclasses import replace
from itertools import cycle

from tests.builders import customer, day, depot, plant, roads, stock, trucks

CAPACITY = 30
HORIZON_MIN = 200
ZONES = ("north", "south")
TRUCK_RULES = ("reload", "shift", "wages", "break")


def random_day(seed, customers=None):
    """Up to six customers unless told. Each difficulty is drawn on its own, so about half the days can be completed."""
    rng = random.Random(seed)
    zoned, windowed, instant = rng.random() < 0.25, rng.random() < 0.6, rng.random() < 0.2
    sites = [plant(f"P{k}", *_spot(rng), zones=_zones(rng, zoned)) for k in range(rng.choice([1, 1, 2]))]
    sites += [depot(f"D{k}", *_spot(rng, 6), zones=_zones(rng, zoned)) for k in range(rng.choice([0, 1, 1, 2, 2]))]
    people = []
    for k in range(customers or rng.choice([2, 4, 5, 5, 6, 6, 6])):
        people.append(_customer(rng, f"c{k}", [*sites, *people], zoned, windowed))
    trunk_capacity = rng.choice([10, 20, 40])
    return day(
        *sites,
        *people,
        *_stocks(rng, sites, people, trunk_capacity),
        *(_fleet(rng, sites) if rng.random() < 0.4 else ()),
        roads=_one_way_roads(rng, [*sites, *people]) if rng.random() < 0.4 else None,
        name=f"random-{seed}",
        day={"horizon_min": HORIZON_MIN},
        travel={
            "metric": rng.choice(["manhattan", "euclidean"]),
            "speed_kmh": 30,
            "service_radius_km": rng.choice([8, 12, 16, math.inf]),
        },
        service={"fixed_min": 0 if instant else 10, "per_unit_min": 0 if instant else rng.choice([0, 0.5])},
        vehicle={"capacity": CAPACITY, "fixed_cost": rng.choice([0, 20, 50]), "cost_per_km": rng.choice([1, 10])},
        trunk={
            "capacity": trunk_capacity,
            "fixed_cost": rng.choice([0, 10, 40]),
            "cost_per_km": rng.choice([0.5, 1.5, 6]),
            "handling_cost": rng.choice([0, 3]),
            "arrival_min": rng.choice([0, 60, 60, 100]),
            "partial_loads": rng.random() < 0.3,
        },
    )


def truck_day(seed, rules, customers=None):
    """A random day with some of TRUCK_RULES, each set tight enough that it often changes the best plan.

    An order is oversize only where all trucks are of one size: with several, the size of a load is an estimate.
    """
    assert set(rules) <= set(TRUCK_RULES), rules
    rng = random.Random(f"trucks {seed} {sorted(rules)}")
    case = random_day(rng.randrange(2**32), customers or rng.choice([3, 4, 5, 5, 5, 6]))
    sizes = rng.choice([[CAPACITY], [18], [CAPACITY, 18], [CAPACITY, 18]])
    stocks = case.stocks if rng.random() < 0.5 else restocked(case).stocks
    fleet = []
    for site in case.sites:
        for capacity in sizes:
            if not fleet or rng.random() < 0.7:
                is_plain = bool(fleet) and rng.random() < 0.2
                fleet.append(_trucks(rng, site.id, capacity, () if is_plain else rules, case))
    people = case.customers
    if len({row.capacity for row in fleet}) > 1 or len(people) > 5:
        most = max(row.capacity for row in fleet)
        people = tuple(replace(who, deliver=min(who.deliver, most), collect=min(who.collect, most)) for who in people)
    if "reload" not in rules and rng.random() < 0.7:  # small orders make long tours
        people = tuple(replace(who, deliver=-(-who.deliver // 2), collect=-(-who.collect // 2)) for who in people)
    people = _pressed_for_time(rng, people) if rng.random() < 0.8 else people
    return replace(case, name=f"trucks-{seed}", customers=people, stocks=stocks, fleet=tuple(fleet))


def restocked(case):
    """Plants with plenty, so that it is the trucks that limit the day."""
    more = 100 * len(case.customers)
    stocks = (replace(row, full=row.full + more) if row.site.startswith("P") else row for row in case.stocks)
    return replace(case, stocks=tuple(stocks))


def _pressed_for_time(rng, people):
    """Long stops and staggered windows pin a day down, so that a truck cannot slip past its break by starting late."""
    pressed = []
    for who, closes in zip(people, cycle([25, 85, 55, 115, 100, 145])):
        if rng.random() < 0.85:
            opens = 0 if closes < 50 else closes - rng.choice([10, 20, 40])
            who = replace(who, earliest_min=opens, latest_min=closes)
        pressed.append(replace(who, service_min=rng.choice([15, 25])) if rng.random() < 0.5 else who)
    return tuple(pressed)


def _trucks(rng, site, capacity, rules, case):
    """Where trucks are few or dear, tours are long and days are full."""
    cost_per_km, figures = rng.choice([1, 6, 10]), {}
    enough = math.ceil(len(case.customers) / 6)
    count = rng.choice(
        [enough, enough, 2 * enough, None] if "reload" in rules else [enough, 2 * enough, 3 * enough, None]
    )
    if not rules:
        count = rng.choice([0, 1, 1, count])
    if "reload" in rules:
        figures["tours_per_truck"] = rng.choice([2, 2, 3, math.inf])
        figures["reload_min"] = rng.choice([0, 10, 25, 40])
        figures["day_cost"] = rng.choice([40, 150] if count is None else [0, 40, 150])
    if "shift" in rules:
        limits = {
            "shift_start_min": rng.choice([10, 25, 60]),
            "shift_end_min": rng.choice([130, 160, 180]),
            "max_shift_min": rng.choice([90, 120, 150] if "reload" in rules else [60, 80, 110]),
        }
        figures |= {name: limits[name] for name in rng.sample(list(limits), rng.choice([1, 2, 2, 3]))}
    if "wages" in rules:
        figures["cost_per_hour"] = rng.choice([15, 60, 240])
        figures.setdefault("day_cost", rng.choice([0, 40]))
    if "break" in rules:
        opens = rng.choice([30, 45, 60, 70])
        figures["rest"] = rng.choice([20, 45, 60, 75]), opens, opens + rng.choice([0, 5, 10, 20])
    return trucks(site, f"for {capacity}", count, capacity, rng.choice([0, 20, 50]), cost_per_km, **figures)


def _spot(rng, east=0):
    return east + rng.randint(0, 8), rng.randint(0, 8)


def _zones(rng, zoned):
    return (rng.choice(ZONES),) if zoned and rng.random() < 0.6 else ()


def _customer(rng, id, neighbours, zoned, windowed):
    host = rng.choice(neighbours)
    x, y = (host.x, host.y) if rng.random() < 0.2 else _spot(rng, rng.choice([0, 6]))
    deliver, collect = rng.randint(1, 16), rng.choice([0, rng.randint(1, 16), rng.randint(1, 16)])
    quirk = rng.random()
    if quirk < 0.1:
        deliver, collect = 0, rng.randint(1, 20)
    elif quirk < 0.13:
        deliver += CAPACITY
    elif quirk < 0.15:
        collect += CAPACITY
    opens = rng.randrange(0, 150, 10)
    closes = opens + rng.choice([0, 20, 40, 80])
    window = rng.choice([(None, None), (opens, None), (None, closes + 20), (opens, closes), (opens, closes)])
    return customer(
        id,
        x,
        y,
        deliver,
        collect,
        window=window if windowed else (None, None),
        zone=rng.choice(["", *ZONES]) if zoned else "",
        service_min=rng.choice([0, 25]) if rng.random() < 0.15 else None,
    )


def _stocks(rng, sites, people, trunk_capacity):
    ordered, returned = sum(who.deliver for who in people), sum(who.collect for who in people)
    for site in sites:
        if site.kind == "plant":
            full = round(ordered * rng.choice([0.6, 1, 1.5, 4])) + rng.choice([0, trunk_capacity])
            empties, required = rng.choice([0, 5]), round(returned * rng.choice([0, 0, 0.3, 0.6, 1]))
        else:
            full = round(ordered * rng.choice([0, 0.2, 0.5]))
            empties, required = rng.randint(0, trunk_capacity + 10), rng.choice([0, 0, 0, 8, 15])
        produced = rng.choice([0, 0, full // 2])
        yield stock(site.id, full - produced, empties, required, produced=produced)


def _fleet(rng, sites):
    for site in sites:
        if site is sites[0] or rng.random() < 0.8:
            yield trucks(site.id, "large", rng.choice([1, 2, 3, None]), CAPACITY, rng.choice([30, 60]), 10)
        if rng.random() < 0.7:
            yield trucks(site.id, "small", rng.choice([0, 1, 2, None]), 18, rng.choice([0, 20]), rng.choice([6, 12]))


def _one_way_roads(rng, places):
    """Most pairs get a distance of their own in each direction, and some a time of their own or no road at all."""
    legs = {}
    for a, b in ((a, b) for a in places for b in places if a is not b and rng.random() < 0.8):
        km = math.inf if rng.random() < 0.04 else rng.choice([0, 1, 1.5, 2, 3, 5, 7, 10, 14, 25])
        legs[a.id, b.id] = (km, rng.choice([1, 10, 45])) if rng.random() < 0.2 else km
    return roads(legs)
