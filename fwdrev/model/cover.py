"""How far the stock of each product covers the day's orders, before any plan."""

from collections import Counter
from dataclasses import dataclass

from .case import Case


@dataclass(frozen=True, slots=True)
class Cover:
    """In items, over all sites."""

    product: str
    held: int
    ordered: int


def cover_of(case: Case) -> list[Cover]:
    """Of a day with stock by product: the products that are ordered, the worst covered first."""
    held, ordered = Counter[str](), Counter[str]()
    for stock in case.stocks:
        held[stock.product] += stock.available
    for customer in case.customers:
        for product, items, _ in customer.lines or [("", customer.deliver, 0)]:
            ordered[product] += items
    covers = (Cover(product, held[product], items) for product, items in ordered.items() if items)
    return sorted(covers, key=lambda each: (each.held / each.ordered, -each.ordered, each.product))
