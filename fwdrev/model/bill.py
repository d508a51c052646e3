"""What the office knows an order by, and the cash that is due for it. The search reads neither."""

import math
from collections.abc import Iterable
from typing import NamedTuple


class Bill(NamedTuple):
    order_ids: tuple[str, ...] = ()  # sorted
    amount_due: float | None = None

    def plus(self, other: "Bill") -> "Bill":
        return Bill(tuple(sorted({*self.order_ids, *other.order_ids})), total_of((self.amount_due, other.amount_due)))


NO_BILL = Bill()


def total_of(amounts: Iterable[float | None]) -> float | None:
    """To the cent. None if no amount is stated."""
    stated = [amount for amount in amounts if amount is not None]
    return round(math.fsum(stated), 2) + 0.0 if stated else None
