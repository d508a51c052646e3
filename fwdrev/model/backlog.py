"""What earlier days left undone."""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

from .bill import Bill
from .products import Line


@dataclass(frozen=True, slots=True)
class Owed:
    """Items of one product; of the product "" where the order named none."""

    customer: str
    product: str
    deliver: int
    collect: int


class Raised(NamedTuple):
    """A priority that was moved up to make room for the backlog's tiers."""

    priority: int
    own: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Backlog:
    date: dt.date | None = None  # the last published day before, at whose end it stood
    lines: tuple[Owed, ...] = ()  # by customer and product
    is_closed: bool = False  # otherwise that day is taken to have gone as planned
    is_carried: bool = False  # the day's orders and priorities hold it; otherwise its sheets only list it
    raised: tuple[Raised, ...] = ()
    bills: tuple[tuple[str, Bill], ...] = ()  # by customer; the amounts are those that nobody has collected

    def by_customer(self) -> dict[str, list[Line]]:
        lines: dict[str, list[Line]] = {}
        for owed in self.lines:
            lines.setdefault(owed.customer, []).append(Line(owed.product, owed.deliver, owed.collect))
        return lines

    def own_priority(self, priority: int) -> int:
        return next((tier.own for tier in self.raised if tier.priority == priority), priority)
