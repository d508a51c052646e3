"""Time windows, as minutes from the start of the day."""

import datetime as dt
import re
from zoneinfo import ZoneInfo

import numpy as np

from ...model.clock_times import MINUTES_PER_DAY, clock_minutes, span_on_day
from ...model.settings import DaySettings, Settings
from ..faults.problems import quoted
from ..formats.table import Table
from ..lexicon.weekdays import Span
from .dates import possible_dates
from .numbers import Floats, Numbers
from .spans import daily_spans

BACKWARDS = (
    "is before the window's start, so the window ends before it starts",
    "Correct or swap the two ends; a time on the next day is written 01:30+1.",
)
MAY_MEAN_CLOSED = (
    "ends a window that also starts at midnight; that is read as open all day, but may mean closed",
    "For a customer who is closed, write off in the column hours; for one without a window, leave it blank.",
)

_ENDS = ("window_start", "window_end")
_TIMES = (*_ENDS, "window", "hours", "ready_at", "shift_start", "shift_end", "break_start", "break_end")
_DATE = r"[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{4}"
_CLOCK_REMEDY = "Write it as 08:30; minutes from the start of the day belong in earliest_min and latest_min."
_STAMP = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9:.]{5,18} ?(?:Z|UTC|[+-][0-9]{2}:?[0-9]{2}(?=$|/| )|\+00)")
_NOON = 12 * 60


def read_windows(table: Table, numbers: Numbers, day: DaySettings) -> tuple[Floats, Floats]:
    """The earliest and latest start of service for each row, NaN where that end is open.

    The column `window` serves where both ends are blank, and only if it holds `one_span`.
    """
    pairs = _clock_pairs(table, day.timezone)
    start, end = day.start_min, day.start_min + day.horizon_min
    on_day = {pair: span_on_day(*pair, start=start, end=end) for pair in set(pairs)}
    by_clock = np.array([on_day[pair] for pair in pairs], np.float64).reshape(-1, 2)
    earliest = _either(table, numbers, by_clock[:, 0], clock_column="window_start", minutes_column="earliest_min")
    latest = _either(table, numbers, by_clock[:, 1], clock_column="window_end", minutes_column="latest_min")
    backwards = earliest > latest
    table.reject(backwards & ~np.isnan(by_clock[:, 1]), "window_end", *BACKWARDS)
    table.reject(backwards & np.isnan(by_clock[:, 1]), "latest_min", BACKWARDS[0], "Correct or swap the two ends.")
    earliest[backwards] = latest[backwards] = np.nan
    if "window_end" in table:
        table.warn(np.array([pair == (0, 0) for pair in pairs], bool) & table.is_used, "window_end", *MAY_MEAN_CLOSED)
        _warn_of_afternoons(table, earliest, latest, day)
    warn_of_zero_spans(table, "window")
    return earliest, latest


def warn_of_zero_spans(table: Table, column: str) -> None:
    if column in table:
        is_zero = table.text(column).str.fullmatch(r"00?([:.h]?00){0,2} ?[-–] ?00?([:.h]?00){0,2}").to_numpy(bool)
        table.warn(is_zero & table.is_used, column, *MAY_MEAN_CLOSED)


def warn_of_other_days(table: Table, date: dt.date, settings: Settings) -> None:
    """A time is read without its date, though an app's export may say only there which day a row is for."""
    day, zone, unwarned = settings.day, ZoneInfo(settings.day.timezone), table.is_used
    for column in (name for name in _TIMES if name in table):
        codes, texts = table.distinct(column)
        local = [on_local_clock(text[:100], day.timezone) for text in texts]
        stated = {text: found[0] for text in local if (found := re.search(_DATE, text))}
        meanings = possible_dates(set(stated.values()), settings.input.day_first, zone)
        is_other = np.zeros(len(texts), bool)
        for k, text in enumerate(local):
            # Spreadsheets and databases put a time that has no date on one of 1899 to 2000.
            later = {(each - date).days for each in meanings.get(stated.get(text, ""), ()) if each.year > 2000}
            if later and 0 not in later:
                clock = clock_minutes(text)
                is_night = (
                    day.start_min + day.horizon_min > MINUTES_PER_DAY if clock is None else clock <= day.start_min
                )
                is_other[k] = not (1 in later and is_night)
        remedy = "Correct the date, or leave it out."
        if "customer" in table and "date" not in table:
            header = quoted(table.title(column))
            remedy = f"To plan only that day's rows, set [columns.{table.schema.name}] date = {header}."
        table.warn(is_other[codes] & unwarned, column, f"is not on {date}, but its row counts", remedy)
        unwarned = unwarned & ~is_other[codes]


def one_span(text: str, timezone: str) -> Span | None:
    spans = daily_spans(on_local_clock(text, timezone)) or []
    return spans[0] if len(spans) == 1 else None


def on_local_clock(text: str, timezone: str) -> str:
    """The text with each moment that has a UTC offset moved to this time zone."""

    def local(match: re.Match[str]) -> str:
        try:
            moment = dt.datetime.fromisoformat(match[0].replace("UTC", "Z").replace(" Z", "Z"))
            return f"{moment.astimezone(ZoneInfo(timezone)):%Y-%m-%d %H:%M:%S}"
        except (ValueError, OverflowError):
            return match[0]

    if re.fullmatch(r"[12][0-9]{9}(?:[0-9]{3})?", text):  # seconds or milliseconds since 1970
        return f"{dt.datetime.fromtimestamp(int(text[:10]), ZoneInfo(timezone)):%Y-%m-%d %H:%M:%S}"
    is_span = re.fullmatch(r"[0-9-]{10}[T ][0-9]{2}:[0-9]{2} ?-[0-9]{2}:[0-9]{2}", text)  # 10:00-11:00 has no offset
    return text if is_span else _STAMP.sub(local, text)


def _clock_pairs(table: Table, timezone: str) -> list[tuple[float | None, float | None]]:
    # Under a header that may mean minutes, such as "earliest", 480 shows that 10 is no clock time either.
    cells = (text for end in _ENDS if end in table.guessed for text in table.distinct(end)[1])
    are_minutes = any(re.fullmatch("[0-9]{2,9}([.,]0)?", text) and clock_minutes(text) is None for text in cells)
    # A spreadsheet makes 830 of 0830, and no count of minutes starts with a zero.
    lack_colons = any(re.fullmatch("0[0-9]{3}", text) for end in _ENDS for text in table.distinct(end)[1])

    def minutes(text: str) -> float | None:
        if lack_colons and re.fullmatch("[0-9]{3,4}", text):
            return clock_minutes(text.zfill(4))
        is_count = are_minutes and re.fullmatch("[0-9]+([.,]0)?", text)
        return None if is_count else clock_minutes(on_local_clock(text, timezone))

    pairs = list(zip(*(table.parsed(end, minutes, "is not a clock time", _CLOCK_REMEDY) for end in _ENDS), strict=True))
    if "window" not in table:
        return pairs
    codes, texts = table.distinct("window")
    spans = [one_span(text, timezone) for text in texts]
    ends = [(None, None) if span is None else (span[0], span[1]) for span in spans]
    return [ends[code] if pair == (None, None) else pair for pair, code in zip(pairs, codes.tolist(), strict=True)]


def _warn_of_afternoons(table: Table, earliest: Floats, latest: Floats, day: DaySettings) -> None:
    """From 9 to 4 is a pub's night, or a shop's day written without "pm"."""
    afternoon = latest - _NOON
    matters = (latest + day.start_min > MINUTES_PER_DAY) & (earliest < afternoon) & (afternoon < day.horizon_min)
    is_bare = table.text("window_end").str.fullmatch(r"[1-9](?:[:.][0-9]{2})?").to_numpy(bool)
    cause = "is read as the small hours of the next day"
    table.warn(matters & is_bare & table.is_used, "window_end", cause, "Write 16:00 for 4 pm, and 04:00 for 4 am.")


def _either(table: Table, numbers: Numbers, by_clock: Floats, *, clock_column: str, minutes_column: str) -> Floats:
    by_minutes = numbers.real(minutes_column, signed=True)
    if clock_column in table:
        table.reject(
            np.abs(by_clock - by_minutes) > 0.5,
            clock_column,
            lambda k: f"is minute {by_clock[k]:g} of the day, but {minutes_column} says {by_minutes[k]:g}",
            "Give only one of the two.",
        )
    return np.where(np.isnan(by_minutes), by_clock, by_minutes)
