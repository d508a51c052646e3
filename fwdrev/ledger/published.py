"""What the ledger tells the reading of a day about the others."""

import datetime as dt
import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..ingest.tables.published import Sent
from ..model import Line
from ..model.plan import Deferred
from ..model.week import Expected, Order
from .database import LedgerError, reading
from .layout import LEDGER

_DAYS = "SELECT date, lists_orders FROM current_revisions JOIN revisions USING (date, revision)"
_RANGE_OVER = "SELECT 1 FROM current_orders WHERE latest_date >= ?1 AND earliest_date <= ?1 AND date != ?1"
_CLOSED_WITH = "SELECT orders.* FROM orders JOIN current_closings USING (date, revision) WHERE date = ?"
_DEFERRED = (
    "SELECT json_extract(plan, '$.deferred') FROM revisions WHERE date < ? ORDER BY date DESC, revision DESC LIMIT 1"
)

# What is to be taken off comes last.
_ORDERED = """
WITH day AS (SELECT date, revision FROM current_revisions WHERE date = ?)
SELECT
    site, customer, coalesce(product, ''), coalesce(l.deliver, s.deliver), coalesce(l.collect, s.collect), 1 AS sign
FROM day JOIN stops AS s USING (date, revision) JOIN tours USING (date, revision, tour)
LEFT JOIN stop_lines AS l USING (date, revision, tour, position)
UNION ALL
SELECT
    coalesce(site, ''), customer, coalesce(product, ''), coalesce(l.full, e.full), coalesce(l.empties, e.empties),
    CASE kind WHEN 'cancellation' THEN -1 ELSE 1 END
FROM day JOIN exceptions AS e USING (date, revision) LEFT JOIN exception_lines AS l USING (date, revision, position)
WHERE kind IN ('unserved', 'short_line', 'cancellation')
UNION ALL
SELECT '', customer, product, full, empties, -1 FROM day JOIN opening_backlog USING (date, revision) WHERE carried
ORDER BY sign DESC
"""


@dataclass(frozen=True)
class PublishedIn:
    out: Path

    def days(self) -> dict[dt.date, bool]:
        with reading(self.out) as ledger:
            return {dt.date.fromisoformat(day): bool(is_listed) for day, is_listed in ledger.execute(_DAYS)}

    def orders(self, since: dt.date) -> list[Sent]:
        with reading(self.out) as ledger:
            rows = ledger.execute("SELECT * FROM current_orders WHERE latest_date >= ?", [since.isoformat()])
            return list(map(_sent, rows))

    def closed_with(self, day: dt.date) -> list[Order]:
        with reading(self.out) as ledger:
            return [_sent(row).order for row in ledger.execute(_CLOSED_WITH, [day.isoformat()])]

    def deferred_before(self, day: dt.date) -> list[Deferred]:
        if (self.out / LEDGER).exists():
            with suppress(LedgerError, sqlite3.Error), reading(self.out) as ledger:
                listed = ledger.execute(_DEFERRED, [day.isoformat()]).fetchone()
                return list(map(Deferred.model_validate, json.loads(listed[0] or "[]"))) if listed else []
        return []

    def has_range_over(self, day: dt.date) -> bool:
        """This is asked for every case, and most can be read without a usable ledger."""
        if (self.out / LEDGER).exists():
            with suppress(LedgerError, sqlite3.Error), reading(self.out) as ledger:
                return ledger.execute(_RANGE_OVER, [day.isoformat()]).fetchone() is not None
        return False

    def ordered(self, day: dt.date) -> list[Expected]:
        deliver, collect = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
        with reading(self.out) as ledger:
            for site, line in _net(ledger.execute(_ORDERED, [day.isoformat()]).fetchall()):
                deliver[site, line.product] += line.deliver
                collect[site, line.product] += line.collect
        return [Expected(*key, deliver[key], collect[key]) for key in sorted(deliver) if key[0]]


def orders_of(out: Path, day: dt.date, revision: int) -> list[Order]:
    with reading(out) as ledger:
        rows = ledger.execute("SELECT * FROM orders WHERE date = ? AND revision = ?", [day.isoformat(), revision])
        return [_sent(row).order for row in rows]


def newest_revisions(out: Path) -> dict[dt.date, int]:
    """As the ledger has them. A folder may be ahead of it."""
    with reading(out) as ledger:
        rows = ledger.execute("SELECT date, revision FROM current_revisions")
        return {dt.date.fromisoformat(day): revision for day, revision in rows}


def _sent(row: sqlite3.Row) -> Sent:
    day, earliest, latest = (dt.date.fromisoformat(row[name]) for name in ("date", "earliest_date", "latest_date"))
    lines, ids = tuple(Line(*line) for line in json.loads(row["lines"])), tuple(json.loads(row["order_ids"]))
    return Sent(day, Order(customer=row["customer"], earliest=earliest, latest=latest, date=day, lines=lines, ids=ids))


def _net(rows: list[sqlite3.Row]) -> Iterator[tuple[str, Line]]:
    """What is taken off comes off the sites that were to serve that customer."""
    less = defaultdict[tuple[str, str], list[int]](lambda: [0, 0])
    for site, customer, product, deliver, collect, sign in reversed(rows):
        left = less[customer, product]
        if sign < 0:
            left[:] = left[0] + deliver, left[1] + collect
        else:
            yield site, Line(product, max(deliver - left[0], 0), max(collect - left[1], 0))
            left[:] = max(left[0] - deliver, 0), max(left[1] - collect, 0)
