"""The stocks and the fleet of the days ahead. No fault in their rows costs the planned day its plan."""

import datetime as dt
from collections.abc import Iterator, Mapping

from ...model import Case, VehicleType
from ...model.week import LaterDay, LaterStock
from ..formats.table import Table
from .fleet import read_fleet
from .products import Catalogue
from .stocks import read_counts
from .totals import without_total_row
from .view import View, excused, rejected

_COUNTS = ("full", "empties")


def later_day(date: dt.date, views: Mapping[str, View], case: Case, catalogue: Catalogue | None) -> LaterDay:
    stocks, fleet = (views[name].on(date) if name in views else None for name in ("stocks", "fleet"))
    return LaterDay(
        date=date,
        stocks=() if stocks is None else tuple(_stocks(stocks, case, catalogue)),
        fleet=None if fleet is None or not len(fleet) else _fleet(fleet, date, case),
    )


def _stocks(table: Table, case: Case, catalogue: Catalogue | None) -> Iterator[LaterStock]:
    """A count without a date is the planned day's."""
    counts, is_dated = {}, "date" in table
    for name in (name for name in _COUNTS if is_dated and name in table):
        table = table.with_text(name, table.text(name).mask(table.is_null("date"), ""))
    with excused(table, "so looking ahead does without it") as own:
        own = own if own.text("site").isin(list(case.site_by_id)).all() else without_total_row(own, {})
        own.reject_overlong_rows()
        counts = read_counts(own.where(~rejected(own)), case.site_by_id, catalogue, case.settings)
    for site, rows in sorted(counts.items()):
        for product, row in sorted(rows.items()):
            if product and catalogue and catalogue.products and product not in catalogue.products:
                continue
            figures = {name: int(row[name]) for name in row.keys() - {"ready_min", *(() if is_dated else _COUNTS)}}
            yield LaterStock(site=site, product=product, is_late=row.get("ready_min", 0) > 0, **figures)


def _fleet(table: Table, date: dt.date, case: Case) -> tuple[VehicleType, ...] | None:
    fleet = None
    with excused(table, f"so {date} is taken to have the fleet of {case.date}") as own:
        own.reject_overlong_rows()
        fleet = read_fleet(own, case.site_by_id, case.settings)
    return None if own.findings.errors or fleet == case.fleet else fleet
