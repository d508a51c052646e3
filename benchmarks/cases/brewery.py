"""A regional brewery's day: small drops of many products in scattered towns, with wages as most of the cost."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from random import Random
from typing import NamedTuple

from fwdrev.model import Break, Case, Customer, Line, Product, Settings, Site, Stock, TruckRules, VehicleType
from fwdrev.model.driver import Driver

from . import DAY


class _Trade(NamedTuple):
    share: float
    units: tuple[int, int]  # of an order, at least and at most
    hours: tuple[tuple[tuple[int, int], ...] | None, ...]  # in minutes from 06:00; None: always open
    van_only: float  # the share in streets that are too narrow for more


_TRADES = (
    _Trade(0.48, (10, 50), (((200, 620),), ((270, 660),), None), 0.0),  # bars
    _Trade(0.42, (4, 24), (((60, 390), (500, 680)), ((0, 630),), None), 0.12),  # corner shops
    _Trade(0.10, (50, 160), (((0, 280),), ((45, 400),)), 0.0),  # supermarkets
)
_KINDS = (
    Product(id="crate", units=1, kg=17.5, empty_kg=8),
    Product(id="keg", units=2, kg=41, empty_kg=10.5),
    Product(id="bottles", units=1, kg=19, empty_kg=9),
    Product(id="tins", units=0.5, kg=9),
)
_TRUCKS = {  # customers for each, capacity, kg, cost per km, day cost, cost per hour
    "van": (55, 100, 1600, 0.5, 50, 21),
    "lorry": (21, 290, 5400, 0.85, 85, 26),
    "dray": (65, 500, 9200, 1.3, 140, 28),
}
_SETTINGS = {
    "day": {"horizon_min": 720},
    "travel": {"metric": "euclidean", "speed_kmh": 36, "service_radius_km": 40},
    "service": {"fixed_min": 10, "per_unit_min": 0.18},
    "trunk": {"capacity": 1100, "fixed_cost": 110, "cost_per_km": 2.2, "arrival_min": 140},
}
WORK_RULES = ("drivers", "pay", "overtime", "rest")
_OVERTIME_AFTER_MIN, _OVERTIME_SHARE = 330, 0.5  # of the wage, on top of it
_SHORT_SHIFTS = ((None, 420), (150, None))  # until 13:00, and from 08:30
_PALLET_UNITS = 36
_SITES_APART_KM, _TOWNS_PER_SITE, _SITES_PER_PLANT = 38, 6, 5


def brewery(size: int, seed: int, *, ample: bool = False, listed: int = 1, brands: int = 10) -> Case:
    """The same arguments give the same day. With `ample` every site is a plant with plenty, and no driver rests.

    The sites and their trucks are for `size` shops, and the case has `listed` times as many. A brand is four products.
    """
    draw, settings = Random(f"brewery {size} {seed}"), Settings.model_validate(_SETTINGS)
    sites = tuple(_sites(max(round(math.sqrt(size / 12)), 2), ample))
    towns = [(site, _near(draw, site.x, site.y, 9 if k else 0)) for k in range(_TOWNS_PER_SITE) for site in sites]
    kinds = (replace(kind, id=f"{kind.id}-{brand}") for brand in range(1, brands + 1) for kind in _KINDS)
    shops, ordered, products = [], Counter[str](), {product.id: product for product in kinds}
    for number in range(size * listed):
        home, town = draw.choice(towns[number % len(sites) :: len(sites)])
        shops.append(shop := _shop(draw, f"C{number}", _near(draw, *town, 1.8), settings, products))
        ordered[home.id] += shop.deliver
    stocks = tuple(
        Stock(site=site.id, full=3 * ordered.total())
        if site.kind == "plant"
        else Stock(site=site.id, full=round(draw.uniform(0.6, 1.5) * ordered[site.id]), empties=ordered[site.id])
        for site in sites
    )
    return Case(
        name=f"brewery-{size}-{seed}{'-ample' * ample}",
        date=DAY,
        settings=settings,
        sites=sites,
        customers=tuple(shops),
        stocks=stocks,
        fleet=tuple(truck for site in sites for truck in _fleet(site, size / len(sites), ample)),
        products=tuple(products.values()),
    )


def by_product(case: Case) -> Case:
    """Each depot holds what the shops nearest to it would take of some products, and little of the others. Trunk trucks
    carry pallets, are counted and take empties home, and the depots' yards are tight."""
    draw, sites = Random(f"{case.name} by product"), case.sites
    taken, returned = Counter[tuple[str, str]](), Counter[str]()
    for shop in case.customers:
        home = nearest_site(sites, shop)
        taken.update({(home.id, line.product): line.deliver for line in shop.lines})
        returned[home.id] += shop.collect
    products = tuple(replace(own, pallet=round(_PALLET_UNITS / own.units)) for own in case.products)
    stocks = tuple(
        Stock(site=site.id, product=own.id, full=round(draw.uniform(0.5, 3) * taken[site.id, own.id]))
        if site.kind == "depot"
        else Stock(
            site=site.id, product=own.id, full=len(sites) * own.pallet + 2 * sum(taken[at.id, own.id] for at in sites)
        )
        for site in sites
        for own in products
    )
    limits = {site.id: round(0.8 * returned[site.id]) for site in sites if site.kind == "depot"}
    settings = case.settings.model_dump()
    settings["stock"]["by_product"] = True
    settings["trunk"] |= {"max_kg": 21_000, "count": 2 * _SITES_PER_PLANT, "backhaul": True, "handling_cost": 15}
    return replace(
        case,
        name=f"{case.name}-products",
        settings=Settings.model_validate(settings),
        sites=tuple(replace(site, max_empties=limits.get(site.id)) for site in sites),
        stocks=stocks,
        products=products,
    )


def with_work_rules(case: Case, rules: Collection[str]) -> Case:
    """`pay` is least pay and overtime. `rest` is a break by the time worked, in place of that by the clock."""

    def changed(own: TruckRules) -> TruckRules:
        if "pay" in rules or "overtime" in rules:
            extra = _OVERTIME_SHARE * own.cost_per_hour
            own = replace(own, overtime_after_min=_OVERTIME_AFTER_MIN, overtime_cost_per_hour=extra)
        if "pay" in rules:
            own = replace(own, min_paid_min=240)
        return replace(own, rest=Break(minutes=45, after_min=330)) if "rest" in rules else own

    case = replace(
        case,
        name="-".join([case.name, *(rule for rule in WORK_RULES if rule in rules)]),
        fleet=tuple(replace(truck, rules=changed(truck.rules)) for truck in case.vehicle_types),
    )
    return _with_drivers(case) if "drivers" in rules else case


def with_range(case: Case, km: float, *, free_tours: bool) -> Case:
    """With `free_tours` a tour has no fixed cost, which PyVRP could not tell from km."""
    fleet = (
        replace(truck, rules=replace(truck.rules, max_km=km), fixed_cost=0 if free_tours else truck.fixed_cost)
        for truck in case.vehicle_types
    )
    return replace(case, name=f"{case.name}-{km:g}km", fleet=tuple(fleet))


def _with_drivers(case: Case) -> Case:
    """Each truck has a driver, and each site a spare one who is off. Some work short shifts. Most shops have a usual
    driver: a site's lorries share out its shops by their bearing, and its vans those that admit nothing else."""
    draw, drivers = Random(f"drivers {len(case.customers)} {case.customers[0].x}"), list[Driver]()
    for truck in case.vehicle_types:
        for number in range((truck.count or 0) + (truck.type == "lorry")):
            start, end = draw.choice(_SHORT_SHIFTS) if number and draw.random() < 0.25 else (None, None)
            driver = Driver(id=f"{truck.site}-{truck.type}-{number + 1}", site=truck.site, type=truck.type)
            drivers.append(replace(driver, shift_start_min=start, shift_end_min=end, off=number == truck.count))
    rounds: dict[tuple[str, str], list[tuple[float, str]]] = {}
    for shop in case.customers:
        home = nearest_site(case.sites, shop)
        bearing = math.atan2((shop.y or 0) - (home.y or 0), (shop.x or 0) - (home.x or 0))
        if draw.random() < 0.85:
            rounds.setdefault((home.id, "van" if shop.vehicle_types else "lorry"), []).append((bearing, shop.id))
    usual: dict[str, str] = {}
    for kind, shops in rounds.items():
        crew = [driver.id for driver in drivers if driver.kind == kind]
        usual |= {name: crew[k * len(crew) // len(shops)] for k, (_, name) in enumerate(sorted(shops))}
    return replace(
        case,
        settings=Settings.model_validate(case.settings.model_dump() | {"drivers": {"stranger_cost": 6}}),
        customers=tuple(replace(shop, driver=usual.get(shop.id, "")) for shop in case.customers),
        drivers=tuple(drivers),
    )


def nearest_site(sites: Collection[Site], shop: Customer) -> Site:
    return min(sites, key=lambda site: math.dist((site.x or 0, site.y or 0), (shop.x or 0, shop.y or 0)))


def _sites(count: int, ample: bool) -> Iterator[Site]:
    """On a sunflower's spiral, which spaces any number of them evenly."""
    for k in range(count):
        km, angle = _SITES_APART_KM * math.sqrt((k + 0.5) / math.pi), k * math.pi * (3 - math.sqrt(5))
        is_plant = ample or k % _SITES_PER_PLANT == 0
        x, y = round(km * math.cos(angle), 1), round(km * math.sin(angle), 1)
        yield Site(id=f"S{k}", kind="plant" if is_plant else "depot", x=x, y=y)


def _near(draw: Random, x: float | None, y: float | None, km: float) -> tuple[float, float]:
    return round((x or 0) + draw.triangular(-2 * km, 2 * km), 2), round((y or 0) + draw.triangular(-2 * km, 2 * km), 2)


def _shop(
    draw: Random, name: str, spot: tuple[float, float], settings: Settings, products: dict[str, Product]
) -> Customer:
    trade = draw.choices(_TRADES, [own.share for own in _TRADES])[0]
    units, spans, clock = draw.randint(*trade.units), draw.choice(trade.hours), settings.day.clock
    popularity = [1 / rank for rank in range(2, len(products) + 2)]
    chosen = draw.choices(list(products.values()), popularity, k=min(2 + units // 12, 8))
    items = [math.ceil(units / len(chosen) / product.units) for product in chosen]
    lines = [
        Line(product.id, count, round(count * draw.uniform(0.4, 1.2)) if product.empty_kg else 0)
        for product, count in zip(chosen, items, strict=True)
    ]
    hours = ",".join(f"{clock(opens)}-{clock(closes)}" for opens, closes in spans or ())
    types = ("van",) if draw.random() < trade.van_only else ()
    return Customer(id=name, x=spot[0], y=spot[1], hours=hours, open_spans=spans, vehicle_types=types).plus(
        lines, products
    )


def _fleet(site: Site, customers: float, ample: bool) -> Iterator[VehicleType]:
    rest = None if ample else Break(minutes=45, start_min=285, end_min=390)
    for kind, (served, capacity, kg, per_km, day_cost, wage) in _TRUCKS.items():
        rules = TruckRules(
            tours_per_truck=3, reload_min=25, day_cost=day_cost, cost_per_hour=wage, max_shift_min=585, rest=rest
        )
        yield VehicleType(
            site=site.id,
            type=kind,
            count=math.ceil(customers / served),
            capacity=capacity,
            max_kg=kg,
            fixed_cost=12,
            cost_per_km=per_km,
            rules=rules,
        )
