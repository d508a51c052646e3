"""VROOM at its deepest exploration, on all CORES. It stops when it is done, and tells nothing on the way."""

import datetime as dt
from collections.abc import Callable

import vroom

from .instance import CORES, Budget, Instance, Snapshot

_DEEPEST = 5


def search(instance: Instance, budget: Budget, elapsed_s: Callable[[], float]) -> list[Snapshot]:
    problem = vroom.Input()
    for cost_per_km in {squad.truck.cost_per_km for squad in instance.squads}:
        problem.set_durations_matrix(str(cost_per_km), instance.durations)
        problem.set_costs_matrix(str(cost_per_km), instance.leg_costs(cost_per_km))
    # A job may ask for several skills but not for one of several, so each set of sites in reach is a skill.
    reached_by = [tuple(bool(squad.reaches[k]) for squad in instance.squads) for k in range(len(instance.visits))]
    skills = {pattern: skill for skill, pattern in enumerate(dict.fromkeys(reached_by))}
    drivers = [number for number, squad in enumerate(instance.squads) for _ in range(squad.count)]
    for vehicle, number in enumerate(drivers):
        squad = instance.squads[number]
        problem.add_vehicle(
            vroom.Vehicle(
                vehicle,
                start=squad.site,
                end=squad.site,
                profile=str(squad.truck.cost_per_km),
                capacity=[squad.capacity],
                skills={skill for pattern, skill in skills.items() if pattern[number]},
                time_window=vroom.TimeWindow(squad.ready, instance.horizon),
                costs=vroom.VehicleCosts(fixed=instance.fixed_cost(squad)),
            )
        )
    for k, visit in enumerate(instance.visits):
        problem.add_job(
            vroom.Job(
                k,
                location=instance.sites + k,
                default_service=instance.services[k],
                delivery=vroom.Amount([visit.deliver]),
                pickup=vroom.Amount([visit.collect]),
                skills={skills[reached_by[k]]},
                time_windows=[vroom.TimeWindow(*instance.windows[k])],
            )
        )
    steps = problem.solve(_DEEPEST, CORES, dt.timedelta(seconds=max(0, budget.seconds - elapsed_s()))).routes
    routes = tuple(
        instance.route(instance.squads[drivers[vehicle]], jobs["id"].tolist())
        for vehicle, jobs in steps[steps["type"] == "job"].groupby("vehicle_id")
    )
    return [Snapshot(elapsed_s(), routes)]
