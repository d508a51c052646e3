"""What the items of an order are, and the room and weight that they take."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

_ROOM_ROUNDING = 1e-9  # units: ten items of 0.1 fill one unit, whatever their sum is in binary


@dataclass(frozen=True, slots=True, kw_only=True)
class Product:
    id: str
    name: str = ""
    units: float = 1  # the room of one item, full or empty
    kg: float = 0
    empty_kg: float = 0
    pallet: int = 1  # items; with stock by product, a replenishment carries whole multiples


class Line(NamedTuple):
    """Items of one product. Those of a row that names no product have the product ""."""

    product: str
    deliver: int
    collect: int


class Bulk(NamedTuple):
    """What some lines take on a truck."""

    deliver: int  # whole units, rounded up
    collect: int
    deliver_kg: float
    collect_kg: float


def product_of(name: str, products: Mapping[str, Product]) -> Product:
    """An item that the products table does not describe is one unit, and weighs nothing."""
    return products.get(name) or Product(id=name)


def whole_units(room: float) -> int:
    return math.ceil(room - max(_ROOM_ROUNDING, 4 * math.ulp(room)))


def room_of(items: Iterable[tuple[str, int]], products: Mapping[str, Product]) -> int:
    """Of so many items of each product, in whole units."""
    return whole_units(math.fsum(count * product_of(name, products).units for name, count in items))


def bulk_of(lines: Iterable[Line], products: Mapping[str, Product]) -> Bulk:
    items = [(line, product_of(line.product, products)) for line in lines]
    return Bulk(
        whole_units(math.fsum(line.deliver * product.units for line, product in items)),
        whole_units(math.fsum(line.collect * product.units for line, product in items)),
        math.fsum(line.deliver * product.kg for line, product in items),
        math.fsum(line.collect * product.empty_kg for line, product in items),
    )
