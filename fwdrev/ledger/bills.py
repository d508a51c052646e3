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
_ACTUALS = "SELECT actuals.* FROM current_closings JOIN actuals USING (date, closing) WHERE date = :date"
_SUPPLIED = "SELECT customer FROM stops WHERE date = :date AND revision = :revision AND deliver > 0"
_DAY_BEFORE = "SELECT max(date) FROM revisions WHERE date < :date"


def bill_rows(case: Case, plan: Plan) -> Iterator[Row]:
    at_stops = defaultdict[str, list[float | None]](list)
    for stop in (stop for tour in plan.tours for stop in tour.stops):
        at_stops[stop.customer].append(stop.amount_due)
    carried = dict(case.backlog.bills if case.backlog.is_carried else ())
    for customer in (customer for customer in case.customers if customer.bill != NO_BILL):
        yield {
            "customer": customer.id,
            **_cells(customer.bill),
            "at_stops": total_of(at_stops[customer.id]),
            "carried": carried.get(customer.id, NO_BILL).amount_due,
        }


def backlog_bills(ledger: sqlite3.Connection, day: str | None) -> dict[str, Bill]:
    rows = ledger.execute("SELECT * FROM backlog_bills WHERE date = ? ORDER BY customer", [day])
    return {row["customer"]: _bill(row) for row in rows}


def settle_bills(ledger: sqlite3.Connection, day: Mapping[str, object]) -> None:
    """An amount waits with the goods unless it fell due on this day."""
    ledger.execute("DELETE FROM backlog_bills WHERE date = :date", day)
    if not (waiting := [name for (name,) in ledger.execute(_WAITING, day)]):
        return
    if closed := ledger.execute(_CLOSED, day).fetchone():
        day = {**day, "revision": closed["revision"]}
    own = {row["customer"]: row for row in ledger.execute(_BILLS, day)}
    actuals = {row["customer"]: row for row in ledger.execute(_ACTUALS, day)}
    supplied = {name for (name,) in ledger.execute(_SUPPLIED, day)}
    carries = ledger.execute(_CARRIES, day).fetchone()[0]
    before = backlog_bills(ledger, ledger.execute(_DAY_BEFORE, day).fetchone()[0]) if carries else {}
    for name in waiting:
        bill, planned_with = NO_BILL, 0.0
        if row := own.get(name):
            actual = actuals.get(name)
            collected = row["at_stops"] if actual is None else actual["due" if actual["full_actual"] else "paid"]
            gets_goods = actual["full_actual"] if actual else name in supplied
            bill = Bill(
                _bill(row).order_ids, _less(row["amount_due"], collected), _bill(row).is_unknown and not gets_goods
            )
            planned_with = row["carried"] or 0.0
        # As with the goods, a day passes on what it was not planned with, since the day before was closed late.
        earlier = before.get(name, NO_BILL)
        if (more := (earlier.amount_due or 0) - planned_with) < 0:
            bill = bill._replace(amount_due=_less(bill.amount_due, -more))
        is_unknown = earlier.is_unknown and not (row and row["is_unknown"])
        bill = bill.plus(Bill(earlier.order_ids, more if more > 0 else None, is_unknown))
        if bill != NO_BILL:
            insert(ledger, "backlog_bills", {"date": day["date"], "customer": name, **_cells(bill)})


def due_on_its_day(actual: sqlite3.Row) -> float | None:
    """Goods that did not come are paid for on the day that they do, but for what was paid ahead."""
    due: float | None = actual["due"]
    if due is None or actual["full_actual"] or not actual["full_ordered"]:
        return due
    return round(due - (_less(due, actual["paid"]) or 0), 2)


def _cells(bill: Bill) -> Row:
    return {**bill._asdict(), "order_ids": json.dumps(bill.order_ids)}


def _bill(row: sqlite3.Row) -> Bill:
    return Bill(tuple(json.loads(row["order_ids"])), row["amount_due"], bool(row["is_unknown"]))


def _less(amount: float | None, taken: float | None) -> float | None:
    """None once nothing is left. A credit stays one, but paying too much makes none."""
    if amount is None or taken is None:
        return amount
    rest = round(amount - taken, 2)
    return rest if rest * amount > 0 else None
