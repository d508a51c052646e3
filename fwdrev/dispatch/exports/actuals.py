"""The actuals table of a day, with what was planned beside the cells to fill in."""

from collections.abc import Iterator
from pathlib import Path

from ...model.calls import Call, calls_of
from ..sheets.day import Day
from .stops import ROOM_COLUMNS, write_csv
from .workbook import Cells, write_tables

_COLUMNS = (
    *("date", "tour", "customer", "name", "product", "product_name"),
    *("planned_full", "delivered", "planned_empties", "collected", "note", "carry", "short"),
    *("planned_driver", "driver", "due", "paid", "km", "hours"),
)
_OF_PRODUCTS = ("product", "product_name")
_OF_DRIVERS = ("planned_driver", "driver")


def write_actuals(folder: Path, day: Day) -> None:
    """The CSV's headers are the same in every language. The workbook has the sheets', which are read as well."""
    columns = [name for name in _COLUMNS if day.assortment.is_used or name not in _OF_PRODUCTS]
    if not day.short_items:
        columns.remove("short")
    if not day.case.drivers:
        columns = [name for name in columns if name not in _OF_DRIVERS]
    if all(stop.amount_due is None for tour in day.plan.tours for stop in tour.stops):
        columns.remove("due")
    records = (day.case.settings.measure.stated_in(row, ROOM_COLUMNS) for row in _rows(day))
    rows: list[Cells] = [[row.get(name) for name in columns] for row in records]
    write_csv(folder / "actuals.csv", columns, rows)
    headers = [day.words(f"actuals_{name}") for name in columns]
    write_tables(folder / "actuals.xlsx", {"actuals": [headers, *rows]})


def _rows(day: Day) -> Iterator[dict[str, object]]:
    """In the order of the drivers' sheets. The visits of a split order share a row."""
    calls, products = calls_of(day.plan), day.case.product_by_id
    driver_of = {tour: truck.driver for truck in day.plan.trucks if truck.driver for tour in truck.tours}
    visited = (line.customer.id for sheet in day.tours for line in sheet.lines)
    for name in dict.fromkeys([*visited, *calls, *day.short_items]):
        call, short = calls.get(name, Call()), {item.product.id: item.short for item in day.short_items.get(name, ())}
        for place, product in enumerate(sorted({*call.products, *short})):
            yield {
                "date": day.plan.date,
                "tour": " ".join(call.tours),
                "customer": name,
                "name": day.customers[name].name,
                "product": product,
                "product_name": products[product].name if product in products else "",
                "planned_full": call.deliver.planned[product],
                "planned_empties": call.collect.planned[product],
                "short": short.get(product),
                "due": None if place else call.due,
                "planned_driver": " ".join(dict.fromkeys(driver_of[tour] for tour in call.tours if tour in driver_of)),
            }
