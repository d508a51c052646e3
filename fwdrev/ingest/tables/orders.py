"""The orders and returns tables."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...model import Settings
from ...model.settings import MAX_QUANTITY
from ..formats.table import Table
from ..values.numbers import Numbers
from .repeats import first_rows


def read_totals(table: Table, customers: Collection[str] | None, settings: Settings) -> dict[str, int]:
    """The day's units for each customer who has any."""
    counted = table.refers_to("customer", customers, "customer")
    quantities = Numbers(table, settings.input.decimal).whole("quantity", required=True)
    codes, ids = table.distinct("customer")
    if "order_id" in table:
        content: dict[str, ArrayLike] = {"customer": codes, "quantity": quantities}
        for place, header in enumerate(table.header):
            if place in table.cells and place not in table.positions.values():  # two products may be ordered alike
                content[f"column {header.strip()}"] = pd.factorize(table.cells[place])[0]
        remedy = f'Keep the right row. If they are lines of one order, set [columns.{table.schema.name}] order_id = "".'
        counted = counted & first_rows(table, ["order_id"], content, remedy)
    totals = np.bincount(codes, np.where(counted, np.nan_to_num(quantities), 0), len(ids))
    if (totals > MAX_QUANTITY).any():
        first = ~table.text("customer").duplicated().to_numpy(bool)
        cause = f"has rows that add up to more than the limit of {MAX_QUANTITY:,}"
        table.reject(first & (totals > MAX_QUANTITY)[codes], "customer", cause, "Use larger units.")
    return {customer: int(total) for customer, total in zip(ids, totals.tolist(), strict=True) if total}
