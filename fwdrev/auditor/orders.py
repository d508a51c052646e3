"""An order that names products, set against what the plan lists for it. Full and empty items are kept apart."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from ..model import Cancellation, Case, Customer, Plan, Stop, Unserved
from ..model.products import Product, product_of, whole_units

Side = Literal["deliver", "collect"]
SIDES: tuple[Side, ...] = ("deliver", "collect")
Items = Counter[str]  # by product
Record = Customer | Stop | Unserved | Cancellation

MOST_ITEMS = 10**18  # of a hand-edited line, so that its weight is still a number


def units_of(record: Record, side: Side) -> int:
    return record.deliver if side == "deliver" else record.collect


def items_of(records: Iterable[Record], side: Side) -> Items:
    items = Items()
    for line in (line for record in records for line in record.lines):
        if (count := line.deliver if side == "deliver" else line.collect) > 0:
            items[line.product] += min(count, MOST_ITEMS)
    return items


def in_words(items: Items) -> str:
    return ", ".join(f"{count} {name or 'without a product'}" for name, count in items.items()) or "nothing"


@dataclass(frozen=True)
class Order:
    """One side of a customer's lines. A plan need not list lines where the order leaves no doubt about them."""

    case: Case
    customer: Customer
    side: Side
    frozen: Sequence[Stop]
    stops: Sequence[Stop]
    unserved: Sequence[Unserved]
    short: Items

    def room(self, items: Items) -> float:
        is_full = self.side == "deliver"
        return math.fsum(count * (own.units if is_full else own.empty_units) for own, count in self._described(items))

    def kg(self, items: Items) -> float:
        is_full = self.side == "deliver"
        return math.fsum(count * (own.kg if is_full else own.empty_kg) for own, count in self._described(items))

    def _described(self, items: Items) -> list[tuple[Product, int]]:
        products = self.case.products_of(self.customer.id)
        return [(product_of(name, products), count) for name, count in items.items()]

    @cached_property
    def _after_frozen(self) -> tuple[Items, Items, int]:
        """A frozen stop without lines has all that is due if it has just the room for that, else an item a unit."""
        left, surplus_items, surplus_units = items_of([self.customer], self.side), Items(), 0
        for stop in self.frozen:
            carried, units = items_of([stop], self.side), units_of(stop, self.side)
            if not stop.lines:
                count = left.total() if units == whole_units(self.room(left)) else max(units, 0)
                for name, wanted in left.items():
                    carried[name], count = min(wanted, count), max(count - wanted, 0)
                surplus_units += count
            surplus_items += carried - left
            left -= carried
        return left, surplus_items, surplus_units

    @property
    def left_by_frozen(self) -> Items:
        return self._after_frozen[0]

    @cached_property
    def due(self) -> Items:
        """What frozen tours and short lines leave to do."""
        return self.left_by_frozen - self.short

    @property
    def surplus_items(self) -> Items:
        """What frozen stops list beyond the order."""
        return self._after_frozen[1]

    @property
    def surplus_units(self) -> int:
        """The same, of frozen stops that list no lines."""
        return self._after_frozen[2]

    @cached_property
    def listed(self) -> Items:
        return items_of([*self.stops, *self.unserved], self.side)

    @cached_property
    def unlisted(self) -> Items:
        return self.due - self.listed

    @cached_property
    def holders_of_unlisted(self) -> list[Stop | Unserved]:
        """The new stops and unserved entries that give no lines, and between them have whatever no other lists."""
        records: list[Stop | Unserved] = [*self.stops, *self.unserved]
        bare = [record for record in records if not record.lines]
        return [record for record in bare if units_of(record, self.side)] or bare[:1]

    def items_at(self, record: Stop | Unserved) -> Items | None:
        """None where the plan leaves them open."""
        if record.lines or not any(record is holder for holder in self.holders_of_unlisted):
            return items_of([record], self.side)
        return self.unlisted if len(self.holders_of_unlisted) == 1 else None


def short_items(plan: Plan) -> dict[str, Items]:
    """By customer."""
    short = defaultdict[str, Items](Items)
    for line in (line for line in plan.short_lines if line.quantity > 0):
        short[line.customer][line.product] += min(line.quantity, MOST_ITEMS)
    return dict(short)


def orders_with_lines(case: Case, plan: Plan, short: Mapping[str, Items]) -> Iterator[Order]:
    stops: defaultdict[tuple[str, bool], list[Stop]] = defaultdict(list)
    for tour in plan.tours:
        for stop in tour.stops:
            stops[stop.customer, tour.frozen].append(stop)
    unserved: defaultdict[str, list[Unserved]] = defaultdict(list)
    for entry in plan.unserved:
        unserved[entry.customer].append(entry)
    for customer in (customer for customer in case.customers if customer.lines):
        for side in SIDES:
            name = customer.id
            missing = short.get(name, Items()) if side == "deliver" else Items()
            yield Order(case, customer, side, stops[name, True], stops[name, False], unserved[name], missing)
