"""Hand-planned days with stock by product."""

from dataclasses import replace

from fwdrev.model import Overflow, Product, Shortfall, ShortLine, TrunkLine
from fwdrev.model.causes import Obstacle, pack, word
from fwdrev.model.products import room_of
from tests.builders import day, depot, edited, plan_of, plant, stock, tour, trip
from tests.product_days import ordering, whole_order

PRODUCTS = (
    Product(id="OLD", name="Winter ale"),
    Product(id="PIL", name="Pils crate", kg=18, empty_kg=8, pallet=20),
    Product(id="KEG", name="Keg 50 l", units=3, kg=60, empty_kg=12),
    Product(id="CAN", name="Can tray", units=0.25, kg=9, pallet=40),
    Product(id="STO", name="Stout crate", kg=18, empty_kg=8, pallet=10),
)
BY_PRODUCT = {"stock": {"by_product": True}, "trunk": {"capacity": 60, "max_kg": 1200, "backhaul": True}}


def explained(*obstacles):
    cause, figures = pack([Obstacle(*each) for each in obstacles])
    return {"cause": cause, "figures": figures, "message": word(cause, figures)}


def short_line(customer, product, quantity, site, *further):
    why = explained(("product_short", {"product": product, "site": site, "missing": quantity}), *further)
    return ShortLine(customer=customer, product=product, quantity=quantity, site=site, **why)


def shortfall(site, product, required, missing):
    figures = {"site": site, "product": product, "required": required, "missing": missing}
    return Shortfall(site=site, product=product, quantity=missing, **explained(("product_empties_short", figures)))


def haul(case, origin, destination, items, spare=None, **stated):
    lines = tuple(TrunkLine(product=name, quantity=n, spare=(spare or {}).get(name, 0)) for name, n in items.items())
    return trip(case, origin, destination, room_of(items.items(), case.product_by_id), lines=lines, **stated)


def bringing(case, site, customer, depart_min=0, **items):
    """A tour to one customer, who gets the whole order but for `items`."""
    lines = {
        own.product: (items.get(own.product, own.deliver), own.collect) for own in case.customer_by_id[customer].lines
    }
    gets = ordering(customer, 0, 0, {name: counts for name, counts in lines.items() if any(counts)}, case.products)
    driven = tour(case, site, (customer, gets.deliver, gets.collect), depart_min=depart_min)
    return edited(driven, stops=(whole_order(replace(case, customers=(gets,)), driven.stops[0]),))


def stock_day(products=PRODUCTS, **settings):
    """Anchor gets 5 of its 9 stout, and Crown, which wants nothing else, none. The depot gets two trunk trucks; the
    first takes empties home. It uses up its cans, and its yard overflows with kegs that the brewery lacks."""
    case = day(
        plant("P", lat=-31.6, lon=-60.7, name="Brewery"),
        depot("D", lat=-31.6, lon=-60.6, name="East depot", max_empties=5, max_full=200),
        ordering("a", 1, 0, {"PIL": (10, 6), "STO": (9, 0)}, products, name="Anchor", phone="555-0101"),
        ordering("b", 1, 10, {"PIL": (45, 30), "KEG": (2, 4), "CAN": (6, 0)}, products, name="Bell"),
        ordering("c", 2, 10, {"STO": (3, 0)}, products, name="Crown", phone="555-0103"),
        stock("P", 7, product="OLD"),
        stock("P", 900, 30, product="PIL", empties_used=25),
        stock("P", 4, required=6, product="KEG"),
        stock("P", 5, product="STO"),
        stock("D", 6, product="CAN"),
        stock("D", 1, 2, product="KEG"),
        **BY_PRODUCT | settings,
    )
    case = replace(case, products=products)
    yard = {"site": "D", "room": 9, "limit": 5, "excess": 4}
    no_pallet = "product_needs_pallet", {"plant": "P", "spare": 2, "pallet": 10}
    return case, plan_of(
        case,
        bringing(case, "P", "a", STO=5),
        bringing(case, "D", "b", 90),
        replenishments=[haul(case, "P", "D", {"PIL": 60}), haul(case, "P", "D", {"PIL": 20, "KEG": 2}, {"PIL": 20})],
        recoveries=[haul(case, "D", "P", {"PIL": 30, "KEG": 3}, backhaul=True, cost=0)],
        short_lines=[short_line("a", "STO", 4, "P"), short_line("c", "STO", 3, "D", no_pallet)],
        shortfalls=[shortfall("P", "KEG", 6, 3)],
        overflows=[Overflow(site="D", quantity=4, **explained(("yard_overflows", yard)))],
    )


def wide_day(count, **settings):
    """One customer orders two each of `count` products, and gets one, from the depot's only trunk truck."""
    products = tuple(Product(id=f"p{k}", name=f"Brew no. {k}.") for k in range(count))
    one_each = {product.id: 1 for product in products}
    case = day(
        plant("P", lat=-31.6, lon=-60.7),
        depot("D", lat=-31.6, lon=-60.6),
        ordering("a", 1, 10, dict.fromkeys(one_each, (2, 1)), products),
        *(stock("P", 1, required=3, product=name) for name in one_each),
        **BY_PRODUCT | {"trunk": {"backhaul": True}} | settings,
    )
    case = replace(case, products=products)
    return case, plan_of(
        case,
        bringing(case, "D", "a", 90, **one_each),
        replenishments=[haul(case, "P", "D", one_each)],
        recoveries=[haul(case, "D", "P", one_each, backhaul=True)],
        short_lines=[short_line("a", name, 1, "D") for name in one_each],
        shortfalls=[shortfall("P", name, 3, 2) for name in one_each],
    )
