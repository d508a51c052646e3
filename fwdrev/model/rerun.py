from dataclasses import dataclass
from functools import cached_property

from .plan import Plan, Tour, Truck


@dataclass(frozen=True)
class Rerun:
    """What a new revision must respect of the last one."""

    previous: Plan
    now_min: float | None = None  # minutes from the start of the day; None before the day
    locked: frozenset[str] = frozenset()

    @cached_property
    def with_trucks(self) -> Plan:
        """The previous plan, with every tour on a listed truck."""
        return self.previous.with_all_trucks()

    @cached_property
    def frozen_tours(self) -> tuple[Tour, ...]:
        """Those that have left or are locked. A locked tour keeps its truck's earlier tours too."""
        tours, last_kept = self.with_trucks.tours, dict[str | None, float]()
        for tour in tours:
            if tour.id in self.locked or self.is_past(tour.depart_min):
                last_kept[tour.truck] = max(tour.depart_min, last_kept.get(tour.truck, tour.depart_min))
        return tuple(tour for tour in tours if tour.truck in last_kept and tour.depart_min <= last_kept[tour.truck])

    @cached_property
    def trucks_out(self) -> tuple[Truck, ...]:
        """The trucks of the frozen tours, each with its day up to the last of them. `cost` is still the whole day's."""
        frozen, trucks = {tour.id: tour for tour in self.frozen_tours}, []
        for truck in self.with_trucks.trucks:
            if tours := tuple(name for name in truck.tours if name in frozen):
                end_min = max(frozen[name].return_min for name in tours)
                has_rested = truck.break_start_min is not None and truck.break_start_min < end_min
                so_far = {
                    "tours": tours,
                    "end_min": end_min,
                    "break_start_min": truck.break_start_min if has_rested else None,
                }
                trucks.append(truck.model_copy(update=so_far))
        return tuple(trucks)

    def is_past(self, minute: float) -> bool:
        return self.now_min is not None and minute < self.now_min
