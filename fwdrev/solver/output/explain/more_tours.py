"""Whether the trucks at work could make the open visits too, if they were allowed more tours."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

from ...problem.outings import Outing
from ...problem.routes import by_truck
from ...problem.timetable import time_day
from ...problem.vehicles import vehicles_of
from ...rules import load
from ...rules.shift import Shift, keeps_limits
from ...runtime.arrays import Ints, ints
from ...runtime.tolerances import SEARCH_WEIGHT_TOLERANCE
from .approach import Approach
from .leftovers import Leftovers

_MAX_STEPS = 50_000  # stops and trucks looked at in a whole day, so that explaining stays quick


@dataclass(frozen=True)
class _Tour:
    visits: tuple[int, ...]
    waits: bool  # for the incoming stock
    is_new: bool = True


@dataclass(eq=False)
class _Truck:
    vehicle: int  # its type in the case
    shift: Shift
    frozen_tours: int = 0
    tours: list[_Tour] = field(default_factory=list)

    @property
    def count(self) -> int:
        return self.frozen_tours + len(self.tours)


class MoreTours:
    """The plan's tours stay as they are. Each visit goes to the first place in a further tour that works."""

    def __init__(self, left: Leftovers) -> None:
        self._left, self._case, self._problem = left, left.day.case, left.day.problem
        self._steps_left = _MAX_STEPS

    def beyond_the_limit(self, visits: Sequence[tuple[Approach, int]], stock: Ints) -> Counter[int] | None:
        """By type, the tours to allow on top of tours_per_truck. None if no way was found.

        `stock` is what the sites load for these and all other open visits. Ask about each site only once.
        """
        beyond = Counter[int]()
        can_leave_early = ~self._problem.stocks.opening_can_bind(self._problem.trunk, self._left.loaded + stock)
        for approach, visit in visits:
            if visit < 0:
                return None
            tour = _Tour((visit,), waits=not approach.early)
            trucks = [truck for vehicle in approach.vehicles for truck in self._trucks[vehicle]]
            trucks.sort(key=lambda truck: (self._excess(truck, 1), not beyond[truck.vehicle]))
            self._steps_left -= len(trucks)
            for truck, tours in self._places(trucks, tour):
                self._steps_left -= sum(len(each.visits) for each in tours)
                if self._steps_left < 0:
                    return None
                if self._works(truck, tours, approach.site, bool(can_leave_early[approach.site])):
                    truck.tours = tours
                    beyond[truck.vehicle] = max(beyond[truck.vehicle], self._excess(truck, 0))
                    break
            else:
                return None
        return +beyond

    def _excess(self, truck: _Truck, more: int) -> int:
        return int(max(truck.count + more - self._case.vehicle_types[truck.vehicle].rules.tours_per_truck, 0))

    def _places(self, trucks: list[_Truck], alone: _Tour) -> Iterator[tuple[_Truck, list[_Tour]]]:
        """With the truck's new day. Those in a further tour that is there already come first."""
        for truck in trucks:
            for k, tour in enumerate(truck.tours):
                for stop in range(len(tour.visits) + 1) if tour.is_new else ():
                    visits = (*tour.visits[:stop], *alone.visits, *tour.visits[stop:])
                    if not self._fits(truck, visits):
                        break
                    yield truck, [*truck.tours[:k], _Tour(visits, tour.waits or alone.waits), *truck.tours[k + 1 :]]
        for truck in trucks:
            for k in reversed(range(len(truck.tours) + 1)) if self._fits(truck, alone.visits) else ():
                yield truck, [*truck.tours[:k], alone, *truck.tours[k:]]

    def _fits(self, truck: _Truck, visits: Sequence[int]) -> bool:
        size, parts = self._left.sizes[truck.vehicle], [self._left.day.calls[visit].goods for visit in visits]
        self._steps_left -= len(visits)
        room = reduce(load.join, (load.of_stop(part.deliver, part.collect) for part in parts), load.NOTHING)
        kg = reduce(load.join, (load.of_stop(part.deliver_kg, part.collect_kg) for part in parts), load.WEIGHTLESS)
        return load.fits(room, size.capacity) and load.fits(kg, size.max_kg + SEARCH_WEIGHT_TOLERANCE)

    def _works(self, truck: _Truck, tours: list[_Tour], site: int, can_leave_early: bool) -> bool:
        problem, outings, km = self._problem, [], 0.0
        for tour in tours:
            places = [site, *problem.visits.place[ints(tour.visits)].tolist(), site]
            legs, minutes = (own.tolist() for own in problem.travel.legs(places[:-1], places[1:]))
            km += sum(legs)
            if math.inf in minutes:
                return False
            soonest = (problem.sites.late_start if tour.waits and not can_leave_early else problem.sites.opens)[site]
            outings.append(Outing(site, tour.visits, minutes, soonest))
        is_within_limits = keeps_limits(truck.shift, km, sum(len(tour.visits) for tour in tours))
        return is_within_limits and time_day(problem, truck.shift, outings) is not None

    @cached_property
    def _trucks(self) -> dict[int, list[_Truck]]:
        """By type: those that the plan uses, and those that are out."""
        day, types = self._left.day, self._case.vehicle_types
        unlimited = tuple(replace(own, rules=replace(own.rules, tours_per_truck=math.inf)) for own in types)
        vehicles = vehicles_of(replace(self._case, fleet=unlimited), day.history)
        assert vehicles.shifts
        position = {(own.site, own.type): k for k, own in enumerate(types)}
        out = {
            truck.id: _Truck(position[truck.site, truck.vehicle_type], vehicles.shifts[k], len(truck.tours))
            for k, truck in vehicles.out.items()
        }
        trucks = list(out.values())
        for routes in by_truck(self._left.routes):
            vehicle = self._problem.fleets[routes[0].fleet].vehicle
            tours = [_Tour(route.visits, waits=not route.early, is_new=False) for route in routes]
            if vehicle in day.vehicles.out:
                out[day.vehicles.out[vehicle].id].tours = tours
            else:
                trucks.append(_Truck(self._problem.garage_of(vehicle), vehicles.shifts[vehicle], tours=tours))
        by_type = defaultdict(list)
        for truck in trucks:
            by_type[truck.vehicle].append(truck)
        return by_type
