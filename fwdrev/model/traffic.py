"""The hours in which trucks drive slower, or faster, than usual."""

from collections.abc import Iterable
from typing import NamedTuple


class Period(NamedTuple):
    """Of the day that is planned. Those of one road class do not overlap."""

    start_min: float
    end_min: float
    speed: float  # times the usual speed
    road_class: str = ""


def periods_of(road_class: str, traffic: Iterable[Period]) -> list[Period]:
    """In order of time. A class without periods of its own follows those that have no class."""
    periods = sorted(traffic)
    own = [period for period in periods if period.road_class == road_class]
    return own or [period for period in periods if not period.road_class]
