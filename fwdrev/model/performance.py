"""Planned against actual, summed over any days, trucks or customers."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Self


@dataclass(slots=True, kw_only=True)
class Performance:
    """Plain sums. Each actual figure has the planned one of the same days or trucks beside it, to compare with."""

    cost: float = 0
    ordered: int = 0
    delivered: int = 0  # as planned
    closed_cost: float = 0
    closed_ordered: int = 0
    actual_delivered: int | None = None
    filled: float = 0
    km: float = 0
    compared_km: float | None = None
    actual_km: float | None = None
    hours: float = 0
    compared_hours: float | None = None
    actual_hours: float | None = None
    due: float | None = None
    paid: float | None = None

    @classmethod
    def of(cls, parts: Iterable["Performance"]) -> Self:
        """A figure that no part has stays None."""
        total, names = cls(), [field.name for field in fields(cls)]
        for part in parts:
            for name in names:
                if (value := getattr(part, name)) is not None:
                    setattr(total, name, (getattr(total, name) or 0) + value)
        return total

    @property
    def cost_per_unit(self) -> float | None:
        return self.cost / self.delivered if self.delivered else None

    @property
    def actual_cost_per_unit(self) -> float | None:
        return self.closed_cost / self.actual_delivered if self.actual_delivered else None

    @property
    def planned_fill_rate(self) -> float | None:
        return self.delivered / self.ordered if self.ordered else None

    @property
    def fill_rate(self) -> float | None:
        return self.filled / self.closed_ordered if self.closed_ordered else None


@dataclass(frozen=True, slots=True)
class Summed:
    """Of one week, month, driver or customer."""

    key: str | None
    days: int
    closed_days: int
    figures: Performance
