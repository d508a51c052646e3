"""The tours of the last plan that a rerun may still change, as fleets and as a plan to start from."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model import Tour
from .history import History
from .problem import Problem
from .routes import Draft
from .vehicles import Vehicles


def in_order_of(tour: Tour, problem: Problem, visits: Sequence[int]) -> list[int]:
    """The visits must be to customers of the tour."""
    rank = {problem.travel.customer_index.get(stop.customer): k for k, stop in enumerate(tour.stops)}
    return sorted(visits, key=lambda visit: rank[int(problem.visits.place[visit])])


def fleets_of(tours: Sequence[Tour], vehicles: Vehicles, problem: Problem) -> list[int | None]:
    """For each tour, the fleet of its driver, or of its truck if that is out and can go again, or else of its type.
    Where that needs a driver, one who has no tour stands in: if possible, the usual one of its customers."""
    fleet_of = {each.vehicle: number for number, each in enumerate(problem.fleets) if each.keeps < 0}
    kinds = [(each.site, each.type) for each in vehicles.types]
    by_type = {kinds[k]: k for k in fleet_of if k not in vehicles.out and k not in vehicles.crews}
    named = vehicles.by_driver | {truck.id: k for k, truck in vehicles.out.items()}
    trucks = {tour.truck or "": (tour.site, tour.vehicle_type) for tour in tours}
    vehicle_of = {name: named[name] for name, kind in trucks.items() if name in named and kinds[named[name]] == kind}
    idle = [k for k, crew in vehicles.crews.items() for name in crew if name not in vehicle_of and k in fleet_of]
    idle.sort(key=lambda k: -problem.shifts[k].max_duration if problem.shifts else 0)
    truck_of = [tour.truck or "" for tour in tours]
    visits = zip(problem.visits.previous_tour.tolist(), problem.visits.usual.tolist(), strict=True)
    regulars = Counter((truck_of[tour], usual) for tour, usual in visits if tour >= 0)
    claims = [(name, k) for name, kind in trucks.items() if name not in vehicle_of for k in idle if kinds[k] == kind]
    for name, k in sorted(claims, key=lambda claim: -regulars[claim]):
        if name not in vehicle_of and k in idle:
            vehicle_of[name] = idle.pop(idle.index(k))
    return [
        fleet_of.get(
            vehicle_of.get(tour.truck or "", -1), fleet_of.get(by_type.get((tour.site, tour.vehicle_type), -1))
        )
        for tour in tours
    ]


def with_previous_tours(history: History, vehicles: Vehicles, problem: Problem) -> tuple[Problem, list[Draft]]:
    """Give each previous tour a fleet of its own, in which its visits are free of the price of change."""
    fleets, days = list(problem.fleets), dict[str | None, list[Draft]]()
    fleet_of = fleets_of(history.open_tours, vehicles, problem)
    for number, tour in sorted(enumerate(history.open_tours), key=lambda entry: entry[1].depart_min):
        if (fleet := fleet_of[number]) is None:
            continue
        own = np.intersect1d(np.flatnonzero(problem.visits.previous_tour == number), fleets[fleet].visits).tolist()
        if own and problem.change_cost:
            fleets.append(replace(fleets[fleet], keeps=number))
            fleet = len(fleets) - 1
        if own:
            day, late = (
                days.setdefault(tour.truck, []),
                bool(tour.depart_min >= problem.sites.ready[fleets[fleet].site]),
            )
            day.append(Draft(fleet, in_order_of(tour, problem, own), len(day) if problem.shifts else 0, late))
    return replace(problem, fleets=tuple(fleets)), [draft for day in days.values() for draft in day]
