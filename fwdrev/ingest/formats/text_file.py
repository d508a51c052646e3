"""CSV, TSV and their relatives."""

import csv
import re
from itertools import islice
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from ..faults.limits import MAX_TABLE_BYTES, check_table_size
from ..faults.problems import Findings, refusal
from .decoding import as_utf8, whole_text
from .files import read_bytes
from .grid import Grid, HeaderSearch
from .headers import ROWS_SEARCHED
from .irregular_text import irregular_columns

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(rb'"?sep=([^"\w \n\x80-\xff]|[\xc2-\xf4][\x80-\xbf]+)"?[,;\t ]*\n', re.IGNORECASE)
_LINE = re.compile(rb"[^\n]*\n|[^\n]+")
_MOST_SHORT_ROWS = 10_000
_OTHER_FORMATS = {b"PK\x03\x04": "an xlsx workbook", b"PAR1": "Parquet", b"\xd0\xcf\x11\xe0": "an old Excel workbook"}


def read_text_file(path: Path, file: str, search: HeaderSearch, encoding: str | None, findings: Findings) -> Grid:
    content = _content_of(path, file, encoding, findings)
    delimiters = _DELIMITERS
    if declared := _SEP_LINE.match(content):  # a spreadsheet neither shows nor counts this line
        delimiters, content = declared[1].decode(), content[declared.end() :]
    if not content or content.isspace():
        raise refusal(file, "is empty", "A table needs at least its header row.", unfinished=True)
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TABLE_BYTES))
    delimiter, header_row, header, body_start = _find_header(content, delimiters, search)
    if not search.is_worth_reading(header):
        body_start = len(content)
    last_line = content[max(content.rfind(b"\n") + 1, body_start) :].decode()
    is_cut = bool(last_line) and last_line.rstrip(delimiter).count(delimiter) < len(header) - 1
    columns = _regular_columns(content, body_start, delimiter, len(header))
    overlong: dict[int, int] = {}
    if columns is None:
        body = content[body_start:]
        del content
        columns, overlong = irregular_columns(
            file, body, delimiter, width=len(header), header_row=header_row, findings=findings
        )
    content = body = b""
    numbers = range(header_row + 1, header_row + 1 + len(columns[0]))
    cut_row = numbers[-1] if numbers and is_cut else None
    header = search.titled(header)
    return Grid.of(
        file, header, columns, numbers, header_row=header_row, delimiter=delimiter, cut_row=cut_row, overlong=overlong
    )


def _content_of(path: Path, file: str, encoding: str | None, findings: Findings) -> bytes:
    check_table_size(file, path.stat().st_size)
    content = read_bytes(path)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise refusal(file, f"is {kind}, not text", "Give it the right extension, or save it as CSV.")
    return as_utf8(file, content, encoding, findings)


def _find_header(content: bytes, delimiters: str, search: HeaderSearch) -> tuple[str, int, list[str], int]:
    """The delimiter under which some early line best matches the table; that line's number, cells and end."""
    candidates, merits = [], []
    lines = list(islice(_LINE.finditer(content), 2 * ROWS_SEARCHED))
    top = content[: lines[-1].end()]
    absent = [delimiter for delimiter in delimiters if delimiter.encode() not in top]  # all give the same rows
    for delimiter in (each for each in delimiters if each not in absent[1:]):
        reader = csv.reader((line[0].decode() for line in lines), delimiter=delimiter, skipinitialspace=True)
        rows, ends = zip(*((row, lines[reader.line_num - 1].end()) for row in reader), strict=True)
        k = search.find_row(rows)
        candidates.append((delimiter, k + 1, rows[k], ends[k]))
        is_titles = not any(other in cell for other in ";\t" for cell in rows[k])  # and not a row of decimal commas
        merits.append((search.score(rows[k]), len(rows[k]) > 1 and is_titles, len(rows[k])))
    return candidates[merits.index(max(merits))]


def _regular_columns(content: bytes, start: int, delimiter: str, width: int) -> dict[int, pa.Array] | None:
    """The quick way, for a table whose quotes are regular, and whose rows are all of one length but for a few."""
    body = pa.py_buffer(content).slice(start)
    is_quoted = content.find(b'"', start) >= 0
    if delimiter not in _DELIMITERS or (is_quoted and not _are_quotes_regular(body, delimiter)):
        return None
    first_line = _LINE.match(content, start)
    has_spare = (
        first_line is not None and len(next(csv.reader([first_line[0].decode()], delimiter=delimiter))) == width + 1
    )
    names = [str(place) for place in range(width + has_spare)]
    short_rows: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        short_rows[row.number - 1] = row.text
        is_short = row.actual_columns < width and not has_spare and "\n" not in row.text
        return "skip" if is_short and len(short_rows) <= _MOST_SHORT_ROWS else "error"

    try:
        columns = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                ignore_empty_lines=False,
                newlines_in_values=is_quoted,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False),
        ).columns
    except pa.ArrowInvalid:
        return None
    if has_spare and pc.max(pc.binary_length(columns.pop())).as_py():
        return None
    if is_quoted and len(columns[0]) + len(short_rows) < content.count(b"\n", start) + (not content.endswith(b"\n")):
        # A cell of several lines may be rows between two stray quotation marks, if it has delimiters enough.
        swallowing = f"(?s)^(?:[^{delimiter}]*[{delimiter}]){{{min(max(width - 1, 1) // 2 + 1, 1000)}}}"
        folded = (column.filter(pc.match_substring(column, "\n")) for column in columns)
        if any(pc.any(pc.match_substring_regex(cells, swallowing)).as_py() for cells in folded):
            return None
    rows = dict(
        zip(short_rows, csv.reader(short_rows.values(), delimiter=delimiter, skipinitialspace=True), strict=True)
    )
    return {place: _with_rows(columns.pop(0), rows, place) for place in range(width)}


def _are_quotes_regular(body: pa.Buffer, delimiter: str) -> bool:
    """A quotation mark inside a cell, as an inch mark, is harmless. One after spaces would be misread."""
    cell = f'(?:"(?:[^"]|"")*"| *(?:[^" \\n{delimiter}][^\\n{delimiter}]*)?)'
    return bool(pc.match_substring_regex(whole_text(body), f"^{cell}(?:[\\n{delimiter}]{cell})*$")[0].as_py())


def _with_rows(column: pa.ChunkedArray, rows: dict[int, list[str]], place: int) -> pa.ChunkedArray:
    """The column with its cells of the rows that were set aside, each at its position."""
    chunks, done = [], 0
    for count, (position, cells) in enumerate(rows.items()):
        chunks += [*column[done : position - count].chunks, pa.array(cells[place : place + 1] or [""], column.type)]
        done = position - count
    return pa.chunked_array([pa.concat_arrays([*chunks, *column[done:].chunks])]) if rows else column
