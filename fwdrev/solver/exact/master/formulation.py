"""The master problem's own rows and its variables other than tours: equations (2) to (7) of the paper."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...problem.goal import Goal
from ...problem.problem import Problem
from ...runtime.arrays import Bools, Floats, Ints, floats, ints
from .rows import Row


@dataclass(frozen=True)
class Lane:
    origin: int
    destination: int
    recovers: bool
    trips: int  # the variable that counts its trucks
    load: int  # the variable that says what they carry, in truckloads


@dataclass(frozen=True, eq=False)
class Balance:
    """A stock row for rounding: `weights` on the site's visits, less a truckload per net trip, is at most `limit`."""

    site: int
    weights: Floats  # by visit
    trips: dict[int, float]
    limit: float
    relief: int | None  # a shortfall variable that raises the limit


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
        self._add_full_stock_rows()
        self._add_empties_rows()
        self._add_fleet_rows()
        self.cost, self.upper = floats(self._cost), floats(self._upper)
        self.trip_variables = ints([lane.trips for lane in self.lanes])

    def at_site(self, site: int) -> Bools:
        return np.asarray(self.group_site == site)

    def _variable(self, cost: float, upper: float) -> int:
        self._cost.append(cost)
        self._upper.append(upper)
        return len(self._cost) - 1

    def _add_visit_rows(self) -> dict[int, int]:
        """(2), and the cap on unserved units. Returns the variable of each visit that may stay unserved."""
        goal, worth = self.goal, self.problem.visits.worth.tolist()
        unserved = {
            visit: self._variable(loss * (goal.minimise == "unserved"), 1)
            for visit, loss in enumerate(worth)
            if loss <= goal.max_unserved
        }
        for visit in range(len(worth)):
            variables = {unserved[visit]: 1.0} if visit in unserved else {}
            self.rows.append(Row(visits=ints([visit]), weights=np.ones(1), variables=variables, lower=1, upper=1))
        if unserved and goal.minimise != "unserved":
            self.rows.append(Row(variables={unserved[v]: worth[v] for v in unserved}, upper=goal.max_unserved))
        return unserved

    def _add_full_stock_rows(self) -> None:
        """(3) and (5) in one form, and (4)."""
        problem, stocks = self.problem, self.problem.stocks
        spare = stocks.full - problem.reachable_demand
        self._add_lanes(problem.trunk.replenish_cost, spare, recovers=False)
        early = np.array([group.early for group in problem.groups], np.bool_)
        for site in range(problem.site_count):
            row = self._add_balance(site, floats(problem.visits.deliver), int(stocks.full[site]), int(spare[site]))
            if row is not None and (early & self.at_site(site)).any():
                opening = float(stocks.opening[site])
                self.rows.append(replace(row, groups=early & self.at_site(site), variables={}, upper=opening))

    def _add_empties_rows(self) -> None:
        """(6) and (7) in one form, and the cap on shortfalls."""
        problem, stocks, goal = self.problem, self.problem.stocks, self.goal
        if goal.minimise == "unserved":
            return
        spare = stocks.empties - stocks.required
        self._add_lanes(problem.trunk.recover_cost, spare, recovers=True)
        shortfalls = []
        for site in range(problem.site_count):
            relief = None
            if goal.max_shortfall and stocks.required[site]:
                relief = self._variable(float(goal.minimise == "shortfall"), float(stocks.required[site]))
                shortfalls.append(relief)
            self._add_balance(site, -floats(problem.visits.collect), int(spare[site]), int(spare[site]), True, relief)
        if shortfalls and goal.minimise != "shortfall":
            self.rows.append(Row(variables=dict.fromkeys(shortfalls, 1.0), upper=goal.max_shortfall))

    def _add_lanes(self, cost: Floats, spare: Ints, *, recovers: bool) -> None:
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
                if spare[origin] >= most_trips.sum() * trunk.capacity:
                    break

    def _add_balance(
        self, site: int, weights: Floats, limit: int, spare: int, recovers: bool = False, relief: int | None = None
    ) -> Row | None:
        """What the site's tours and outgoing trucks take, less what comes in, is at most `limit`."""
        inward = [lane for lane in self.lanes if lane.recovers == recovers and lane.destination == site]
        outward = [lane for lane in self.lanes if lane.recovers == recovers and lane.origin == site]
        visits = self.problem.reach[site][weights[self.problem.reach[site]] != 0]
        truckload = float(self.problem.trunk.capacity)
        variables = {lane.load: -truckload for lane in inward} | {lane.load: truckload for lane in outward}
        if relief is not None:
            variables[relief] = -1
        row = Row(visits=visits, weights=weights[visits], groups=self.at_site(site), variables=variables, upper=limit)
        if spare < truckload * sum(self._upper[lane.load] for lane in outward):
            self.rows.append(row)
            trips = {lane.trips: 1.0 for lane in inward}
            if not self.problem.trunk.partial_loads:
                trips |= {lane.trips: -1.0 for lane in outward}
            if trips:
                self.balances.append(Balance(site, weights, trips, limit, relief))
        return row

    def _add_fleet_rows(self) -> None:
        problem = self.problem
        for vehicle in np.unique(self.group_vehicle).tolist():
            if problem.trucks[vehicle] < problem.size:
                self.rows.append(
                    Row(per_tour=1, groups=self.group_vehicle == vehicle, upper=int(problem.trucks[vehicle]))
                )
        group_fleet = ints([group.fleet for group in problem.groups])
        for number, fleet in enumerate(problem.fleets):
            if fleet.keeps >= 0:
                self.rows.append(Row(per_tour=1, groups=group_fleet == number, upper=1))
