"""A table as text, which knows where each cell came from."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..faults.problems import SHOWN_PER_KIND, Findings, Problem
from ..lexicon.schema import Schema
from ..lexicon.spelling import did_you_mean
from .cells import tidy

Mask = NDArray[np.bool_]
RowNumbers = NDArray[np.int64] | range  # as a spreadsheet shows them
Wording = str | Callable[[int], str]  # fixed, or made for a row's position
Borrowed = Mapping[int, tuple[str, "pd.Series[int]"]]  # by place: another file, and each row's number there
Value = TypeVar("Value")

WHOLE_ROW = -1  # in place of a place
IGNORED = "and is ignored"
NULL_WORDS = frozenset({"", "-", "na", "n/a", "nan", "nat", "null", "none", "<na>", "\\n"})  # never applied to ids


@dataclass(frozen=True, kw_only=True)
class Table:
    """Rows are addressed by position; the index of `cells` holds the numbers that a spreadsheet would show."""

    schema: Schema
    file: str
    header: tuple[str, ...]
    positions: dict[str, int]  # our column -> its place in `header`
    cells: pd.DataFrame  # labelled by place in `header`
    findings: Findings
    delimiter: str | None = None  # None: the format has typed cells
    parts: tuple[tuple[int, str], ...] = ()  # for several files or sheets, the rows before each
    cut_row: int | None = None  # a last row that looks cut short
    overlong: Mapping[int, int] = field(default_factory=dict)  # row number -> its cells, if more than the header's
    accounted: frozenset[int] = frozenset()  # places that `[tables]` names, or that another table of the file uses
    ignored: frozenset[int] = frozenset()  # those of them that `[tables]` switches off
    guessed: frozenset[str] = frozenset()  # our columns that stand under one of the usual headers
    spared: NDArray[np.int64] | None = None  # the labels of rows that the day does not use
    is_export: bool = False  # made for another purpose, so ids repeat: a customer's on its lines, an order's too
    origins: Mapping[str, "Table"] = field(default_factory=dict)  # for a joined column, the table that it is from
    borrowed: Borrowed = field(default_factory=dict)  # the columns of order heads
    nameless: tuple[int, ...] = ()  # places that hold data under no header

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, column: str) -> bool:
        return column in self.positions

    @property
    def unused(self) -> list[int]:
        """The places of the columns that nothing reads, and that the settings do not speak of."""
        known = self.accounted.union(self.positions.values())
        return [place for place, title in enumerate(self.header) if title.strip() and place not in known]

    @property
    def files(self) -> str:
        """With those that are joined to it."""
        others = [*(other.file for other in self.origins.values()), *(file for file, _ in self.borrowed.values())]
        return " + ".join(dict.fromkeys([self.file, *others]))

    def title(self, column: str) -> str:
        return self.header[self.positions[column]].strip()

    def note_left_out(self, rows: Mask, reason: str) -> None:
        """For the account that `check` gives."""
        self.findings.note_left_out(self.schema.name, reason, int(rows.sum()))

    @property
    def lenient(self) -> frozenset[str]:
        """The optional columns that the first release passed over for their header. Their faults are warnings."""
        return self.guessed.difference(column.name for column in self.schema.columns if column.required)

    def insisting_on(self, column: str) -> Self:
        """The table, for a setting that needs the column. Its faults are then errors under any header."""
        return replace(self, guessed=self.guessed - {column})

    @property
    def is_used(self) -> Mask:
        return np.ones(len(self), bool) if self.spared is None else ~np.isin(self.cells.index, self.spared)

    def sparing(self, rows: Mask) -> Self:
        """The table, knowing that the day does not use these rows. Their faults are warnings."""
        return replace(self, spared=self.cells.index[rows | ~self.is_used].to_numpy()) if rows.any() else self

    def text(self, column: str) -> "pd.Series[str]":
        """The column's cells; all blank if the table lacks it."""
        return self.cells[self.positions[column]] if column in self else self._blanks

    @cached_property
    def _blanks(self) -> "pd.Series[str]":
        return pd.Series("", index=self.cells.index, dtype="str")

    @cached_property
    def _codes(self) -> dict[str, tuple[NDArray[np.intp], list[str]]]:
        return {}

    def distinct(self, column: str) -> tuple[NDArray[np.intp], list[str]]:
        """For each row a number, and the different texts that those numbers stand for. Neither may be changed."""
        if column not in self:
            return np.zeros(len(self), np.intp), [""] if len(self) else []
        if column not in self._codes:
            codes, texts = pd.factorize(self.text(column))
            self._codes[column] = codes, pa.array(texts.array).to_pylist()
        return self._codes[column]

    def holds(self, column: str, texts: Collection[str]) -> Mask:
        return among(self.text(column), texts) if column in self else np.full(len(self), "" in texts)

    def is_blank(self, column: str) -> Mask:
        return self.holds(column, [""])

    def is_null(self, column: str) -> Mask:
        """Blank, or one of the words that exports write for a blank."""
        return is_null(self.text(column))

    def is_first(self, column: str) -> Mask:
        """Whether no earlier row has the same cell."""
        return ~self.text(column).duplicated().to_numpy(bool)

    def at(self, positions: Iterable[int]) -> Mask:
        return np.isin(np.arange(len(self)), list(positions))

    def where(self, keep: Mask) -> Self:
        return self if keep.all() else replace(self, cells=filtered(self.cells, keep))

    def with_text(self, column: str, texts: "pd.Series[str]") -> Self:
        cells = self.cells.copy(deep=False)
        cells[self.positions[column]] = texts.array
        return replace(self, cells=cells)

    def row_number(self, position: int) -> int:
        return self._locate(position)[1]

    def parsed(self, column: str, parse: Callable[[str], Value | None], cause: str, remedy: str) -> list[Value | None]:
        """Each cell's value, or None for a blank. A cell for which `parse` gives None is an error."""
        if column not in self:
            return [None] * len(self)
        codes, texts = self.distinct(column)
        values = [None if text.lower() in NULL_WORDS else parse(text) for text in texts]
        bad = [value is None and text.lower() not in NULL_WORDS for text, value in zip(texts, values, strict=True)]
        self.reject(np.array(bad, bool)[codes], column, cause, remedy)
        return [values[code] for code in codes]

    def require(self, column: str) -> Mask:
        """Reject the rows that leave the column blank, and return the others."""
        blank = self.is_blank(column)
        self.reject(blank, column, "is blank", "Fill it in, or remove the row.")
        return ~blank

    def reject_overlong_rows(self) -> None:
        def cause(position: int) -> str:
            return f"has {self.overlong[self.row_number(position)]} cells, which is more than the header has"

        if self.overlong:
            remedy = f"Put quotation marks around any value that contains {self.delimiter!r}."
            self.reject(self.cells.index.isin(list(self.overlong)), None, cause, remedy)

    def refers_to(self, column: str, known: Collection[str] | None, noun: str) -> Mask:
        """Reject the rows whose id is not known, and return the others. None: the ids could not be read."""
        filled = self.require(column)
        if known is None:
            return filled
        codes, ids = self.distinct(column)
        listed = np.array([name in known for name in ids], bool)[codes]
        otherwise = f"Correct the id, or add it to the {noun}s table."
        cause = f"is not a known {noun}"
        self.reject(filled & ~listed, column, cause, lambda k: did_you_mean(ids[codes[k]], known, otherwise))
        return listed

    @contextmanager
    def forgiving(self) -> Iterator[Self]:
        """The table, for reading columns whose unreadable cells count as blank and draw only a warning."""
        own = Findings()
        yield replace(self, findings=own)
        self.findings.warnings.extend(own.warnings)
        self.findings.excuse(own.errors, IGNORED)

    def reject(self, rows: Mask, column: str | None, cause: Wording, remedy: Wording = "") -> None:
        if not rows.any():
            return
        used = self.is_used
        problems = self._problems(rows & used, column, cause, remedy)
        if column in self.lenient:
            self.findings.excuse(problems, IGNORED)
        else:
            self.findings.errors.extend(problems)
            self.findings.rejected.append((column, self.cells.index[rows & used]))
        self.findings.excuse(self._problems(rows & ~used, column, cause, remedy), "but the day does not use that row")

    def warn(self, rows: Mask, column: str | None, cause: Wording, remedy: Wording = "") -> None:
        self.findings.warnings.extend(self._problems(rows, column, cause, remedy))

    def warn_of_file(self, cause: str, remedy: str = "", value: str | None = None) -> None:
        self.findings.warnings.append(Problem(self.file, cause, remedy, value=value))

    def _problems(self, rows: Mask, column: str | None, cause: Wording, remedy: Wording) -> list[Problem]:
        positions = np.flatnonzero(rows)
        if column in ("lat", "lon") and column not in self and "coordinates" in self:
            column = "coordinates"
        shown = positions[:SHOWN_PER_KIND].tolist()
        problems: list[Problem] = []
        for k in shown:
            file, row = self._locate(k, column)
            wording = cause if isinstance(cause, str) else cause(k)
            problem = Problem(
                file,
                wording,
                remedy if isinstance(remedy, str) else remedy(k),
                row=row,
                column=self.title(column) if column and column in self else column,
                value=(self.text(column).iloc[k] or None) if column else None,
                kind=problems[0].kind if problems else wording,
                repeats=len(positions) - len(shown) if k == shown[-1] else 0,
                unfinished=row == self.cut_row,
            )
            problems.append(problem)
        return problems

    def _locate(self, position: int, column: str | None = None) -> tuple[str, int]:
        if column is not None and (other := self.origins.get(column)) is not None:
            same = [(other.text(name) == self.text(name).iloc[position]).to_numpy(bool) for name in ("id", column)]
            if len(found := np.flatnonzero(same[0] & same[1])):
                return other._locate(int(found[0]))
        row = int(self.cells.index[position])
        if heads := self.borrowed.get(self.positions.get(column or "", WHOLE_ROW)) or self.borrowed.get(WHOLE_ROW):
            return heads[0], int(heads[1].loc[row])
        if not self.parts:
            return self.file, row
        rows_before, file = self.parts[bisect_right(self.parts, row - 2, key=lambda part: part[0]) - 1]
        return file, row - rows_before


def among(cells: "pd.Series[str]", texts: Collection[str]) -> Mask:
    """As `cells.isin(texts)`, which takes several times as long. Few cells are as long as a lone text."""
    column = pa.array(cells.array)
    if len(texts) > 1:
        return np.array(pc.is_in(column, pa.array(list(texts), column.type)), bool)
    found = np.zeros(len(cells), bool)
    for text in texts:
        found = np.asarray(pc.binary_length(column)) == len(text.encode())
        found = np.array(pc.equal(column, text), bool) if text and found.any() else found
    return found


def is_null(cells: "pd.Series[str]") -> Mask:
    return among(cells.str.lower(), NULL_WORDS)


def filtered(cells: pd.DataFrame, keep: Mask) -> pd.DataFrame:
    """As `cells[keep]`, which gathers row by row and so takes several times as long."""
    mask = pa.array(keep, pa.bool_())
    columns = {place: pd.array(pc.filter(pa.array(cells[place].array), mask), dtype="str") for place in cells}
    return pd.DataFrame(columns, index=cells.index[keep], copy=False)


def cell_frame(header: Sequence[str], columns: dict[int, pa.Array], rows: RowNumbers) -> pd.DataFrame:
    """Tidy cells, without unnamed columns, blank rows, or the repeated headers of exports joined end to end."""
    named = [place for place in columns if header[place].strip()]
    # Each column is given up once it is tidied, so that a large file is not held twice.
    cells = pd.DataFrame({place: pd.array(tidy(columns.pop(place)), dtype="str") for place in named}, rows)
    titles = tidy(pa.array(header, pa.string())).to_pylist()
    blank, repeated = np.ones(len(rows), bool), np.ones(len(rows), bool)
    for place in named:
        if blank.any():
            blank &= among(cells[place], [""])
        if repeated.any():
            repeated &= among(cells[place], [titles[place]])
    return filtered(cells, ~(blank | repeated)) if (blank | repeated).any() else cells
