"""The order numbers and the amounts that go with a day's backlog."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ..model import Case, Plan
from ..model.bill import NO_BILL, Bill, total_of
from .database import Row, insert

_CLOSED = "SELECT * FROM current_closings WHERE date = :date"
_CARRIES = "SELECT carries_backlog FROM revisions WHERE date = :date AND revision = :revision"
_BILLS = "SELECT * FROM bills WHERE date = :date AND revision = :revision"
_WAITING = "SELECT DISTINCT customer FROM backlog_lines WHERE date = :date AND full > 0"
_GOT_NOTHING = """
SELECT actuals.* FROM current_closings JOIN actuals USING (date, closing) WHERE date = :date AND full_actual = 0
"""
_DAY_BEFORE = "SELECT max(date) FROM revisions WHERE date < :date"


def bill_rows(case: Case, plan: Plan) -> Iterator[Row]:
    at_stops = defaultdict[str, list[float | None]](list)
    for stop in (stop for tour in plan.tours for stop in tour.stops):
        at_stops[stop.customer].append(stop.amount_due)
    carried = dict(case.backlog.bills if case.backlog.is_carried else ())
    for customer in (customer for customer in case.customers if customer.bill != NO_BILL):
        yield {
            "customer": customer.id,
            "order_ids": json.dumps(customer.bill.order_ids),
            "amount_due": customer.bill.amount_due,
            "at_stops": total_of(at_stops[customer.id]),
            "carried": carried.get(customer.id, NO_BILL).amount_due,
        }


def backlog_bills(ledger: sqlite3.Connection, day: str | None) -> dict[str, Bill]:
    rows = ledger.execute("SELECT * FROM backlog_bills WHERE date = ? ORDER BY customer", [day])
    return {row["customer"]: Bill(tuple(json.loads(row["order_ids"])), row["amount_due"]) for row in rows}


def settle_bills(ledger: sqlite3.Connection, day: Mapping[str, object]) -> None:
    """An amount waits with the goods unless a visit was to collect it, and that visit delivered something."""
    ledger.execute("DELETE FROM backlog_bills WHERE date = :date", day)
    if not (waiting := [name for (name,) in ledger.execute(_WAITING, day)]):
        return
    if closed := ledger.execute(_CLOSED, day).fetchone():
        day = {**day, "revision": closed["revision"]}
    own = {row["customer"]: row for row in ledger.execute(_BILLS, day)}
    failed = {row["customer"]: dict(row) for row in ledger.execute(_GOT_NOTHING, day)}
    carries = ledger.execute(_CARRIES, day).fetchone()[0]
    before = backlog_bills(ledger, ledger.execute(_DAY_BEFORE, day).fetchone()[0]) if carries else {}
    for name in waiting:
        bill, planned_with = NO_BILL, 0.0
        if row := own.get(name):
            collected = failed[name].get("paid") if name in failed else row["at_stops"]
            bill = Bill(tuple(json.loads(row["order_ids"])), _less(row["amount_due"], collected))
            planned_with = row["carried"] or 0.0
        # As with the goods, a day passes on what it was not planned with, since the day before was closed late.
        earlier = before.get(name, NO_BILL)
        if (more := (earlier.amount_due or 0) - planned_with) < 0:
            bill = bill._replace(amount_due=_less(bill.amount_due, -more))
        bill = bill.plus(Bill(earlier.order_ids, more if more > 0 else None))
        if bill != NO_BILL:
            cells = {"order_ids": json.dumps(bill.order_ids), "amount_due": bill.amount_due}
            insert(ledger, "backlog_bills", {"date": day["date"], "customer": name, **cells})


def _less(amount: float | None, taken: float | None) -> float | None:
    """None once nothing is left. A credit stays one, but paying too much makes none."""
    if amount is None or taken is None:
        return amount
    rest = round(amount - taken, 2)
    return rest if rest * amount > 0 else None
