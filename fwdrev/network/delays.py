"""Tours that a rerun keeps as they were planned, driven again through the traffic as it is known now."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..model import Case, Customer, Stop, Tour
from ..model.truck_figures import BreakTaken, TruckDay
from .traffic import arrivals, speeds_of
from .travel import Travel

_NOTICED_MIN = 1


class Delay(NamedTuple):
    tour: Tour
    return_min: float
    missed: list[str]  # the customers that it reaches too late


class Driving:
    def __init__(self, case: Case) -> None:
        self.travel, self._case, self._speeds = Travel(case), case, speeds_of(case)

    def arrival_min(self, origin: int, destination: int, depart_min: float) -> float:
        classes, minutes = self.travel.road_classes(origin, destination), self.travel.legs(origin, destination)[1]
        return float(arrivals(self._speeds, classes, minutes, depart_min)[0])

    def service_min(self, stop: Stop) -> float:
        usual, own = self._case.settings.service, self._case.customer_by_id[stop.customer].service_min
        return usual.fixed_min + usual.per_unit_min * (stop.deliver + stop.collect) if own is None else own

    def delays(self, truck: TruckDay) -> Iterator[Delay]:
        """Of its frozen tours. Nothing happens sooner than it was planned."""
        ready_min = -math.inf
        for tour in truck.tours:
            is_known = all(stop.customer in self._case.customer_by_id for stop in tour.stops)
            if not (tour.frozen and is_known) or tour.broken:
                return
            rest = truck.rest if truck.rest and truck.rest.tour == tour.id else None
            delay = self._driven(tour, max(tour.depart_min, ready_min), rest)
            if delay.return_min == math.inf:  # a place has lost its location
                return
            if delay.missed or delay.return_min > tour.return_min:
                yield delay
            ready_min = delay.return_min + truck.rules.reload_min
            ready_min += rest.end_min - rest.start_min if rest and rest.place == "site" else 0

    def _driven(self, tour: Tour, now: float, rest: BreakTaken | None) -> Delay:
        def rested(now: float, place: str, stop: int) -> float:
            if rest is None or (rest.place, rest.stop) != (place, stop):
                return now
            return max(now, rest.start_min) + rest.end_min - rest.start_min

        here = home = self.travel.site_index[tour.site]
        missed = []
        for number, stop in enumerate(tour.stops, 1):
            there = self.travel.customer_index[stop.customer]
            now = _noticed(rested(self.arrival_min(here, there, now), "before_stop", number), stop.start_min)
            if now > stop.start_min:
                opens = _next_opening(self._case.customer_by_id[stop.customer], now)
                missed += [stop.customer] * (opens is None)
                now = opens or now
            here, now = there, rested(now + self.service_min(stop), "after_stop", number)
        return Delay(tour, _noticed(self.arrival_min(here, home, now), tour.return_min), missed)


def _noticed(minute: float, planned_min: float) -> float:
    return minute if minute >= planned_min + _NOTICED_MIN else planned_min


def _next_opening(customer: Customer, minute: float) -> float | None:
    spans = [(minute, minute)] if customer.open_spans is None else customer.open_spans
    start = next((max(opens, minute) for opens, closes in spans if minute <= closes), None)
    return None if start is None or (customer.latest_min is not None and start > customer.latest_min) else start
