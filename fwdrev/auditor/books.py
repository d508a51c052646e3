"""What a plan takes from each stock and adds to it: a product's items, or where products are pooled, a site's units."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ..model import Cancellation, Case, Plan, Shortfall, Stock, Stop, Tour, TrunkTrip
from ..model.plan import Overdraft
from .orders import MOST_ITEMS, Items, Order, Side, items_of, units_of
from .tolerances import TOLERANCE_MIN


@dataclass(slots=True)
class Draw:
    """A stock may be recounted after trucks have left, so frozen work may overdraw it. New work gets what is left."""

    total: int = 0
    frozen: int = 0

    def __add__(self, other: "Draw") -> "Draw":
        return Draw(self.total + other.total, self.frozen + other.frozen)

    def add(self, count: int, *, is_frozen: bool) -> None:
        self.total += count
        self.frozen += count * is_frozen

    def overdraws(self, held: int) -> bool:
        return self.total > max(held, self.frozen)


@dataclass(slots=True)
class Book:
    stock: Stock
    product: str | None  # None: all of them, pooled
    loaded: Draw = field(default_factory=Draw)
    loaded_early: Draw = field(default_factory=Draw)  # before the site's incoming stock is ready
    sent: Draw = field(default_factory=Draw)
    received: int = 0
    empties_sent: Draw = field(default_factory=Draw)
    empties_gained: int = 0

    @property
    def left(self) -> int:
        return self.stock.available + self.received - self.loaded.total - self.sent.total

    @property
    def left_early(self) -> int:
        """What one more early tour, or one more replenishment, could take."""
        return min(self.left, self.stock.opening - self.loaded_early.total - self.sent.total)

    @property
    def closing_empties(self) -> int:
        return self.stock.empties + self.empties_gained - self.empties_sent.total

    def full(self, count: int) -> str:
        return f"{count} {'units' if self.product is None else 'items'}{self._of}"

    def empty(self, count: int) -> str:
        return f"{count} empties{self._of}"

    @property
    def _of(self) -> str:
        return "" if self.product is None else f" of {self.product}" if self.product else " without a product"


class Books:
    def __init__(self, case: Case, plan: Plan, orders: Mapping[tuple[str, Side], Order]) -> None:
        self._case, self._orders = case, orders
        self._by_site = defaultdict[str, dict[str, Book]](dict)
        for stock in case.stocks if case.by_product else case.stock_by_site.values():
            self.of(stock.site, stock.product)
        for tour in plan.tours:
            self._enter(tour)
        frozen = {tour.id: tour for tour in plan.tours if tour.frozen}
        for cancelled in (entry for entry in plan.cancellations if entry.tour in frozen):
            for product, count in self._listed(cancelled, "collect").items():
                self.of(frozen[cancelled.tour].site, product).empties_gained -= count
        for trip in plan.replenishments:
            for product, count in self.cargo(trip).items():
                self.of(trip.origin, product).sent.add(count, is_frozen=trip.frozen)
                self.of(trip.destination, product).received += count
        for trip in plan.recoveries:
            for product, count in self.cargo(trip).items():
                self.of(trip.origin, product).empties_sent.add(count, is_frozen=trip.frozen)
                self.of(trip.destination, product).empties_gained += count
        stated: list[Shortfall | Overdraft] = [*plan.shortfalls, *plan.overdrafts]
        for entry in stated:  # so that one of a product that the site never sees is judged too
            self.of(entry.site, entry.product)

    def of(self, site: str, product: str) -> Book:
        case, own = self._case, self._by_site[site]
        if (key := product if case.by_product else "") not in own:
            stock = case.stock_of(site, key) if site in case.site_by_id else Stock(site=site)
            own[key] = Book(stock, key if case.by_product else None)
        return own[key]

    def at(self, site: str) -> dict[str, Book]:
        return dict(self._by_site[site])

    def each(self, kind: str | None = None) -> Iterator[tuple[str, Book]]:
        """With its site, of the case's plants, depots, or both."""
        sites = (site.id for site in self._case.sites if kind in (None, site.kind))
        return ((site, book) for site in sites for book in self.at(site).values())

    def cargo(self, trip: TrunkTrip) -> Items:
        if not (self._case.by_product and trip.lines):
            return Items({"": _bounded(trip.quantity)})
        items = Items()
        for line in trip.lines:
            items[line.product] += max(_bounded(line.quantity), 0)
        return items

    def room(self, items: Mapping[str, int]) -> float:
        products = self._case.product_by_id if self._case.by_product else {}
        return math.fsum(count * (products[name].units if name in products else 1) for name, count in items.items())

    def is_early(self, tour: Tour) -> bool:
        return tour.site in self._case.site_by_id and tour.depart_min < self._case.ready_min(tour.site) - TOLERANCE_MIN

    def goods(self, tour: Tour, stop: Stop, side: Side) -> Items:
        if self._case.by_product and not tour.frozen and stop.customer in self._case.customer_by_id:
            order = self._orders.get((stop.customer, side))
            return (order.items_at(stop) or Items()) if order else Items({"": _bounded(units_of(stop, side))})
        return self._listed(stop, side)

    def _listed(self, record: Stop | Cancellation, side: Side) -> Items:
        is_told_apart = self._case.by_product and record.lines
        return items_of([record], side) if is_told_apart else Items({"": _bounded(units_of(record, side))})

    def _enter(self, tour: Tour) -> None:
        is_early = self.is_early(tour)
        for stop in (*tour.stops, *tour.stranded):
            for product, count in self.goods(tour, stop, "deliver").items():
                self.of(tour.site, product).loaded.add(count, is_frozen=tour.frozen)
                self.of(tour.site, product).loaded_early.add(count * is_early, is_frozen=tour.frozen)
        for stop in tour.stops:
            for product, count in self.goods(tour, stop, "collect").items():
                self.of(tour.site, product).empties_gained += count


def _bounded(count: int) -> int:
    return max(-MOST_ITEMS, min(count, MOST_ITEMS))
