"""The trunk trucks: lane by lane, and what each of them carries."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest

from ...model import Line, Plan, Product, Site, TrunkLine, TrunkTrip
from .items import Assortment


@dataclass(frozen=True, slots=True)
class Lane:
    """All the trunk trucks from one site to another."""

    origin: Site
    destination: Site
    trips: tuple[TrunkTrip, ...]
    is_recovery: bool
    homeward: tuple[TrunkTrip, ...] = ()  # the backhauls, of which its first truck takes the first, and so on

    @property
    def loads(self) -> tuple[int, ...]:
        return tuple(trip.quantity for trip in self.trips)

    @property
    def quantity(self) -> int:
        return sum(self.loads)

    @property
    def spare(self) -> int:
        """Where products are pooled, the units that are for later days."""
        return sum(trip.spare for trip in self.trips)

    @property
    def cost(self) -> float:
        return sum(trip.cost for trip in self.trips)

    @property
    def backhauls(self) -> int:
        return sum(trip.backhaul for trip in self.trips)

    @property
    def own_trucks(self) -> int:
        return len(self.trips) - self.backhauls

    @property
    def trucks_by_load(self) -> list[tuple[int, int]]:
        return sorted(Counter(self.loads).items(), reverse=True)

    @property
    def trucks_alike(self) -> list[tuple[int, int, bool, int]]:
        """A load, the empties that its truck takes home, whether it is a backhaul, and how many trucks are like it."""
        pairs = zip_longest(self.trips, self.homeward)
        kinds = Counter((trip.quantity, home.quantity if home else 0, trip.backhaul) for trip, home in pairs)
        return [(*kind, trucks) for kind, trucks in sorted(kinds.items(), reverse=True)]


@dataclass(frozen=True, slots=True)
class Cargo:
    """One product on a trunk truck, in items."""

    product: Product
    label: str
    quantity: int
    spare: int
    is_empties: bool

    @property
    def pallets(self) -> int | None:
        """None for what goes loose, and for a load that left when a pallet was of another size."""
        pallets, loose = divmod(self.quantity, self.product.pallet)
        return None if self.is_empties or self.product.pallet == 1 or loose else pallets

    @property
    def kg(self) -> float:
        return self.quantity * (self.product.empty_kg if self.is_empties else self.product.kg)


@dataclass(frozen=True, slots=True, kw_only=True)
class TrunkLoad:
    lane: Lane
    number: int  # on its lane, from 1
    trip: TrunkTrip
    cargo: tuple[Cargo, ...]
    home: tuple[Cargo, ...]  # the empties that its truck takes back

    @property
    def kg(self) -> float:
        return math.fsum(cargo.kg for cargo in self.cargo)

    @property
    def pallets(self) -> int:
        return sum(cargo.pallets or 0 for cargo in self.cargo)

    @property
    def home_units(self) -> int:
        return self.lane.homeward[self.number - 1].quantity if self.home else 0


def lanes_of(plan: Plan, sites: Mapping[str, Site]) -> tuple[list[Lane], list[Lane]]:
    """Those of the replenishments, and those of the recoveries."""
    recoveries = _lanes(plan.recoveries, sites, is_recovery=True)
    rides = {(lane.destination.id, lane.origin.id): lane.trips for lane in recoveries}
    replenishments = []
    for lane in _lanes(plan.replenishments, sites, is_recovery=False):
        homeward = tuple(trip for trip in rides.get((lane.origin.id, lane.destination.id), ()) if trip.backhaul)
        replenishments.append(replace(lane, homeward=homeward[: len(lane.trips)]))
    return replenishments, recoveries


def trunk_loads(lane: Lane, assortment: Assortment) -> Iterator[TrunkLoad]:
    """Truck by truck. A load that names no product is so many items of the product ""."""
    for number, (trip, home) in enumerate(zip_longest(lane.trips, lane.homeward), 1):
        yield TrunkLoad(
            lane=lane,
            number=number,
            trip=trip,
            cargo=_cargo(trip, assortment, is_empties=lane.is_recovery),
            home=_cargo(home, assortment, is_empties=True) if home else (),
        )


def _lanes(trips: Iterable[TrunkTrip], sites: Mapping[str, Site], *, is_recovery: bool) -> list[Lane]:
    by_ends: dict[tuple[str, str], list[TrunkTrip]] = {}
    for trip in trips:
        by_ends.setdefault((trip.origin, trip.destination), []).append(trip)
    return [Lane(sites[start], sites[end], tuple(run), is_recovery) for (start, end), run in by_ends.items()]


def _cargo(trip: TrunkTrip, assortment: Assortment, *, is_empties: bool) -> tuple[Cargo, ...]:
    lines, spare = trip.lines or (TrunkLine(product="", quantity=trip.quantity),), Counter[str]()
    for line in lines:
        spare[line.product] += line.spare
    items = assortment.items_in(Line(line.product, line.quantity, 0) for line in lines)
    return tuple(Cargo(item.product, item.label, item.deliver, spare[item.product.id], is_empties) for item in items)
