"""Driving a sequence of visits: whether it works, what it costs, and when it happens."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ..runtime.arrays import ints
from .problem import TIME_TOLERANCE, Problem

Draft = tuple[int, Sequence[int]]  # a fleet and its visits in order


class Route(NamedTuple):
    """A feasible tour."""

    fleet: int
    visits: tuple[int, ...]
    early: bool  # cannot wait for the replenishment
    km: float
    cost: float
    surcharge: float
    deliver: int
    collect: int


class Timetable(NamedTuple):
    depart: float
    arrivals: list[float]
    starts: list[float]
    back: float
    avoidable_wait: float  # how much later it could leave and be back no later


def drive(problem: Problem, drafts: Sequence[Draft]) -> list[Route]:
    """Those of the drafts that keep the rules of a single tour."""
    return [
        route
        for (fleet, visits), (km, minutes) in zip(drafts, legs_of(problem, drafts), strict=True)
        if (route := _drive(problem, fleet, visits, sum(km), minutes)) is not None
    ]


def legs_of(problem: Problem, drafts: Sequence[Draft]) -> list[tuple[list[float], list[float]]]:
    """The km and minutes of each draft's legs, the way back included."""
    places: list[int] = []
    for fleet, visits in drafts:
        site = problem.fleets[fleet].site
        places += [site, *problem.visits.place[ints(visits)].tolist(), site]
    km, minutes = (figures.tolist() for figures in problem.travel.legs(places[:-1], places[1:]))
    ends = list(accumulate((len(visits) + 2 for _, visits in drafts), initial=0))
    return [(km[ends[k] : ends[k + 1] - 1], minutes[ends[k] : ends[k + 1] - 1]) for k in range(len(drafts))]


def timetable(problem: Problem, visits: Sequence[int], minutes: list[float], depart: float) -> Timetable | None:
    """The earliest times for a departure at `depart`, or None if a window or the horizon is missed."""
    chosen = ints(visits)
    windows = (column[chosen].tolist() for column in (problem.visits.earliest, problem.visits.latest))
    arrivals, starts, clock, waited, slack = [], [], depart, 0.0, math.inf
    for earliest, latest, service, leg in zip(*windows, problem.visits.service[chosen].tolist(), minutes, strict=False):
        arrivals.append(clock + leg)
        starts.append(max(arrivals[-1], earliest))
        if starts[-1] > latest + TIME_TOLERANCE:
            return None
        waited += starts[-1] - arrivals[-1]
        slack = min(slack, waited + latest - starts[-1])
        clock = starts[-1] + service
    back = clock + minutes[-1]
    if back > problem.horizon_min + TIME_TOLERANCE:
        return None
    return Timetable(depart, arrivals, starts, back, max(0.0, min(waited, slack)))


def _drive(problem: Problem, number: int, visits: Sequence[int], km: float, minutes: list[float]) -> Route | None:
    fleet, chosen = problem.fleets[number], ints(visits)
    deliver, collect = problem.visits.deliver[chosen].tolist(), problem.visits.collect[chosen].tolist()
    loads = accumulate(
        (picked - dropped for dropped, picked in zip(deliver, collect, strict=True)), initial=sum(deliver)
    )
    if max(loads) > fleet.capacity or not math.isfinite(km):
        return None
    early = timetable(problem, visits, minutes, problem.late_start_min) is None
    if early and timetable(problem, visits, minutes, problem.start_min) is None:
        return None
    surcharge = float(problem.surcharges(fleet, chosen).sum()) if problem.change_cost else 0.0
    cost = fleet.fixed_cost + fleet.cost_per_km * km
    return Route(number, tuple(chosen.tolist()), early, km, cost, surcharge, sum(deliver), sum(collect))
