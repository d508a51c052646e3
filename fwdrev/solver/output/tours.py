"""From routes to the plan's tours: when each leaves, and what it is called."""

import re
from collections import Counter
from collections.abc import Sequence

from ...model import Stop, Tour
from ..problem.day import Day, in_order_of
from ..problem.routes import Route, Timetable, drive, legs_of, timetable
from ..runtime.tolerances import DECIMALS, IMPROVEMENT, SAME_TOUR


def timed_tours(day: Day, routes: Sequence[Route]) -> list[Tour]:
    """A tour waits for the replenishment only if the opening stock will not stretch to it."""
    problem, case = day.problem, day.case
    routes = sorted(routes, key=lambda route: route.visits)
    previous = _predecessors(day, routes)
    routes = _in_previous_order(day, routes, previous)
    opening = problem.stocks.opening.copy()
    for route in routes:
        opening[problem.fleets[route.fleet].site] -= route.deliver * route.early
    legs = legs_of(problem, [(route.fleet, route.visits) for route in routes])
    tours: dict[int, Tour] = {}
    for number in sorted(range(len(routes)), key=lambda k: (k not in previous, -len(routes[k].visits))):
        route, before = routes[number], previous.get(number)
        site = problem.fleets[route.fleet].site
        may_leave_early = route.early or route.deliver <= opening[site]
        times = _times(day, route, legs[number][1], before, may_leave_early)
        opening[site] -= route.deliver * (times.depart < problem.trunk.arrival_min and not route.early)
        tour = Tour(
            id=before.id if before else "",
            site=case.sites[site].id,
            vehicle_type=case.vehicle_types[problem.fleets[route.fleet].vehicle].type,
            depart_min=times.depart,
            return_min=round(times.back, DECIMALS),
            km=round(route.km, DECIMALS),
            cost=round(route.cost * problem.money_unit, DECIMALS),
            stops=_stops(day, route, times),
        )
        tours[number] = before.model_copy(update={"frozen": False}) if before and _is_same(before, tour) else tour
    return _named(day, [tours[number] for number in range(len(routes))])


def _times(day: Day, route: Route, minutes: list[float], before: Tour | None, may_leave_early: bool) -> Timetable:
    problem = day.problem
    soonest = problem.start_min if may_leave_early else problem.late_start_min
    for depart in [before.depart_min, soonest] if before and before.depart_min > soonest else [soonest]:
        if (times := timetable(problem, route.visits, minutes, depart)) is not None:
            return times
    raise ValueError("a route that was driven must have a timetable")


def _stops(day: Day, route: Route, times: Timetable) -> tuple[Stop, ...]:
    visits, customers = day.problem.visits, day.case.customers
    return tuple(
        Stop(
            customer=customers[visits.place[visit] - len(day.case.sites)].id,
            arrive_min=round(arrival, DECIMALS),
            start_min=round(start, DECIMALS),
            deliver=int(visits.deliver[visit]),
            collect=int(visits.collect[visit]),
            part=int(day.parts[visit, 0]),
            parts=int(day.parts[visit, 1]),
        )
        for visit, arrival, start in zip(route.visits, times.arrivals, times.starts, strict=True)
    )


def _is_same(before: Tour, tour: Tour) -> bool:
    def facts(tour: Tour) -> object:
        return tour.vehicle_type, [(stop.customer, stop.deliver, stop.collect, stop.parts) for stop in tour.stops]

    def figures(tour: Tour) -> list[float]:
        return [tour.depart_min, tour.return_min, tour.cost, *(stop.start_min for stop in tour.stops)]

    return facts(before) == facts(tour) and all(
        abs(old - new) < SAME_TOUR for old, new in zip(figures(before), figures(tour), strict=True)
    )


def _predecessors(day: Day, routes: Sequence[Route]) -> dict[int, Tour]:
    """For each route, the previous tour of its site that it shares the most visits with, if that is still free."""
    problem, tours = day.problem, day.history.open_tours
    claims = []
    for number, route in enumerate(routes):
        fleet = problem.fleets[route.fleet]
        for tour, shared in Counter(problem.visits.previous_tour[list(route.visits)].tolist()).items():
            if tour >= 0 and tours[tour].site == day.case.sites[fleet.site].id:
                claims.append((fleet.keeps != tour, -shared, number, tour))
    predecessors, taken = dict[int, Tour](), set[int]()
    for *_, number, tour in sorted(claims):
        if number not in predecessors and tour not in taken:
            predecessors[number] = tours[tour]
            taken.add(tour)
    return predecessors


def _in_previous_order(day: Day, routes: list[Route], previous: dict[int, Tour]) -> list[Route]:
    """A tour with the same customers keeps their order, if that still works and costs no more or change has a price."""
    problem = day.problem
    for number, before in previous.items():
        route = routes[number]
        places = {problem.travel.customer_index.get(stop.customer) for stop in before.stops}
        if places == set(problem.visits.place[list(route.visits)].tolist()):
            for kept in drive(problem, [(route.fleet, in_order_of(before, problem, route.visits))]):
                if kept.early <= route.early and (problem.change_cost or kept.cost <= route.cost + IMPROVEMENT):
                    routes[number] = kept
    return routes


def _named(day: Day, tours: list[Tour]) -> list[Tour]:
    """New tours are numbered by site in order of departure, after any number that the previous plan used."""
    last = Counter[str]()
    for tour in day.rerun.previous.tours if day.rerun else ():
        if number := re.search(r"-([0-9]{1,9})$", tour.id):
            last[tour.site] = max(last[tour.site], int(number[1]))
    named = []
    for tour in sorted([*day.history.tours, *tours], key=lambda tour: (tour.site, tour.depart_min)):
        last[tour.site] += not tour.id
        named.append(tour if tour.id else tour.model_copy(update={"id": f"{tour.site}-{last[tour.site]}"}))
    return sorted(named, key=lambda tour: (tour.site, len(tour.id), tour.id))
