"""What a plan does to each site's stock."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import partial
from itertools import chain

from .case import Case, Stock
from .plan import Cancellation, Overdraft, Plan, Stop, TrunkTrip, Unserved
from .products import Line

_ROUNDING_MIN = 1e-3


@dataclass(frozen=True, slots=True, kw_only=True)
class StockAccount:
    opening_full: int
    opening_empties: int
    produced: int
    replenished_in: int = 0
    replenished_out: int = 0
    loaded: int = 0
    brought_back: int = 0  # full units that stay on a truck: of cancelled orders, or after a breakdown
    collected: int = 0
    recovered_in: int = 0
    recovered_out: int = 0

    @property
    def closing_full(self) -> int:
        arrived = self.produced + self.replenished_in + self.brought_back
        return self.opening_full + arrived - self.replenished_out - self.loaded

    @property
    def closing_empties(self) -> int:
        return self.opening_empties + self.collected + self.recovered_in - self.recovered_out


def stock_accounts(case: Case, plan: Plan) -> dict[str, StockAccount]:
    """By site, in units."""
    moved = _movements(plan, by_product=False)
    return {site: _account(stock, moved[site, ""]) for site, stock in case.stock_by_site.items()}


def product_accounts(case: Case, plan: Plan) -> dict[tuple[str, str], StockAccount]:
    """By site and product, in items, for each that has a row of stock or is moved. Where products are pooled, a site
    has one account in units, under the product ""."""
    if not case.by_product:
        return {(site, ""): account for site, account in stock_accounts(case, plan).items()}
    moved = _movements(plan, by_product=True)
    keys = sorted({*moved, *((stock.site, stock.product) for stock in case.stocks)})
    return {key: _account(case.stock_of(*key), moved[key]) for key in keys if key[0] in case.site_by_id}


def overdrafts(case: Case, plan: Plan) -> tuple[Overdraft, ...]:
    """Of each account, the most that it lacks: before its site's incoming stock is ready, or over the day."""
    early = Counter[tuple[str, str]]()
    for tour in plan.tours:
        if tour.site in case.site_by_id and tour.depart_min < case.ready_min(tour.site) - _ROUNDING_MIN:
            for stop in (*tour.stops, *tour.stranded):
                for line in stock_lines(stop, by_product=case.by_product):
                    early[tour.site, line.product] += line.deliver
    lacks = {
        key: max(
            early[key] + account.replenished_out - case.stock_of(*key).opening,
            account.brought_back - account.closing_full,
        )
        for key, account in sorted(product_accounts(case, plan).items())
    }
    return tuple(Overdraft(site=key[0], product=key[1], quantity=lack) for key, lack in lacks.items() if lack > 0)


def stock_lines(goods: Stop | Cancellation | Unserved, *, by_product: bool) -> list[Line]:
    """As the stock rules count them. Units that name no product are items of the product ""."""
    if by_product and goods.lines:
        return [Line(line.product, line.deliver, line.collect) for line in goods.lines]
    return [Line("", goods.deliver, goods.collect)] if goods.deliver or goods.collect else []


def trunk_items(trip: TrunkTrip, *, by_product: bool) -> list[tuple[str, int]]:
    """The same for a trunk truck."""
    return (
        [(line.product, line.quantity) for line in trip.lines] if by_product and trip.lines else [("", trip.quantity)]
    )


def _account(stock: Stock, moved: Counter[str]) -> StockAccount:
    return StockAccount(opening_full=stock.full, opening_empties=stock.empties, produced=stock.produced, **moved)


def _movements(plan: Plan, *, by_product: bool) -> defaultdict[tuple[str, str], Counter[str]]:
    moved = defaultdict[tuple[str, str], Counter[str]](Counter)
    lines = partial(stock_lines, by_product=by_product)
    for tour in plan.tours:
        for product, deliver, collect in chain(*map(lines, tour.stops)):
            moved[tour.site, product].update(loaded=deliver, collected=collect)
        for product, deliver, _ in chain(*map(lines, tour.stranded)):
            moved[tour.site, product].update(loaded=deliver, brought_back=deliver)
    site_of = {tour.id: tour.site for tour in plan.tours}
    for cancelled in plan.cancellations:
        for product, deliver, collect in lines(cancelled):
            moved[site_of[cancelled.tour], product].update(brought_back=deliver, collected=-collect)
    for verb, trips in (("replenished", plan.replenishments), ("recovered", plan.recoveries)):
        for trip in trips:
            for product, items in trunk_items(trip, by_product=by_product):
                moved[trip.origin, product][f"{verb}_out"] += items
                moved[trip.destination, product][f"{verb}_in"] += items
    return moved
