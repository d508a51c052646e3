"""Which site a customer is expected to be served from, and roughly what that takes."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...model import Case, Line, VehicleType
from ...network import Network
from ...network.traffic import mean_speeds
from ..problem.load_sizes import service_min
from ..runtime.arrays import floats, ints


class UsualTruck(NamedTuple):
    """A site's trucks, averaged by the room that they have."""

    capacity: float
    per_tour: float
    per_km: float
    per_minute: float  # the wage, and the day cost over a shift
    reload_min: float


class Homes:
    """A customer's home is the nearest site that reaches it and has trucks; -1 if there is none."""

    def __init__(self, case: Case, network: Network) -> None:
        self.case, self.travel, sites = case, network.travel, len(case.sites)
        self._fleets = [[own for own in case.vehicle_types if own.site == site.id] for site in case.sites]
        self.site, self.choices = np.full(len(case.customers), -1), np.zeros(len(case.customers), np.int64)
        self.km, self.minutes = np.full((2, len(case.customers)), np.inf)
        self.speeds = mean_speeds(case)  # later days are taken to have this day's traffic
        for site, near in enumerate(network.reach):
            km, minutes = self.travel.legs(site, near + sites)
            minutes = minutes / self.speeds[self.travel.road_classes(site, near + sites)]
            self.choices[near] += bool(self._fleets[site])
            nearer = (km < self.km[near]) & bool(self._fleets[site])
            self.site[near[nearer]], self.km[near[nearer]], self.minutes[near[nearer]] = (
                site,
                km[nearer],
                minutes[nearer],
            )
        self.trucks = [self._usual(fleet) for fleet in self._fleets]

    def position(self, customer: str) -> int:
        return self.travel.customer_index[customer] - len(self.case.sites)

    def of(self, customer: str) -> int:
        return int(self.site[self.position(customer)]) if customer in self.travel.customer_index else -1

    def effort(self, customer: str, lines: tuple[Line, ...]) -> tuple[int, float]:
        """Its room on a truck, and the minutes of its stop."""
        bulk = self.case.bulk_of_order(customer, lines)
        minutes = service_min(self.case, self.case.customer_by_id[customer], bulk.deliver + bulk.collect)
        return max(bulk.deliver, bulk.collect), minutes

    def limits(self, fleet: Iterable[VehicleType]) -> tuple[list[float], list[float]]:
        """By site, the most that these trucks could deliver in a day, and their minutes."""
        units, minutes = ([0.0] * len(self.case.sites) for _ in range(2))
        for own in (own for own in fleet if own.count != 0):
            site, count = self.travel.site_index[own.site], own.count or math.inf
            units[site] += count * own.capacity * own.rules.tours_per_truck
            minutes[site] += count * self._shift_min(own)
        return units, minutes

    def can_wait_freely(self, site: int) -> bool:
        """Whether tours could all leave after the trunk trucks have come, at no cost."""
        case = self.case
        if not case.ready_min(case.sites[site].id):
            return True
        shops = (case.customers[k] for k in ints(np.flatnonzero(self.site == site)))
        has_hours = any(who.latest_min is not None or who.hours for who in shops)
        return not has_hours and all(own.rules.are_plain for own in self._fleets[site])

    def _shift_min(self, vehicle: VehicleType) -> float:
        return min(vehicle.rules.max_shift_min or math.inf, self.case.settings.day.horizon_min)

    def _usual(self, fleet: list[VehicleType]) -> UsualTruck:
        figures = [
            (
                own.capacity,
                own.fixed_cost,
                own.cost_per_km,
                own.rules.cost_per_hour / 60 + own.rules.day_cost / self._shift_min(own),
                own.rules.reload_min * (own.rules.tours_per_truck > 1),
            )
            for own in fleet
        ]
        weights = [own.capacity * (own.count or 1) for own in fleet]
        return UsualTruck(*np.average(floats(figures), axis=0, weights=weights) if fleet else (1, 0, 0, 0, 0))
