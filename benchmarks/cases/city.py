"""A synthetic city with the default trucks and costs. Its sites' areas overlap, so it cannot be solved in pieces."""

import math
from random import Random

from fwdrev.model import Case, Customer, Site, Stock

from . import DAY

_CUSTOMERS_PER_SITE = 60
_FEWEST_SITES = 3
_SITES_PER_PLANT = 4
_GRID_KM, _OFF_GRID_KM, _NEIGHBOURHOOD_KM = 9, 1, 5
_SHARE_WITH_WINDOW = 0.25
_ORDER, _RETURN = (15, 90), (0, 85)
# For each customer of a site. A depot holds less than the mean order, so that most need a trunk truck.
_AMPLE_FULL, _DEPOT_FULL, _PLANT_NEEDS_EMPTIES = 400, (10, 45), (30, 65)
_DEPOT_EMPTIES = (600, 1500)


def city(size: int, seed: int, *, ample: bool = False) -> Case:
    """The same arguments give the same city. `ample` changes the stocks alone."""
    draw = Random(f"city {size} {seed}")
    count = max(_FEWEST_SITES, size // _CUSTOMERS_PER_SITE)
    columns = math.ceil(math.sqrt(count))
    centres = [_near(draw, _GRID_KM * complex(*divmod(k, columns)), _OFF_GRID_KM) for k in range(count)]
    sites = tuple(
        Site(id=f"S{k + 1}", kind="depot" if k % _SITES_PER_PLANT else "plant", x=centre.real, y=centre.imag)
        for k, centre in enumerate(centres)
    )
    customers = tuple(_customer(draw, f"C{k + 1}", centres[k % count]) for k in range(size))
    stocks = tuple(_stock(draw, site, math.ceil(size / count), ample) for site in sites)
    name = f"city-{size}-{seed}" + ("-ample" if ample else "")
    return Case(name=name, date=DAY, sites=sites, customers=customers, stocks=stocks)


def _near(draw: Random, centre: complex, km: float) -> complex:
    return complex(*(round(draw.uniform(middle - km, middle + km), 2) for middle in (centre.real, centre.imag)))


def _customer(draw: Random, name: str, centre: complex) -> Customer:
    spot, opens, closes = _near(draw, centre, _NEIGHBOURHOOD_KM), None, None
    if draw.random() < _SHARE_WITH_WINDOW:
        opens = draw.randrange(30, 240, 60)
        closes = opens + draw.choice((60, 90))
    deliver, collect = draw.randint(*_ORDER), draw.randint(*_RETURN)
    return Customer(
        id=name, x=spot.real, y=spot.imag, deliver=deliver, collect=collect, earliest_min=opens, latest_min=closes
    )


def _stock(draw: Random, site: Site, customers: int, ample: bool) -> Stock:
    if ample:
        return Stock(site=site.id, full=customers * _AMPLE_FULL)
    if site.kind == "depot":
        return Stock(site=site.id, full=customers * draw.randint(*_DEPOT_FULL), empties=draw.randint(*_DEPOT_EMPTIES))
    required = customers * draw.randint(*_PLANT_NEEDS_EMPTIES)
    return Stock(site=site.id, full=customers * _AMPLE_FULL, empties_required=required)
