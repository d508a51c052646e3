"""Each truck's account of its day: goods, empties and cash. Without a closing it is the form to fill in."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...model import Customer, Tour, Truck
from ...model.calls import WAYS, Call, Items, Way, calls_of, shared_in_turn
from ...model.closing import Actual, Closing, TruckActual
from .day import Day


@dataclass(frozen=True, slots=True)
class Goods:
    """Items of one product."""

    label: str
    out: int
    to_deliver: int
    delivered: int
    to_collect: int
    collected: int
    has_empties: bool  # some may come back
    product: str


@dataclass(frozen=True, slots=True)
class Cash:
    customer: Customer
    due: float | None  # None: not known
    paid: float | None  # None: not entered
    is_short: bool  # it got less than it ordered, so the amount may be wrong


@dataclass(slots=True)
class Settlement:
    truck: Truck | None = None  # None: of the customers who were on no tour
    tours: list[Tour] = field(default_factory=list)
    took: TruckActual | None = None
    out: Items = field(default_factory=Items)
    planned: dict[Way, Items] = field(default_factory=lambda: {way: Items() for way in WAYS})
    actual: dict[Way, Items] = field(default_factory=lambda: {way: Items() for way in WAYS})
    goods: list[Goods] = field(default_factory=list)
    cash: list[Cash] = field(default_factory=list)
    came: list[str] = field(default_factory=list)  # drivers other than the planned one

    def title(self, day: Day) -> str:
        if self.truck is None:
            return day.words("settle_no_tour")
        return day.truck_title(self.truck.id) if day.has_truck_days else f"{day.words('tour')} {self.tours[0].id}"

    @property
    def km(self) -> float:
        return math.fsum(tour.km for tour in self.tours)

    @property
    def due(self) -> float:
        return math.fsum(own.due or 0 for own in self.cash)

    @property
    def paid(self) -> float:
        return math.fsum(own.paid or 0 for own in self.cash)

    @property
    def not_entered(self) -> list[Cash]:
        return [own for own in self.cash if own.paid is None]

    @property
    def unpaid(self) -> list[Cash]:
        """Those that the total counts so."""
        return [own for own in self.not_entered if own.due is not None]

    @property
    def has_unknown(self) -> bool:
        return any(own.due is None for own in self.cash)


def settlements(day: Day, closing: Closing | None = None) -> list[Settlement]:
    """In the order of the drivers' sheets."""
    trucks = {truck.id: truck for truck in day.plan.trucks}
    took = {own.truck: own for own in closing.trucks} if closing else {}
    by_truck: dict[str, Settlement] = {}
    of_tour = defaultdict[str | None, Settlement](Settlement)
    for tour in (sheet.tour for sheet in day.tours):
        name = str(tour.truck)
        own = of_tour[tour.id] = by_truck.setdefault(name, Settlement(trucks[name], took=took.get(name)))
        own.tours.append(tour)
        for stop in tour.stops + tour.stranded:
            own.out.update({line.product: line.deliver for line in stop.lines} or {"": stop.deliver})
    calls = calls_of(day.plan)
    actuals = {own.customer: own for own in closing.customers} if closing else {}
    for name in dict.fromkeys([*calls, *actuals]):
        call, actual = calls.get(name, Call()), actuals.get(name)
        _enter_goods(of_tour, call, actual)
        for tour_id, cash in _cash(day.customers.get(name) or Customer(id=name), call, actual):
            of_tour[tour_id].cash.append(cash)
        for own in (of_tour[tour_id] for tour_id in call.tours):
            if actual and actual.driver and own.truck and actual.driver not in (own.truck.driver, *own.came):
                own.came.append(actual.driver)
    found = [*by_truck.values(), of_tour[None]]
    returnable = {product.id for product in day.case.products if product.empty_kg}
    returnable.update(product for call in calls.values() for product in call.collect.ordered)
    returnable.update(product for held in day.empties_held.values() for product in held)
    for own in found:
        own.goods = list(_goods(day, own, {"", *returnable}))
    return [own for own in found if own.truck or own.goods or own.cash]


def _enter_goods(of_tour: dict[str | None, Settlement], call: Call, actual: Actual | None) -> None:
    """Of several visits, the last is taken to have failed first."""
    visits: list[str | None] = [*call.tours]
    for way in WAYS:
        by_tour = call.share(way).items_by_tour
        for tour in call.tours:
            of_tour[tour].planned[way].update(by_tour[tour])
        for line in actual.lines if actual else ():
            moved = (line.full if way == "deliver" else line.empties).actual
            shares = shared_in_turn(moved, [by_tour[tour][line.product] for tour in call.tours] or [0])
            for visit, items in zip(visits or [None], shares, strict=True):
                of_tour[visit].actual[way][line.product] += items


def _cash(customer: Customer, call: Call, actual: Actual | None) -> Iterator[tuple[str | None, Cash]]:
    paid = actual.paid if actual else None
    if customer.bill.is_unknown:
        paid_for = call.deliver if call.deliver.ordered else call.collect
        visit = next((tour for tour in call.tours if paid_for.items_by_tour[tour]), None)
        if visit or paid is not None or (actual and actual.full.actual):
            yield visit, Cash(customer, None, paid, is_short=False)
        return
    due: dict[str | None, float] = {tour: amount for tour, amount in call.due_by_tour.items() if amount}
    if actual and (rest := round((actual.due or 0) - (call.due or 0), 2)):  # it was served after all
        last = call.tours[-1] if call.tours else None
        due[last] = due.get(last, 0) + rest
    if paid is None and not due:
        return
    due = due or {call.tours[0] if call.tours else None: 0}
    is_short = bool(call.deliver.short or call.deliver.unserved_units)
    if actual:
        is_short = any(line.full.actual < line.full.ordered for line in actual.lines)
    for (tour, amount), share in zip(due.items(), shared_in_turn(paid or 0, list(due.values())), strict=True):
        yield tour, Cash(customer, amount, None if paid is None else share, is_short and bool(amount))


def _goods(day: Day, own: Settlement, returnable: set[str]) -> Iterator[Goods]:
    columns = own.out, own.planned["deliver"], own.actual["deliver"], own.planned["collect"], own.actual["collect"]
    for product in sorted({product for items in columns for product in +items}, key=day.assortment.rank):
        label = day.assortment.label(product) if product or day.assortment.is_used else day.words.units.capitalize()
        out, to_deliver, delivered, to_collect, collected = (items[product] for items in columns)
        has_empties = product in returnable or collected > 0
        yield Goods(label, out, to_deliver, delivered, to_collect, collected, has_empties, product)
