"""What a solution leaves: the orders that are still open, and the trucks and stock to serve them with."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....model import Customer
from ....model.plan import Figures
from ...problem.day import Day
from ...problem.goods import Goods, together
from ...problem.load_sizes import largest_truck, obtainable
from ...problem.solution import Solution, site_totals, trucks_used
from ...runtime.arrays import Ints, ints

LARGEST = -1  # in place of a vehicle type: the site's largest, or the one that a remedy adds


@dataclass(frozen=True, eq=False)
class OpenOrder:
    """The unserved visits of one customer."""

    customer: Customer
    position: int  # in the case's customers
    parts: list[Goods]  # the largest first
    visits: list[int]  # of each part, its number in the problem; negative if no fleet can make it
    is_possible: bool  # the search had a visit to this customer before it

    @cached_property
    def goods(self) -> Goods:
        return together(self.parts, self.customer)

    @property
    def deliver(self) -> int:
        return self.goods.deliver


def serves_all(day: Day, solution: Solution) -> bool:
    """Of the visits that some fleet can make."""
    return sum(len(route.visits) for route in solution.routes) == day.problem.size


class Leftovers:
    def __init__(self, day: Day, solution: Solution) -> None:
        case, problem = day.case, day.problem
        self.day, self.routes, self.closing = day, solution.routes, solution.closing
        self.loaded = site_totals(problem, solution.routes).loaded
        self.on_offer = obtainable(solution.closing.full, solution.closing.opening, problem.trunk)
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

        self.due_deliver, self.due_collect = np.zeros((2, len(case.customers)), np.int64)  # served or not
        self.has_work, self.is_oversize = np.zeros((2, len(case.customers)), np.bool_)
        for position, goods, *_ in (*day.orders.calls, *day.orders.excess):
            self.due_deliver[position] += goods.deliver
            self.due_collect[position] += goods.collect
            self.has_work[position] = True
        self.is_oversize[list(day.orders.oversize)] = True
        self.due_size: Ints = np.maximum(self.due_deliver, self.due_collect)
        self.largest_of_all = largest_truck(case)
        self.reach = [customers[self.has_work[customers]] for customers in day.network.reach]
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
    served, parts = {visit for route in solution.routes for visit in route.visits}, defaultdict(list)
    for visit, call in (*enumerate(day.calls), *((-1, call) for call in day.impossible)):
        if visit not in served:
            parts[call.position].append((call.goods, visit))
    possible, orders = {call.position for call in day.calls}, []
    for position, own in sorted(parts.items()):
        own.sort(reverse=True)
        loads, visits = [goods for goods, _ in own], [visit for _, visit in own]
        orders.append(OpenOrder(day.case.customers[position], position, loads, visits, position in possible))
    return orders
