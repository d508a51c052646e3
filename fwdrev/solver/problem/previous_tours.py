"""The tours of the last plan that a rerun may still change, as fleets and as a plan to start from."""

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
    """For each tour, the fleet of its truck if that is out and can go again, or else of its type."""
    by_type, by_truck = {}, {}
    for number, each in enumerate(problem.fleets):
        if each.keeps >= 0:
            continue
        if each.vehicle in vehicles.out:
            by_truck[vehicles.out[each.vehicle].id] = number
        else:
            by_type[vehicles.types[each.vehicle].site, vehicles.types[each.vehicle].type] = number
    return [by_truck.get(tour.truck or "", by_type.get((tour.site, tour.vehicle_type))) for tour in tours]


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
