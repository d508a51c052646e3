"""The stocks table: what was counted for the day."""

import math
import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from ...model import Product, Settings
from ...model.clock_times import clock_minutes, span_on_day
from ...model.products import product_of
from ...model.settings import MAX_QUANTITY, DaySettings
from ..faults.problems import abridged, quoted
from ..formats.table import NULL_WORDS, Mask, Table
from ..values.numbers import ROUNDING, Floats, Numbers
from .products import TURN_ON, Catalogue, named_products, per_unit_of
from .repeats import first_rows

_FIGURES = ("full", "empties", "empties_required", "produced")

Counts = dict[str, dict[str, dict[str, float]]]  # site -> product, or "" if pooled -> the figures that its rows give


def read_counts(table: Table, sites: Collection[str] | None, catalogue: Catalogue | None, settings: Settings) -> Counts:
    """Where products are pooled, a site's rows add up. Either way its stock is ready when the last of them is."""
    if by_product := settings.stock.by_product:
        table = _with_products_named(table, catalogue)
    elif "product" in table:
        cause = (
            "tells products apart, but they are pooled, so an order may be planned from a site that lacks its product"
        )
        table.warn_of_file(cause, f"{TURN_ON} to keep them apart.", table.title("product"))
    if "date" in table:
        table = _without_replaced_rows(table, by_product=by_product)
    known = table.refers_to("site", sites, "site")
    figures = _figures(table, catalogue, settings)
    keep = known & (_only_rows(table, known) if by_product else _first_pooled_rows(table, figures))
    ids, ready = table.text("site").tolist(), _ready_minutes(table, settings.day)
    products = table.text("product").tolist() if by_product else [""] * len(table)
    latest: dict[str, float] = {}
    counts: Counts = {}
    for k in np.flatnonzero(known).tolist():
        row = counts.setdefault(ids[k], {}).setdefault(products[k], {})
        for name, column in figures.items():
            if keep[k] and not np.isnan(column[k]):
                row[name] = row.get(name, 0) + float(column[k])
        if (minute := ready[k]) is not None:
            latest[ids[k]] = max(minute, latest.get(ids[k], 0.0))
    if by_product:
        sooner = [minute is not None and minute < latest.get(site, 0) for site, minute in zip(ids, ready, strict=True)]
        cause = "is not the latest time of its site, which counts for all the site's products"
        table.warn(np.array(sooner, bool), "ready_at", cause, "Give a site one time.")
    _check_totals(table, counts, catalogue.products if catalogue else {})
    for site, rows in counts.items():
        for row in rows.values():
            row |= {name: _rounded(name, figure) for name, figure in row.items()}
            row |= {"ready_min": latest[site]} if site in latest else {}
    return counts


def _with_products_named(table: Table, catalogue: Catalogue | None) -> Table:
    if "product" not in table:
        return table
    codes, names = named_products(table, np.ones(len(table), bool), catalogue, by_product=True)
    return table.insisting_on("product").with_text("product", pd.Series([names[k] for k in codes], dtype="str"))


def _figures(table: Table, catalogue: Catalogue | None, settings: Settings) -> dict[str, Floats]:
    numbers = Numbers(table, settings.input.decimal)
    per_unit = per_unit_of(table, catalogue, settings) if settings.stock.by_product else settings.input.per_unit
    figures = {
        name: numbers.quantity(name, per_unit, required=name == "full" and "date" not in table) for name in _FIGURES
    }
    with table.forgiving() as lenient:
        used = Numbers(lenient, settings.input.decimal).quantity("empties_used", per_unit)
        target = Numbers(lenient, settings.input.decimal).quantity("full_target", per_unit)
    if "date" not in table and (used > 0).any():
        cause = "has no effect, as a table without dates carries nothing over to the next day"
        table.warn_of_file(cause, "Add a column date.", table.title("empties_used"))
    return figures | {"empties_used": used, "full_target": target}


def _first_pooled_rows(table: Table, figures: Mapping[str, Floats]) -> Mask:
    compared = {name: figures[name] for name in _FIGURES if name not in table.lenient}
    hint = _product_hint(table)
    remedy = f"Keep one row for each site and day. {hint}".strip()
    return first_rows(table, ["product", "site"], compared, remedy, if_meant=hint)


def _only_rows(table: Table, known: Mask) -> Mask:
    """Even equal rows are refused, since they may as well be two lots as one that was exported twice."""
    keys = list(zip(table.text("site").tolist(), table.text("product").tolist(), strict=True))
    first = {key: k for k, key in reversed(list(enumerate(keys)))}
    repeated: Mask = known & np.array([first[key] != k for k, key in enumerate(keys)], bool)

    def cause(k: int) -> str:
        product = f"for {quoted(keys[k][1])}" if keys[k][1] else "without a product"
        return f"already has a row {product}, row {table.row_number(first[keys[k]])}"

    hint = "" if "product" in table else ' Name the column of products: [columns.stocks] product = "its header".'
    table.reject(repeated, "site", cause, f"Keep one row for each site, product and day.{hint}")
    return ~repeated


def _check_totals(table: Table, counts: Counts, products: Mapping[str, Product]) -> None:
    def largest(rows: Mapping[str, Mapping[str, float]]) -> float:
        room = {product: max(product_of(product, products).units, 1) for product in rows}
        return max(sum(row.get(name, 0) * room[product] for product, row in rows.items()) for name in _FIGURES)

    too_large = [site for site, rows in counts.items() if largest(rows) > MAX_QUANTITY]
    first = table.is_first("site")
    cause = f"has rows that add up to more than the limit of {MAX_QUANTITY:,}"
    table.reject(first & table.holds("site", too_large), "site", cause, "Use larger units.")


def _product_hint(table: Table) -> str:
    """A column that is not used may be what tells a site's rows apart."""
    if "product" in table or table.text("site").is_unique:
        return ""
    for place in (place for place in table.unused if place in table.cells):
        if not table.cells[[table.positions["site"], place]].duplicated().any():
            return f"If its rows are to add up, set [columns.stocks] product = {quoted(table.header[place].strip())}."
    return ""


def _rounded(name: str, figure: float) -> float:
    """Part of a unit cannot be loaded, and does not meet a requirement."""
    if name in ("empties_used", "full_target"):  # earlier releases passed over them, so no sum may be an error
        return min(math.ceil(figure - ROUNDING), MAX_QUANTITY)
    return math.ceil(figure - ROUNDING) if name == "empties_required" else math.floor(figure + ROUNDING)


def _without_replaced_rows(table: Table, *, by_product: bool) -> Table:
    """A row for the day replaces the site's standing rows, but for those of other products."""
    undated, sites, products = table.is_null("date"), table.text("site").tolist(), table.text("product").tolist()
    dated: dict[str, dict[str, list[int]]] = {}  # by site and product
    for k in np.flatnonzero(~undated).tolist():
        dated.setdefault(sites[k], {}).setdefault(products[k], []).append(k)
    cells = {name: table.text(name).tolist() for name in (*table.schema.names("number"), "ready_at")}
    replaced = np.zeros(len(table), bool)
    losses: dict[int, tuple[int, str]] = {}  # the number of the row that replaces it, and the figures that it drops
    for k in np.flatnonzero(undated).tolist():
        own = dated.get(sites[k], {})
        rivals = [products[k]] if by_product else [products[k], ""] if products[k] else list(own)
        successors = sorted(row for each in rivals for row in own.get(each, ()))
        dropped = [
            f"{name} {abridged(texts[k])}"
            for name, texts in cells.items()
            if re.search("[1-9]", texts[k]) and all(texts[row].lower() in NULL_WORDS for row in successors)
        ]
        replaced[k] = bool(successors)
        if successors and dropped:
            losses[k] = table.row_number(successors[0]), ", ".join(dropped)
    table.warn(
        table.at(losses),
        "site",
        lambda k: "has a row for the day, row {}, which replaces this one and so drops its {}".format(*losses[k]),
        lambda k: f"To keep them, repeat them in row {losses[k][0]}.",
    )
    return table.where(~replaced)


def _ready_minutes(table: Table, day: DaySettings) -> list[float | None]:
    with table.forgiving() as lenient:
        times = lenient.parsed("ready_at", clock_minutes, "is not a clock time", "Write it as 08:30.")
    minutes = [span_on_day(time, None, start=day.start_min, end=day.start_min + day.horizon_min)[0] for time in times]
    late = np.array([(minute or 0) >= day.horizon_min for minute in minutes], bool)
    cause = f"is not before the day ends, at {day.clock(day.horizon_min)}, so no tour can load that stock"
    table.warn(late, "ready_at", cause, "Correct it, or raise [day] horizon_min.")
    return minutes
