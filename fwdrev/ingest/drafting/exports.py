"""A file or a sheet of which nothing is known yet."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd

from ..faults.problems import Findings
from ..formats.files import BOOK_SUFFIXES
from ..formats.grid import Grid, HeaderSearch
from ..formats.headers import Headers
from ..formats.locations import opening
from ..formats.parquet_file import ParquetRows
from ..formats.square import as_pairs, is_square
from ..formats.table import NULL_WORDS
from ..formats.text_file import read_text_file
from ..formats.workbooks.workbook import Workbook, is_text_named_xls
from ..lexicon.schema import SCHEMAS
from ..lexicon.spelling import words_of

_ROWS_SAMPLED = 50_000
_VALUES_SAMPLED = 200


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    cells: "pd.Series[str]"

    @cached_property
    def words(self) -> str:
        return words_of(self.title)

    @property
    def template(self) -> str:
        """Its cell, as `add` names it."""
        return f"{{{self.title}}}"

    @cached_property
    def sample(self) -> "pd.Series[str]":
        return self.cells.iloc[:_ROWS_SAMPLED]

    @cached_property
    def counts(self) -> dict[str, int]:
        """The rows of each value, the commonest first."""
        return {str(text): int(rows) for text, rows in self.cells.value_counts().items()}

    @cached_property
    def values(self) -> list[str]:
        return [text for text in self.sample.unique().tolist() if text.lower() not in NULL_WORDS]

    @cached_property
    def bare_values(self) -> set[str]:
        return {text.lstrip("0") for text in self.values}

    @cached_property
    def filled(self) -> float:
        """The share of the rows."""
        return float((self.sample != "").mean()) if len(self.sample) else 0.0

    @cached_property
    def numbers(self) -> "pd.Series[float]":
        """Roughly: a comma is taken for a decimal mark, unless a point follows."""
        texts = self.sample.str.replace(r"^(.*\d)-$|^\((.*)\)$|^−(.*)", r"-\1\2\3", regex=True)
        texts = texts.str.replace(r"[ ']|,(\d{3}[.,])|\.(\d{3}[.,])", r"\1\2", regex=True).str.replace(",", ".")
        return pd.to_numeric(texts.where(texts.str.fullmatch(r"[+-]?\d*\.?\d+")), errors="coerce").astype(float)

    @cached_property
    def is_numeric(self) -> bool:
        stated = int((~self.sample.str.lower().isin(list(NULL_WORDS))).sum())
        return stated > 0 and int(self.numbers.count()) >= 0.7 * stated

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and bool((self.numbers.dropna() % 1 == 0).all())

    @property
    def is_unique(self) -> bool:
        return len(self.values) >= 0.9 * self.filled * len(self.sample) > 0

    def says(self, pattern: str) -> bool:
        return bool(pattern) and re.search(pattern, self.words) is not None

    def mostly(self, test: Callable[[str], object], share: float = 0.7) -> bool:
        values = self.values[:_VALUES_SAMPLED]
        return bool(values) and sum(len(text) < 200 and bool(test(text)) for text in values) >= share * len(values)

    def decides(self, other: "Column") -> bool:
        """Whether rows that agree here agree there too."""
        pairs = pd.DataFrame({"key": self.sample, "value": other.sample}).replace("", np.nan).dropna().drop_duplicates()
        return bool(pairs["key"].is_unique)

    def beside(self, other: "Column | None") -> "Column":
        """The two as one key."""
        return Column("", (self.sample + " " + other.sample).mask(self.sample == "", "")) if other else self

    def share_in(self, other: "Column") -> float:
        return len(set(self.values) & set(other.values)) / max(len(self.values), 1)


@dataclass(frozen=True, eq=False)
class Export:
    file: str
    sheet: str | None
    grid: Grid
    is_square: bool = False
    sheets: tuple[str, ...] = ()  # in place of `sheet`, where several are one table
    heads: Mapping[str, str] | None = None  # the join that gives order lines their customers

    @property
    def source(self) -> dict[str, str]:
        """As a join names it."""
        return {"file": self.file} | ({"sheet": self.sheet} if self.sheet else {})

    @cached_property
    def pairs(self) -> "Export":
        """A square table with a row for each pair of places."""
        return Export(self.file, self.sheet, as_pairs(self.grid)) if self.is_square else self

    @property
    def label(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet}"

    @property
    def rows(self) -> int:
        return len(self.grid.cells)

    @cached_property
    def name(self) -> str:
        """The words by which it is called: its sheet's, or in a file of one table the file's too."""
        return words_of(self.sheet if self.sheet is not None else Path(self.file).stem)

    @cached_property
    def columns(self) -> list[Column]:
        """Of two with one title, the settings can name only the first."""
        titles = {place: self.grid.header[place].strip() for place in map(int, self.grid.cells.columns)}
        return [
            Column(title, self.grid.cells[place])
            for place, title in titles.items()
            if self.grid.place_of(title) == place
        ]


def exports_in(path: Path, findings: Findings) -> Iterator[Export]:
    file, suffix = path.name, path.suffix.lower()
    with opening(file):
        if suffix == ".parquet":
            yield Export(file, None, ParquetRows(path, file, Headers(SCHEMAS["orders"], {}), in_full=True).grid())
        elif suffix in BOOK_SUFFIXES and not is_text_named_xls(path):
            book = Workbook(path, file, None, findings)
            for sheet in (sheets := book.filled_sheets()):
                yield _export(file, sheet if len(sheets) > 1 else None, partial(book.grid, sheet, file))
        else:
            yield _export(file, None, lambda search: read_text_file(path, file, search, None, findings))


def _export(file: str, sheet: str | None, read: Callable[[HeaderSearch], Grid]) -> Export:
    export = Export(file, sheet, read(HeaderSearch()))
    figures = export.columns[1:]
    could_be_square = 2 * len(export.columns) >= export.rows > 1 and all(
        each.is_numeric or not each.values for each in figures[:20]
    )
    if could_be_square and is_square(grid := read(HeaderSearch([Headers(SCHEMAS["distances"], {})]))):
        return Export(file, sheet, grid, is_square=True)
    return export
