"""The sites and customers tables."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...model import Settings, Site
from ..faults.limits import MAX_SITES
from ..faults.problems import Problem, refusal
from ..formats.table import Table
from ..lexicon.spelling import folded
from ..values.numbers import Floats, Numbers, optional
from ..values.points import point_of
from ..values.windows import one_span, read_windows
from .products import warn_of_pooling
from .repeats import Cells, first_rows
from .weekly import by_week

_KINDS = {
    **dict.fromkeys(("plant", "planta", "fabrica", "usine", "werk", "stabilimento"), "plant"),
    **dict.fromkeys(("depot", "deposito", "almacen", "armazem", "entrepot", "lager", "magazzino"), "depot"),
}
_COORDINATE_PAIRS = (("x", "y"), ("lat", "lon"))
_YARD_LIMITS = ("max_empties", "max_full")


@dataclass(frozen=True)
class PlaceRows:
    """One row for each place, by columns, so that coordinates can be checked before any record is made."""

    table: Table
    texts: dict[str, list[str]]
    figures: dict[str, Floats]
    all_rows: Table  # with those that repeat an id

    @property
    def has_later_coordinates(self) -> bool:
        """Whether they come from columns that the first release passed over."""
        return "x" not in self.table and ("lat" in self.table.guessed or "lat" not in self.table)

    @property
    def ids(self) -> list[str]:
        return self.texts["id"]

    def records(self) -> list[dict[str, Any]]:
        """The rows in order of id."""
        columns: dict[str, list[Any]] = {**self.texts, **{name: optional(row) for name, row in self.figures.items()}}
        rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        return sorted(rows, key=lambda row: row["id"])


def site_kind(text: str) -> str:
    """Blank for a word that is neither plant nor depot."""
    return _KINDS.get(folded(text), "")


def read_site_rows(table: Table, settings: Settings) -> PlaceRows:
    if not len(table):
        raise refusal(table.file, "has no rows", "A case needs at least one plant or depot.", unfinished=True)
    if (count := table.text("id").nunique()) > MAX_SITES:
        raise refusal(table.file, f"has {count:,} sites, and the limit is {MAX_SITES}", "Split the case by region.")
    kinds = [site_kind(text) for text in table.text("kind").tolist()]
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
    if "window" in table:
        with rows.table.forgiving() as lenient:
            span = partial(one_span, timezone=day.timezone)
            lenient.parsed("window", span, "is not one span of time", "Write it as 06:00-14:00.")
    rows.figures.update(earliest_min=earliest, latest_min=latest, **_yard_limits(rows, settings))
    with rows.table.forgiving() as lenient:
        rows.figures["day_cost"] = np.nan_to_num(Numbers(lenient, settings.input.decimal).real("day_cost"))
    return rows


def _yard_limits(rows: PlaceRows, settings: Settings) -> dict[str, Floats]:
    with rows.table.forgiving() as lenient:
        numbers = Numbers(lenient, settings.input.decimal)
        limits = {name: numbers.room(name, settings.measure, infinite=True) for name in _YARD_LIMITS}
    is_stated = np.isfinite(limits["max_full"])
    if not settings.stock.by_product:
        warn_of_pooling(rows.table, "max_full", is_stated)
        limits["max_full"][:] = np.nan
    elif settings.trunk.partial_loads:
        cause = "has no effect, as with [trunk] partial_loads only what the day needs is sent"
        rows.table.warn(is_stated, "max_full", cause, "Leave it blank, or turn that off.")
    else:
        at_plant = is_stated & (np.array(rows.texts["kind"], object) == "plant")
        rows.table.warn(at_plant, "max_full", "has no effect at a plant, which is sent no stock", "Leave it blank.")
    return limits


def read_customer_rows(table: Table, settings: Settings) -> PlaceRows:
    numbers = Numbers(table, settings.input.decimal)
    texts = {name: table.text(name).tolist() for name in ("id", "name", "address", "phone", "notes", "zone")}
    figures = _coordinates(table, numbers)
    figures["earliest_min"], figures["latest_min"] = read_windows(table, numbers, settings.day)
    figures["service_min"] = numbers.real("service_min")
    return _one_row_each(table, texts, figures)


def read_any_day_customers(table: Table, settings: Settings) -> PlaceRows:
    return replace(read_customer_rows(by_week(table, settings, None)[0], settings), all_rows=table)


def make_sites(rows: PlaceRows) -> tuple[Site, ...]:
    sites = []
    for row in rows.records():
        row |= {name: None if row[name] in (None, math.inf) else int(row[name]) for name in _YARD_LIMITS}
        sites.append(Site(zones=tuple(filter(None, row.pop("zones").split("|"))), **row))
    return tuple(sites)


def _coordinates(table: Table, numbers: Numbers) -> dict[str, Floats]:
    for pair in _COORDINATE_PAIRS:
        for present, absent in (pair, pair[::-1]):
            if present in table and absent not in table:
                problem = Problem(table.file, f"has a column {present} but no column {absent}", "Add or rename it.")
                (table.findings.warnings if present in table.guessed else table.findings.errors).append(problem)
    figures = {name: numbers.real(name, signed=True) for name in ("x", "y")}
    figures |= {name: numbers.degrees(name) for name in ("lat", "lon")}
    if "coordinates" in table:
        blank = np.isnan(figures["lat"]) & np.isnan(figures["lon"])
        figures["lat"][blank], figures["lon"][blank] = _points(table.where(blank)).T
    return figures


def _points(table: Table) -> Floats:
    read = partial(point_of, lon_first=folded(table.title("coordinates")).startswith(("lon", "lng")))
    with table.forgiving() as lenient:
        points = lenient.parsed("coordinates", read, "is not a pair of degrees", "Write it as 48.137, 11.575.")
    return np.array([point or (np.nan, np.nan) for point in points], np.float64).reshape(-1, 2)


def _one_row_each(table: Table, texts: dict[str, list[str]], figures: dict[str, Floats]) -> PlaceRows:
    content: dict[str, Cells] = {**{name: np.array(column, object) for name, column in texts.items()}, **figures}
    for name in table.lenient - {"lat", "lon"}:
        content.pop(name, None)
    remedy = "Keep one row, or give each its own id."
    if "window_start" in table and table.schema.name == "customers":
        remedy += " Rows for different days need a column weekday; two spans of one day go in hours."
    keep = table.require("id") & first_rows(table, ["id"], content, remedy)
    positions = np.flatnonzero(keep).tolist()
    return PlaceRows(
        table.where(keep),
        {name: [column[k] for k in positions] for name, column in texts.items()},
        {name: column[keep] for name, column in figures.items()},
        table,
    )
