"""The distances table."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ...model import Roads, Settings
from ..formats.table import Table
from ..spelling import did_you_mean
from ..values.numbers import Numbers
from .repeats import first_rows

_METRES = {"m": 1, "mi": 1609.344}
_SECONDS = {"s": 1, "h": 3600}


def read_roads(table: Table, sites: Collection[str], customers: Collection[str], settings: Settings) -> Roads | None:
    """The rows between known places, sorted by their ids. None if there are none."""
    ids = sorted({*sites, *customers})
    shared = set(sites) & set(customers)
    origin, destination = (_place_numbers(table, column, ids, shared) for column in ("from", "to"))
    numbers = Numbers(table, settings.input.decimal)
    km, minutes = numbers.real("km", required=True, infinite=True), numbers.real("minutes", infinite=True)
    km = km * _METRES[settings.input.distance_unit] / 1000 if settings.input.distance_unit != "km" else km
    minutes = (
        minutes * _SECONDS[settings.input.duration_unit] / 60 if settings.input.duration_unit != "min" else minutes
    )
    km[np.isinf(minutes)] = np.inf
    minutes[np.isinf(km)] = np.nan
    remedy = "Keep one row for each direction."
    keep = first_rows(table, ["from", "to"], {"km": km, "minutes": minutes}, remedy, quietly=True)
    rows = np.flatnonzero(keep & (origin >= 0) & (destination >= 0) & (origin != destination))
    if not len(rows):
        return None
    rows = rows[np.lexsort((destination[rows], origin[rows]))]
    listed = np.zeros(len(ids), bool)
    listed[origin[rows]] = listed[destination[rows]] = True
    renumbered = (np.cumsum(listed) - 1).astype(np.int32)
    listed_ids = tuple(ids[k] for k in np.flatnonzero(listed))
    return Roads(
        ids=listed_ids,
        origin=renumbered[origin[rows]],
        destination=renumbered[destination[rows]],
        km=km[rows],
        minutes=minutes[rows],
    )


def _place_numbers(table: Table, column: str, ids: list[str], shared: set[str]) -> NDArray[np.int64]:
    """Each row's position in `ids`, or -1. A faulty id is reported once, on its first row."""
    codes, texts = table.distinct(column)
    number = {name: k for k, name in enumerate(ids)}
    numbers = np.array([number.get(text, -1) for text in texts], np.int64)[codes]
    first = ~table.text(column).duplicated().to_numpy(bool) & table.require(column)
    ambiguous = np.array([text in shared for text in texts], bool)[codes]
    table.reject(first & ambiguous, column, "is the id of both a site and a customer", "Give one of them another id.")
    cause = "is neither a site nor a customer, so its rows are not used"
    table.warn(first & (numbers < 0), column, cause, lambda k: did_you_mean(texts[codes[k]], ids))
    return numbers
