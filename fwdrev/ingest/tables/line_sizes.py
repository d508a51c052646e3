"""The room and the weight that a row states itself. Earlier releases ignored both, so their faults only warn."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ...model import Case, Settings
from ...model.products import NO_TYPE
from ..formats.cells import may_repeat
from ..formats.sharing import MOVEMENTS
from ..formats.table import Table
from ..values.numbers import Floats, Numbers


def per_item(table: Table, column: str, items: Floats, settings: Settings) -> Floats | None:
    """The row's figure, shared among its items. NaN where its product's holds."""
    if column not in table:
        return None
    with table.forgiving() as lenient:
        totals = Numbers(lenient, settings.input.decimal, later_columns=True).real(column, signed=True)
        rules = settings.tables.get(table.schema.name)
        is_odd = (items > 0) & (totals < 0) & (not (rules and rules.negative))
        lenient.reject(is_odd, column, "is negative", "Give 0 or more.")
        is_void = (items != 0) & (totals == 0) & (column == "room")
        lenient.reject(is_void, column, "is not above 0", "Give more, or leave it blank.")
        labels = cells_of(table, column)
        cell = np.arange(len(table)) if labels.is_unique else labels.factorize()[0]
        shared = np.bincount(cell, items)[cell]
        lenient.reject((shared == 0) & (totals > 0), column, "is on a row that counts for nothing")
    warn_of_repeated_totals(table, column, np.where(shared == items, totals, np.nan), items)
    return np.abs(totals / np.where(is_odd | is_void | (shared == 0), np.nan, shared))


def cells_of(table: Table, column: str) -> "pd.Index[int]":
    """One cell stands on several lines if it is of an order's head, or of a row with a column for each product."""
    heads, labels = table.borrowed.get(table.positions[column]), table.cells.index
    return labels if heads is None else pd.Index(heads[1][~heads[1].index.duplicated()].loc[labels])


def warn_of_repeated_totals(table: Table, column: str, figures: Floats, items: Floats) -> None:
    """The lines of an order differ in their quantities, but not in this."""
    ids = table.text("order_id").array
    rows = np.flatnonzero((np.abs(figures) > 0) & may_repeat([pa.array(ids)]))
    order = pd.factorize(table.distinct("customer")[0][rows] * len(table) + ids.take(rows).factorize()[0])[0]
    is_later = pd.Index(order).duplicated()
    varies = [np.bincount(order, each[rows] != each[rows[~is_later]][order]) > 0 for each in (figures, items)]
    later = np.flatnonzero(is_later & (varies[1] & ~varies[0])[order])
    second = table.at(rows[later[~pd.Index(order[later]).duplicated()]].tolist())
    remedy = "If it is the total of the order, leave it on one row only."
    table.warn(second, column, "stands on several rows of one order, and these add up", remedy)


def warn_if_of_one_item(table: Table, column: str, items: Floats, each: Floats) -> None:
    """Each product has one figure, however much of it is ordered."""
    (product, names), rows = table.distinct("product"), each > 0
    product, cell, usual = product[rows], table.distinct(column)[0][rows], np.full(len(names), -1)
    usual[product] = cell
    if (usual[product] == cell).all() and len(set(zip(product, items[rows], strict=True))) > (usual >= 0).sum() + 1:
        cause = "is the same whatever the quantity, but counts for the whole row"
        remedy = (
            f'If it is of one item, give it in the products table, and set [columns.{table.schema.name}] {column} = "".'
        )
        table.warn_of_file(cause, remedy, table.title(column))


def leave_to_products(tables: dict[str, Table], settings: Settings) -> None:
    """Where the products are taken from the lines, a figure that they read is that of one item."""
    if (products := tables.get("products")) is None:
        return
    for name in (name for name in MOVEMENTS if name in tables and tables[name].file == products.file):
        lines, sizes = tables[name], {"kg", "room"}.difference(settings.columns.get(name, {}))
        theirs = {k for column, k in lines.positions.items() if column in sizes and k in products.positions.values()}
        positions = {column: k for column, k in lines.positions.items() if k not in theirs}
        tables[name] = replace(lines, positions=positions, accounted=lines.accounted | theirs)


def warn_of_loads(case: Case, orders: Table) -> None:
    if barred := [each.id for each in case.customers if each.vehicle_types == (NO_TYPE,)]:
        first = orders.holds("customer", barred) & orders.is_first("customer")
        cause = "has no type of truck that may both call there and carry all its goods, so it is not served"
        orders.warn(first, "customer", cause, "Correct vehicle_types, or give it a second id.")
