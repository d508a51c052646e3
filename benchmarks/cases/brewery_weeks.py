"""A brewery's working weeks: the orders of every day, and what a planner knows of them on each night."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple

from fwdrev.model import Case, Line, Settings, Stock
from fwdrev.model.week import Expected, LaterDay, LaterStock, Order, OrderKey, Week

from . import DAY
from .brewery import brewery, by_product, nearest_site

_BUSYNESS = (0.85, 0.8, 0.9, 1.05, 1.4)  # from Monday to Friday, against the mean day
_LISTED = 3  # shops for each order of the mean day
_BOOKED_SHARE, _BOOKED_DAYS = 1 / 3, 2  # such orders are known so many days before the others of their day
_PRODUCTION, _TRUNK_ROOM = 1.1, 1.15  # against the mean day's orders: all of them, and the depots'
_PLANT_DAYS, _YARD_DAYS = 3, 1.5  # of the mean day's goods that a plant opens with, and of empties that a depot holds

Cell = tuple[str, str]  # a site and a product, or "" where products are pooled


class Booking(NamedTuple):
    order: Order
    known_from: dt.date  # the first day that is planned with it in view


@dataclass(frozen=True)
class Weeks:
    first: Case  # the first morning, without orders
    dates: tuple[dt.date, ...]  # those to play, and after them those that are only looked ahead to
    bookings: tuple[Booking, ...]
    usual: tuple[Expected, ...]  # of the mean day

    def night_before(self, date: dt.date, stocks: Sequence[Stock], gone: Collection[OrderKey]) -> Case:
        """The day as it would be read then. `gone` has the orders that earlier days took."""
        known = [each.order for each in self.bookings if each.known_from <= date <= each.order.latest]
        known = [order for order in known if order.key not in gone]
        customers, due = dict(self.first.customer_by_id), tuple(order for order in known if order.latest == date)
        for order in due:
            customers[order.customer] = customers[order.customer].plus(order.lines, self.first.product_by_id)
        later = self.dates[self.dates.index(date) + 1 :]
        flexible = [
            replace(order, later_days=tuple(day for day in later if order.earliest <= day <= order.latest))
            for order in known
            if order.earliest < order.latest and order.latest > date
        ]
        week = Week(
            days=tuple(self._later_day(day, known) for day in later[: self.first.settings.lookahead.days]),
            due=due,
            open=tuple(order for order in flexible if order.earliest <= date),
            waiting=tuple(order for order in flexible if order.earliest > date),
        )
        return replace(self.first, date=date, customers=tuple(customers.values()), stocks=tuple(stocks), week=week)

    def _later_day(self, date: dt.date, known: Sequence[Order]) -> LaterDay:
        busyness = _BUSYNESS[date.weekday()]
        return LaterDay(
            date=date,
            orders={order.customer: order.lines for order in known if order.earliest == order.latest == date},
            stocks=tuple(
                LaterStock(site=row.site, product=row.product, produced=row.produced) for row in self.first.stocks
            ),
            forecast=tuple(
                row._replace(deliver=busyness * row.deliver, collect=busyness * (row.collect or 0))
                for row in self.usual
            ),
            basis="table",
        )


def brewery_weeks(
    size: int,
    seed: int,
    days: int,
    *,
    lookahead: int = 0,
    flexible: bool = False,
    pooled: bool = False,
    brands: int = 10,
) -> Weeks:
    """`size` shops order on the mean day. Neither `lookahead`, `flexible` nor `pooled` changes what they order.

    The trunk trucks can carry the week if they run every day, but not a Friday on that Friday.
    """
    case = by_product(brewery(size, seed, listed=_LISTED, brands=brands))
    dates = tuple(DAY + dt.timedelta(weeks=k // 5, days=k % 5) for k in range(days + lookahead))
    usual, in_units = _usual(case, pooled=pooled), _usual(case, pooled=True)
    settings = case.settings.model_dump()
    settings["stock"]["by_product"], settings["lookahead"]["days"] = not pooled, lookahead
    settings["trunk"] |= _trunk_fleet(case, in_units)
    yards = {row.site: round(_YARD_DAYS * (row.collect or 0)) for row in in_units}
    first = replace(
        case,
        settings=Settings.model_validate(settings),
        sites=tuple(replace(own, max_empties=yards[own.id] if own.kind == "depot" else None) for own in case.sites),
        customers=tuple(shop.plus(shop.lines, case.product_by_id, times=-1) for shop in case.customers),
        stocks=tuple(_opening_stocks(case, usual)),
    )
    return Weeks(first, dates, tuple(_bookings(case, size, dates, days if flexible else 0)), usual)


def _bookings(case: Case, size: int, dates: Sequence[dt.date], flexible_days: int) -> Iterator[Booking]:
    """A shop orders about what it has in `case`, and never two days running. A booked order may go a day early."""
    draw, yesterday = Random(f"{case.name} weeks"), set[str]()
    for k, date in enumerate(dates):
        rested = [shop for shop in case.customers if shop.id not in yesterday]
        shops = draw.sample(rested, round(size * _BUSYNESS[date.weekday()]))
        yesterday = {shop.id for shop in shops}
        for shop in shops:
            is_booked, thirst = draw.random() < _BOOKED_SHARE, draw.uniform(0.6, 1.4)
            lines = (Line(own.product, round(thirst * own.deliver), round(thirst * own.collect)) for own in shop.lines)
            earliest = dates[k - 1] if is_booked and 0 < k < flexible_days else date
            order = Order(customer=shop.id, earliest=earliest, latest=date, date=date, lines=tuple(lines))
            yield Booking(order, dates[max(k - _BOOKED_DAYS, 0)] if is_booked else date)


def _usual(case: Case, *, pooled: bool) -> tuple[Expected, ...]:
    """What the shops that are nearest to each site order and return on the mean day."""
    products = [""] if pooled else list(case.product_by_id)
    deliver, collect = Counter[Cell](), Counter[Cell]()
    for shop in case.customers:
        home = nearest_site(case.sites, shop)
        for line in [Line("", shop.deliver, shop.collect)] if pooled else shop.lines:
            deliver[home.id, line.product] += line.deliver
            collect[home.id, line.product] += line.collect
    cells = ((site.id, product) for site in case.sites for product in products)
    return tuple(Expected(*cell, deliver[cell] / _LISTED, collect[cell] / _LISTED) for cell in cells)


def _trunk_fleet(case: Case, in_units: Sequence[Expected]) -> dict[str, int]:
    """Each depot can have a truck a day. The trucks are cut to size, so that every seed is about as tight."""
    depots = [row.deliver for row in in_units if case.site_by_id[row.site].kind == "depot"]
    plants = len(case.sites) - len(depots)
    room = _TRUNK_ROOM * sum(depots) / plants
    count = math.ceil(max(room / case.settings.trunk.capacity, len(depots) / plants))
    pallet = round(max(product.pallet * product.units for product in case.products))
    return {"count": count, "capacity": pallet * math.ceil(room / count / pallet)}


def _opening_stocks(case: Case, usual: Sequence[Expected]) -> Iterator[Stock]:
    """A depot has a mean day's goods, and the half pallet that is left over on average."""
    plants, in_all = sum(site.kind == "plant" for site in case.sites), dict[str, float]()
    for row in usual:
        in_all[row.product] = in_all.get(row.product, 0) + row.deliver
    for row in usual:
        pallet = case.product_by_id[row.product].pallet if row.product else 0
        if case.site_by_id[row.site].kind == "depot":
            yield Stock(site=row.site, product=row.product, full=round(row.deliver + pallet / 2))
        else:
            share = in_all[row.product] / plants
            full = round(_PLANT_DAYS * share) + len(case.sites) * pallet
            yield Stock(site=row.site, product=row.product, full=full, produced=math.ceil(_PRODUCTION * share))
