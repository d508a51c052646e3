"""Past days' key figures, from the ledger's views, as a table or an export."""

import csv
import datetime as dt
import io
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .database import reading

_TEXT = ("site", "kind", "status")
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


@dataclass(frozen=True)
class History:
    columns: tuple[str, ...]
    rows: list[dict[str, Any]]

    def as_table(self) -> str:
        flags = ["", *("stale" if row["stale"] else "" for row in self.rows)]
        lines = [f"{line}  {flag}".rstrip() for line, flag in zip(self._lines(_SHOWN), flags, strict=True)]
        if any(flags):
            lines.append("stale: carried stock or backlog from an earlier day that has changed since. Plan it again.")
        if any(row["closing"] for row in self.rows):
            shown = _AGAINST_ACTUAL_BY_SITE if "site" in self.columns else _AGAINST_ACTUAL
            lines += ["", "Planned against actual (-: not closed)", *self._lines(shown)]
        return "\n".join(lines) + "\n"

    def _lines(self, shown: Mapping[str, tuple[str, str]]) -> list[str]:
        columns = []
        for name in filter(self.columns.__contains__, shown):
            if name in _SHOWN_IF_ANY and not any(row[name] for row in self.rows):
                continue
            heading, style = shown[name]
            cells = [heading, *("-" if row[name] is None else format(row[name], style) for row in self.rows)]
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
        schema = pa.schema((name, types.get(name, pa.int64())) for name in self.columns)
        rows = [row | {"date": dt.date.fromisoformat(row["date"])} for row in self.rows]
        pyarrow.parquet.write_table(pa.Table.from_pylist(rows, schema), path)


def read_history(
    out: Path, by: Literal["day", "site"] = "day", first: dt.date | None = None, last: dt.date | None = None
) -> History:
    """The newest revision of each day."""
    view, order = ("history_by_day", "date") if by == "day" else ("history_by_site", "date, site")
    with reading(out) as ledger:
        cursor = ledger.execute(
            f"SELECT * FROM {view} WHERE date BETWEEN ? AND ? ORDER BY {order}",
            [(first or dt.date.min).isoformat(), (last or dt.date.max).isoformat()],
        )
        rows = [dict(row) | {"stale": bool(row["stale"])} for row in cursor]
        return History(tuple(column[0] for column in cursor.description), rows)


def _never_a_formula(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
