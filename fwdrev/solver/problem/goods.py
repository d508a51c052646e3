"""What is to be delivered and collected at one customer, and the size of a truck to do it with."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self

from ...model import Case, Customer, Line, Product, StopLine, VehicleType
from ...model.products import bulk_of
from ..runtime.tolerances import DECIMALS, SEARCH_WEIGHT_TOLERANCE


class Goods(NamedTuple):
    """An order, or a part of one."""

    deliver: int
    collect: int
    deliver_kg: float = 0.0
    collect_kg: float = 0.0
    lines: tuple[Line, ...] = ()  # where the customer's rows name products

    @property
    def room(self) -> int:
        return max(self.deliver, self.collect)

    @property
    def kg(self) -> float:
        return max(self.deliver_kg, self.collect_kg)

    @property
    def is_nothing(self) -> bool:
        return not (self.deliver or self.collect or self.lines)

    @property
    def items(self) -> tuple[Line, ...]:
        """Without lines, each unit is an item."""
        return self.lines or (Line("", self.deliver, self.collect),)

    def as_listed(self) -> dict[str, Any]:
        """The fields of a stop, or of an unserved entry."""
        kg = {"deliver_kg": round(self.deliver_kg, DECIMALS), "collect_kg": round(self.collect_kg, DECIMALS)}
        return self._asdict() | kg | {"lines": stop_lines(self.lines)}

    def times(self, count: int) -> "Goods":
        lines = tuple(Line(product, count * deliver, count * collect) for product, deliver, collect in self.lines)
        return Goods(
            count * self.deliver, count * self.collect, count * self.deliver_kg, count * self.collect_kg, lines
        )


class Size(NamedTuple):
    capacity: int
    max_kg: float = math.inf

    @classmethod
    def of(cls, vehicle: VehicleType) -> Self:
        return cls(vehicle.capacity, vehicle.max_kg or math.inf)

    def takes(self, goods: Goods) -> bool:
        return goods.room <= self.capacity and goods.kg <= self.max_kg + SEARCH_WEIGHT_TOLERANCE


def products_of(case: Case, customer: Customer) -> Mapping[str, Product]:
    """Those of its `Goods.items`."""
    if customer.lines:
        return case.products_of(customer.id)
    kg, empty_kg = customer.deliver_kg / max(customer.deliver, 1), customer.collect_kg / max(customer.collect, 1)
    return {"": Product(id="", kg=kg, empty_kg=empty_kg)}


def together(parts: Iterable[Goods], customer: Customer) -> Goods:
    listed, deliver, collect = list(parts), Counter[str](), Counter[str]()
    for part in listed:
        for line in part.lines:
            deliver[line.product] += line.deliver
            collect[line.product] += line.collect
    return Goods(
        sum(part.deliver for part in listed),
        sum(part.collect for part in listed),
        math.fsum(part.deliver_kg for part in listed),
        math.fsum(part.collect_kg for part in listed),
        tuple(Line(name, deliver[name], collect[name]) for name, _, _ in customer.lines if name in deliver),
    )


def rounded_once(goods: Goods, products: Mapping[str, Product]) -> Goods:
    """With the room of all its lines together."""
    return Goods(*bulk_of(goods.lines, products), goods.lines) if goods.lines else goods


def envelope(parts: Iterable[Goods]) -> Goods:
    """The most of each figure: a truck that takes this takes any of the parts."""
    return Goods(*map(max, zip(*(part[:4] for part in parts), strict=True)))


def stop_lines(lines: Iterable[Line]) -> tuple[StopLine, ...]:
    return tuple(StopLine(product=product, deliver=deliver, collect=collect) for product, deliver, collect in lines)


def lines_of(listed: Iterable[StopLine]) -> tuple[Line, ...]:
    return tuple(Line(line.product, line.deliver, line.collect) for line in listed)
