"""PyVRP's iterated local search with its default parameters, put on our scales. It uses one core.

A route of PyVRP's is a truck's day. Its fixed cost is charged once a route, so where a truck may reload, the fixed cost
of a tour lies on the legs out of the site. A depot's service time precedes every trip from it and counts as duration,
so trucks start from a depot that has none, and reload at a twin of it that has.

A distance of PyVRP's is the cost of the km, so `max_km` is a limit on that cost. Its shift is the day without overtime.

Weight is a second dimension of the load. A customer with several opening spans is one client for each, in a group of
which exactly one is served.
"""

import math
from collections.abc import Callable
from itertools import count
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyvrp
from pyvrp.search import NeighbourhoodParams

from .instance import (
    TICKS_PER_MIN,
    Budget,
    Instance,
    Route,
    Snapshot,
    Squad,
    Visit,
    is_worth_keeping,
    ticks_down,
    ticks_up,
)

_FORBIDDEN_COST = 10**9
_DEAREST_OVERLOAD = 1000  # in money, for each unit
_ROUNDING = 1e-6
_MAX_MATRIX_CELLS = 2 * 10**8  # about 6 GB, with PyVRP's copies


def search(instance: Instance, budget: Budget, elapsed_s: Callable[[], float]) -> list[Snapshot]:
    snapshots: list[Snapshot] = []

    def keep(solution: Any) -> None:
        if solution.is_feasible() and is_worth_keeping(elapsed_s(), snapshots):
            snapshots.append(Snapshot(elapsed_s(), routes_of(instance, solution)))

    callbacks = SimpleNamespace(
        on_start=lambda ils: keep(ils.initial_solution),
        on_best=keep,
        **dict.fromkeys(("on_iteration", "on_restart", "on_end"), lambda *_: None),
    )
    ils = pyvrp.IteratedLocalSearchParams(callbacks=callbacks)
    params = pyvrp.SolveParams(ils=ils, neighbourhood=_neighbourhood(instance))
    steps = count()

    def is_spent(_: int) -> bool:
        return next(steps) == budget.steps or elapsed_s() >= budget.seconds

    best = pyvrp.solve(problem_data(instance), is_spent, instance.seed, False, params=params).best
    return [*snapshots, Snapshot(elapsed_s(), routes_of(instance, best))] if best.is_feasible() else snapshots


def problem_data(instance: Instance) -> Any:
    """A profile, which is a pair of matrices, is PyVRP's way to keep some trucks from some clients."""
    keys = [
        (squad.reaches.tobytes(), squad.truck.cost_per_km, _cost_of_leaving(instance, squad))
        for squad in instance.squads
    ]
    profiles = dict(zip(keys, instance.squads, strict=True))
    if len(profiles) * instance.durations.size > _MAX_MATRIX_CELLS:
        raise MemoryError(f"PyVRP would need {len(profiles)} pairs of matrices of {len(instance.durations)} places")
    costs, durations = [], []
    for squad in profiles.values():
        barred = np.concatenate([np.zeros(instance.sites, bool), ~squad.reaches])
        barred = barred[None, :] & ~np.eye(len(barred), dtype=bool)
        leg_costs = instance.leg_costs(squad.truck.cost_per_km)
        leg_costs[: instance.sites, instance.sites :] += _cost_of_leaving(instance, squad)
        costs.append(np.where(barred, _FORBIDDEN_COST, leg_costs))
        durations.append(np.where(barred, instance.horizon + 1, instance.durations))
    scales = _load_scale(instance), _kg_scale(instance)
    clients, groups = _clients_and_groups(instance, *scales)
    depots, trucks = [pyvrp.Depot(site) for site in range(instance.sites)], []
    for squad, key in zip(instance.squads, keys, strict=True):
        capacity, rules = _capacity(instance, squad, *scales), squad.truck.rules
        truck = _vehicle_type(instance, squad, capacity, list(profiles).index(key))
        if rules.tours_per_truck > 1:
            truck = truck.replace(reload_depots=[len(depots)])
            depots.append(pyvrp.Depot(squad.site, service_duration=ticks_up(rules.reload_min)))
        trucks.append(truck)
    locations = [pyvrp.Location(0, 0) for _ in instance.durations]  # the search reads only the matrices
    return pyvrp.ProblemData(locations, clients, depots, trucks, costs, durations, groups)


def _calls(instance: Instance) -> list[tuple[int, Visit]]:
    """By client, the number of its visit, and that visit with one span."""
    return [(k, visit._replace(spans=(span,))) for k, visit in enumerate(instance.visits) for span in visit.spans]


def _clients_and_groups(instance: Instance, load_scale: int, kg_scale: int) -> tuple[list[Any], list[Any]]:
    clients: list[Any] = []
    members: dict[int, list[int]] = {}
    for k, call in _calls(instance):
        delivery, pickup = [load_scale * call.deliver], [load_scale * call.collect]
        if kg_scale:
            for amounts, kg in zip((delivery, pickup), instance.kg(call), strict=True):
                amounts.append(math.ceil(kg * kg_scale - _ROUNDING))
        is_alone = len(instance.visits[k].spans) == 1
        if not is_alone:
            members.setdefault(k, []).append(len(clients))
        times = instance.services[k], ticks_up(call.opens_min), ticks_down(call.closes_min)
        group = None if is_alone else len(members) - 1
        clients.append(pyvrp.Client(instance.sites + k, delivery, pickup, *times, required=is_alone, group=group))
    return clients, [pyvrp.ClientGroup(numbers) for numbers in members.values()]


def _capacity(instance: Instance, squad: Squad, load_scale: int, kg_scale: int) -> list[int]:
    if not kg_scale:
        return [load_scale * squad.capacity]
    most_kg = squad.truck.max_kg or sum(sum(instance.kg(visit)) + 1 for visit in instance.visits)
    return [load_scale * squad.capacity, math.floor(most_kg * kg_scale + _ROUNDING)]


def _vehicle_type(instance: Instance, squad: Squad, capacity: list[int], profile: int) -> Any:
    rules, limits = squad.truck.rules, {}
    if rules.max_shift_min is not None:
        limits["shift_duration"] = ticks_down(rules.max_shift_min)
    longest = limits.get("shift_duration", instance.horizon)
    if rules.overtime_after_min is not None and (usual := ticks_down(rules.overtime_after_min)) < longest:
        extra = _cost_per_tick(instance, rules.overtime_cost_per_hour)
        limits |= {"shift_duration": usual, "max_overtime": longest - usual, "unit_overtime_cost": extra}
    if rules.max_km is not None:
        limits["max_distance"] = math.floor(
            rules.max_km * squad.truck.cost_per_km * instance.ticks_per_money + _ROUNDING
        )
    if 1 < rules.tours_per_truck < math.inf:
        limits["max_reloads"] = int(rules.tours_per_truck) - 1
    day_cost = round(rules.day_cost * instance.ticks_per_money)
    return pyvrp.VehicleType(
        num_available=squad.count,
        capacity=capacity,
        start_depot=squad.site,
        end_depot=squad.site,
        fixed_cost=day_cost + instance.fixed_cost(squad) - _cost_of_leaving(instance, squad),
        unit_duration_cost=_cost_per_tick(instance, rules.cost_per_hour),
        tw_early=squad.ready,
        tw_late=squad.due,
        profile=profile,
        **limits,
    )


def _cost_per_tick(instance: Instance, per_hour: float) -> int:
    return round(per_hour / 60 * instance.ticks_per_money / TICKS_PER_MIN)


def _cost_of_leaving(instance: Instance, squad: Squad) -> int:
    return instance.fixed_cost(squad) if squad.truck.rules.tours_per_truck > 1 else 0


def _load_scale(instance: Instance) -> int:
    """PyVRP caps its penalty for a unit of excess load, which must still outweigh what a truck's day costs."""
    if not instance.case.has_truck_rules and not any(truck.max_kg for truck in instance.case.vehicle_types):
        return 1
    return math.ceil(_DEAREST_OVERLOAD * instance.ticks_per_money / float(pyvrp.PenaltyParams().max_penalty))


def _kg_scale(instance: Instance) -> int:
    """Keeps weights exact to the gram, and makes 1% too heavy about as bad as 1% too full. 0: weight is no limit."""
    units_per_kg = [truck.capacity / truck.max_kg for truck in instance.case.vehicle_types if truck.max_kg]
    if not units_per_kg:
        return 0
    weights = np.array([instance.kg(visit) for visit in instance.visits])
    exact = next((n for n in (1, 10, 100) if np.allclose(n * weights, np.rint(n * weights), 0, _ROUNDING)), 1000)
    return exact * math.ceil(_load_scale(instance) * max(units_per_kg) / exact)


def _neighbourhood(instance: Instance) -> Any:
    """The defaults are meant for data in which a tick of driving costs 1, and each client is another customer."""
    case, usual = instance.case, NeighbourhoodParams()
    neighbours = usual.num_neighbours * math.ceil(len(_calls(instance)) / len(instance.visits))
    per_min = min(truck.cost_per_km for truck in case.vehicle_types) * case.settings.travel.speed_kmh / 60
    per_tick = per_min * instance.ticks_per_money / TICKS_PER_MIN if case.has_truck_rules else 1
    return NeighbourhoodParams(usual.weight_wait_time * per_tick, neighbours)


def routes_of(instance: Instance, solution: Any) -> tuple[Route, ...]:
    calls, routes = _calls(instance), []
    for route in solution.routes():
        visits, reloads = list[Visit](), []
        for step in route:
            if step.is_client():
                visits.append(calls[step.idx][1])
            else:
                reloads.append(len(visits))
        routes.append(Route(instance.squads[route.vehicle_type()].truck, tuple(visits), tuple(reloads[1:-1])))
    return tuple(routes)
