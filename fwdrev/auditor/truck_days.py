"""A plan's tours, gathered by the truck that runs them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..model import Plan, Tour, Truck, TruckRules, VehicleType
from .tolerances import TOLERANCE_MIN


@dataclass(frozen=True, slots=True)
class TruckDay:
    """Its site, type and hours are those of its tours, whatever `listed` says."""

    tours: tuple[Tour, ...]  # in order of departure; at least one
    listed: Truck | None  # None: `Plan.trucks` does not have it, so it states no break
    vehicle: VehicleType | None  # None: the site has no such type

    def __str__(self) -> str:
        first = self.tours[0]
        return f"The truck of tour {first.id}" if first.truck is None else f"Truck {first.truck}"

    @property
    def kind(self) -> tuple[str, str | None]:
        return self.tours[0].site, self.tours[0].vehicle_type

    @property
    def start_min(self) -> float:
        return self.tours[0].depart_min

    @property
    def end_min(self) -> float:
        return max(tour.return_min for tour in self.tours)

    @property
    def break_start_min(self) -> float | None:
        return None if self.listed is None else self.listed.break_start_min

    @property
    def new_tours(self) -> list[Tour]:
        return [tour for tour in self.tours if not tour.frozen]

    @property
    def is_out(self) -> bool:
        return any(tour.frozen for tour in self.tours)

    @property
    def has_rested(self) -> bool:
        """Whether its break lies within its frozen tours."""
        return self.break_start_min is not None and any(
            tour.frozen and self.start_min <= self.break_start_min < tour.return_min - TOLERANCE_MIN
            for tour in self.tours
        )

    @property
    def driver(self) -> str | None:
        return None if self.listed is None else self.listed.driver

    @property
    def pay(self) -> dict[str, float]:
        """By the names in `cost_parts`."""
        rules = self.vehicle.rules if self.vehicle else TruckRules()
        minutes = max(0, self.end_min - self.start_min)
        usual_min = minutes if rules.overtime_after_min is None else min(minutes, rules.overtime_after_min)
        parts = {
            "day_cost": rules.day_cost,
            "wages": rules.cost_per_hour * minutes / 60,
            "least_pay": rules.cost_per_hour * (max(minutes, rules.min_paid_min) - minutes) / 60,
            "overtime": rules.overtime_cost_per_hour * (minutes - usual_min) / 60,
        }
        return {name: own if math.isfinite(own) else 0 for name, own in parts.items()}


def truck_days(plan: Plan, vehicles: Mapping[tuple[str, str | None], VehicleType]) -> Iterator[TruckDay]:
    listed = {truck.id: truck for truck in plan.trucks}
    by_truck: defaultdict[str | int, list[Tour]] = defaultdict(list)
    for position, tour in enumerate(plan.tours):
        by_truck[position if tour.truck is None else tour.truck].append(tour)
    for name, tours in by_truck.items():
        truck = listed.get(name) if isinstance(name, str) else None
        ordered = _in_order(tours, truck.tours if truck else ())
        yield TruckDay(ordered, truck, vehicles.get((ordered[0].site, ordered[0].vehicle_type)))


def _in_order(tours: Sequence[Tour], stated_order: Sequence[str]) -> tuple[Tour, ...]:
    """Tours that take no time may leave at one instant, and then the stated order decides."""
    rank = {name: position for position, name in enumerate(stated_order)}
    by_clock = sorted(tours, key=lambda tour: (tour.depart_min, tour.return_min))
    as_stated = sorted(by_clock, key=lambda tour: rank.get(tour.id, len(rank)))
    agrees = all(first.depart_min <= second.depart_min + TOLERANCE_MIN for first, second in pairwise(as_stated))
    return tuple(as_stated if agrees else by_clock)
