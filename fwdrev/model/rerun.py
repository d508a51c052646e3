from dataclasses import dataclass, field
from functools import cached_property

from .plan import Plan, Setback, Tour, Truck, Wishes


class BrokenWish(Exception):
    """A tour cannot be run as the dispatcher wants it. The message gives the rule and its figures."""

    def __init__(self, tour: str, breach: str) -> None:
        super().__init__(tour, breach)
        self.tour, self.breach = tour, breach

    def __str__(self) -> str:
        return f"{self.tour} {self.breach}"


@dataclass(frozen=True)
class Rerun:
    """What a new revision must respect of the last one."""

    previous: Plan
    now_min: float | None = None  # minutes from the start of the day; None before the day
    locked: frozenset[str] = frozenset()
    waiting: frozenset[str] = frozenset()  # tours that have not left, although their time has passed
    loaded_min: float | None = None  # no new or changed tour leaves before it
    setbacks: tuple[Setback, ...] = ()
    wishes: Wishes = field(default_factory=Wishes)

    @cached_property
    def with_trucks(self) -> Plan:
        """The previous plan, with every tour on a listed truck."""
        return self.previous.with_all_trucks()

    @cached_property
    def frozen_tours(self) -> tuple[Tour, ...]:
        """Those that have left or are locked. A locked tour keeps its truck's earlier tours too."""
        tours, last_kept = self.with_trucks.tours, dict[str | None, float]()
        for tour in tours:
            has_left = tour.broken or (self.is_past(tour.depart_min) and tour.id not in self.waiting)
            if has_left or tour.id in self.locked:
                last_kept[tour.truck] = max(tour.depart_min, last_kept.get(tour.truck, tour.depart_min))
        return tuple(tour for tour in tours if tour.truck in last_kept and tour.depart_min <= last_kept[tour.truck])

    @cached_property
    def trucks_out(self) -> tuple[Truck, ...]:
        """The trucks of the frozen tours, each with its day up to the last of them. `cost` is still the whole day's."""
        frozen = {tour.id: tour for tour in self.frozen_tours}
        days = ((truck, [frozen[name] for name in truck.tours if name in frozen]) for truck in self.with_trucks.trucks)
        return tuple(truck.with_only(tours) for truck, tours in days if tours)

    @property
    def start_min(self) -> float:
        """The first departure of a new or changed tour."""
        return max(self.now_min or 0.0, self.loaded_min or 0.0, 0.0)

    def is_past(self, minute: float) -> bool:
        return self.now_min is not None and minute < self.now_min


def broken_trucks(setbacks: tuple[Setback, ...]) -> dict[str, tuple[str, str | None]]:
    """The site and type of each truck that is out of service."""
    tours = (setback.planned for setback in setbacks if setback.cause == "broken")
    return {str(tour.truck): (tour.site, tour.vehicle_type) for tour in tours}
