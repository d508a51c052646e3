"""The order numbers and the amounts of the orders. Earlier releases ignored the amounts, so their faults only warn."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...model.bill import Bill, total_of
from ..formats.table import NULL_WORDS, Mask, Table, equal_to
from ..values.ids import is_rounded
from ..values.numbers import Floats, Numbers
from .line_sizes import cells_of, warn_of_repeated_totals


@dataclass(frozen=True)
class BilledRows:
    customers: "pd.Series[str]"
    ids: "pd.Series[str]"
    amounts: Floats  # NaN where there is none, and infinite where it cannot be read
    counted: Mask

    def only(self, rows: Mask) -> Self:
        return replace(self, counted=self.counted & rows)

    def by_customer(self) -> dict[str, Bill]:
        codes, names = pd.factorize(self.customers)
        ids, is_new = pa.array(self.ids.array), ~equal_to(self.ids, "")  # the lines of an order mostly stand together
        is_new[1:] &= np.asarray(pc.not_equal(ids[1:], ids[:-1]), bool) | (codes[1:] != codes[:-1]) | ~self.counted[:-1]
        rows = np.flatnonzero(self.counted & (is_new | ~np.isnan(self.amounts)))
        rows = rows[np.argsort(codes[rows].astype(np.min_scalar_type(len(names))), kind="stable")]
        ids, amounts, bills, start = ids.take(rows), self.amounts[rows], {}, 0
        for name, count in zip(names.tolist(), np.bincount(codes[rows]).tolist(), strict=False):
            if count:
                own, due = ids.slice(start, count).unique().to_pylist(), amounts[start : start + count]
                bills[name] = _bill(list(filter(None, own)), total_of(due[~np.isnan(due)].tolist()))
                start += count
        return bills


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
        amounts[np.flatnonzero(counted)[cells_of(table, "amount_due")[counted].duplicated()]] = np.nan
        warn_of_repeated_totals(table, "amount_due", np.where(counted, amounts, np.nan), items)
        amounts[is_unread] = np.inf
    return BilledRows(table.text("customer"), ids, amounts, counted)


def warn_of_uncollected(table: Table, visited: list[str]) -> None:
    if "amount_due" in table:
        is_stated = table.text("amount_due").str.contains("[1-9]").to_numpy(bool)
        idle = is_stated & ~table.text("customer").isin(visited).to_numpy(bool)
        remedy = "Put it on a row of a day on which the customer gets goods or returns empties."
        table.warn(idle, "amount_due", "is not collected, as that customer has no visit", remedy)
