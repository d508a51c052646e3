"""Parquet files and partitioned folders, of which only the planned day's rows are unpacked."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..faults.limits import check_table_size
from ..faults.problems import Findings, InputError, refusal
from .cells import tidy
from .grid import Grid
from .headers import Headers
from .parquet_part import BYTES_PER_CELL, Part, as_text, parts_of, spelt_out_bytes

Selection = dict[Part, list[int]]  # the row groups to read


class ParquetRows:
    def __init__(self, path: Path, file: str, headers: Headers, *, in_full: bool) -> None:
        """`headers` find the date, and unless the rows are wanted `in_full`, the columns to unpack."""
        self._file, self._headers, self._in_full = file, headers, in_full
        self._parts = parts_of(path)
        self._grids: dict[frozenset[str] | None, Grid] = {}
        # Where folder names give the date, the files of other days are never opened. A key "day" goes with "month".
        keys = list({key: None for part in self._parts for key in part.partition if key.lower() != "day"})
        self._date = headers.header_of("date", keys) or headers.header_of("date", _header(self._parts))
        self.is_dated = self._date is not None
        days_named = {day for part in self._parts for day in re.findall(r"\d{4}-\d\d-\d\d", part.name)}
        if not self.is_dated and "date" in headers.schema.names() and len(days_named) > 1:
            cause = "has files for several days but no date column, so the days would be added together"
            raise refusal(file, cause, "Add the column, or name the folders like date=2026-12-22.")

    def date_texts(self) -> set[str]:
        return {text for groups in self._dates.values() for texts in groups for text in texts}

    def header_near(self, dates: Collection[str]) -> tuple[str, ...]:
        """That of the files with these dates, or else of the last file, if it can be read."""
        if selection := self._select(frozenset(dates) if self.is_dated else None):
            return _header(selection)
        with suppress(InputError):
            return _header(self._parts[-1:])
        return ()

    def grid(self, dates: Collection[str] | None = None) -> Grid:
        """The rows whose date is spelt in one of these ways, or all rows."""
        wanted = frozenset(dates) if dates is not None and self.is_dated else None
        if wanted not in self._grids:
            self._grids[wanted] = self._unpack(wanted)
        return self._grids[wanted]

    def _unpack(self, wanted: frozenset[str] | None) -> Grid:
        selection = self._select(wanted)
        header = _header(selection) or self._bare_header()
        places: Sequence[int] = range(len(header))
        if selection and not self._in_full:
            positions = self._headers.match(self._file, header, None, Findings())
            if "order_id" not in positions and "id" not in positions:  # else repeats are compared, or the table copied
                places = sorted(positions.values())
        texts, rows = self._read(selection, [header[place] for place in places], wanted)
        columns = {place: texts.pop(0) for place in places}
        typed = {name for part in selection for name in part.fractional}
        exact = frozenset(place for place in columns if header[place] in typed)
        rows_before = np.cumsum([0, *(sum(part.group_sizes) for part in selection)]).tolist()
        numbers = [before + found + 2 for before, found in zip(rows_before, rows, strict=False)]
        parts = tuple(zip(rows_before, (part.name for part in selection), strict=False))
        return Grid.of(self._file, header, columns, _joined(numbers), exact=exact, parts=parts)

    def _bare_header(self) -> tuple[str, ...]:
        """For a day that no file holds. Other days' files are opened only if the settings speak of their headers."""
        return _header(self._parts[:1]) if self._in_full else tuple(self._headers.usual_row())

    @cached_property
    def _dates(self) -> dict[Part, list[set[str]]]:
        """For each file, the dates in each row group; or one set for all groups, if its rows do not hold the date."""
        dates: dict[Part, list[set[str]]] = {}
        if self._date is None:
            return dates
        scanned_bytes = 0
        for part in self._parts:
            if self._date in part.partition or self._date not in part.stored:
                dates[part] = [{part.partition.get(self._date, "")}]
                continue
            dates[part] = []
            for group in range(len(part.group_sizes)):
                scanned_bytes += part.group_sizes[group] * BYTES_PER_CELL
                check_table_size(self._file, max(scanned_bytes, part.unpacked_bytes(group, 1)))
                values = pc.unique(part.read(group, [self._date]).column(0))
                dates[part].append(set(tidy(as_text(values)).to_pylist()))
        return dates

    def _select(self, wanted: frozenset[str] | None) -> Selection:
        selection = {}
        for part in self._parts:
            if wanted is None or (len(self._dates[part]) == 1 and self._dates[part][0] & wanted):
                selection[part] = list(range(len(part.group_sizes)))
            elif groups := [group for group, texts in enumerate(self._dates[part]) if texts & wanted]:
                selection[part] = groups
        return selection

    def _read(
        self, selection: Selection, names: list[str], wanted: frozenset[str] | None
    ) -> tuple[list[pa.Array], list[NDArray[np.int64]]]:
        """The columns as text, and for each file the positions of the rows that were taken from it."""
        check_table_size(
            self._file, sum(part.unpacked_bytes(k, len(names)) for part in selection for k in selection[part])
        )
        pieces = [[pa.array([], pa.large_string())] for _ in names]
        positions, text_bytes = [], 0
        for part, groups in selection.items():
            starts, taken = np.cumsum([0, *part.group_sizes]), []
            for group in groups:
                stored, rows = part.read(group, names), np.arange(part.group_sizes[group])
                if wanted is not None and self._date in part.stored and not self._dates[part][group] <= wanted:
                    rows = _rows_among(stored[self._date].combine_chunks(), wanted)
                    stored = stored if len(rows) == len(stored) else stored.take(rows)
                text_bytes += sum(map(spelt_out_bytes, stored.columns))
                check_table_size(self._file, text_bytes)
                for name, arrays in zip(names, pieces, strict=True):
                    if name in part.stored:
                        arrays.append(as_text(stored[name].combine_chunks()))
                    else:
                        arrays.append(pa.repeat(pa.scalar(part.constants.get(name, ""), pa.large_string()), len(rows)))
                taken.append(starts[group] + rows)
            positions.append(_joined(taken))
        return list(map(pa.chunked_array, pieces)), positions


def _header(parts: Iterable[Part]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for part in parts for name in (*part.stored, *part.constants)))


def _joined(arrays: list[NDArray[np.int64]]) -> NDArray[np.int64]:
    return np.concatenate([np.zeros(0, np.int64), *arrays])


def _rows_among(dates: pa.Array, wanted: frozenset[str]) -> NDArray[np.int64]:
    encoded = dates.dictionary_encode()
    chosen = [text in wanted for text in tidy(as_text(encoded.dictionary)).to_pylist()]
    codes = encoded.indices.cast(pa.int64()).fill_null(len(chosen)).to_numpy()
    return np.flatnonzero(np.array([*chosen, "" in wanted])[codes])
