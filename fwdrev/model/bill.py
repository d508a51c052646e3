"""What the office knows an order by, and the cash that is due for it. The search reads neither."""

import math
from collections.abc import Iterable
from typing import NamedTuple


class Bill(NamedTuple):
    order_ids: tuple[str, ...] = ()  # sorted
    amount_due: float | None = None
    is_unknown: bool = False  # a part of the amount could not be read, so there is no `amount_due`

    @property
    def amount_cell(self) -> str | None:
        """For the orders table, which reads it back as it is here."""
        return "unknown" if self.is_unknown else None if self.amount_due is None else f"{self.amount_due:.2f}"

    def plus(self, other: "Bill") -> "Bill":
        ids = tuple(sorted({*self.order_ids, *other.order_ids}))
        if self.is_unknown or other.is_unknown:
            return Bill(ids, is_unknown=True)
        return Bill(ids, total_of((self.amount_due, other.amount_due)))


NO_BILL = Bill()


def total_of(amounts: Iterable[float | None]) -> float | None:
    """To the cent. None if no amount is stated."""
    stated = [amount for amount in amounts if amount is not None]
    return round(math.fsum(stated), 2) + 0.0 if stated else None
