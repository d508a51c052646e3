"""Builders for days with products."""

from dataclasses import replace

from fwdrev.model import Line, Product
from fwdrev.model.products import bulk_of
from tests.builders import customer, day, trucks

PRODUCTS = {
    each.id: each
    for each in (
        Product(id="crate", units=1, kg=20, empty_kg=8),
        Product(id="keg", units=2, kg=62, empty_kg=12),
        Product(id="cans", units=0.25, kg=10),
        Product(id="glasses", units=3, kg=2, empty_kg=2),
        Product(id="tank", units=30.5, kg=1500, empty_kg=300),
    )
}
VAN = trucks(capacity=100, max_kg=1200)


def ordering(id="a", x=2, *, fields=None, **items):
    """Each keyword is a product with the items to deliver, or with (deliver, collect)."""
    lines = tuple(Line(name, *(own if isinstance(own, tuple) else (own, 0))) for name, own in items.items())
    return replace(customer(id, x, **fields or {}), lines=lines, **bulk_of(lines, PRODUCTS)._asdict())


def brewery(*rows, **settings):
    return replace(day(*rows, **settings), products=tuple(PRODUCTS.values()))
