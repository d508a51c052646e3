"""The sites and customers tables."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...model import Settings, Site
from ..formats.table import Table
from ..limits import MAX_SITES
from ..problems import Problem, refusal
from ..spelling import folded
from ..values.numbers import Floats, Numbers, optional
from ..values.windows import read_windows
from .repeats import first_rows

_KINDS: dict[str, Literal["plant", "depot"]] = {
    "plant": "plant",
    "planta": "plant",
    "depot": "depot",
    "deposito": "depot",
}
_COORDINATE_PAIRS = (("x", "y"), ("lat", "lon"))


@dataclass(frozen=True)
class PlaceRows:
    """One row for each place, by columns, so that coordinates can be checked before any record is made."""

    table: Table
    texts: dict[str, list[str]]
    figures: dict[str, Floats]

    @property
    def ids(self) -> list[str]:
        return self.texts["id"]

    def records(self) -> list[dict[str, Any]]:
        """The rows in order of id."""
        columns: dict[str, list[Any]] = {**self.texts, **{name: optional(row) for name, row in self.figures.items()}}
        rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        return sorted(rows, key=lambda row: row["id"])


def read_site_rows(table: Table, settings: Settings) -> PlaceRows:
    if not len(table):
        raise refusal(table.file, "has no rows", "A case needs at least one plant or depot.", unfinished=True)
    if (count := table.text("id").nunique()) > MAX_SITES:
        raise refusal(table.file, f"has {count:,} sites, and the limit is {MAX_SITES}", "Split the case by region.")
    kinds = [_KINDS.get(folded(text), "") for text in table.text("kind").tolist()]
    unknown = table.require("kind") & np.array([not kind for kind in kinds])
    table.reject(unknown, "kind", "is not a kind of site", "Write plant or depot.")
    texts = {name: table.text(name).tolist() for name in ("id", "name", "address")}
    zones = ["|".join(sorted({zone.strip() for zone in text.split("|")} - {""})) for text in table.text("zones")]
    coordinates = _coordinates(table, Numbers(table, settings.input.decimal))
    rows = _one_row_each(table, texts | {"kind": list(kinds), "zones": zones}, coordinates)
    with rows.table.forgiving() as lenient:
        earliest, latest = read_windows(lenient, Numbers(lenient, settings.input.decimal), settings.day)
    day = settings.day
    cause = f"has a window outside the day, {day.clock(0)} to {day.clock(day.horizon_min)}, so no tour leaves it"
    outside = (latest <= 0) | (earliest >= day.horizon_min)
    rows.table.warn(outside, "id", cause, "Change the window, or [day] start and horizon_min.")
    rows.figures.update(earliest_min=earliest, latest_min=latest)
    return rows


def read_customer_rows(table: Table, settings: Settings) -> PlaceRows:
    numbers = Numbers(table, settings.input.decimal)
    texts = {name: table.text(name).tolist() for name in ("id", "name", "address", "phone", "notes", "zone")}
    figures = _coordinates(table, numbers)
    figures["earliest_min"], figures["latest_min"] = read_windows(table, numbers, settings.day)
    figures["service_min"] = numbers.real("service_min")
    return _one_row_each(table, texts, figures)


def make_sites(rows: PlaceRows) -> tuple[Site, ...]:
    return tuple(Site(zones=tuple(filter(None, row.pop("zones").split("|"))), **row) for row in rows.records())


def _coordinates(table: Table, numbers: Numbers) -> dict[str, Floats]:
    for pair in _COORDINATE_PAIRS:
        for present, absent in (pair, pair[::-1]):
            if present in table and absent not in table:
                cause = f"has a column {present} but no column {absent}"
                table.findings.errors.append(Problem(table.file, cause, "Add or rename it."))
    planar = {name: numbers.real(name, signed=True) for name in ("x", "y")}
    return planar | {name: numbers.degrees(name) for name in ("lat", "lon")}


def _one_row_each(table: Table, texts: dict[str, list[str]], figures: dict[str, Floats]) -> PlaceRows:
    content: dict[str, ArrayLike] = {**{name: np.array(column, object) for name, column in texts.items()}, **figures}
    keep = table.require("id") & first_rows(table, ["id"], content, "Keep one row, or give each its own id.")
    positions = np.flatnonzero(keep).tolist()
    return PlaceRows(
        table.where(keep),
        {name: [column[k] for k in positions] for name, column in texts.items()},
        {name: column[keep] for name, column in figures.items()},
    )
