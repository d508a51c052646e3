"""A file or a sheet as text, before any table is taken from it."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ..faults.problems import Findings
from ..lexicon.spelling import folded
from .cells import mark_exact, tidy
from .headers import ROWS_SEARCHED, Headers
from .table import Borrowed, Mask, RowNumbers, Table, cell_frame

Places = Collection[int]  # in a header
# Rows are hidden; cells are continued from a merged one above, or hold a formula with a stand-in for its result.
Oddity = Literal["hidden", "continued", "uncalculated"]
Mark = tuple[Oddity, int | None, NDArray[np.int64]]  # with the place of the cells, and their rows


@dataclass(frozen=True, kw_only=True)
class Grid:
    file: str
    header: tuple[str, ...]
    cells: pd.DataFrame  # as in a `Table`
    header_row: int | None = None
    delimiter: str | None = None
    parts: tuple[tuple[int, str], ...] = ()
    cut_row: int | None = None
    overlong: Mapping[int, int] = field(default_factory=dict)
    exact: frozenset[int] = frozenset()  # columns of typed numbers, in which a point is decimal
    marks: Sequence[Mark] = ()
    borrowed: Borrowed = field(default_factory=dict)
    nameless: tuple[int, ...] = ()

    @classmethod
    def of(cls, file: str, header: Sequence[str], columns: dict[int, pa.Array], rows: RowNumbers, **about: Any) -> Self:
        nameless = tuple(place for place in columns if not header[place].strip() and _holds_data(columns[place]))
        return cls(file=file, header=tuple(header), cells=cell_frame(header, columns, rows), nameless=nameless, **about)

    def figures(self, place: int) -> "pd.Series[str]":
        """A column, spelt for use as numbers."""
        texts = self.cells[place]
        return pd.Series(mark_exact(pa.array(texts.array)), texts.index, "str") if place in self.exact else texts

    def marked(self, oddity: Oddity, rows: pd.Index, place: int | None = None) -> Mask:
        found = [own for mark, at, own in self.marks if mark == oddity and at == place]
        return np.isin(rows, np.concatenate(found)) if found else np.zeros(len(rows), bool)

    def place_of(self, title: str) -> int | None:
        """Of titles that differ only in case or punctuation, the one that is spelt just so."""
        named = [(place, own.strip()) for place, own in enumerate(self.header) if own.strip()]
        exact = (place for place, own in named if own == title.strip())
        return next(exact, next((place for place, own in named if folded(own) == folded(title) != ""), None))

    def table(self, headers: Headers, findings: Findings, *, ignored: Places = (), accounted: Places = ()) -> Table:
        """`ignored` columns are not read. `accounted` ones may be, and otherwise draw no warning."""
        offered = self.titles_but(ignored)
        own = headers.match(self.file, offered, self.header_row, Findings()).values()
        offered = self.titles_but({*ignored, *accounted}.difference(own))
        positions = headers.match(self.file, offered, self.header_row, findings)
        cells = self.cells.copy(deep=False)
        for name in headers.schema.names("number"):
            if positions.get(name) in self.exact:
                cells[positions[name]] = self.figures(positions[name]).array
        return Table(
            schema=headers.schema,
            file=self.file,
            header=self.header,
            positions=positions,
            guessed=headers.guessed(offered, positions),
            cells=cells,
            findings=findings,
            delimiter=self.delimiter,
            parts=self.parts,
            cut_row=self.cut_row,
            overlong=self.overlong,
            borrowed=self.borrowed,
            nameless=self.nameless,
            accounted=frozenset({*ignored, *accounted}),
            ignored=frozenset(ignored),
        )

    def titles_but(self, places: Places) -> list[str]:
        return ["" if place in places else title for place, title in enumerate(self.header)]


def _holds_data(column: pa.Array) -> bool:
    """The numbers that a program gives the rows are none."""
    cells = [cell for cell in tidy(column.unique()[:1000]).to_pylist() if cell]
    return not any(cells == [str(k + first) for k in range(len(cells))] for first in (0, 1))


@dataclass(frozen=True)
class HeaderSearch:
    """Finds the header row for all the tables that share it. Without any, it goes by the rows' looks."""

    tables: Sequence[Headers] = ()
    added: Sequence[str] = ()  # columns that the settings supply
    named: Sequence[str] = ()  # the headers that the settings speak of

    @property
    def allows_square(self) -> bool:
        return [headers.schema.name for headers in self.tables] == ["distances"]

    def score(self, row: Sequence[str]) -> tuple[int, int]:
        row = self._numbered([cell for cell in row if cell])
        scores = [headers.score(row) for headers in self.tables]
        named = len({*map(folded, self.named)} & {folded(cell[:100]) for cell in row}) if self.named else 0
        return sum(score[0] for score in scores), sum(score[1] for score in scores) + named

    def knows(self, title: str) -> bool:
        return any(self.score([title]))

    def is_complete(self, row: Sequence[str]) -> bool:
        titles = [*self._numbered([cell for cell in row if cell]), *self.added]
        return any(headers.is_complete(titles) for headers in self.tables)

    def is_worth_reading(self, row: Sequence[str]) -> bool:
        """Below a header that no table can use, faults would only hide that one."""
        return not self.tables or self.allows_square or self.is_complete(row)

    def find_row(self, rows: Sequence[Sequence[str]]) -> int:
        """The position of the header among the first rows, below any title."""
        rows = rows[:ROWS_SEARCHED]
        scores = [self.score(row) for row in rows]
        best = max(range(len(rows)), key=scores.__getitem__)
        if self.is_complete(rows[best]):
            return best
        filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
        usual = sorted(count for count in filled if count)[sum(map(bool, filled)) * 3 // 4 :][:1] or [0]
        if self.allows_square:
            return next(k for k, count in enumerate(filled) if count >= max(usual[0] - 1, min(usual[0], 2)))
        wide = [k for k, count in enumerate(filled) if count >= max(0.6 * usual[0], min(usual[0], 2))][:3]
        words = {k: len({cell for cell in rows[k] if re.search(r"^\W*[^\W\d]", cell)}) for k in wide}
        return (
            best
            if any(scores[best]) and best in wide
            else next(k for k in wide if words[k] >= 0.75 * max(words.values()))
        )

    def titled(self, row: Sequence[str]) -> list[str]:
        """The corner of a square table of distances is often blank, but its column counts."""
        first = next((place for place, cell in enumerate(row) if cell.strip()), 0)
        is_square = self.allows_square and first and not self.is_complete(row)
        return [*row[: first - 1], "from", *row[first:]] if is_square else self._numbered(row)

    def _numbered(self, row: Sequence[str]) -> list[str]:
        """Two columns "Date" are "Date (1)" and "Date (2)", if the settings speak of either that way."""
        wanted = {folded(match[1]) for title in self.named if (match := re.fullmatch(r"(.+)\(\d+\)", title))}
        if self.tables and not wanted:
            return list(row)
        names = [folded(title[:100]) for title in row]
        total, seen, titles = Counter(names), Counter[str](), []
        for name, title in zip(names, row, strict=True):
            seen[name] += 1
            is_numbered = name and total[name] > 1 and (name in wanted or not self.tables)
            titles.append(f"{title.strip()} ({seen[name]})" if is_numbered else title)
        return titles
