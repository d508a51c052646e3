"""What each customer goes short of, for want of a product."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from ...model import Line, Plan, Product
from ...model.accounts import stock_lines
from .items import Assortment


@dataclass(frozen=True, slots=True)
class ShortItem:
    """One product of one customer, in items, over all its visits."""

    product: Product
    label: str
    ordered: int
    delivered: int
    short: int


def short_items(plan: Plan, assortment: Assortment) -> dict[str, tuple[ShortItem, ...]]:
    """By customer."""
    missing = defaultdict[str, list[Line]](list)
    for short in plan.short_lines:
        missing[short.customer].append(Line(short.product, short.quantity, 0))
    delivered, unserved = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    stops = [stop for tour in plan.tours for stop in tour.stops]
    for counts, sign, loads in (delivered, 1, stops), (delivered, -1, plan.cancellations), (unserved, 1, plan.unserved):
        for load in loads:
            for line in stock_lines(load, by_product=True) if load.customer in missing else ():
                counts[load.customer, line.product] += sign * line.deliver

    def items_of(customer: str) -> tuple[ShortItem, ...]:
        items = ((item, (customer, item.product.id)) for item in assortment.items_in(missing[customer]))
        return tuple(
            ShortItem(
                item.product, item.label, delivered[key] + unserved[key] + item.deliver, delivered[key], item.deliver
            )
            for item, key in items
        )

    return {customer: items_of(customer) for customer in missing}
