"""Quantities by product."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ...model import Cancellation, Case, Line, Plan, Product, Stop, StopLine, Unserved
from ...model.products import blended, product_of
from ..wording import Words

_KG_ROUNDING = 1e-3


@dataclass(frozen=True, slots=True)
class Item:
    """So many items of one product."""

    product: Product
    label: str
    deliver: int
    collect: int

    @property
    def deliver_kg(self) -> float:
        return self.deliver * self.product.kg

    @property
    def collect_kg(self) -> float:
        return self.collect * self.product.empty_kg


class Assortment:
    """The day's products. A kept tour may carry one that the case has since lost, and `earlier` still knows."""

    def __init__(self, case: Case, plan: Plan, earlier: Case, words: Words) -> None:
        self._products = case.product_by_id | {
            product.id: product for product in earlier.products if product.id not in case.product_by_id
        }
        self._stated = {each.id: each.own_products for each in case.customers if each.own_products}
        self._rank = {name: number for number, name in enumerate(self._products)}
        self._names = Counter(product.name for product in self._products.values())
        self._unnamed = words("no_product")
        loads: list[Stop | Unserved] = [*(stop for tour in plan.tours for stop in tour.stops), *plan.unserved]
        self.is_used = any(load.lines for load in loads) or bool(plan.short_lines)
        self.has_weights = any(load.deliver_kg or load.collect_kg for load in loads)

    def items_of(self, load: Stop | Unserved | Cancellation) -> tuple[Item, ...]:
        """None on a day without products. On others, what names no product is an item too, so that totals are whole."""
        if not self.is_used:
            return ()
        items = self.items_in(load.lines or [Line("", load.deliver, load.collect)])
        own = {product.id: product for product in self._stated.get(load.customer, ())}
        items = tuple(replace(item, product=own.get(item.product.id, item.product)) for item in items)
        kg = weights(items)[0]
        if own and kg and isinstance(load, Stop) and not math.isclose(kg, load.deliver_kg, abs_tol=_KG_ROUNDING):
            share = load.deliver_kg / kg  # the truck left before the order's weight changed
            return tuple(replace(item, product=replace(item.product, kg=item.product.kg * share)) for item in items)
        return items

    def items_in(self, lines: Iterable[Line | StopLine]) -> tuple[Item, ...]:
        return self.summed(
            Item(self.product(line.product), self.label(line.product), line.deliver, line.collect) for line in lines
        )

    def summed(self, items: Iterable[Item], less: Iterable[Item] = ()) -> tuple[Item, ...]:
        """One for each product that has any, in the order of `Case.products`."""
        sums: dict[str, Item] = {}
        for sign, group in ((1, items), (-1, less)):
            for item in group:
                so_far = sums.get(item.product.id) or replace(item, deliver=0, collect=0)
                counts = max(0, so_far.deliver + sign * item.deliver), max(0, so_far.collect + sign * item.collect)
                product = so_far.product
                if sign > 0 and product != item.product:  # customers state weights of their own
                    parts = [(Line("", each.deliver, each.collect), each.product) for each in (so_far, item)]
                    product = blended(Line("", *counts), parts, product)
                sums[item.product.id] = Item(product, item.label, *counts)
        in_order = sorted(sums, key=self.rank)
        return tuple(sums[name] for name in in_order if sums[name].deliver or sums[name].collect)

    def product(self, name: str) -> Product:
        return product_of(name, self._products)

    def rank(self, name: str) -> tuple[float, bool, str]:
        return self._rank.get(name, math.inf), not name, name

    def label(self, name: str) -> str:
        product = self.product(name)
        if product.name and self._names[product.name] > 1:
            return f"{product.name} ({product.id})"
        return product.name or product.id or self._unnamed


def weights(items: Iterable[Item]) -> tuple[float, float]:
    """Of what is delivered, and of what is collected."""
    items = list(items)
    return math.fsum(item.deliver_kg for item in items), math.fsum(item.collect_kg for item in items)


def listed(items: Iterable[Item], side: str, words: Words) -> str:
    """The counts and names in a row. `side` is "deliver" or "collect"."""
    counts = ((words.room(getattr(item, side), item.product.id), item.label) for item in items)
    return ", ".join(words.times(count, label) for count, label in counts if count)


def in_words(items: tuple[Item, ...], words: Words) -> str:
    """A sentence for what is delivered and one for what is collected, where there is any."""
    sides = ((side, listed(items, side, words)) for side in ("deliver", "collect"))
    return " ".join(f"{words(side)}: {text}." for side, text in sides if text)
