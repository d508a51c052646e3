"""plan.xlsx: the whole plan, one table to a worksheet."""

import datetime as dt
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from ...model import stock_accounts
from ...model.truck_figures import TruckDay, TruckFigures
from ..sheets.day import Day
from ..sheets.items import Item
from ..sheets.overview import TRUCK_COSTS, cost_split, truck_cost_split
from ..sheets.product_stock import product_stocks, room
from ..sheets.quality import quality_sentence
from .stock_tables import Table
from .stops import ACCOUNT_FIGURES, DRIVER_COLUMNS, LINE_COLUMNS, ROOM_COLUMNS, STOP_COLUMNS, Row, driver_cells

Cells = Sequence[object]

_WIDEST_COLUMN = 50
_LONGEST_CELL = 32_767  # Excel's limit
_ROWS_MEASURED = 200


def write_workbook(path: Path, day: Day, stops: list[Row], lines: list[Row], further: dict[str, Table]) -> None:
    tables: dict[str, list[Cells]] = {
        "summary": list(_summary(day)),
        "tours": list(_tours(day)),
        "stops": [tuple(STOP_COLUMNS), *(tuple(row.values()) for row in stops)],
        "trunk": list(_trunk(day)),
        "stocks": list(_stocks(day)),
        "exceptions": list(_exceptions(day)),
        "trucks": list(_trucks(day)),
    }
    if day.assortment.is_used:
        tables["lines"] = [tuple(LINE_COLUMNS), *(tuple(row.values()) for row in lines)]
        tables["products"] = list(_products(day))
        tables["unserved_lines"] = list(_unserved_lines(day))
    if day.assortment.is_used or day.assortment.has_weights:
        tables["tours"] = _widened(tables["tours"], _tour_weights(day))
    if billed := [each for each in day.plan.unserved if each.order_ids or each.amount_due is not None]:
        bills = ((each.customer, "|".join(each.order_ids), each.amount_due) for each in billed)
        tables["unserved_orders"] = [("customer", "order_ids", "amount_due"), *bills]
    if day.has_roster:
        tables["trucks"] = _widened(tables["trucks"], _truck_pay(day))
    if day.people:
        drivers = (driver_cells(day, sheet.tour.id) for sheet in day.tours)
        tables["tours"] = _widened(tables["tours"], [DRIVER_COLUMNS, *drivers])
        tables["drivers"] = list(_drivers(day))
    for name, (columns, rows) in further.items():
        tables[name] = [tuple(columns), *(tuple(row.values()) for row in rows)]
    if (measure := day.case.settings.measure).step:
        for own in tables.values():
            records = (dict(zip(map(str, own[0]), cells, strict=True)) for cells in own[1:])
            own[1:] = [tuple(measure.stated_in(record, ROOM_COLUMNS).values()) for record in records]
    write_tables(path, tables)


def _widened(rows: list[Cells], further: Iterable[Cells]) -> list[Cells]:
    return [(*row, *more) for row, more in zip(rows, further, strict=True)]


def write_tables(path: Path, tables: dict[str, list[Cells]]) -> None:
    """Each table's first row is its header."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        for name, rows in tables.items():
            _fill(workbook.add_worksheet(name), rows, bold)
    path.write_bytes(content.getbuffer())


def _fill(worksheet: Any, rows: list[Cells], heading_format: object) -> None:
    worksheet.write_row(0, 0, rows[0], heading_format)
    for row, cells in enumerate(rows[1:], 1):
        for column, value in enumerate(cells):
            if isinstance(value, str) and len(value) > _LONGEST_CELL:
                value = value[: _LONGEST_CELL - 1] + "…"
            if isinstance(value, bool):
                worksheet.write_boolean(row, column, value)
            elif isinstance(value, int | float):
                worksheet.write_number(row, column, value)
            elif isinstance(value, dt.date):
                worksheet.write_datetime(row, column, value)
            elif isinstance(value, str) and value.startswith("<r>"):
                # XlsxWriter takes "<r>...</r>" for markup of its own, unless it comes in pieces.
                worksheet.write_rich_string(row, column, "<", "r", value[2:])
            elif value:
                worksheet.write_string(row, column, value)
    for column, cells in enumerate(zip(*rows[:_ROWS_MEASURED], strict=True)):
        longest = max(len(f"{cell:.2f}" if isinstance(cell, float) else str(cell or "")) for cell in cells)
        worksheet.set_column(column, column, min(longest + 3, _WIDEST_COLUMN))
    worksheet.freeze_panes(1, 0)
    worksheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)


def _summary(day: Day) -> Iterator[Cells]:
    plan = day.plan
    yield "figure", "value"
    yield from ((name, getattr(plan, name)) for name in ("date", "revision", "status", "cost", "lower_bound", "gap"))
    costs, trucks = cost_split(day), TruckFigures.of(day.truck_days)
    yield from ((f"{part}_cost", costs[part]) for part in ("fixed", "distance", "trunk"))
    yield "quality", quality_sentence(plan, day.words)
    yield "trucks_cost", costs.get("trucks", 0)
    yield from ((name, getattr(trucks, name)) for name in ("trucks", "paid_hours", "waiting_hours"))
    if day.has_roster:
        yield from ((f"trucks_{part}", cost) for part, cost in truck_cost_split(day).items())
        hours, visits = ("overtime_hours", "shortest_hours", "longest_hours"), ("regular_visits", "stranger_visits")
        yield from ((name, getattr(trucks, name)) for name in (*hours, *visits, "usual_share"))
    yield from (("warning", warning) for warning in day.case.warnings)
    yield from (("note", note) for note in plan.notes)


def _tours(day: Day) -> Iterator[Cells]:
    yield "tour", "site", "vehicle_type", "truck", "depart", "return", "stops", "load", "empties_back", "km", "cost"
    for sheet in day.tours:
        tour = sheet.tour
        times = day.words.clock(tour.depart_min), day.words.clock(tour.return_min)
        work = len(tour.stops), tour.loaded, sheet.empties_back, tour.km, tour.cost
        yield tour.id, tour.site, tour.vehicle_type, day.truck_of[tour.id], *times, *work


def _tour_weights(day: Day) -> Iterator[Cells]:
    yield "load_kg", "peak_kg", "max_kg"
    yield from ((sheet.load_kg, sheet.peak_kg, sheet.max_kg) for sheet in day.tours)


def _products(day: Day) -> Iterator[Cells]:
    yield "site", "product", "product_name", "load", "empties_back", "load_kg", "empties_back_kg"
    for site, sheets in day.tours_by_site.items():
        yield from ((site, *_item_cells(item)) for item in day.items_of(sheets))


def _unserved_lines(day: Day) -> Iterator[Cells]:
    yield "customer", "priority", "product", "product_name", "deliver", "collect", "deliver_kg", "collect_kg"
    for missed in day.plan.unserved:
        priority = day.customers[missed.customer].priority
        yield from ((missed.customer, priority, *_item_cells(item)) for item in day.assortment.items_of(missed))


def _item_cells(item: Item) -> Cells:
    return item.product.id, item.product.name, item.deliver, item.collect, item.deliver_kg, item.collect_kg


def _trucks(day: Day) -> Iterator[Cells]:
    yield "truck", "site", "vehicle_type", "tours", "start", "end", "break_start", "paid_hours", "waiting_hours", "cost"
    clock = day.words.clock
    for truck in _by_site(day):
        times = clock(truck.start_min), clock(truck.end_min), truck.rest and clock(truck.rest.start_min)
        figures = truck.paid_min / 60, truck.waiting_min / 60, truck.cost
        yield truck.id, truck.site, truck.vehicle_type, ", ".join(tour.id for tour in truck.tours), *times, *figures


def _truck_pay(day: Day) -> Iterator[Cells]:
    yield *DRIVER_COLUMNS, "out_hours", "overtime_hours", "regular_visits", "stranger_visits", *TRUCK_COSTS
    price = day.case.settings.drivers.stranger_cost
    for truck in _by_site(day):
        work = truck.out_min / 60, truck.overtime_min / 60, truck.regular_visits, truck.stranger_visits
        yield (
            *driver_cells(day, truck.tours[0].id),
            *work,
            *truck.rules.pay(truck.out_min),
            price * truck.stranger_visits,
        )


def _by_site(day: Day) -> list[TruckDay]:
    rank = {site: number for number, site in enumerate(day.sites)}
    return sorted(day.truck_days, key=lambda truck: rank[truck.site])


def _drivers(day: Day) -> Iterator[Cells]:
    yield *DRIVER_COLUMNS, "site", "vehicle_type", "duty"
    for person in day.people:
        own = person.driver
        yield own.id, own.name, own.phone, own.plate, own.site, own.type, person.duty


def _trunk(day: Day) -> Iterator[Cells]:
    """With the number by which `trunk_lines` and the sheets know a truck, on the days that have use for it."""
    width = None if day.case.by_product or day.case.has_trunk_rules else -2
    yield ("kind", "from", "to", "quantity", "cost", "truck", "backhaul")[:width]
    sent = Counter[tuple[str, str, str]]()
    for kind, trips in (("replenishment", day.plan.replenishments), ("recovery", day.plan.recoveries)):
        for trip in trips:
            sent[way := (kind, trip.origin, trip.destination)] += 1
            yield (*way, trip.quantity, trip.cost, sent[way], trip.backhaul)[:width]


def _stocks(day: Day) -> Iterator[Cells]:
    yield "site", *ACCOUNT_FIGURES, "empties_required", "full_carried_from", "empties_carried_from", "empties_used"
    products = product_stocks(day)
    for site, account in stock_accounts(day.case, day.plan).items():
        stock = day.case.stock_by_site[site]
        figures = (room(products[site], name) if products else getattr(account, name) for name in ACCOUNT_FIGURES)
        sources = stock.full_carried_from, stock.empties_carried_from
        yield site, *figures, stock.empties_required, *sources, stock.empties_used


def _exceptions(day: Day) -> Iterator[Cells]:
    plan, explain = day.plan, day.words.explain
    yield "kind", "customer", "site", "tour", "full", "empties", "message", "product"
    for missed in plan.unserved:
        yield "unserved", missed.customer, None, None, missed.deliver, missed.collect, explain(missed), None
    for line in plan.short_lines:
        yield "short_line", line.customer, line.site, None, line.quantity, None, explain(line), line.product
    for short in plan.shortfalls:
        yield "shortfall", None, short.site, None, None, short.quantity, explain(short), short.product
    for overflow in plan.overflows:
        yield "overflow", None, overflow.site, None, None, overflow.quantity, explain(overflow), None
    for dropped in plan.cancellations:
        yield "cancellation", dropped.customer, None, dropped.tour, dropped.deliver, dropped.collect, None, None
