"""The master problem's own rows and its variables other than tours: equations (2) to (7) of the paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..problem.goal import Goal
from ..problem.problem import Problem
from ..problem.routes import Draft, Route
from ..problem.supply import BACK, Shelves
from ..rules import shift
from ..rules.shift import Shift
from ..runtime.arrays import Bools, Floats, Ints, floats, ints
from ..runtime.tolerances import SEARCH_TIME_TOLERANCE, WHOLE
from .balance import Balance
from .columns import Columns, columns_of
from .left_out import ways_to_leave_out
from .rows import Row
from .shelf_rows import ShelfRows


@dataclass(frozen=True)
class Lane:
    origin: int
    destination: int
    recovers: bool
    trips: int  # the variable that counts its trucks
    load: int  # the variable that says what they carry, in truckloads


class TruckRows(NamedTuple):
    """Where the rows of one vehicle type's shift stand. Each of them holds for every truck's day on its own."""

    all: list[int]
    with_waiting: int  # the paid time covers the tours with their waiting
    with_breaks: int | None  # it covers their work and the breaks
    beyond_least_pay: int | None  # the time that the wage is due for
    minutes: list[int]  # the variables of the paid time, and of its parts that have a price of their own
    longest_min: float  # of one truck's

    @property
    def within_shifts(self) -> int:
        """The trucks' shifts cover the paid time."""
        return (self.with_breaks or self.with_waiting) + 1


class Formulation:
    """Rows that cannot bind and lanes that cannot help are left out. The first rows are the visits', in order."""

    def __init__(self, problem: Problem, goal: Goal) -> None:
        self.problem, self.goal = problem, goal
        self._cost: list[float] = []
        self._upper: list[float] = []
        self.group_site = ints([group.site for group in problem.groups])
        self.group_vehicle = ints([problem.fleets[group.fleet].vehicle for group in problem.groups])
        self.rows: list[Row] = []
        self.lanes: list[Lane] = []
        self.balances: list[Balance] = []
        self.unserved = self._add_visit_rows()
        self._whole_lots: list[int] = []
        self._missing: dict[int, dict[int, float]] = {}  # by tier, the room of its short lines
        if problem.shelves:
            self._add_shelf_rows(problem.shelves)
        else:
            self._add_full_stock_rows()
            self._add_empties_rows()
        self._add_cap_rows()
        self._add_left_out_rows()
        self.supply_variables = len(self._cost)
        self.truck_counts: dict[int, list[int]] = {}  # by vehicle type, the variables that add up to its trucks
        self.truck_rows: dict[int, TruckRows] = {}
        self._add_fleet_rows()
        self.cost, self.upper = floats(self._cost), floats(self._upper)
        self.trip_variables = ints([lane.trips for lane in self.lanes])
        self.whole_variables = np.unique(
            np.concatenate([self.trip_variables, *map(ints, (self._whole_lots, *self.truck_counts.values()))])
        )

    @property
    def is_exact(self) -> bool:
        """Whether a whole solution is a plan. Tours that have time enough in sum may not fit the trucks' days, and
        traffic may slow them."""
        return not (self.problem.has_truck_days or self.problem.traffic)

    @property
    def has_tour_columns(self) -> bool:
        """Or else each column is several tours, and cuts that count tours do not hold."""
        return True

    def drafts(self, columns: Columns) -> list[Draft]:
        return columns.drafts(self.problem)

    def columns_of(self, routes: Sequence[Route]) -> Columns:
        return columns_of(self.problem, routes)

    def at_site(self, site: int) -> Bools:
        return np.asarray(self.group_site == site)

    def trunk_trucks(self, variables: Floats) -> Floats:
        """[origin, destination], rounded up."""
        trucks = np.zeros((self.problem.site_count,) * 2)
        for lane in self.lanes:
            trucks[lane.origin, lane.destination] = np.ceil(variables[lane.trips] - WHOLE)
        return trucks

    def _variable(self, cost: float, upper: float) -> int:
        self._cost.append(cost)
        self._upper.append(upper)
        return len(self._cost) - 1

    def _add_visit_rows(self) -> dict[int, int]:
        """(2). Returns the variable of each visit that may stay unserved."""
        goal, worth, tiers = self.goal, self.problem.visits.worth.tolist(), self.problem.visits.tier.tolist()
        minimised = goal.tier if goal.minimise == "unserved" else None
        prizes = (self.problem.visits.prize * goal.counts_money).tolist()
        unserved = {
            visit: self._variable(loss * (tiers[visit] == minimised) + prizes[visit], 1)
            for visit, loss in enumerate(worth)
            if loss <= goal.cap(tiers[visit])
        }
        for visit in range(len(worth)):
            variables = {unserved[visit]: 1.0} if visit in unserved else {}
            self.rows.append(Row(visits=ints([visit]), weights=np.ones(1), variables=variables, lower=1, upper=1))
        return unserved

    def _add_cap_rows(self) -> None:
        """On what each tier may go without."""
        goal, worth, tiers = self.goal, self.problem.visits.worth.tolist(), self.problem.visits.tier.tolist()
        for tier in range(self.problem.tier_count):
            losses = {own: worth[visit] for visit, own in self.unserved.items() if tiers[visit] == tier}
            losses |= self._missing.get(tier, {})
            if losses and (goal.minimise, goal.tier) != ("unserved", tier) and goal.cap(tier) < math.inf:
                self.rows.append(Row(variables=losses, upper=goal.exact_cap(tier)))

    def _add_shelf_rows(self, shelves: Shelves) -> None:
        goal, rows = self.goal, ShelfRows(self.problem, shelves, self.goal, first=len(self._cost))
        program = rows.program
        self._cost += [cost * goal.counts_money for cost in program.cost]
        self._upper += program.upper
        self._whole_lots = program.whole
        self._missing = {tier: program.missing(tier) for tier in range(self.problem.tier_count)}
        reliefs = dict.fromkeys(program.reliefs.values(), 1.0)
        aims = {"unserved": self._missing[goal.tier], "shortfall": reliefs, "objective": {}}
        for variable, weight in aims[goal.minimise].items():
            self._cost[variable] = weight
        for lane in program.lanes:
            self.lanes += [Lane(lane.origin, lane.destination, lane.way == BACK, trips, trips) for trips in lane.trips]
        for row, usage in rows.with_usages():
            is_early = usage is not None and usage.is_early and len(row.visits)
            self.rows.append(self._opening_stock_row(usage.site, row) if usage and is_early else row)
        self.balances = list(rows.balances())
        if reliefs and goal.minimise != "shortfall":
            self.rows.append(Row(variables=reliefs, upper=goal.max_shortfall))

    def _add_left_out_rows(self) -> None:
        """What stays unserved is a blend of the solutions of the knapsack problem, if those are few."""
        is_settled = self.goal.minimise != "unserved"
        candidates = ints(list(self.unserved) if is_settled else [])
        self.left_out = ways_to_leave_out(self.problem, self.goal, candidates)
        if self.left_out is None:
            return
        self.choices = ints([self._variable(0, 1) for _ in self.left_out.choices])
        self.rows.append(Row(variables=dict.fromkeys(self.choices.tolist(), 1.0), lower=1, upper=1))
        for visits, counts in zip(self.left_out.kinds, self.left_out.choices.T, strict=True):
            own = [self.unserved[visit] for visit in visits.tolist()]
            if counts.any():
                terms = dict(zip(self.choices[counts > 0].tolist(), (-1.0 * counts[counts > 0]).tolist(), strict=True))
                self.rows.append(Row(variables=terms | dict.fromkeys(own, 1.0), lower=0, upper=0))
            for variable in () if counts.any() else own:
                self._upper[variable] = 0

    def _add_full_stock_rows(self) -> None:
        """(3) and (5) in one form, and (4)."""
        problem, stocks = self.problem, self.problem.stocks
        least = stocks.taken(problem.reachable_demand, problem.reachable_demand)
        self._add_lanes(
            problem.trunk.replenish_cost, spare := least.full, least.sendable(problem.trunk), recovers=False
        )
        early = np.array([group.early for group in problem.groups], np.bool_)
        for site in range(problem.site_count):
            row = self._add_balance(site, floats(problem.visits.deliver), int(stocks.full[site]), int(spare[site]))
            sent = {variable: units for variable, units in row.variables.items() if units > 0}
            if (early & self.at_site(site)).any() or (sent and stocks.opening[site] < stocks.full[site]):
                row = replace(row, groups=early & self.at_site(site), variables=sent, upper=float(stocks.opening[site]))
                self.rows.append(self._opening_stock_row(site, row))

    def _opening_stock_row(self, site: int, by_visit: Row) -> Row:
        """The early tours' loads, and what a plant sends before its production is ready."""
        return by_visit

    def _add_empties_rows(self) -> None:
        """(6) and (7) in one form, and the cap on shortfalls."""
        problem, stocks, goal = self.problem, self.problem.stocks, self.goal
        if goal.minimise == "unserved":
            return
        spare = stocks.spare_empties
        self._add_lanes(problem.trunk.recover_cost, spare, spare, recovers=True)
        shortfalls = []
        for site in range(problem.site_count):
            relief = None
            if goal.max_shortfall and stocks.required[site]:
                relief = self._variable(float(goal.minimise == "shortfall"), float(stocks.required[site]))
                shortfalls.append(relief)
            self._add_balance(site, -floats(problem.visits.collect), int(spare[site]), int(spare[site]), True, relief)
        if shortfalls and goal.minimise != "shortfall":
            self.rows.append(Row(variables=dict.fromkeys(shortfalls, 1.0), upper=goal.max_shortfall))

    def _add_lanes(self, cost: Floats, spare: Ints, can_send: Ints, *, recovers: bool) -> None:
        """Lanes into the sites that may lack something, up to the cheapest origin that can never run out."""
        trunk = self.problem.trunk
        most_trips = np.where(np.isfinite(cost).any(axis=0), -(np.minimum(spare, 0) // trunk.capacity), 0)
        for destination in np.flatnonzero(most_trips).tolist():
            most = int(most_trips[destination])
            for origin in np.argsort(cost[:, destination], kind="stable").tolist():
                if math.isinf(cost[origin, destination]):
                    break
                load = trips = self._variable(cost[origin, destination] * self.goal.counts_money, most)
                if trunk.partial_loads:
                    load = self._variable(0, most)
                    self.rows.append(Row(variables={load: 1, trips: -1}, upper=0))
                self.lanes.append(Lane(origin, destination, recovers, trips, load))
                if can_send[origin] >= most_trips.sum() * trunk.capacity:
                    break

    def _add_balance(
        self, site: int, weights: Floats, limit: int, spare: int, recovers: bool = False, relief: int | None = None
    ) -> Row:
        """What the site's tours and outgoing trucks take, less what comes in, is at most `limit`."""
        inward = [lane for lane in self.lanes if lane.recovers == recovers and lane.destination == site]
        outward = [lane for lane in self.lanes if lane.recovers == recovers and lane.origin == site]
        visits = self.problem.reach[site][weights[self.problem.reach[site]] != 0]
        truckload = float(self.problem.trunk.capacity)
        variables = {lane.load: -truckload for lane in inward} | {lane.load: truckload for lane in outward}
        if relief is not None:
            variables[relief] = -1
        elif not self.problem.trunk.partial_loads:
            limit -= limit % math.gcd(self.problem.trunk.capacity, *ints(weights[visits]).tolist())
        row = Row(visits=visits, weights=weights[visits], groups=self.at_site(site), variables=variables, upper=limit)
        if spare < truckload * sum(self._upper[lane.load] for lane in outward):
            self.rows.append(row)
            trips = {lane.trips: 1 for lane in inward}
            if not self.problem.trunk.partial_loads:
                trips |= {lane.trips: -1 for lane in outward}
            if trips:
                self.balances.append(Balance(site, recovers, weights, trips, limit, relief, truckload))
        return row

    def _add_fleet_rows(self) -> None:
        problem = self.problem
        for vehicle in np.unique(self.group_vehicle).tolist():
            if problem.shifts:
                self._add_truck_rows(vehicle, problem.shifts[vehicle])
            elif problem.trucks[vehicle] < problem.size:
                self._limit_trucks([vehicle], int(problem.trucks[vehicle]))
        for garage, crews in problem.crews.items():
            if problem.trucks[garage] < problem.trucks[crews].sum():
                self._limit_trucks(crews, int(problem.trucks[garage]))
        group_fleet = ints([group.fleet for group in problem.groups])
        for number, fleet in enumerate(problem.fleets):
            if fleet.keeps >= 0:
                self.rows.append(Row(per_tour=1, groups=group_fleet == number, upper=1))

    def _limit_trucks(self, vehicles: list[int], most: int) -> None:
        """Where no variable counts them, each column is one."""
        if trucks := [truck for vehicle in vehicles for truck in self.truck_counts.get(vehicle, ())]:
            self.rows.append(Row(variables=dict.fromkeys(trucks, 1.0), upper=most))
        else:
            self.rows.append(Row(per_tour=1, groups=np.isin(self.group_vehicle, vehicles), upper=most))

    def _add_truck_rows(self, vehicle: int, rules: Shift) -> None:
        """A whole number of trucks, with a break or without, whose paid time is enough for the tours in sum.

        Pay is convex, so it is least if that time is shared evenly. A limit of km is left to the days.
        """
        problem, money, groups = self.problem, self.goal.counts_money, self.group_vehicle == vehicle
        most, first = min(int(problem.trucks[vehicle]), problem.size), len(self.rows)
        longest = {
            self._variable(rules.day_cost * money, most): minutes + SEARCH_TIME_TOLERANCE
            for minutes in shift.longest_days(rules, problem.start_min)
        }
        trucks = self.truck_counts[vehicle] = list(longest)
        flat_wage = sum(wage for wage, before in shift.rates(rules) if not before)
        paid = self._variable(flat_wage * money, most_min := most * max(longest.values()))

        def add(variables: dict[int, float], per_tour: float = 0, per_measure: tuple[float, float] = (0, 0)) -> None:
            terms = {variable: weight for variable, weight in variables.items() if weight}
            self.rows.append(Row(per_tour=per_tour, per_measure=per_measure, groups=groups, variables=terms, upper=0))

        each = dict.fromkeys(trucks, -shift.spared_reload(rules)) | {paid: -1.0}
        idle = shift.idle_until(rules, problem.start_min)
        add(each | {truck: each[truck] + idle for truck in trucks}, rules.reload, (1, 1))
        if len(trucks) > 1:
            add(each | {trucks[-1]: each[trucks[-1]] + rules.break_min}, rules.reload, (1, 0))
        add({paid: 1.0} | {truck: -minutes for truck, minutes in longest.items()})
        add(dict.fromkeys(trucks, 1.0), -1)
        if rules.max_tours < problem.size:
            add(dict.fromkeys(trucks, -rules.max_tours), 1)
        if rules.max_stops < problem.size:
            visits, terms = np.arange(problem.size), dict.fromkeys(trucks, -rules.max_stops)
            self.rows.append(Row(visits=visits, weights=np.ones(len(visits)), groups=groups, variables=terms, upper=0))
        minutes, beyond_least_pay = [paid], len(self.rows) if all(shift.rates(rules)[0]) else None
        for wage, before in filter(all, shift.rates(rules)):
            minutes.append(self._variable(wage * money, most_min))
            add({paid: 1.0, minutes[-1]: -1.0} | dict.fromkeys(trucks, -before))
        own, with_breaks = list(range(first, len(self.rows))), first + 1 if len(trucks) > 1 else None
        self.truck_rows[vehicle] = TruckRows(own, first, with_breaks, beyond_least_pay, minutes, max(longest.values()))
        if len(trucks) > 1:
            self._limit_trucks([vehicle], most)
