"""Gives a peer's route its times, as late as they can be: that pays the least wages and spares the opening stock.

A route that says when it leaves keeps that time.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fwdrev.auditor.legs import Leg
from fwdrev.model import Case, Stop, Tour, Truck
from fwdrev.network import Travel

from .instance import Route, Visit, shift_of


class _Trip(NamedTuple):
    visits: Sequence[Visit]
    km: float
    legs: list[Leg]  # to each visit, and then home

    def latest_departure(self, back_min: float) -> float:
        clock = self.legs[-1].last_departure(back_min)
        for visit, leg in zip(reversed(self.visits), reversed(self.legs[:-1]), strict=True):
            clock = leg.last_departure(min(clock - visit.service_min, visit.closes_min))
        return clock

    def times(self, clock: float) -> Iterator[float]:
        """When each service starts, and then when the truck is back."""
        for visit, leg in zip(self.visits, self.legs, strict=False):
            clock = max(leg.arrival(clock), visit.opens_min)
            yield clock
            clock += visit.service_min
        yield self.legs[-1].arrival(clock)


def timetable(case: Case, travel: Travel, route: Route, name: str) -> tuple[Truck, list[Tour]]:
    vehicle, rules = route.truck, route.truck.rules
    trips = list(_trips(case, travel, route))
    start_min = route.depart_min
    if start_min is None:
        start_min = _latest_departures(trips, shift_of(case, vehicle)[1], rules.reload_min)[0]
    end_min = start_min - rules.reload_min
    for trip in trips:
        *_, end_min = trip.times(end_min + rules.reload_min)
    departures = [start_min, *_latest_departures(trips[1:], end_min, rules.reload_min)]
    tours: list[Tour] = []
    for trip, depart_min in zip(trips, departures, strict=True):
        *starts, return_min = trip.times(depart_min)
        stops = (
            Stop(customer=case.customers[visit.customer].id, start_min=at, deliver=visit.deliver, collect=visit.collect)
            for visit, at in zip(trip.visits, starts, strict=True)
        )
        tour = Tour(
            id=f"{name}-{len(tours) + 1}",
            site=vehicle.site,
            vehicle_type=vehicle.type,
            truck=name,
            depart_min=depart_min,
            return_min=return_min,
            km=trip.km,
            cost=vehicle.fixed_cost + vehicle.cost_per_km * trip.km,
            stops=tuple(stops),
        )
        tours.append(tour)
    truck = Truck(
        id=name,
        site=vehicle.site,
        vehicle_type=vehicle.type,
        tours=tuple(tour.id for tour in tours),
        start_min=start_min,
        end_min=end_min,
        cost=sum(rules.pay(end_min - start_min)),
    )
    return truck, tours


def _trips(case: Case, travel: Travel, route: Route) -> Iterator[_Trip]:
    home = travel.site_index[route.truck.site]
    for first, end in pairwise(sorted({0, *route.reloads, len(route.visits)})):
        visits = route.visits[first:end]
        places = [home, *(len(case.sites) + visit.customer for visit in visits), home]
        km, minutes = (legs.tolist() for legs in travel.legs(places[:-1], places[1:]))
        traffic = (case.traffic_by_class[number] for number in travel.road_classes(places[:-1], places[1:]))
        yield _Trip(visits, sum(km), list(map(Leg, km, minutes, traffic)))


def _latest_departures(trips: Sequence[_Trip], back_min: float, reload_min: float) -> list[float]:
    departures: list[float] = []
    for trip in reversed(trips):
        departures.insert(0, trip.latest_departure(back_min))
        back_min = departures[0] - reload_min
    return departures
