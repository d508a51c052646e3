"""Taking one table from a file's rows."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..faults.problems import Findings, InputError, Problem, counted, quoted
from ..lexicon.schema import ALL_SCHEMAS
from ..lexicon.spelling import folded
from .combining import SHEET_TITLE
from .crosswise import as_lines, crosswise_titles
from .grid import Grid
from .headers import Headers
from .shaping import (
    accounted_headers,
    chosen_rows,
    dropped_rows,
    filled_down,
    negated,
    places_of,
    under_dropped_rows,
    with_added,
    with_replaced,
)
from .sharing import KEY_IN_LINES, MOVEMENTS, Reader
from .square import as_pairs, is_square
from .table import Mask, Table

_ROWS_NAMED = 10
_OF_A_LINE = ("quantity", "collect", "kg", "room", "amount_due")
_ADDED_UP = {"orders": "customer", "returns": "customer", "stocks": "site"}  # and by what


class GridSource:
    def __init__(self, grid: Grid, table: str, readers: Mapping[str, Reader], findings: Findings) -> None:
        self._reader, self._readers = readers[table], readers
        rules = self._reader.rules
        if table == "distances" and not self._reader.headers.is_complete(grid.header) and is_square(grid):
            grid = as_pairs(grid)
        findings.rows_read[table] = len(grid.cells)
        as_written, grid = grid, filled_down(grid, rules.fill_down, table)
        self._grid, self._chosen = grid, chosen_rows(grid, rules, table, findings)
        self._orphans = under_dropped_rows(as_written, rules)
        self._others = {name: self._positions(readers[name]) for name in readers if name != table}
        accounted = {place for positions in self._others.values() for place in positions.values()}
        accounted |= places_of(grid, (title for each in readers.values() for title in accounted_headers(each.rules)))
        accounted |= places_of(grid, [SHEET_TITLE] if rules.sheet and grid.parts else [])
        widened, replaced = with_added(with_replaced(grid, rules, table), rules, table)
        crosswise = {name: crosswise_titles(grid, each.rules, name) for name, each in readers.items()}
        self._crosswise = crosswise[table]
        ignored = replaced | places_of(grid, rules.ignore) | self._taken_by_others()
        ignored = ignored.union(*crosswise.values())
        headers = self._headers(self._reader, widened)
        self._table = replace(
            widened.table(headers, findings, ignored=ignored, accounted=accounted),
            ignored=frozenset(places_of(grid, rules.ignore)),
            is_export=bool(rules.file or rules.keep or rules.drop) or len(readers) > 1,
        )
        self.is_dated = "date" in self._table
        if table in MOVEMENTS and not self._crosswise:
            self._leave_out_other_lines(beside_crosswise=any(crosswise.values()))

    def date_texts(self) -> set[str]:
        return set(self._crosswise.values() if self._reader.rules.by_day else self._dates)

    @cached_property
    def _dates(self) -> set[str]:
        dates = self._table.text("date")
        return set((dates if self._chosen.all() else dates[self._chosen]).unique().tolist() if self.is_dated else ())

    def has(self, column: str, dates: Collection[str]) -> bool:
        return column in self._table

    def table(self, dates: Collection[str] | None = None) -> Table:
        chosen, by_day = self._chosen, self._reader.rules.by_day
        if dates is not None and not by_day and not self._dates.issubset(dates):
            chosen = chosen & self._table.holds("date", dates)
            self._table.note_left_out(self._chosen & ~chosen, "of other days")
        if self._grid.overlong and self._reader.table == "orders":  # its cells have slipped, so the rules misread it
            slipped = ~self._chosen & self._grid.cells.index.isin(list(self._grid.overlong))
            self._table.warn(slipped, None, "has more cells than the header, and is left out", "Check the row.")
        self._warn_of_hidden_rows(chosen)
        self._warn_of_formulas(chosen)
        self._warn_of_rows_dropped_elsewhere(chosen)
        for title, rows in self._orphans.items() if self._reader.table in MOVEMENTS else ():
            cause = f"continues a row that is dropped by {quoted(title)}, but is blank there and so counts"
            self._table.warn(chosen & rows, None, cause, "Fill that column on each line, or add it to fill_down.")
        table = self._with_merged_figures(self._table.where(chosen))
        if self._crosswise:
            titles = {k: title for k, title in self._crosswise.items() if not by_day or dates is None or title in dates}
            table = as_lines(table, self._grid, titles, "date" if by_day else "product")
        if self._reader.rules.negative and "quantity" in table:
            table = table.with_text("quantity", negated(table.text("quantity")))
        return table

    def _headers(self, reader: Reader, grid: Grid) -> Headers:
        """A mapped header may be in a joined sheet; and in order lines, "id" is rarely the customer's."""
        columns = {
            name: title
            for name, title in reader.columns.items()
            if name in ALL_SCHEMAS[reader.table].names()
            and (name == "id" or folded(title) not in reader.joined_titles or grid.place_of(title) is not None)
        }
        orders = self._readers.get("orders")
        if orders and reader.table in KEY_IN_LINES and "id" not in {*columns, *reader.rules.add}:
            title = orders.headers.header_of(KEY_IN_LINES[reader.table], grid.header)
            columns |= {"id": title} if title else {}
        return Headers(ALL_SCHEMAS[reader.table], columns)

    def _positions(self, reader: Reader) -> dict[str, int]:
        """Another table's columns. Its faults are reported when it is opened."""
        grid = replace(self._grid, header=(*self._grid.header, *reader.rules.add))
        ignored = places_of(self._grid, [*reader.rules.ignore, *reader.rules.add])
        with suppress(InputError):
            found = self._headers(reader, grid).match(grid.file, grid.titles_but(ignored), None, Findings())
            return {name: place for name, place in found.items() if place < len(self._grid.header)}
        return {}

    def _taken_by_others(self) -> set[int]:
        """In order lines, "units" and "name" are not the product's, nor is "lat" the site's."""
        if self._reader.table not in ("products", "sites") or not self._others.keys() & MOVEMENTS:
            return set()
        lines = (self._others.get(name, {}) for name in ("customers", *MOVEMENTS))
        mapped = {name for table in MOVEMENTS if table in self._readers for name in self._readers[table].columns}
        shared = {"product", *({"kg", "room"} - mapped)}
        taken = {place for positions in lines for name, place in positions.items() if name not in shared}
        return taken - places_of(self._grid, self._reader.columns.values())

    def _leave_out_other_lines(self, *, beside_crosswise: bool) -> None:
        """Where a line has a column for each way, a blank one means none."""
        other = self._others.get("returns" if self._reader.table == "orders" else "orders", {}).get("quantity")
        if other is None and not beside_crosswise:
            return
        if other != self._table.positions["quantity"]:
            blank = self._table.is_null("quantity")
            self._table.note_left_out(self._chosen & blank, "without a quantity")
            self._chosen &= ~blank
        elif self._reader.table == "returns":
            orders = self._readers["orders"]
            both = self._chosen & self._chosen_by(orders)
            is_meant = orders.rules.keep == self._reader.rules.keep and "quantity" in self._reader.columns
            if both.any() and not is_meant:
                rows = self._rows(both)
                cause = f"has {rows} in both the orders and the returns, with the same quantity"
                remedy = "Tell them apart with keep or drop under [tables.orders] and [tables.returns]."
                self._table.findings.warnings.append(Problem(self._grid.file, cause, remedy))

    def _chosen_by(self, reader: Reader) -> Mask:
        with suppress(InputError):  # reported when that table is opened
            return chosen_rows(self._grid, reader.rules, reader.table, Findings())
        return np.zeros(len(self._grid.cells), bool)

    def _warn_of_hidden_rows(self, chosen: Mask) -> None:
        name = self._reader.table
        if self._reader.rules.hidden_rows or (name not in MOVEMENTS and self._others.keys() & MOVEMENTS):
            return
        if (hidden := chosen & self._grid.marked("hidden", self._grid.cells.index)).any():
            remedy = f'Set [tables.{name}] hidden_rows = "skip" to leave such rows out, or "read" to keep them.'
            self._table.warn(hidden, None, "is hidden or struck through, but counts all the same", remedy)

    def _warn_of_formulas(self, chosen: Mask) -> None:
        """A cell by which rows are chosen matters in every row."""
        rules, table = self._reader.rules, self._table
        choosing = places_of(self._grid, [*rules.keep, *rules.drop]) | {table.positions.get("date")}
        for place in sorted({place or 0 for mark, place, _ in self._grid.marks if mark == "uncalculated"}):
            if place < len(table.header) and place not in {*table.unused, *table.ignored} and place in table.cells:
                rows = self._grid.marked("uncalculated", table.cells.index, place) & (chosen | (place in choosing))
                cause = "is only a stand-in for a formula that was never calculated"
                remedy = "Have a spreadsheet program recalculate the file, and save it."
                replace(table, positions={"formula": place}).warn(rows, "formula", cause, remedy)

    def _warn_of_rows_dropped_elsewhere(self, chosen: Mask) -> None:
        """A cancelled line of empties is most likely as cancelled as one of beer."""
        name, rules = self._reader.table, self._reader.rules
        if name != "returns" or "orders" not in self._readers:
            return
        own = places_of(self._grid, [*rules.keep, *rules.drop, *rules.ignore])
        for title, values in self._readers["orders"].rules.drop.items():
            dropped = chosen & dropped_rows(self._grid, title, values)
            if self._grid.place_of(title) not in own and dropped.any():
                cause = f"has {self._rows(dropped)} that the orders drop by {quoted(title)}, but the returns keep"
                remedy = f"Give [tables.returns] the same drop, or set ignore = [{quoted(title)}] there."
                self._table.findings.warnings.append(Problem(self._grid.file, cause, remedy))

    def _with_merged_figures(self, table: Table) -> Table:
        """A figure that is merged over rows that add up must not be multiplied by them."""
        key = _ADDED_UP.get(table.schema.name)
        for name in (*_OF_A_LINE, "full", "empties", "empties_required", "produced") if key else ():
            under = self._grid.marked("continued", table.cells.index, table.positions.get(name, -1))
            if key is None or not under.any():
                continue
            under &= ~table.is_blank(name)
            ids = table.text(key).to_numpy()
            again = under & np.concatenate([[False], (ids[1:] == ids[:-1]) & (np.diff(table.cells.index) == 1)])
            remedy = "If that is not meant, give each row its own."
            table.warn(under & ~again, name, f"spans several {key}s, and counts in full for each", remedy)
            if name in _OF_A_LINE or "product" in table:
                table.warn(again, name, f"spans several rows of one {key}, and counts once", remedy)
                table = table.with_text(name, table.text(name).mask(again, "0"))
        return table

    def _rows(self, which: Mask) -> str:
        numbers = [str(self._table.row_number(k)) for k in np.flatnonzero(which)[:_ROWS_NAMED]]
        return f"{counted(int(which.sum()), 'row')} ({', '.join(numbers)}{', …' * (int(which.sum()) > len(numbers))})"
