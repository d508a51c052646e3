"""The planned day and those in view, as arrays."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...model import Case, Customer, Line
from ...model.week import LaterDay, LaterStock, Order
from ...network import Network
from ..problem.day import trunk_of
from ..problem.history import History
from ..problem.supply import Shelves, shelves_of
from ..problem.trunks import Trunk
from ..runtime.arrays import Bools, Floats, Ints, floats
from ..runtime.deadline import Deadline
from .homes import Homes

CARRIED = -1  # in place of a count


@dataclass(frozen=True, eq=False, kw_only=True)
class Horizon:
    """Stock is counted as on the shelves, by [day, product, site]. Empties are room, by [day, site]."""

    shelves: Shelves
    trunk: Trunk
    is_plant: Bools
    wants_cover: Bools  # by site: it pays to open with the day's deliveries
    ordered: Ints
    demand: Ints
    counted: Ints
    produced: Ints
    produced_early: Ints  # in time for the trunk trucks
    safety: Ints
    collected: Floats
    empties_counted: Floats
    required: Floats
    used: Floats

    @property
    def days(self) -> int:
        return len(self.demand)

    def after(self, full: Ints, empties: Floats) -> "Horizon":
        """The later days, once the first has closed so."""
        later = {name: own[1:].copy() for name, own in vars(self).items() if getattr(own, "ndim", 0) > 1}
        for name, closing in (("counted", full), ("empties_counted", np.maximum(empties - self.used[0], 0))):
            later[name][0] = np.where(later[name][0] == CARRIED, closing, later[name][0])
        return replace(self, **later)


def horizon_of(case: Case, network: Network, homes: Homes, expected: Sequence[tuple[Order, dt.date | None]]) -> Horizon:
    """`expected` has the day of each order that waits."""
    days = (_today(case), *case.week.days)
    orders = [[*day.orders.items(), *((o.customer, o.lines) for o, on in expected if on == day.date)] for day in days]
    shelves = shelves_of(case, History(), [], _products(days, (lines for own in orders for _, lines in own)))
    number, sites = {name: k for k, name in enumerate(shelves.names)}, network.travel.site_index
    ordered, forecast, counted, produced, early, safety = np.zeros((6, len(days), len(number), len(sites)))
    returned, foreseen, empties, required, used = np.zeros((5, len(days), len(sites)))
    counted[1:], empties[1:], says_returns = CARRIED, CARRIED, np.zeros_like(returned, np.bool_)
    for d, day in enumerate(days):
        for customer, lines in orders[d]:
            for name, deliver, collect in _counted(case, customer, lines) if (site := homes.of(customer)) >= 0 else ():
                ordered[d, number[name], site] += deliver
                returned[d, site] += collect * shelves.units[number[name]]
        for own in day.forecast:
            k, site = number[own.product], sites[own.site]
            forecast[d, k, site] += own.deliver
            foreseen[d, site] += (own.collect or 0) * shelves.units[k]
            says_returns[d, site] |= own.collect is not None
        for row in day.stocks:
            k, site = number[row.product], sites[row.site]
            produced[d, k, site], early[d, k, site] = row.produced, row.produced * (not row.is_late)
            counted[d, k, site], safety[d, k, site] = CARRIED if row.full is None else row.full, row.full_target
            if row.empties is not None:
                empties[d, site] = max(empties[d, site], 0) + row.empties * shelves.units[k]
            required[d, site] += row.empties_required * shelves.units[k]
            used[d, site] += row.empties_used * shelves.units[k]
    demand = np.maximum(ordered, np.rint(forecast))
    # Where the forecast is silent on returns, the orders to come are taken to return as the known ones do.
    usual = returned.sum() / max((shelves.units @ ordered).sum(), 1) * (shelves.units @ (demand - ordered))
    whole = {"ordered": ordered, "demand": demand, "counted": counted, "produced": produced, "safety": safety}
    return Horizon(
        shelves=shelves,
        trunk=trunk_of(case, network, History(), Deadline(0)),
        is_plant=np.array([site.kind == "plant" for site in case.sites]),
        wants_cover=np.array([not homes.can_wait_freely(site) for site in range(len(sites))]),
        produced_early=early.astype(np.int64),
        collected=floats(np.where(says_returns, np.maximum(returned, foreseen), returned + usual)),
        empties_counted=empties,
        required=required,
        used=used,
        **{name: own.astype(np.int64) for name, own in whole.items()},
    )


def lines_due(customer: Customer) -> tuple[Line, ...]:
    return customer.lines or (Line("", customer.deliver, customer.collect),) * bool(
        customer.deliver or customer.collect
    )


def _today(case: Case) -> LaterDay:
    stocks = (
        LaterStock(
            site=row.site,
            product=row.product if case.by_product else "",
            full=row.full,
            empties=row.empties,
            produced=row.produced,
            is_late=case.stock_by_site[row.site].ready_min is not None,
            full_target=row.full_target,
            empties_required=row.empties_required,
            empties_used=row.empties_used,
        )
        for row in (case.stocks if case.by_product else case.stock_by_site.values())
    )
    orders = {who.id: lines for who in case.customers if (lines := lines_due(who))}
    return LaterDay(date=case.date, orders=orders, stocks=tuple(stocks))


def _counted(case: Case, customer: str, lines: tuple[Line, ...]) -> Iterable[Line]:
    return lines if case.by_product else [Line("", *case.bulk_of_order(customer, lines)[:2])]


def _products(days: Iterable[LaterDay], orders: Iterable[tuple[Line, ...]]) -> Iterator[str]:
    yield from (line.product for lines in orders for line in lines)
    for day in days:
        yield from (row.product for row in day.forecast)
        yield from (row.product for row in day.stocks)
