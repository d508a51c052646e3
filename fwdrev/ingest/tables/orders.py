"""The orders and returns tables."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ...model import Settings
from ...model.products import product_of
from ...model.settings import MAX_QUANTITY
from ..formats.table import Mask, Table
from ..values.hours import Calendar
from ..values.numbers import Floats, Numbers
from .products import Catalogue, named_products
from .repeats import first_lines, first_rows
from .terms import Terms, read_order_terms


@dataclass(frozen=True)
class Movements:
    """The day's rows that count, by columns. `customer` and `product` index the two lists of ids."""

    customers: list[str]
    products: list[str]
    customer: NDArray[np.intp]
    product: NDArray[np.intp]
    items: Floats
    terms: dict[str, Terms] = field(default_factory=dict)


def read_movements(
    table: Table, customers: Collection[str] | None, catalogue: Catalogue | None, calendar: Calendar, settings: Settings
) -> Movements:
    counted = table.refers_to("customer", customers, "customer")
    quantities = Numbers(table, settings.input.decimal).whole("quantity", required=True)
    codes, ids = table.distinct("customer")
    if "order_id" in table:
        counted = counted & _first_rows(table, {"customer": codes, "quantity": quantities})
    items = np.where(counted, np.nan_to_num(quantities), 0)
    product, names = named_products(table, items != 0, catalogue)
    room = np.array([product_of(name, catalogue.products if catalogue else {}).units for name in names], np.float64)
    totals = np.bincount(codes, items * np.maximum(room, 1)[product], len(ids))
    if (totals > MAX_QUANTITY).any():
        first = ~table.text("customer").duplicated().to_numpy(bool)
        cause = f"has rows that add up to more than the limit of {MAX_QUANTITY:,}"
        table.reject(first & (totals > MAX_QUANTITY)[codes], "customer", cause, "Use larger units.")
    return Movements(ids, names, codes, product, items, read_order_terms(table.where(counted), calendar, settings))


def _first_rows(table: Table, content: dict[str, ArrayLike]) -> Mask:
    """An order has one row for each product."""
    if table.is_export:
        return first_lines(table, "order_id")
    key = [*(["product"] if "product" in table else []), "order_id"]
    understood = {table.positions.get(name) for name in (*key, *content, "date")}
    for place, header in enumerate(table.header):
        if place in table.cells and place not in understood:  # two products may be ordered alike
            content[f"column {header.strip()}"] = pd.factorize(table.cells[place])[0]
    remedy = f'Keep the right row. If they are lines of one order, set [columns.{table.schema.name}] order_id = "".'
    return first_rows(table, key, content, remedy)
