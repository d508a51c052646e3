"""A case gets its week: the orders with a range of days, and the days ahead."""

import datetime as dt
import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...model import Case, Line
from ...model.settled import settled
from ...model.week import LaterDay, Week
from ..problems import Findings, Problem
from ..published import Published
from .coverage import unmeasured_customers
from .forecast import as_stocks_count, with_history_forecast, with_table_forecast
from .later_days import later_day
from .order_book import OrderBook
from .products import Catalogue
from .terms import TermLayers
from .view import DayTables

# The fields that a fleet's rules have gained, where they are not used. They must not change a digest.
_UNUSED_RULES = re.compile(
    r", after_min=inf|, min_paid_min=0(\.0)?, overtime_after_min=None, overtime_cost_per_hour=0(\.0)?, max_km=None"
    r", max_stops=None"
)


def week_of(
    case: Case,
    book: OrderBook,
    found: DayTables,
    terms: TermLayers,
    *,
    catalogue: Catalogue | None,
    published: Published,
) -> Week:
    days, forecast, findings = found.days[1:], found.tables.get("forecast"), found.tables["orders"].findings
    later = [later_day(day, found.views, case, catalogue) for day in days]
    if forecast is not None:
        later = with_table_forecast(later, forecast, case, catalogue)
    digest = _digest(book, later, terms.without_orders())
    if later and forecast is None:
        later = with_history_forecast(later, case, published)
    fixed: dict[dt.date, dict[str, tuple[Line, ...]]] = {day: {} for day in days}
    for each in book.fixed:
        fixed[each.entry.date][each.entry.customer] = book.lines(each)
    later = [replace(day, orders=fixed[day.date]) for day in later]
    file = "the ledger's history" if forecast is None else forecast.file
    return Week(
        days=tuple(as_stocks_count(later, case, _known_lines(book), file, findings)),
        due=tuple(order for order in map(book.order, book.due) if order.lines) if found.tracks_orders else None,
        open=tuple(
            replace(book.order(each), terms=terms.changes(each.entry.customer, book.rows.terms(each.entry)))
            for each in book.open
        ),
        waiting=tuple(map(book.order, book.waiting)),
        elsewhere=tuple((each.customer, each.earliest, each.latest) for each in book.elsewhere),
        digest=digest,
    )


def with_measured_legs(case: Case, file: str, findings: Findings) -> Case:
    """An open order waits if its tour would need a leg that neither the distances table nor the metric gives."""
    due = {each.id for each in case.customers if each.deliver or each.collect}
    lost = unmeasured_customers(settled(case, case.week.open)) - due
    cause = "lacks rows to places that it may share a tour with, so its order waits"
    remedy = "Add the rows, or give the places coordinates."
    findings.warnings.extend(Problem(file, cause, remedy, value=name) for name in sorted(lost))
    waiting = (*case.week.waiting, *(order for order in case.week.open if order.customer in lost))
    still_open = tuple(order for order in case.week.open if order.customer not in lost)
    return replace(case, week=replace(case.week, open=still_open, waiting=waiting))


def _known_lines(book: OrderBook) -> Iterator[Line]:
    return (line for each in (*book.due, *book.open, *book.waiting, *book.fixed) for line in book.lines(each))


def _digest(book: OrderBook, later: Sequence[LaterDay], usual_terms: object) -> str:
    """It leaves out all that the ledger says, so that publishing one day makes no other look changed."""
    rows = book.rows
    orders = [
        (each.customer, each.span, each.date, sorted(each.parts), lines, sorted(rows.terms(each).items()))
        for each in book.in_view
        if (lines := list(map(tuple, rows.lines(each))))
    ]
    return hashlib.sha256(_UNUSED_RULES.sub("", repr((orders, later, usual_terms))).encode()).hexdigest()
