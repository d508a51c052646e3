"""The size of a full load, for a customer who fills more than any truck that may call."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...model import Case, Customer
from ...network import Network
from ...network.traffic import speeds_of
from ..runtime.arrays import UNLIMITED, Bools, Ints, floats, ints
from ..runtime.tolerances import SEARCH_TIME_TOLERANCE, SEARCH_WEIGHT_TOLERANCE
from .goods import Goods, Size, envelope, products_of
from .problem import SiteHours
from .splitting import Run, split
from .timed_legs import TimedLegs
from .vehicles import Vehicles


def service_min(case: Case, customer: Customer, units: int) -> float:
    usual = case.settings.service
    return usual.fixed_min + usual.per_unit_min * units if customer.service_min is None else customer.service_min


def largest_truck(case: Case) -> int:
    return max((vehicle.capacity for vehicle in case.vehicle_types), default=case.settings.vehicle.capacity)


class Cut(NamedTuple):
    """An order in loads of one size."""

    size: Size
    runs: list[Run]

    @property
    def takes_all(self) -> bool:
        return all(run.size == self.size for run in self.runs)

    @property
    def loads(self) -> int:
        return sum(run.times for run in self.runs)

    @property
    def rank(self) -> tuple[bool, int, Size]:
        """The highest takes every item, in the fewest parts."""
        return self.takes_all, -self.loads, self.size


def cuts_of(case: Case, customer: Customer, due: Goods, sizes: Iterable[Size]) -> list[Cut]:
    """One for each size, the highest in rank first."""
    distinct = {size if size.max_kg < due.kg else Size(size.capacity) for size in sizes}
    products, largest_first = products_of(case, customer), sorted(distinct, reverse=True)
    cuts = [Cut(size, split(due, products, [size, *largest_first])) for size in largest_first]
    return sorted(cuts, key=lambda cut: cut.rank, reverse=True)


def _tours_left(vehicles: Vehicles, vehicle: int) -> float:
    """To all trucks of one of the case's types, those that are out included."""
    own, fresh = vehicles.types[vehicle], max(int(vehicles.counts[vehicle]), 0)
    if own.count == 0:  # it has drivers
        fresh = min(fresh, sum(len(crew) for k, crew in vehicles.crews.items() if vehicles.garages[k] == vehicle))
    out = (truck for truck in vehicles.out.values() if (truck.site, truck.vehicle_type) == (own.site, own.type))
    most = own.rules.tours_per_truck
    return (fresh and fresh * most) + sum(most - len(truck.tours) for truck in out)


class LoadSizes:
    """Of the trucks in reach, the size that brings most if nobody else is served; of equals, the highest in rank."""

    def __init__(self, case: Case, network: Network, vehicles: Vehicles, stock_by_wave: Ints, sites: SiteHours) -> None:
        self._case, self._legs = case, partial(TimedLegs.between, network.travel, speeds_of(case))
        on_the_road = [k for k, vehicle in enumerate(case.vehicle_types) if vehicle.count != 0]
        self._types = [case.vehicle_types[k] for k in on_the_road]
        self._site = ints([network.travel.site_index[vehicle.site] for vehicle in self._types])
        self._sizes = [Size.of(vehicle) for vehicle in self._types]
        self._capacity, self._max_kg = floats(self._sizes).reshape(-1, 2).T
        self._tours_left = ints([min(_tours_left(vehicles, k), UNLIMITED // len(on_the_road)) for k in on_the_road])
        shifts = [vehicles.shifts[k] for k in on_the_road] if vehicles.shifts else []
        whole_day = [(0.0, closes, math.inf) for closes in sites.closes[self._site]]
        self._hours = floats([(own.start, own.end, own.max_duration) for own in shifts] or whole_day).reshape(-1, 3)
        self._reaches = np.zeros((len(case.customers), len(case.sites)), np.bool_)
        for site, customers in enumerate(network.reach):
            self._reaches[customers, site] = True
        self._waves = tuple(zip((sites.opens, sites.late_start), np.maximum(stock_by_wave, 0), strict=True))
        self._admitted: dict[tuple[str, ...], tuple[Sequence[Size], Bools]] = {}

    def is_oversize(self, customer: Customer, due: Goods) -> bool:
        """What fits a type that may call is never split, even if none of that type is in reach or on the road."""
        return not any(size.takes(due) for size in self._admitted_by(customer)[0])

    def choose(self, position: int, due: Goods) -> tuple[list[Run], bool]:
        """The parts, and whether they would stay so with more stock, trucks or time."""
        customer = self._case.customers[position]
        may_call = np.flatnonzero(self._reaches[position, self._site] & self._admitted_by(customer)[1])
        if not (cuts := cuts_of(self._case, customer, due, {self._sizes[k] for k in may_call.tolist()})):
            return [Run(due, 1, None)], False
        if len(cuts) == 1:
            return cuts[0].runs, cuts[0].takes_all
        sites, place = self._site[may_call], len(self._case.sites) + position
        legs = self._legs(sites, place), self._legs(place, sites)
        tours, carried = partial(self._tours, customer, may_call, legs, due.deliver), []
        for cut in cuts:
            carried.append(_units_carried(cut, tours))
            if carried[-1] == math.inf:
                break
        return cuts[carried.index(max(carried))].runs, carried[0] == math.inf

    def _admitted_by(self, customer: Customer) -> tuple[Sequence[Size], Bools]:
        """The sizes of the whole fleet, and which of the types on the road."""
        if customer.vehicle_types not in self._admitted:
            case = self._case
            sizes = {Size.of(vehicle) for vehicle in case.vehicle_types if customer.admits(vehicle.type)}
            self._admitted[customer.vehicle_types] = (
                sorted(sizes, reverse=True) if case.vehicle_types else [Size(largest_truck(case))],
                np.array([customer.admits(vehicle.type) for vehicle in self._types], np.bool_),
            )
        return self._admitted[customer.vehicle_types]

    def _tours(self, customer: Customer, types: Ints, legs: Sequence[TimedLegs], ordered: int, part: Goods) -> int:
        """How many tours with just this part the sites have the trucks, the time and the stock for."""
        case, sites, (there, home) = self._case, self._site[types], legs
        service = service_min(case, customer, part.deliver + part.collect)
        first, last, longest = self._hours[types].T
        is_able = (self._capacity[types] >= part.room) & (self._max_kg[types] + SEARCH_WEIGHT_TOLERANCE >= part.kg)
        is_able &= there.minutes + service + home.minutes - SEARCH_TIME_TOLERANCE <= longest
        opens, closes = floats(open_spans(customer)).reshape(-1, 2, 1).transpose(1, 0, 2)
        tours = np.zeros(len(case.sites), np.int64)
        for depart_min, stock in self._waves:
            start = np.maximum(there.arrival(np.maximum(depart_min[sites], first)), opens) - SEARCH_TIME_TOLERANCE
            in_time = ((start <= closes) & (home.arrival(start + service) <= last)).any(axis=0)
            driven = np.zeros_like(tours)
            np.add.at(driven, sites, self._tours_left[types] * (is_able & in_time))
            stocked = np.where((stock >= ordered) | (not part.deliver), UNLIMITED, stock // max(part.deliver, 1))
            tours = np.maximum(tours, np.minimum(driven, stocked))
        return int(tours.sum())


def _units_carried(cut: Cut, tours: Callable[[Goods], int]) -> float:
    """Infinite for the whole order."""
    if not (full := [run for run in cut.runs if run.size == cut.size]):
        return 0
    rest = full.pop().goods if full[-1].times == 1 and full[-1].goods.room < cut.size.capacity else None
    most = tours(envelope(run.goods for run in full)) if full else 0
    loads = units = 0
    for run in full:
        more = min(run.times, most - loads)
        loads, units = loads + more, units + more * run.goods.room
    if rest and tours(rest) > loads:
        loads, units = loads + 1, units + rest.room
    return math.inf if loads == cut.loads else units


def open_spans(customer: Customer) -> list[tuple[float, float]]:
    """When service may start, by its hours and its window. A span may be empty."""
    earliest, latest = customer.earliest_min or 0.0, math.inf if customer.latest_min is None else customer.latest_min
    spans = [(earliest, latest)] if customer.open_spans is None else customer.open_spans
    return [(max(opens, earliest), min(closes, latest)) for opens, closes in spans]
