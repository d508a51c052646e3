"""A hand-planned day with stock by product, on which stout runs out."""

from dataclasses import replace

from fwdrev.model import Line, Overflow, Product, Shortfall, ShortLine, StopLine, TrunkLine
from fwdrev.model.products import bulk_of
from tests.builders import DATE, customer, day, depot, edited, plan_of, plant, stock, tour, trip

PRODUCTS = {each.id: each for each in (Product(id="pils", pallet=20), Product(id="stout"), Product(id="keg", units=3))}
BY_PRODUCT = {"stock": {"by_product": True}, "trunk": {"capacity": 100, "backhaul": True}}


def shop(id, x, **lines):
    """Each product is given as (deliver, collect)."""
    own = tuple(Line(product, *counts) for product, counts in sorted(lines.items()))
    return customer(id, x, lines=own, **bulk_of(own, PRODUCTS)._asdict())


def stocked(*rows, date=DATE):
    case = day(plant("P", 0, 0), depot("D", 8, 0, max_empties=2), *rows, date=date, **BY_PRODUCT)
    return replace(case, products=tuple(PRODUCTS.values()))


def calling(case, site, who, depart_min=0, **lines):
    """A tour to one customer."""
    own = [Line(product, *counts) for product, counts in sorted(lines.items())]
    driven = tour(case, site, (who, *bulk_of(own, PRODUCTS)[:2]), depart_min=depart_min)
    return edited(driven, stops=(edited(driven.stops[0], lines=tuple(StopLine(**each._asdict()) for each in own)),))


def scarce_day():
    """P serves a. D serves b with pils that comes by trunk. a is short of 4 stout, and c gets none of its 2 kegs."""
    case = stocked(
        shop("a", 1, pils=(10, 6), stout=(9, 0)),
        shop("b", 9, pils=(15, 8), keg=(0, 1)),
        shop("c", 9, keg=(2, 0)),
        stock("P", 100, 30, product="pils", empties_used=40),
        stock("P", 5, product="stout"),
        stock("P", required=2, product="keg"),
    )
    tours = (
        calling(case, "P", "a", pils=(10, 6), stout=(5, 0)),
        calling(case, "D", "b", 90, pils=(15, 8), keg=(0, 1)),
    )
    return case, plan_of(
        case,
        *tours,
        status="partial",
        replenishments=[trip(case, "P", "D", 40, lines=[TrunkLine(product="pils", quantity=40, spare=20)])],
        recoveries=[trip(case, "D", "P", 8, lines=[TrunkLine(product="pils", quantity=8)], backhaul=True, cost=0)],
        short_lines=[
            ShortLine(customer="a", product="stout", quantity=4, site="P", message="Brew stout."),
            ShortLine(customer="c", product="keg", quantity=2, site="D", message="Fill kegs."),
        ],
        shortfalls=[Shortfall(site="P", product="keg", quantity=2, message="Ask for less.")],
        overflows=[Overflow(site="D", quantity=1, message="Find room.")],
    )
