"""What a solution leaves: the orders that are still open, and the trucks and stock to serve them with."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....model import Customer
from ....model.plan import Figures
from ...problem.day import Day
from ...problem.load_sizes import largest_truck, obtainable
from ...problem.solution import Solution, site_totals, trucks_used
from ...runtime.arrays import Ints, ints

LARGEST = -1  # in place of a vehicle type: the site's largest, or the one that a remedy adds


@dataclass(frozen=True, eq=False)
class OpenOrder:
    """The unserved visits of one customer."""

    customer: Customer
    position: int  # in the case's customers
    parts: list[tuple[int, int]]  # deliver and collect, the largest first
    visits: list[int]  # of each part, its number in the problem; negative if no fleet can make it
    is_possible: bool  # the search had a visit to this customer before it

    @cached_property
    def deliver(self) -> int:
        return sum(deliver for deliver, _ in self.parts)

    @cached_property
    def collect(self) -> int:
        return sum(collect for _, collect in self.parts)


class Leftovers:
    def __init__(self, day: Day, solution: Solution) -> None:
        case, problem = day.case, day.problem
        self.day, self.routes, self.closing = day, solution.routes, solution.closing
        self.loaded = site_totals(problem, solution.routes).loaded
        self.on_offer = obtainable(solution.closing.full, problem.trunk)
        self.orders = _open_orders(day, solution)

        self.capacity = ints([vehicle.capacity for vehicle in case.vehicle_types])
        used = trucks_used(problem, solution.routes)
        self.free_trucks = ints([problem.trucks[k] - used[k] for k in range(len(case.vehicle_types))])  # unused all day
        self.types_at: list[list[int]] = [[] for _ in case.sites]  # those on the road, the smallest first
        for vehicle in np.argsort(self.capacity, kind="stable").tolist():
            if case.vehicle_types[vehicle].count != 0:
                self.types_at[day.network.travel.site_index[case.vehicle_types[vehicle].site]].append(vehicle)
        self.largest = ints([self.capacity[types].max(initial=0) for types in self.types_at])
        withdrawn = {(vehicle.site, vehicle.type) for vehicle in case.vehicle_types if vehicle.count == 0}
        self.has_unlisted_trucks = any((out.site, out.vehicle_type) in withdrawn for out in day.vehicles.out.values())

        history = day.history
        due = [
            (who.deliver - history.delivered[who.id], who.collect - history.collected[who.id]) for who in case.customers
        ]
        self.due_deliver, self.due_collect = ints(due).reshape(-1, 2).T  # by customer, served or not
        self.due_size: Ints = np.maximum(self.due_deliver, self.due_collect)
        self.largest_of_all = largest_truck(case)
        self.is_oversize = self.due_size > self.largest_of_all
        self.reach = [customers[self.due_size[customers] > 0] for customers in day.network.reach]
        self.reaches = np.zeros((len(case.customers), len(case.sites)), np.bool_)
        for site, customers in enumerate(self.reach):
            self.reaches[customers, site] = True

    def names(self, sites: list[int]) -> str:
        return ", ".join(self.day.case.sites[site].id for site in sites)

    def fleet_figures(self, vehicles: list[int]) -> Figures:
        """Rows of the fleet table, named alike in every language."""
        rows = (self.day.case.vehicle_types[vehicle] for vehicle in vehicles)
        return {"fleet": ", ".join(f"{row.site} ({row.type})" if row.type else row.site for row in rows)}


def _open_orders(day: Day, solution: Solution) -> list[OpenOrder]:
    problem, first = day.problem, len(day.case.sites)
    served = ints([visit for route in solution.routes for visit in route.visits])
    unserved, parts = np.setdiff1d(np.arange(problem.size), served), defaultdict(list)
    for visits, numbers in ((problem.visits.take(unserved), unserved), (day.impossible, -day.impossible.place)):
        for place, deliver, collect, number in zip(*(each.tolist() for each in (*visits[:3], numbers)), strict=True):
            parts[place].append(((deliver, collect), number))
    possible, orders = set(problem.visits.place.tolist()), []
    for place, own in sorted(parts.items()):
        own.sort(reverse=True)
        loads, position = [load for load, _ in own], place - first
        orders.append(OpenOrder(day.case.customers[position], position, loads, [k for _, k in own], place in possible))
    return orders
