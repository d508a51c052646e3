"""The order numbers and the amounts of the orders. Earlier releases ignored the amounts, so their faults only warn."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ...model.bill import Bill, total_of
from ..formats.table import NULL_WORDS, Mask, Table
from ..values.ids import is_rounded
from ..values.numbers import Floats, Numbers


@dataclass(frozen=True)
class BilledRows:
    customers: "pd.Series[str]"
    ids: "pd.Series[str]"
    amounts: Floats  # NaN where there is none, and infinite where it cannot be read
    counted: Mask

    def only(self, rows: Mask) -> Self:
        return replace(self, counted=self.counted & rows)

    def by_customer(self) -> dict[str, Bill]:
        ids, amounts = defaultdict[str, list[str]](list), defaultdict[str, list[float]](list)
        pairs = pd.DataFrame({"customer": self.customers.array, "id": self.ids.array})
        pairs = pairs[self.counted & (self.ids != "").to_numpy(bool)].drop_duplicates()
        for name, order_id in zip(pairs["customer"].tolist(), pairs["id"].tolist(), strict=True):
            ids[name].append(order_id)
        stated = self.counted & ~np.isnan(self.amounts)
        for name, amount in zip(self.customers[stated].tolist(), self.amounts[stated].tolist(), strict=True):
            amounts[name].append(amount)
        return {name: _bill(ids[name], total_of(amounts[name])) for name in {*ids, *amounts}}


def _bill(ids: list[str], total: float | None) -> Bill:
    return Bill(tuple(sorted(ids)), None if total == np.inf else total, is_unknown=total == np.inf)


def read_bills(table: Table, counted: Mask, items: Floats, decimal: str | None) -> BilledRows | None:
    if table.schema.name != "orders" or not ("order_id" in table or "amount_due" in table):
        return None
    ids = table.text("order_id").mask(is_rounded(table, "order_id"), "")
    with table.forgiving() as lenient:
        amounts = Numbers(lenient, decimal).real("amount_due", signed=True)
    if "amount_due" in table:
        is_unread = np.isnan(amounts) & ~table.text("amount_due").str.lower().isin(list(NULL_WORDS)).to_numpy(bool)
        amounts[_is_copy(table, counted)] = np.nan
        _warn_of_repeated_totals(table, ids, np.where(counted, amounts, np.nan), items)
        amounts[is_unread] = np.inf
    return BilledRows(table.text("customer"), ids, amounts, counted)


def warn_of_uncollected(table: Table, visited: list[str]) -> None:
    if "amount_due" in table:
        is_stated = table.text("amount_due").str.contains("[1-9]").to_numpy(bool)
        idle = is_stated & ~table.text("customer").isin(visited).to_numpy(bool)
        remedy = "Put it on a row of a day on which the customer gets goods or returns empties."
        table.warn(idle, "amount_due", "is not collected, as that customer has no visit", remedy)


def _is_copy(table: Table, counted: Mask) -> Mask:
    """One cell stands on several lines if it is of an order's head, or of a row with a column for each product."""
    heads = table.borrowed.get(table.positions["amount_due"])
    labels = table.cells.index
    source = labels if heads is None else heads[1][~heads[1].index.duplicated()].loc[labels]
    is_copy = np.zeros(len(table), bool)
    is_copy[counted] = pd.Index(source)[counted].duplicated()
    return is_copy


def _warn_of_repeated_totals(table: Table, ids: "pd.Series[str]", amounts: Floats, items: Floats) -> None:
    columns = {"customer": table.text("customer").array, "id": ids.array, "amount": amounts, "items": items}
    stated = pd.DataFrame(columns)[np.nan_to_num(amounts) != 0]
    orders = stated.groupby(["customer", "id"], sort=False)
    is_alike = (orders["amount"].transform("nunique") == 1) & (orders["items"].transform("nunique") > 1)
    rows = np.isin(np.arange(len(table)), stated.index[is_alike & (orders.cumcount() == 1)])
    remedy = "If it is the total of the order, leave it on one row only."
    table.warn(rows, "amount_due", "stands on several rows of one order, and these add up", remedy)
