"""The distances table."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ...model import Roads, Settings
from ..formats.table import Table
from ..lexicon.spelling import did_you_mean, folded
from ..lexicon.vocabulary import UNITS
from ..values.numbers import Floats, Numbers
from .plausibility import usual_speed_kmh
from .repeats import first_rows
from .traffic import with_road_classes

_METRES = {"km": 1000, "m": 1, "mi": 1609.344}
_SECONDS = {"min": 60, "s": 1, "h": 3600}


def read_roads(
    table: Table, sites: Collection[str], customers: Collection[str], due: Collection[str], settings: Settings
) -> Roads | None:
    """The rows between known places, sorted by their ids. None if there are none."""
    ids = sorted({*sites, *customers})
    shared = set(sites) & set(customers)
    origin, destination = (_place_numbers(table, column, ids, shared) for column in ("from", "to"))
    is_needed = np.array([*(name in sites or name in due for name in ids), False])
    table = table.sparing(~is_needed[origin] | ~is_needed[destination] | (origin == destination))
    km, minutes = _figures(table, settings)
    remedy = "Keep one row for each direction."
    compared = {"km": km} if "minutes" in table.lenient else {"km": km, "minutes": minutes}
    keep = first_rows(table, ["from", "to"], compared, remedy, quietly=True) & ~np.isnan(km)
    rows = np.flatnonzero(keep & (origin >= 0) & (destination >= 0) & (origin != destination))
    if not len(rows):
        return None
    rows = rows[np.lexsort((destination[rows], origin[rows]))]
    listed = np.zeros(len(ids), bool)
    listed[origin[rows]] = listed[destination[rows]] = True
    renumbered = (np.cumsum(listed) - 1).astype(np.int32)
    roads = Roads(
        ids=tuple(ids[k] for k in np.flatnonzero(listed)),
        origin=renumbered[origin[rows]],
        destination=renumbered[destination[rows]],
        km=km[rows],
        minutes=minutes[rows],
    )
    return with_road_classes(roads, table, rows)


def _figures(table: Table, settings: Settings) -> tuple[Floats, Floats]:
    """In km and minutes. A row without km is of no use."""
    numbers = Numbers(table, settings.input.decimal)
    km = numbers.real("km", required=True, signed=True, infinite=True)
    minutes = numbers.real("minutes", signed=True, infinite=True)
    length = _unit(table, "km", _METRES, settings.input.distance_unit)
    time = _unit(table, "minutes", _SECONDS, settings.input.duration_unit)
    km = km if length == "km" else km * _METRES[length] / 1000
    minutes = minutes if time == "min" else minutes * _SECONDS[time] / 60
    for column, figures in (("km", km), ("minutes", minutes)):
        slight = (figures < 0) & (figures > -1)
        table.reject((figures < 0) & ~slight, column, "is negative", "Give 0 or more.")
        cause = (
            "is just below 0, as a routing server may give for two places on one spot, so the pair counts as missing"
        )
        table.warn(slight & table.is_used, column, cause)
        km[slight] = figures[figures < 0] = np.nan
    if "minutes" in table.guessed and time == "min" and usual_speed_kmh(km, minutes) is not None:
        cause = "is not used, as its figures do not look like minutes for those distances"
        remedy = 'State the units: [input] duration_unit = "s" or "h", and distance_unit = "m".'
        table.warn_of_file(cause, remedy, table.title("minutes"))
        minutes[:] = np.nan
    km[np.isinf(minutes)] = np.inf
    minutes[np.isinf(km)] = np.nan
    return km, minutes


def _unit(table: Table, column: str, units: Collection[str], setting: str) -> str:
    """A header such as "distance (m)" states it too, but the setting goes first."""
    if setting != next(iter(units)) or column not in table.guessed:
        return setting
    return next((unit for unit in units if re.fullmatch(UNITS[unit], folded(table.title(column)))), setting)


def _place_numbers(table: Table, column: str, ids: list[str], shared: set[str]) -> NDArray[np.int64]:
    """Each row's position in `ids`, or -1. A faulty id is reported once, on its first row."""
    codes, texts = table.distinct(column)
    number = {name: k for k, name in enumerate(ids)}
    numbers = np.array([number.get(text, -1) for text in texts], np.int64)[codes]
    first = table.is_first(column) & table.require(column)
    ambiguous = np.array([text in shared for text in texts], bool)[codes]
    table.reject(first & ambiguous, column, "is the id of both a site and a customer", "Give one of them another id.")
    cause = "is neither a site nor a customer, so its rows are not used"
    table.warn(first & (numbers < 0), column, cause, lambda k: did_you_mean(texts[codes[k]], ids))
    return numbers
