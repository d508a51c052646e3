"""What each site hands on to its next day."""

import datetime as dt
import sqlite3
from dataclasses import replace

from ..model import Stock

_LAST_CLOSES = """
SELECT site, max(date) AS date, closing_full, closing_empties, empties_used FROM closing_stocks
WHERE date < ? GROUP BY site
"""
_PARTS = "SELECT * FROM closing_product_stocks WHERE date = ? AND site = ? ORDER BY product"
_IS_BY_PRODUCT = "SELECT by_product FROM revisions WHERE date = ? ORDER BY revision DESC LIMIT 1"


def closes_before(ledger: sqlite3.Connection, day: str) -> dict[str, Stock]:
    """Of each site's last published day before `day`."""
    closes = {}
    for row in ledger.execute(_LAST_CLOSES, [day]).fetchall():
        close = _left(row, "")
        if ledger.execute(_IS_BY_PRODUCT, [row["date"]]).fetchone()[0]:
            parts = (_left(part, part["product"]) for part in ledger.execute(_PARTS, [row["date"], row["site"]]))
            close = replace(close, parts=tuple(part for part in parts if part.full or part.empties))
        closes[close.site] = close
    return closes


def _left(row: sqlite3.Row, product: str) -> Stock:
    """A close is below zero where stock was counted lower after trucks had left with more."""
    closed = dt.date.fromisoformat(row["date"])
    return Stock(
        site=row["site"],
        product=product,
        full=max(row["closing_full"], 0),
        empties=max(row["closing_empties"] - row["empties_used"], 0),
        full_carried_from=closed,
        empties_carried_from=closed,
    )
