"""What a truck and its driver may do in a day, and what that costs."""

import math
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True, slots=True, kw_only=True)
class Break:
    """It starts between `start_min` and `end_min`. It is due if the truck first leaves before the one and is last back
    after the other, or if its day lasts longer than `after_min`. Nor may the work before it or after it last longer."""

    minutes: float
    start_min: float = 0
    end_min: float = math.inf
    after_min: float = math.inf


class Pay(NamedTuple):
    """What one truck's day costs, besides its tours."""

    day_cost: float
    wages: float  # for the time that it is out
    least_pay: float  # for the rest of `min_paid_min`
    overtime: float


@dataclass(frozen=True, slots=True, kw_only=True)
class TruckRules:
    """Times are minutes from the start of the day."""

    tours_per_truck: float = 1  # a whole number, or infinite
    reload_min: float = 20
    day_cost: float = 0
    cost_per_hour: float = 0
    shift_start_min: float | None = None
    shift_end_min: float | None = None
    max_shift_min: float | None = None
    rest: Break | None = None
    min_paid_min: float = 0
    overtime_after_min: float | None = None
    overtime_cost_per_hour: float = 0
    max_km: float | None = None
    max_stops: int | None = None

    @property
    def are_plain(self) -> bool:
        """Whether each tour simply has a truck of its own, as in the paper."""
        return self == TruckRules(reload_min=self.reload_min)

    def overtime_min(self, out_min: float) -> float:
        return 0 if self.overtime_after_min is None else max(out_min - self.overtime_after_min, 0)

    def pay(self, out_min: float) -> Pay:
        """For so long from the first departure to the last return."""
        return Pay(
            self.day_cost,
            self.cost_per_hour * out_min / 60,
            self.cost_per_hour * max(self.min_paid_min - out_min, 0) / 60,
            self.overtime_cost_per_hour * self.overtime_min(out_min) / 60,
        )
