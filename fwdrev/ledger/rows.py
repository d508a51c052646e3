"""A revision, or a closing, as rows of the ledger's tables."""

import json
import math
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate

from ..model import Case, Plan
from ..model.closing import Actual, ActualLine, Closing
from ..model.costs import cost_parts
from ..model.products import product_of, room_of
from ..model.rerun import broken_trucks
from ..model.truck_figures import truck_days
from ..network import Travel
from .bills import bill_rows
from .database import Row, insert
from .exception_rows import exceptions_of
from .stamp import Stamp
from .stock_rows import product_stocks, site_stocks

# These say how files are read and where runs happen, not what the day is, and may hold secret addresses.
# [backlog] has a column of its own, since the inputs that a ledger is rebuilt from lack it.
_UNRECORDED_SETTINGS = {"input", "columns", "geocoding", "schedule", "cluster", "backlog"}
_TRUCK_COLUMNS = (
    *("site", "vehicle_type", "start_min", "end_min", "waiting_min", "cost"),
    *("paid_min", "overtime_min", "regular_visits", "stranger_visits"),
)


def record(ledger: sqlite3.Connection, case: Case, plan: Plan, stamp: Stamp) -> None:
    travel = Travel(case)
    exceptions = list(exceptions_of(case, plan, travel))
    tables: dict[str, Iterable[Row]] = {
        "revisions": [_revision(case, plan, stamp)],
        "cost_parts": [(plan.cost_parts or cost_parts(case, plan)).model_dump()],
        "stocks": site_stocks(case, plan, stamp),
        "product_stocks": product_stocks(case, plan, stamp),
        "trucks": _trucks(case, plan),
        "tours": _tours(case, plan.with_all_trucks(), stamp),
        "products": _products(case),
        "own_rooms": (
            {"customer": each.id, "product": own.id, "units": own.units, "empty_units": own.empty_units}
            for each in case.customers
            for own in each.own_products
        ),
        "stops": _stops(plan),
        "stop_lines": _stop_lines(plan),
        "trunk_trips": _numbered(_trunk_trips(plan, travel)),
        "trunk_lines": _trunk_lines(plan),
        "exceptions": _numbered(row for row, _ in exceptions),
        "exception_lines": (
            {"position": position, "product": line.product, "full": line.deliver, "empties": line.collect}
            for position, (_, lines) in enumerate(exceptions, start=1)
            for line in lines
        ),
        "opening_backlog": _opening_backlog(case),
        "orders": _orders(stamp),
        "bills": bill_rows(case, plan),
    }
    for table, rows in tables.items():
        for row in rows:
            insert(ledger, table, {"date": plan.date.isoformat(), "revision": plan.revision, **row})


def record_closing(ledger: sqlite3.Connection, closing: Closing) -> None:
    tables: dict[str, Iterable[Row]] = {
        "closings": [
            closing.model_dump(include={"revision", "version"}) | {"closed_at": closing.closed_at.isoformat()}
        ],
        "actuals": (
            each.model_dump(include={"customer", "note", "carry", "driver", "due", "paid"}) | _tallies(each)
            for each in closing.customers
        ),
        "actual_lines": (
            {"customer": each.customer, "product": line.product, **_tallies(line)}
            for each in closing.customers
            for line in each.lines
        ),
        "actual_sites": (site.model_dump() for site in closing.sites),
        "actual_products": (product.model_dump() for product in closing.products),
        "actual_trucks": (truck.model_dump() for truck in closing.trucks),
    }
    for table, rows in tables.items():
        for row in rows:
            insert(ledger, table, {"date": closing.date.isoformat(), "closing": closing.closing, **row})


def _tallies(actual: Actual | ActualLine) -> Row:
    return {f"{side}_{name}": count for side in ("full", "empties") for name, count in getattr(actual, side)}


def _opening_backlog(case: Case) -> Iterator[Row]:
    for owed in case.backlog.lines:
        carried = case.backlog.is_carried and owed.customer in case.customer_by_id
        items = {"product": owed.product, "full": owed.deliver, "empties": owed.collect}
        yield {"customer": owed.customer, **items, "carried": carried}


def _orders(stamp: Stamp) -> Iterator[Row]:
    for order in stamp.orders or ():
        row = order.model_dump(mode="json")
        yield row | {name: json.dumps(row[name]) for name in ("order_ids", "lines")}


def _numbered(rows: Iterator[Row]) -> Iterator[Row]:
    return (row | {"position": position} for position, row in enumerate(rows, start=1))


def _revision(case: Case, plan: Plan, stamp: Stamp) -> Row:
    # JSON has no infinity, and SQLite's JSON functions reject the whole text over one.
    settings = json.loads(case.settings.model_dump_json(exclude=_UNRECORDED_SETTINGS), parse_constant=lambda _: "inf")
    if step := case.settings.input.room_step:
        settings["input"] = {"room_step": step}
    return {
        **stamp.model_dump(include={"case_name", "command", "version", "input_hash", "orders_hash"}),
        **plan.model_dump(include={"status", "stopped_by", "cost", "lower_bound", "gap", "solve_seconds", "now_min"}),
        "published_at": stamp.published_at.isoformat(),
        "settings": json.dumps(settings),
        "plan": plan.model_dump_json(),
        "carries_backlog": case.backlog.is_carried,
        "breakdowns": len(broken_trucks(plan.setbacks)),
        "overdraft": room_of(((own.product, own.quantity) for own in plan.overdrafts), case.product_by_id),
        "by_product": case.by_product,
        "lists_orders": stamp.orders is not None,
    }


def _trucks(case: Case, plan: Plan) -> Iterator[Row]:
    breaks = {truck.id: truck.break_start_min for truck in plan.trucks}
    for truck in truck_days(case, plan):
        figures = {column: getattr(truck, column) for column in _TRUCK_COLUMNS}
        who = {"driver": truck.driver.id, "driver_name": truck.driver.name} if truck.driver else {}
        yield {"truck": truck.id, "break_start_min": breaks.get(truck.id), **figures, **who}


def _tours(case: Case, plan: Plan, stamp: Stamp) -> Iterator[Row]:
    """What is stranded or cancelled stays on board, and cancelled empties never come on."""
    has_mishaps = stamp.version not in ("0.1.0", "0.2.0")  # those left them out, and a rebuilt ledger must agree
    units, kg = Counter[tuple[str, str]](), defaultdict[tuple[str, str], float](float)
    for own in plan.cancellations if has_mishaps else ():
        units[own.tour, own.customer] += own.deliver - own.collect
        for line in own.lines:
            product = product_of(line.product, case.product_by_id)
            kg[own.tour, own.customer] += line.deliver * product.kg - line.collect * product.empty_kg
    for tour in plan.tours:
        steps = (own.collect - own.deliver + units.pop((tour.id, own.customer), 0) for own in tour.stops)
        kg_steps = (own.collect_kg - own.deliver_kg + kg.pop((tour.id, own.customer), 0) for own in tour.stops)
        loaded = tour.stops + tour.stranded if has_mishaps else tour.stops
        loads = accumulate(steps, initial=sum(stop.deliver for stop in loaded))
        weights = accumulate(kg_steps, initial=math.fsum(stop.deliver_kg for stop in loaded))
        vehicle = case.vehicle_by_kind.get((tour.site, tour.vehicle_type))
        yield {
            **tour.model_dump(include={"site", "vehicle_type", "depart_min", "return_min", "km", "cost", "frozen"}),
            "tour": tour.id,
            "truck": tour.truck,
            "capacity": vehicle and vehicle.capacity,
            "peak_load": max(loads),
            "max_kg": vehicle and vehicle.max_kg,
            "peak_kg": max(weights),
        }


def _products(case: Case) -> Iterator[Row]:
    for product in case.products:
        figures = {column: getattr(product, column) for column in ("name", "units", "kg", "empty_kg", "pallet")}
        yield {"product": product.id, **figures}


def _stops(plan: Plan) -> Iterator[Row]:
    for tour in plan.tours:
        for position, stop in enumerate(tour.stops, start=1):
            figures = stop.model_dump(
                include={"customer", "start_min", "deliver", "collect", "deliver_kg", "collect_kg"}
            )
            yield {"tour": tour.id, "position": position, **figures}


def _stop_lines(plan: Plan) -> Iterator[Row]:
    for tour in plan.tours:
        for position, stop in enumerate(tour.stops, start=1):
            yield from ({"tour": tour.id, "position": position, **line.model_dump()} for line in stop.lines)


def _trunk_trips(plan: Plan, travel: Travel) -> Iterator[Row]:
    for kind, trips in (("replenishment", plan.replenishments), ("recovery", plan.recoveries)):
        for trip in trips:
            km, _ = travel.legs(travel.site_index[trip.origin], travel.site_index[trip.destination])
            figures = trip.model_dump(include={"origin", "destination", "quantity", "cost", "frozen"}, by_alias=False)
            yield {"kind": kind, "km": float(km[0]), "backhaul": trip.backhaul, **figures}


def _trunk_lines(plan: Plan) -> Iterator[Row]:
    for position, trip in enumerate((*plan.replenishments, *plan.recoveries), start=1):
        yield from ({"position": position, **line.model_dump()} for line in trip.lines)
