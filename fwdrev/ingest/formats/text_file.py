"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from ..limits import MAX_TABLE_BYTES, check_table_size
from ..problems import Findings, Problem, refusal
from .decoding import decode, unix_lines
from .files import read_bytes
from .headers import ROWS_SEARCHED, Headers
from .table import Table, cell_frame

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=([^"\w \n])"?[,;\t ]*\n', re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_ROWS_PER_BATCH = 20_000
_OTHER_FORMATS = {b"PK\x03\x04": "an xlsx workbook", b"PAR1": "Parquet", b"\xd0\xcf\x11\xe0": "an old Excel workbook"}


def read_text_file(path: Path, headers: Headers, encoding: str | None, findings: Findings) -> Table:
    text = _text_of(path, encoding, findings)
    delimiters = _DELIMITERS
    if declared := _SEP_LINE.match(text):  # a spreadsheet neither shows nor counts this line
        delimiters, text = declared[1], text[declared.end() :]
    if not text.strip():
        raise refusal(path.name, "is empty", "A table needs at least its header row.", unfinished=True)
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TABLE_BYTES))
    delimiter, header_row, header, body_start = _find_header(text, delimiters, headers)
    positions = headers.match(path.name, header, header_row, findings)
    body = text[body_start:]
    columns = _regular_columns(body, delimiter, len(header))
    if columns is None:
        rows = _rows(path.name, body, delimiter, width=len(header), header_row=header_row, findings=findings)
        columns = _transposed(rows, len(header))
    numbers = np.arange(len(columns[0]), dtype=np.int64) + header_row + 1
    return Table(
        schema=headers.schema,
        file=path.name,
        header=tuple(header),
        positions=positions,
        cells=cell_frame(header, dict(enumerate(columns)), numbers),
        findings=findings,
        delimiter=delimiter,
        cut_row=int(numbers[-1]) if len(numbers) and _ends_in_mid_row(body, delimiter, len(header)) else None,
    )


def _text_of(path: Path, encoding: str | None, findings: Findings) -> str:
    check_table_size(path.name, path.stat().st_size)
    content = read_bytes(path)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise refusal(path.name, f"is {kind}, not text", "Give it the right extension, or save it as CSV.")
    return unix_lines(decode(path.name, content, encoding, findings))


def _find_header(text: str, delimiters: str, headers: Headers) -> tuple[str, int, list[str], int]:
    """The delimiter under which some early line best matches the table; that line's number, cells and end."""
    candidates = []
    lines = list(islice(_LINE.finditer(text), 2 * ROWS_SEARCHED))
    for delimiter in delimiters:
        reader = csv.reader((line[0] for line in lines), delimiter=delimiter, skipinitialspace=True)
        rows, ends = zip(*((row, lines[reader.line_num - 1].end()) for row in reader), strict=True)
        k = headers.find_row(rows)
        candidates.append((delimiter, k + 1, rows[k], ends[k]))
    return max(candidates, key=lambda candidate: (headers.score(candidate[2]), len(candidate[2])))


def _regular_columns(body: str, delimiter: str, width: int) -> list[pa.Array] | None:
    """The quick way, for a table whose quotes are regular and whose rows are one line and as long as its header."""
    if delimiter not in _DELIMITERS:
        return None
    cell = f'(?:"(?:[^"\\n]|"")*"|[^"\\n{delimiter}]*)'
    if '"' in body and not pc.match_substring_regex(body, f"^{cell}(?:[\\n{delimiter}]{cell})*$").as_py():
        return None
    names = [str(place) for place in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body.encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return [column.combine_chunks() for column in table.columns]


def _rows(
    file: str, body: str, delimiter: str, *, width: int, header_row: int, findings: Findings
) -> Iterator[list[str]]:
    lines = io.StringIO(body).readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    lines_read = 0
    lengths: dict[int, int] = {}  # the first row of each length
    for number, row in enumerate(reader, header_row + 1):
        if reader.line_num > lines_read + 1 and not _quotes_close(lines[lines_read : reader.line_num], delimiter):
            cause = "has a quotation mark that is never closed, which would swallow the rows below"
            raise refusal(file, cause, "Close or remove it.", row=number)
        lines_read = reader.line_num
        if len(row) > width and any(cell.strip() for cell in row[width:]):
            cause = f"has {len(row)} cells, but the header has {width}"
            remedy = f"Put quotation marks around any value that contains {delimiter!r}."
            findings.errors.append(Problem(file, cause, remedy, number, kind="too many cells"))
        elif any(row):
            lengths.setdefault(len(row), number)
        yield row
    if len(lengths) > 1 and max(lengths) > width:  # spare delimiters are harmless only if every row has them
        cause = f"has more cells than the header and than other rows, so a {delimiter!r} may have split a value"
        findings.warnings.append(Problem(file, cause, "Check the row.", lengths[max(lengths)]))


def _quotes_close(lines: list[str], delimiter: str) -> bool:
    try:
        return bool(list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)))
    except csv.Error:
        return False


def _transposed(rows: Iterator[list[str]], width: int) -> list[pa.Array]:
    batches: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in range(width)]
    while batch := list(islice(rows, _ROWS_PER_BATCH)):
        columns = zip_longest([""] * width, *batch, fillvalue="")  # the first row makes every column exist
        for arrays, column in zip(batches, columns, strict=False):
            arrays.append(pa.array(column[1:], pa.string()))
    return [pa.concat_arrays(arrays) for arrays in batches]


def _ends_in_mid_row(body: str, delimiter: str, width: int) -> bool:
    last_line = body[body.rfind("\n") + 1 :]
    return bool(last_line) and last_line.rstrip(delimiter).count(delimiter) < width - 1
