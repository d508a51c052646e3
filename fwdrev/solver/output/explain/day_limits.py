"""Whether a limit of km, stops or rest, or the traffic, is all that keeps a visit off a truck that is at work."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from ....model.causes import Obstacle
from ...problem.problem import Problem
from ...problem.routes import Draft, Route, by_truck, drive
from ...rules.shift import Shift
from .approach import Approach
from .lateness import tidy
from .leftovers import Leftovers

_MAX_TRIALS = 1500  # days that are driven for a whole plan, so that explaining stays quick
_TRAFFIC = "traffic"


class DayLimits:
    def __init__(self, left: Leftovers) -> None:
        self._left, self._problem, self._trials_left = left, left.day.problem, _MAX_TRIALS
        self._lifted = cache(self._with_no_limit)
        self._days, types = defaultdict[tuple[str, str | None], list[list[Route]]](list), left.day.vehicles.types
        for routes in by_truck(left.routes):
            vehicle = types[self._problem.fleets[routes[0].fleet].vehicle]
            self._days[vehicle.site, vehicle.type].append(routes)

    def in_the_way(self, approach: Approach) -> list[Obstacle]:
        found = (
            obstacle
            for vehicle in (approach.able_in_time if approach.order.visits[0] >= 0 else ())
            for setting, obstacle in self._limits(vehicle)
            if self._would_fit(vehicle, setting, approach)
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

    def _would_fit(self, vehicle: int, setting: str, approach: Approach) -> bool:
        row, problem, visit = self._left.day.case.vehicle_types[vehicle], self._problem, approach.order.visits[0]
        for routes in self._days[row.site, row.type]:
            for drafts in _with_visit(problem, routes, visit, late=not approach.early):
                self._trials_left -= 1
                if self._trials_left < 0:
                    return False
                if drive(self._lifted(setting), drafts) and not drive(problem, drafts):
                    return True
        return False

    def _with_no_limit(self, setting: str) -> Problem:
        if setting == _TRAFFIC:
            return replace(self._problem, travel=self._left.day.network.travel)
        vehicles = range(len(self._problem.trucks))
        return replace(self._problem, shifts=tuple(self._without(setting, k) for k in vehicles))

    def _without(self, setting: str, vehicle: int) -> Shift:
        assert self._problem.shifts
        own = self._problem.shifts[vehicle]
        if setting != "break_after_min":
            return own._replace(**{setting: math.inf})
        longest = self._left.day.vehicles.types[vehicle].rules.max_shift_min or math.inf
        return own._replace(break_after=math.inf, max_duration=min(longest, own.end - own.start))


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
