"""The rule that every unit is either on a tour or declared unserved: equation (2) of the paper."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ..model import Cancellation, Customer, Stop, Unserved, VehicleType
from ..model.products import whole_units
from .evidence import Evidence, type_in_words
from .loads import LoadRule
from .orders import SIDES, Items, Order, units_of

_ROUNDING_KG = 1e-9


class Units(NamedTuple):
    deliver: int = 0
    collect: int = 0

    def beyond(self, other: "Units") -> "Units":
        return Units(max(0, self.deliver - other.deliver), max(0, self.collect - other.collect))

    def __str__(self) -> str:
        return f"{self.deliver} to deliver and {self.collect} to collect"


def total(records: Iterable[Stop | Unserved | Cancellation | Units]) -> Units:
    listed = list(records)
    return Units(sum(record.deliver for record in listed), sum(record.collect for record in listed))


def units_by_customer(records: Iterable[Stop | Unserved | Cancellation]) -> defaultdict[str, list[Units]]:
    grouped: defaultdict[str, list[Units]] = defaultdict(list)
    for record in records:
        grouped[record.customer].append(Units(record.deliver, record.collect))
    return grouped


def visit(evidence: Evidence) -> Iterator[str]:
    """A customer is visited once, for all that frozen tours leave to do. Only one too large or too heavy is split."""
    kept = units_by_customer(stop for tour in evidence.frozen_tours for stop in tour.stops)
    served = units_by_customer(stop for tour in evidence.new_tours for stop in tour.stops)
    declared = units_by_customer(evidence.plan.unserved)
    rule, capacities = LoadRule(evidence), (truck.capacity for truck in evidence.case.vehicle_types)
    largest = max(capacities, default=evidence.case.settings.vehicle.capacity)
    settled = settled_first(evidence)
    for customer in evidence.case.customers:
        due = Units(customer.deliver, customer.collect).beyond(total(kept[customer.id]))
        stops, entries = served[customer.id], declared[customer.id]
        listed, is_counted_by_items = total(stops + entries), bool(customer.lines and kept[customer.id])
        if is_short := customer.id in evidence.short:
            due = due._replace(deliver=_units_not_short(evidence, customer, due))
        if evidence.case.by_product and customer.lines and listed != due:
            is_counted_by_items |= all(_is_rounded_up(evidence.orders[customer.id, side]) for side in SIDES)
        if listed != due and not is_counted_by_items:
            yield f"{customer.id} has {due}, but its stops and unserved entries come to {listed}."
        elif evidence.case.by_product and customer.id in settled:
            continue  # it has the share that there was then, and another site may have the rest
        elif customer.lines or customer.deliver_kg or customer.collect_kg or customer.id in settled or is_short:
            yield from _needless_visits(evidence, rule, customer, due, len(stops + entries))
        else:
            may_be_oversize = max(due) > largest or (customer.vehicle_types and len(stops + entries) > 1)
            sizes = rule.sizes(customer, *due) if may_be_oversize else []
            if customer.vehicle_types and sizes and max(due) <= max(sizes):
                sizes = [max(sizes)]
            faults = [_fault(_parts(due, size), stops, len(entries)) for size in sizes or [largest]]
            if all(faults):
                yield f"{customer.id} {faults[0]}"


def _is_rounded_up(order: Order) -> bool:
    """With stock by product, units need not add up if each part of an order has its room rounded up. An unserved entry
    may stand for many parts."""
    records: list[Stop | Unserved] = [*order.stops, *order.unserved]
    for record in records:
        if (items := order.items_at(record)) is None:
            return False
        least = whole_units(order.room(items))
        most = sum(count * whole_units(order.room(Items({name: 1}))) for name, count in items.items())
        if not least <= units_of(record, order.side) <= (most if isinstance(record, Unserved) else least):
            return False
    return True


def _units_not_short(evidence: Evidence, customer: Customer, due: Units) -> int:
    if order := evidence.orders.get((customer.id, "deliver")):
        return whole_units(order.room(order.due))
    return max(due.deliver - evidence.short[customer.id][""], 0)


def whole_order(evidence: Evidence, customer: Customer) -> tuple[int, float]:
    """The most units and kg, either way, that frozen tours leave to do, short lines included."""
    if customer.lines:
        orders = [evidence.orders[customer.id, side] for side in SIDES]
        units = max(whole_units(own.room(own.left_by_frozen)) for own in orders)
        return units, max(own.kg(own.left_by_frozen) for own in orders)
    kept = total(stop for tour in evidence.frozen_tours for stop in tour.stops if stop.customer == customer.id)
    due = Units(customer.deliver, customer.collect).beyond(kept)
    return max(due), max(
        customer.deliver_kg * due.deliver / max(customer.deliver, 1),
        customer.collect_kg * due.collect / max(customer.collect, 1),
    )


def settled_first(evidence: Evidence) -> set[str]:
    """The customers of trucks that are being loaded, or have a wished tour. Their other parts may be cut otherwise."""
    plan, wished = evidence.plan, evidence.plan.wishes.named_tours
    trucks = {t.truck for t in evidence.new_tours if t.id in wished or t.depart_min < (plan.loaded_min or -math.inf)}
    return {stop.customer for tour in evidence.new_tours if tour.truck in trucks for stop in tour.stops}


def _needless_visits(evidence: Evidence, rule: LoadRule, customer: Customer, due: Units, count: int) -> Iterator[str]:
    """Whole items can be shared out in many ways, so only the need to split is judged."""
    is_due = any(evidence.orders[customer.id, side].due for side in SIDES) if customer.lines else any(due)
    if count and not is_due:
        yield f"{customer.id} takes no visit, but is listed for {count}."
    elif count > 1:
        units, kg = whole_order(evidence, customer)
        if customer.lines and customer.id in evidence.short:
            orders = [evidence.orders[customer.id, side] for side in SIDES]
            units, kg = max(whole_units(own.room(own.due)) for own in orders), max(own.kg(own.due) for own in orders)
        if able := [truck for truck in rule.callers(customer) if surely_takes(truck, units, kg)]:
            yield (
                f"{customer.id} is listed for {count} visits,"
                f" but a truck {type_in_words(able[0].type)} from {able[0].site} could take it all."
            )


def surely_takes(truck: VehicleType, units: int, kg: float) -> bool:
    return units <= truck.capacity and (truck.max_kg is None or kg <= truck.max_kg + _ROUNDING_KG)


def _fault(parts: Counter[Units], stops: list[Units], entries: int) -> str | None:
    if len(stops) + entries > parts.total():
        return f"takes {_visits(parts.total())}, but is listed for {len(stops) + entries}."
    if odd := Counter(stops) - parts:
        return f"has a stop with {next(iter(odd))}; it must be split into full loads and a remainder."
    return None


def _parts(due: Units, full_load: int) -> Counter[Units]:
    """The visits that `due` takes, counted rather than listed, for there may be 10⁹ of them."""
    if max(due) <= full_load:
        return Counter([due] if any(due) else [])
    visits = -(-max(due) // full_load)
    changes = {0, visits} | {min(visits, units // full_load + step) for units in due for step in (0, 1)}
    parts: Counter[Units] = Counter()
    for first, end in pairwise(sorted(changes)):
        rest = due.beyond(Units(first * full_load, first * full_load))
        parts[Units(min(full_load, rest.deliver), min(full_load, rest.collect))] += end - first
    return parts


def _visits(count: int) -> str:
    return {0: "no visit", 1: "one visit"}.get(count, f"{count} visits")
