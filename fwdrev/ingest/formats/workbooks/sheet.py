"""A sheet, whichever format it came from."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...faults import limits
from ...faults.problems import abridged, refusal

STAND_INS = ("", "0", "0.0")  # what a program stores for a formula that it has not calculated
_BYTES_PER_CELL = 32  # the loader holds the whole rectangle, blanks included
_MOST_COLUMNS = 16_384  # as in any spreadsheet program


class Merged(NamedTuple):
    """From zero, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    rows: list[list[object]] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    hidden: list[range] = field(default_factory=list)  # or struck through
    faulty: dict[tuple[int, int], str] = field(default_factory=dict)  # cells such as #N/A, which load as blanks
    uncalculated: dict[int, list[int]] = field(default_factory=dict)  # by column, rows with a stand-in for a result

    def with_rows(self, rows: list[list[object]]) -> "Sheet":
        """The surveyed sheet with its values, as a rectangle."""
        for (row, column), text in self.faulty.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = text
        width = max(map(len, rows), default=0)
        for cells in rows:
            cells.extend([""] * (width - len(cells)))
        return replace(self, rows=rows if width else [])


def check_extent(file: str, sheet: str, rows: int, columns: int) -> int:
    """Returns the bytes that the sheet will take."""
    if columns > _MOST_COLUMNS:
        raise refusal(file, f"sheet {abridged(sheet)} has more than the limit of {_MOST_COLUMNS:,} columns")
    if (size := rows * columns * _BYTES_PER_CELL) > limits.MAX_TABLE_BYTES:
        cause = (
            f"sheet {abridged(sheet)} reaches to column {_letters(columns)} and row {rows:,}, "
            f"which unpacks to more than the limit of {limits.MAX_TABLE_BYTES // 10**6} MB a table"
        )
        raise refusal(file, cause, "Delete stray cells far from the table, or save it as CSV.")
    return size


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column > 0 else ""
