"""About how many tours and trunk trips a day takes, known before it is planned.

The figures err on the low side, so that a day is never refused for what its trucks, stock or hours rule out anyway.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Case, Customer, VehicleType
from ...model.case import MAX_LOADS
from ...model.cover import cover_of
from ...model.driver import staffed
from ...model.products import room_of
from ...network import Network
from ...network.traffic import arrivals, speeds_of
from ..formats.table import Mask
from ..values.numbers import Floats


class Workload(NamedTuple):
    truckloads: int  # that are ordered, whether or not they can be carried
    largest: str  # the customer with the most of them
    largest_loads: int
    tours: int  # for those that can, beyond the last of each order, which may share a tour
    replenishments: int
    recoveries: int


def workload_of(case: Case) -> Workload:
    network = Network(case)
    orders = _Orders(case, network)
    types = [vehicle for vehicle in staffed(case.vehicle_types, case.drivers_at_work) if vehicle.count != 0]
    share, loads = orders.best_of(types)
    stocked = min(1.0, _deliverable(case) / max(float(share @ orders.deliver), 1))
    own_tours = np.minimum(share * loads, np.maximum(loads - 1, 0))
    own_tours *= np.where(orders.collect < orders.deliver, stocked, 1)
    plants, depots = (orders.means_of(kind, types) for kind in ("plant", "depot"))
    # What the plants can do themselves takes no trunk truck.
    to_depots = min(float(share @ orders.deliver) - min(plants.deliver, plants.stock), depots.deliver) - depots.stock
    at_depots = min(float(share @ orders.collect) - plants.collect, depots.collect)
    replenished, recovered = _trunk_units(case, network, to_depots, at_depots=at_depots, at_plants=plants.collect)
    trunk = case.settings.trunk
    most_trips = math.inf if trunk.count is None else trunk.count * sum(site.kind == "plant" for site in case.sites)
    return Workload(
        truckloads=int(loads.sum()),
        largest=case.customers[int(loads.argmax())].id if len(loads) else "",
        largest_loads=int(loads.max(initial=0)),
        tours=int(min(round(own_tours.sum()), sum(map(orders.most_tours, types)))),
        replenishments=int(min(replenished // trunk.capacity, most_trips)),
        recoveries=int(min(recovered // trunk.capacity, most_trips)),
    )


def _deliverable(case: Case) -> int:
    """The units in stock; by product, only those that are ordered."""
    if not case.by_product:
        return sum(each.available for each in case.stocks)
    return room_of(((each.product, min(each.held, each.ordered)) for each in cover_of(case)), case.product_by_id)


def _trunk_units(
    case: Case, network: Network, to_depots: float, *, at_depots: float, at_plants: float
) -> tuple[float, float]:
    """The full units that the depots get, and the empties that the plants do, after those that tours collect."""
    is_plant = np.array([site.kind == "plant" for site in case.sites], bool)
    stocks = [case.stock_by_site[site.id] for site in case.sites]
    has_road = np.isfinite(network.travel.matrices(np.arange(len(stocks)))[0])
    outward, back = has_road & np.outer(is_plant, ~is_plant), has_road & np.outer(~is_plant, is_plant)
    opening = np.array([each.opening for each in stocks], np.float64)
    spare = np.array([each.empties - each.empties_required for each in stocks], np.float64)
    replenished = min(to_depots, opening[outward.any(axis=1)].sum())
    offered = np.maximum(spare, 0)[back.any(axis=1)].sum() + at_depots
    recovered = min(np.maximum(-spare, 0)[back.any(axis=0)].sum() - at_plants, offered)
    yards = np.array([math.inf if site.max_empties is None else site.max_empties for site in case.sites], np.float64)
    free = yards - [each.empties for each in stocks]
    cleared = min(np.clip(-free, 0, np.maximum(spare, 0))[back.any(axis=1)].sum(), free.clip(0)[back.any(axis=0)].sum())
    return max(float(replenished), 0), max(float(recovered), float(cleared))


class _Means(NamedTuple):
    """Of the plants, or of the depots: the most that their tours could move, and the stock of those that run any."""

    deliver: float
    collect: float
    stock: int


class _Orders:
    """The customers' figures, by columns."""

    def __init__(self, case: Case, network: Network) -> None:
        self._case, self._network, self._speeds = case, network, speeds_of(case)
        figures = [_figures(customer) for customer in case.customers]
        columns = np.array(figures, np.float64).reshape(-1, 6).T
        self.deliver, self.collect, self._kg, self._earliest, self._latest, self._service_min = columns
        self._admitted: dict[str | None, Mask] = {}
        usual_min = case.settings.service.fixed_min
        self._shortest_stop_min = float(np.nanmin(self._service_min, initial=usual_min))

    def means_of(self, kind: str, types: Sequence[VehicleType]) -> _Means:
        case, network = self._case, self._network
        in_reach = {
            site.id for site, own in zip(case.sites, network.reach, strict=True) if len(own) and site.kind == kind
        }
        types = [vehicle for vehicle in types if vehicle.site in in_reach]
        share, room = self.best_of(types)[0], sum(self.most_tours(each) * each.capacity for each in types)
        stock = sum(case.stock_by_site[site].available for site in {vehicle.site for vehicle in types})
        return _Means(min(float(share @ self.deliver), room), min(float(share @ self.collect), room), stock)

    def best_of(self, types: Sequence[VehicleType]) -> tuple[Floats, Floats]:
        """The share of each order that its best type of truck could carry, and the loads that it fills of that type."""
        share, loads = np.zeros(len(self.deliver)), np.full(len(self.deliver), np.inf)
        for vehicle in types:
            reached = self._network.reach[self._network.travel.site_index[vehicle.site]]
            own_share, own_loads = self._carried_by(vehicle, reached)
            is_better = (own_share > share[reached]) | ((own_share == share[reached]) & (own_loads < loads[reached]))
            share[reached[is_better]], loads[reached[is_better]] = own_share[is_better], own_loads[is_better]
        return share, np.where(np.isfinite(loads), loads, 0)

    def most_tours(self, vehicle: VehicleType) -> float:
        if vehicle.count is None:
            return math.inf
        turn_min = self._shortest_stop_min + vehicle.rules.reload_min
        in_time = 1 + self._case.settings.day.horizon_min // turn_min if turn_min else math.inf
        return vehicle.count * min(vehicle.rules.tours_per_truck, in_time)

    def _carried_by(self, vehicle: VehicleType, reached: NDArray[np.int64]) -> tuple[Floats, Floats]:
        case, travel, usual = self._case, self._network.travel, self._case.settings.service
        deliver, collect = self.deliver[reached], self.collect[reached]
        by_weight = self._kg[reached] / (vehicle.max_kg or math.inf)
        loads = np.ceil(np.maximum(np.maximum(deliver, collect) / vehicle.capacity, by_weight))
        parts = np.maximum(loads, 1)
        own_min = self._service_min[reached]
        usual_min = usual.fixed_min + usual.per_unit_min * (deliver + collect) / parts
        stop_min = np.where(np.isnan(own_min), usual_min, own_min)
        site, places = travel.site_index[vehicle.site], reached + len(case.sites)
        there = arrivals(self._speeds, travel.road_classes(site, places), travel.legs(site, places)[1], 0)
        start = np.maximum(there, self._earliest[reached])
        end = arrivals(self._speeds, travel.road_classes(places, site), travel.legs(places, site)[1], start + stop_min)
        if vehicle.type not in self._admitted:
            self._admitted[vehicle.type] = np.array([each.admits(vehicle.type) for each in case.customers], bool)
        can_call = (start <= self._latest[reached]) & (end <= case.settings.day.horizon_min)
        can_call &= self._admitted[vehicle.type][reached]
        return np.where(can_call, np.minimum(min(MAX_LOADS, self.most_tours(vehicle)) / parts, 1), 0.0), loads


def _figures(customer: Customer) -> tuple[float | None, ...]:
    earliest, latest = customer.earliest_min or 0, math.inf if customer.latest_min is None else customer.latest_min
    if (spans := customer.open_spans) is not None:
        earliest, latest = (max(earliest, spans[0][0]), min(latest, spans[-1][1])) if spans else (0, -math.inf)
    kg = max(customer.deliver_kg, customer.collect_kg)
    return customer.deliver, customer.collect, kg, earliest, latest, customer.service_min
