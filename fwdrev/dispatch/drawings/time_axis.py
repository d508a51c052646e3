"""The scale that every timeline of the day shares."""

import math
from dataclasses import dataclass

from ...model import Case, Period, Plan
from ...model.settings import MINUTES_PER_DAY
from ...model.traffic import within
from ..sheets.tour_sheet import ready_min

_STEPS_MIN = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720)
_MOST_STEPS = 8
_ROOM_FOR_RECOVERIES = 1.14
_INDENT_PX, _LETTER_PX = 8, 7.5


@dataclass(frozen=True, slots=True)
class TimeAxis:
    end_min: float
    ticks: tuple[float, ...]
    slow: tuple[Period, ...] = ()

    def percent(self, minute: float) -> float:
        return round(100 * minute / self.end_min, 2)

    def caption(self, tour: str, minutes: float, track_px: int) -> str:
        """The tour's id if so many minutes of the track have room for it, or else its number, or else nothing."""
        letters = (track_px * minutes / self.end_min - _INDENT_PX) / _LETTER_PX
        return next((text for text in (tour, tour.rpartition("-")[2]) if len(text) <= letters), "")


def time_axis(case: Case, plan: Plan) -> TimeAxis:
    day = case.settings.day
    supplied = {trip.destination for trip in plan.replenishments}
    supplied |= {site for site, stock in case.stock_by_site.items() if stock.opening < stock.available}
    supplied_min = max((ready_min(case, site) for site in supplied), default=0)
    # Twice a usual trunk trip leaves room for its caption. A longer one holds its caption.
    captioned_min = max(supplied_min, 2 * min(supplied_min, case.settings.trunk.arrival_min))
    busy_min = max([captioned_min, 1, *(tour.return_min for tour in plan.tours)])
    if plan.recoveries:
        end_min = max(busy_min, day.horizon_min * _ROOM_FOR_RECOVERIES)
    else:  # a horizon that is no real limit would squeeze the tours into a corner
        end_min = max(busy_min, min(day.horizon_min, 1.25 * busy_min))
    whole_days = MINUTES_PER_DAY * math.ceil(end_min / _MOST_STEPS / MINUTES_PER_DAY)
    step = next((step for step in _STEPS_MIN if end_min / step <= _MOST_STEPS), whole_days)
    first = -day.start_min % min(step, 60)
    ticks = (first + step * number for number in range(_MOST_STEPS + 1))
    return TimeAxis(end_min, tuple(tick for tick in ticks if tick < 0.92 * end_min), _slow_periods(case, end_min))


def _slow_periods(case: Case, end_min: float) -> tuple[Period, ...]:
    """Those in which a class differs from all roads, and then, to be drawn over them, those of all roads."""
    of_the_day = within(case.traffic, case.settings.day.horizon_min)
    slow = [period for period in of_the_day if period.speed < 1 and period.start_min < end_min]
    usual = [period for period in slow if not period.road_class]
    return *(period for period in slow if period._replace(road_class="") not in usual), *usual
