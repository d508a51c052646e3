"""A case gets its week: the orders with a range of days, and the days ahead."""

import datetime as dt
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...model import Case, Line
from ...model.week import LaterDay, Week
from ..published import Published
from .forecast import as_stocks_count, with_history_forecast, with_table_forecast
from .later_days import later_day
from .order_book import OrderBook
from .products import Catalogue
from .terms import TermLayers
from .view import DayTables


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
        digest=digest,
    )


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
    return hashlib.sha256(repr((orders, later, usual_terms)).encode()).hexdigest()
