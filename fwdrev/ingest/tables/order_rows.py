"""The rows of the orders and the returns, gathered into orders: a customer's rows with one range of days."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...model import Line, Product
from ...model.bill import NO_BILL, Bill
from ..faults.problems import Findings
from ..formats.table import Mask, Table, Wording
from ..values.ids import is_rounded
from .loads import loads_of
from .orders import Movements
from .ranges import NO_DATE
from .terms import Terms
from .totals import is_total_label
from .view import View, excused, rejected

Span = tuple[dt.date, dt.date]
Rows = dict[str, list[int]]  # by table, positions in its view


@dataclass(eq=False)
class Entry:
    """An order as the export lists it."""

    customer: str
    earliest: dt.date
    latest: dt.date
    date: dt.date
    parts: dict[str, Rows] = field(default_factory=dict)  # by `order_id`, or ""
    recurs: bool = False  # it has a row that names no date

    @property
    def span(self) -> Span:
        return self.earliest, self.latest

    @property
    def is_flexible(self) -> bool:
        return self.earliest < self.latest

    def rows(self, table: str, ids: Iterable[str] | None = None) -> list[int]:
        return [row for each in (self.parts if ids is None else ids) for row in self.parts[each].get(table, ())]


@dataclass(frozen=True)
class _Reading:
    """Of all the rows with one range."""

    rows: dict[str, list[int]]
    movements: dict[str, Movements]
    loads: Mapping[str, Mapping[str, Any]]
    faulty: set[str]  # customers
    bills: Mapping[str, Bill]


class OrderRows:
    """A range's rows are read when they are first asked for, since an export may hold years of them."""

    def __init__(
        self,
        views: Mapping[str, View],
        entries: Sequence[Entry],
        read: Callable[[Table], Movements],
        products: Mapping[str, Product],
    ) -> None:
        self.views, self.entries, self._read, self._products = views, entries, read, products
        self._by_span = defaultdict[Span, list[Entry]](list)
        for entry in entries:
            self._by_span[entry.span].append(entry)
        self._readings: dict[Span, _Reading] = {}

    def lines(self, entry: Entry, ids: Collection[str] | None = None) -> tuple[Line, ...]:
        load = self._load(entry, ids)
        return (load["lines"] or (Line("", load["deliver"], load["collect"]),)) if load else ()

    def own_products(self, entry: Entry, ids: Collection[str] | None = None) -> tuple[Product, ...]:
        return tuple(self._load(entry, ids).get("own_products", ()))

    def _load(self, entry: Entry, ids: Collection[str] | None) -> Mapping[str, Any]:
        reading = self._reading(entry.span)
        loads = reading.loads
        if ids is not None and len(ids) < len(entry.parts):
            masks = {name: np.isin(rows, entry.rows(name, ids)) for name, rows in reading.rows.items()}
            loads = self._loads({name: _only(each, masks[name]) for name, each in reading.movements.items()})
        return loads.get(entry.customer, {})

    def bill(self, entry: Entry, ids: Collection[str] | None = None) -> Bill:
        reading = self._reading(entry.span)
        bills = reading.bills
        if bills and ids is not None and len(ids) < len(entry.parts) and (rows := reading.movements["orders"].bills):
            bills = rows.only(np.isin(reading.rows["orders"], entry.rows("orders", ids))).by_customer()
        return bills.get(entry.customer, NO_BILL)

    def terms(self, entry: Entry) -> dict[str, Terms]:
        """By table."""
        movements = self._reading(entry.span).movements
        return {name: each.terms[entry.customer] for name, each in movements.items() if entry.customer in each.terms}

    def is_faulty(self, entry: Entry) -> bool:
        return entry.customer in self._reading(entry.span).faulty

    def report_faults(self, entries: Iterable[Entry], outcome: str) -> None:
        """As warnings."""
        by_span = defaultdict[Span, list[Entry]](list)
        for entry in entries:
            by_span[entry.span].append(entry)
        for own in by_span.values():
            for name, view in self.views.items():
                if (rows := self.mask(name, ((entry, entry.parts) for entry in own))).any():
                    with excused(view.table.where(rows), outcome) as table:
                        table.reject_overlong_rows()
                        self._read(table)

    def mask(self, table: str, parts: Iterable[tuple[Entry, Iterable[str]]]) -> Mask:
        rows = np.zeros(len(self.views[table].table), bool)
        rows[[row for entry, ids in parts for row in entry.rows(table, ids)]] = True
        return rows

    def warn(self, found: Sequence[tuple[Entry, Iterable[str], str]], remedy: Wording) -> None:
        """Each with its cause, at the first of its rows."""
        causes: dict[str, dict[int, str]] = {name: {} for name in self.views}
        for entry, ids, cause in found:
            name, rows = next((name, rows) for name in self.views if (rows := entry.rows(name, ids)))
            causes[name][min(rows)] = cause
        for name, own in causes.items():
            table = self.views[name].table
            table.warn(table.at(own), "customer", own.__getitem__, remedy)

    def _reading(self, span: Span) -> _Reading:
        if span not in self._readings:
            rows, movements, faulty = {}, {}, set[str]()
            for name, view in self.views.items():
                mask = self.mask(name, ((entry, entry.parts) for entry in self._by_span[span]))
                if mask.any():
                    table = replace(view.table.where(mask), findings=Findings())
                    table.reject_overlong_rows()
                    rows[name], movements[name] = np.flatnonzero(mask).tolist(), self._read(table)
                    faulty.update(table.text("customer")[rejected(table)])
            bills = movements["orders"].bill_by_customer() if "orders" in movements else {}
            self._readings[span] = _Reading(rows, movements, self._loads(movements), faulty, bills)
        return self._readings[span]

    def _loads(self, movements: Mapping[str, Movements]) -> Mapping[str, Mapping[str, Any]]:
        orders = movements.get("orders")
        returns = movements.get("returns") or (orders and orders.as_returns())
        return loads_of([orders] if orders else [], [returns] if returns else [], self._products)


def entries_of(
    views: Mapping[str, View], todays: Mapping[str, Table], days: Sequence[dt.date], *, standing: bool
) -> list[Entry]:
    """`todays` has the rows without a range that count on the first of `days`.

    A table without dates is an export for that day alone, unless its orders are `standing`.
    """
    entries: dict[tuple[str, int, int], Entry] = {}
    for name, view in views.items():
        table, ranges = view.table, view.ranges
        is_todays = view.among(todays[name]) & ~ranges.is_own
        totals = [text for text in table.distinct("customer")[1] if is_total_label(text)]
        is_total = table.holds("customer", totals) & ~is_todays & ~ranges.is_own
        is_dated = (ranges.date != NO_DATE) & ~is_total & (ranges.is_own | (ranges.date != days[0].toordinal()))
        placed = [(is_dated, ranges.earliest, ranges.latest, ranges.date)]
        is_named = ~is_total & ~table.is_blank("customer")
        for day in days if standing or "date" in table else days[:1]:
            ordinals = np.full(len(table), day.toordinal())
            rows = is_todays if day == days[0] else view.recurring(day) & is_named
            placed.append((rows, ordinals, ordinals, ordinals))
        ids = table.text("order_id").mask(is_rounded(table, "order_id"), "")
        for rows, earliest, latest, date in placed:
            positions = np.flatnonzero(rows)
            keys = {"customer": table.text("customer").array, "first": earliest, "last": latest, "id": ids.array}
            groups: Any = pd.DataFrame(keys)[rows].groupby(list(keys), sort=False).indices
            for (customer, first, last, order_id), found in groups.items():
                own = positions[found]
                span = dt.date.fromordinal(first), dt.date.fromordinal(last)
                entry = entries.setdefault((customer, first, last), Entry(customer, *span, span[1]))
                entry.date = min(entry.date, dt.date.fromordinal(date[own].min()))
                entry.recurs |= bool(ranges.date[own].min() == NO_DATE)
                entry.parts.setdefault(order_id, {}).setdefault(name, []).extend(own.tolist())
    return [entries[key] for key in sorted(entries)]


def _only(movements: Movements, rows: Mask) -> Movements:
    empties = None if movements.empties is None else movements.empties * rows
    return replace(movements, items=movements.items * rows, empties=empties)
