"""What a plan does for each customer, once its cancellations are taken off."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from .plan import Cancellation, Plan, Stop, Unserved
from .products import Product, room_of

Way = Literal["deliver", "collect"]
WAYS: tuple[Way, Way] = ("deliver", "collect")
Amount = TypeVar("Amount", int, float)
Items = Counter[str]  # by product, which is "" where the order names none


@dataclass(slots=True)
class Share:
    """A customer's full units, or its empties."""

    planned: Items = field(default_factory=Items)
    unserved: Items = field(default_factory=Items)
    units_by_tour: Counter[str] = field(default_factory=Counter)  # in the order of the visits
    unserved_units: int = 0
    short: Items = field(default_factory=Items)
    items_by_tour: dict[str, Items] = field(default_factory=dict)  # in the same order

    @property
    def planned_units(self) -> int:
        return self.units_by_tour.total()

    @property
    def ordered(self) -> Items:
        return self.planned + self.unserved + self.short

    def ordered_units(self, products: Mapping[str, Product]) -> int:
        short_units = room_added(self.short, self.planned + self.unserved, products) if self.short else 0
        return self.planned_units + self.unserved_units + short_units


@dataclass(slots=True)
class Call:
    deliver: Share = field(default_factory=Share)
    collect: Share = field(default_factory=Share)
    due_by_tour: dict[str, float] = field(default_factory=dict)  # the cash to collect, in the order of the visits

    @property
    def due(self) -> float | None:
        return round(sum(self.due_by_tour.values()), 6) if self.due_by_tour else None

    def share(self, way: Way) -> Share:
        return self.deliver if way == "deliver" else self.collect

    @property
    def products(self) -> list[str]:
        return sorted(self.deliver.ordered | self.collect.ordered)

    @property
    def tours(self) -> list[str]:
        """Those that still have something to do here."""
        loads = self.deliver.units_by_tour, self.collect.units_by_tour
        return [tour for tour in loads[0] if loads[0][tour] or loads[1][tour]]


def calls_of(plan: Plan) -> dict[str, Call]:
    """For every customer on a tour, unserved or short."""
    calls: defaultdict[str, Call] = defaultdict(Call)
    visits = sorted(((tour, stop) for tour in plan.tours for stop in tour.stops), key=lambda each: each[1].start_min)
    for way in WAYS:
        for tour, stop in visits:
            share = calls[stop.customer].share(way)
            items = _items(stop, way)
            share.planned += items
            share.items_by_tour.setdefault(tour.id, Items()).update(items)
            share.units_by_tour[tour.id] += getattr(stop, way)
        for cancelled in plan.cancellations:
            share = calls[cancelled.customer].share(way)
            items = _items(cancelled, way)
            share.planned -= items
            share.items_by_tour[cancelled.tour] = share.items_by_tour.get(cancelled.tour, Items()) - items
            share.units_by_tour[cancelled.tour] -= getattr(cancelled, way)
        for missed in plan.unserved:
            share = calls[missed.customer].share(way)
            share.unserved += _items(missed, way)
            share.unserved_units += getattr(missed, way)
    for tour, stop in visits:
        if stop.amount_due is not None and tour.id in (call := calls[stop.customer]).tours:
            call.due_by_tour[tour.id] = call.due_by_tour.get(tour.id, 0) + stop.amount_due
    for short in plan.short_lines:
        calls[short.customer].deliver.short[short.product] += short.quantity
    return dict(calls)


def shared_in_turn(total: Amount, claims: Sequence[Amount]) -> list[Amount]:
    """Each claim is met as far as the total reaches, and the last gets whatever is left."""
    shares: list[Amount] = []
    for claim in claims[:-1]:
        shares.append(min(claim, total))
        total -= shares[-1]
    shares.append(total)
    return shares


def room_added(more: Items, items: Items, products: Mapping[str, Product]) -> int:
    return room_of((items + more).items(), products) - room_of(items.items(), products)


def _items(load: Stop | Unserved | Cancellation, way: Way) -> Items:
    return Items({line.product: getattr(line, way) for line in load.lines} or {"": getattr(load, way)})
