"""The days on which each row of the orders or the returns may go. Earlier releases read none, so faults only warn."""

import datetime as dt
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...model import Settings
from ..formats.table import NULL_WORDS, Mask, Table
from ..values.dates import possible_dates
from .calendar import working_days

BOUNDS = ("earliest_date", "latest_date")
Ordinals = NDArray[np.int64]

NO_DATE, _UNREADABLE = 0, -1
_OPEN, _NEVER = dt.date.min.toordinal(), dt.date.max.toordinal()


@dataclass(frozen=True)
class Ranges:
    """By row. One that has no range, and no single date either, has `NO_DATE` throughout."""

    earliest: Ordinals
    latest: Ordinals
    date: Ordinals  # within the range
    is_own: Mask  # the range is not just the row's date


def read_ranges(table: Table, dates: dict[str, set[dt.date]], day: dt.date, settings: Settings) -> Ranges:
    """`dates` has what each text of the column `date` may mean."""
    zone = ZoneInfo(settings.day.timezone)
    texts = {text for column in BOUNDS for text in table.distinct(column)[1] if text.lower() not in NULL_WORDS}
    meanings = possible_dates([*texts, *dates] if texts else [], settings.input.day_first, zone)
    date, today = _ordinals(table, "date", dates), day.toordinal()
    first, last = (_ordinals(table, column, meanings) for column in BOUNDS)
    has_date, is_stated = date > NO_DATE, (first != NO_DATE) | (last != NO_DATE)
    earliest = np.where(first != NO_DATE, first, np.where(has_date, date, _OPEN))
    latest = np.where(last != NO_DATE, last, np.where(has_date, date, first))
    is_own = is_stated & ~(has_date & (earliest == date) & (latest == date))
    is_past = has_date & (np.maximum(date, np.maximum(first, last)) < today)

    waits = np.zeros(len(table), bool)

    def refuse(rows: Mask, column: str | None, cause: str, remedy: str) -> None:
        if settings.lookahead.days:
            waits[rows & is_own & (date == NO_DATE)] = True
        undated = "waits" if settings.lookahead.days else "counts on every day"
        for dated, outcome in ((date != NO_DATE, "goes on its date"), (date == NO_DATE, undated)):
            table.warn(rows & is_own & dated & ~is_past, column, f"{cause}, so the row {outcome}", remedy)
        is_own[rows] = False

    spelling = "Write it as 2026-12-22, or set [input] day_first."
    for column, bound in zip(BOUNDS, (first, last), strict=True):
        refuse(bound == _UNREADABLE, column, "is not a date, or could be several", spelling)
    refuse(date == _UNREADABLE, None, "has a range of days beside a date that is not one day", spelling)
    refuse(earliest > latest, None, "has a range of days that ends before it begins", f"Correct {' or '.join(BOUNDS)}.")
    idle = _without_working_day(earliest, latest, is_own, settings)
    refuse(idle, None, "has a range of days without a working day", "Widen it, or see [schedule] working_days.")
    if not settings.lookahead.days:
        outside = has_date & ((date < earliest) | (date > latest))
        refuse(outside, "date", "is outside the row's range of days", "Correct it, or set [lookahead] days.")
    earliest[waits], latest[waits], is_own[waits] = _NEVER, _NEVER, True
    plain = np.maximum(date, NO_DATE)
    within = np.minimum(np.maximum(np.where(has_date, date, today), earliest), latest)
    return Ranges(
        np.where(is_own, earliest, plain), np.where(is_own, latest, plain), np.where(is_own, within, plain), is_own
    )


def _ordinals(table: Table, column: str, meanings: dict[str, set[dt.date]]) -> Ordinals:
    def ordinal(text: str) -> int:
        if text.lower() in NULL_WORDS:
            return NO_DATE
        return min(dates).toordinal() if len(dates := meanings.get(text, set())) == 1 else _UNREADABLE

    codes, texts = table.distinct(column)
    return np.array(list(map(ordinal, texts)), np.int64)[codes]


def _without_working_day(earliest: Ordinals, latest: Ordinals, among: Mask, settings: Settings) -> Mask:
    idle = np.zeros(len(among), bool)
    if among.any():
        codes, spans = pd.MultiIndex.from_arrays([earliest[among], latest[among]]).factorize()
        days = (working_days(settings, *map(dt.date.fromordinal, span)) for span in spans)
        idle[among] = np.array([next(each, None) is None for each in days], bool)[codes]
    return idle
