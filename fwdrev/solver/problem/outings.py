"""Tours to be timed, and their times."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Outing(NamedTuple):
    """A tour to be timed."""

    site: int
    visits: Sequence[int]
    minutes: list[float]  # of its legs, the way back included
    soonest: float
    due: float = math.inf  # when its site closes, if before the horizon


class Timetable(NamedTuple):
    depart: float
    arrivals: list[float]
    starts: list[float]
    back: float


class TruckDay(NamedTuple):
    tours: list[Timetable]
    break_start: float | None
    cost: float
