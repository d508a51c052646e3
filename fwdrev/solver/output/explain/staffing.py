"""Whether it is trucks or drivers that a type lacks.

A remedy counts on the drivers who have the type's whole shift, as only they can take whatever its trucks could.
"""

from collections import Counter

import numpy as np

from ....model.causes import Obstacle
from ...problem.day import Day
from ...runtime.arrays import UNLIMITED, Ints, ints


class Staffing:
    """By type of the case. `used` is by vehicle."""

    def __init__(self, day: Day, used: Counter[int]) -> None:
        problem, types = day.problem, day.case.vehicle_types
        self._case = day.case
        self.full_crews = [k for k in day.vehicles.crews if _has_whole_shift(day, k)]
        drivers = ints([[0 if (own.site, own.type) in day.case.drivers_at_work else UNLIMITED for own in types]] * 2)
        for crew in self.full_crews:
            drivers[:, problem.garage_of(crew)] += problem.trucks[crew], problem.trucks[crew] - used[crew]
        trucks = ints([(problem.trucks[k], problem.trucks[k] - used[k]) for k in range(len(types))]).reshape(-1, 2).T
        manned = np.minimum(trucks, drivers)
        self.in_all: Ints = manned[0]
        self.free: Ints = manned[1]  # unused all day
        self._spare_trucks, self._spare_drivers = (trucks - manned).min(axis=0), (drivers - manned).min(axis=0)

    def absences(self, site: int) -> list[Obstacle]:
        """Those who are off while a truck of theirs stands idle."""
        name = self._case.sites[site].id
        idle = {
            (own.site, own.type)
            for own, spare in zip(self._case.vehicle_types, self._spare_trucks, strict=True)
            if spare
        }
        off = sorted(
            own.name or own.id for own in self._case.drivers if own.off and own.site == name and own.kind in idle
        )
        return [Obstacle("drivers_off", {"site": name, "names": ", ".join(off)})] if off else []

    def to_add(self, vehicle: int, count: int) -> tuple[int, int]:
        """The trucks and the drivers that it takes to have so many more of both."""
        return max(count - int(self._spare_trucks[vehicle]), 0), max(count - int(self._spare_drivers[vehicle]), 0)


def _has_whole_shift(day: Day, crew: int) -> bool:
    assert day.problem.shifts
    return day.problem.shifts[crew] == day.problem.shifts[day.problem.garage_of(crew)]
