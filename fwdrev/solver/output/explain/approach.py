"""One way to serve an open order with a tour of its own, and what stands in that way."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ....model.causes import Obstacle
from ...problem.goods import Goods, envelope
from .leftovers import LARGEST, OpenOrder


@dataclass(eq=False)
class Approach:
    """The site, type of truck and wave that could serve an order with the least change, and what must change."""

    order: OpenOrder
    is_recut: bool  # a remedy may change its parts, and so must work for those of the best size in reach
    load: Goods = field(init=False)  # the most that any of its parts has of each figure
    handled: int = field(init=False)  # the most units of any part, full and empty
    site: int = -1
    round_trip_min: float = 0.0  # straight from there and back
    vehicle: int = LARGEST  # the type to add more of, should trucks run short
    able: list[int] = field(default_factory=list)  # the types in reach that may call and take `load` after the remedy
    barred: list[int] = field(default_factory=list)  # those that would take it, but may not call
    vehicles: list[int] = field(default_factory=list)  # the site's types that may call, and are in time after it
    early: bool = False  # leaves before the site's incoming stock is ready
    access: list[Obstacle] = field(default_factory=list)  # of a closed day, zone, radius, and truck type and size
    timing: list[Obstacle] = field(default_factory=list)
    timing_with_stock: list[Obstacle] = field(default_factory=list)  # more stock may let a smaller figure work
    hurried: list[Obstacle] = field(default_factory=list)  # if only traffic keeps it from waiting for stock
    frees_others: bool = False  # lifting those obstacles changes the day for other customers too
    may_slip_in: bool = False  # some tour might make it although they stand
    gets_a_truck: bool = False  # from the remedy for its size or type
    has_one_site: bool = False
    cannot_wait: bool = False  # not even after `timing_with_stock`
    lacks_stock: bool = False
    lacks_truck: bool = False

    def cut_into(self, parts: Sequence[Goods]) -> None:
        self.load, self.handled = envelope(parts), max(part.deliver + part.collect for part in parts)

    @property
    def deliver(self) -> int:
        return self.load.deliver

    @property
    def is_blocked(self) -> bool:
        return bool(self.access or self.timing)

    @property
    def able_in_time(self) -> list[int]:
        return [vehicle for vehicle in self.vehicles if vehicle in self.able]

    @property
    def admission(self) -> Obstacle:
        return Obstacle("admits_only", {"types": ", ".join(self.order.customer.vehicle_types)})
