"""The sizes of load in which an oversize customer may be served."""

import math
from collections import Counter

from ..model import Customer, Site, VehicleType
from .evidence import Evidence, serves_zone

_SLACK_MIN = 5e-7


class LoadRule:
    """Works from the plan's frozen tours and trips, so that a rerun is judged by what was left to it."""

    def __init__(self, evidence: Evidence) -> None:
        case, plan = evidence.case, evidence.plan
        self._evidence, self._case, self._now_min = evidence, case, max(plan.now_min or 0, 0)
        self._held = Counter({site: stock.available for site, stock in case.stock_by_site.items()})
        self._opening = self._held.copy()
        self._trucks_out = Counter(day.kind for day in evidence.truck_days if day.is_out)
        for tour in evidence.frozen_tours:
            self._held[tour.site] -= tour.loaded
            if tour.depart_min < case.settings.trunk.arrival_min - 1e-9:
                self._opening[tour.site] -= tour.loaded
        for trip in plan.replenishments:
            if trip.frozen:
                self._held.update({trip.destination: trip.quantity})
                self._held.subtract({trip.origin: trip.quantity})
        self._is_disrupted = bool(case.traffic or plan.loaded_min or plan.setbacks or plan.wishes.named_tours)
        self._convoys: dict[str, int] = {}
        site_times = [minute for site in case.sites for minute in (site.earliest_min, site.latest_min)]
        self._sites_are_plain = {*site_times, *(stock.ready_min for stock in case.stocks)} <= {None}

    def sizes(self, customer: Customer, deliver: int, collect: int) -> list[int]:
        """The size that brings the customer most, and that of the largest truck in reach, which older plans use.

        With reloads, shifts, opening hours, late stock, traffic, loading times or wishes, what a size brings depends
        on much else, so any will do.
        """
        trucks = self.callers(customer)
        capacities = sorted({truck.capacity for truck in trucks}, reverse=True)
        is_plain = self._sites_are_plain and not self._is_disrupted and customer.open_spans is None
        if len(capacities) < 2 or not is_plain or not all(truck.rules.are_plain for truck in trucks):
            return capacities

        def units_brought(size: int) -> int:
            full_loads, remainder = divmod(max(deliver, collect), size)
            first = min(deliver, size), min(collect, size)
            last = max(0, deliver - full_loads * size), max(0, collect - full_loads * size)
            brought = int(min(full_loads, self._possible_tours(customer, trucks, deliver, first)))
            return brought * size + remainder * (self._possible_tours(customer, trucks, deliver, last) > brought)

        return [max(capacities, key=units_brought), capacities[0]]

    def callers(self, customer: Customer) -> list[VehicleType]:
        """The trucks that may call: on the road, in reach and admitted."""
        sites, travel = self._case.sites, self._evidence.travel
        distances_km, _ = travel.legs(range(len(sites)), travel.customer_index[customer.id])
        near = {
            site.id
            for site, km in zip(sites, distances_km.tolist(), strict=True)
            if self._evidence.is_within_radius(km) and serves_zone(site, customer)
        }
        trucks = (truck for truck in self._case.vehicle_types if truck.site in near and truck.count != 0)
        return [truck for truck in trucks if customer.admits(truck.type)]

    def _possible_tours(
        self, customer: Customer, trucks: list[VehicleType], ordered: int, part: tuple[int, int]
    ) -> float:
        at_site: dict[str, float] = {}
        for truck in trucks:
            if truck.capacity >= max(part):
                out = self._trucks_out[truck.site, truck.type]
                left = math.inf if truck.count is None else max(0, truck.count - out)
                at_site[truck.site] = at_site.get(truck.site, 0) + left
        tours = 0.0
        for name, count in at_site.items():
            stock = self._stock_in_time(self._case.site_by_id[name], customer, sum(part))
            if stock is not None:
                tours += count if stock >= ordered or not part[0] else min(count, stock // part[0])
        return tours

    def _stock_in_time(self, site: Site, customer: Customer, units: int) -> int | None:
        """The most that the site can load and still make the visit. None if it cannot make it at all."""
        settings = self._case.settings
        there, back = (leg.usual_min for leg in self._evidence.there_and_back(site.id, customer))
        last_start = settings.day.horizon_min - back - self._evidence.handling_min(customer, units)
        if customer.latest_min is not None:
            last_start = min(last_start, customer.latest_min)
        if max(self._now_min + there, customer.earliest_min or 0) > last_start + _SLACK_MIN:
            return None
        if site.kind == "plant":
            return max(0, self._held[site.id])
        stock = self._held[site.id] + self._convoy(site)
        can_wait = settings.trunk.arrival_min + there <= last_start + _SLACK_MIN
        return max(0, stock if can_wait else min(stock, self._opening[site.id]))

    def _convoy(self, depot: Site) -> int:
        """The most that the plants could still send."""
        if depot.id not in self._convoys:
            trunk, travel = self._case.settings.trunk, self._evidence.travel
            plants = [site.id for site in self._case.sites if site.kind == "plant" and not self._now_min]
            distances_km, _ = travel.legs([travel.site_index[plant] for plant in plants], travel.site_index[depot.id])
            held = [max(0, self._held[plant]) for plant, km in zip(plants, distances_km, strict=True) if km < math.inf]
            load = 1 if trunk.partial_loads else trunk.capacity
            self._convoys[depot.id] = sum(units // load * load for units in held)
        return self._convoys[depot.id]
