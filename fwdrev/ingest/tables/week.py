"""A case gets its week: the orders with a range of days, and the days ahead."""

import datetime as dt
import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

from ...model import Case, Line
from ...model.settled import settled
from ...model.week import LaterDay, Order, Week
from ...network import Network
from ..faults.problems import Findings, Problem
from ..values.hours import Calendar
from .coverage import unmeasured_customers
from .forecast import as_stocks_count, with_history_forecast, with_table_forecast
from .later_days import later_day
from .order_book import Booked, OrderBook
from .products import Catalogue
from .published import Published
from .terms import TermLayers, Terms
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
    suited, calendar_of = list(_with_terms(book, terms)), cache(partial(Calendar, day=case.settings.day))

    def on_open_days(booked: Booked) -> Order:
        hours = terms.hours_of(booked.entry.customer, book.rows.terms(booked.entry))
        days = (day for day in booked.later_days if not hours or calendar_of(day).spans(hours) != ())
        return replace(book.order(booked), later_days=tuple(days))

    _warn_of_later_orders_out_of_reach(case, book)
    return Week(
        days=tuple(as_stocks_count(later, case, _known_lines(book), file, findings)),
        due=tuple(order for order in map(book.order, book.due) if order.lines) if found.tracks_orders else None,
        open=tuple(replace(on_open_days(each), terms=changes) for each, changes in suited if changes is not None),
        waiting=tuple(map(on_open_days, (*book.waiting, *(each for each, changes in suited if changes is None)))),
        elsewhere=tuple((each.customer, each.earliest, each.latest) for each in book.elsewhere),
        own_products={
            (each.entry.customer, book.lines(each)): own
            for each in (*book.open, *book.waiting, *book.fixed)
            if (own := book.rows.own_products(each.entry, each.ids))
        },
        digest=digest,
    )


def _with_terms(book: OrderBook, terms: TermLayers) -> Iterator[tuple[Booked, dict[str, Any] | None]]:
    """What each open order changes of its customer's visit. None where no time suits it and those that come first."""
    stated = defaultdict[str, list[Mapping[str, Terms]]](list)
    for each in sorted(book.open, key=lambda own: (own.entry.latest, own.entry.customer, own.entry.earliest)):
        own = [*stated[each.entry.customer], book.rows.terms(each.entry)]
        if (changes := terms.changes(each.entry.customer, own)) is not None:
            stated[each.entry.customer] = own
        yield each, changes


def _warn_of_later_orders_out_of_reach(case: Case, book: OrderBook) -> None:
    if not (later := (*book.fixed, *book.waiting, *book.open)):
        return
    reached = {case.customers[k].id for near in Network(case).reach for k in near.tolist()}
    cause = "has an order for a later day, but no site reaches it, so the outlook leaves it out"
    lost = [(each.entry, each.ids, cause) for each in later if each.entry.customer not in reached]
    book.rows.warn(lost, "Check its location and zone, and service_radius_km.")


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
    bills = ((each.customer, each.span, rows.bill(each).amount_cell) for each in book.in_view)
    amounts = [bill for bill in bills if bill[-1] is not None]  # without any, the digest is as in earlier releases
    sizes = [(each.customer, each.span, own) for each in book.in_view if (own := rows.own_products(each))]
    return hashlib.sha256(repr((orders, later, usual_terms, *amounts, *sizes)).encode()).hexdigest()
