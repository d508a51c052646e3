"""Random days with products, shops' and sites' hours, access, priority and late stock."""

import math
import random
from dataclasses import replace

from fwdrev.model import Line, Product, Rerun
from fwdrev.model.products import bulk_of
from fwdrev.network import Network
from tests.builders import edited, trucks
from tests.random_days import CAPACITY, HORIZON_MIN, random_day, restocked, truck_day

SHOP_RULES = ("weight", "hours", "access", "priority", "site_hours", "late_stock")
PRODUCTS = (
    Product(id="crate", units=1, kg=17.5, empty_kg=8),
    Product(id="keg", units=2, kg=63, empty_kg=44),  # heavy when empty, so that the last leg may be the heaviest
    Product(id="cans", units=0.4, kg=1.3),
)


def shop_day(seed, rules, truck_rules=(), customers=None):
    """A random day with some of SHOP_RULES and of TRUCK_RULES, each tight enough that it often changes the best plan.

    An order is oversize only where it has no lines and all trucks are of one size, so that its parts are beyond doubt.
    """
    assert set(rules) <= set(SHOP_RULES), rules
    rng = random.Random(f"shops {seed} {sorted(rules)} {sorted(truck_rules)}")
    base, customers = rng.randrange(2**32), customers or rng.choice([3, 4, 5, 5, 5, 6])
    case = truck_day(base, truck_rules, customers) if truck_rules else random_day(base, customers)
    if "priority" in rules and rng.random() < 1 / math.sqrt(len(rules)):
        case = _short_of_stock(rng, case)
    elif rng.random() < 0.6:
        case = restocked(case)
    draws = (_weights, _hours, _access, _priorities, _site_hours, _late_stock)
    for rule, draw in zip(SHOP_RULES, draws, strict=True):
        if rule in rules:
            case = draw(rng, case)
    return replace(_unsplit(case), name=f"shops-{seed}")


def shop_rerun(seed, case, previous):
    """The day with some orders changed, and a rerun while some trucks are out. Change is free."""
    rng, people = random.Random(f"rerun {seed}"), []
    for who in case.customers:
        if rng.random() < 0.4:
            more = rng.choice([0, 0.5, 1.3]), rng.choice([0, 1, 1.5])
            who = _scaled(case, who, *more, rounded=math.ceil)
        people.append(who)
    settings = edited(case.settings, replan=edited(case.settings.replan, change_cost=0))
    first_min = min((tour.depart_min for tour in previous.tours), default=0)
    now_min = rng.choice([None, first_min + 1, first_min + 1, first_min + 20, first_min + 45])
    locked = frozenset(tour.id for tour in previous.tours if rng.random() < 0.15)
    return _unsplit(replace(case, customers=tuple(people), settings=settings)), Rerun(previous, now_min, locked)


def _weights(rng, case):
    case = replace(case, products=PRODUCTS)
    people = []
    for who in case.customers:
        full, empty = rng.sample(PRODUCTS, rng.choice([1, 2])), rng.choice(PRODUCTS[:2])
        lines = (
            Line(
                product.id,
                math.ceil(who.deliver / len(full) / product.units) * (product in full),
                math.ceil(who.collect / product.units) * (product is empty),
            )
            for product in PRODUCTS
        )
        people.append(_with_lines(case, who, lines))
    if case.fleet is None:
        vehicle = edited(case.settings.vehicle, max_kg=CAPACITY * rng.choice([8, 10, 13]))
        return replace(case, customers=tuple(people), settings=edited(case.settings, vehicle=vehicle))
    limits = [row.capacity * rng.choice([7, 10, 13, 16]) if rng.random() < 0.9 else None for row in case.fleet]
    fleet = tuple(replace(row, max_kg=kg) for row, kg in zip(case.fleet, limits, strict=True))
    return replace(case, customers=tuple(people), fleet=fleet)


def _hours(rng, case):
    """Short spans with long gaps. Some begin before the day or end after it, and a few shops keep a window too."""
    people = []
    for who in case.customers:
        if rng.random() < 0.8:
            spans, clock = [], rng.choice([-10, 0, 10, 25, 40])
            for _ in range(rng.choice([0, 1, *[2, 3] * 9])):
                spans.append((clock, clock + rng.choice([5, 15, 20, 30])))
                clock = spans[-1][1] + rng.choice([15, 35, 50, 75])
            spans = [(opens, closes) for opens, closes in spans if closes > 0 and opens < HORIZON_MIN]
            written = ",".join("-".join(_clock_time(minute) for minute in span) for span in spans) or "off"
            who = replace(who, hours=written, open_spans=tuple(spans))
            if rng.random() < 0.8:
                who = replace(who, earliest_min=None, latest_min=None)
        people.append(who)
    return replace(case, customers=tuple(people))


def _clock_time(minute):
    return f"{6 + minute // 60:02}:{minute % 60:02}"


def _access(rng, case):
    fleet = list(case.fleet or ())
    usual = {"capacity": CAPACITY, "fixed_cost": 20, "max_kg": case.vehicle_types[0].max_kg}
    if not fleet:
        fleet = [trucks(site.id, "lorry", rng.choice([1, 2, None]), cost_per_km=8, **usual) for site in case.sites]
    if len({row.type for row in fleet}) == 1:
        fleet += [
            replace(row, type="van", capacity=18, count=rng.choice([1, 2, None]), cost_per_km=rng.choice([1, 6, 12]))
            for row in fleet
            if row is fleet[0] or rng.random() < 0.7
        ]
    types = sorted({row.type for row in fleet})
    choices = [(), (), tuple(types), *[(name,) for name in types] * 2]
    people = tuple(replace(who, vehicle_types=rng.choice(choices)) for who in case.customers)
    return replace(case, customers=people, fleet=tuple(fleet))


def _priorities(rng, case):
    """Those who would make most of a short stock, by returning most, tend to come last."""
    tiers = rng.choice([[1, 0], [2, 1, 0], [7, 0, -1]])
    ranked = sorted(case.customers, key=lambda who: who.collect / (who.deliver + 1) + rng.uniform(0, 0.5))
    priority = {who.id: tiers[len(tiers) * rank // len(ranked)] for rank, who in enumerate(ranked)}
    return replace(case, customers=tuple(replace(who, priority=priority[who.id]) for who in case.customers))


def _short_of_stock(rng, case):
    units = sum(who.deliver for who in case.customers) * rng.choice([0.5, 0.65, 0.8])
    shares = [4 if case.site_by_id[row.site].kind == "plant" else 1 for row in case.stocks]
    stocks = (
        replace(row, full=round(units * share / sum(shares)), produced=0)
        for row, share in zip(case.stocks, shares, strict=True)
    )
    return replace(case, stocks=tuple(stocks))


def _site_hours(rng, case):
    windows = [(30, None), (None, 90), (None, 130), (15, 110), (45, 150), (70, 250), (-20, 70), (None, None)]
    drawn = [(site, *rng.choice(windows)) for site in case.sites]
    return replace(case, sites=tuple(replace(site, earliest_min=a, latest_min=b) for site, a, b in drawn))


def _late_stock(rng, case):
    ordered, stocks = sum(who.deliver for who in case.customers), []
    for row in case.stocks:
        if rng.random() < 0.85:
            row = replace(row, ready_min=rng.choice([0, 20, 50, 80, 110, 140, 170, HORIZON_MIN + 10]))
            if case.site_by_id[row.site].kind == "plant":
                full = min(row.available, round(ordered * rng.choice([0, 0.2, 0.4, 0.7])))
                row = replace(row, full=full, produced=row.available - full)
        stocks.append(row)
    return replace(case, stocks=tuple(stocks))


def _unsplit(case):
    """Shrinks each order until it fits a truck that may call, or failing that any truck that the customer admits."""
    if not case.products and len({(row.type, row.capacity) for row in case.vehicle_types}) == 1:
        return case
    reach, people = dict(zip(case.site_by_id, Network(case).reach, strict=True)), []
    for position, who in enumerate(case.customers):
        admitted = [row for row in case.vehicle_types if who.admits(row.type)]
        callers = [row for row in admitted if row.count != 0 and position in reach[row.site]] or admitted
        while not any(_takes(row, who) for row in callers):
            who = _scaled(case, who, 0.8, 0.8, rounded=math.floor)
        people.append(who)
    return replace(case, customers=tuple(people))


def _takes(truck, who):
    by_weight = truck.max_kg is None or max(who.deliver_kg, who.collect_kg) <= truck.max_kg
    return by_weight and max(who.deliver, who.collect) <= truck.capacity


def _scaled(case, who, full, empty, rounded):
    if not who.lines:
        return replace(who, deliver=rounded(who.deliver * full), collect=rounded(who.collect * empty))
    lines = (Line(name, rounded(deliver * full), rounded(collect * empty)) for name, deliver, collect in who.lines)
    return _with_lines(case, who, lines)


def _with_lines(case, who, lines):
    lines = tuple(sorted(line for line in lines if line.deliver or line.collect))
    return replace(who, lines=lines, **bulk_of(lines, case.product_by_id)._asdict())
