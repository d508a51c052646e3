"""Small days in traffic that is slow or fast enough to change the best plan."""

import random
from dataclasses import replace

import numpy as np

from fwdrev.model import Period
from tests.driver_days import DRIVER_RULES, driver_day
from tests.random_days import HORIZON_MIN, TRUCK_RULES, random_day, truck_day
from tests.shop_days import shop_day

ROAD_CLASSES = ("", "ring", "lane")
KINDS = {
    "plain": lambda seed, size: random_day(seed, size),
    "wages": lambda seed, size: truck_day(seed, ["wages", "shift"], size),
    "reloads": lambda seed, size: truck_day(seed, ["reload", "wages"], size),
    "breaks": lambda seed, size: truck_day(seed, ["break", "wages"], size),
    "trucks": lambda seed, size: truck_day(seed, TRUCK_RULES, size),
    "hours": lambda seed, size: shop_day(seed, ["hours"], TRUCK_RULES if seed % 3 else ["wages"], size),
    "rest": lambda seed, size: driver_day(seed, ["rest", "pay"], size),
    "drivers": lambda seed, size: driver_day(seed, DRIVER_RULES, size),
}


def jammed(case, *periods):
    return replace(case, traffic=tuple(Period(*own) for own in periods))


def traffic_day(seed, kind, customers=None):
    return in_traffic(seed, KINDS[kind](seed, customers or random.Random(seed).choice([3, 4, 4, 5])))


def in_traffic(seed, case):
    """With no order to split: the size of its loads is an estimate, which the oracle does not share."""
    rng, classes = random.Random(f"traffic {seed} {case.name}"), [""]
    if case.roads is not None:
        numbers = np.array([rng.randrange(len(ROAD_CLASSES)) for _ in case.roads.km], np.int32)
        case = replace(case, roads=replace(case.roads, classes=ROAD_CLASSES, road_class=numbers))
        classes = rng.sample(ROAD_CLASSES, rng.choice([1, 2, 2, 3]))
    most = max(truck.capacity for truck in case.vehicle_types)
    people = (replace(who, deliver=min(who.deliver, most), collect=min(who.collect, most)) for who in case.customers)
    traffic = sorted(period for name in classes for period in _periods(rng, name))
    return replace(case, customers=tuple(people), traffic=tuple(traffic))


def _periods(rng, road_class):
    start_min = rng.choice([-20, 0, 10, 30, 55])
    for _ in range(rng.choice([1, 2, 3])):
        end_min = start_min + rng.choice([25, 40, 60, 90])
        if start_min < HORIZON_MIN:
            yield Period(start_min, end_min, rng.choice([0.05, 0.3, 0.5, 0.5, 0.6, 0.85, 1.4, 2]), road_class)
        start_min = end_min + rng.choice([0, 15, 40])
