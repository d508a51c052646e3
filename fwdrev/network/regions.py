"""Split a day into regions that can be planned apart at no loss, and put their plans together again.

Two sites belong together if they reach the same customer, or if one may need a trunk load that the other could run
short of. A site that cannot run short ties nobody to it: each region that may draw on it gets a copy, holding the most
that the region could want. Copies reach none of the region's customers, and a site's stock is shared out among its
copies, never doubled. So valid plans of the regions make a valid plan of the day, and the best make the best.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..model import Case, Plan, Roads, Stock
from ..model.costs import cost_parts
from ..model.notes import with_notes
from ..model.plan import Status, StoppedBy
from ..model.progress import relative_gap
from .metrics import Floats
from .network import Network

Ints = NDArray[np.int64]
_Goods = Literal["full", "empties"]

_REST = -1  # the region of the sites that reach no customer, and of the customers that no site reaches
_WEAKEST_FIRST: tuple[StoppedBy, ...] = ("interrupt", "time_limit", "node_limit", "gap", "proof")


@dataclass(frozen=True)
class _Reservation:
    """The most that `receiver` could want, set aside for it at `supplier`. Both are site numbers."""

    goods: _Goods
    supplier: int
    receiver: int
    units: int


def split_regions(case: Case, network: Network) -> list[Case]:
    """The day's independent regions, or `[case]` if it is all of a piece.

    Customers out of reach go to a last region that has every site, so that they are given the same reasons.
    """
    if case.by_product or case.has_trunk_rules or case.looks_ahead or case.targets:
        return [case]
    has_work = np.array([bool(who.deliver or who.collect or who.lines) for who in case.customers], bool)
    reach = [customers[has_work[customers]] for customers in network.reach]
    group = np.arange(len(case.sites))
    a_site_of = np.full(len(case.customers), -1)
    for site, customers in enumerate(reach):
        others = a_site_of[customers]
        _join(group, np.append(others[others >= 0], site))
        a_site_of[customers] = site
    reservations = _join_by_trunk(case, network, reach, group)

    busy = np.unique(group[a_site_of[a_site_of >= 0]])
    if len(busy) < 2:
        return [case]
    home = np.where(np.isin(group, busy), group, _REST)
    home_of_customer = np.where(a_site_of >= 0, home[a_site_of], _REST)
    stocks = _share_out_stocks(case, home, reservations)
    roads = _RoadIndex(case.roads) if case.roads is not None else None
    largest_trucks_at = cache(partial(_sites_of_largest_trucks, case))

    regions: list[Case] = []
    for region in [*busy.tolist(), _REST]:
        members = tuple(case.customers[k] for k in np.flatnonzero(has_work & (home_of_customer == region)))
        part = replace(case, customers=members, stocks=tuple(stocks[region].values()), warnings=())
        if region != _REST:
            admitted = {None, *(name for customer in members for name in customer.vehicle_types)}
            part = _with_sites_only(part, set(stocks[region]).union(*map(largest_trucks_at, admitted)), roads)
        if members or any(stock.empties < stock.empties_required for stock in part.stocks):
            regions.append(replace(part, name=f"{case.name}, region {len(regions) + 1}"))
    return regions


def merge_plans(case: Case, plans: Sequence[Plan]) -> Plan:
    """The day's plan, from one plan for each of its regions. `solve_seconds` is their sum."""
    if len(plans) == 1:
        return plans[0]
    site_order = {site.id: k for k, site in enumerate(case.sites)}
    customer_order = {customer.id: k for k, customer in enumerate(case.customers)}
    statuses = {plan.status for plan in plans}
    status: Status = "partial" if "partial" in statuses else "feasible" if "feasible" in statuses else "optimal"
    cost = math.fsum(plan.cost for plan in plans)
    # A proof holds within a tolerance, which must not pile up over hundreds of regions.
    lower_bound = _total(plan.cost if plan.status == "optimal" else plan.lower_bound for plan in plans)
    merged = Plan(
        date=case.date,
        status=status,
        stopped_by=min((plan.stopped_by for plan in plans), key=_WEAKEST_FIRST.index),
        cost=cost,
        lower_bound=lower_bound,
        gap=relative_gap(cost, lower_bound),
        solve_seconds=sum(plan.solve_seconds for plan in plans),
        tours=tuple(sorted((tour for plan in plans for tour in plan.tours), key=lambda tour: site_order[tour.site])),
        trucks=tuple(sorted((truck for plan in plans for truck in plan.trucks), key=lambda own: site_order[own.site])),
        replenishments=tuple(trip for plan in plans for trip in plan.replenishments),
        recoveries=tuple(trip for plan in plans for trip in plan.recoveries),
        unserved=tuple(
            sorted((left for plan in plans for left in plan.unserved), key=lambda left: customer_order[left.customer])
        ),
        shortfalls=tuple(
            sorted((short for plan in plans for short in plan.shortfalls), key=lambda short: site_order[short.site])
        ),
        method=plans[0].method,
        linear_solution=_total(plan.linear_solution for plan in plans),
    )
    merged = merged.model_copy(update={"cost_parts": cost_parts(case, merged)})
    return with_notes(case, merged)  # a region's own need not be true of the day


def _total(figures: Iterable[float | None]) -> float | None:
    total = math.fsum(math.nan if figure is None else figure for figure in figures)
    return None if math.isnan(total) else total


def _join(group: Ints, sites: Ints) -> None:
    joined = np.zeros(len(group), bool)
    joined[group[sites]] = True
    group[joined[group]] = joined.argmax()


def _join_by_trunk(case: Case, network: Network, reach: list[Ints], group: Ints) -> list[_Reservation]:
    """Join the sites that compete for trunk loads, and return the loads that nobody has to compete for."""
    stocks = [case.stock_by_site[site.id] for site in case.sites]
    deliver = np.array([customer.deliver for customer in case.customers], np.int64)
    collect = np.array([customer.collect for customer in case.customers], np.int64)
    is_plant = np.array([site.kind == "plant" for site in case.sites], bool)
    # What a plant produces during the day comes too late to be sent.
    most_full = np.where(is_plant, [stock.opening for stock in stocks], [stock.available for stock in stocks])
    least_full = most_full - np.array([deliver[customers].sum() for customers in reach], np.int64)
    least_empties = np.array([stock.empties - stock.empties_required for stock in stocks], np.int64)
    most_empties = least_empties + np.array([collect[customers].sum() for customers in reach], np.int64)
    trunk = case.settings.trunk
    load = 1 if trunk.partial_loads else trunk.capacity

    reservations = []
    flows: list[tuple[_Goods, NDArray[np.bool_], Ints, Ints]] = [
        ("full", is_plant, least_full, np.where(most_full >= load, most_full, 0)),
        ("empties", ~is_plant, least_empties, most_empties),
    ]
    for goods, may_supply, least_spare, most_spare in flows:
        suppliers, receivers = (
            np.flatnonzero(may_supply & (most_spare > 0)),
            np.flatnonzero(~may_supply & (least_spare < 0)),
        )
        if not len(suppliers) or not len(receivers):
            continue
        wanted = -(least_spare[receivers] // load) * load
        km, _ = network.travel.legs(suppliers[None, :], receivers[:, None])
        sure_supplier, sure_km = _nearest_sure_suppliers(km, wanted, least_spare[suppliers])
        for row, receiver in enumerate(receivers.tolist()):
            # No trip from farther away than the sure supplier is of use: the same trip from there costs no more.
            _join(group, np.append(suppliers[km[row] < sure_km[row]], receiver))
            if np.isfinite(sure_km[row]):
                reservations.append(_Reservation(goods, int(suppliers[sure_supplier[row]]), receiver, int(wanted[row])))
    return reservations


def _nearest_sure_suppliers(km: Floats, wanted: Ints, least_spare: Ints) -> tuple[Ints, Floats]:
    """For each receiver (a row), the nearest supplier with enough for all who ask, and the km; inf if none has."""
    sure_km = km.copy()
    while True:
        nearest, nearest_km = sure_km.argmin(axis=1), sure_km.min(axis=1)
        asked = np.zeros_like(least_spare)
        np.add.at(asked, nearest, np.where(np.isfinite(nearest_km), wanted, 0))
        overdrawn = asked > np.maximum(least_spare, 0)
        if not overdrawn.any():
            return nearest, nearest_km
        sure_km[:, overdrawn] = np.inf


def _share_out_stocks(case: Case, home: Ints, reservations: list[_Reservation]) -> dict[int, dict[str, Stock]]:
    """By region, the stocks of its own sites, less what is reserved there, and of its copies of others."""
    moved: defaultdict[tuple[int, int], Counter[str]] = defaultdict(Counter)
    for reservation in reservations:
        moved[int(home[reservation.supplier]), reservation.supplier][reservation.goods] -= reservation.units
        moved[int(home[reservation.receiver]), reservation.supplier][reservation.goods] += reservation.units
    stocks: defaultdict[int, dict[str, Stock]] = defaultdict(dict)
    for region, site in zip(home.tolist(), case.sites, strict=True):
        stocks[region][site.id] = case.stock_by_site[site.id]
    for (region, number), units in moved.items():
        name = case.sites[number].id
        stock = stocks[region].get(name, Stock(site=name))
        stocks[region][name] = replace(
            stock,
            full=stock.opening + units["full"],
            produced=stock.available - stock.opening,
            empties=stock.empties + units["empties"],
        )
    return stocks


def _sites_of_largest_trucks(case: Case, vehicle_type: str | None) -> set[str]:
    """Of one type, or with None of any. The whole fleet decides whether an order is split, so a region must see them.

    A truck is among the largest if no other has as much room and may carry as much.
    """
    listed = [truck for truck in case.fleet or () if vehicle_type in (None, truck.type)]
    sites = set()
    for trucks in (listed, [truck for truck in listed if truck.count != 0]):
        most_kg = -math.inf
        for truck in sorted(trucks, key=lambda truck: (-truck.capacity, -(truck.max_kg or math.inf))):
            if (truck.max_kg or math.inf) > most_kg:
                most_kg = truck.max_kg or math.inf
                sites.add(truck.site)
    return sites


class _RoadIndex:
    """The distances table by origin, so that cutting out a region costs no more than the region's rows."""

    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        self._number = {name: k for k, name in enumerate(roads.ids)}
        by_origin = np.argsort(roads.origin, kind="stable")
        self._rows_from = np.split(by_origin, np.searchsorted(roads.origin[by_origin], np.arange(1, len(roads.ids))))

    def among(self, names: set[str]) -> Roads:
        roads = self._roads
        numbers = sorted(self._number[name] for name in names if name in self._number)
        rows = np.concatenate([np.zeros(0, np.int64), *(self._rows_from[number] for number in numbers)])
        rows = rows[np.isin(roads.destination[rows], numbers)]
        if not len(rows):
            rows = np.arange(len(roads.km))[:1]  # an empty table would count as none, and its places as unlocated
        return Roads(
            ids=roads.ids,
            origin=roads.origin[rows],
            destination=roads.destination[rows],
            km=roads.km[rows],
            minutes=roads.minutes[rows],
            classes=roads.classes,
            road_class=None if roads.road_class is None else roads.road_class[rows],
        )


def _with_sites_only(case: Case, sites: set[str], roads: _RoadIndex | None) -> Case:
    return replace(
        case,
        sites=tuple(site for site in case.sites if site.id in sites),
        fleet=None if case.fleet is None else tuple(truck for truck in case.fleet if truck.site in sites),
        roads=None if roads is None else roads.among(sites | {customer.id for customer in case.customers}),
    )
