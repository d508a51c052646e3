"""Opening hours, in OpenStreetMap's syntax, as spans of the planned day."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from importlib.resources import files

from opening_hours import OpeningHours, State, validate

from ...model.clock_times import MINUTES_PER_DAY
from ...model.settings import DaySettings
from ...model.texts import LONGEST_TEXT

Spans = tuple[tuple[float, float], ...]

_COMMENT = re.compile(r'"[^"]*"')
_CLOSURE = re.compile(r".+\b(?:off|closed)", re.IGNORECASE)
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
        listing = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8")
        if found := re.search(rf"^([A-Z]{{2}})\t\S+\t{re.escape(self.day.timezone)}\s", listing, re.MULTILINE):
            with suppress(Exception):  # the library does not export its errors
                OpeningHours("24/7", country=found[1])
                return found[1]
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
    by_day: dict[int, list[str]] = {}
    for opens, closes in spans:
        first, last = max(0, round(day.start_min + opens)), round(day.start_min + closes)
        while first < last:
            days, since = divmod(first, MINUTES_PER_DAY)
            until = min(since + last - first, since + MINUTES_PER_DAY)
            by_day.setdefault(days, []).append("-".join(f"{t // 60:02}:{t % 60:02}" for t in (since, until)))
            first += until - since
    weekdays = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
    return ", ".join(f"{weekdays[(date.weekday() + k) % 7]} {','.join(each)}" for k, each in by_day.items()) or "off"


def _rules(text: str) -> str | None:
    """The text as the library must be given it. A bare number would pass for a year, and a remark for all day."""
    bare = _COMMENT.sub("", text).strip()
    if len(text) > LONGEST_TEXT or re.fullmatch(r"[0-9\s,+-]*", bare) or not validate(text):
        return None
    if all(_CLOSURE.fullmatch(rule.strip()) for rule in bare.split(";")):
        return f"24/7; {text}"  # to the library, "Mo off" alone never opens
    return text
