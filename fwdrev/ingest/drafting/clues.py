"""Which header is which column. The lexicon proposes, by any of a header's words, and the cells must bear it out."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, pairwise
from zoneinfo import ZoneInfo

from ...model.clock_times import clock_minutes
from ..formats.headers import Headers
from ..lexicon import marks
from ..lexicon import vocabulary as words
from ..lexicon.schema import SCHEMAS
from ..lexicon.spelling import folded, words_of
from ..tables.likeness import are_clock_times, is_span
from ..values.absence import is_off
from ..values.dates import possible_dates
from ..values.points import degrees_of, point_of
from .exports import Column, Export

Columns = dict[str, Column]  # by our names
Test = Callable[[Column], bool]

SURE, KNOWN, MENTIONED, SHOWN = 5, 4, 2, 1  # merits: our own name, a usual one, one among other words, the cells alone
_MOST_WORDS, _SHORTEST_ENDING = 8, 5
_ROWS_COMPARED = 200
_MOST_TRUCKS = 100  # of the usual type at one site


@dataclass(frozen=True)
class Clue:
    fits: Test
    against: str = ""  # words by which a header means something else
    also: str = ""  # words that suggest it, though too vaguely for the reader
    shows: Test = lambda _: False


def is_date(column: Column) -> bool:
    dates = possible_dates(column.values[:50], None, ZoneInfo("UTC"))
    likely = sum(any(2000 <= day.year < 2100 for day in days) for days in dates.values())
    return likely >= 0.7 * len(dates) > 0


def is_id(column: Column) -> bool:
    return bool(column.values) and not column.mostly(re.compile(r"-?\d+[.,]\d+|.*(\d:\d\d|\d\.\d{3}).*").fullmatch)


def is_truck_count(column: Column) -> bool:
    return column.is_whole and column.numbers.median() <= _MOST_TRUCKS


def _is_time(column: Column) -> bool:
    return column.mostly(lambda text: clock_minutes(text) is not None)


def _is_point(column: Column) -> bool:
    return not column.is_numeric and column.mostly(lambda text: re.search(r"[.,]\d{3}|°", text) and point_of(text))


def _is_angle(most: int) -> Test:
    def test(text: str) -> bool:
        degrees = degrees_of(text)
        return abs(degrees) <= most if degrees is not None else bool(re.fullmatch(r"-?\d{1,3}([.,]\d+)?", text))

    return lambda column: column.mostly(test)


def _is_text(column: Column) -> bool:
    return bool(column.values) and not column.is_numeric and not _is_point(column)


def _is_figure(column: Column) -> bool:
    return column.is_numeric


def _has_hours(column: Column) -> bool:
    return column.mostly(is_span, 0.5)


_ELSEWHERE = f"{words.SENDER}|{words.DEPOT}"
_NOT_A_COUNT = f"{words.PRICE}|{words.IDENTIFIER}|{words.BULK}|{words.TIME}|{words.EACH}|{words.CATEGORY}"
_NOT_A_WINDOW = f"{words.RECORD}|{marks.STOPPED}|{words.SENDER}|\\b2$"
_KEY = Clue(is_id, f"{words.PRICE}|{words.CATEGORY}|{words.AREA}|{words.SENDER}|{words.DOCUMENT}|{words.WEIGHT}")
_COUNT = Clue(_is_figure, f"{_NOT_A_COUNT}|{words.BACK}|{words.HOLDS}", words.COUNT)
_BACK = Clue(_is_figure, f"{_NOT_A_COUNT}|\\bl(at|on|ng)|requ|need|\\bmin", words.BACK)
_KG = Clue(_is_figure, f"{words.PRICE}|{words.BACK}|{words.NOT_KG}", words.WEIGHT)
_SITE = Clue(is_id, f"{words.PRICE}|{words.CATEGORY}|{words.AREA}", words.DEPOT)
_PLACE = {
    "lat": Clue(_is_angle(90), _ELSEWHERE),
    "lon": Clue(_is_angle(180), _ELSEWHERE),
    "coordinates": Clue(lambda column: not column.is_numeric and column.mostly(point_of), _ELSEWHERE, "", _is_point),
    "x": Clue(_is_figure, f"{words.EACH}|{words.PACKS}"),
    "y": Clue(_is_figure, f"{words.EACH}|{words.PACKS}"),
    "address": Clue(_is_text, f"mail|{words.SENDER}|{words.IDENTIFIER}|\\b2$"),
}
_WINDOW = {
    "window_start": Clue(_is_time, _NOT_A_WINDOW, words.FIRST),
    "window_end": Clue(_is_time, _NOT_A_WINDOW, words.LAST),
    "window": Clue(_has_hours, _NOT_A_WINDOW, shows=_has_hours),
}
_DATE = Clue(is_date, f"{words.RECORD}|{marks.STOPPED}", shows=lambda column: not column.is_numeric and is_date(column))
_PHONE = Clue(lambda column: bool(column.values), f"{words.SENDER}|emergen")
_LINES = {"customer": replace(_KEY, also=words.RECIPIENT), "date": _DATE, "product": _KEY}
CLUES: dict[str, dict[str, Clue]] = {
    "orders": {**_LINES, "quantity": _COUNT, "collect": _BACK, **_WINDOW},
    "returns": {**_LINES, "quantity": Clue(_is_figure, _NOT_A_COUNT, f"{words.BACK}|{words.PACKS}")},
    "customers": {
        **_PLACE,
        **_WINDOW,
        "name": Clue(_is_text, f"{_KEY.against}|{words.FILE_NAMES['products']}|{_ELSEWHERE}|route|ruta|contact|user"),
        "phone": _PHONE,
        "notes": Clue(_is_text, "intern|fiscal"),
    },
    "sites": {
        "id": replace(_SITE, also=f"{words.DEPOT}|{words.IDENTIFIER}|\\bname|nombre"),
        **{name: replace(clue, against="mail") for name, clue in _PLACE.items()},
    },
    "stocks": {"site": _SITE, "full": _COUNT, "empties": _BACK, "date": _DATE, "product": _KEY},
    "fleet": {
        "site": _SITE,
        "type": Clue(
            is_id, f"{_ELSEWHERE}|{words.PRICE}|{words.HOLDS}", f"{words.NUMBER_PLATE}|{words.IDENTIFIER}|name|model"
        ),
        "count": Clue(is_truck_count, f"{_NOT_A_COUNT}|{words.PACKS}|{words.HOLDS}"),
        "capacity": Clue(_is_figure, f"{words.BULK}|{words.PRICE}|{words.TIME}", words.PACKS),
        "max_kg": _KG,
    },
    "drivers": {
        "id": Clue(is_id, f"{words.FILE_NAMES['fleet']}|{words.DEPOT}|{words.NUMBER_PLATE}|phone|\\btel|licen"),
        "site": _SITE,
        "name": Clue(_is_text, f"{words.IDENTIFIER}|{words.DEPOT}|{words.FILE_NAMES['fleet']}|{words.CATEGORY}"),
        "phone": _PHONE,
        "plate": Clue(is_id, also=words.NUMBER_PLATE),
        "shift_start": Clue(_is_time, "break|lunch|descanso|pause", words.FIRST),
        "shift_end": Clue(_is_time, "break|lunch|descanso|pause", words.LAST),
        "off": Clue(lambda column: column.mostly(lambda text: is_off(text) is not None, 1), "days", words.CATEGORY),
    },
    "products": {"id": _KEY, "kg": replace(_KG, against=f"{_KG.against}|pal+et"), "pallet": Clue(_is_figure, _KG.also)},
    "distances": {"from": Clue(is_id), "to": Clue(is_id), "km": Clue(_is_figure), "minutes": Clue(_is_figure)},
}


def known(table: str, name: str, export: Export) -> Column | None:
    """The column that the reader would take, were it not told."""
    title = Headers(SCHEMAS[table], {}).header_of(name, [column.title for column in export.columns])
    return next((column for column in export.columns if column.title == title), None)


@cache
def _meanings(table: str, text: str) -> dict[str, int]:
    return Headers(SCHEMAS[table], {}).ranks_of(text)


@cache
def mentions(table: str, name: str, header: str) -> bool:
    """Whether the reader knows some of its words, or the end of a compound, as this column. "Code" says nothing."""
    parts = words_of(header).split()[:_MOST_WORDS]
    runs = [" ".join(parts[start:end]) for start, end in combinations(range(len(parts) + 1), 2)]
    runs += [word[-size:] for word in parts for size in range(_SHORTEST_ENDING, min(len(word), 16) - 2)]
    runs = [run for run in runs if name == "id" or not re.fullmatch(words.IDENTIFIER, run)]
    return any(
        name in _meanings(table, run) or run.replace(" ", "_") in words.AKIN.get(name, "").split() for run in runs
    )


def merit(table: str, name: str, column: Column) -> float:
    clue, meanings = CLUES[table][name], _meanings(table, column.title)
    is_bare = folded(column.title) == "id"
    if folded(column.title) == folded(name) and not is_bare:
        return SURE + 1
    if name in meanings and (name == "id" or not is_bare):
        tier = SURE if meanings[name] <= 1 else KNOWN
    elif min(meanings.values(), default=2) <= 1 or column.says(clue.against):
        return 0
    else:
        is_mentioned = column.says(clue.also) or mentions(table, name, column.title)
        tier = MENTIONED if is_mentioned else SHOWN * clue.shows(column)
    if not tier or not clue.fits(column):
        return 0
    return tier + 0.3 * column.says(f"{words.SHIPPING}|{words.IDENTIFIER}") + 0.1 * column.filled


def ranked(table: str, name: str, columns: Iterable[Column]) -> list[Column]:
    """The likeliest first."""
    merits = {column: merit(table, name, column) for column in columns}
    return sorted((column for column in merits if merits[column]), key=lambda column: -merits[column])


def guess_columns(table: str, export: Export, taken: Collection[Column] = ()) -> Columns:
    """A column goes to the name that it suits best."""
    free = [column for column in export.columns if column not in taken]
    offers = [(merit(table, name, column), name, column) for name in CLUES[table] for column in free]
    found: Columns = {}
    for worth, name, column in sorted(offers, key=lambda offer: -offer[0]):
        if worth and name not in found and column not in found.values():
            found[name] = column
    if "lat" in CLUES[table]:
        _settle_location(found, free)
    if "window" in CLUES[table]:
        _settle_window(table, found, free)
    return found


def measures(export: Export, pattern: str) -> list[Column]:
    """Its figures in one measure, such as weight."""
    against = f"{words.PRICE}|{words.BACK}|{words.IDENTIFIER}"
    return [each for each in export.columns if each.says(pattern) and not each.says(against) and each.is_numeric]


def located_by(place: Columns) -> list[Column]:
    """The coordinates, or failing those the address."""
    spot = [place[name] for name in ("lat", "lon", "coordinates", "x", "y") if name in place]
    return spot or [place[name] for name in ("address",) if name in place]


def _settle_location(found: Columns, columns: list[Column]) -> None:
    """One pair, and that whole."""
    pairs = {pair: [found.pop(name) for name in pair if name in found] for pair in (("lat", "lon"), ("y", "x"))}
    globe, plane = (pair if len(pair) == 2 else [] for pair in pairs.values())
    unnamed = [plane] if plane else [] if "coordinates" in found else [list(pair) for pair in pairwise(columns)]
    if globe := globe or next((pair for pair in unnamed if _are_degrees(*pair)), []):
        found.pop("coordinates", None)
        found["lat"], found["lon"] = globe
    elif plane:
        found["y"], found["x"] = plane


def _are_degrees(lat: Column, lon: Column) -> bool:
    """Fine decimals, close together, and away from zero."""
    if not all(column.mostly(re.compile(r"-?\d{1,3}[.,]\d{3,}").fullmatch) for column in (lat, lon)):
        return False
    spread = max(float(column.numbers.quantile(0.9) - column.numbers.quantile(0.1)) for column in (lat, lon))
    is_measure = any(column.says(f"{words.PRICE}|{words.BULK}") for column in (lat, lon))
    return spread < 3 and lat.numbers.abs().max() <= 90 and lat.numbers.abs().median() > 2 and not is_measure


def _settle_window(table: str, found: Columns, columns: list[Column]) -> None:
    """One window. Bare numbers, such as 9 and 13, are its ends only under headers that speak of time."""
    for name in ("window_start", "window_end"):
        end = found.get(name)
        if end and end.is_numeric and merit(table, name, end) < KNOWN and not end.says(words.TIME):
            del found[name]
    if not found.keys() & _WINDOW.keys():
        pairs = pairwise(column for column in columns if column not in found.values())
        found |= next(({"window_start": a, "window_end": b} for a, b in pairs if _are_window(a, b)), {})
    are_weekdays = sum(map(_has_hours, columns)) > 3 and "window" in found and not found["window"].says(words.TIME)
    if "window_start" in found or are_weekdays:
        found.pop("window", None)


def may_bar_calls(table: str, name: str, column: Column) -> bool:
    """A lunch break has the cells of a window. Only a header of which every word is understood rules it out."""
    if "window" not in name or _meanings(table, column.title).keys() & {name, "hours"}:
        return False
    edge = words.LAST if name == "window_end" else words.FIRST
    plain = re.compile(rf"({edge}|{words.TIME}|{words.SHIPPING}|{words.RECIPIENT}|\d+|..?)")
    return column.says(marks.NOT) or not all(map(plain.fullmatch, column.words.split()))


def _are_window(start: Column, end: Column) -> bool:
    """Two clock times of which the second is never the earlier."""
    if not all(are_clock_times(each.values) and not each.says(_NOT_A_WINDOW) for each in (start, end)):
        return False
    rows = zip(*(map(clock_minutes, each.sample.iloc[:_ROWS_COMPARED]) for each in (start, end)), strict=True)
    return all(first <= last for first, last in rows if first and last)
