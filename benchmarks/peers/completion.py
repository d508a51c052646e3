"""Makes a plan of a peer's routes, with the cheapest trunk trips that make them valid."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import highspy

from fwdrev.model import Case, Plan, Shortfall, Tour, TrunkTrip, Unserved
from fwdrev.network import Travel

from .instance import Route
from .timetable import timetable

_SLACK_MIN = 1e-6


class _Lane(NamedTuple):
    origin: str
    destination: str
    cost: float
    trips: Any  # variables of the integer program
    units: Any


def complete(case: Case, routes: Sequence[Route]) -> Plan | None:
    """None where no trunk trips can supply the routes. Empties that cannot be had become shortfalls."""
    travel = Travel(case)
    days = [timetable(case, travel, route, f"T{number}") for number, route in enumerate(routes, 1)]
    trucks, tours = tuple(truck for truck, _ in days), [tour for _, own in days for tour in own]
    program = _TrunkProgram(case, travel, tours)
    if _overdraws_opening_stock(case, tours) or not program.solve():
        return None
    replenishments, recoveries = tuple(program.trips(program.outward)), tuple(program.trips(program.back))
    unserved, shortfalls = tuple(_unserved(case, tours)), tuple(program.shortfalls())
    return Plan(
        date=case.date,
        status="partial" if unserved or shortfalls else "feasible",
        stopped_by="time_limit",
        cost=sum(record.cost for records in (tours, trucks, replenishments, recoveries) for record in records),
        tours=tuple(tours),
        trucks=trucks,
        replenishments=replenishments,
        recoveries=recoveries,
        unserved=unserved,
        shortfalls=shortfalls,
    )


def _overdraws_opening_stock(case: Case, tours: Sequence[Tour]) -> bool:
    early: Counter[str] = Counter()
    for tour in tours:
        early[tour.site] += tour.deliver if tour.depart_min < case.ready_min(tour.site) - _SLACK_MIN else 0
    return any(units > case.stock_by_site[site].opening for site, units in early.items())


def _unserved(case: Case, tours: Sequence[Tour]) -> Iterator[Unserved]:
    delivered: Counter[str] = Counter()
    collected: Counter[str] = Counter()
    for stop in (stop for tour in tours for stop in tour.stops):
        delivered[stop.customer] += stop.deliver
        collected[stop.customer] += stop.collect
    for customer in case.customers:
        deliver, collect = customer.deliver - delivered[customer.id], customer.collect - collected[customer.id]
        if deliver or collect:
            yield Unserved(
                customer=customer.id, deliver=deliver, collect=collect, reason="time_limit", message="On no route."
            )


class _TrunkProgram:
    def __init__(self, case: Case, travel: Travel, tours: Sequence[Tour]) -> None:
        self._trunk = case.settings.trunk
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        self._highs.setOptionValue("mip_rel_gap", 0)
        plants, depots = ([site.id for site in case.sites if site.kind == kind] for kind in ("plant", "depot"))
        self.outward, self.back = list(self._lanes(travel, plants, depots)), list(self._lanes(travel, depots, plants))
        self._missing = {}
        for site, stock in case.stock_by_site.items():
            own = [tour for tour in tours if tour.site == site]
            self._missing[site] = self._highs.addIntegral(0, stock.empties_required)
            self._highs.addConstr(self._gain(self.outward, site) >= sum(tour.deliver for tour in own) - stock.available)
            wanted = stock.empties_required - stock.empties - sum(tour.collect for tour in own)
            self._highs.addConstr(self._gain(self.back, site) + self._missing[site] >= wanted)

    def _lanes(self, travel: Travel, origins: list[str], destinations: list[str]) -> Iterator[_Lane]:
        trunk = self._trunk
        for origin, destination in product(origins, destinations):
            km = float(travel.legs(travel.site_index[origin], travel.site_index[destination])[0][0])
            if km < float("inf"):
                trips = self._highs.addIntegral(0)
                units = self._highs.addIntegral(0) if trunk.partial_loads else trunk.capacity * trips
                if trunk.partial_loads:
                    self._highs.addConstr(units <= trunk.capacity * trips)
                cost = trunk.fixed_cost + trunk.handling_cost + trunk.cost_per_km * km
                yield _Lane(origin, destination, cost, trips, units)

    def _gain(self, lanes: list[_Lane], site: str) -> Any:
        arriving = self._highs.qsum(lane.units for lane in lanes if lane.destination == site)
        return arriving - self._highs.qsum(lane.units for lane in lanes if lane.origin == site)

    def solve(self) -> bool:
        """Least shortfall first, then least cost."""
        missing = self._highs.qsum(self._missing.values())
        self._highs.minimize(missing)
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        self._highs.addConstr(missing <= round(self._highs.getObjectiveValue()))
        self._highs.minimize(self._highs.qsum((lane.cost * lane.trips for lane in self.outward + self.back), missing))
        return True

    def trips(self, lanes: list[_Lane]) -> Iterator[TrunkTrip]:
        for lane in lanes:
            for left in range(self._value(lane.units), 0, -self._trunk.capacity):
                quantity = min(left, self._trunk.capacity)
                yield TrunkTrip(origin=lane.origin, destination=lane.destination, quantity=quantity, cost=lane.cost)

    def shortfalls(self) -> Iterator[Shortfall]:
        for site, missing in self._missing.items():
            if quantity := self._value(missing):
                yield Shortfall(site=site, quantity=quantity)

    def _value(self, expression: Any) -> int:
        return round(float(self._highs.val(expression)))
