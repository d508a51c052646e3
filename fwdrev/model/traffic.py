"""The hours in which trucks drive slower, or faster, than usual."""

from collections.abc import Iterable
from typing import NamedTuple


class Period(NamedTuple):
    """Of the day that is planned. Those of one road class do not overlap."""

    start_min: float
    end_min: float
    speed: float  # times the usual speed
    road_class: str = ""


def periods_by_class(classes: Iterable[str], traffic: Iterable[Period]) -> list[list[Period]]:
    """Each in order of time. A class without periods of its own follows those that have no class."""
    periods = sorted(traffic)
    usual = [period for period in periods if not period.road_class]
    return [[period for period in periods if period.road_class == name] or usual for name in classes]


def within(traffic: Iterable[Period], end_min: float) -> list[Period]:
    """Cut to the time from the start of the day until then."""
    cut = (own._replace(start_min=max(own.start_min, 0), end_min=min(own.end_min, end_min)) for own in traffic)
    return sorted(period for period in cut if period.start_min < period.end_min)
