"""Opening hours, in OpenStreetMap's syntax or as people type them, as spans of the planned day."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

from opening_hours import OpeningHours, State, validate

from ...model.clock_times import MINUTES_PER_DAY
from ...model.settings import DaySettings
from ...model.texts import LONGEST_TEXT
from ..lexicon.weekdays import Span, week_text
from .spans import week_of
from .time_zones import city_of

Spans = tuple[tuple[float, float], ...]

_COMMENT = re.compile(r'"[^"]*"')
_CLOSURE = re.compile(r".+\b(?:off|closed)", re.IGNORECASE)
# By the letter, "9:00-5:00" lasts all night, and in "08:00-12:00; 14:00-18:00" the second span replaces the first.
_TYPED_FREELY = re.compile(r"- ?[0-9]:[0-9]{2}|[0-9]; ?[0-9]{1,2}:")
_LONGEST_DAY_MIN = 366 * MINUTES_PER_DAY


class Calendar:
    """Reads each different text once, for one day."""

    def __init__(self, date: dt.date, day: DaySettings) -> None:
        self.date, self.day = date, day
        self._known: dict[str, Spans | None] = {}

    def spans(self, text: str) -> Spans | None:
        """In minutes from the start of the day, in order and apart. None: the text cannot be read."""
        if text not in self._known:
            rules = _rules(text)
            self._known[text] = None if rules is None else self._open_spans(rules)
        return self._known[text]

    def doubt(self, text: str) -> str:
        """What had to be assumed in reading a text, if anything."""
        rules = _COMMENT.sub("", text)
        if re.search(r"(?i)\b(sunrise|sunset|dawn|dusk)\b", rules):
            return "goes by the sun, which is taken to rise at 07:00 and to set at 19:00"
        if re.search(r"\bSH\b", rules):
            return "names school holidays, which are not known, so the day is taken to be none"
        if re.search(r"\bPH\b", rules) and self._country is None:
            return f"names public holidays, which are not known for [day] timezone = {self.day.timezone}"
        if re.search(r"\b0?0:00 ?- ?0?0:00\b", rules):
            return "is read as open round the clock, but may mean closed"
        return ""

    @cached_property
    def _country(self) -> str | None:
        """That of the time zone, if the library has its holidays."""
        if city := city_of(self.day.timezone):
            with suppress(Exception):  # the library does not export its errors
                OpeningHours("24/7", country=city.country)
                return city.country
        return None

    def _open_spans(self, rules: str) -> Spans:
        """A span that opens on the date is kept even if no truck is out by then, so that a remedy can name it."""
        start = self.day.start_min
        last = min(max(MINUTES_PER_DAY, start + self.day.horizon_min), _LONGEST_DAY_MIN)
        midnight, minute = dt.datetime.combine(self.date, dt.time()), dt.timedelta(minutes=1)
        hours = OpeningHours(rules, country=self._country if "PH" in rules else None)
        beyond = last + MINUTES_PER_DAY
        try:
            intervals = list(hours.intervals(midnight - minute, midnight + beyond * minute))
        except OverflowError:
            return ()
        spans = merged(
            ((opens - midnight) / minute, (closes - midnight) / minute)
            for opens, closes, state, _ in intervals
            if state != State.CLOSED
        )
        return tuple(
            (max(opens, 0) - start, (last if closes >= beyond else closes) - start)
            for opens, closes in spans
            if opens < last and (opens >= 0 or closes > start)
        )


def merged(spans: Iterable[tuple[float, float]]) -> Spans:
    joined: list[tuple[float, float]] = []
    for opens, closes in sorted(spans):
        if joined and opens <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(closes, joined[-1][1])
        else:
            joined.append((opens, closes))
    return tuple(joined)


def hours_text(spans: Spans, date: dt.date, day: DaySettings) -> str:
    """Hours that have these spans on this day."""
    week: dict[int, list[Span]] = {}
    for opens, closes in spans:
        first, last = max(0, round(day.start_min + opens)), round(day.start_min + closes)
        while first < last:
            days, since = divmod(first, MINUTES_PER_DAY)
            length = min(last - first, MINUTES_PER_DAY)
            week.setdefault((date.weekday() + days) % 7, []).append((since, since + length))
            first += length
    return week_text(week)


def _rules(text: str) -> str | None:
    """The text as the library must be given it. A bare number would pass for a year, and a remark for all day."""
    bare = _COMMENT.sub("", text).strip()
    is_valid = len(text) <= LONGEST_TEXT and not re.fullmatch(r"[0-9\s,+-]*", bare) and validate(text)
    if (not is_valid or _TYPED_FREELY.search(text)) and (week := week_of(text)) is not None:
        return week_text(week)
    if not is_valid:
        return None
    if all(_CLOSURE.fullmatch(rule.strip()) for rule in bare.split(";")):
        return f"24/7; {text}"  # to the library, "Mo off" alone never opens
    return text
