"""The order numbers and the amounts of the orders. Earlier releases ignored the amounts, so their faults only warn."""

import ctypes
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...model.bill import NO_BILL, Bill, total_of
from ..formats.cells import may_repeat
from ..formats.table import Mask, Table
from ..values.ids import is_rounded
from ..values.numbers import Floats, Numbers
from .line_sizes import cells_of, warn_of_repeated_totals

_MANY = 100_000  # order numbers


@dataclass(frozen=True)
class BilledRows:
    customers: list[str]
    customer: NDArray[np.intp]
    ids: pa.Array
    amounts: Floats | None  # NaN where there is none, and infinite where it cannot be read
    counted: Mask

    def only(self, rows: Mask) -> Self:
        return replace(self, counted=self.counted & rows)

    def by_customer(self) -> dict[str, Bill]:
        ids, codes = self.ids, self.customer
        is_new = np.asarray(pc.binary_length(ids)) > 0  # the lines of an order mostly stand together
        is_new[1:] &= (codes[1:] != codes[:-1]) | ~self.counted[:-1] | np.asarray(pc.not_equal(ids[1:], ids[:-1]), bool)
        rows, parts = self._grouped(is_new)
        may_recur = may_repeat([ids := ids.take(rows)])
        if len(rows) > _MANY:
            _release_free_memory()
        pieces = ((name, ids[part].unique() if may_recur[part].any() else ids[part]) for name, part in parts.items())
        bills = {name: Bill(tuple(sorted(own.to_numpy(zero_copy_only=False).tolist()))) for name, own in pieces}
        if self.amounts is not None:
            rows, parts = self._grouped(~np.isnan(self.amounts))
            for name, part in parts.items():
                total, named = total_of(self.amounts[rows[part]].tolist()), bills.get(name, NO_BILL).order_ids
                bills[name] = Bill(named, None if total == np.inf else total, is_unknown=total == np.inf)
        return bills

    def _grouped(self, among: Mask) -> tuple[NDArray[np.intp], dict[str, slice]]:
        """Those of these rows that count, in order of customer, and each customer's part of them."""
        codes = self.customer.astype(np.min_scalar_type(len(self.customers)))[rows := self.counted & among]
        parts = zip(self.customers, pairwise([0, *np.bincount(codes).cumsum().tolist()]), strict=False)
        order = np.flatnonzero(rows)[np.argsort(codes, kind="stable")]
        return order, {name: slice(start, end) for name, (start, end) in parts if start < end}


def _release_free_memory() -> None:
    """Python cannot put its texts in the memory that Arrow and NumPy have left free."""
    pa.default_memory_pool().release_unused()
    with suppress(AttributeError, OSError, TypeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)


def read_bills(table: Table, counted: Mask, items: Floats, decimal: str | None) -> BilledRows | None:
    if table.schema.name != "orders" or not ("order_id" in table or "amount_due" in table):
        return None
    ids = table.text("order_id").mask(is_rounded(table, "order_id"), "")
    (codes, customers), amounts = table.distinct("customer"), None
    if "amount_due" in table:
        with table.forgiving() as lenient:
            amounts = Numbers(lenient, decimal).real("amount_due", signed=True)
        is_unread = np.isnan(amounts) & ~table.is_null("amount_due")
        amounts[np.flatnonzero(counted)[cells_of(table, "amount_due")[counted].duplicated()]] = np.nan
        warn_of_repeated_totals(table, "amount_due", np.where(counted, amounts, np.nan), items)
        amounts[is_unread] = np.inf
    return BilledRows(customers, codes, pa.array(ids.array), amounts, counted)


def warn_of_uncollected(table: Table, visited: list[str]) -> None:
    if "amount_due" in table:
        is_stated = table.text("amount_due").str.contains("[1-9]").to_numpy(bool)
        idle = is_stated & ~table.holds("customer", visited)
        remedy = "Put it on a row of a day on which the customer gets goods or returns empties."
        table.warn(idle, "amount_due", "is not collected, as that customer has no visit", remedy)
