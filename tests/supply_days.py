"""Random small days with stock by product, counted trunk trucks, backhauls and yards."""

import random
from dataclasses import replace

from fwdrev.model import Line, Product, Stock
from fwdrev.model.products import bulk_of
from tests.builders import customer, day
from tests.shop_days import shop_day

SUPPLY_RULES = "products", "count", "backhaul", "yards"
_KINDS = ("crate", 1, 18, 8), ("keg", 2, 45, 20), ("cans", 0.5, 4, 0)


def supply_day(seed, rules, shop_rules=(), truck_rules=(), customers=4):
    """No order is split. About half the days by product have a short line."""
    rng = random.Random(f"supply {seed} {sorted(rules)}")
    case = shop_day(seed, shop_rules, truck_rules, customers)
    trunk = {"capacity": rng.choice([12, 20, 30])}
    case = _by_product(rng, case) if "products" in rules else _pooled(rng, case)
    if "products" in rules and rng.random() < 0.5:
        trunk["max_kg"] = 19 * trunk["capacity"]
    if "count" in rules:
        trunk["count"] = rng.choice([0, 1, 1, 2])
    if "backhaul" in rules:
        trunk["backhaul"] = True
    if "yards" in rules:
        limits = [rng.choice([None, 0, 5, 10] if site.kind == "depot" else [None, None, 25]) for site in case.sites]
        sites = (replace(site, max_empties=limit) for site, limit in zip(case.sites, limits, strict=True))
        case = replace(case, sites=tuple(sites))
    settings = case.settings.model_dump()
    settings["trunk"] |= trunk
    settings["stock"]["by_product"] = "products" in rules
    return replace(case, name=f"supply-{seed}", settings=case.settings.model_validate(settings))


def _pooled(rng, case):
    people = (customer_with(who, rng.randint(1, 9), rng.randint(0, 9)) for who in case.customers)
    stocks = (_stock(rng, case, site, "", 3) for site in case.sites)
    return replace(case, customers=tuple(people), stocks=tuple(stocks), products=())


def customer_with(who, deliver, collect):
    return replace(who, deliver=deliver, collect=collect, lines=(), deliver_kg=0, collect_kg=0)


def _by_product(rng, case):
    products = {
        name: Product(id=name, units=units, kg=kg, empty_kg=empty_kg, pallet=rng.choice([1, 1, 3, 5]))
        for name, units, kg, empty_kg in _KINDS
    }
    people = []
    for who in case.customers:
        names = sorted(rng.sample(sorted(products), rng.randint(1, 3)))
        lines = tuple(Line(name, rng.randint(1, 3), rng.randint(0, 2)) for name in names)
        people.append(replace(who, lines=lines, **bulk_of(lines, products)._asdict()))
    stocks = (_stock(rng, case, site, name, 1) for site in case.sites for name in products)
    heaviest = max(who.deliver_kg for who in people)
    fleet = case.fleet and tuple(replace(row, max_kg=row.max_kg and max(row.max_kg, heaviest)) for row in case.fleet)
    return replace(case, customers=tuple(people), stocks=tuple(stocks), products=tuple(products.values()), fleet=fleet)


def _stock(rng, case, site, product, scale):
    ready_min, is_plant = case.stock_by_site[site.id].ready_min, site.kind == "plant"
    return Stock(
        site=site.id,
        product=product,
        full=scale * rng.choice([3, 12, 20, 20] if is_plant else [0, 0, 2, 6]),
        produced=scale * rng.choice([0, 4]) * is_plant,
        empties=scale * rng.choice([0, 1] if is_plant else [0, 2, 5]),
        empties_required=scale * rng.choice([0, 0, 0, 4] if is_plant else [0] * 9 + [2]),
        ready_min=ready_min,
    )


def ordering(id, x=1, y=0, products=(), **lines):
    """A line is the items to deliver, or those to deliver and to collect."""
    own = tuple(
        Line(name, *(items if isinstance(items, tuple) else (items, 0)))
        for name, items in lines.items()
        if name != "fields"
    )
    bulk = bulk_of(own, {product.id: product for product in products})._asdict()
    return customer(id, x, y, lines=own, **bulk | lines.get("fields", {}))


def holding(site, **items):
    return [Stock(site=site, product=name, full=count) for name, count in items.items()]


def stocked_day(*rows, products=(), **settings):
    case = day(*rows, stock={"by_product": True}, **settings)
    return replace(case, stocks=tuple(row for row in case.stocks if row.product), products=tuple(products))
