"""A case as a routing library takes it: in whole numbers, and without stocks."""

import math
import os
import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fwdrev.model import Case, Customer, VehicleType
from fwdrev.network import Network

CORES = min(2, len(os.sched_getaffinity(0))) if hasattr(os, "sched_getaffinity") else 2  # as many as fwdrev uses
TICKS_PER_MIN = 1000
_DEAREST_LEG_TICKS = 1e6  # VROOM adds its costs up in 32 bits
_FEWEST_LEG_TICKS = 1e4
_MOST_MONEY_SCALE = 6000  # makes a whole number of any wage that is given in cents
_SNAPSHOT_SPACING = 1.3

Integers = NDArray[np.int64]


class Budget(NamedTuple):
    seconds: float
    steps: int | None = None  # PyVRP's or Kayros's iterations, or OR-Tools' solutions; VROOM ends by itself


class Visit(NamedTuple):
    customer: int  # position in `case.customers`
    deliver: int
    collect: int
    service_min: float
    spans: tuple[tuple[float, float], ...]  # service starts within one; on a route, only the chosen one is left

    @property
    def opens_min(self) -> float:
        return self.spans[0][0]

    @property
    def closes_min(self) -> float:
        return self.spans[-1][1]


class Route(NamedTuple):
    """One truck's day."""

    truck: VehicleType
    visits: tuple[Visit, ...]
    reloads: tuple[int, ...] = ()  # it goes back to its site before the visits at these positions
    depart_min: float | None = None  # if the peer chooses it: in traffic, the latest is not always the best


class Snapshot(NamedTuple):
    elapsed_s: float
    routes: tuple[Route, ...]


@dataclass(frozen=True)
class Squad:
    """Identical trucks that may leave at the same time."""

    truck: VehicleType
    site: int
    count: int
    capacity: int
    ready: int
    due: int
    reaches: NDArray[np.bool_]  # by visit
    waits: bool = False  # for the replenishment


class Instance:
    """Places are the sites, then the visits. Times are rounded against the truck, so that every tour found is valid.

    With `wait_for_stock`, a depot that could run short sends early only the trucks that its opening stock can fill.
    A `seed` other than 0 shuffles the visits, which is how a search without random choices takes another course.
    """

    def __init__(self, case: Case, *, wait_for_stock: bool, seed: int = 0) -> None:
        network = Network(case)
        self.case, self.sites, self.seed = case, len(case.sites), seed
        in_reach = {
            customer
            for truck in case.vehicle_types
            for customer in network.reach[network.travel.site_index[truck.site]].tolist()
            if case.customers[customer].admits(truck.type)
        }
        self.visits = [visit for visit in visits_of(case) if visit.customer in in_reach and visit.spans]
        if seed:
            random.Random(seed).shuffle(self.visits)
        customers = np.array([visit.customer for visit in self.visits], np.int64)
        self._km, minutes = network.travel.matrices([*range(self.sites), *(self.sites + customers)])
        self.horizon = ticks_down(case.settings.day.horizon_min)
        self.durations = np.minimum(np.ceil(minutes * TICKS_PER_MIN - 1e-6), self.horizon + 1).astype(np.int64)
        self.services = [ticks_up(visit.service_min) for visit in self.visits]
        self.windows = [(ticks_up(visit.opens_min), ticks_down(visit.closes_min)) for visit in self.visits]
        longest_km = self._km[np.isfinite(self._km)].max()
        dearest = max(truck.fixed_cost + truck.cost_per_km * longest_km for truck in case.vehicle_types)
        self.ticks_per_money = _money_scale(case, dearest or 1)
        self._km[np.isinf(self._km)] = longest_km  # the duration already forbids such a leg
        reaches = np.array([np.isin(customers, served) for served in network.reach])
        nearest = np.where(reaches, self._km[: self.sites, self.sites :], np.inf).argmin(axis=0)
        self.squads = []
        for truck in case.vehicle_types:
            site = network.travel.site_index[truck.site]
            may_call = reaches[site] & np.array([case.customers[k].admits(truck.type) for k in customers], bool)
            count = min(int(may_call.sum()), self._enough(truck, nearest == site))
            first_min, last_min = shift_of(case, truck)
            squad = Squad(truck, site, count, truck.capacity, ticks_up(first_min), ticks_down(last_min), may_call)
            squads = self._in_waves(squad) if wait_for_stock else [squad]
            self.squads += [each for each in squads if each.count and each.capacity and each.ready <= each.due]

    @property
    def waits(self) -> bool:
        return any(squad.waits for squad in self.squads)

    def leg_costs(self, cost_per_km: float) -> Integers:
        """Rounded up where they also measure a truck's km against a limit."""
        costs = self._km * cost_per_km * self.ticks_per_money
        is_limited = any(truck.rules.max_km for truck in self.case.vehicle_types)
        return (np.ceil(costs - 1e-6) if is_limited else np.rint(costs)).astype(np.int64)

    def fixed_cost(self, squad: Squad) -> int:
        return round(squad.truck.fixed_cost * self.ticks_per_money)

    def route(self, squad: Squad, visits: list[int]) -> Route:
        return Route(squad.truck, tuple(self.visits[number] for number in visits))

    def kg(self, visit: Visit) -> tuple[float, float]:
        """To deliver and to collect. An order that weighs anything is never split."""
        customer = self.case.customers[visit.customer]
        return customer.deliver_kg, customer.collect_kg

    def _enough(self, truck: VehicleType, is_nearest: NDArray[np.bool_]) -> int:
        """The libraries need a finite fleet, and slow down with a vast one: twice what the nearest visits fill."""
        if truck.count is not None:
            return truck.count
        own = [self.visits[number] for number in np.flatnonzero(is_nearest)]
        loads = max(sum(visit.deliver for visit in own), sum(visit.collect for visit in own)) / truck.capacity
        loads = max(loads, sum(max(self.kg(visit)) for visit in own) / (truck.max_kg or math.inf))
        first_min, last_min = shift_of(self.case, truck)
        shift_min = min(last_min - first_min, truck.rules.max_shift_min or math.inf)
        shifts = sum(visit.service_min for visit in own) / shift_min if shift_min > 0 else 0
        return max(5, len(own) // 4, math.ceil(2 * max(loads, shifts)))

    def _in_waves(self, squad: Squad) -> list[Squad]:
        opening = self.case.stock_by_site[squad.truck.site].opening
        in_reach = sum(self.visits[number].deliver for number in np.flatnonzero(squad.reaches))
        ready = ticks_up(self.case.ready_min(squad.truck.site))
        if self.case.sites[squad.site].kind == "plant" or opening >= in_reach or not squad.ready < ready < self.horizon:
            return [squad]
        late = replace(squad, ready=ready, waits=True)
        if self.case.fleet is not None or self.case.has_truck_rules:  # types or reloads would have to share the stock
            return [late]
        full_trucks, rest = divmod(opening, squad.capacity)
        return [late, replace(squad, count=min(squad.count, full_trucks)), replace(squad, count=1, capacity=rest)]


def visits_of(case: Case) -> Iterator[Visit]:
    service = case.settings.service
    for number, customer in enumerate(case.customers):
        whole = max(customer.deliver, customer.collect, 1)
        largest = max((truck.capacity for truck in case.vehicle_types if customer.admits(truck.type)), default=whole)
        for done in range(0, max(customer.deliver, customer.collect), largest):
            deliver, collect = (min(largest, max(0, units - done)) for units in (customer.deliver, customer.collect))
            usual_min = service.fixed_min + service.per_unit_min * (deliver + collect)
            service_min = usual_min if customer.service_min is None else customer.service_min
            yield Visit(number, deliver, collect, service_min, _spans_of(customer, case.settings.day.horizon_min))


def _spans_of(customer: Customer, horizon_min: float) -> tuple[tuple[float, float], ...]:
    first_min = max(0, customer.earliest_min or 0)
    last_min = horizon_min if customer.latest_min is None else min(customer.latest_min, horizon_min)
    hours = [(first_min, last_min)] if customer.open_spans is None else customer.open_spans
    spans = ((max(opens, first_min), min(closes, last_min)) for opens, closes in hours)
    return tuple((opens, closes) for opens, closes in spans if opens <= closes)


def shift_of(case: Case, truck: VehicleType) -> tuple[float, float]:
    """The earliest departure and the latest return."""
    rules, site = truck.rules, case.site_by_id[truck.site]
    ends = case.settings.day.horizon_min, rules.shift_end_min, site.latest_min
    return max(0, rules.shift_start_min or 0, site.earliest_min or 0), min(end for end in ends if end is not None)


def is_worth_keeping(elapsed_s: float, kept: list[Snapshot]) -> bool:
    """Snapshots thin out as time passes, for each costs an integer program later."""
    return not kept or elapsed_s >= _SNAPSHOT_SPACING * kept[-1].elapsed_s


def _money_scale(case: Case, dearest_leg: float) -> float:
    """With trucks, the least multiple of the scale of time at which the wage for one tick is a whole number."""
    if not case.has_truck_rules:
        return 10.0 ** math.floor(math.log10(_DEAREST_LEG_TICKS / dearest_leg))
    rules = [truck.rules for truck in case.vehicle_types]
    hourly = (wage for own in rules for wage in (own.cost_per_hour, own.overtime_cost_per_hour))
    wages = [Fraction(wage / 60).limit_denominator(10**6) for wage in hourly]
    scale = TICKS_PER_MIN * min(math.lcm(*(wage.denominator for wage in wages)), _MOST_MONEY_SCALE)
    return scale * 10.0 ** max(0, math.ceil(math.log10(_FEWEST_LEG_TICKS / (scale * dearest_leg))))


def ticks_up(minutes: float) -> int:
    return math.ceil(minutes * TICKS_PER_MIN - 1e-6)


def ticks_down(minutes: float) -> int:
    return math.floor(minutes * TICKS_PER_MIN + 1e-6)
