"""Kayros's iterated local search with its default parameters, for days with traffic. It uses one core.

Its cost is the time that the trucks are out, so a tour's fixed cost is given as the time that would cost as much in
wages. It also chooses when each truck leaves.
"""

from collections.abc import Callable
from functools import cache
from itertools import pairwise, permutations
from pathlib import Path
from typing import Any

import kayros
import numpy as np
from mamut_routing_lib import td

from fwdrev.network import Travel
from fwdrev.network.traffic import speeds_of

from .instance import Budget, Instance, Route, Snapshot, is_worth_keeping, shift_of

_TENTHS_PER_MIN = 10  # it compares times without a tolerance, and in tenths those of the public days are whole


def search(instance: Instance, budget: Budget, elapsed_s: Callable[[], float]) -> list[Snapshot]:
    if not instance.visits or not instance.squads:
        return [Snapshot(elapsed_s(), ())]
    problem = problem_data(instance)
    snapshots: list[Snapshot] = []

    def keep(_: Any, routes: list[list[int]]) -> None:
        if is_worth_keeping(elapsed_s(), snapshots):
            snapshots.append(Snapshot(elapsed_s(), routes_of(instance, problem, routes)))

    objective = "fleet_cost_duration" if problem.instance.fleet_fixed_cost else "duration"
    params = kayros.Params(objective=objective, ils_max_iterations=budget.steps or 0)
    left_s = max(budget.seconds - elapsed_s(), 1e-3)  # 0 would be no limit
    try:
        best = kayros.solve(problem, params, time_limit=left_s, seed=instance.seed, on_incumbent=keep)
    except kayros.InfeasibleError:
        return []
    return [*snapshots, Snapshot(elapsed_s(), routes_of(instance, problem, best.routes))]


def problem_data(instance: Instance) -> Any:
    """What Kayros would have read from its files. Place 0 is the site, and the visits follow."""
    case, visits, truck = instance.case, instance.visits, instance.squads[0].truck
    horizon = 0.0, _tenths(case.settings.day.horizon_min)
    windows = [shift_of(case, truck), *((visit.opens_min, visit.closes_min) for visit in visits)]
    day = td.BenchmarkInstanceTDVRPTW.model_construct(  # validation would ask for a benchmark family and a file
        instance_name=case.name,
        num_customers=len(visits),
        num_vehicles=truck.count,
        vehicle_capacity=truck.capacity,
        demands=[0, *(visit.deliver for visit in visits)],
        service_times=[0.0, *(_tenths(visit.service_min) for visit in visits)],
        time_windows=[(_tenths(opens), _tenths(closes)) for opens, closes in windows],
        horizon=horizon,
        fleet_fixed_cost=_tenths(60 * (truck.fixed_cost + truck.rules.day_cost) / truck.rules.cost_per_hour),
    )
    arrivals = td.InstanceATFs(case.name, "", horizon, len(visits), _arrival_functions(instance, horizon))
    return td.LoadedTDInstance(day, arrivals, Path(), None)


def routes_of(instance: Instance, problem: Any, routes: list[list[int]]) -> tuple[Route, ...]:
    def timed(places: list[int]) -> Route:
        leaves = td.compute_route_duration(problem.instance, problem.atfs, places).departure_time
        route = instance.route(instance.squads[0], [place - 1 for place in places])
        return route._replace(depart_min=leaves / _TENTHS_PER_MIN)

    return tuple(map(timed, routes))


def _arrival_functions(instance: Instance, horizon: tuple[float, float]) -> dict[tuple[int, int], Any]:
    travel, speeds = Travel(instance.case), speeds_of(instance.case)
    places = np.array([0, *(1 + visit.customer for visit in instance.visits)])
    too_long_min = 2 * instance.case.settings.day.horizon_min * speeds[..., 1].max()  # for a leg without a road
    minutes = np.minimum(travel.matrices(places)[1], too_long_min).tolist()
    classes = travel.road_classes(places[:, None], places).tolist()

    @cache
    def function(road_class: int, usual_min: float) -> Any:
        ends, factors = speeds[road_class].T.tolist()
        spans = pairwise([0.0, *(min(max(_tenths(end), 0.0), horizon[1]) for end in ends)])
        zones = {span: factor for span, factor in zip(spans, factors, strict=True) if span[0] < span[1]}
        return td.build_arc_atf(list(zones), list(zones.values()), _tenths(usual_min), horizon)

    return {(a, b): function(classes[a][b], minutes[a][b]) for a, b in permutations(range(len(places)), 2)}


def _tenths(minutes: float) -> float:
    return round(float(minutes) * _TENTHS_PER_MIN, 9)
