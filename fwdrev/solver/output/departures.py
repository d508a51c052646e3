"""Choices that cost nothing: when each tour leaves, and whether one truck can do the work of two."""

import heapq
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ..problem.outings import Outing, TruckDay
from ..problem.problem import Problem
from ..problem.routes import Route, cost_of, drive, legs_of
from ..problem.solution import loaded_by
from ..problem.timetable import time_day, time_tour
from ..rules.shift import Shift
from ..runtime.arrays import Ints
from ..runtime.tolerances import IMPROVEMENT, TIME_TOLERANCE


def timetables(
    problem: Problem, days: list[list[Route]], previous: Mapping[frozenset[int], float], spare: Ints, leeway: float = 0
) -> list[TruckDay]:
    """A tour keeps its previous departure if it can, for up to `leeway` in wages. It waits for the replenishment only
    if the `spare` opening stock, by product and site, will not stretch to it."""
    routes = [route for day in days for route in day]
    minutes = {route.visits: legs for route, (_, legs) in zip(routes, legs_of(problem, routes), strict=True)}
    opening, timed = spare.copy(), {}

    def claim(k: int) -> tuple[bool, int]:
        return frozenset(days[k][0].visits) not in previous, -len(days[k][0].visits)

    for number in sorted(range(len(days)), key=claim):
        day, site = days[number], problem.fleets[days[number][0].fleet].site
        opens, closes, ready = problem.sites.of(site)
        own = [opens if route.early else max(opens, ready) for route in day]
        for soonest in (
            [max(previous.get(frozenset(route.visits), 0.0), opens) for route in day],
            [max(previous.get(frozenset(route.visits), 0.0), minute) for route, minute in zip(day, own, strict=True)],
            [opens] * len(day),
            own,
        ):
            outings = [
                Outing(site, route.visits, minutes[route.visits], minute, closes)
                for route, minute in zip(day, soonest, strict=True)
            ]
            if (times := _time(problem, day, outings)) is None:
                continue
            leaves_early = [tour.depart < ready for tour in times.tours]
            more = sum(
                loaded_by(problem, route) for route, early in zip(day, leaves_early, strict=True) if early > route.early
            )
            is_stocked = np.all(more <= np.maximum(opening[:, site], 0))
            if soonest is own or (is_stocked and times.cost <= day[0].truck_cost + leeway + IMPROVEMENT):
                opening[:, site], timed[number] = opening[:, site] - more, times
                break
    return [timed[number] for number in range(len(days))]


def _time(problem: Problem, day: list[Route], outings: list[Outing]) -> TruckDay | None:
    if problem.shifts:
        rules = problem.shifts[problem.fleets[day[0].fleet].vehicle]
        soonest = time_day(problem, rules, outings)
        return _out_of_the_jam(problem, rules, outings, soonest) if soonest and problem.traffic else soonest
    times = time_tour(problem, outings[0])
    return None if times is None else TruckDay([times], None, 0.0)


def _out_of_the_jam(problem: Problem, rules: Shift, outings: list[Outing], soonest: TruckDay) -> TruckDay:
    """Where time costs nothing, the day that ends soonest may stand for hours on a shut road. The shortest is as
    cheap, and is taken if it saves more minutes than it ends later."""
    if shortest := time_day(problem, rules._replace(wage=1.0, paid_from=0.0), outings):
        starts_later = shortest.tours[0].depart - soonest.tours[0].depart
        ends_later = shortest.tours[-1].back - soonest.tours[-1].back
        if starts_later - ends_later > max(ends_later, TIME_TOLERANCE):
            return shortest._replace(cost=soonest.cost)
    return soonest


def on_fewer_trucks(problem: Problem, days: list[list[Route]], spare: Ints) -> list[list[Route]]:
    """Where a truck costs nothing by itself, the search is indifferent. So each day, in order of return, follows
    that of the truck which is back first, if that works and costs no more."""
    if not problem.shifts:
        return days
    timed = timetables(problem, days, {}, spare)
    kept: list[list[Route]] = []
    back: defaultdict[int, list[tuple[float, int]]] = defaultdict(list)
    for day, _ in sorted(zip(days, timed, strict=True), key=lambda pair: pair[1].tours[-1].back):
        waiting, number = back[vehicle := problem.fleets[day[0].fleet].vehicle], len(kept)
        apart = [*kept[waiting[0][1]], *day] if waiting else []
        joined = []
        if len(apart) <= problem.shifts[vehicle].max_tours:
            joined = drive(problem, [route.draft._replace(rank=rank) for rank, route in enumerate(apart)])
        if joined and cost_of(joined) <= cost_of(apart) + IMPROVEMENT:
            kept[number := heapq.heappop(waiting)[1]] = joined
        else:
            kept.append(day)
        if len(kept[number]) < problem.shifts[vehicle].max_tours:
            heapq.heappush(waiting, (timetables(problem, [kept[number]], {}, spare)[0].tours[-1].back, number))
    return kept
