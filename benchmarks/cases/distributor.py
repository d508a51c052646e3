"""A distributor's day: a synthetic city whose sites each own a few vans and lorries, with drivers on shifts."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from random import Random

from fwdrev.model import Break, Case, Settings, TruckRules, VehicleType

from .city import city
from .shops import SHOP_RULES, with_shop_rules

TRUCK_RULES = ("reload", "shift", "break")
RULES = (*TRUCK_RULES, *SHOP_RULES)

_SETTINGS = {"day": {"horizon_min": 600}, "service": {"fixed_min": 8, "per_unit_min": 0.125}}
_TYPES = {  # capacity, cost per km, day cost, cost per hour
    "van": (140, 5, 80, 24),
    "lorry": (320, 9, 150, 33),
}
_SHIFT_MIN = 540
_SPARE_ROOM = 1.6  # all trucks together can carry this multiple of the orders
_USUAL_TOURS = 2.5  # of a truck that reloads


def distributor(size: int, seed: int, rules: Collection[str] = TRUCK_RULES, *, ample: bool = False) -> Case:
    """The same arguments give the same day. `shift` brings wages too."""
    town = city(size, seed, ample=ample)
    ordered = sum(customer.deliver for customer in town.customers) / len(town.sites)
    draw = Random(f"distributor {size} {seed}")
    fleet = tuple(truck for site in town.sites for truck in _trucks(draw, site.id, ordered, rules))
    words = ["distributor", str(size), str(seed), *(rule for rule in RULES if rule in rules), *["ample"] * ample]
    case = replace(town, name="-".join(words), settings=Settings.model_validate(_SETTINGS), fleet=fleet)
    return with_shop_rules(case, rules, seed)


def _trucks(draw: Random, site: str, ordered: float, named: Collection[str]) -> Iterator[VehicleType]:
    """Every figure is drawn whichever rules are named, so that adding a rule changes no other."""
    loads = _SPARE_ROOM * ordered / sum(capacity for capacity, *_ in _TYPES.values())
    count = math.ceil(loads / (_USUAL_TOURS if "reload" in named else 1))
    for kind, (capacity, cost_per_km, day_cost, cost_per_hour) in _TYPES.items():
        tours, reload_min = draw.choice((3, 4, math.inf)), draw.choice((15, 20, 35))
        starts_min, longest_min = draw.choice((0, 0, 30)), draw.choice((450, 510))
        rest = Break(minutes=draw.choice((30, 45)), start_min=240, end_min=draw.choice((300, 330)))
        rules = TruckRules(day_cost=day_cost, rest=rest if "break" in named else None)
        if "reload" in named:
            rules = replace(rules, tours_per_truck=tours, reload_min=reload_min)
        if "shift" in named:
            rules = replace(rules, shift_start_min=starts_min, shift_end_min=starts_min + _SHIFT_MIN)
            rules = replace(rules, max_shift_min=longest_min, cost_per_hour=cost_per_hour)
        yield VehicleType(
            site=site, type=kind, count=count, capacity=capacity, fixed_cost=5, cost_per_km=cost_per_km, rules=rules
        )
