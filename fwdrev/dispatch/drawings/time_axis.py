"""The scale that every timeline of the day shares."""

import math
from dataclasses import dataclass

from ...model import Case, Plan
from ...model.settings import MINUTES_PER_DAY

_STEPS_MIN = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720)
_MOST_STEPS = 8
_ROOM_FOR_RECOVERIES = 1.14


@dataclass(frozen=True, slots=True)
class TimeAxis:
    end_min: float
    ticks: tuple[float, ...]

    def percent(self, minute: float) -> float:
        return round(100 * minute / self.end_min, 2)


def time_axis(case: Case, plan: Plan) -> TimeAxis:
    day = case.settings.day
    # Twice the trunk trip leaves room for its caption.
    unloaded_min = case.settings.trunk.arrival_min if plan.replenishments else 0
    busy_min = max([2 * unloaded_min, 1, *(tour.return_min for tour in plan.tours)])
    if plan.recoveries:
        end_min = max(busy_min, day.horizon_min * _ROOM_FOR_RECOVERIES)
    else:  # a horizon that is no real limit would squeeze the tours into a corner
        end_min = max(busy_min, min(day.horizon_min, 1.25 * busy_min))
    whole_days = MINUTES_PER_DAY * math.ceil(end_min / _MOST_STEPS / MINUTES_PER_DAY)
    step = next((step for step in _STEPS_MIN if end_min / step <= _MOST_STEPS), whole_days)
    first = -day.start_min % min(step, 60)
    ticks = (first + step * number for number in range(_MOST_STEPS + 1))
    return TimeAxis(end_min, tuple(tick for tick in ticks if tick < 0.92 * end_min))
