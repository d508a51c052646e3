"""Past days' key figures, from the ledger's views, as a table or an export."""

import csv
import datetime as dt
import io
import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ..model.measure import Measure
from .database import reading
from .empties import BALANCES
from .room_step import measure_of
from .summaries import TAKINGS, Grouping, add_actuals, summary

_TEXT = ("site", "kind", "status", "week", "month", "driver", "name", "customer", "product")
_DECIMAL = (
    "cost",
    "cost_per_unit",
    "km",
    "trunk_km",
    "truck_fill",
    "gap",
    "paid_hours",
    "waiting_hours",
    "planned_fill_rate",
    "fill_rate",
    "overtime_hours",
    "usual_share",
    "actual_cost_per_unit",
    *TAKINGS,
)
_ROOM = (
    *("ordered", "delivered", "collected", "unserved", "shortfall", "overflow", "backlog", "backlog_empties"),
    *("opening", "balance"),
    *("planned_delivered", "planned_collected", "actual_delivered", "actual_collected"),
    *("closing_full", "closing_empties", "actual_closing_full", "actual_closing_empties"),
)
# column -> (heading, format). The exports have every column of the view.
_SHOWN = {
    "date": ("date", ""),
    "revision": ("rev", ""),
    "site": ("site", ""),
    "status": ("status", ""),
    "cost": ("cost", ",.2f"),
    "cost_per_unit": ("per unit", ",.3f"),
    "tours": ("tours", ","),
    "km": ("km", ",.1f"),
    "truck_fill": ("fill", ".0%"),
    "unserved": ("unserved", ","),
    "short_lines": ("short lines", ","),
    "overflow": ("overflow", ","),
    "gap": ("gap", ".2%"),
    "trucks": ("trucks", ","),
    "paid_hours": ("paid h", ",.1f"),
    "waiting_hours": ("waiting h", ",.1f"),
    "overtime_hours": ("overtime h", ",.1f"),
    "usual_share": ("usual driver", ".0%"),
}
_SHOWN_IF_ANY = ("short_lines", "overflow", "overtime_hours", "usual_share")
_AGAINST_ACTUAL = {
    "date": ("date", ""),
    "ordered": ("ordered", ","),
    "planned_delivered": ("planned", ","),
    "actual_delivered": ("delivered", ","),
    "planned_fill_rate": ("planned rate", ".1%"),
    "fill_rate": ("fill rate", ".1%"),
    "planned_collected": ("empties planned", ","),
    "actual_collected": ("returned", ","),
    "backlog": ("backlog", ","),
}
_AGAINST_ACTUAL_BY_SITE = {
    "date": ("date", ""),
    "site": ("site", ""),
    "delivered": ("planned", ","),
    "actual_delivered": ("delivered", ","),
    "collected": ("empties planned", ","),
    "actual_collected": ("returned", ","),
    "actual_closing_full": ("closing full", ","),
    "actual_closing_empties": ("closing empties", ","),
}
_KEYS = {name: (name, "") for name in ("date", "site", "week", "month", "driver", "customer")}
_SUMMED = _KEYS | {
    "name": ("name", ""),
    "days": ("days", ","),
    "closed_days": ("closed", ","),
    "cost": ("cost", ",.2f"),
    "delivered": ("planned", ","),
    "cost_per_unit": ("per unit", ",.3f"),
    "actual_cost_per_unit": ("as closed", ",.3f"),
    "planned_fill_rate": ("planned rate", ".1%"),
    "fill_rate": ("fill rate", ".1%"),
    "km": ("km", ",.1f"),
    "hours": ("hours", ",.1f"),
}
_TAKINGS = _KEYS | {
    "fill_rate": ("fill rate", ".1%"),
    "compared_km": ("km planned", ",.1f"),
    "actual_km": ("driven", ",.1f"),
    "compared_hours": ("hours planned", ",.1f"),
    "actual_hours": ("taken", ",.1f"),
    "due": ("cash due", ",.2f"),
    "paid": ("paid", ",.2f"),
}
_EMPTIES = {"customer": ("customer", ""), "product": ("product", "")}
_EMPTIES |= {name: (name, ",") for name in ("opening", "delivered", "collected", "balance")}


@dataclass(frozen=True)
class History:
    columns: tuple[str, ...]
    rows: list[dict[str, Any]]
    measure: Measure = field(default_factory=Measure)

    def as_table(self) -> str:
        if "balance" in self.columns:
            return "\n".join(self._lines(_EMPTIES)) + "\n"
        lines = self._daily_lines() if "date" in self.columns else self._lines(_SUMMED)
        if any(row[name] is not None for row in self.rows for name in ("actual_km", "actual_hours", "paid")):
            lines += ["", "As closed (km and hours: of the trucks that have actual ones)", *self._lines(_TAKINGS)]
        return "\n".join(lines) + "\n"

    def _daily_lines(self) -> list[str]:
        flags = ["", *("stale" if row["stale"] else "" for row in self.rows)]
        lines = [f"{line}  {flag}".rstrip() for line, flag in zip(self._lines(_SHOWN), flags, strict=True)]
        if any(flags):
            lines.append("stale: carried stock or backlog from an earlier day that has changed since. Plan it again.")
        if any(row["closing"] for row in self.rows):
            shown = _AGAINST_ACTUAL_BY_SITE if "site" in self.columns else _AGAINST_ACTUAL
            lines += ["", "Planned against actual (-: not closed)", *self._lines(shown)]
        return lines

    def _lines(self, shown: Mapping[str, tuple[str, str]]) -> list[str]:
        columns = []
        for name in filter(self.columns.__contains__, shown):
            if name in _SHOWN_IF_ANY and not any(row[name] for row in self.rows):
                continue
            heading, style = shown[name]
            room = f",.{self.measure.decimals}f" if self.measure.step and name in _ROOM else style
            values = ((row[name], style if row.get("product") else room) for row in self.rows)  # items are whole
            cells = [heading, *("-" if value is None else format(value, own) for value, own in values)]
            cells = ["".join(c if c.isprintable() else " " for c in cell) for cell in cells]
            width = max(map(len, cells))
            columns.append([cell.ljust(width) if name in (*_TEXT, "date") else cell.rjust(width) for cell in cells])
        return ["  ".join(cells) for cells in zip(*columns, strict=True)]

    def as_json(self) -> str:
        return json.dumps(self.rows, indent=2) + "\n"

    def as_csv(self) -> str:
        text = io.StringIO()
        table = csv.writer(text, lineterminator="\n")
        table.writerow(self.columns)
        table.writerows(map(_never_a_formula, row.values()) for row in self.rows)
        return text.getvalue()

    def write_parquet(self, path: Path) -> None:
        import pyarrow as pa
        import pyarrow.parquet

        # Stated, not inferred, so that a column without a value keeps its type.
        types = {"date": pa.date32(), "stale": pa.bool_()}
        types |= dict.fromkeys(_TEXT, pa.string()) | dict.fromkeys(_DECIMAL, pa.float64())
        types |= dict.fromkeys(_ROOM if self.measure.step else (), pa.float64())
        schema = pa.schema((name, types.get(name, pa.int64())) for name in self.columns)
        rows = [row | {"date": dt.date.fromisoformat(row["date"])} if "date" in row else row for row in self.rows]
        pyarrow.parquet.write_table(pa.Table.from_pylist(rows, schema), path)


def read_history(
    out: Path,
    by: Literal["day", "site", "empties"] | Grouping = "day",
    first: dt.date | None = None,
    last: dt.date | None = None,
) -> History:
    """The newest revision of each day."""
    span = (first or dt.date.min).isoformat(), (last or dt.date.max).isoformat()
    with reading(out) as ledger:
        (columns, rows), measure = _counted(ledger, by, span), measure_of(ledger) or Measure()
    rows = [measure.stated_in(row, _ROOM) for row in rows]
    for row in rows:
        row |= {name: row[name] / measure.size for name in ("cost_per_unit", "actual_cost_per_unit") if row.get(name)}
    return History(columns, rows, measure)


def _counted(
    ledger: sqlite3.Connection, by: Literal["day", "site", "empties"] | Grouping, span: tuple[str, str]
) -> tuple[tuple[str, ...], list[dict[str, Any]]]:
    if by == "empties":
        cursor = ledger.execute(BALANCES, span)
        return tuple(column[0] for column in cursor.description), list(map(dict, cursor))
    if by not in ("day", "site"):
        return summary(ledger, by, span)
    view, order = ("history_by_day", "date") if by == "day" else ("history_by_site", "date, site")
    cursor = ledger.execute(f"SELECT * FROM {view} WHERE date BETWEEN ? AND ? ORDER BY {order}", span)
    rows = [dict(row) | {"stale": bool(row["stale"])} for row in cursor]
    gained = add_actuals(ledger, rows, span, by_site=by == "site")
    return (*(column[0] for column in cursor.description), *gained), rows


def _never_a_formula(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
