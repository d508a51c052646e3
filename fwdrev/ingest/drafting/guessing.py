"""Which header is which column, and which file which table."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ..formats.crosswise import day_titles
from ..formats.headers import Headers
from ..lexicon.schema import SCHEMAS
from ..lexicon.spelling import folded
from ..tables.likeness import are_clock_times
from ..values.clock import clock_minutes
from . import clues, words
from .clues import CLUES, Clue
from .exports import Column, Export

Columns = dict[str, Column]  # by our names

_LOCATIONS = ("lat", "coordinates", "x", "address")
_ROWS_COMPARED = 200
_MOST_SITES = 30  # in a list that is taken for the sites without being called so


@dataclass
class Roles:
    tables: dict[str, Export] = field(default_factory=dict)
    joined: list[Export] = field(default_factory=list)  # to the customers
    spare: list[Export] = field(default_factory=list)


def known_title(table: str, name: str, export: Export, mapped: dict[str, str] | None = None) -> str | None:
    """The header that the reader would take for this column, were it not told."""
    return Headers(SCHEMAS[table], mapped or {}).header_of(name, [column.title for column in export.columns])


def ranked(clue: Clue, columns: Iterable[Column], known: str | None = None, name: str = "") -> list[Column]:
    """The likeliest first."""
    merits = {column: _merit(clue, column, column.title == known, name) for column in columns}
    return sorted((column for column in merits if merits[column] > 0), key=lambda column: -merits[column])


def needs_no_guess(table: str, column: Column) -> bool:
    """It has the very name of a column that is never guessed, so it is not one of the others."""
    return folded(column.title) in map(folded, set(SCHEMAS[table].names()) - CLUES[table].keys())


def guess_columns(table: str, export: Export, taken: Collection[Column] = ()) -> Columns:
    """A column goes to the name that it suits best."""
    offers = [
        (_merit(clue, column, column.title == known, name), name, column)
        for name, clue in CLUES[table].items()
        if name in SCHEMAS[table].names()
        for known in [known_title(table, name, export)]
        for column in export.columns
        if column not in taken and not needs_no_guess(table, column)
    ]
    found: Columns = {}
    for merit, name, column in sorted(offers, key=lambda offer: -offer[0]):
        if merit > 0 and name not in found and column not in found.values():
            found[name] = column
    return _coherent(table, found, export)


def customer_columns(export: Export, others: Sequence[Export] = ()) -> list[Column]:
    """The columns that could be the customer's id, the likeliest first. One that other files share is likelier."""
    place = guess_columns("customers", export)
    named = called_customer(export)
    by_code = [column for column in named if not column.says(words.NAME)]
    describing = [place[name] for name in ("name", "address", "coordinates") if name in place]
    keys = [column for other in others for column in other.columns if _could_be_id(column)]
    shared = [
        column
        for column in export.columns
        if _could_be_id(column, repeated=True) and any(column.share_in(key) > 0.5 for key in keys)
    ]
    candidates = dict.fromkeys([*by_code, *named, *ranked(clues.ANY_ID, export.columns), *shared, *describing])
    return sorted(candidates, key=lambda column: column not in shared)


def likeliest_customer(export: Export, others: Sequence[Export] = ()) -> Column:
    """Where no header gives it away, it is the first column that is one to one with the places."""
    candidates = customer_columns(export, others)
    if candidates and (others or candidates[0] in called_customer(export)):
        return candidates[0]
    spot = located_by(guess_columns("customers", export))
    plain = [
        column
        for column in export.columns
        if column not in spot and clues.ANY_ID.fits(column) and not clues.is_date(column)
    ]
    return min(
        [*candidates, *plain] or export.columns,
        key=lambda column: (not all(map(column.decides, spot)), not all(each.decides(column) for each in spot[:1])),
    )


def located_by(place: Columns) -> list[Column]:
    return [place[name] for name in ("lat", "lon", "coordinates", "x", "y") if name in place]


def matching_column(ids: Column, export: Export) -> Column | None:
    """The column of another file that holds these ids, give or take their leading zeros."""

    def shared(column: Column) -> int:
        return len({text.lstrip("0") for text in column.values} & wanted)

    wanted = {text.lstrip("0") for text in ids.values}
    candidates = [
        column
        for column in export.columns
        if _could_be_id(column, repeated=True) or folded(column.title) == folded(ids.title)
    ]
    best = max(candidates, key=shared, default=None)
    return best if best and shared(best) >= max(1, 0.3 * min(len(wanted), len(best.values))) else None


def day_columns(export: Export) -> list[Column]:
    """Those that hold a day's quantities, if there are several. Ones alone only tick the days of a round."""
    titles = day_titles(export.grid).values()
    days = [column for column in export.columns if column.title in titles]
    are_figures = all(column.is_numeric or not column.values for column in days)
    return days if len(days) > 1 and are_figures and any(column.numbers.max() > 1 for column in days) else []


def has_location(columns: Columns) -> bool:
    return any(name in columns for name in _LOCATIONS)


def guess_roles(exports: Sequence[Export]) -> Roles:
    """Each table goes to the file that is called so, or else to the longest that has its columns."""
    roles, hours = Roles(), []
    claims = [(export, *_role(export)) for export in exports]
    for export, role, _ in sorted(claims, key=lambda claim: (not claim[2], -claim[0].rows)):
        if role == "hours" or (role == "customers" and role in roles.tables):
            hours.append(export)
        elif role and role not in roles.tables:
            roles.tables[role] = export
        else:
            roles.spare.append(export)
    if "orders" not in roles.tables:
        shops = roles.tables.get("customers")
        linked = (each for each in roles.spare if not shops or matching_column(likeliest_customer(shops), each))
        if lines := next((each for each in linked if any(column.is_numeric for column in each.columns[1:])), None):
            roles.spare.remove(lines)
            roles.tables["orders"] = lines
        elif shops:  # a list of stops
            roles.tables["orders"] = roles.tables.pop("customers")
    roles.joined = hours
    return roles


def _role(export: Export) -> tuple[str | None, bool]:
    """The table, and whether its name says so too."""
    if export.is_square:
        return "distances", True
    guesses = {table: guess_columns(table, export) for table in CLUES}
    place, titles = guesses["customers"], [column.title for column in export.columns]
    is_named = bool(called_customer(export))
    has_id = bool(customer_columns(export))
    has_amount = "quantity" in guesses["orders"] or bool(ranked(clues.BULK, export.columns) or day_columns(export))
    has_times = any(column.says(words.NAMES["hours"]) for column in export.columns) or bool(
        place.keys() & {"window", "window_start", "weekday"}
    )
    is_listed = {"id"} <= guesses["products"].keys() and guesses["products"]["id"].is_unique
    possible = {
        "distances": {"from", "to", "km"} <= guesses["distances"].keys(),
        "hours": bool(titles),
        "drivers": bool(guesses["drivers"].keys() & {"id", "name"})
        and not (is_named or has_amount or guesses["fleet"].keys() & {"capacity", "max_kg"}),
        "fleet": bool(guesses["fleet"].keys() & {"type", "capacity", "max_kg"}) and not is_named,
        "stocks": "full" in guesses["stocks"] and not is_named,
        "returns": has_id and "quantity" in guesses["returns"],
        "orders": has_id and (has_amount or has_location(place)),
        "customers": has_id,
        "products": is_listed and not is_named,
        "sites": "id" in guesses["sites"] and not is_named,
    }
    called = next(
        (role for role, pattern in words.NAMES.items() if possible[role] and re.search(pattern, export.name)), None
    )
    if called:
        return called, True
    is_site = any(column.says(clues.SITE.weak) for column in export.columns[:2]) and not is_named
    likely = {
        "orders": is_named and has_amount,
        "distances": possible["distances"],
        "drivers": possible["drivers"]
        and any(column.says(words.DRIVER) for column in export.columns[:2])
        and not has_location(place),
        "sites": is_site and has_location(guesses["sites"]) and export.rows <= _MOST_SITES and not has_amount,
        "stocks": is_site and possible["stocks"] and not has_location(place) and "capacity" not in guesses["fleet"],
        "fleet": possible["fleet"]
        and any(column.says("capa[cz]|kapaz|payload") for column in export.columns)
        and not has_location(place),
        "products": possible["products"]
        and guesses["products"]["id"].says(clues.PRODUCT.weak)
        and not has_location(place),
        "stops": has_id and has_amount,
        "customers": has_location(place),
        "hours": has_times,
    }
    role = next((role for role, holds in likely.items() if holds), None)
    return "orders" if role == "stops" else role, False


def _merit(clue: Clue, column: Column, is_known: bool, name: str) -> float:
    if folded(column.title) == folded(name) != "id":
        return 9
    by_name = 3 if column.says(clue.strong) else 2 if column.says(clue.weak) else 0
    if (column.says(clue.against) and not is_known) or not (by_name or is_known or clue.shows(column)):
        return 0
    if not clue.fits(column):
        return 0
    return max(by_name, 1) + 0.8 * is_known + 0.1 * column.filled - 1.5 * column.says(clue.against)


def called_customer(export: Export) -> list[Column]:
    named = ranked(clues.CUSTOMER, export.columns, known_title("orders", "customer", export), "customer")
    return [column for column in named if column.says(clues.CUSTOMER.weak)]


def _could_be_id(column: Column, *, repeated: bool = False) -> bool:
    """Small numbers, as quantities are, match any numbered ids by chance."""
    if ranked(clues.CUSTOMER, [column]) or ranked(clues.ANY_ID, [column]):
        return True
    is_distinctive = column.mostly(lambda text: len(text) > 3 or not text.isdecimal()) and len(column.values) > 1
    return is_distinctive and (repeated or column.is_unique) and clues.ANY_ID.fits(column) and not clues.is_date(column)


def _coherent(table: str, found: Columns, export: Export) -> Columns:
    """One location and one window, each of them whole."""
    for pair in (("lat", "lon"), ("x", "y")):
        if not found.keys() >= set(pair):
            found = {name: column for name, column in found.items() if name not in pair}
    if "x" in found and "lat" not in found and _are_degrees(found["x"], found["y"]):
        found["lon"], found["lat"] = found.pop("x"), found.pop("y")
    if "address" in CLUES[table] and not located_by(found):
        pairs = pairwise(export.columns)
        found |= next(({"lat": a, "lon": b} for a, b in pairs if _are_degrees(b, a)), {})
    if "lat" in found:
        found = {name: column for name, column in found.items() if name not in ("x", "y", "coordinates")}
    if "window" in CLUES[table] and not found.keys() & {"window", "window_start", "window_end"}:
        pairs = pairwise(column for column in export.columns if column not in found.values())
        found |= next(({"window_start": a, "window_end": b} for a, b in pairs if _are_window(a, b)), {})
    timed = [column for column in export.columns if clues.CLUES["orders"]["window"].shows(column)]
    if "window" in found and (
        "window_start" in found or (len(timed) > 3 and not found["window"].says(words.NAMES["hours"]))
    ):
        del found["window"]  # so many are the days of the week
    return found


def _are_window(start: Column, end: Column) -> bool:
    """Two clock times of which the second is never the earlier."""
    if not all(are_clock_times(each.values) and not each.says(clues.NOT_A_WINDOW) for each in (start, end)):
        return False
    rows = zip(*(map(clock_minutes, each.sample.iloc[:_ROWS_COMPARED]) for each in (start, end)), strict=True)
    return all(first <= last for first, last in rows if first and last)


def _are_degrees(x: Column, y: Column) -> bool:
    """Fine decimals, close together, and away from zero."""
    if not all(column.mostly(lambda text: re.fullmatch(r"-?\d{1,3}[.,]\d{3,}", text)) for column in (x, y)):
        return False
    spread = max(float(column.numbers.quantile(0.9) - column.numbers.quantile(0.1)) for column in (x, y))
    return spread < 3 and float(y.numbers.abs().max()) <= 90 and float(y.numbers.abs().median()) > 2
