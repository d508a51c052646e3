"""The orders and returns tables."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...model import Settings
from ...model.bill import Bill
from ...model.settings import MAX_QUANTITY
from ..faults.problems import quoted
from ..formats.table import Mask, Table
from ..values.hours import Calendar
from ..values.ids import is_rounded
from ..values.numbers import ROUNDING, Floats, Numbers
from .access import types_of_goods
from .bills import BilledRows, read_bills
from .line_sizes import per_item, warn_if_of_one_item
from .products import Catalogue, named_products, per_unit_of
from .repeats import Cells, first_lines, first_rows
from .terms import Terms, read_order_terms


@dataclass(frozen=True)
class Movements:
    """The day's rows that count, by columns. `customer` and `product` index the two lists of ids."""

    customers: list[str]
    products: list[str]
    customer: NDArray[np.intp]
    product: NDArray[np.intp]
    items: Floats
    empties: Floats | None  # the column `collect` of the orders
    terms: dict[str, Terms]
    bills: BilledRows | None = None
    sizes: Mapping[str, Floats] = field(default_factory=dict)  # `units` and `kg` of one item; NaN: as its product
    vehicle_types: NDArray[np.object_] | None = None

    def bill_by_customer(self) -> dict[str, Bill]:
        return self.bills.by_customer() if self.bills else {}

    def as_returns(self) -> "Movements | None":
        if self.empties is None:
            return None
        return Movements(self.customers, self.products, self.customer, self.product, self.empties, None, {})


def read_movements(
    table: Table,
    *,
    customers: Collection[str] | None,
    catalogue: Catalogue | None,
    types: Collection[str] | None,
    calendar: Calendar,
    settings: Settings,
) -> Movements:
    per_unit = per_unit_of(table, catalogue, settings)
    with table.forgiving() as lenient:
        collect = Numbers(lenient, settings.input.decimal, later_columns=True).quantity("collect", per_unit)
    if "collect" in table:  # a row may be for its empties alone
        table = table.with_text(
            "quantity", table.text("quantity").mask(table.is_blank("quantity") & (collect >= 0), "0")
        )
    quantities = Numbers(table, settings.input.decimal).quantity("quantity", per_unit, required=True, signed=True)
    counted = table.sparing((quantities == 0) & ~(collect > 0)).refers_to("customer", customers, "customer")
    codes, ids = table.distinct("customer")
    if "order_id" in table:
        counted = counted & _first_rows(table, {"customer": codes, "quantity": quantities}, quantities < 0)
    items = np.where(counted & ~np.isnan(quantities), quantities, 0)
    empties = np.where(counted, np.nan_to_num(collect), 0) if "collect" in table else None
    used = items != 0 if empties is None else (items != 0) | (empties != 0)
    product, names = named_products(table, used, catalogue, by_product=settings.stock.by_product)
    if (items < 0).any():
        _check_corrections(table, codes * len(names) + product, items)
    bills = read_bills(table, counted, items, settings.input.decimal)
    sizes = _sizes(table, items, np.array(list(map(bool, names)), bool)[product], settings)
    listed = catalogue.products if catalogue else {}
    room = np.array(
        [listed[name].units if name in listed else settings.measure.counted(1) if name else 1 for name in names]
    )
    for each in [items] if empties is None else [items, empties]:
        units = np.maximum(room, 1)[product] if (room > 1).any() else 1
        totals = np.bincount(codes, each * np.fmax(units, sizes.get("units", 1)), len(ids))
        if (totals > MAX_QUANTITY).any():
            first = table.is_first("customer")
            cause = f"has rows that add up to more than the limit of {MAX_QUANTITY:,}"
            table.reject(first & (totals > MAX_QUANTITY)[codes], "customer", cause, "Use larger units.")
            each[(totals > MAX_QUANTITY)[codes]] = 0
    terms = read_order_terms(table.where(counted), calendar, settings)
    limits = types_of_goods(table, types) if "vehicle_types" in table else None
    return Movements(ids, names, codes, product, items, empties, terms, bills, sizes, limits)


def _sizes(table: Table, items: Floats, is_named: Mask, settings: Settings) -> dict[str, Floats]:
    """An item without a product is always one unit, so for such a row its room takes the place of its `items`."""
    sizes = {}
    if settings.input.room_step and (is_broken := is_named & (np.abs(items - np.rint(items)) > ROUNDING)).any():
        cause = "counts items of its product, so the sheets round it up; its room is kept"
        table.warn(
            is_broken, "quantity", cause, f'To plan by room alone, set [columns.{table.schema.name}] product = "".'
        )
        sizes["units"] = np.full(len(table), np.nan)
    if (room := per_item(table, "room", items, settings)) is not None:
        warn_if_of_one_item(table, "room", items, room)
        room /= settings.measure.size
        items *= np.where(is_named | np.isnan(room), 1, room)
        sizes["units"] = np.where(is_named, room, np.nan)
    if (kg := per_item(table, "kg", items, settings)) is not None:
        warn_if_of_one_item(table, "kg", items, kg)
        sizes["kg"] = kg
    return sizes


def _check_corrections(table: Table, lines: NDArray[np.intp], items: Floats) -> None:
    """A negative row takes back part of the others for the same customer and product."""
    line = pd.factorize(lines)[0]
    overdrawn = (np.bincount(line, items) < -ROUNDING)[line]
    header = quoted(table.title("quantity"))
    if table.schema.name == "returns":
        credits = "If empties are written as credits, set [tables.returns] negative = true."
    else:
        rule = f'{{ {header} = "-*" }}'
        credits = (
            f"If negative rows are empties, set [tables.orders] drop = {rule}, and [tables.returns] "
            f"file = {quoted(table.file)}, keep = {rule} and negative = true."
        )
    remedy = f"Give a whole number, 0 or more. A correction cannot take back more than the other rows hold. {credits}"
    table.reject((items < 0) & overdrawn, "quantity", "is negative", remedy)
    table.warn((items < 0) & ~overdrawn, "quantity", "is taken for a correction, and lowers the total", credits)


def _first_rows(table: Table, content: dict[str, Cells], is_correction: Mask) -> Mask:
    """An order has one row for each product, or for each number of a line. A rounded id tells no orders apart."""
    unsure = is_correction | is_rounded(table, "order_id")
    if unsure.any():
        table = table.with_text("order_id", table.text("order_id").mask(unsure, ""))
    if table.is_export:
        return first_lines(table, "order_id")
    key = [name for name in ("line", "product", "order_id") if name in table]
    understood = {table.positions.get(name) for name in (*key, *content, "date")}
    for place, header in enumerate(table.header):
        if place in table.cells and place not in understood:  # two products may be ordered alike
            content[f"column {header.strip()}"] = table.cells[place].array
    remedy = f'Keep the right row. If they are lines of one order, set [columns.{table.schema.name}] order_id = "".'
    return first_rows(table, key, content, remedy)
