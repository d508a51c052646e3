"""What a revision leaves undone, as rows of the ledger."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..model import Case, Plan, StopLine
from ..model.calls import Items, calls_of, room_added
from ..model.products import room_of
from ..network import Travel
from .database import Row

Entry = tuple[Row, Sequence[StopLine]]  # in units, and by product in items


def exceptions_of(case: Case, plan: Plan, travel: Travel) -> Iterator[Entry]:
    yield from _unserved(case, plan, travel)
    yield from _shortfalls(case, plan)
    yield from _cancellations(plan)
    yield from _short_lines(case, plan)
    for over in plan.overflows:
        yield {"kind": "overflow", "site": over.site, "full": 0, "empties": over.quantity, "message": over.message}, ()


def _unserved(case: Case, plan: Plan, travel: Travel) -> Iterator[Entry]:
    for unserved in plan.unserved:
        km, _ = travel.legs(np.arange(len(case.sites)), travel.customer_index[unserved.customer])
        row = {
            **unserved.model_dump(include={"customer", "reason", "message"}),
            "kind": "unserved",
            "site": case.sites[int(km.argmin())].id if np.isfinite(km).any() else None,
            "full": unserved.deliver,
            "empties": unserved.collect,
            "full_kg": unserved.deliver_kg,
            "empties_kg": unserved.collect_kg,
            "priority": _priority(case, unserved.customer),
        }
        yield row, unserved.lines


def _shortfalls(case: Case, plan: Plan) -> Iterator[Entry]:
    for short in plan.shortfalls:
        units = room_of([(short.product, short.quantity)], case.product_by_id)
        row: Row = {"kind": "shortfall", "site": short.site, "full": 0, "empties": units, "message": short.message}
        yield row, [StopLine(product=short.product, collect=short.quantity)] if case.by_product else []


def _cancellations(plan: Plan) -> Iterator[Entry]:
    site_of = {tour.id: tour.site for tour in plan.tours}
    for cancelled in plan.cancellations:
        row = {
            **cancelled.model_dump(include={"customer", "tour"}),
            "kind": "cancellation",
            "site": site_of[cancelled.tour],
            "full": cancelled.deliver,
            "empties": cancelled.collect,
        }
        yield row, cancelled.lines


def _short_lines(case: Case, plan: Plan) -> Iterator[Entry]:
    """Each takes the room that it adds to the customer's order, which is rounded up only once."""
    calls = calls_of(plan) if plan.short_lines else {}
    so_far = {name: call.deliver.planned + call.deliver.unserved for name, call in calls.items()}
    for short in plan.short_lines:
        items = Items({short.product: short.quantity})
        row = {
            **short.model_dump(include={"customer", "message"}),
            "kind": "short_line",
            "site": short.site or None,
            "full": room_added(items, so_far[short.customer], case.products_of(short.customer)),
            "empties": 0,
            "reason": "stock",
            "priority": _priority(case, short.customer),
        }
        so_far[short.customer] += items
        yield row, [StopLine(product=short.product, deliver=short.quantity)]


def _priority(case: Case, customer: str) -> int:
    return case.backlog.own_priority(case.customer_by_id[customer].priority)
