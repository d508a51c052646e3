"""What a truck and its driver may do in a day, and what that costs."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Break:
    """Due if the truck first leaves before `start_min` and is last back after `end_min`. It starts between the two."""

    minutes: float
    start_min: float
    end_min: float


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

    @property
    def are_plain(self) -> bool:
        """Whether each tour simply has a truck of its own, as in the paper."""
        return self == TruckRules(reload_min=self.reload_min)
