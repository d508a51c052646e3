"""The rows of `history` that sum over days, and the actual figures that those of a day or a site gain."""

import sqlite3
from collections.abc import Iterable
from typing import Any, Literal

from ..model.performance import Performance
from .performance import Part, Span, shared_days, summed, week_of, whole_days

Grouping = Literal["week", "month", "driver", "customer"]

TAKINGS = "hours", "compared_km", "actual_km", "compared_hours", "actual_hours", "due", "paid"
SERVICE = "ordered", "planned_fill_rate", "fill_rate"
_FIGURES = "cost", "delivered", "cost_per_unit", "actual_delivered", "actual_cost_per_unit", *SERVICE, "km", *TAKINGS
_DRIVER_NAMES = "SELECT driver, driver_name FROM trucks WHERE driver IS NOT NULL ORDER BY date, revision"


def summary(ledger: sqlite3.Connection, by: Grouping, span: Span) -> tuple[tuple[str, ...], list[dict[str, Any]]]:
    """Its columns and rows."""
    if by == "week":
        groups = summed(whole_days(ledger, span), week_of)
    elif by == "month":
        groups = summed(whole_days(ledger, span), lambda part: part.date[:7])
    elif by == "driver":
        groups = summed((part for part in shared_days(ledger, span) if part.truck), lambda part: part.driver)
    else:
        groups = summed((part for part in shared_days(ledger, span) if part.customer), lambda part: part.customer)
    names = dict(map(tuple, ledger.execute(_DRIVER_NAMES))) if by == "driver" else {}
    columns = by, *(["name"] if by == "driver" else []), "days", "closed_days", *_FIGURES
    rows = (
        {by: own.key, "name": names.get(own.key), "days": own.days, "closed_days": own.closed_days}
        | _cells(own.figures, _FIGURES)
        for own in groups
    )
    return columns, [{name: row[name] for name in columns} for row in rows]


def add_actuals(ledger: sqlite3.Connection, rows: list[dict[str, Any]], span: Span, *, by_site: bool) -> list[str]:
    """Returns the columns that the rows have gained."""

    def key(part: Part) -> str:
        return part.date + (part.site or "")

    columns = [*(SERVICE if by_site else ()), *TAKINGS]
    sums = {own.key: own.figures for own in summed((shared_days if by_site else whole_days)(ledger, span), key)}
    for row in rows:
        row |= _cells(sums.get(row["date"] + row.get("site", ""), Performance()), columns)
        row["actual_cost_per_unit"] = row["cost"] / row["actual_delivered"] if row["actual_delivered"] else None
    return [*columns, "actual_cost_per_unit"]


def _cells(figures: Performance, columns: Iterable[str]) -> dict[str, Any]:
    """Without the last digits, in which shares that are added up again differ from the whole."""
    return {name: (value := getattr(figures, name)) and round(value, 9) for name in columns}
