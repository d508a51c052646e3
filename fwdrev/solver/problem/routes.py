"""Driving a sequence of visits: whether it works, what it costs, and when it happens."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

from ..rules import load, time
from ..rules.time import Span
from ..runtime.arrays import ints
from ..runtime.tolerances import DECIMALS, ROUNDING, TIME_TOLERANCE
from .problem import Problem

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


def timetable(problem: Problem, visits: Sequence[int], minutes: list[float], soonest: float) -> Timetable | None:
    """For a departure at `soonest`, or as much later as saves waiting. None if a window or the horizon is missed."""
    if not time.is_allowed(span := _span(problem, visits, minutes, soonest, TIME_TOLERANCE)):
        return None
    on_time = _span(problem, visits, minutes, soonest, ROUNDING)
    later = math.floor((min(span.earliest, on_time.earliest) + 10 * ROUNDING) * 10**DECIMALS) / 10**DECIMALS
    clock = time.ready_at(depart := max(soonest, later))
    arrivals, starts = [], []
    for stop, leg in zip(_stops(problem, visits, math.inf), minutes, strict=False):
        arrivals.append(time.end(clock) + leg)
        clock = time.join(clock, leg, stop)
        starts.append(time.end(clock) - stop.duration)
    return Timetable(depart, arrivals, starts, time.end(clock) + minutes[-1])


def _stops(problem: Problem, visits: Sequence[int], tolerance: float) -> Iterator[Span]:
    own, chosen = problem.visits, ints(visits)
    earliest, latest, service = own.earliest[chosen], own.latest[chosen] + tolerance, own.service[chosen]
    return map(time.of_stop, earliest.tolist(), latest.tolist(), service.tolist())


def _span(problem: Problem, visits: Sequence[int], minutes: list[float], soonest: float, tolerance: float) -> Span:
    span = time.of_stop(soonest, math.inf, 0.0)
    home = time.due_by(problem.horizon_min + tolerance)
    for stop, leg in zip((*_stops(problem, visits, tolerance), home), minutes, strict=True):
        span = time.join(span, leg, stop)
    return span


def _drive(problem: Problem, number: int, visits: Sequence[int], km: float, minutes: list[float]) -> Route | None:
    fleet, chosen = problem.fleets[number], ints(visits)
    stops = map(load.of_stop, problem.visits.deliver[chosen].tolist(), problem.visits.collect[chosen].tolist())
    carried, span = (
        reduce(load.join, stops, load.NOTHING),
        _span(problem, visits, minutes, problem.start_min, TIME_TOLERANCE),
    )
    if not (load.fits(carried, fleet.capacity) and time.is_allowed(span) and math.isfinite(km)):
        return None
    return Route(
        fleet=number,
        visits=tuple(chosen.tolist()),
        early=span.latest < problem.late_start_min,
        km=km,
        cost=fleet.fixed_cost + fleet.cost_per_km * km,
        surcharge=float(problem.surcharges(fleet, chosen).sum()) if problem.change_cost else 0.0,
        deliver=carried.delivered,
        collect=carried.collected,
    )
