"""Adds products, opening hours, access, priority and late stock to a distributor's day."""

from collections.abc import Callable, Collection
from dataclasses import replace
from random import Random

from fwdrev.model import Case, Line, Product
from fwdrev.model.products import bulk_of

_PRODUCTS = (
    Product(id="barrel", name="Barrel, 30 l", units=2, kg=40, empty_kg=10),
    Product(id="bottles", name="Crate of 20 bottles", units=1, kg=18.5, empty_kg=8.5),
    Product(id="tins", name="Pack of 24 tins", units=0.5, kg=12.5),
)
_KG_PER_UNIT = (17, 19)  # that a truck may carry; a unit ordered weighs about 20
_OPENING_SPANS = (
    ((60, 210), (390, 540)),
    ((0, 90), (300, 420)),
    ((30, 90), (240, 300), (450, 540)),
    ((180, 480),),
)
_SHARE_WITH_HOURS = 0.6  # of the customers without a window
_SHARE_OF_ORDERS_ON_HAND = 0.6  # at a plant with late production


def with_shop_rules(case: Case, rules: Collection[str], seed: int) -> Case:
    """Each rule has draws of its own, so that adding a rule changes no other."""
    for rule, add in SHOP_RULES.items():
        if rule in rules:
            case = add(Random(f"{rule} {len(case.customers)} {seed}"), case)
    return case


def _weight(draw: Random, case: Case) -> Case:
    """Every order keeps its room."""
    case, customers = replace(case, products=_PRODUCTS), []
    for customer in case.customers:
        barrels, empty_barrels = draw.randint(0, customer.deliver // 4), draw.randint(0, customer.collect // 4)
        tins = 2 * draw.randint(0, customer.deliver // 3)
        crates = customer.deliver - 2 * barrels - tins // 2, customer.collect - 2 * empty_barrels
        drawn = Line("barrel", barrels, empty_barrels), Line("bottles", *crates), Line("tins", tins, 0)
        lines = tuple(line for line in drawn if line.deliver or line.collect)
        bulk = bulk_of(lines, case.product_by_id)
        customers.append(replace(customer, lines=lines, deliver_kg=bulk.deliver_kg, collect_kg=bulk.collect_kg))
    fleet = (replace(truck, max_kg=truck.capacity * draw.choice(_KG_PER_UNIT)) for truck in case.vehicle_types)
    return replace(case, customers=tuple(customers), fleet=tuple(fleet))


def _hours(draw: Random, case: Case) -> Case:
    customers, clock = [], case.settings.day.clock
    for customer in case.customers:
        if customer.latest_min is None and draw.random() < _SHARE_WITH_HOURS:
            spans = draw.choice(_OPENING_SPANS)
            written = ",".join(f"{clock(opens)}-{clock(closes)}" for opens, closes in spans)
            customer = replace(customer, hours=written, open_spans=spans)
        customers.append(customer)
    return replace(case, customers=tuple(customers))


def _access(draw: Random, case: Case) -> Case:
    admitted = draw.choices([(), ("van",), ("lorry",)], weights=[78, 12, 10], k=len(case.customers))
    customers = (replace(who, vehicle_types=types) for who, types in zip(case.customers, admitted, strict=True))
    return replace(case, customers=tuple(customers))


def _priority(draw: Random, case: Case) -> Case:
    return replace(case, customers=tuple(replace(who, priority=draw.choice((0, 0, 0, 1, 2))) for who in case.customers))


def _arrival(draw: Random, case: Case) -> Case:
    """A plant opens with a part of what it and its depots need. A site that is short of nothing stays so."""
    plants = [site.id for site in case.sites if site.kind == "plant"]
    on_hand = round(_SHARE_OF_ORDERS_ON_HAND * sum(customer.deliver for customer in case.customers) / len(plants))
    stocks = []
    for stock in case.stocks:
        if stock.site in plants and stock.empties_required:
            full = min(stock.full, on_hand + case.settings.trunk.capacity)
            stock = replace(stock, full=full, produced=stock.available - full)
        stocks.append(replace(stock, ready_min=draw.choice((60, 120, 180))))
    return replace(case, stocks=tuple(stocks))


SHOP_RULES: dict[str, Callable[[Random, Case], Case]] = {
    "weight": _weight,
    "hours": _hours,
    "access": _access,
    "priority": _priority,
    "arrival": _arrival,
}
