"""What each day hands on to the next: its backlog, and once it is closed, its actual stocks."""

import datetime as dt
import sqlite3
from collections import defaultdict

from ..model import Line, Product
from ..model.products import bulk_of
from .bills import settle_bills
from .database import insert
from .product_closes import settle_products
from .recoveries import limit_recoveries

# A day that is not closed went as planned. One that carries also passes on what it was not planned with, as when the
# day before was closed late; the difference is negative where it was planned with more than was owed.
_OWED = """
WITH
    closed AS (SELECT * FROM current_closings WHERE date = :date),
    carrying AS (
        SELECT date, revision FROM revisions
        WHERE date = :date AND carries_backlog AND revision = coalesce((SELECT revision FROM closed), :revision)
    ),
    entries (customer, product, full, empties) AS (
        SELECT customer, product, full_left, empties_left FROM closed JOIN actual_lines USING (date, closing)
        UNION ALL
        SELECT customer, product, full, empties FROM unserved_lines
        WHERE date = :date AND NOT EXISTS (SELECT 1 FROM closed)
        UNION ALL
        SELECT customer, product, full, empties FROM backlog_lines
        WHERE date = (SELECT max(date) FROM revisions WHERE date < :date) AND EXISTS (SELECT 1 FROM carrying)
        UNION ALL
        SELECT customer, product, -full, -empties FROM carrying JOIN opening_backlog USING (date, revision)
        WHERE carried
    )
INSERT INTO backlog_lines
SELECT :date, customer, product, max(sum(full), 0), max(sum(empties), 0) FROM entries
WHERE customer NOT IN (SELECT customer FROM closed JOIN actuals USING (date, closing) WHERE NOT carry)
GROUP BY customer, product HAVING sum(full) > 0 OR sum(empties) > 0
"""

# What was carried is taken as it is known now, so a day that was closed late corrects the closed days after it.
_OPENING = """coalesce(
    (
        SELECT max({1}, 0) FROM closing_stocks
        WHERE s.{0}_carried_from IS NOT NULL AND site = s.site AND date < s.date ORDER BY date DESC LIMIT 1
    ),
    s.opening_{0}
)"""
_ACTUAL_STOCKS = f"""
INSERT INTO actual_stocks
SELECT
    s.date, s.site,
    {_OPENING.format("full", "closing_full")} + a.full_change,
    {_OPENING.format("empties", "closing_empties - empties_used")} + a.empties_change
FROM current_closings AS c
JOIN actual_sites AS a USING (date, closing)
JOIN stocks AS s ON (s.date, s.revision, s.site) = (a.date, :revision, a.site)
WHERE c.date = :date
"""

_DAYS_FROM = """
SELECT date, revision, by_product FROM current_revisions JOIN revisions USING (date, revision)
WHERE date >= ? ORDER BY date
"""

_LINES_WITH_ROOM = """
SELECT b.*, o.empty_units, coalesce(o.units, (
    SELECT units FROM products AS p WHERE p.product = b.product AND p.date <= b.date
    ORDER BY p.date DESC, p.revision DESC LIMIT 1
), 1) AS units
FROM backlog_lines AS b
LEFT JOIN own_rooms AS o ON (o.date, o.revision, o.customer, o.product) = (b.date, :revision, b.customer, b.product)
WHERE b.date = :date
"""


def settle(ledger: sqlite3.Connection, changed: dt.date) -> None:
    """Works out again that day and every later one."""
    for day in map(dict, ledger.execute(_DAYS_FROM, [changed.isoformat()]).fetchall()):
        for table in ("backlog", "backlog_lines", "actual_stocks", "closing_product_stocks", "outdated_openings"):
            ledger.execute(f"DELETE FROM {table} WHERE date = :date", day)
        ledger.execute(_ACTUAL_STOCKS, day)
        if day["by_product"]:
            settle_products(ledger, day)
        else:
            limit_recoveries(ledger, day)
        ledger.execute(_OWED, day)
        _add_up_backlog(ledger, day)
        settle_bills(ledger, day)


def _add_up_backlog(ledger: sqlite3.Connection, day: dict[str, object]) -> None:
    lines, products = defaultdict(list), defaultdict[str, dict[str, Product]](dict)
    for row in ledger.execute(_LINES_WITH_ROOM, day).fetchall():
        customer, name = row["customer"], row["product"]
        lines[customer].append(Line(name, row["full"], row["empties"]))
        products[customer][name] = Product(id=name, units=row["units"], own_empty_units=row["empty_units"])
    for customer, own in lines.items():
        bulk = bulk_of(own, products[customer])
        insert(
            ledger,
            "backlog",
            {"date": day["date"], "customer": customer, "full": bulk.deliver, "empties": bulk.collect},
        )
