"""Driving a sequence of visits: whether it works, and what it costs."""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import accumulate
from typing import NamedTuple, TypeVar

from ..rules import cost, load, shift
from ..runtime.arrays import Ints, ints
from ..runtime.technique import Rule
from ..runtime.tolerances import TIME_TOLERANCE, WEIGHT_TOLERANCE
from .outings import Outing
from .problem import Fleet, Problem
from .timetable import time_day, time_tour, tour_spans

NO_TRUCK = -1  # as a rank: the annealing is to find it one


class Draft(NamedTuple):
    """A tour that is not yet checked. In a list of drafts or routes, the tours of one truck follow each other."""

    fleet: int
    visits: Sequence[int]
    rank: int = 0  # how many new tours its truck runs before it
    late: bool = False  # on a day with shifts: it waits for the replenishment


class Route(NamedTuple):
    """A feasible tour."""

    fleet: int
    visits: tuple[int, ...]
    early: bool  # draws on the opening stock: it cannot wait for the replenishment, or its truck's day does not
    km: float
    cost: float  # with the price of strangers
    surcharge: float  # a rerun's price of changes
    deliver: int
    collect: int
    work: float  # minutes of driving and service
    wait: float  # minutes that no time of departure avoids
    rank: int = 0
    truck_cost: float = 0.0  # on a truck's first tour, that of its whole day

    @property
    def draft(self) -> Draft:
        return Draft(self.fleet, self.visits, self.rank, not self.early)


_Tour = TypeVar("_Tour", Draft, Route)


def by_truck(tours: Sequence[_Tour]) -> list[list[_Tour]]:
    days: list[list[_Tour]] = []
    for tour in tours:
        if tour.rank <= 0 or not days:
            days.append([])
        days[-1].append(tour)
    return days


def cost_of(routes: Iterable[Route]) -> float:
    """With their trucks."""
    return math.fsum(route.cost + route.truck_cost for route in routes)


def drive(problem: Problem, drafts: Sequence[Draft]) -> list[Route]:
    """Those of the drafts that keep the rules of a tour, and with the others of their truck those of a day."""
    legs = legs_of(problem, drafts)
    routes = [_drive(problem, draft, sum(km), minutes) for draft, (km, minutes) in zip(drafts, legs, strict=True)]
    if not problem.shifts:
        return [route for route in routes if route is not None]
    driven, first = [], 0
    for day in by_truck(drafts):
        own, first = slice(first, first + len(day)), first + len(day)
        if len(tours := [route for route in routes[own] if route is not None]) == len(day):
            driven += _as_a_day(problem, day, tours, [minutes for _, minutes in legs[own]])
    return driven


def legs_of(problem: Problem, tours: Sequence[Draft] | Sequence[Route]) -> list[tuple[list[float], list[float]]]:
    """The km and minutes of each tour's legs, the way back included."""
    places: list[int] = []
    for tour in tours:
        site = problem.fleets[tour.fleet].site
        places += [site, *problem.visits.place[ints(tour.visits)].tolist(), site]
    km, minutes = (figures.tolist() for figures in problem.travel.legs(places[:-1], places[1:]))
    ends = list(accumulate((len(tour.visits) + 2 for tour in tours), initial=0))
    return [(km[ends[k] : ends[k + 1] - 1], minutes[ends[k] : ends[k + 1] - 1]) for k in range(len(tours))]


def _drive(problem: Problem, draft: Draft, km: float, minutes: list[float]) -> Route | None:
    fleet, chosen = problem.fleets[draft.fleet], ints(draft.visits)
    stops = map(load.of_stop, problem.visits.deliver[chosen].tolist(), problem.visits.collect[chosen].tolist())
    carried = reduce(load.join, stops, load.NOTHING)
    opens, closes, ready = problem.sites.of(fleet.site)
    spans = tour_spans(problem, Outing(fleet.site, draft.visits, minutes, opens, closes), TIME_TOLERANCE)
    if not (load.fits(carried, fleet.capacity) and spans and math.isfinite(km) and _is_light(problem, fleet, chosen)):
        return None
    late = [span for span in spans if span.latest >= ready]
    work = sum(minutes) + float(problem.visits.service[chosen].sum())
    strangers = float(problem.stranger_costs(fleet, chosen).sum()) if problem.stranger_cost else 0.0
    return Route(
        fleet=draft.fleet,
        visits=tuple(chosen.tolist()),
        early=not late,
        km=km,
        cost=cost.of_tour(fleet.rates, km) + strangers,
        surcharge=float(problem.change_costs(fleet, chosen).sum()) if Rule.SURCHARGES in problem.rules else 0.0,
        deliver=carried.delivered,
        collect=carried.collected,
        work=work,
        wait=max((late or spans)[0].duration - work, 0.0),
    )


def _is_light(problem: Problem, fleet: Fleet, visits: Ints) -> bool:
    if fleet.max_kg == math.inf:
        return True
    stops = map(load.of_stop, problem.visits.deliver_kg[visits].tolist(), problem.visits.collect_kg[visits].tolist())
    return load.fits(reduce(load.join, stops, load.WEIGHTLESS), fleet.max_kg + WEIGHT_TOLERANCE)


def service_starts(problem: Problem, drafts: Sequence[Draft]) -> dict[int, float]:
    """By visit, in its truck's day if that works, or else on its tour alone, if that does."""
    assert problem.shifts
    starts: dict[int, float] = {}
    legs = iter(legs_of(problem, drafts))
    for day in by_truck(drafts):
        outings = _outings(problem, day, [next(legs)[1] for _ in day])
        timed = time_day(problem, problem.shifts[problem.fleets[day[0].fleet].vehicle], outings)
        for draft, times in zip(
            day, timed.tours if timed else [time_tour(problem, own) for own in outings], strict=True
        ):
            starts.update(zip(draft.visits, times.starts if times else (), strict=False))
    return starts


def _outings(problem: Problem, day: Sequence[Draft], minutes: list[list[float]]) -> list[Outing]:
    opens, closes, ready = problem.sites.of(site := problem.fleets[day[0].fleet].site)
    return [
        Outing(site, draft.visits, own, max(opens, ready) if draft.late else opens, closes)
        for draft, own in zip(day, minutes, strict=True)
    ]


def _as_a_day(problem: Problem, drafts: list[Draft], routes: list[Route], minutes: list[list[float]]) -> list[Route]:
    assert problem.shifts
    vehicle, *others = {problem.fleets[route.fleet].vehicle for route in routes}
    rules, ready = problem.shifts[vehicle], float(problem.sites.ready[problem.fleets[routes[0].fleet].site])
    outings = _outings(problem, drafts, minutes)
    km, stops = sum(route.km for route in routes), sum(len(route.visits) for route in routes)
    fits = len(routes) <= rules.max_tours and shift.keeps_limits(rules, km - TIME_TOLERANCE, stops)
    day = time_day(problem, rules, outings) if fits and not others else None
    if day is None:
        return []
    return [
        route._replace(early=times.depart < ready, rank=rank, truck_cost=0.0 if rank else day.cost)
        for rank, (route, times) in enumerate(zip(routes, day.tours, strict=True))
    ]
