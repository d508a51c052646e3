"""When a customer may be served, and before whom: as `customers` has it, and as the day's orders change it."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ...model import Settings
from ...model.settings import MAX_QUANTITY
from ..formats.sharing import MOVEMENTS
from ..formats.table import Table
from ..values.hours import Calendar, common, hours_text, merged
from ..values.numbers import Numbers, optional
from ..values.windows import one_span, read_windows, warn_of_other_days

_COLUMNS = ("window_start", "window_end", "window", "hours", "priority")
_HOURS_REMEDY = "Write them as 08:00-12:00,15:00-18:00, or as Mo-Fr 08:00-12:00; Sa off."


class Terms(NamedTuple):
    """None, or "" for `hours`, where nothing is said."""

    earliest_min: float | None = None
    latest_min: float | None = None
    hours: str = ""
    priority: int | None = None

    def over(self, usual: "Terms") -> "Terms":
        """These terms in place of the usual ones. A usual end that would close the new window goes too."""
        earliest = usual.earliest_min if self.earliest_min is None else self.earliest_min
        latest = usual.latest_min if self.latest_min is None else self.latest_min
        if earliest is not None and latest is not None and earliest >= latest and self[:2] != (None, None):
            earliest, latest = self.earliest_min, self.latest_min
        priority = usual.priority if self.priority is None else self.priority
        return Terms(earliest, latest, self.hours or usual.hours, priority)

    def fields(self, calendar: Calendar) -> dict[str, Any]:
        """Those of a `Customer`."""
        spans = calendar.spans(self.hours) if self.hours else None
        return self._asdict() | {"open_spans": spans, "priority": self.priority or 0}


class TermLayers(NamedTuple):
    """All that is said of the customers' terms on the planned day."""

    windows: Mapping[str, Terms]  # those of the customers' own rows
    layers: Mapping[str, Mapping[str, Terms]]  # by table; a later one takes the place of an earlier one
    calendar: Calendar

    def changes(self, customer: str, more: Sequence[Mapping[str, Terms]]) -> dict[str, Any] | None:
        """The fields of a `Customer` that differ with these further orders, each by table. None if no time would suit
        them all."""
        if not any(more):
            return {}
        stated = [*(self.layers[name].get(customer) for name in MOVEMENTS), *(t for own in more for t in own.values())]
        if any(stated[: -len(more[-1]) or None]) and not _all_of([*filter(None, stated)], self.calendar)[1]:
            return None
        now, then = (self._settled(customer, each).fields(self.calendar) for each in ([], more))
        return {name: value for name, value in then.items() if value != now[name]}

    def hours_of(self, customer: str, own: Mapping[str, Terms]) -> str:
        """For an order on another day, with these terms of its own."""
        layers = (own.get(name) if name in MOVEMENTS else layer.get(customer) for name, layer in self.layers.items())
        return next((each.hours for each in reversed(list(layers)) if each and each.hours), "")

    def without_orders(self) -> object:
        standing = (layer for name, layer in self.layers.items() if name not in MOVEMENTS)
        return [sorted(each.items()) for each in (self.windows, *standing)]

    def _settled(self, customer: str, more: Sequence[Mapping[str, Terms]]) -> Terms:
        settled = self.windows[customer]
        for name, layer in self.layers.items():
            if stated := [each for each in (layer.get(customer), *(own.get(name) for own in more)) if each]:
                settled = (_all_of(stated, self.calendar)[0] if stated[1:] else stated[0]).over(settled)
        return settled


def read_standing_terms(table: Table, calendar: Calendar, settings: Settings) -> dict[str, Terms]:
    """The hours and priority of `customers`. A customer with several rows is open in the hours of each."""
    if not any(name in table for name in _COLUMNS[2:]):
        return {}
    with table.forgiving() as lenient:
        hours, priorities = _hours(lenient, calendar), _priorities(lenient, settings)
    rows = (Terms(hours=text, priority=priority) for text, priority in zip(hours, priorities, strict=True))
    return {
        name: Terms(hours=_any_of(each, calendar), priority=_highest(each)) if len(each) > 1 else each[0]
        for name, each in _by_customer(table.text("id").tolist(), rows).items()
    }


def read_order_terms(table: Table, calendar: Calendar, settings: Settings) -> dict[str, Terms]:
    """A customer has one visit, which must suit all of its lines."""
    columns = [table.positions[name] for name in _COLUMNS if name in table]
    if not columns:
        return {}
    table = table.where(~table.cells[[table.positions["customer"], *columns]].duplicated().to_numpy(bool))
    with table.forgiving() as lenient:
        earliest, latest = read_windows(lenient, Numbers(lenient, None), settings.day)
        columns_read = optional(earliest), optional(latest), _hours(lenient, calendar), _priorities(lenient, settings)
    warn_of_other_days(table, calendar.date, settings)
    ids = table.text("customer").tolist()
    terms, clashing = {}, set()
    for name, each in _by_customer(ids, map(Terms, *columns_read)).items():
        terms[name], agree = _all_of(each, calendar) if len(each) > 1 else (each[0], True)
        if not agree:
            clashing.add(name)
    first = table.is_first("customer")
    table.warn(
        first & table.holds("customer", clashing),
        "customer",
        "has lines whose times do not overlap; it is visited once, at the earliest of them",
        "For two visits, list it as two customers.",
    )
    return terms


def _hours(table: Table, calendar: Calendar) -> list[str]:
    """A `window` of several spans, or one that goes by the weekday, is hours as well."""
    hours = _readable_hours(table, "hours", calendar)
    if "window" not in table:
        return hours
    plain = [text for text in table.distinct("window")[1] if one_span(text, calendar.day.timezone)]
    others = table.with_text("window", table.text("window").mask(table.text("window").isin(plain), ""))
    pairs = list(zip(hours, _readable_hours(others, "window", calendar), strict=True))
    both = {pair: _common_hours(set(pair) - {""}, calendar)[0] for pair in set(pairs)}
    return [both[pair] for pair in pairs]


def _readable_hours(table: Table, column: str, calendar: Calendar) -> list[str]:
    def readable(text: str) -> str | None:
        return None if calendar.spans(text) is None else text

    hours = [text or "" for text in table.parsed(column, readable, "cannot be read as a span of time", _HOURS_REMEDY)]
    doubted: dict[str, list[str]] = {}
    for text in set(hours) - {""}:
        for doubt in calendar.doubts(text):
            doubted.setdefault(doubt, []).append(text)
    for doubt, texts in sorted(doubted.items()):
        table.warn(table.holds(column, texts) & table.is_used, column, doubt)
    return hours


def _priorities(table: Table, settings: Settings) -> list[int | None]:
    if "priority" not in table:
        return [None] * len(table)
    figures = Numbers(table, settings.input.decimal, later_columns=True).whole("priority", least=-MAX_QUANTITY)
    return [None if figure is None else int(figure) for figure in optional(figures)]


def _by_customer(ids: Sequence[str], rows: Iterable[Terms]) -> dict[str, list[Terms]]:
    found: dict[str, list[Terms]] = {}
    for name, row in zip(ids, rows, strict=True):
        found.setdefault(name, []).append(row)
    return found


def _highest(rows: Sequence[Terms]) -> int | None:
    return max((row.priority for row in rows if row.priority is not None), default=None)


def _any_of(rows: Sequence[Terms], calendar: Calendar) -> str:
    texts = {row.hours for row in rows} - {""}
    if len(texts) < 2:
        return min(texts, default="")
    return hours_text(
        merged(span for text in texts for span in calendar.spans(text) or ()), calendar.date, calendar.day
    )


def _all_of(rows: Sequence[Terms], calendar: Calendar) -> tuple[Terms, bool]:
    """What suits every row, and whether anything does. Failing that, the rows that close first have their way."""
    latest = min((row.latest_min for row in rows if row.latest_min is not None), default=None)
    starts = [row.earliest_min for row in rows if row.earliest_min is not None]
    # Windows that only touch, as 08:00-10:00 and 10:00-12:00, leave no time worth the name.
    in_time = [
        row.earliest_min
        for row in rows
        if row.earliest_min is not None and (latest is None or row.earliest_min < latest or row.latest_min == latest)
    ]
    hours, agree = _common_hours({row.hours for row in rows} - {""}, calendar)
    return Terms(max(in_time, default=None), latest, hours, _highest(rows)), agree and len(in_time) == len(starts)


def _common_hours(texts: set[str], calendar: Calendar) -> tuple[str, bool]:
    if len(texts) < 2:
        return min(texts, default=""), True
    spans = {text: calendar.spans(text) or () for text in sorted(texts)}
    shared = reduce(common, spans.values())
    if not shared:
        return min(spans, key=lambda text: spans[text][-1][1] if spans[text] else np.inf), not any(spans.values())
    same = (text for text, each in spans.items() if each == shared)
    return next(same, hours_text(shared, calendar.date, calendar.day)), True
