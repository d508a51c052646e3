"""From a folder to the day's tables, as text."""

import datetime as dt
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path

from ...model import Settings
from ..faults.problems import STUB, UNFILLED, Findings, InputError
from ..formats.sharing import MOVEMENTS
from ..formats.sources import Source, Sources
from ..formats.table import Table
from ..lexicon.schema import SCHEMAS
from ..tables.calendar import days_ahead
from ..tables.day_rows import default_day, rows_of_day
from ..tables.from_lines import one_row_each, without_repeats
from ..tables.joining import joined
from ..tables.published import Published
from ..tables.totals import without_total_row
from ..tables.unused import without_idle_columns
from ..tables.view import DayTables, PlainRows, View, has_ranges, view_of
from ..values.long_texts import warn_of_long_cells

_LISTS = ("sites", "customers", "products")  # which have a row for each id
_BY_DAY = (*MOVEMENTS, "stocks", "fleet")


def tables_of_day(
    folder: Path, date: dt.date | None, settings: Settings, findings: Findings, published: Published
) -> DayTables:
    files = Sources(folder, settings, findings)

    def reading(name: str, *, opening: bool = False) -> AbstractContextManager[None]:
        """A file that the first release passed over may be there for another purpose."""
        is_new = SCHEMAS[name].later or (opening and not SCHEMAS[name].required and files.is_in_later_format(name))
        may_be_stray = name == "forecast" or (is_new and not settings.describes(name))
        return findings.excusing(f"so it is not used as the table {name}") if may_be_stray else findings.collecting()

    sources: dict[str, Source] = {}
    for name in [name for name in SCHEMAS if name not in findings.unreadable_tables]:
        with reading(name, opening=True):
            if (source := files.open(name)) is not None:
                source.date_texts()
                sources[name] = source
    day = date or default_day(sources.get("orders"), settings)
    days = (day, *days_ahead(settings, day))
    ranged: set[str] = set()
    for name in sources.keys() & MOVEMENTS:
        with suppress(InputError):  # reading its rows reports it
            ranged |= {name} if has_ranges(sources[name], day, settings) else set()
    # An export may lose its ranges, and still list an order that went on another day.
    tracks_orders = bool(ranged) or published.has_range_over(day)
    viewed = _BY_DAY if days[1:] else MOVEMENTS if tracks_orders else ()
    tables: dict[str, Table] = {}
    views: dict[str, View] = {}
    roster = None
    with suppress(InputError):  # the day's own rows may still be readable
        roster = sources["drivers"].table() if "drivers" in sources else None
    from_lines = [name for name in sources if name in _LISTS and set(MOVEMENTS) & set(files.sharing(name))]
    for name in sorted(sources, key=from_lines.__contains__):
        with reading(name):
            source, weekly = sources[name], name in settings.tables
            if name == "forecast":
                tables |= _forecast(source, settings, tables)
                continue
            if name == "traffic":  # other days' periods may reach into this one
                tables[name] = source.table()
                continue
            if name in viewed:
                views[name] = view_of(source, days, settings, weekly=weekly, ranged=name in ranged)
                source = PlainRows(views[name], source.is_dated)
            has_more = name in ranged and views[name].has_range_over(day)
            table = rows_of_day(source, day, settings, tables, weekly=weekly, has_more=has_more)
            lines = [
                each
                for other in files.sharing(name)
                if other in MOVEMENTS and other in tables
                for each in (tables[other], *([views[other].on(day)] if other in ranged else []))
            ]
            tables[name] = _finished(table, lines, files, settings)
    read = {name: tables[name] for name in SCHEMAS if name in tables}
    return DayTables(days, read, {name: views[name] for name in read if name in views}, tracks_orders, roster)


def _forecast(source: Source, settings: Settings, earlier: dict[str, Table]) -> dict[str, Table]:
    table = source.table()
    if settings.lookahead.days:
        return {"forecast": without_total_row(table, earlier)}
    table.warn_of_file("is not used, as [lookahead] days is 0", "Set it to the number of working days to look ahead.")
    return {}


def whole_table(files: Sources, name: str, settings: Settings) -> Table | None:
    """Sites or customers, for work that precedes any day."""
    source = files.open(name)
    if source is None:
        return None
    table = _finished(source.table(), [], files, settings)
    table.reject_overlong_rows()
    return table


def _finished(table: Table, lines: list[Table], files: Sources, settings: Settings) -> Table:
    name = table.schema.name
    if name in _LISTS and set(MOVEMENTS) & set(files.sharing(name)):
        table = replace(one_row_each(table, lines), overlong={})
    elif name in _LISTS and table.is_export:
        table = without_repeats(table)
    if name in _LISTS and (rules := settings.tables.get(name)):
        for join, grid in zip(rules.join, files.joined(name), strict=True):
            table = joined(table, grid, join, settings.columns.get(name, {}), rules.ignore)
    if name != "customers":  # of whom some may not matter today
        table.reject_overlong_rows()
    _refuse_stubs(table)
    warn_of_long_cells(table)
    return without_idle_columns(table)


def _refuse_stubs(table: Table) -> None:
    own = Findings()
    for column in table.positions:
        replace(table, findings=own).reject(table.holds(column, [STUB]), column, UNFILLED)
    if own.errors:
        raise InputError(own.errors)
