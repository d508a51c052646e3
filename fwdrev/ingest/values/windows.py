"""Time windows, as minutes from the start of the day."""

import numpy as np

from ...model.clock_times import span_on_day
from ...model.settings import DaySettings
from ..formats.table import Table
from .clock import clock_minutes
from .numbers import Floats, Numbers

_CLOCK_REMEDY = "Write it as 08:30; minutes from the start of the day belong in earliest_min and latest_min."


def read_windows(table: Table, numbers: Numbers, day: DaySettings) -> tuple[Floats, Floats]:
    """The earliest and latest start of service for each row, NaN where that end is open."""
    opens, closes = (
        table.parsed(column, clock_minutes, "is not a clock time", _CLOCK_REMEDY)
        for column in ("window_start", "window_end")
    )
    start, end = day.start_min, day.start_min + day.horizon_min
    on_day = {pair: span_on_day(*pair, start=start, end=end) for pair in set(zip(opens, closes, strict=True))}
    by_clock = np.array([on_day[pair] for pair in zip(opens, closes, strict=True)], np.float64).reshape(-1, 2)
    earliest = _either(table, numbers, by_clock[:, 0], clock_column="window_start", minutes_column="earliest_min")
    latest = _either(table, numbers, by_clock[:, 1], clock_column="window_end", minutes_column="latest_min")
    backwards = earliest > latest
    cause = "is before the window's start, so the window ends before it starts"
    remedy = "Correct or swap the two ends; a time on the next day is written 01:30+1."
    table.reject(backwards & ~np.isnan(by_clock[:, 1]), "window_end", cause, remedy)
    table.reject(backwards & np.isnan(by_clock[:, 1]), "latest_min", cause, "Correct or swap the two ends.")
    earliest[backwards] = latest[backwards] = np.nan
    return earliest, latest


def _either(table: Table, numbers: Numbers, by_clock: Floats, *, clock_column: str, minutes_column: str) -> Floats:
    by_minutes = numbers.real(minutes_column, signed=True)
    table.reject(
        np.abs(by_clock - by_minutes) > 0.5,
        clock_column,
        lambda k: f"is minute {by_clock[k]:g} of the day, but {minutes_column} says {by_minutes[k]:g}",
        "Give only one of the two.",
    )
    return np.where(np.isnan(by_minutes), by_clock, by_minutes)
