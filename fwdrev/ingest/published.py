"""What reading a day needs to know of the other published days. Of each, only the newest revision counts."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from ..model import Case, Line, Plan
from ..model.week import Expected, Order
from ..network import Travel


class Sent(NamedTuple):
    day: dt.date
    order: Order


class Published(Protocol):
    def days(self) -> Mapping[dt.date, bool]:
        """Each with whether its orders are on record, as they are where its tables had ranges."""

    def orders(self, since: dt.date) -> Iterable[Sent]:
        """Those on record whose range ends on that day or later."""

    def has_range_over(self, day: dt.date) -> bool:
        """Whether another day has an order whose range holds this one."""

    def ordered(self, day: dt.date) -> Iterable[Expected]:
        """The items that were ordered and returned for a published day, served or not."""


class PublishedInMemory:
    """For days that are played, and stored nowhere."""

    def __init__(self) -> None:
        self._orders: dict[dt.date, tuple[Order, ...] | None] = {}
        self._ordered: dict[dt.date, list[Expected]] = {}

    def add(self, case: Case, plan: Plan) -> None:
        """`case` is the day `as_planned`."""
        sites = {short.customer: short.site for short in plan.short_lines if short.site}
        sites |= {stop.customer: tour.site for tour in plan.tours for stop in tour.stops}
        travel, rows = Travel(case), list[tuple[str, Line]]()
        for each in (each for each in case.own_customers if each.deliver or each.collect):
            if each.id not in sites:
                km, _ = travel.legs(np.arange(len(case.sites)), travel.customer_index[each.id])
                sites[each.id] = case.sites[int(km.argmin())].id if np.isfinite(km).any() else ""
            rows += ((sites[each.id], line) for line in each.lines or [Line("", each.deliver, each.collect)])
        self._orders[case.date], self._ordered[case.date] = case.week.due, by_site(rows)

    def days(self) -> dict[dt.date, bool]:
        return {day: orders is not None for day, orders in self._orders.items()}

    def orders(self, since: dt.date) -> list[Sent]:
        return [Sent(day, each) for day, own in self._orders.items() for each in own or () if each.latest >= since]

    def has_range_over(self, day: dt.date) -> bool:
        return any(went != day >= order.earliest for went, order in self.orders(day))

    def ordered(self, day: dt.date) -> list[Expected]:
        return self._ordered[day]


def by_site(lines: Iterable[tuple[str, Line]]) -> list[Expected]:
    sums = defaultdict[tuple[str, str], Counter[str]](Counter)
    for site, line in lines:
        sums[site, line.product].update(deliver=line.deliver, collect=line.collect)
    return [Expected(*key, own["deliver"], own["collect"]) for key, own in sorted(sums.items()) if key[0]]
