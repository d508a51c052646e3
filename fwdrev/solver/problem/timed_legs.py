"""Legs whose minutes depend on the hour at which they are driven."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...network import Travel
from ...network.traffic import arrivals
from ..rules.traffic import SPEED, UNTIL
from ..runtime.arrays import Floats, floats

USUAL_SPEEDS = floats([[(np.inf, 1)]])


class TimedLegs(NamedTuple):
    """A row of them. They are the last axis of every time."""

    minutes: Floats  # at the usual speed
    speeds: Floats  # as in `Course`
    classes: NDArray[np.int32] = np.zeros(1, np.int32)

    @classmethod
    def between(cls, travel: Travel, speeds: Floats, origins: ArrayLike, destinations: ArrayLike) -> "TimedLegs":
        return cls(travel.legs(origins, destinations)[1], speeds, travel.road_classes(origins, destinations))

    def arrival(self, departure: ArrayLike) -> Floats:
        return arrivals(self.speeds, self.classes, self.minutes, departure)

    def departure(self, arrival: ArrayLike) -> Floats:
        return arrivals(self.speeds, self.classes, -self.minutes, arrival)

    @property
    def changes(self) -> Floats:
        """When each one's speed changes, filled up with zeros."""
        until = self.speeds[self.classes, :-1, UNTIL].T
        return floats(np.where(np.isfinite(until), until, 0) + np.zeros(len(self.minutes)))


def fastest(speeds: Floats) -> Floats:
    """One class that is never slower than any of these."""
    until = np.unique(speeds[..., UNTIL])
    speed = np.max([own[np.searchsorted(own[:, UNTIL], until), SPEED] for own in speeds], axis=0)
    return floats([np.column_stack([until, speed])])
