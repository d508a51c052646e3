"""Every line that is ordered, with where it is served from and how much of it goes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model import Line
from ...model.accounts import stock_lines
from ...model.products import bulk_of
from ..runtime.arrays import Bools, Ints, ints
from .day import Day, Short, with_cut_orders
from .goods import Goods, products_of
from .routes import Route
from .solution import places
from .supply import Placed
from .visits import Call, tiers_of


class Places(NamedTuple):
    """By call: the problem's visits, and then the others."""

    site: Ints  # -1 where it is not made
    is_early: Bools

    @classmethod
    def of(cls, day: Day, routes: Sequence[Route]) -> "Places":
        (site, is_early), others = places(day.problem, routes), len(all_calls(day)) - day.problem.size
        return cls(np.append(site, np.full(others, -1)), np.append(is_early, np.zeros(others, np.bool_)))


def all_calls(day: Day) -> list[Call]:
    return [*day.calls, *day.impossible, *day.orders.excess]


class OrderBook:
    """What a cut day's orders lack stands as lines of its own, of which nothing goes."""

    def __init__(self, day: Day, where: Places) -> None:
        assert day.problem.shelves
        self._day, self._names, self._where = day, day.problem.shelves.names, where
        number, calls = {name: k for k, name in enumerate(self._names)}, all_calls(day)
        rows = [
            (k, call.position, number[name], deliver, collect, deliver, where.site[k], where.is_early[k])
            for k, call in sorted(enumerate(calls), key=lambda own: (own[1].position, own[1].part))
            for name, deliver, collect in call.goods.items
        ]
        self._call, self._position, product, deliver, collect, self.going, site, early = (
            ints([*rows, *self._lacks(calls)]).reshape(-1, 8).T
        )
        self._lines = Placed(product, deliver, collect, site, tiers_of(day.case)[self._position], early)
        self.is_made: Bools = site >= 0
        self.ordered, self.placed, self.customer = deliver, self._lines.take(site >= 0), self._position[site >= 0]

    @cached_property
    def had(self) -> Ints:
        """By placed line, what its customer gets of that product on tours that a rerun cannot change."""
        had, customers = Counter[tuple[str, str]](), self._day.case.customers
        for stop in (stop for tour in self._day.history.tours for stop in tour.stops):
            had.update({(stop.customer, name): items for name, items, _ in stock_lines(stop, by_product=True)})
        lines = zip(self.customer.tolist(), self.placed.product.tolist(), strict=True)
        return ints([had[customers[position].id, self._names[product]] for position, product in lines])

    def shorts(self, items: Ints) -> tuple[Short, ...]:
        """If so many go, by line."""
        lines, lacks = self._lines, Counter[tuple[int, int, int, bool]]()
        for k in np.flatnonzero(items < lines.deliver).tolist():
            key = int(self._position[k]), int(lines.product[k]), int(lines.site[k]), bool(lines.early[k])
            lacks[key] += int(lines.deliver[k] - items[k])
        return tuple(
            Short(who, product, lack, site, early) for (who, product, site, early), lack in sorted(lacks.items())
        )

    def cut_to(self, items: Ints) -> Day:
        short, lines = self.shorts(items), self._lines
        parts = defaultdict[int, defaultdict[int, list[Line]]](lambda: defaultdict(list))
        for k in np.flatnonzero(np.isin(self._position, [own.position for own in short])).tolist():
            line = Line(self._names[lines.product[k]], int(items[k]), int(lines.collect[k]))
            parts[int(self._position[k])][int(self._call[k])].append(line)
        cut = {who: [goods_of(self._day, who, own) for own in calls.values()] for who, calls in parts.items()}
        return replace(with_cut_orders(self._day, cut), short=short)

    def _lacks(self, calls: list[Call]) -> Iterator[tuple[int, ...]]:
        """Each goes with a visit of its customer: one at the site that lacked it, if there still is one."""
        where, visits = self._where, defaultdict[int, list[int]](list)
        for k, call in enumerate(calls):
            visits[call.position].append(k)
        for position, product, items, site, is_early in self._day.short:
            merits = [
                (where.site[k] == site, where.site[k] >= 0, where.is_early[k] == is_early, k) for k in visits[position]
            ]
            host = max(merits)[-1] if merits else -1
            place = (where.site[host], where.is_early[host]) if merits else (site, is_early)
            yield host, position, product, items, 0, 0, *place


def goods_of(day: Day, position: int, lines: Sequence[Line]) -> Goods:
    """Of one customer. The lines of one product add up."""
    customer, deliver, collect = day.case.customers[position], Counter[str](), Counter[str]()
    for line in lines:
        deliver[line.product] += line.deliver
        collect[line.product] += line.collect
    left = tuple(Line(name, deliver[name], collect[name]) for name in sorted(+deliver | +collect))
    return Goods(*bulk_of(left, products_of(day.case, customer)), left if customer.lines else ())
