"""A figure over the days, placed in percent of a chart's width and height."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...model.day_figures import DayFigures

_FEWEST_SLOTS = 7  # so that the first days' bars are not huge
_STEP_PERCENT = 10


@dataclass(frozen=True, slots=True)
class Mark:
    day: DayFigures
    value: float
    x: float  # of its middle
    y: float  # from the top


@dataclass(frozen=True, slots=True)
class Trend:
    marks: list[Mark]
    low: float
    high: float
    slot: float  # the width of one day


def cost_trend(days: Sequence[DayFigures]) -> Trend:
    highest = max(day.cost for day in days)
    step = 10 ** math.floor(math.log10(highest)) / 2 if highest >= 2 else 1
    return _trend(days, lambda day: day.cost, 0, max(math.ceil(highest / step), 1) * step)


def service_trend(days: Sequence[DayFigures]) -> Trend:
    """It starts below the worst day and not at zero, since the last few percent are what matters."""
    worst = min((day.service for day in days if day.service is not None), default=1)
    low = min(100 * worst // _STEP_PERCENT * _STEP_PERCENT, 100 - _STEP_PERCENT) / 100
    return _trend(days, lambda day: day.service, low, 1)


def _trend(days: Sequence[DayFigures], figure: Callable[[DayFigures], float | None], low: float, high: float) -> Trend:
    slot = 100 / max(len(days), _FEWEST_SLOTS)
    marks = [
        Mark(day, value, round((place + 0.5) * slot, 2), round(100 * (high - value) / (high - low), 2))
        for place, day in enumerate(days)
        if (value := figure(day)) is not None
    ]
    return Trend(marks, low, high, slot)
