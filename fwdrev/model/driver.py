from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, replace

from .truck_rules import TruckRules
from .vehicle_type import VehicleType


@dataclass(frozen=True, slots=True, kw_only=True)
class Driver:
    """The row of `drivers` that holds on the day. The id is that of the driver's truck too."""

    id: str
    site: str
    type: str | None = None  # as in the fleet, also where the table leaves it blank
    name: str = ""
    phone: str = ""
    plate: str = ""
    shift_start_min: float | None = None
    shift_end_min: float | None = None
    off: bool = False

    @property
    def kind(self) -> tuple[str, str | None]:
        return self.site, self.type


def with_hours_of(driver: Driver, rules: TruckRules) -> TruckRules:
    """The driver's shift holds besides the truck's."""
    starts = (own for own in (rules.shift_start_min, driver.shift_start_min) if own is not None)
    ends = (own for own in (rules.shift_end_min, driver.shift_end_min) if own is not None)
    return replace(rules, shift_start_min=max(starts, default=None), shift_end_min=min(ends, default=None))


def staffed(fleet: Iterable[VehicleType], at_work: Mapping[tuple[str, str | None], Sized]) -> list[VehicleType]:
    """The fleet, counting only the trucks that have a driver where they need one. See `Case.drivers_at_work`."""
    return [
        truck
        if (crew := at_work.get((truck.site, truck.type))) is None
        else replace(truck, count=len(crew) if truck.count is None else min(truck.count, len(crew)))
        for truck in fleet
    ]


def drivers_called(text: str, drivers: Sequence[Driver]) -> list[Driver]:
    """The one with that id, or else all whose id or name differs from it only in case and spaces."""

    def plain(words: str) -> list[str]:
        return words.casefold().split()

    alike = (own for own in drivers if plain(text) and plain(text) in (plain(own.id), plain(own.name)))
    return [own for own in drivers if own.id == text.strip()] or list(alike)
