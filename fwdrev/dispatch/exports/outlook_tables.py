"""The tables of the days ahead: the outlook, what runs out, the orders left for later and the stock targets."""

from collections.abc import Iterator, Sequence

import pyarrow as pa

from ...model import StopLine
from ..sheets.day import Day
from .stock_tables import PRODUCT, TEXT, WHOLE, Table, table

_DATE = pa.date32()
_FIGURES = "demand", "ordered", "trunk_trucks", "recoveries", "closing", "closing_empties"
_OUTLOOK = {"site": TEXT, "day": _DATE, **dict.fromkeys(_FIGURES, WHOLE), "forecast": TEXT, "averaged": TEXT}
_RUNS_OUT = {"site": TEXT, "day": _DATE, **PRODUCT, "quantity": WHOLE, "cause": TEXT}
_DEFERRED = {
    **{"customer": TEXT, "name": TEXT},
    **dict.fromkeys(("earliest_date", "latest_date", "expected_date"), _DATE),
    **PRODUCT,
    **{"deliver": WHOLE, "collect": WHOLE},
}
_TARGETS = {"site": TEXT, **PRODUCT, **dict.fromkeys(("quantity", "next_need", "max_empties"), WHOLE)}


def outlook_tables(day: Day) -> dict[str, Table]:
    """By name, those that have rows."""
    tables = {
        "outlook": table(day, _OUTLOOK, _outlook(day)),
        "runs_out": table(day, _RUNS_OUT, _runs_out(day)),
        "deferred": table(day, _DEFERRED, _deferred(day)),
        "targets": table(day, _TARGETS, _targets(day)),
    }
    return {name: (columns, rows) for name, (columns, rows) in tables.items() if rows}


def _outlook(day: Day) -> Iterator[Sequence[object]]:
    for row in day.plan.outlook:
        averaged = " ".join(map(str, row.averaged))
        yield row.site, row.date, *(getattr(row, name) for name in _FIGURES), row.forecast, averaged


def _runs_out(day: Day) -> Iterator[Sequence[object]]:
    for row in day.plan.outlook:
        for own in row.runs_out:
            yield row.site, row.date, *_product(day, own.product), own.quantity, own.cause


def _deferred(day: Day) -> Iterator[Sequence[object]]:
    for order in day.plan.deferred:
        who = order.customer, day.customers[order.customer].name
        dates = order.earliest_date, order.latest_date, order.expected_date
        for line in order.lines or [StopLine(product="", deliver=order.deliver, collect=order.collect)]:
            yield *who, *dates, *_product(day, line.product), line.deliver, line.collect


def _targets(day: Day) -> Iterator[Sequence[object]]:
    for target in day.plan.targets:
        yield target.site, *_product(day, target.product), target.quantity, target.next_need, target.max_empties


def _product(day: Day, name: str) -> tuple[str, str]:
    return name, day.assortment.product(name).name
