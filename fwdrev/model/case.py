"""One day's input, after reading and checking."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from .backlog import Backlog
from .bill import NO_BILL, Bill
from .driver import Driver
from .held import Held
from .plan import Target
from .products import Bulk, Line, Product, blended, bulk_of, common_types, product_of, room_of, type_fields, with_own
from .settings import Settings
from .traffic import Period, periods_by_class
from .vehicle_type import VehicleType as VehicleType
from .week import Week

MAX_LOADS = 500  # planned for one customer, so that a mistyped quantity cannot swamp the day


@dataclass(frozen=True, slots=True, kw_only=True)
class Place:
    """A case gives x and y or lat and lon throughout; a place may have neither."""

    id: str
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    name: str = ""
    address: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Site(Place):
    kind: Literal["plant", "depot"]
    zones: tuple[str, ...] = ()
    earliest_min: float | None = None  # tours leave and return within these
    latest_min: float | None = None
    max_empties: int | None = None  # units of room at close
    max_full: int | None = None
    day_cost: float = 0  # such as its rent; only `compare` counts it


@dataclass(frozen=True, slots=True, kw_only=True)
class Customer(Place):
    """A customer with the day's totals; both are zero for one who needs no visit."""

    deliver: int = 0
    collect: int = 0
    phone: str = ""
    notes: str = ""
    zone: str = ""
    earliest_min: float | None = None
    latest_min: float | None = None
    service_min: float | None = None
    lines: tuple[Line, ...] = ()  # by product, where its rows name any; the totals are then their `bulk_of`
    deliver_kg: float = 0
    collect_kg: float = 0
    hours: str = ""  # as written
    open_spans: tuple[tuple[float, float], ...] | None = None  # `hours` on this day, in order; (): closed
    vehicle_types: tuple[str, ...] = ()  # that may call with its goods; (): any
    priority: int = 0
    driver: str = ""  # the usual one
    driver_is_learnt: bool = False
    bill: Bill = NO_BILL
    own_products: tuple[Product, ...] = ()  # in place of the case's, where its rows state weight, room or trucks
    types_without_goods: tuple[str, ...] | None = None  # where the goods narrow `vehicle_types`

    def admits(self, vehicle_type: str | None) -> bool:
        return not self.vehicle_types or vehicle_type in self.vehicle_types

    @property
    def own_types(self) -> tuple[str, ...]:
        return self.vehicle_types if self.types_without_goods is None else self.types_without_goods

    @property
    def items(self) -> tuple[Line, ...]:
        return self.lines or (Line("", self.deliver, self.collect),)

    def plus(
        self, more: Iterable[Line], products: Mapping[str, Product], *, own: Iterable[Product] = (), times: int = 1
    ) -> Self:
        """`own` describes the added lines. Without it, what is taken off is as the rest."""
        mine, theirs = with_own(products, self.own_products), with_own(products, own := tuple(own))
        parts = defaultdict[str, list[tuple[Line, Product]]](list)
        for line in self.items:
            parts[line.product].append((line, product_of(line.product, mine)))
        for name, deliver, collect in more:
            item = product_of(name, theirs if own or times > 0 else mine)
            parts[name].append((Line(name, times * deliver, times * collect), item))
        totals = (
            Line(name, sum(line.deliver for line, _ in each), sum(line.collect for line, _ in each))
            for name, each in sorted(parts.items())
        )
        lines = tuple(line for line in totals if line.deliver or line.collect)
        stated = lines if own or self.own_products else ()
        items = (blended(line, parts[line.product], product_of(line.product, products)) for line in stated)
        return self.with_goods(lines, products, items)

    def with_goods(self, lines: tuple[Line, ...], products: Mapping[str, Product], own: Iterable[Product] = ()) -> Self:
        """In place of those that it has."""
        own = tuple(item for item in own if item != product_of(item.id, products))
        products = with_own(products, own)
        limits = (product_of(line.product, products).vehicle_types for line in lines if line.deliver)
        return replace(
            self,
            lines=lines if any(line.product for line in lines) else (),
            own_products=own,
            **type_fields(self.own_types, common_types(limits)),
            **bulk_of(lines, products)._asdict(),
        )

    def without_goods(self) -> Self:
        return self.with_goods((), {})


@dataclass(frozen=True, slots=True, kw_only=True)
class Stock:
    """A site's, in units; or with stock by product, one product's there, in items."""

    site: str
    full: int = 0
    empties: int = 0
    empties_required: int = 0
    produced: int = 0
    full_carried_from: dt.date | None = None  # None: the figure was counted
    empties_carried_from: dt.date | None = None
    ready_min: float | None = None  # `ready_at`
    product: str = ""
    empties_used: int = 0  # by production, after the close
    full_target: int = 0  # a safety stock to close with
    parts: tuple["Stock", ...] | None = None  # of a site's close: each product's, unless that day pooled them

    @property
    def available(self) -> int:
        """Full units of the whole day, without replenishments."""
        return self.full + self.produced

    @property
    def opening(self) -> int:
        """Full units on hand at t = 0."""
        return self.available if self.ready_min is None else self.full


def _pooled(rows: list[Stock], products: Mapping[str, Product]) -> Stock:
    """Of one site's products. A figure is as old as the oldest of its parts."""
    figures = "full", "empties", "empties_required", "produced", "empties_used", "full_target"
    full, empties, required, produced, used, target = (
        room_of(((row.product, getattr(row, figure)) for row in rows), products) for figure in figures
    )
    return Stock(
        site=rows[0].site,
        full=full,
        empties=empties,
        empties_required=required,
        produced=produced,
        empties_used=used,
        full_target=target,
        full_carried_from=min(filter(None, (row.full_carried_from for row in rows)), default=None),
        empties_carried_from=min(filter(None, (row.empties_carried_from for row in rows)), default=None),
        ready_min=next((row.ready_min for row in rows if row.ready_min is not None), None),
    )


@dataclass(frozen=True, slots=True, eq=False)
class Roads:
    """The distances table, by columns. `origin` and `destination` index `ids`; each directed pair stands once.

    A blank `minutes` is NaN. An infinite `km` says that no road leads that way.
    """

    ids: tuple[str, ...]
    origin: NDArray[np.int32]
    destination: NDArray[np.int32]
    km: NDArray[np.float64]
    minutes: NDArray[np.float64]
    classes: tuple[str, ...] = ("",)  # the first is that of a leg without one
    road_class: NDArray[np.int32] | None = None  # indexes `classes`


@dataclass(frozen=True, kw_only=True)
class Case:
    name: str = "case"
    date: dt.date
    settings: Settings = field(default_factory=Settings)
    sites: tuple[Site, ...]
    customers: tuple[Customer, ...]
    stocks: tuple[Stock, ...] = ()
    fleet: tuple[VehicleType, ...] | None = None  # None: there is no fleet table
    roads: Roads | None = None
    warnings: tuple[str, ...] = ()
    products: tuple[Product, ...] = ()
    drivers: tuple[Driver, ...] = ()
    traffic: tuple[Period, ...] = ()
    backlog: Backlog = field(default_factory=Backlog)
    week: Week = field(default_factory=Week)
    targets: tuple[Target, ...] = ()  # as look-ahead has settled them
    empties_held: tuple[Held, ...] = field(default=(), compare=False)  # for the sheets; no input of the day
    as_read: "Case | None" = field(default=None, compare=False, repr=False)  # before that

    @cached_property
    def looks_ahead(self) -> bool:
        """Whether its open orders and its targets are still to be settled."""
        has_choices = self.week.days or self.week.open or any(row.full_target for row in self.stocks)
        return bool(has_choices) and self.as_read is None and not self.targets

    @cached_property
    def own_customers(self) -> tuple[Customer, ...]:
        """With the day's own orders and returns alone, without a carried backlog."""
        carried = self.backlog.by_customer() if self.backlog.is_carried else {}
        return tuple(
            each.plus(carried[each.id], self.product_by_id, times=-1) if each.id in carried else each
            for each in self.customers
        )

    @cached_property
    def has_orders(self) -> bool:
        """A carried backlog does not count, lest it hide that the day's export is missing."""
        may_go = (line.deliver for order in (self.as_read or self).week.open for line in order.lines)
        return any(customer.deliver for customer in self.own_customers) or any(may_go) or bool(self.week.elsewhere)

    @cached_property
    def product_by_id(self) -> dict[str, Product]:
        return {product.id: product for product in self.products}

    def products_of(self, customer: str) -> Mapping[str, Product]:
        """As that customer's rows describe them."""
        who = self.customer_by_id.get(customer)
        return with_own(self.product_by_id, who.own_products if who else ())

    def bulk_of_order(self, customer: str, lines: tuple[Line, ...]) -> Bulk:
        """Of a customer's lines for the planned day, or of one of its orders for a later one."""
        who, own = self.customer_by_id.get(customer), self.week.own_products.get((customer, lines), ())
        return bulk_of(lines, with_own(self.product_by_id, who.own_products if who and who.items == lines else own))

    @cached_property
    def site_by_id(self) -> dict[str, Site]:
        return {site.id: site for site in self.sites}

    @cached_property
    def customer_by_id(self) -> dict[str, Customer]:
        return {customer.id: customer for customer in self.customers}

    @cached_property
    def stock_by_site(self) -> dict[str, Stock]:
        """Every site's stock, in units; a site without a row holds nothing."""
        rows = defaultdict[str, list[Stock]](list)
        for stock in self.stocks:
            rows[stock.site].append(stock)
        pooled = {site: _pooled(own, self.product_by_id) if self.by_product else own[-1] for site, own in rows.items()}
        return {site.id: Stock(site=site.id) for site in self.sites} | pooled

    def stock_of(self, site: str, product: str = "") -> Stock:
        """What the stock rules hold for: a product's items, or where products are pooled, the site's units."""
        if not self.by_product:
            return self.stock_by_site[site]
        row = self._stock_rows.get((site, product)) or Stock(site=site, product=product)
        return replace(row, ready_min=self.stock_by_site[site].ready_min)

    @cached_property
    def _stock_rows(self) -> dict[tuple[str, str], Stock]:
        return {(stock.site, stock.product): stock for stock in self.stocks}

    @property
    def by_product(self) -> bool:
        return self.settings.stock.by_product

    @cached_property
    def has_trunk_rules(self) -> bool:
        """A counted trunk fleet, backhauls, or a yard's limit on empties."""
        trunk = self.settings.trunk
        return trunk.count is not None or trunk.backhaul or any(site.max_empties is not None for site in self.sites)

    @cached_property
    def vehicle_types(self) -> tuple[VehicleType, ...]:
        """The fleet table, or else unlimited `[vehicle]` trucks at every site."""
        if self.fleet is not None:
            return self.fleet
        usual = self.settings.vehicle
        return tuple(VehicleType.of(usual, self.settings, site=site.id, type=None, count=None) for site in self.sites)

    @cached_property
    def traffic_by_class(self) -> list[list[Period]]:
        """As `Roads.classes` numbers them."""
        return periods_by_class(self.roads.classes if self.roads else [""], self.traffic)

    @cached_property
    def vehicle_by_kind(self) -> dict[tuple[str, str | None], VehicleType]:
        """By site and type."""
        return {(vehicle.site, vehicle.type): vehicle for vehicle in self.vehicle_types}

    @cached_property
    def driver_by_id(self) -> dict[str, Driver]:
        return {driver.id: driver for driver in self.drivers}

    @cached_property
    def drivers_at_work(self) -> dict[tuple[str, str | None], list[Driver]]:
        """For each site and type that has rows in `drivers`, and so runs no truck without one. In order of id."""
        at_work: dict[tuple[str, str | None], list[Driver]] = {driver.kind: [] for driver in self.drivers}
        for name in sorted(self.driver_by_id):
            if not (driver := self.driver_by_id[name]).off:
                at_work[driver.kind].append(driver)
        return at_work

    def usual_driver(self, customer: str) -> str | None:
        """If there is one, and at work."""
        who = self.customer_by_id.get(customer)
        driver = self.driver_by_id.get(who.driver) if who else None
        return driver.id if driver and not driver.off else None

    @cached_property
    def has_truck_rules(self) -> bool:
        return bool(self.drivers) or not all(vehicle.rules.are_plain for vehicle in self.vehicle_types)

    @cached_property
    def rules_beyond_the_paper(self) -> tuple[str, ...]:
        """Those in use that the published model lacks."""
        customers = self.customers
        in_use = {
            "reloads, shifts, wages or breaks": not all(vehicle.rules.are_plain for vehicle in self.vehicle_types),
            "named drivers": bool(self.drivers),
            "traffic": bool(self.traffic),
            "weight limits": any(vehicle.max_kg for vehicle in self.vehicle_types),
            "opening hours": any(customer.open_spans is not None for customer in customers),
            "limits on truck types": any(customer.vehicle_types for customer in customers),
            "priorities": len({customer.priority for customer in customers}) > 1,
            "site windows": any((site.earliest_min, site.latest_min) != (None, None) for site in self.sites),
            "ready_at": any(stock.ready_min is not None for stock in self.stocks),
            "stock by product": self.by_product,
            "days ahead or safety stocks": self.looks_ahead or bool(self.targets),
            "counted trunk trucks, backhauls or yard limits": self.has_trunk_rules,
        }
        return tuple(rule for rule, is_used in in_use.items() if is_used)

    def ready_min(self, site: str) -> float:
        """From when the site's incoming stock can be loaded. Tours that leave sooner draw on `Stock.opening`."""
        usual = self.settings.trunk.arrival_min if self.site_by_id[site].kind == "depot" else 0.0
        own = self.stock_by_site[site].ready_min
        return usual if own is None else own


def with_drivers_off(case: Case, off: Collection[str]) -> Case:
    if not any(driver.id in off and not driver.off for driver in case.drivers):
        return case
    drivers = tuple(replace(driver, off=True) if driver.id in off else driver for driver in case.drivers)
    return replace(case, drivers=drivers, as_read=case.as_read and with_drivers_off(case.as_read, off))


def with_solver_options(case: Case, **options: float | None) -> Case:
    """In place of those under [solver], where they are given."""
    solver = case.settings.solver.model_copy(update={key: value for key, value in options.items() if value is not None})
    is_same = solver == case.settings.solver
    return case if is_same else replace(case, settings=case.settings.model_copy(update={"solver": solver}))
