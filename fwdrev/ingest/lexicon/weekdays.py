"""The days of the week in six languages, and a week's hours in OpenStreetMap's syntax. Monday is 0."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from ...model.clock_times import MINUTES_PER_DAY

Days = frozenset[int]
Span = tuple[float, float]  # minutes after midnight

WEEK: Days = frozenset(range(7))
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LANGUAGES = {
    "en": ("mondays", "tuesdays", "wednesdays weds", "thursdays", "fridays", "saturdays", "sundays"),
    "es": ("lunes l", "martes m", "miercoles x", "jueves j", "viernes v", "sabados s", "domingos d"),
    "pt": ("segundas 2a", "tercas 3a", "quartas 4a", "quintas 5a", "sextas 6a", "sabados", "domingos"),
    "fr": ("lundis", "mardis", "mercredis", "jeudis", "vendredis", "samedis", "dimanches"),
    "de": ("montags", "dienstags", "mittwochs", "donnerstags", "freitags", "samstags sonnabends", "sonntags so"),
    "it": ("lunedi", "martedi", "mercoledi", "giovedi", "venerdi", "sabato", "domenica"),
}
_GROUPS = {
    **dict.fromkeys(("weekdays", "laborables", "uteis", "semaine", "wochentags"), frozenset(range(5))),
    **dict.fromkeys(("weekend", "weekends", "wochenende"), frozenset((5, 6))),
    **dict.fromkeys(("daily", "everyday", "diario", "diariamente", "taglich", "taeglich", "tgl", "tlj"), WEEK),
}
_OSM = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")


def is_day(word: str) -> bool:
    return bool(_readings(word))


def days_of(words: Iterable[str]) -> dict[str, Days] | None:
    """What these lower-case words mean in the language that has them all. None if that leaves a doubt.

    "Do" alone is Thursday in German and Sunday in Spanish; beside "Mo" it is Thursday.
    """
    readings = {word: _readings(word) for word in words}
    languages = set(_LANGUAGES).intersection(*readings.values())
    meanings = {word: {found[name] for name in languages or found} for word, found in readings.items()}
    if any(len(each) != 1 for each in meanings.values()):
        return None
    return {word: each.pop() for word, each in meanings.items()}


def through(first: int, last: int) -> Days:
    return frozenset((first + k) % 7 for k in range((last - first) % 7 + 1))


def week_text(week: Mapping[int, Sequence[Span]]) -> str:
    """A day that `week` lacks is closed."""
    days: dict[str, list[int]] = {}
    for day in sorted(week):
        if week[day]:
            days.setdefault(",".join(map(_span_text, sorted(set(week[day])))), []).append(day)
    if [*days.values()] == [sorted(WEEK)]:
        return next(iter(days))
    # A comma adds a rule. After a semicolon, a day's rule would wipe out what the night before spills into it.
    return ", ".join(f"{_days_text(each)} {spans}" for spans, each in days.items()) or "off"


def _days_text(days: list[int]) -> str:
    if len(days) > 2 and days[-1] - days[0] == len(days) - 1:
        return f"{_OSM[days[0]]}-{_OSM[days[-1]]}"
    return ",".join(_OSM[day] for day in days)


def _span_text(span: Span) -> str:
    opens, closes = round(span[0]), round(span[1])
    if closes > MINUTES_PER_DAY:
        closes %= MINUTES_PER_DAY
    return "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in (opens % MINUTES_PER_DAY, closes))


@lru_cache(maxsize=1000)
def _readings(word: str) -> dict[str, Days]:
    """By language. A name may be cut short to two letters or more."""
    if word in _GROUPS:
        return dict.fromkeys(_LANGUAGES, _GROUPS[word])
    readings = {}
    for language, days in _LANGUAGES.items():
        names = [(day, name) for day, each in enumerate(days) for name in each.split()]
        found = {day for day, name in names if name == word}
        found = found or {day for day, name in names if len(word) > 1 and name.startswith(word)}
        if len(found) == 1:
            readings[language] = frozenset(found)
    return readings
