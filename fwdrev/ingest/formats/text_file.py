"""CSV, TSV and their relatives."""

import csv
import re
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from ..limits import MAX_TABLE_BYTES, check_table_size
from ..problems import Findings, refusal
from .decoding import decode, unix_lines
from .files import read_bytes
from .grid import Grid, HeaderSearch
from .headers import ROWS_SEARCHED
from .irregular_text import irregular_columns

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=([^"\w \n])"?[,;\t ]*\n', re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_OTHER_FORMATS = {b"PK\x03\x04": "an xlsx workbook", b"PAR1": "Parquet", b"\xd0\xcf\x11\xe0": "an old Excel workbook"}


def read_text_file(path: Path, file: str, search: HeaderSearch, encoding: str | None, findings: Findings) -> Grid:
    text = _text_of(path, file, encoding, findings)
    delimiters = _DELIMITERS
    if declared := _SEP_LINE.match(text):  # a spreadsheet neither shows nor counts this line
        delimiters, text = declared[1], text[declared.end() :]
    if not text or text.isspace():
        raise refusal(file, "is empty", "A table needs at least its header row.", unfinished=True)
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TABLE_BYTES))
    delimiter, header_row, header, body_start = _find_header(text, delimiters, search)
    if not search.is_worth_reading(header):
        body_start = len(text)
    is_cut = _ends_in_mid_row(text[max(text.rfind("\n") + 1, body_start) :], delimiter, len(header))
    body = text[body_start:].encode()
    del text
    columns = _regular_columns(body, delimiter, len(header))
    if columns is None:
        columns = irregular_columns(file, body, delimiter, width=len(header), header_row=header_row, findings=findings)
    del body
    numbers = np.arange(len(columns[0]), dtype=np.int64) + header_row + 1
    cut_row = int(numbers[-1]) if len(numbers) and is_cut else None
    header = search.titled(header)
    return Grid.of(file, header, columns, numbers, header_row=header_row, delimiter=delimiter, cut_row=cut_row)


def _text_of(path: Path, file: str, encoding: str | None, findings: Findings) -> str:
    check_table_size(file, path.stat().st_size)
    content = read_bytes(path)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise refusal(file, f"is {kind}, not text", "Give it the right extension, or save it as CSV.")
    text = decode(file, content, encoding, findings)
    del content
    return unix_lines(text)


def _find_header(text: str, delimiters: str, search: HeaderSearch) -> tuple[str, int, list[str], int]:
    """The delimiter under which some early line best matches the table; that line's number, cells and end."""
    candidates, merits = [], []
    lines = list(islice(_LINE.finditer(text), 2 * ROWS_SEARCHED))
    for delimiter in delimiters:
        reader = csv.reader((line[0] for line in lines), delimiter=delimiter, skipinitialspace=True)
        rows, ends = zip(*((row, lines[reader.line_num - 1].end()) for row in reader), strict=True)
        k = search.find_row(rows)
        candidates.append((delimiter, k + 1, rows[k], ends[k]))
        is_titles = not any(other in cell for other in ";\t" for cell in rows[k])  # and not a row of decimal commas
        merits.append((search.score(rows[k]), len(rows[k]) > 1 and is_titles, len(rows[k])))
    return candidates[merits.index(max(merits))]


def _regular_columns(body: bytes, delimiter: str, width: int) -> dict[int, pa.Array] | None:
    """The quick way, for a table whose quotes are regular and whose rows are as long as its header."""
    if delimiter not in _DELIMITERS:
        return None
    quoted = b'"' in body
    if quoted:
        cell = f'(?:"(?:[^"]|"")*"|[^" \\n{delimiter}][^\\n{delimiter}]*| +(?:[^" \\n{delimiter}][^\\n{delimiter}]*)?|)'
        whole = pa.Array.from_buffers(
            pa.string(), 1, [None, pa.array([0, len(body)], pa.int32()).buffers()[1], pa.py_buffer(body)]
        )
        if not pc.match_substring_regex(whole, f"^{cell}(?:[\\n{delimiter}]{cell})*$")[0].as_py():
            return None
    names = [str(place) for place in range(width)]
    try:
        columns = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=quoted),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        ).columns
    except pa.ArrowInvalid:
        return None
    if quoted and len(columns[0]) < body.count(b"\n") + (not body.endswith(b"\n")):
        # A cell of several lines may be rows between two stray quotation marks, if it has delimiters enough.
        swallowing = (
            f"(?s)\\n(?:.*[{delimiter}]){{{min(width // 2, 1000)}}}|(?:[{delimiter}].*){{{min(width // 2, 1000)}}}\\n"
        )
        if any(pc.any(pc.match_substring_regex(column, swallowing)).as_py() for column in columns):
            return None
    return {place: columns.pop(0).combine_chunks() for place in range(width)}


def _ends_in_mid_row(last_line: str, delimiter: str, width: int) -> bool:
    return bool(last_line) and last_line.rstrip(delimiter).count(delimiter) < width - 1
