"""What a solution leaves: the orders that are still open, and the trucks and stock to serve them with."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....model import Customer
from ....model.plan import Figures
from ....network.traffic import speeds_of
from ...problem.day import Day
from ...problem.goods import Goods, Size, together
from ...problem.load_sizes import cuts_of, largest_truck
from ...problem.solution import Solution, site_totals, trucks_used
from ...problem.timed_legs import fastest
from ...runtime.arrays import Ints, ints
from ...runtime.deadline import Deadline
from .staffing import Staffing

LARGEST = -1  # in place of a vehicle type: the site's largest, or the one that a remedy adds
ADDED = -2  # the type that a remedy adds because the customer admits it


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
    def __init__(self, day: Day, solution: Solution, deadline: Deadline) -> None:
        self.deadline = deadline  # of the trials that sharpen a remedy
        case, problem = day.case, day.problem
        self.day, self.routes, self.closing = day, solution.routes, solution.closing
        self.loaded = site_totals(problem, solution.routes).loaded
        self.stock_left, self.stock_at_best = (own.by_wave(problem.trunk) for own in (self.closing, problem.stocks))
        self.orders = _open_orders(day, solution)
        self.speeds = speeds_of(case)
        self.fastest = fastest(self.speeds)

        self.sizes = [Size.of(vehicle) for vehicle in case.vehicle_types]
        self.capacity = ints([size.capacity for size in self.sizes])
        self.least_kg = min((size.max_kg for size in self.sizes), default=math.inf)
        self.site_of = [day.network.travel.site_index[vehicle.site] for vehicle in case.vehicle_types]
        self.staffing = Staffing(day, trucks_used(problem, solution.routes))
        self.free_trucks = self.staffing.free
        self.types_at: list[list[int]] = [[] for _ in case.sites]  # those on the road, the smallest first
        for vehicle in np.argsort(self.capacity, kind="stable").tolist():
            if case.vehicle_types[vehicle].count != 0:
                self.types_at[self.site_of[vehicle]].append(vehicle)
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
        self.largest_of_all = largest_truck(case)
        self.reach = [customers[self.has_work[customers]] for customers in day.network.reach]
        self.reaches = np.zeros((len(case.customers), len(case.sites)), np.bool_)
        for site, customers in enumerate(self.reach):
            self.reaches[customers, site] = True

    def most_visits(self) -> Ints:
        """By customer, whatever truck its order is cut for."""
        case, smallest = self.day.case, self.capacity.min(initial=self.largest_of_all)
        visits = np.where(
            self.is_oversize, -(-np.maximum(self.due_deliver, self.due_collect) // smallest), self.has_work
        )
        for position in self.day.orders.oversize:
            due = self.day.history.due(case, customer := case.customers[position])
            if not (due.lines or due.kg):
                continue
            sizes = [Size.of(vehicle) for vehicle in case.vehicle_types if customer.admits(vehicle.type)]
            cuts = cuts_of(case, customer, due, [*sizes, Size(self.largest_of_all)])
            if all(cut.takes_all for cut in cuts):
                visits[position] = max(cut.loads for cut in cuts)
            else:  # a remedy may enlarge a type; but any two loads of one size are too much for one truck
                half_full = 2 * math.ceil(due.room / smallest + due.kg / self.least_kg) + len(self.sizes)
                visits[position] = min(half_full, sum(line.deliver + line.collect for line in due.items))
        return ints(visits)

    def is_choosy(self, order: OpenOrder) -> bool:
        """Whether the largest type at a site may not be the one for it."""
        customer = order.customer
        has_weight = bool(customer.deliver_kg or customer.collect_kg) and self.least_kg < math.inf
        return has_weight or bool(customer.vehicle_types) or bool(customer.lines and self.is_oversize[order.position])

    def added_row(self, site: int, customer: Customer) -> str:
        return f"{self.day.case.sites[site].id} ({customer.vehicle_types[0]})"

    def names(self, sites: list[int]) -> str:
        return ", ".join(self.day.case.sites[site].id for site in sites)

    def row_name(self, vehicle: int) -> str:
        """A row of the fleet table, named alike in every language."""
        row = self.day.case.vehicle_types[vehicle]
        return f"{row.site} ({row.type})" if row.type else row.site

    def fleet_figures(self, vehicles: list[int]) -> Figures:
        return {"fleet": ", ".join(map(self.row_name, vehicles))}

    def ready_figures(self, site: int) -> Figures:
        case = self.day.case
        return {"site": case.sites[site].id, "arrival": case.settings.day.clock(self.day.problem.sites.ready[site])}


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
