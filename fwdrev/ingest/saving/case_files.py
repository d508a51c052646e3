"""One canonical form of a day: to keep beside its plan, and to tell whether the inputs have changed."""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...model import Case, Customer, Line, Period, Product, Roads, Settings, VehicleType
from ...model.bill import NO_BILL
from ...model.clock_times import reading_of
from ...model.measure import ROOM_SETTINGS, Measure, exact
from ...model.products import product_of
from ...model.settings import DaySettings
from ..formats.cells import cell_text, guarded, mark_exact
from ..formats.files import SETTINGS_FILE
from ..settings.toml_text import toml_text
from ..values.hours import hours_text
from ..values.trucks import RULE_KEYS, stated

# These say how files are read and where runs happen, not what the day is; and some hold private addresses.
# A carried backlog is written as orders, and must not be added to them again. Learnt drivers are written as stated.
_NOT_OF_THE_DAY: dict[str, Any] = {
    **dict.fromkeys(("input", "columns", "tables", "geocoding", "schedule", "cluster", "backlog"), True),
    "solver": {"threads"},
    "drivers": {"learn"},
}
_SITE_COLUMNS = ("id", "kind", "x", "y", "lat", "lon", "name", "address", "zones")
_CUSTOMER_COLUMNS = (
    *("id", "x", "y", "lat", "lon", "name", "address", "phone", "notes", "zone"),
    *("earliest_min", "latest_min", "service_min"),
)
_STOCK_COLUMNS = ("site", "full", "empties", "empties_required", "produced")
_FLEET_COLUMNS = ("site", "type", "count", "capacity", "fixed_cost", "cost_per_km")
_DRIVER_COLUMNS = ("id", "site", "type", "name", "phone", "plate")
_PRODUCT_COLUMNS = ("id", "name", "units", "kg", "empty_kg")
_TARGET_COLUMNS = ("site", "product", "quantity", "next_need", "max_empties")
_WITHOUT_ORDERS: dict[str, Any] = {
    **{"deliver": 0, "collect": 0, "lines": (), "own_products": (), "hours": "", "priority": 0},
    **dict.fromkeys(("earliest_min", "latest_min", "open_spans")),
    "bill": NO_BILL,
}

_ROOM_COLUMNS = (*_STOCK_COLUMNS, *_TARGET_COLUMNS, "empties_used", "full_target", "max_full", "capacity", "units")
_SIZE_COLUMNS = ("room", "kg", "vehicle_types")

Columns = Mapping[str, Sequence[object]]


def write_case(case: Case, folder: str | Path) -> None:
    """Write a case folder that reads back as the same day. Carried stock is written as if it had been counted."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    sections = case.settings.model_dump(exclude=_NOT_OF_THE_DAY, exclude_none=True)
    sections["input"] = {"date": case.date}
    used = case.settings.vehicle.model_dump(exclude_defaults=True)
    sections["vehicle"] = {
        key: value for key, value in sections["vehicle"].items() if key in used or key not in RULE_KEYS
    }
    if (measure := case.settings.measure).step:
        sections["input"]["room_step"] = measure.step
        for name, key in ROOM_SETTINGS:
            sections[name][key] = measure.stated_setting(name, key, sections[name][key])
    del sections["lookahead"]  # it has had its say, in the orders and the targets
    if not case.by_product:
        del sections["stock"]
    if not case.settings.drivers.stranger_cost:
        del sections["drivers"]
    if not case.settings.report.delivery_notes:
        del sections["report"]["delivery_notes"]
    if not case.settings.trunk.backhaul:
        del sections["trunk"]["backhaul"]
    for name, text in (*_tables(case, case.products), (SETTINGS_FILE, toml_text(sections))):
        (folder / name).write_text(text, "utf-8", newline="")


def case_digest(case: Case) -> str:
    """The same for the same day, whatever the format, spelling and order of the rows that it was read from."""
    case = case.as_read or case
    # Without the defaults, a setting that a later release adds leaves old digests as they were.
    settings = case.settings.model_dump(exclude=_NOT_OF_THE_DAY, exclude_defaults=True)
    changed = {name: section for name, section in settings.items() if section}
    if step := case.settings.input.room_step:
        changed["input"] = {"room_step": step}
    digest = hashlib.sha256(json.dumps([case.date, changed], sort_keys=True, default=str).encode())
    named = _named_products(case)
    if case.week.digest:
        digest.update(case.week.digest.encode())
        named |= case.product_by_id.keys()
    if case.week.due is not None:
        # Which orders are due depends on the other days' plans. The week's digest has them all, with their terms.
        digest.update(repr(case.backlog.lines if case.backlog.is_carried else ()).encode())
        if case.backlog.is_carried and any(bill.amount_cell for _, bill in case.backlog.bills):
            digest.update(repr(case.backlog.bills).encode())
        case = replace(case, customers=tuple(replace(each, **_WITHOUT_ORDERS) for each in case.customers))
    elif _has_only_order_ids(case):  # which earlier releases read, and left out of the digest
        case = replace(case, customers=tuple(replace(each, bill=NO_BILL) for each in case.customers))
    for name, text in _tables(case, [product for product in case.products if product.id in named]):
        digest.update(f"\0{name}\0{text}".encode())
    return digest.hexdigest()


def csv_line(cells: Iterable[object], delimiter: str = ",") -> str:
    """A row in which no text can be taken for a formula."""
    return delimiter.join(_csv_cell(cell, delimiter) for cell in cells) + "\n"


def roads_csv(roads: Roads, traffic: Sequence[Period] = ()) -> str:
    """With the road classes that have periods of their own."""
    ids = pa.array([_csv_cell(name) for name in roads.ids], pa.string())
    rank = np.argsort(np.argsort(np.array(roads.ids)))
    order = np.lexsort((rank[roads.destination], rank[roads.origin]))
    km, minutes = (pa.array(column[order], from_pandas=True).cast(pa.string()) for column in (roads.km, roads.minutes))
    figures = mark_exact(km), mark_exact(minutes.fill_null(""))
    columns = [ids.take(roads.origin[order]), ids.take(roads.destination[order]), *figures]
    header, named = "from,to,km,minutes", {period.road_class for period in traffic} - {""}
    if named and roads.road_class is not None:
        classes = pa.array([_csv_cell(name) if name in named else "" for name in roads.classes], pa.string())
        header, columns = f"{header},road_class", [*columns, classes.take(roads.road_class[order])]
    return "\n".join([header, *pc.binary_join_element_wise(*columns, ",").to_pylist(), ""])


def _tables(case: Case, products: Sequence[Product]) -> Iterator[tuple[str, str]]:
    """What the first release did not read is written only where it is used, so that other days keep their digest."""
    places, day, measure = [*case.sites, *case.customers], case.settings.day, case.settings.measure
    unused = ("x", "y") if any(place.lat is not None for place in places) else ("lat", "lon")
    customers = sorted(case.customers, key=lambda customer: customer.id)
    site_terms: Columns = {
        "window_start": [_clock(site.earliest_min, day) for site in case.sites],
        "window_end": [_clock(site.latest_min, day) for site in case.sites],
        "max_empties": [site.max_empties for site in case.sites],
        "max_full": [site.max_full for site in case.sites],
        "day_cost": [site.day_cost or None for site in case.sites],
    }
    terms: Columns = {
        "hours": [_hours(customer, case) for customer in customers],
        "vehicle_types": [customer.own_types or None for customer in customers],
        "priority": [customer.priority or None for customer in customers],
        "driver": [customer.driver if customer.driver in case.driver_by_id else None for customer in customers],
    }
    yield "sites.csv", _records(case.sites, [name for name in _SITE_COLUMNS if name not in unused], site_terms, measure)
    yield "customers.csv", _records(customers, [name for name in _CUSTOMER_COLUMNS if name not in unused], terms)
    is_billed = any(customer.bill != NO_BILL for customer in customers)
    yield "orders.csv", _movements_csv(case, customers, "deliver", is_billed=is_billed)
    yield "returns.csv", _movements_csv(case, customers, "collect")
    yield "stocks.csv", _stocks_csv(case)
    if case.targets:
        yield "targets.csv", _records(case.targets, _TARGET_COLUMNS, {}, measure)
    if case.fleet is not None:
        yield "fleet.csv", _fleet_csv(case.fleet, case.settings)
    if case.drivers:
        yield "drivers.csv", _drivers_csv(case)
    if case.roads is not None and len(case.roads.km):
        yield "distances.csv", roads_csv(case.roads, case.traffic)
    if case.traffic:
        yield "traffic.csv", _records(case.traffic, Period._fields, {})
    if products:
        listed = {product.id for product in products}
        rows = [*products, *(Product(id=name) for name in _named_products(case) - listed - {""})]
        pallets = [row.pallet if row.pallet > 1 else None for row in rows]
        later: Columns = {"pallet": pallets, "vehicle_types": [row.vehicle_types or None for row in rows]}
        yield "products.csv", _records(rows, _PRODUCT_COLUMNS, later, measure)


def _has_only_order_ids(case: Case) -> bool:
    bills = [customer.bill for customer in case.customers if customer.bill != NO_BILL]
    return bool(bills) and not case.settings.report.delivery_notes and not any(own.amount_cell for own in bills)


def _named_products(case: Case) -> set[str]:
    ordered = {line.product for customer in case.customers for line in customer.lines}
    return ordered | {row.product for row in case.stocks} | {row.product for row in case.targets}


def _stocks_csv(case: Case) -> str:
    stocks = case.stocks if case.by_product else list(case.stock_by_site.values())
    is_dated = any(row.empties_used for row in stocks)  # an undated table would draw a warning for them
    later: Columns = {
        "ready_at": [_clock(row.ready_min, case.settings.day) for row in stocks],
        "product": [row.product if case.by_product else None for row in stocks],
        "empties_used": [row.empties_used or None for row in stocks],
        "full_target": [row.full_target or None for row in stocks],
        "date": [case.date if is_dated else None for _ in stocks],
    }
    return _records(stocks, _STOCK_COLUMNS, later, case.settings.measure)


def _clock(minute: float | None, day: DaySettings) -> str | None:
    return None if minute is None else reading_of(max(0, day.start_min + minute))


def _hours(customer: Customer, case: Case) -> str | None:
    if customer.hours or customer.open_spans is None:
        return customer.hours or None
    return hours_text(customer.open_spans, case.date, case.settings.day)


def _movements_csv(case: Case, customers: Sequence[Customer], way: str, *, is_billed: bool = False) -> str:
    """The lines are a customer's totals, so each order number has a row of its own, without goods."""
    cell, day = cache(_csv_cell), case.date.isoformat()
    is_named, is_sized = is_billed or any(row.lines for row in customers), any(row.own_products for row in customers)
    columns = ["product"] * is_named + ["order_id", "line", "amount_due"] * is_billed
    sizes = _SIZE_COLUMNS[: 3 if way == "deliver" else 2] * is_sized
    rows, unbilled, unsized = (
        [csv_line(["customer", "quantity", "date", *columns, *sizes])],
        ",,," * is_billed,
        "," * len(sizes),
    )

    @cache
    def rest(line: Line, item: Product | None) -> str:
        quantity = _csv_cell(case.settings.measure.stated(getattr(line, way), line.product))
        product = f",{cell(line.product)}" if is_named else ""
        return f",{quantity},{day}{product}{unbilled}{_sizes(case, line, item, way) if item else unsized}\n"

    for row in customers:
        own, name = {item.id: item for item in row.own_products}, cell(row.id)
        rows += [name + rest(line, own.get(line.product)) for line in sorted(row.items) if getattr(line, way)]
        for order_id in row.bill.order_ids * is_billed:  # `line` keeps apart two customers' orders with one number
            rows.append(f"{cell(row.id)},0,{day},,{cell(order_id)},{len(rows)},{unsized}\n")
        if is_billed and row.bill.amount_cell:
            rows.append(f"{cell(row.id)},0,{day},,,,{row.bill.amount_cell}{unsized}\n")
    return "".join(rows)


def _sizes(case: Case, line: Line, item: Product, way: str) -> str:
    """The cells in which a line differs from its product."""
    listed, count = product_of(item.id, case.product_by_id), getattr(line, way)
    figures = (
        {"units": case.settings.measure.size, "kg": 1}
        if way == "deliver"
        else {"empty_units": case.settings.measure.size, "empty_kg": 1}
    )
    cells: list[object] = [
        None if getattr(item, name) == getattr(listed, name) else exact(count * getattr(item, name) * unit)
        for name, unit in figures.items()
    ]
    return "".join(f",{_csv_cell(cell)}" for cell in cells + [item.vehicle_types] * (way == "deliver"))


def _fleet_csv(fleet: Sequence[VehicleType], settings: Settings) -> str:
    usual = VehicleType.of(settings.vehicle, settings, site="", type=None, count=None)
    later: dict[str, Sequence[object]] = {}
    if any(truck.rules != usual.rules for truck in fleet):
        cells = [stated(truck.rules, settings) for truck in fleet]
        later = {name: [row[name] for row in cells] for name in RULE_KEYS}
    if any(truck.max_kg != usual.max_kg for truck in fleet):
        later["max_kg"] = [truck.max_kg or math.inf for truck in fleet]
    return _records(fleet, _FLEET_COLUMNS, later, settings.measure)


def _drivers_csv(case: Case) -> str:
    drivers, day = case.drivers, case.settings.day
    later: Columns = {
        "shift_start": [_clock(driver.shift_start_min, day) for driver in drivers],
        "shift_end": [_clock(driver.shift_end_min, day) for driver in drivers],
        "off": ["yes" if driver.off else None for driver in drivers],
    }
    return _records(drivers, _DRIVER_COLUMNS, later)


def _records(records: Sequence[object], columns: Sequence[str], later: Columns, measure: Measure | None = None) -> str:
    """A later column whose cells are all None is left out."""
    used = {name: cells for name, cells in later.items() if any(cell is not None for cell in cells)}
    rows = (
        [*(getattr(record, name) for name in columns), *(cells[k] for cells in used.values())]
        for k, record in enumerate(records)
    )
    header = [*columns, *used]
    if measure and measure.step:
        rows = ([*measure.stated_in(dict(zip(header, row, strict=True)), _ROOM_COLUMNS).values()] for row in rows)
    return csv_line(header) + "".join(sorted(map(csv_line, rows)))


def _csv_cell(value: object, delimiter: str = ",") -> str:
    if isinstance(value, tuple):
        value = "|".join(sorted(value))
    if not isinstance(value, str):
        return cell_text(float(value) if isinstance(value, float) else value)
    text = guarded(value)
    return '"' + text.replace('"', '""') + '"' if any(sign in text for sign in f'{delimiter}"\n\r') else text
