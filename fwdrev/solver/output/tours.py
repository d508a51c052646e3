"""From routes to the plan's tours and trucks."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain

from ...model import Stop, Tour, Truck
from ..problem.day import Day
from ..problem.outings import Timetable, TruckDay
from ..problem.previous_tours import in_order_of
from ..problem.routes import Route, by_truck, cost_of, drive
from ..problem.solution import Solution, loaded_by
from ..rules import cost
from ..runtime.arrays import Ints
from ..runtime.tolerances import DECIMALS, IMPROVEMENT, SAME_TOUR
from .departures import on_fewer_trucks, timetables
from .names import with_names


def tours_and_trucks(day: Day, solution: Solution) -> tuple[list[Tour], list[Truck]]:
    """With those that a rerun has frozen."""
    problem = day.problem
    days = sorted(by_truck(solution.routes), key=lambda own: own[0].visits)
    days = days if day.keeps_close or day.short else on_fewer_trucks(problem, days, solution.spare_opening)
    previous = _predecessors(day, [route for own in days for route in own])
    days = [_in_previous_order(day, own, previous) for own in days]
    spare = solution.spare_opening.copy()
    for routes, sign in ((solution.routes, 1), (chain(*days), -1)):
        for route in (route for route in routes if route.early):
            spare[:, problem.fleets[route.fleet].site] += sign * loaded_by(problem, route)
    tours, timed = timed_tours(day, days, previous, spare)
    return with_names(day, tours, days, timed)


def timed_tours(
    day: Day, days: list[list[Route]], previous: Mapping[frozenset[int], Tour], spare: Ints
) -> tuple[list[Tour], list[TruckDay]]:
    """Each has the id and truck of its predecessor, which `previous` gives by its visits. `spare` is opening stock."""
    problem, case = day.problem, day.case
    departures = {visits: tour.depart_min for visits, tour in previous.items()}
    timed = timetables(problem, days, departures, spare, day.tour_change_cost)
    tours = []
    for own, (times_of, _, _) in zip(days, timed, strict=True):
        for route, times in zip(own, times_of, strict=True):
            before, fleet = previous.get(frozenset(route.visits)), problem.fleets[route.fleet]
            tour = Tour(
                id=before.id if before else "",
                site=case.sites[fleet.site].id,
                vehicle_type=day.vehicles.types[fleet.vehicle].type,
                depart_min=round(times.depart, DECIMALS),
                return_min=round(times.back, DECIMALS),
                km=round(route.km, DECIMALS),
                cost=round(cost.of_tour(fleet.rates, route.km) * problem.money_unit, DECIMALS),
                stops=_stops(day, route, times),
                truck=before.truck if before else None,
            )
            tours.append(before.model_copy(update={"frozen": False}) if before and _is_same(before, tour) else tour)
    return tours, timed


def is_unchanged(before: Tour, tour: Tour) -> bool:
    return tour == before.model_copy(update={"frozen": False})


def _stops(day: Day, route: Route, times: Timetable) -> tuple[Stop, ...]:
    return tuple(
        Stop(
            customer=day.case.customers[call.position].id,
            arrive_min=round(arrival, DECIMALS),
            start_min=round(start, DECIMALS),
            part=call.part,
            parts=call.parts,
            **call.goods.as_listed(),
        )
        for call, arrival, start in zip((day.calls[k] for k in route.visits), times.arrivals, times.starts, strict=True)
    )


def _is_same(before: Tour, tour: Tour) -> bool:
    def facts(tour: Tour) -> object:
        stops = tour.unbilled().stops
        return tour.vehicle_type, [stop.model_dump(exclude={"arrive_min", "start_min", "part"}) for stop in stops]

    def figures(tour: Tour) -> list[float]:
        return [tour.depart_min, tour.return_min, tour.cost, *(stop.start_min for stop in tour.stops)]

    return facts(before) == facts(tour) and all(
        abs(old - new) < SAME_TOUR for old, new in zip(figures(before), figures(tour), strict=True)
    )


def _predecessors(day: Day, routes: Sequence[Route]) -> dict[frozenset[int], Tour]:
    """By a route's visits, the previous tour of its site that it shares the most with, if that is still free."""
    problem, tours = day.problem, day.history.open_tours
    claims = []
    for route in routes:
        fleet = problem.fleets[route.fleet]
        for tour, shared in Counter(problem.visits.previous_tour[list(route.visits)].tolist()).items():
            if tour >= 0 and tours[tour].site == day.case.sites[fleet.site].id:
                claims.append((fleet.keeps != tour, -shared, route.visits, tour))
    predecessors, taken = dict[frozenset[int], Tour](), set[int]()
    for *_, visits, tour in sorted(claims):
        if frozenset(visits) not in predecessors and tour not in taken:
            predecessors[frozenset(visits)] = tours[tour]
            taken.add(tour)
    return predecessors


def _in_previous_order(day: Day, routes: list[Route], previous: dict[frozenset[int], Tour]) -> list[Route]:
    """A tour with the same customers keeps their order, if that still works and costs no more or change has a price."""
    problem = day.problem
    for rank, visits in enumerate([route.visits for route in routes]):
        before = previous.get(frozenset(visits))
        places = {problem.travel.customer_index.get(stop.customer) for stop in before.stops} if before else None
        if before and places == set(problem.visits.place[list(visits)].tolist()):
            drafts = [route.draft for route in routes]
            drafts[rank] = drafts[rank]._replace(visits=in_order_of(before, problem, visits))
            kept = drive(problem, drafts)
            is_as_good = kept and kept[rank].early <= routes[rank].early
            if is_as_good and (day.keeps_close or cost_of(kept) <= cost_of(routes) + IMPROVEMENT):
                routes = kept
    return routes
