"""When a truck arrives, if its speed changes on the way."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model import Case
from .metrics import Floats


def speeds_of(case: Case) -> Floats:
    """By road class and period: when it ends, and its speed. The first has always been, and the last never ends."""
    lists = []
    for periods in case.traffic_by_class:
        own: list[tuple[float, float]] = []
        for start, end, speed, _ in periods:
            own += [(start, 1.0)] * (not own or own[-1][0] < start) + [(end, speed)]
        lists.append(own)
    longest = max(map(len, lists)) + 1
    return np.array([own + [(np.inf, 1.0)] * (longest - len(own)) for own in lists], np.float64)


def arrivals(speeds: Floats, classes: NDArray[np.int32], minutes: Floats, departures: ArrayLike) -> Floats:
    """Of legs that usually take so many `minutes`. With those negative, the departures that arrive at these times."""
    now: Floats = np.asarray(departures, np.float64)
    result = now + minutes
    for number in np.unique(classes) if speeds.shape[1] > 1 else ():
        ends, speed = speeds[number, np.isfinite(speeds[number, :, 0])].T
        if len(ends):
            lead = np.cumsum(np.diff(ends, prepend=ends[0]) * (speed - 1))  # on a truck at the usual speed
            covered = now + np.interp(now, ends, lead) + minutes
            result = np.where(classes == number, covered - np.interp(covered, ends + lead, lead), result)
    return result


def mean_speeds(case: Case) -> Floats:
    """By road class, over the day's hours."""
    ends, speeds = speeds_of(case).transpose(2, 0, 1)
    horizon = case.settings.day.horizon_min
    means: Floats = (np.diff(ends.clip(0, horizon), prepend=0) / horizon * speeds).sum(axis=1)
    return means
