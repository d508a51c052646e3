"""The rules for items, and the room and weight that they take. Frozen tours are history, and are not judged again."""

import math
from collections.abc import Iterator

from ..model import Stop, Unserved
from .evidence import Evidence, figure
from .orders import SIDES, Order, in_words, units_of
from .tolerances import TOLERANCE_KG


def lines(evidence: Evidence) -> Iterator[str]:
    """Stops and unserved entries list just the items that are due. The parts of a heavy order all say which."""
    for order in evidence.orders.values():
        name, holders = order.customer.id, order.holders_of_unlisted
        if order.listed - order.due or (order.unlisted and not holders):
            yield (
                f"{name} has {in_words(order.due)} to {order.side},"
                f" but its stops and unserved entries list {in_words(order.listed)}."
            )
        elif order.kg(order.unlisted) and any(order.items_at(stop) is None for stop in order.stops):
            yield f"{name} is split, so its stops must list the lines to {order.side}; else their weight is unknown."
        elif evidence.case.by_product and order.unlisted and any(order.items_at(stop) is None for stop in order.stops):
            yield f"{name} is split, so its stops must list the lines to {order.side}; else their stock is unknown."
    for record in _new_records(evidence):
        customer = evidence.case.customer_by_id[record.customer]
        if not customer.lines and any(line.product for line in record.lines):
            yield f"{customer.id} is listed with products, but its order and its return name none."


def room(evidence: Evidence) -> Iterator[str]:
    """A stop's units are the room of its items, rounded down or up. `visit` sees to it that they add up."""
    for order in evidence.orders.values():
        for units, true in _units_and_room(order):
            if not true - 1 < units < true + 1:
                yield f"{order.customer.id} is listed with {units} units to {order.side}, for items of {figure(true)}."


def _units_and_room(order: Order) -> Iterator[tuple[int, float]]:
    for stop in order.stops:
        if (items := order.items_at(stop)) is not None:
            yield units_of(stop, order.side), order.room(items)
    if order.frozen and (holders := order.holders_of_unlisted) and (len(holders) > 1 or holders[0] in order.unserved):
        yield sum(units_of(holder, order.side) for holder in holders), order.room(order.unlisted)


def stated_weight(evidence: Evidence) -> Iterator[str]:
    """A weight that the plan gives is that of the items. Zero counts as not given."""
    for record in _new_records(evidence):
        for side, stated in zip(SIDES, (record.deliver_kg, record.collect_kg), strict=True):
            true = evidence.kg(record, side) if stated else None
            if true is not None and not math.isclose(stated, true, rel_tol=1e-12, abs_tol=TOLERANCE_KG):
                yield f"{record.customer} is listed with {figure(stated)} kg to {side}, which weigh {figure(true)}."


def weight(evidence: Evidence) -> Iterator[str]:
    """Full units and empties together weigh no more than the truck may carry, on every leg."""
    for drive in evidence.drives:
        if drive.vehicle is None or drive.vehicle.max_kg is None:
            continue
        dropped, picked = ([evidence.kg(stop, side) or 0.0 for stop in drive.tour.stops] for side in SIDES)
        on_board = peak = math.fsum(dropped)
        heaviest_after = drive.site.id
        for stop, off, on in zip(drive.tour.stops, dropped, picked, strict=True):
            on_board += on - off
            if on_board > peak:
                peak, heaviest_after = on_board, stop.customer
        if peak > drive.vehicle.max_kg + TOLERANCE_KG:
            yield (
                f"Tour {drive.tour.id} leaves {heaviest_after} with {figure(peak)} kg on board;"
                f" the truck takes {figure(drive.vehicle.max_kg)}."
            )


def _new_records(evidence: Evidence) -> Iterator[Stop | Unserved]:
    yield from (stop for drive in evidence.drives for stop in drive.tour.stops)
    yield from (entry for entry in evidence.plan.unserved if entry.customer in evidence.case.customer_by_id)
