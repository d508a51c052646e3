"""The stops and their lines as tables, for other programs. Column names are the same in every language."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ...model.measure import Measure
from ..sheets.day import Day

_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()
DRIVER_COLUMNS = "driver", "driver_name", "driver_phone", "plate"
STOP_COLUMNS = {
    "date": pa.date32(),
    "revision": _WHOLE,
    "tour": _TEXT,
    "site": _TEXT,
    "vehicle_type": _TEXT,
    "stop": _WHOLE,
    "customer": _TEXT,
    "name": _TEXT,
    "address": _TEXT,
    "phone": _TEXT,
    "notes": _TEXT,
    "window_start": _TEXT,
    "window_end": _TEXT,
    "arrive": _TEXT,
    "start": _TEXT,
    "arrive_min": _REAL,
    "start_min": _REAL,
    "deliver": _WHOLE,
    "collect": _WHOLE,
    "cancelled_deliver": _WHOLE,
    "cancelled_collect": _WHOLE,
    "full_after": _WHOLE,
    "empties_after": _WHOLE,
    "part": _WHOLE,
    "parts": _WHOLE,
    "x": _REAL,
    "y": _REAL,
    "lat": _REAL,
    "lon": _REAL,
    "truck": _TEXT,
    "waiting_min": _REAL,
    "break_start_min": _REAL,
    "deliver_kg": _REAL,
    "collect_kg": _REAL,
    "kg_after": _REAL,
    "hours": _TEXT,
    "priority": _WHOLE,
    "short_items": _WHOLE,
    **dict.fromkeys((*DRIVER_COLUMNS, "usual_driver"), _TEXT),
    "order_ids": _TEXT,
    "amount_due": _REAL,
    "amount_in_doubt": pa.bool_(),
}
LINE_COLUMNS = {
    **{name: STOP_COLUMNS[name] for name in ("date", "revision", "tour", "site", "stop", "customer")},
    "product": _TEXT,
    "product_name": _TEXT,
    "deliver": _WHOLE,
    "collect": _WHOLE,
    "deliver_kg": _REAL,
    "collect_kg": _REAL,
    "cancelled_deliver": _WHOLE,
    "cancelled_collect": _WHOLE,
}
ACCOUNT_FIGURES = (
    *("opening_full", "produced", "replenished_in", "brought_back", "replenished_out", "loaded", "closing_full"),
    *("opening_empties", "collected", "recovered_in", "recovered_out", "closing_empties"),
)
# In every export these hold room, or else the items of their row's product.
ROOM_COLUMNS = {
    *("deliver", "collect", "cancelled_deliver", "cancelled_collect", "full_after", "empties_after", "full", "empties"),
    *("load", "empties_back", "quantity", "spare", "ordered", "delivered", "short", "planned_full", "planned_empties"),
    *("empties_required", "empties_used", "demand", "closing", "next_need", "max_empties", "overflow"),
    *ACCOUNT_FIGURES,
}
_DECIMALS = 6
_FORMULA_STARTS = ("=", "+", "-", "@")

Row = dict[str, object]


def stop_rows(day: Day) -> Iterator[Row]:
    def clock(minute: float | None) -> str | None:
        return None if minute is None else day.words.clock(minute)

    waits = {(wait.tour.id, wait.stop): wait.minutes for truck in day.truck_days for wait in truck.door_waits}
    breaks = {(rest.tour, rest.stop): rest.start_min for truck in day.truck_days if (rest := truck.rest)}
    visits = [(line.stop.start_min, sheet.tour.id, line) for sheet in day.tours for line in sheet.lines if line.short]
    last = {line.customer.id: (tour, line.number) for _, tour, line in sorted(visits, key=lambda visit: visit[0])}
    for sheet in day.tours:
        for line in sheet.lines:
            stop, customer, here = line.stop, line.customer, (sheet.tour.id, line.number)
            values = (
                *(day.plan.date, day.plan.revision, sheet.tour.id, sheet.site.id, sheet.tour.vehicle_type, line.number),
                *(customer.id, customer.name, customer.address, customer.phone, customer.notes),
                *map(clock, (customer.earliest_min, customer.latest_min, stop.arrive_min, stop.start_min)),
                *(stop.arrive_min, stop.start_min, stop.deliver, stop.collect, *line.cancelled),
                *(line.full_after, line.empties_after, stop.part, stop.parts),
                *(customer.x, customer.y, customer.lat, customer.lon),
                *(sheet.tour.truck, round(waits.get(here, 0.0), _DECIMALS), breaks.get(here)),
                *(stop.deliver_kg, stop.collect_kg, line.kg_after, customer.hours, customer.priority),
                sum(item.short for item in line.short if last[customer.id] == here),
                *(*driver_cells(day, sheet.tour.id), customer.driver or None),
                *("|".join(stop.order_ids), stop.amount_due, day.is_amount_in_doubt(line)),
            )
            yield dict(zip(STOP_COLUMNS, values, strict=True))


def driver_cells(day: Day, tour: str) -> tuple[str | None, ...]:
    if person := day.crew.of_tour.get(tour):
        return person.driver.id, person.driver.name, person.driver.phone, person.driver.plate
    return (None,) * len(DRIVER_COLUMNS)


def line_rows(day: Day) -> Iterator[Row]:
    for sheet in day.tours:
        for line in sheet.lines:
            cancelled = {item.product.id: (item.deliver, item.collect) for item in line.cancelled_items}
            for item in line.planned_items:
                values = (
                    *(day.plan.date, day.plan.revision, sheet.tour.id, sheet.site.id, line.number, line.customer.id),
                    *(item.product.id, item.product.name, item.deliver, item.collect),
                    *(round(item.deliver_kg, _DECIMALS), round(item.collect_kg, _DECIMALS)),
                    *cancelled.get(item.product.id, (0, 0)),
                )
                yield dict(zip(LINE_COLUMNS, values, strict=True))


def write_table(folder: Path, name: str, columns: Mapping[str, pa.DataType], rows: list[Row], measure: Measure) -> None:
    """As Parquet and as CSV."""
    if measure.step:
        columns = {column: _REAL if column in ROOM_COLUMNS else kind for column, kind in columns.items()}
        rows = [measure.stated_in(row, ROOM_COLUMNS) for row in rows]
    with (folder / f"{name}.parquet").open("wb") as file:
        pq.write_table(pa.Table.from_pylist(rows, pa.schema(columns)), file)
    write_csv(folder / f"{name}.csv", columns, (row.values() for row in rows))


def write_csv(path: Path, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(map(_never_a_formula, row) for row in rows)


def _never_a_formula(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value
