"""A table's rows for all the days in view, which are taken from its file once."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ...model import Settings
from ..faults.problems import Findings, InputError
from ..formats.sources import Source
from ..formats.table import IGNORED, Mask, Table
from ..lexicon.weekdays import Days
from ..values.spans import days_by_text
from .day_rows import SET_DAY_FIRST, meanings_of
from .ranges import BOUNDS, Ranges, read_ranges


@dataclass(frozen=True)
class View:
    table: Table
    texts: set[str]  # of the whole file's dates
    weekdays: dict[str, Days]  # for those that name days of the week
    ranges: Ranges

    def recurring(self, day: dt.date) -> Mask:
        """The rows that hold on a day without naming it or a range."""
        texts = [text for text, weekdays in self.weekdays.items() if day.weekday() in weekdays]
        return (self.table.is_null("date") | self.table.holds("date", texts)) & ~self.ranges.is_own

    def on(self, day: dt.date) -> Table:
        return self.table.where(self.recurring(day) | (self.ranges.date == day.toordinal()))

    def has_range_over(self, day: dt.date) -> bool:
        ranges = self.ranges
        return bool((ranges.is_own & (ranges.earliest <= day.toordinal()) & (day.toordinal() <= ranges.latest)).any())

    def among(self, rows: Table) -> Mask:
        """Where a sheet has a column for each day, several rows have one number."""
        is_dated_alike = self.table.text("date").isin(rows.distinct("date")[1]).to_numpy(bool)
        return is_dated_alike & self.table.cells.index.isin(rows.cells.index)


@dataclass(frozen=True)
class DayTables:
    days: tuple[dt.date, ...]  # the planned one, and those ahead
    tables: dict[str, Table]  # the planned day's rows, but for those with a range
    views: dict[str, View]  # where other rows matter too
    tracks_orders: bool  # some have ranges, so each must be told from those that other days have
    roster: Table | None = None  # the drivers' rows of all days


@dataclass
class PlainRows:
    """A `Source` of the rows of a view that have no range."""

    view: View
    is_dated: bool

    def date_texts(self) -> set[str]:
        return self.view.texts

    def has(self, column: str, dates: Collection[str]) -> bool:
        return column in self.view.table

    def table(self, dates: Collection[str] | None = None) -> Table:
        table, keep = self.view.table, ~self.view.ranges.is_own
        if dates is not None and self.is_dated:
            keep &= table.holds("date", dates)
        return table.where(keep)


def has_ranges(source: Source, day: dt.date, settings: Settings) -> bool:
    texts = [text for text, dates in meanings_of(source, settings).items() if day in dates]
    return any(source.has(column, texts) for column in BOUNDS)


def view_of(source: Source, days: Sequence[dt.date], settings: Settings, *, weekly: bool, ranged: bool) -> View:
    """The first of `days` is the planned one. A row with a range may be for it, whatever its date."""
    meanings, texts = meanings_of(source, settings), source.date_texts()
    elsewhere = {text for text, dates in meanings.items() if dates and dates.isdisjoint(days)}
    try:
        table = source.table(None if ranged else texts - elsewhere)
    except InputError as error:  # where each day has a file
        table = source.table({text for text in texts if days[0] in (meanings.get(text) or days)})
        table.findings.excuse(error.problems, f"so only the rows dated {days[0]} are read")
    doubtful = [text for text, dates in meanings.items() if len(dates) > 1 and days[0] not in dates]
    rows = table.text("date").isin(list(set(doubtful) - elsewhere)).to_numpy(bool)
    table.warn(rows, "date", "could be several days, so it counts on none of the days ahead", SET_DAY_FIRST)
    weekdays = days_by_text(text for text, dates in meanings.items() if weekly and not dates)
    return View(table, texts, weekdays, read_ranges(table, meanings, days[0], settings))


@contextmanager
def excused(table: Table, outcome: str) -> Iterator[Table]:
    """For rows that the planned day can do without. Only their faults are reported, and as warnings."""
    own = Findings()
    with own.collecting():
        yield replace(table, findings=own)
    table.findings.excuse(own.errors, outcome)
    table.findings.warnings.extend(each for each in own.warnings if each.cause.endswith(IGNORED))


def rejected(table: Table) -> Mask:
    """Of a table with findings of its own. An unknown product is reported for its first row alone."""
    rows = np.zeros(len(table), bool)
    for column, labels in table.findings.rejected:
        found = table.cells.index.isin(labels)
        rows |= table.text(column).isin(table.text(column)[found]).to_numpy(bool) if column == "product" else found
    return rows
