"""Which orders must go on the planned day, which may, and which go later."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from ...model import Line, Product, Settings
from ...model.week import Order
from ..faults.problems import Problem
from ..formats.files import SETTINGS_FILE
from ..formats.sharing import MOVEMENTS
from ..formats.table import Table
from .calendar import working_days
from .exactly_once import done_parts
from .order_rows import Entry, OrderRows, entries_of
from .orders import Movements
from .published import NothingPublished, Published
from .view import DayTables

_MOST_LATER_DAYS = 60


@dataclass(frozen=True)
class Booked:
    """The rows of an entry that are on no other day."""

    entry: Entry
    ids: tuple[str, ...]
    later_days: tuple[dt.date, ...] = ()


@dataclass
class OrderBook:
    rows: OrderRows
    in_view: list[Entry]  # whatever has been published
    due: list[Booked] = field(default_factory=list)
    open: list[Booked] = field(default_factory=list)
    waiting: list[Booked] = field(default_factory=list)
    fixed: list[Booked] = field(default_factory=list)  # for one later day
    elsewhere: list[Entry] = field(default_factory=list)  # could have gone on the planned day, and are on another

    def due_rows(self, name: str) -> Table:
        table, due = self.rows.views[name].table, self.rows.mask(name, ((each.entry, each.ids) for each in self.due))
        used = self.rows.mask(name, ((each.entry, each.ids) for each in (*self.open, *self.waiting, *self.fixed)))
        totals = table.findings.left_out.get(name, Counter())["the total"]
        table.findings.note_left_out(name, "of other days", int((~due & ~used).sum()) - totals)
        table.where(due & self.rows.views[name].ranges.is_own).reject_overlong_rows()
        return table.where(due)

    def lines(self, booked: Booked) -> tuple[Line, ...]:
        return self.rows.lines(booked.entry, booked.ids)

    def order(self, booked: Booked) -> Order:
        entry = booked.entry
        return Order(
            customer=entry.customer,
            earliest=entry.earliest,
            latest=entry.latest,
            date=entry.date,
            lines=self.lines(booked),
            own_products=self.rows.own_products(entry, booked.ids),
            ids=tuple(filter(None, booked.ids)),
            bill=self.rows.bill(entry, booked.ids),
            later_days=booked.later_days,
        )


def read_order_book(
    found: DayTables,
    tables: Mapping[str, Table],
    read: Callable[[Table], Movements],
    products: Mapping[str, Product],
    *,
    settings: Settings,
    published: Published,
) -> OrderBook:
    """`tables` are those of `found`, with the columns that count."""
    views = {
        name: replace(view, table=replace(tables[name], cells=view.table.cells))
        for name, view in found.views.items()
        if name in MOVEMENTS
    }
    entries = entries_of(views, tables, found.days, standing=settings.schedule.standing_orders)
    rows = OrderRows(views, entries, read, products)
    book = _sorted_out(rows, found.days, settings, published if found.tracks_orders else NothingPublished())
    if settings.lookahead.days:
        _warn_of_vanished(rows, found.days[0], published)
    rows.report_faults((each.entry for each in (*book.open, *book.waiting, *book.fixed)), "so that order waits")
    for own in (book.open, book.waiting, book.fixed):
        own[:] = [each for each in own if not rows.is_faulty(each.entry) and book.lines(each)]
    return book


def _warn_of_vanished(rows: OrderRows, day: dt.date, published: Published) -> None:
    if not (deferred := [each for each in published.deferred_before(day) if each.latest_date >= day]):
        return
    known = {each.customer for each in rows.entries if each.latest >= day}
    known.update(each.order.customer for each in published.orders(day) if each.day >= day)
    table, cause = rows.views["orders"].table, "no longer lists an order that the last plan left for later"
    remedy = "If it was not cancelled, keep it in the export until its last day."
    gone = sorted({each.customer for each in deferred} - known)
    table.findings.warnings.extend(Problem(table.file, cause, remedy, value=name) for name in gone)


def _sorted_out(rows: OrderRows, days: Sequence[dt.date], settings: Settings, published: Published) -> OrderBook:
    day, looks_ahead = days[0], bool(settings.lookahead.days)
    entries = [each for each in rows.entries if each.earliest <= days[-1] and (each.is_flexible or each.date in days)]
    book = OrderBook(rows, [each for each in entries if each.latest >= day])
    done, out = done_parts(rows, entries, day, published), published.days()
    book.elsewhere = [entry for entry in done if entry.earliest <= day <= entry.latest]
    carried_out = {order.key for order in published.closed_with(day)}
    missed, stranded = list[tuple[Entry, Iterable[str], str]](), list[tuple[Entry, Iterable[str], str]]()
    for entry in entries:
        if not (ids := tuple(sorted(entry.parts.keys() - done.get(entry, ())))):
            continue
        if not entry.is_flexible:
            (book.due if entry.date == day else book.fixed).append(Booked(entry, ids))
            continue
        remaining = working_days(settings, max(entry.earliest, day), entry.latest)
        later = tuple(islice((each for each in remaining if each > day and each not in out), _MOST_LATER_DAYS))
        later = () if (entry.customer, *entry.span) in carried_out else later
        may_go = entry.date == day or (entry.earliest <= day <= entry.latest and settings.schedule.is_working_day(day))
        if may_go and (not later if looks_ahead else entry.date == day or (entry.date < day and entry.date in out)):
            book.due.append(Booked(entry, ids))
        elif looks_ahead and later:
            (book.open if may_go else book.waiting).append(Booked(entry, ids, later))
        elif entry.latest < day:
            missed.append((entry, ids, f"has an order whose last day was {entry.latest}, and that was never planned"))
        elif looks_ahead or (entry.date < day and entry.date not in out) or (entry.date > day and entry.date in out):
            last = entry.latest if looks_ahead else entry.date
            stranded.append((entry, ids, f"has an order for {last} that is in no day's plan"))
    rows.warn(missed, "If it is still wanted, give it a later range; if not, take it out.")
    rows.warn(stranded, "Plan that day, or give the order other dates.")
    if not looks_ahead and any(entry.is_flexible for entry in book.in_view):
        cause = "[lookahead] days is 0, so an order with a range of days goes on its date"
        remedy = "Set it to 1 or more, and the plan chooses the day."
        rows.views["orders"].table.findings.warnings.append(Problem(SETTINGS_FILE, cause, remedy))
    return book
