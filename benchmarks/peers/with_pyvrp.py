"""PyVRP's iterated local search with its default parameters. It uses one core."""

from collections.abc import Callable
from itertools import count
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyvrp

from .instance import Budget, Instance, Route, Snapshot, is_worth_keeping

_FORBIDDEN_COST = 10**9
_MAX_MATRIX_CELLS = 2 * 10**8  # about 6 GB, with PyVRP's copies


def search(instance: Instance, budget: Budget, elapsed_s: Callable[[], float]) -> list[Snapshot]:
    snapshots: list[Snapshot] = []

    def keep(solution: Any) -> None:
        if solution.is_feasible() and is_worth_keeping(elapsed_s(), snapshots):
            snapshots.append(Snapshot(elapsed_s(), _routes(instance, solution)))

    callbacks = SimpleNamespace(
        on_start=lambda ils: keep(ils.initial_solution),
        on_best=keep,
        **dict.fromkeys(("on_iteration", "on_restart", "on_end"), lambda *_: None),
    )
    params = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=callbacks))
    steps = count()

    def is_spent(_: int) -> bool:
        return next(steps) == budget.steps or elapsed_s() >= budget.seconds

    best = pyvrp.solve(_data(instance), is_spent, instance.seed, False, params=params).best
    return [*snapshots, Snapshot(elapsed_s(), _routes(instance, best))] if best.is_feasible() else snapshots


def _data(instance: Instance) -> Any:
    """A profile, which is a pair of matrices, is PyVRP's way to keep some trucks from some clients."""
    keys = [(squad.reaches.tobytes(), squad.truck.cost_per_km) for squad in instance.squads]
    profiles = dict(zip(keys, instance.squads, strict=True))
    if len(profiles) * instance.durations.size > _MAX_MATRIX_CELLS:
        raise MemoryError(f"PyVRP would need {len(profiles)} pairs of matrices of {len(instance.durations)} places")
    costs, durations = [], []
    for squad in profiles.values():
        barred = np.concatenate([np.zeros(instance.sites, bool), ~squad.reaches])
        barred = barred[None, :] & ~np.eye(len(barred), dtype=bool)
        costs.append(np.where(barred, _FORBIDDEN_COST, instance.leg_costs(squad.truck.cost_per_km)))
        durations.append(np.where(barred, instance.horizon + 1, instance.durations))
    clients = [
        pyvrp.Client(instance.sites + k, [visit.deliver], [visit.collect], instance.services[k], *instance.windows[k])
        for k, visit in enumerate(instance.visits)
    ]
    trucks = [
        pyvrp.VehicleType(
            num_available=squad.count,
            capacity=[squad.capacity],
            start_depot=squad.site,
            end_depot=squad.site,
            fixed_cost=instance.fixed_cost(squad),
            tw_early=squad.ready,
            tw_late=instance.horizon,
            profile=list(profiles).index(key),
        )
        for squad, key in zip(instance.squads, keys, strict=True)
    ]
    locations = [pyvrp.Location(0, 0) for _ in instance.durations]  # the search reads only the matrices
    depots = [pyvrp.Depot(site) for site in range(instance.sites)]
    return pyvrp.ProblemData(locations, clients, depots, trucks, costs, durations)


def _routes(instance: Instance, solution: Any) -> tuple[Route, ...]:
    return tuple(
        instance.route(instance.squads[route.vehicle_type()], [step.idx for step in route if step.is_client()])
        for route in solution.routes()
    )
