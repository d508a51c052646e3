"""Opening hours, in OpenStreetMap's syntax or as people type them, as spans of the planned day."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from opening_hours import OpeningHours, State, validate

from ...model.clock_times import MINUTES_PER_DAY
from ...model.public_holidays import is_holiday, regions_of
from ...model.settings import DaySettings
from ...model.texts import LONGEST_TEXT
from ..faults.limits import MAX_CUSTOMERS
from ..lexicon.weekdays import HOLIDAY, OSM_DAYS, Span, is_day, month_of, rule_text, week_text
from .spans import by_day, named_days, rules_of, says_closed
from .time_zones import city_of

Spans = tuple[tuple[float, float], ...]

_COMMENT = re.compile(r'["“„«][^"“”»]*["“”»]|(?i:\bunknown\b)')
_ASIDE = re.compile(r"\(([^()]*)\)|#(.*)")
_SUN = r"\b(?:sunrise|sunset|dawn|dusk)\b"
_HOLIDAY = re.compile(r"([PS]H)(?: ?([+-][0-9]{1,3}) ?days?)?")
_WEEKDAY = "(?i:mo|tu|we|th|fr|sa|su)"
# With the sign that leads it. A comma starts a rule only where the one before is complete.
_RULE = re.compile(
    rf"(?is)(;|\|\||,|)(.+?(?:(?::[0-9]{{2}}\+?|{_SUN})(?= ?, ?(?:[a-z]|[0-9]{{4}}))"
    r'|(?:open|off|closed|24/7|")(?= ?,)|(?=;|\|\||$)))'
)
# By the letter, "9:00-5:00" lasts all night, and a second span after a semicolon replaces the first.
_TYPED_FREELY = re.compile(r"- ?[0-9]:[0-9]{2}|[0-9]; ?[0-9]{1,2}:|(?:^|; ?)([^;0-9]+) [0-9].*; ?\1 [0-9]")
_NIGHT_ENDS_MIN = 7 * 60
_LONGEST_DAY_MIN = 366 * MINUTES_PER_DAY
_DAY, _MINUTE = dt.timedelta(days=1), dt.timedelta(minutes=1)


class _Hours(NamedTuple):
    """As the library must be given them."""

    whole: str
    rules: list[str]


class Calendar:
    """Reads each different text once, for one day."""

    def __init__(self, date: dt.date, day: DaySettings) -> None:
        self.date, self.day = date, day
        self._spans = cache(self._open_spans)

    def spans(self, text: str) -> Spans | None:
        """In minutes from the start of the day, in order and apart. None: the text cannot be read."""
        return None if (hours := _read(text)) is None else self._spans(hours.whole)

    def doubts(self, text: str) -> Iterator[str]:
        """What had to be assumed in reading a text."""
        if (hours := _read(text)) is None:
            return
        (whole, rules), spans = hours, self._spans(hours.whole)
        if _COMMENT.search(text) or (_ASIDE.search(text) and not _hours(text)):
            is_closed = not spans and says_closed(text)
            yield "has a comment, which may change its hours, but is not read" + " as more than closed" * is_closed
        if _has_only_mar(_COMMENT.sub("", text), is_day) and "Mar" not in whole:
            yield "is read as Tuesday, but Mar may mean March"
        if spans and rules[1:] and any(self._is_overruled(rule, spans) for rule in rules):
            yield "has two rules for the day, and one takes the place of the other; check which is meant"
        if any(re.search(", [A-Za-z]", rule) for rule in rules):
            yield "has a comma that starts a new rule, so the days before it are open round the clock"
        if all(map(says_closed, rules)) and re.search(":[0-9]{2}, ?[0-9]+:", whole):
            yield "is read as closed in all of these spans, and open at other times"
        if re.search(f"(?i){_SUN}", whole):
            yield "goes by the sun, which is taken to rise at 07:00 and to set at 19:00"
        if "SH" in whole:
            yield "names school holidays, which are not known, so the day is taken to be none"
        if "PH" in whole and not self._regions:
            yield f"names public holidays, which are not known for {self.day.timezone}; set [day] region"
        if "PH" in whole and not self._is_holiday(self.date) and any(is_holiday(self.date, r) for r in self._regions):
            yield f"names public holidays, and the day is one only in a part of {self._regions[0]}; set [day] region"
        if re.search(r"\b0?0:00 ?- ?0?0:00\b", text):
            yield "is read as open round the clock, but may mean closed"

    def _is_overruled(self, rule: str, spans: Spans) -> bool:
        """Whether the rule leaves none of these spans open. What spills over from the night before is no clash."""
        if not says_closed(rule):
            return bool(own := self._spans(rule)) and not common(own, spans)
        daytime = ((_NIGHT_ENDS_MIN - self.day.start_min, MINUTES_PER_DAY - self.day.start_min),)
        return " " in rule and not any(self._on(0, f"24/7; {rule}")) and bool(common(daytime, spans))

    @cached_property
    def _regions(self) -> tuple[str, ...]:
        """That whose holidays count, and then those that might."""
        if self.day.region:
            return (self.day.region,)
        return regions_of(city.country) if (city := city_of(self.day.timezone)) else ()

    def _is_holiday(self, date: dt.date) -> bool:
        return any(is_holiday(date, region) for region in self._regions[:1])

    def _open_spans(self, rules: str) -> Spans:
        """A span that opens on the date is kept even if no truck is out by then, so that a remedy can name it."""
        start = self.day.start_min
        last = min(max(MINUTES_PER_DAY, start + self.day.horizon_min), _LONGEST_DAY_MIN)
        beyond = last + MINUTES_PER_DAY
        try:
            spans = merged(span for k in range(-1, math.ceil(beyond / MINUTES_PER_DAY)) for span in self._on(k, rules))
        except OverflowError:
            return ()
        return tuple(
            (max(opens, 0) - start, (last if closes >= beyond else closes) - start)
            for opens, closes in spans
            if opens < last and (opens >= 0 or closes > start)
        )

    def _on(self, days_later: int, rules: str) -> Iterator[Span]:
        """The library is asked for one day at a time, since over several it skips changes of a rule after `||`.

        It knows no region's holidays, so they are named by their weekday, or by one that cannot matter.
        """
        midnight = dt.datetime.combine(self.date, dt.time())
        first = midnight + days_later * _DAY

        def weekdays(holiday: re.Match[str]) -> str:
            offset = int(holiday[2] or 0) * _DAY
            days = [
                day for day in (first - _DAY, first) if holiday[1] == "PH" and self._is_holiday((day - offset).date())
            ]
            return ",".join(OSM_DAYS[day.weekday()] for day in days or [first + 3 * _DAY])

        for opens, closes, state, _ in OpeningHours(_HOLIDAY.sub(weekdays, rules)).intervals(first, first + _DAY):
            if state != State.CLOSED:
                yield (opens - midnight) / _MINUTE, (closes - midnight) / _MINUTE


def common(one: Spans, other: Spans) -> Spans:
    return tuple((max(a, c), min(b, d)) for a, b in one for c, d in other if max(a, c) < min(b, d))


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


@lru_cache(maxsize=MAX_CUSTOMERS)
def _read(text: str) -> _Hours | None:
    """Words in brackets are a comment, unless they can be read."""
    if len(text) > LONGEST_TEXT:
        return None
    return _hours(_without_comments(text)) or _hours(_without_comments(_ASIDE.sub(r'"\1\2"', text)))


def _without_comments(text: str) -> str:
    """To the library, a comment without times opens all day. Here it says nothing, unless it says "closed"."""
    if not _COMMENT.search(text):
        return text
    marked = _COMMENT.sub(
        lambda found: '"!"' if says_closed(found[0]) and not re.search("[0-9]", found[0]) else '""', text
    )
    kept, unsure = "", ""
    for sign, rule in _RULE.findall(marked):
        bare = re.sub('"!?"', "", rule).strip()
        has_only_days = (
            named_days(bare) if rules_of(bare) else validate(f"{bare} 01:00-02:00") or rules_of(f"{bare} off")
        )
        if bare and ('"' not in rule or bare.endswith(" open") or not has_only_days):
            kept += f"{sign} {bare}"
        elif bare and '"!"' in rule:
            kept += f"{sign} {bare} off"
        elif bare:
            unsure += f"{sign} {bare}"
    return (kept or unsure).lstrip(";|, ")


def _hours(text: str) -> _Hours | None:
    is_valid = not re.fullmatch(r"[0-9\s,+-]*", text) and validate(text)  # a bare number would pass for a year
    may_be_martes = _has_only_mar(text, lambda word: is_day(word) or month_of(word))
    if (not is_valid or may_be_martes or _TYPED_FREELY.search(text)) and (typed := rules_of(text)):
        rules = [f"{dates} {rule_text(days, spans)}".strip() for dates, days, spans in typed]
        week = by_day(typed)
        dated = [text for text, rule in zip(rules, typed, strict=True) if rule.dates]
        holidays = [rule_text(frozenset({HOLIDAY}), week[HOLIDAY])] if HOLIDAY in week else []
        whole = "; ".join([week_text(week), *dated, *holidays])
    elif is_valid:
        signed = [(sign, _with_lists_joined(rule.strip())) for sign, rule in _RULE.findall(text)]
        whole, rules = "".join(f"{sign} {rule}" for sign, rule in signed).strip(), [rule for _, rule in signed]
        if all(map(says_closed, rules)):
            whole = f"24/7; {whole}"  # to the library, "Mo off" alone never opens
    else:
        return None
    return _Hours(whole, list(filter(_is_valid, rules))) if _is_valid(whole) else None


def _is_valid(text: str) -> bool:
    return validate(_HOLIDAY.sub("Mo,Tu", text))


def _with_lists_joined(rule: str) -> str:
    """To the library, "Dec 24, Dec 25 off" opens all of the 24th, and "PH Sa" is a list."""
    rule = re.sub(rf"({_WEEKDAY}|\]|{_HOLIDAY.pattern}) (?=[PS]H|{_WEEKDAY}\b)", r"\1,", rule)
    return joined if _is_valid(joined := re.sub(" ?, ?", ",", rule)) else rule


def _has_only_mar(text: str, is_of_kind: Callable[[str], object]) -> bool:
    return set(filter(is_of_kind, re.findall("[a-z]+", text.lower()))) == {"mar"}
