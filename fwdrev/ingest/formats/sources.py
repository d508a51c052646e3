"""Opening the tables of a case. A file is read once, however many tables come from it."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from ...model import Settings
from ...model.input_settings import JoinSettings, TableSettings
from ..faults.problems import Findings, InputError, Problem, quoted, refusal
from ..lexicon.schema import ALL_SCHEMAS, SCHEMAS
from ..lexicon.spelling import folded
from .combining import stacked, with_heads
from .files import FIRST_SUFFIXES, SETTINGS_FILE, files_named, report_absence
from .grid import Grid, HeaderSearch
from .locations import Locations, opening
from .sharing import MOVEMENTS, Reader, readers_of
from .square import with_times
from .table import Table
from .taking import GridSource
from .text_file import read_text_file

if TYPE_CHECKING:
    from .parquet_file import ParquetRows

_SHEETS_NAMED = 7


class Source(Protocol):
    """A table that can list its dates before any rows are taken from it."""

    is_dated: bool

    def date_texts(self) -> set[str]:
        """The different cells of the date column."""

    def has(self, column: str, dates: Collection[str]) -> bool:
        """Whether it has the column. Where each day has a file, those of these dates tell."""

    def table(self, dates: Collection[str] | None = None) -> Table:
        """The rows whose date is spelt in one of these ways, or all rows."""


@dataclass(frozen=True)
class _Spot:
    path: Path
    sheets: tuple[str, ...] = ()
    is_stack: bool = False  # of however many sheets there are today


class Sources:
    def __init__(self, folder: Path, settings: Settings, findings: Findings, tables: Collection[str] = SCHEMAS) -> None:
        self._settings, self._findings, self._tables = settings, findings, tables
        self._locations = Locations(folder, settings, findings)
        self._opened: dict[_Spot, Grid | ParquetRows | InputError] = {}

    def open(self, table: str) -> Source | None:
        """None for an optional table that is not there; an `InputError` for a table that cannot be read at all."""
        spot = self._spots[table]
        if isinstance(spot, InputError):
            raise spot
        if spot is None:
            self._report_absence(table)
            return None
        readers = readers_of(self.sharing(table), self._settings, self._joined_titles)
        if table == "returns" and len(readers) == 1 and _is_empty_csv(spot.path):
            self._findings.warnings.append(Problem(self._label(spot), "is empty, so no empties are collected"))
            return None
        rows = self._read(spot, readers)
        if isinstance(rows, Grid):
            return GridSource(rows, table, readers, self._findings)
        return _ParquetSource(rows, table, readers, self._findings)

    def sharing(self, table: str) -> list[str]:
        """The tables that come from the same rows as this one, itself included."""
        spot = self._spots[table]
        return [name for name, other in self._spots.items() if other == spot and isinstance(spot, _Spot)]

    def is_in_later_format(self, table: str) -> bool:
        """Whether the table has a file of its own, in a format that the first release did not read."""
        paths = files_named(table, self._locations.entries)
        return bool(paths) and not any(path.suffix.lower() in FIRST_SUFFIXES for path in paths)

    def joined(self, table: str) -> list[Grid]:
        paths = self._locations.joined_paths(table)
        added = ["customer", "quantity"] if table in MOVEMENTS else ["id", "kind"]
        grids = []
        for join, path in zip(self._rules(table).join, paths, strict=True):
            assert path is not None
            reader = Reader(table, self._join_columns(table, join), TableSettings())
            search = HeaderSearch([reader.headers], [reader.columns.get("quantity", ""), *added], reader.titles)
            spot = self._spot(path, () if join.sheet is None else (join.sheet,), table, search)
            if spot == self._spots[table]:
                raise refusal(SETTINGS_FILE, f"[tables.{table}] join names the table's own rows", "Name another sheet.")
            rows = self._read(spot, {table: reader}, search)
            grids.append(rows if isinstance(rows, Grid) else rows.grid())
        return grids

    def _join_columns(self, table: str, join: JoinSettings) -> dict[str, str]:
        key = "order_id" if table in MOVEMENTS else "id"
        return self._settings.columns.get(table, {}) | ({key: join.on} if join.on else {})

    def _joined_titles(self, table: str) -> set[str]:
        grids = [] if table in (*MOVEMENTS, "distances") else self.joined(table)
        return {folded(title) for grid in grids for title in grid.header}

    def _with_heads(self, rows: "Grid | ParquetRows", tables: Collection[str]) -> "Grid | ParquetRows":
        """The heads that the orders or the returns join hold for every table of those lines."""
        heads = {
            (grid.file, join.on or ""): grid
            for table in MOVEMENTS
            if table in tables
            for join, grid in zip(self._rules(table).join, self.joined(table), strict=True)
        }
        for (_, on), grid in heads.items():
            rows = with_heads(rows if isinstance(rows, Grid) else rows.grid(), grid, on, self._findings)
        for times in self.joined("distances") if "distances" in tables else ():
            rows = with_times(rows if isinstance(rows, Grid) else rows.grid(), times, self._findings)
        return rows

    def _rules(self, table: str) -> TableSettings:
        return self._settings.tables.get(table, TableSettings())

    @cached_property
    def _spots(self) -> dict[str, _Spot | InputError | None]:
        spots: dict[str, _Spot | InputError | None] = {}
        for table in self._tables:
            rules = self._rules(table)
            reader = Reader(table, self._settings.columns.get(table, {}), rules)
            search = HeaderSearch([reader.headers], reader.supplied, reader.titles)
            try:
                path = self._locations.path(table)
                spots[table] = None if path is None else self._spot(path, rules.sheet, table, search)
            except InputError as error:
                spots[table] = error
        return spots

    def _spot(self, path: Path, sheets: Sequence[str], table: str, search: HeaderSearch) -> _Spot:
        if book := self._locations.workbook(path):
            is_stack = len(sheets) > 1 or "*" in "".join(sheets)
            return _Spot(path, book.sheets_named(sheets) or (book.sheet_for(table, search),), is_stack)
        if sheets and path.suffix.lower() != ".xls":
            cause = f"is not a workbook, so it has no sheet {quoted(sheets[0])}"
            raise refusal(self._locations.name(path), cause, f"Remove sheet from [tables.{table}].")
        return _Spot(path)

    def _label(self, spot: _Spot) -> str:
        name, book = self._locations.name(spot.path), self._locations.workbook(spot.path)
        is_plain = book is None or len(book.visible) < 2 or not (self._settings.tables or self._serves_several(spot))
        return name if is_plain or not spot.sheets else _with_sheets(name, spot.sheets)

    def _serves_several(self, spot: _Spot) -> bool:
        return sum(isinstance(other, _Spot) and other.path == spot.path for other in self._spots.values()) > 1

    def _read(
        self, spot: _Spot, readers: dict[str, Reader], search: HeaderSearch | None = None
    ) -> "Grid | ParquetRows":
        if spot not in self._opened:
            try:
                with opening(self._label(spot)):
                    loaded = self._load(spot, readers, search)
                    self._opened[spot] = loaded if search else self._with_heads(loaded, readers)
            except InputError as error:
                self._opened[spot] = error
        if isinstance(rows := self._opened[spot], InputError):
            raise rows
        return rows

    def _load(self, spot: _Spot, readers: dict[str, Reader], search: HeaderSearch | None) -> "Grid | ParquetRows":
        label = self._label(spot)
        if spot.path.suffix.lower() == ".parquet":
            from .parquet_file import ParquetRows

            by_day = [reader for reader in readers.values() if "date" in reader.headers.schema.names()]
            is_shaped = any(_reshapes(self._rules(table), reader) for table, reader in readers.items())
            rows = ParquetRows(spot.path, label, (by_day or [*readers.values()])[0].headers, in_full=is_shaped)
            are_alike = len({reader.columns.get("date") for reader in by_day}) == 1 and len(by_day) == len(readers)
            is_rewritten = any(each.rules.fill_down or each.rules.add or each.rules.replace for each in by_day)
            return rows if are_alike and not is_rewritten else rows.grid()
        search = search or HeaderSearch(
            [reader.headers for reader in readers.values()],
            [name for reader in readers.values() for name in reader.supplied],
            [title for reader in readers.values() for title in reader.titles],
        )
        if book := self._locations.workbook(spot.path):
            name = self._locations.name(spot.path)
            if spot.is_stack:
                grids = {each: book.grid(each, _with_sheets(name, [each]), search) for each in spot.sheets}
                return stacked(label, grids)
            return book.grid(spot.sheets[0], label, search)
        return read_text_file(spot.path, label, search, self._settings.input.encoding, self._findings)

    def _report_absence(self, table: str) -> None:
        if ALL_SCHEMAS[table].required:  # the table may be a sheet of one of these
            self._findings.errors.extend(
                each for error in self._locations.unreadable_workbooks() for each in error.problems
            )
        elif table in self._settings.tables:
            cause = f"[tables.{table}] names no file, and the case has none called {table}"
            self._findings.warnings.append(Problem(SETTINGS_FILE, cause, 'Add file = "..." to it.'))
        used = {spot.path for spot in self._spots.values() if isinstance(spot, _Spot)}
        for name in self._tables:
            with suppress(InputError):
                used.update(filter(None, self._locations.joined_paths(name)))
        report_absence(table, [path for path in self._locations.entries if path not in used], self._findings)


class _ParquetSource:
    def __init__(self, rows: "ParquetRows", table: str, readers: dict[str, Reader], findings: Findings) -> None:
        self._rows, self._table, self._readers, self._findings = rows, table, readers, findings
        self.is_dated = rows.is_dated

    def date_texts(self) -> set[str]:
        return self._rows.date_texts()

    def has(self, column: str, dates: Collection[str]) -> bool:
        return self._readers[self._table].headers.header_of(column, self._rows.header_near(dates)) is not None

    def table(self, dates: Collection[str] | None = None) -> Table:
        return GridSource(self._rows.grid(dates), self._table, self._readers, self._findings).table()


def _reshapes(rules: TableSettings, reader: Reader) -> bool:
    """To ignore a column that would not be read anyway changes nothing."""
    return bool(rules.model_fields_set - {"ignore"}) or any(map(reader.headers.ranks_of, rules.ignore))


def _with_sheets(file: str, sheets: Sequence[str]) -> str:
    names = [quoted(sheet)[1:-1] for sheet in sheets[:_SHEETS_NAMED]] + ["…"] * (len(sheets) > _SHEETS_NAMED)
    return f"{file}, sheet{'s' * (len(sheets) > 1)} {' + '.join(names)}"


def _is_empty_csv(path: Path) -> bool:
    with opening(path.name):
        return path.suffix.lower() == ".csv" and path.is_file() and path.stat().st_size == 0
