"""Days and months in six languages, and a week's hours in OpenStreetMap's syntax. Monday is 0."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache

from ...model.clock_times import MINUTES_PER_DAY
from .spelling import unaccented

Days = frozenset[int]
Span = tuple[float, float]  # minutes after midnight

WEEK: Days = frozenset(range(7))
HOLIDAY = 7  # among days, any public holiday
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# Every header is tried as a day, so these are not left to Babel, which is slow to load.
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
OSM_DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su", "PH")
_MORE_MONTHS = {"janner": 1, "maerz": 3, "mrz": 3, "setiembre": 9}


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


def is_mar_a_month(days: Iterable[str]) -> bool:
    """It is among English or German days, unless another is Spanish, French or Italian."""
    others = [_readings(word).keys() for word in days if word != "mar"]
    return all(each & {"en", "de"} for each in others) and any(each <= {"en", "de"} for each in others)


@lru_cache(maxsize=1000)
def month_of(word: str) -> int | None:
    """From 1. A name may be cut short to three letters or more."""
    names = _months() if len(word) >= 3 else {}
    return min((month for name, month in names.items() if name.startswith(word)), default=None)


def through(first: int, last: int) -> Days:
    return frozenset((first + k) % 7 for k in range((last - first) % 7 + 1))


def week_text(week: Mapping[int, Sequence[Span]]) -> str:
    """A day that `week` lacks is closed."""
    days: dict[tuple[Span, ...], set[int]] = {}
    for day in sorted(WEEK):
        if week.get(day):
            days.setdefault(tuple(sorted(set(week[day]))), set()).add(day)
    # A comma adds a rule. After a semicolon, a day's rule would wipe out what the night before spills into it.
    return ", ".join(rule_text(frozenset(each), spans) for spans, each in days.items()) or "off"


def rule_text(days: Days, spans: Iterable[Span]) -> str:
    first, last = min(days), max(days)
    is_range = len(days) > 2 and last - first == len(days) - 1 and last != HOLIDAY
    names = f"{OSM_DAYS[first]}-{OSM_DAYS[last]}" if is_range else ",".join(OSM_DAYS[day] for day in sorted(days))
    return ("" if days == WEEK else f"{names} ") + (",".join(map(_span_text, spans)) or "off")


def _span_text(span: Span) -> str:
    opens, closes = round(span[0]), round(span[1])
    if closes > MINUTES_PER_DAY:
        closes %= MINUTES_PER_DAY
    return "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in (opens % MINUTES_PER_DAY, closes))


@cache
def _months() -> dict[str, int]:
    from babel import Locale

    names = (Locale(language).months["format"]["wide"] for language in _LANGUAGES)
    return {unaccented(name): month for each in names for month, name in each.items()} | _MORE_MONTHS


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
