"""OR-Tools' routing library: parallel cheapest insertion, then guided local search. It uses one core."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from .instance import Budget, Instance, Snapshot, is_worth_keeping

_FIRST_TRY_SHARE = 0.2
_SKIP_COST = 10**10  # lets a first solution leave visits out, where there would otherwise be none


def search(instance: Instance, budget: Budget, elapsed_s: Callable[[], float]) -> list[Snapshot]:
    start = _first_routes(instance, budget.seconds - elapsed_s())
    exact, best_cost = _Routing(instance), math.inf
    exact.add_mixed_load()
    snapshots = [exact.snapshot(start, elapsed_s())]

    def keep() -> None:
        nonlocal best_cost
        if (cost := exact.model.CostVar().Value()) < best_cost:
            best_cost = cost
            if is_worth_keeping(elapsed_s(), snapshots):
                snapshots.append(exact.snapshot(exact.indices(lambda variable: variable.Value()), elapsed_s()))

    exact.model.AddAtSolutionCallback(keep)
    exact.model.CloseModelWithParameters(_parameters(budget.seconds - elapsed_s()))
    assignment = exact.model.ReadAssignmentFromRoutes(start, True)
    parameters = _parameters(budget.seconds - elapsed_s(), budget.steps)
    best = exact.model.SolveFromAssignmentWithParameters(assignment, parameters)
    return snapshots if best is None else [*snapshots, exact.snapshot(exact.indices(best.Value), elapsed_s())]


def _first_routes(instance: Instance, limit_s: float) -> list[list[int]]:
    """Insertion cannot see the side constraint on mixed loads. Where that makes it fail, a stricter rule serves."""
    exact = _Routing(instance)
    exact.add_mixed_load()
    routes = exact.insert(limit_s * _FIRST_TRY_SHARE)
    if sum(map(len, routes)) == len(instance.visits):
        return routes
    cautious = _Routing(instance)
    cautious.add_load("room", [max(visit.deliver, visit.collect) for visit in instance.visits])
    return max(routes, cautious.insert(limit_s * (1 - _FIRST_TRY_SHARE)), key=lambda routes: sum(map(len, routes)))


def _parameters(limit_s: float, solutions: int | None = None) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(max(1, round(1000 * limit_s)))
    parameters.solution_limit = solutions or 2**62
    return parameters


class _Routing:
    """A model with costs, reach and times; the caller adds a rule for loads."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._trucks = [squad for squad in instance.squads for _ in range(squad.count)]
        self._homes = [squad.site for squad in self._trucks]
        self._manager = pywrapcp.RoutingIndexManager(
            len(instance.durations), len(self._homes), self._homes, self._homes
        )
        self._visits = [self._manager.NodeToIndex(instance.sites + k) for k in range(len(instance.visits))]
        self.model = pywrapcp.RoutingModel(self._manager)
        self._add_costs()
        self._add_reach()
        self._add_times()

    def add_load(self, name: str, changes: list[int]) -> Any:
        transit = self.model.RegisterUnaryTransitVector([0] * self._instance.sites + changes)
        self.model.AddDimensionWithVehicleCapacity(transit, 0, [squad.capacity for squad in self._trucks], False, name)
        return self.model.GetDimensionOrDie(name)

    def add_mixed_load(self) -> None:
        """The load on board starts equal to the full units on board."""
        visits = self._instance.visits
        full = self.add_load("full", [-visit.deliver for visit in visits])
        if any(visit.collect for visit in visits):
            self.add_load("empties", [visit.collect for visit in visits])  # implied, but the search filters on it
            load = self.add_load("load", [visit.collect - visit.deliver for visit in visits])
            for start in map(self.model.Start, range(len(self._trucks))):
                self.model.solver().Add(full.CumulVar(start) == load.CumulVar(start))

    def insert(self, limit_s: float) -> list[list[int]]:
        first = self.model.SolveWithParameters(_parameters(limit_s, solutions=1))
        return [[] for _ in self._trucks] if first is None else self.indices(first.Value)

    def indices(self, value_of: Callable[[Any], int]) -> list[list[int]]:
        routes: list[list[int]] = [[] for _ in self._trucks]
        for vehicle, route in enumerate(routes):
            index = self.model.Start(vehicle)
            while not self.model.IsEnd(index := value_of(self.model.NextVar(index))):
                route.append(index)
        return routes

    def snapshot(self, indices: list[list[int]], elapsed_s: float) -> Snapshot:
        routes = (
            self._instance.route(squad, [self._manager.IndexToNode(index) - self._instance.sites for index in route])
            for squad, route in zip(self._trucks, indices, strict=True)
            if route
        )
        return Snapshot(elapsed_s, tuple(routes))

    def _add_costs(self) -> None:
        rates = {squad.truck.cost_per_km for squad in self._trucks}
        matrices = {rate: self.model.RegisterTransitMatrix(self._instance.leg_costs(rate).tolist()) for rate in rates}
        for vehicle, squad in enumerate(self._trucks):
            self.model.SetArcCostEvaluatorOfVehicle(matrices[squad.truck.cost_per_km], vehicle)
            self.model.SetFixedCostOfVehicle(self._instance.fixed_cost(squad), vehicle)

    def _add_reach(self) -> None:
        for k, index in enumerate(self._visits):
            self.model.AddDisjunction([index], _SKIP_COST)
            allowed = [vehicle for vehicle, squad in enumerate(self._trucks) if squad.reaches[k]]
            self.model.VehicleVar(index).SetValues([-1, *allowed])
        for site in set(range(self._instance.sites)) - set(self._homes):  # it would count as a visit
            self.model.AddDisjunction([self._manager.NodeToIndex(site)], 0)
            self.model.ActiveVar(self._manager.NodeToIndex(site)).SetValue(0)

    def _add_times(self) -> None:
        instance = self._instance
        transits = instance.durations + np.array([0] * instance.sites + instance.services)[:, None]
        transit = self.model.RegisterTransitMatrix(transits.tolist())
        self.model.AddDimension(transit, instance.horizon, instance.horizon, False, "time")
        clock = self.model.GetDimensionOrDie("time")
        for index, window in zip(self._visits, instance.windows, strict=True):
            clock.CumulVar(index).SetRange(*window)
        for vehicle, squad in enumerate(self._trucks):
            clock.CumulVar(self.model.Start(vehicle)).SetValue(squad.ready)
