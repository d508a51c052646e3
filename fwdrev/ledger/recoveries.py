"""A closing limits each recovery by the opening that its day was planned with, which a late closing may yet lower."""

import sqlite3
from collections.abc import Mapping

_LOADS = """
SELECT origin, destination, l.product, coalesce(l.quantity, t.quantity) AS quantity
FROM current_closings JOIN trunk_trips AS t USING (date, revision)
LEFT JOIN trunk_lines AS l USING (date, revision, position)
WHERE date = :date AND kind = 'recovery' ORDER BY position DESC
"""


def limit_recoveries(ledger: sqlite3.Connection, day: Mapping[str, object]) -> None:
    """Takes what a closed day's depot never had off the plant that was to get it."""
    table, row = "actual_stocks", "date = :date AND site = :site"
    if day["by_product"]:
        table, row = "closing_product_stocks", f"{row} AND product = :product"
    for load in ledger.execute(_LOADS, day).fetchall():
        key = {"date": day["date"], "site": load["origin"], "product": load["product"]}
        (close,) = ledger.execute(f"SELECT coalesce(sum(closing_empties), 0) FROM {table} WHERE {row}", key).fetchone()
        lacking = min(max(-close, 0), load["quantity"])
        for site, change in ((load["origin"], lacking), (load["destination"], -lacking)):
            update = f"UPDATE {table} SET closing_empties = closing_empties + :change WHERE {row}"
            ledger.execute(update, key | {"site": site, "change": change})
