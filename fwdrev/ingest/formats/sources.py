"""Opening a table, whatever its format."""

from collections.abc import Collection
from pathlib import Path
from typing import Protocol

from ...model import Settings
from ..problems import Findings, Problem, refusal
from ..schema import SCHEMAS
from .files import find_table
from .headers import Headers
from .table import Table
from .text_file import read_text_file


class Source(Protocol):
    """A table that can list its dates before any rows are taken from it."""

    is_dated: bool

    def date_texts(self) -> set[str]:
        """The different cells of the date column."""

    def table(self, dates: Collection[str] | None = None) -> Table:
        """The rows whose date is spelt in one of these ways, or all rows."""


class _LoadedSource:
    def __init__(self, table: Table) -> None:
        self._table = table
        self.is_dated = "date" in table

    def date_texts(self) -> set[str]:
        return set(self._table.distinct("date")[1]) if self.is_dated else set()

    def table(self, dates: Collection[str] | None = None) -> Table:
        if dates is None or not self.is_dated:
            return self._table
        return self._table.where(self._table.text("date").isin(list(dates)).to_numpy(bool))


def open_source(folder: Path, table: str, settings: Settings, findings: Findings) -> Source | None:
    """None for an optional table that is not there; an `InputError` for a table that cannot be read at all."""
    path = find_table(folder, table, findings)
    if path is None:
        return None
    headers = Headers(SCHEMAS[table], settings.columns.get(table, {}))
    try:
        if table == "returns" and path.is_file() and path.stat().st_size == 0 and path.suffix.lower() == ".csv":
            findings.warnings.append(Problem(path.name, "is empty, so no empties are collected"))
            return None
        match path.suffix.lower():
            case ".parquet":
                from .parquet_file import ParquetSource

                return ParquetSource(path, headers, findings)
            case ".xlsx":
                from .workbook import read_workbook

                return _LoadedSource(read_workbook(path, headers, findings))
            case _:
                return _LoadedSource(read_text_file(path, headers, settings.input.encoding, findings))
    except OSError as error:
        raise refusal(path.name, f"cannot be read ({error.strerror})") from None
