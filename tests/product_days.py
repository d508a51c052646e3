"""A hand-timed day with products, weights, opening hours and late stock, for all that reports on them."""

from dataclasses import replace

from fwdrev.model import Line, Product, StopLine
from fwdrev.model.products import bulk_of
from tests.builders import customer, day, depot, edited, plan_of, plant, stock, tour, trip, trucks, unserved

PRODUCTS = (
    Product(id="LAG", name="Lager crate", units=1, kg=18, empty_kg=8),
    Product(id="KEG", name="Keg 50 l", units=3, kg=62.5, empty_kg=12),
    Product(id="CAN", name="Can tray", units=0.25, kg=9),
)


def ordering(id, north, east, lines, products=PRODUCTS, **fields):
    """A shop whose `lines` are {product: (deliver, collect)}."""
    lines = tuple(Line(product, *counts) for product, counts in lines.items())
    bulk = bulk_of(lines, {product.id: product for product in products})._asdict()
    return customer(id, lat=-31.6 + north / 100, lon=-60.7 + east / 100, lines=lines, **bulk | fields)


def whole_order(case, load):
    """A stop or an unserved customer, with all of that customer's lines."""
    who = case.customer_by_id[load.customer]
    lines = tuple(StopLine(**line._asdict()) for line in who.lines)
    return edited(load, lines=lines, deliver_kg=who.deliver_kg, collect_kg=who.collect_kg)


def laden(case, *route, **stated):
    driven = tour(case, *route, vehicle_type="van", **stated)
    return edited(driven, stops=tuple(whole_order(case, stop) for stop in driven.stops))


def product_day(products=PRODUCTS, first_order=None, ready_min=180, **settings):
    """P-1 leaves with the opening stock, P-2 waits for the production, and D-1 for a replenishment that is late."""
    first_order = first_order or {"LAG": (10, 6), "KEG": (2, 3)}
    case = day(
        plant("P", lat=-31.6, lon=-60.7, name="Brewery", earliest_min=0, latest_min=330),
        depot("D", lat=-31.6, lon=-60.6, name="East depot"),
        ordering("a", 1, 0, first_order, products, name="Anchor", open_spans=((0, 120), (240, 300))),
        ordering("b", 2, 1, {"CAN": (6, 0), "LAG": (4, 20)}, products, name="Bell"),
        ordering("c", 1, 1, {"KEG": (5, 0)}, products, name="Crown"),
        ordering("d", -1, 11, {}, name="Dock", deliver=7, collect=2),
        ordering("e", 3, 3, {"KEG": (1, 0)}, products, name="Eagle"),
        ordering("f", 3, 2, {"KEG": (4, 1), "CAN": (8, 0)}, products, name="Fox", priority=2),
        stock("P", 130, produced=500, ready_min=ready_min),
        stock("D", ready_min=150),
        *(replace(trucks(site), max_kg=1200) for site in "PD"),
        trunk={"capacity": 100},
        **settings,
    )
    case = replace(case, products=products)
    tours = laden(case, "P", "a", "b"), laden(case, "P", "c", depart_min=200), laden(case, "D", "d", depart_min=150)
    missed = [whole_order(case, unserved(case, name)) for name in "ef"]
    return case, plan_of(case, *tours, replenishments=[trip(case, "P", "D")], unserved=missed)
