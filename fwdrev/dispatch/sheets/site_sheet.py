"""What the manager of a plant or depot needs to know."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ...model import Site, Stock, StockAccount, stock_accounts
from ...model.truck_figures import TruckFigures
from .alert import Alert
from .day import Day
from .items import Item
from .phone_list import ShortOrder, phone_list
from .product_stock import ProductStock, product_stocks, room
from .tour_sheet import TourSheet
from .truck_sheet import TruckSheet
from .trunk import Lane, TrunkLoad, trunk_loads

Kind = Literal[
    "replenishment_out", "replenishment_in", "production", "departure", "return", "recovery_out", "recovery_in"
]


@dataclass(frozen=True, slots=True)
class Movement:
    """A truck at the gate or the day's production, and what it does to the stock."""

    minute: float
    kind: Kind
    full: int = 0
    empties: int = 0
    tour: TourSheet | None = None
    lane: Lane | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class SiteSheet:
    site: Site
    alerts: list[Alert]
    tours: list[TourSheet]
    trucks: list[list[TourSheet]]
    truck_sheets: list[TruckSheet]  # none on a day without truck rules
    movements: list[Movement]
    stock: Stock
    account: StockAccount
    items: tuple[Item, ...]
    products: list[ProductStock] | None  # None: they are pooled
    trunk_loads: list[tuple[Movement, TrunkLoad]]  # with stock by product; a backhaul stands with its truck
    short_orders: list[ShortOrder]

    @property
    def below_safety(self) -> Counter[str]:
        """What the close lacks of the safety stock, by product; of the product "" where they are pooled."""
        if self.products is None:
            return +Counter({"": self.stock.full_target - max(self.account.closing_full, 0)})
        return +Counter({row.product.id: row.below_safety for row in self.products})

    def units(self, figure: str) -> int:
        """A figure of the stock account."""
        return int(getattr(self.account, figure)) if self.products is None else room(self.products, figure)

    @property
    def truck_figures(self) -> TruckFigures:
        return TruckFigures.of(truck.day for truck in self.truck_sheets)

    @property
    def reload_range(self) -> tuple[float, float]:
        return min(tour.reload_min for tour in self.tours), max(tour.reload_min for tour in self.tours)

    def of_kind(self, *kinds: Kind) -> list[Movement]:
        return [movement for movement in self.movements if movement.kind in kinds]

    @property
    def ledger(self) -> Iterator[tuple[Movement, int, int]]:
        """Each movement with the full units and the empties that are in stock after it."""
        full, empties = self.stock.opening, self.stock.empties
        for movement in self.movements:
            full, empties = full + movement.full, empties + movement.empties
            yield movement, full, empties


def site_sheets(day: Day, alerts: list[Alert]) -> list[SiteSheet]:
    accounts, movements = stock_accounts(day.case, day.plan), _movements(day)
    products, short_orders = product_stocks(day), phone_list(day)
    alerts_by_site = defaultdict(list)
    for alert in alerts:
        alerts_by_site[alert.site].append(alert)
    return [
        SiteSheet(
            site=site,
            alerts=alerts_by_site[site.id],
            tours=day.tours_by_site[site.id],
            trucks=day.trucks_by_site[site.id],
            truck_sheets=day.truck_sheets[site.id],
            movements=sorted(movements[site.id], key=lambda movement: round(movement.minute, 3)),
            stock=day.case.stock_by_site[site.id],
            account=accounts[site.id],
            items=day.items_of(day.tours_by_site[site.id]),
            products=products.get(site.id),
            trunk_loads=list(_trunk_loads(day, movements[site.id])) if day.case.by_product else [],
            short_orders=[order for order in short_orders if site.id in order.sites],
        )
        for site in day.sites.values()
        if site.id in accounts
    ]


def _trunk_loads(day: Day, movements: list[Movement]) -> Iterator[tuple[Movement, TrunkLoad]]:
    for movement in movements:
        for load in trunk_loads(movement.lane, day.assortment) if movement.lane else ():
            if not load.trip.backhaul:
                yield movement, load


def _movements(day: Day) -> defaultdict[str, list[Movement]]:
    """By site. Movements of the same minute are to stay in this order, in which goods come in before they go out."""
    horizon_min = day.case.settings.day.horizon_min
    at: defaultdict[str, list[Movement]] = defaultdict(list)
    for lane in day.replenishments:
        at[lane.origin.id].append(Movement(0, "replenishment_out", full=-lane.quantity, lane=lane))
        ready_min = day.ready_min(lane.destination)
        at[lane.destination.id].append(Movement(ready_min, "replenishment_in", full=lane.quantity, lane=lane))
    for site, stock in day.case.stock_by_site.items():
        if stock.opening < stock.available:
            at[site].append(Movement(day.case.ready_min(site), "production", full=stock.produced))
    for sheet in day.tours:
        tour = sheet.tour
        at[tour.site].append(Movement(tour.depart_min, "departure", full=-tour.loaded, tour=sheet))
        back_min = horizon_min if tour.broken else tour.return_min
        at[tour.site].append(Movement(back_min, "return", sheet.full_back, sheet.empties_back, tour=sheet))
    for lane in day.recoveries:
        at[lane.origin.id].append(Movement(horizon_min, "recovery_out", empties=-lane.quantity, lane=lane))
        at[lane.destination.id].append(Movement(horizon_min, "recovery_in", empties=lane.quantity, lane=lane))
    return at
