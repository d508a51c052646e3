"""Text tables with rows of unequal length or stray quotation marks, read a row at a time."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, zip_longest

import pyarrow as pa

from ..faults.problems import Findings, Problem, refusal

_ROWS_PER_BATCH = 20_000


def irregular_columns(
    file: str, body: bytes, delimiter: str, *, width: int, header_row: int, findings: Findings
) -> tuple[dict[int, pa.Array], dict[int, int]]:
    """The columns, and for each row that has cells beyond the header its length."""
    overlong: dict[int, int] = {}
    records = _records(file, body, delimiter, width=width, header_row=header_row, findings=findings)
    return _transposed(_measured(file, records, delimiter, width, overlong, findings), width), overlong


def _measured(
    file: str,
    records: Iterator[tuple[int, list[str]]],
    delimiter: str,
    width: int,
    overlong: dict[int, int],
    findings: Findings,
) -> Iterator[list[str]]:
    lengths: dict[int, int] = {}  # the first row of each length
    for number, row in records:
        if len(row) > width and any(cell.strip() for cell in row[width:]):
            overlong[number] = len(row)
        elif len(row) not in lengths and any(row):
            lengths[len(row)] = number
        yield row
    if len(lengths) > 1 and max(lengths) > width:  # spare delimiters are harmless only if every row has them
        cause = f"has more cells than the header and than other rows, so a {delimiter!r} may have split a value"
        findings.warnings.append(Problem(file, cause, "Check the row.", lengths[max(lengths)]))


def _records(
    file: str, body: bytes, delimiter: str, *, width: int, header_row: int, findings: Findings
) -> Iterator[tuple[int, list[str]]]:
    """Each row with its number. Two stray quotation marks, such as inch marks, do not join the rows between them."""
    lines: list[str] = []

    def remembered() -> Iterator[str]:
        for line in io.TextIOWrapper(io.BytesIO(body), "utf-8", newline="\n"):
            lines.append(line)
            yield line

    number = header_row
    for row in csv.reader(remembered(), delimiter=delimiter, skipinitialspace=True):
        number += 1
        if len(lines) == 1:
            yield number, row
        elif not _quotes_close(lines, delimiter):
            cause = "has a quotation mark that is never closed, which would swallow the rows below"
            raise refusal(file, cause, "Close or remove it.", row=number)
        else:
            apart = [_cells_of_line(line, delimiter) for line in lines]
            rows = [cells for cells in apart if any(cells)]
            are_wide = len(rows) > 1 and all(width <= 2 * len(cells) <= 2 * width and len(cells) > 1 for cells in rows)
            if are_wide and _are_alike(rows):
                cause = (
                    f"has a quotation mark that closes {len(lines) - 1} lines below; they are read as rows of their own"
                )
                findings.warnings.append(Problem(file, cause, "Remove the two marks.", number, kind="stray quotes"))
                yield from enumerate(apart, number)
                number += len(apart) - 1
            else:
                if are_wide and all(len(cells) == width for cells in rows):
                    cause = f"has a cell of {len(lines)} lines between quotation marks, and they look like rows"
                    remedy = "If they are, remove the two marks."
                    findings.warnings.append(Problem(file, cause, remedy, number, kind="rows in a cell"))
                yield number, row
        lines.clear()


def _quotes_close(lines: list[str], delimiter: str) -> bool:
    try:
        return bool(list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)))
    except csv.Error:
        return False


def _cells_of_line(line: str, delimiter: str) -> list[str]:
    """A quotation mark that is not closed on the line counts as a sign like any other."""
    cells = next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True), [])
    if _quotes_close([line], delimiter) or not cells:
        return cells
    return [*cells[:-1], *f'"{cells[-1]}'.split(delimiter)]


def _are_alike(rows: list[list[str]]) -> bool:
    """Whether some column holds a number in every row, as the lines of a note would not."""
    return any(all(re.fullmatch(r"\s*-?\d[\d.,]*\s*", cell) for cell in column) for column in zip(*rows, strict=False))


def _transposed(rows: Iterator[list[str]], width: int) -> dict[int, pa.Array]:
    batches: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in range(width)]
    while batch := list(islice(rows, _ROWS_PER_BATCH)):
        columns = zip_longest([""] * width, *batch, fillvalue="")  # the first row makes every column exist
        for arrays, column in zip(batches, columns, strict=False):
            arrays.append(pa.array(column[1:], pa.string()))
    return {place: pa.concat_arrays(batches.pop(0)) for place in range(width)}
