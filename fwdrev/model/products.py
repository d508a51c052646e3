"""What the items of an order are, and the room and weight that they take."""

import math
from collections import ChainMap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

from .measure import exact

NO_TYPE = "(none)"  # stands for the types of truck that two limits have in common, where there are none
_ROOM_ROUNDING = 1e-9  # units: ten items of 0.1 fill one unit, whatever their sum is in binary


@dataclass(frozen=True, slots=True, kw_only=True)
class Product:
    id: str
    name: str = ""
    units: float = 1  # the room of one item, full or empty
    kg: float = 0
    empty_kg: float = 0
    pallet: int = 1  # items; with stock by product, a replenishment carries whole multiples
    vehicle_types: tuple[str, ...] = ()  # that may carry it full; (): any
    own_empty_units: float | None = None  # only a customer's rows can give its empties other room than `units`

    @property
    def empty_units(self) -> float:
        return self.units if self.own_empty_units is None else self.own_empty_units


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
        whole_units(math.fsum(line.collect * product.empty_units for line, product in items)),
        math.fsum(line.deliver * product.kg for line, product in items),
        math.fsum(line.collect * product.empty_kg for line, product in items),
    )


def common_types(limits: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    """The types of truck that all the limits allow. An empty one allows any."""
    stated = [set(limit) for limit in limits if limit]
    return tuple(sorted(set.intersection(*stated) or [NO_TYPE])) if stated else ()


def type_fields(own: tuple[str, ...], of_goods: tuple[str, ...]) -> dict[str, Any]:
    """Those of a `Customer` who admits the first types, and whose goods need the second."""
    types = common_types([own, of_goods])
    is_narrowed = set(types) != set(own)
    return {"vehicle_types": types if is_narrowed else own, "types_without_goods": own if is_narrowed else None}


def described(line: Line, listed: Product, totals: Mapping[str, float], vehicle_types: tuple[str, ...]) -> Product:
    """The product whose items in this line come to the totals, which go by the names of its figures."""
    counts = {"units": line.deliver, "kg": line.deliver, "empty_units": line.collect, "empty_kg": line.collect}
    each = {name: getattr(listed, name) for name in counts}
    for name, total in totals.items():
        if counts[name] > 0 and exact(total) != exact(counts[name] * each[name]):
            each[name] = exact(total) / counts[name]
    empty_units = each.pop("empty_units")
    own_empty_units = None if empty_units == each["units"] else empty_units
    return replace(listed, **each, own_empty_units=own_empty_units, vehicle_types=vehicle_types)


def blended(total: Line, parts: Iterable[tuple[Line, Product]], listed: Product) -> Product:
    """The average item of some lines of one product."""
    added = list(parts)
    totals = {
        name: math.fsum(getattr(line, way) * getattr(item, name) for line, item in added)
        for way, names in (("deliver", ("units", "kg")), ("collect", ("empty_units", "empty_kg")))
        for name in names
    }
    return described(total, listed, totals, common_types(item.vehicle_types for line, item in added if line.deliver))


def with_own(products: Mapping[str, Product], own: Iterable[Product]) -> Mapping[str, Product]:
    stated = {item.id: item for item in own}
    return ChainMap(stated, cast("dict[str, Product]", products)) if stated else products


def as_empties(products: Mapping[str, Product], names: Iterable[str]) -> Mapping[str, Product]:
    """With the room of an empty item as the `units` of those that are named."""
    items = (product_of(name, products) for name in names)
    return with_own(products, (replace(item, units=item.empty_units) for item in items if item.own_empty_units))
