"""Days on which loads and stocks bind."""

from dataclasses import replace
from random import Random

from fwdrev.model import Case, Customer, Settings, Site, Stock

from . import DAY


def with_stock_share(case: Case, share: float) -> Case:
    """Every site's full stock scaled alike, so that together they hold this share of the orders."""
    ordered, held = sum(who.deliver for who in case.customers), sum(row.full for row in case.stocks)
    stocks = tuple(replace(row, full=int(row.full * share * ordered / held)) for row in case.stocks)
    return replace(case, name=f"{case.name}-stock{share:.0%}".rstrip("%"), stocks=stocks)


def small_day(seed: int) -> Case:
    """Of 6 to 15 customers and two to four sites. Tours have two to eight stops, and a third of the days lack stock."""
    draw = Random(f"small {seed}")
    is_plant = True, False, *(draw.random() < 0.5 for _ in range(draw.randint(0, 2)))
    sites = tuple(
        Site(id=f"S{k}", kind="plant" if own else "depot", x=draw.randint(0, 10), y=draw.randint(0, 10))
        for k, own in enumerate(is_plant)
    )
    customers = tuple(_customer(draw, f"C{k}") for k in range(draw.randint(6, 15)))
    ordered, returned = sum(who.deliver for who in customers), sum(who.collect for who in customers)
    stocks = tuple(
        Stock(site=site.id, full=2 * ordered, empties_required=draw.randint(0, returned // 2))
        if site.kind == "plant"
        else Stock(site=site.id, full=draw.randint(0, ordered // 3), empties=draw.randint(0, 200))
        for site in sites
    )
    settings = {
        "vehicle": {"capacity": draw.choice((120, 160, 240, 400)), "fixed_cost": draw.choice((0, 50, 100))},
        "trunk": {"capacity": draw.choice((100, 200, 400)), "partial_loads": draw.random() < 0.25},
    }
    case = Case(
        name=f"small-{seed}",
        date=DAY,
        sites=sites,
        customers=customers,
        stocks=stocks,
        settings=Settings.model_validate(settings),
    )
    return with_stock_share(case, draw.uniform(0.7, 1.0)) if seed % 3 == 0 else case


def _customer(draw: Random, name: str) -> Customer:
    opens = draw.randrange(0, 240, 30) if draw.random() < 0.3 else None
    return Customer(
        id=name,
        x=draw.randint(0, 100) / 10,
        y=draw.randint(0, 100) / 10,
        deliver=draw.randint(20, 80),
        collect=draw.randint(0, 80),
        earliest_min=opens,
        latest_min=None if opens is None else opens + 60,
    )
