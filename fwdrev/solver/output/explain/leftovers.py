"""What a solution leaves: the orders that are still open, and the trucks and stock to serve them with."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....model import Customer
from ...problem.day import Day
from ...problem.load_sizes import largest_truck, obtainable
from ...problem.solution import Solution, site_totals
from ...runtime.arrays import Ints, ints


@dataclass(frozen=True, eq=False)
class OpenOrder:
    """The unserved visits of one customer."""

    customer: Customer
    position: int  # in the case's customers
    parts: list[tuple[int, int]]  # deliver and collect, the largest first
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
        self.day, self.closing = day, solution.closing
        self.loaded = site_totals(problem, solution.routes).loaded
        self.on_offer = obtainable(solution.closing.full, problem.trunk)
        self.orders = _open_orders(day, solution)

        self.capacity = ints([vehicle.capacity for vehicle in case.vehicle_types])
        self.free_trucks = problem.trucks.copy()
        np.subtract.at(self.free_trucks, ints([problem.fleets[route.fleet].vehicle for route in solution.routes]), 1)
        self.types_at: list[list[int]] = [[] for _ in case.sites]  # those on the road, the smallest first
        for vehicle in np.argsort(self.capacity, kind="stable").tolist():
            if case.vehicle_types[vehicle].count != 0:
                self.types_at[day.network.travel.site_index[case.vehicle_types[vehicle].site]].append(vehicle)
        self.largest = ints([self.capacity[types].max(initial=0) for types in self.types_at])
        self.largest_free = ints(
            [self.capacity[types][self.free_trucks[types] > 0].max(initial=0) for types in self.types_at]
        )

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


def _open_orders(day: Day, solution: Solution) -> list[OpenOrder]:
    problem, first = day.problem, len(day.case.sites)
    served = ints([visit for route in solution.routes for visit in route.visits])
    parts = defaultdict(list)
    for visits in (problem.visits.take(np.setdiff1d(np.arange(problem.size), served)), day.impossible):
        for place, deliver, collect in zip(*(column.tolist() for column in visits[:3]), strict=True):
            parts[place].append((deliver, collect))
    possible = set(problem.visits.place.tolist())
    return [
        OpenOrder(day.case.customers[place - first], place - first, sorted(own, reverse=True), place in possible)
        for place, own in sorted(parts.items())
    ]
