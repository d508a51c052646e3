"""The size of a full load, for a customer who fills more than the largest truck."""

import math

import numpy as np

from ...model import Case, Customer
from ...network import Network
from ..runtime.arrays import Ints, floats, ints
from ..runtime.tolerances import SEARCH_TIME_TOLERANCE
from .problem import UNLIMITED, SiteHours, Stocks, Trunk
from .vehicles import Vehicles


def service_min(case: Case, customer: Customer, units: int) -> float:
    usual = case.settings.service
    return usual.fixed_min + usual.per_unit_min * units if customer.service_min is None else customer.service_min


def obtainable(full: Ints, trunk: Trunk) -> Ints:
    """By site, the most that it could load if the plants supplied no other."""
    spare = np.maximum(full, 0)
    sent = spare if trunk.partial_loads else spare - spare % trunk.capacity
    return ints(full + sent @ np.isfinite(trunk.replenish_cost))


def largest_truck(case: Case) -> int:
    """What fits it is never split, even if none of that type is on the road."""
    return max((vehicle.capacity for vehicle in case.vehicle_types), default=case.settings.vehicle.capacity)


def _tours_left(vehicles: Vehicles, vehicle: int) -> float:
    """To all trucks of one of the case's types, those that are out included."""
    own, fresh = vehicles.types[vehicle], max(int(vehicles.counts[vehicle]), 0)
    out = (truck for truck in vehicles.out.values() if (truck.site, truck.vehicle_type) == (own.site, own.type))
    most = own.rules.tours_per_truck
    return (fresh and fresh * most) + sum(most - len(truck.tours) for truck in out)


class LoadSizes:
    """Of the trucks in reach, the size that brings most if nobody else is served; of equals, the largest."""

    def __init__(
        self, case: Case, network: Network, vehicles: Vehicles, stocks: Stocks, trunk: Trunk, sites: SiteHours
    ) -> None:
        self._case, self._travel = case, network.travel
        on_the_road = [k for k, vehicle in enumerate(case.vehicle_types) if vehicle.count != 0]
        self._site = ints([network.travel.site_index[case.vehicle_types[k].site] for k in on_the_road])
        self._capacity = ints([case.vehicle_types[k].capacity for k in on_the_road])
        self._tours_left = ints([min(_tours_left(vehicles, k), UNLIMITED // len(on_the_road)) for k in on_the_road])
        shifts = [vehicles.shifts[k] for k in on_the_road] if vehicles.shifts else []
        whole_day = [(0.0, case.settings.day.horizon_min, math.inf)] * len(on_the_road)
        self._hours = floats([(own.start, own.end, own.max_duration) for own in shifts] or whole_day).reshape(-1, 3)
        self._reaches = np.zeros((len(case.customers), len(case.sites)), np.bool_)
        for site, customers in enumerate(network.reach):
            self._reaches[customers, site] = True
        late_stock = np.maximum(obtainable(stocks.full, trunk), 0)
        self._waves = (
            (sites.opens, np.minimum(stocks.opening, late_stock)),
            (sites.late_start, late_stock),
        )

    def choose(self, position: int, deliver: int, collect: int) -> tuple[int, bool]:
        """The size, and whether it would stay so with more stock, trucks or time."""
        sizes = np.unique(self._capacity[self._reaches[position, self._site]]).tolist()
        if len(sizes) < 2:
            return (sizes[0], True) if sizes else (max(deliver, collect), False)
        units, size = max((self._units_carried(position, deliver, collect, size), size) for size in sizes)
        return size, (units, size) == (max(deliver, collect), sizes[-1])

    def _units_carried(self, position: int, deliver: int, collect: int, size: int) -> int:
        loads, rest = divmod(max(deliver, collect), size)
        carried = min(loads, self._tours(position, deliver, min(deliver, size), min(collect, size)))
        last = max(deliver - loads * size, 0), max(collect - loads * size, 0)
        return carried * size + (rest if rest and self._tours(position, deliver, *last) > carried else 0)

    def _tours(self, position: int, ordered: int, deliver: int, collect: int) -> int:
        """How many tours with just this part the sites have the trucks, the time and the stock for."""
        case, customer = self._case, self._case.customers[position]
        able = np.flatnonzero(self._reaches[position, self._site] & (self._capacity >= max(deliver, collect)))
        sites, place = self._site[able], len(case.sites) + position
        there = self._travel.legs(sites, place)[1]
        back = service_min(case, customer, deliver + collect) + self._travel.legs(place, sites)[1]
        closes = np.inf if customer.latest_min is None else customer.latest_min
        first, last, longest = self._hours[able].T
        tours = np.zeros(len(case.sites), np.int64)
        for depart_min, stock in self._waves:
            start = np.maximum(np.maximum(depart_min[sites], first) + there, customer.earliest_min or 0.0)
            start -= SEARCH_TIME_TOLERANCE
            in_time = (start <= closes) & (start + back <= last) & (there + back - SEARCH_TIME_TOLERANCE <= longest)
            driven = np.zeros_like(tours)
            np.add.at(driven, sites, self._tours_left[able] * in_time)
            stocked = np.where((stock >= ordered) | (not deliver), UNLIMITED, stock // max(deliver, 1))
            tours = np.maximum(tours, np.minimum(driven, stocked))
        return int(tours.sum())
