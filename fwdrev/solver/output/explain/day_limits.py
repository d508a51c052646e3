"""Whether a limit of km, stops or rest, or the traffic, is all that keeps a visit off a truck that is at work."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from ....model import Truck, TruckRules
from ....model.causes import Obstacle
from ...problem.day import Day
from ...problem.outings import Outing
from ...problem.problem import Problem
from ...problem.routes import Draft, Route, by_truck, drive
from ...problem.timetable import time_day
from ...problem.vehicles import Vehicles, vehicles_of
from ...rules.shift import Shift, keeps_limits
from .approach import Approach
from .lateness import tidy
from .leftovers import Leftovers
from .usual_speed import at_usual_speed, vehicles_at_usual_speed

_MAX_TRIALS = 1500  # days that are driven for a whole plan, so that explaining stays quick
_TRAFFIC = "traffic"


class DayLimits:
    def __init__(self, left: Leftovers) -> None:
        self._left, self._problem, self._trials_left = left, left.day.problem, _MAX_TRIALS
        self._lifted, self._idle = cache(self._with_no_limit), cache(self._idle_trucks)
        self._days, types = defaultdict[tuple[str, str | None], list[list[Route]]](list), left.day.vehicles.types
        for routes in by_truck(left.routes):
            vehicle = types[self._problem.fleets[routes[0].fleet].vehicle]
            self._days[vehicle.site, vehicle.type].append(routes)

    def in_the_way(self, approach: Approach) -> list[Obstacle]:
        found = (
            obstacle
            for vehicle in (approach.able_in_time if approach.order.visits[0] >= 0 else ())
            for setting, obstacle in self._limits(vehicle)
            if self._would_fit(vehicle, setting, approach) or self._would_go_out_again(vehicle, setting, approach)
        )
        return [own] if (own := next(found, None)) else []

    def _limits(self, vehicle: int) -> Iterator[tuple[str, Obstacle]]:
        rules, fleet = self._left.day.case.vehicle_types[vehicle].rules, self._left.fleet_figures([vehicle])
        limits = {"max_stops": rules.max_stops, "max_km": rules.max_km}
        limits["break_after_min"] = rules.rest.after_min if rules.rest else None
        for setting, limit in limits.items():
            if limit and limit < math.inf:
                yield setting, Obstacle("at_its_limit", fleet | {"setting": setting, "limit": tidy(limit)})
        if self._problem.traffic:
            yield _TRAFFIC, Obstacle("busy_in_traffic", fleet)

    def _may_try(self) -> bool:
        self._trials_left -= 1
        return self._trials_left >= 0 and self._left.deadline.left_s > 0

    def _would_fit(self, vehicle: int, setting: str, approach: Approach) -> bool:
        row, problem, visit = self._left.day.case.vehicle_types[vehicle], self._problem, approach.order.visits[0]
        for routes in self._days[row.site, row.type]:
            for drafts in _with_visit(problem, routes, visit, late=not approach.early):
                if not self._may_try():
                    return False
                if drive(self._lifted(setting), drafts) and not drive(problem, drafts):
                    return True
        return False

    def _would_go_out_again(self, vehicle: int, setting: str, approach: Approach) -> bool:
        row = self._left.day.case.vehicle_types[vehicle]
        for truck, limited, lifted in self._idle(setting):
            if (truck.site, truck.vehicle_type) == (row.site, row.type) and self._may_try():
                as_it_is = limited and _makes(self._problem, limited, approach)
                if not as_it_is and _makes(self._lifted(setting), lifted, approach):
                    return True
        return False

    def _idle_trucks(self, setting: str) -> list[tuple[Truck, Shift | None, Shift]]:
        """Those that are out and get no further tour, with the rest of their day under the limit and without it."""
        day = self._left.day
        if not day.history.trucks:
            return []
        limited, lifted = map(_shifts_out, (day.vehicles, _vehicles_without(setting, day)))
        busy = {self._problem.fleets[route.fleet].vehicle for route in self._left.routes}
        named = {truck.id for vehicle, truck in day.vehicles.out.items() if vehicle in busy}
        idle = (truck for truck in day.history.trucks if truck.id in lifted and truck.id not in named)
        return [(truck, limited.get(truck.id), lifted[truck.id]) for truck in idle]

    def _with_no_limit(self, setting: str) -> Problem:
        if setting == _TRAFFIC:
            return at_usual_speed(self._left.day)
        vehicles = range(len(self._problem.trucks))
        return replace(self._problem, shifts=tuple(self._without(setting, k) for k in vehicles))

    def _without(self, setting: str, vehicle: int) -> Shift:
        assert self._problem.shifts
        own = self._problem.shifts[vehicle]
        if setting != "break_after_min":
            return own._replace(**{setting: math.inf})
        longest = self._left.day.vehicles.types[vehicle].rules.max_shift_min or math.inf
        return own._replace(break_after=math.inf, max_duration=min(longest, own.end - own.start))


def _makes(problem: Problem, shift: Shift, approach: Approach) -> bool:
    site, visit = approach.site, approach.order.visits[0]
    place = int(problem.visits.place[visit])
    km, minutes = (own.tolist() for own in problem.travel.legs([site, place], [place, site]))
    opens, closes, ready = problem.sites.of(site)
    tour = Outing(site, [visit], minutes, opens if approach.early else max(opens, ready), closes)
    return math.inf not in minutes and keeps_limits(shift, sum(km), 1) and bool(time_day(problem, shift, [tour]))


def _vehicles_without(setting: str, day: Day) -> Vehicles:
    if setting == _TRAFFIC:
        return vehicles_at_usual_speed(day)
    fleet = tuple(replace(own, rules=_rules_without(setting, own.rules)) for own in day.case.vehicle_types)
    return vehicles_of(replace(day.case, fleet=fleet), day.history)


def _rules_without(setting: str, rules: TruckRules) -> TruckRules:
    if setting == "break_after_min":
        return replace(rules, rest=rules.rest and replace(rules.rest, after_min=math.inf))
    return replace(rules, max_km=None) if setting == "max_km" else replace(rules, max_stops=None)


def _shifts_out(vehicles: Vehicles) -> dict[str, Shift]:
    return {truck.id: vehicles.shifts[k] for k, truck in vehicles.out.items() if vehicles.shifts}


def _with_visit(problem: Problem, routes: list[Route], visit: int, *, late: bool) -> Iterator[list[Draft]]:
    """Where it adds the fewest km to each tour, and as a last tour."""
    drafts, place = [route.draft for route in routes], problem.visits.place
    for rank, draft in enumerate(drafts):
        site = problem.fleets[draft.fleet].site
        path = np.array([site, *place[list(draft.visits)], site])
        legs = (path[:-1], place[visit]), (place[visit], path[1:]), (path[:-1], path[1:])
        there, onward, direct = (problem.travel.legs(*ends)[0] for ends in legs)
        k = int(np.argmin(there + onward - direct))
        yield [
            *drafts[:rank],
            draft._replace(visits=[*draft.visits[:k], visit, *draft.visits[k:]]),
            *drafts[rank + 1 :],
        ]
    yield [*drafts, Draft(drafts[-1].fleet, [visit], len(drafts), late)]
