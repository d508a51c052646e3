"""Customers' time windows, as minutes from the start of the day."""

import numpy as np

from ...model.settings import MINUTES_PER_DAY, DaySettings
from ..formats.table import Table
from .clock import clock_minutes
from .numbers import Floats, Numbers

_CLOCK_REMEDY = "Write it as 08:30; minutes from the start of the day belong in earliest_min and latest_min."
_LONGEST_NIGHT_MIN = 12 * 60


def read_windows(table: Table, numbers: Numbers, day: DaySettings) -> tuple[Floats, Floats]:
    """The earliest and latest start of service for each row, NaN where that end is open."""
    opens, closes = (
        table.parsed(column, clock_minutes, "is not a clock time", _CLOCK_REMEDY)
        for column in ("window_start", "window_end")
    )
    on_day = {pair: _on_the_day(*pair, day) for pair in set(zip(opens, closes, strict=True))}
    by_clock = np.array([on_day[pair] for pair in zip(opens, closes, strict=True)], np.float64).reshape(-1, 2)
    earliest = _either(table, numbers, by_clock[:, 0], clock_column="window_start", minutes_column="earliest_min")
    latest = _either(table, numbers, by_clock[:, 1], clock_column="window_end", minutes_column="latest_min")
    backwards = earliest > latest
    cause = "is before the window's start, so the window ends before it starts"
    remedy = "Correct or swap the two ends; a time on the next day is written 01:30+1."
    table.reject(backwards & ~np.isnan(by_clock[:, 1]), "window_end", cause, remedy)
    table.reject(backwards & np.isnan(by_clock[:, 1]), "latest_min", cause, "Correct or swap the two ends.")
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


def _on_the_day(opens: float | None, closes: float | None, day: DaySettings) -> tuple[float | None, float | None]:
    """Clock readings as minutes from t = 0. Where the day runs past midnight, small hours are the next morning's."""
    start, end = day.start_min, day.start_min + day.horizon_min
    overnight = end > MINUTES_PER_DAY
    if closes == 0:
        closes = MINUTES_PER_DAY
    if opens is None or closes is None:
        if opens is not None and opens < start and opens + MINUTES_PER_DAY <= end:
            opens += MINUTES_PER_DAY
        if closes is not None and closes <= start and overnight:
            closes += MINUTES_PER_DAY
    elif closes < opens:
        short_night = closes + MINUTES_PER_DAY - opens <= _LONGEST_NIGHT_MIN
        opens_before_midnight = opens >= start or opens + MINUTES_PER_DAY > end
        if closes < start and (opens_before_midnight if overnight else short_night):
            closes += MINUTES_PER_DAY
    elif overnight and opens == 0 and closes >= MINUTES_PER_DAY - 1:
        return None, None  # open round the clock
    elif overnight and opens < start:
        today, tomorrow = (min(closes + shift, end) - max(opens + shift, start) for shift in (0, MINUTES_PER_DAY))
        if tomorrow > today:
            opens, closes = opens + MINUTES_PER_DAY, closes + MINUTES_PER_DAY
    return None if opens is None else opens - start, None if closes is None else closes - start
