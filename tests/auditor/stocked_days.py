"""Days with stock by product, and plans for them by hand."""

from dataclasses import replace

from fwdrev.auditor import audit
from fwdrev.model import Line, Product, Site, Stock, StopLine, TrunkLine
from fwdrev.model.products import bulk_of, room_of
from tests.builders import customer, day, depot, edited, plan_of, plant, tour, trip

PRODUCTS = {
    "stout": Product(id="stout"),
    "pils": Product(id="pils", kg=10, pallet=10),
    "keg": Product(id="keg", units=2, kg=50, empty_kg=10, pallet=5),
    "cans": Product(id="cans", units=0.5),
}


def as_lines(items):
    """Each is the items to deliver, or those to deliver and to collect."""
    return tuple(Line(name, *(own if isinstance(own, tuple) else (own, 0))) for name, own in items.items())


def shop(id, x=1, *, priority=0, latest_min=None, **items):
    lines = as_lines(items)
    return customer(id, x, lines=lines, priority=priority, latest_min=latest_min, **bulk_of(lines, PRODUCTS)._asdict())


def holding(site, **items):
    return [Stock(site=site, product=name, full=count) for name, count in items.items()]


def stocked(*rows, trunk=None, roads=None):
    """Without sites, it has P and D. Trunk trucks take 100 units, and may run part full."""
    sites = () if any(isinstance(row, Site) for row in rows) else (plant(), depot())
    trunk = {"capacity": 100, "partial_loads": True} | (trunk or {})
    case = day(*sites, *rows, stock={"by_product": True}, trunk=trunk, roads=roads)
    stocks = tuple(row for row in rows if isinstance(row, Stock))
    return replace(case, stocks=stocks, products=tuple(PRODUCTS.values()))


def visit(case, site, *calls, **stated):
    """A tour with its lines. A call is a customer's id, for its whole order, or (id, items)."""
    loads = [
        (call, case.customer_by_id[call].lines) if isinstance(call, str) else (call[0], as_lines(call[1]))
        for call in calls
    ]
    driven = tour(case, site, *((name, *bulk_of(lines, PRODUCTS)[:2]) for name, lines in loads), **stated)
    listed = (tuple(StopLine(**line._asdict()) for line in lines) for _, lines in loads)
    return edited(driven, stops=tuple(edited(stop, lines=own) for stop, own in zip(driven.stops, listed, strict=True)))


def haul(case, origin="P", destination="D", **items):
    lines = [TrunkLine(product=name, quantity=count) for name, count in items.items()]
    return trip(case, origin, destination, room_of(items.items(), PRODUCTS), lines=lines)


def plan_with(case, *tours, **stated):
    partial = {"status": "partial"} if stated.get("short_lines") or stated.get("overflows") else {}
    return plan_of(case, *tours, **partial | stated)


def broken(case, *tours, **stated):
    return {violation.rule for violation in audit(case, plan_with(case, *tours, **stated)).violations}
