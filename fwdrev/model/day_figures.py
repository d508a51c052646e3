"""A published day in a few figures."""

import datetime as dt
from dataclasses import dataclass

from .plan import Status


@dataclass(frozen=True, slots=True, kw_only=True)
class DayFigures:
    """The columns of the ledger's `history_by_day` that the front page shows, and some counts of its own."""

    date: dt.date
    revision: int
    status: Status
    cost: float
    tours: int
    shortfall: int
    stale: bool
    closing: int | None  # None: the day is not closed, and has no actual figures
    ordered: int
    planned_delivered: int
    actual_delivered: int | None
    planned_fill_rate: float | None  # None: nothing was ordered
    fill_rate: float | None
    planned_collected: int
    actual_collected: int | None
    backlog: int
    breakdowns: int
    overdraft: int
    unserved_customers: int
    short_customers: int  # who got less than was planned
    is_on_disk: bool
    short_lines: int = 0  # how many
    overflow: int = 0
    has_outlook: bool = False  # its folder has that page
    has_close_page: bool = False

    @property
    def service(self) -> float | None:
        """The fill rate as far as it is known."""
        return self.fill_rate if self.closing else self.planned_fill_rate
