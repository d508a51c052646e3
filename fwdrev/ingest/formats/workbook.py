"""xlsx workbooks."""

import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import ParseError

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..problems import Findings, quoted, refusal
from ..spelling import folded
from .cells import cell_text, mark_exact
from .headers import ROWS_SEARCHED, Headers
from .table import Table, cell_frame
from .workbook_survey import survey_workbook

Grid = Sequence[Sequence[object]]


def read_workbook(path: Path, headers: Headers, findings: Findings) -> Table:
    try:
        grid = _choose_sheet(path.name, _read_sheets(path, headers.schema.name), headers)
    except (zipfile.BadZipFile, zlib.error, CalamineError, ParseError, LookupError, EOFError, RuntimeError):
        cause = "is not a whole xlsx workbook: it is cut short, protected by a password, or in another format"
        raise refusal(path.name, cause, "Save it again as xlsx or CSV.", unfinished=True) from None
    top = _top_rows(grid)
    header_at = headers.find_row(top)
    header, body = top[header_at], grid[header_at + 1 :]
    positions = headers.match(path.name, header, header_at + 1, findings)
    numeric = {positions[name] for name in headers.schema.names("number") if name in positions}
    columns = {place: _column([row[place] for row in body], place in numeric) for place in range(len(header))}
    cells = cell_frame(header, columns, np.arange(len(body), dtype=np.int64) + header_at + 2)
    return Table(
        schema=headers.schema, file=path.name, header=tuple(header), positions=positions, cells=cells, findings=findings
    )


def _read_sheets(path: Path, table: str) -> dict[str, Grid]:
    """The sheet named after the table, or else every visible one."""
    faulty_cells = survey_workbook(path)
    sheets: dict[str, Grid] = {}
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
        visible = [
            sheet.name
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
        for name in [name for name in visible if folded(name) == table] or visible:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for (row, column), text in faulty_cells.get(name, {}).items():
                rows.extend([] for _ in range(row + 1 - len(rows)))
                rows[row].extend([""] * (column + 1 - len(rows[row])))
                rows[row][column] = text
            width = max(map(len, rows), default=0)
            for cells in rows:
                cells.extend([""] * (width - len(cells)))
            if width:
                sheets[name] = rows
    return sheets


def _choose_sheet(file: str, sheets: dict[str, Grid], headers: Headers) -> Grid:
    if not sheets:
        raise refusal(file, "is empty", "A table needs at least its header row.", unfinished=True)
    fitting = [name for name, grid in sheets.items() if any(map(headers.is_complete, _top_rows(grid)))]
    if len(fitting) > 1:
        cause = f"has the table on several sheets: {', '.join(map(quoted, fitting))}"
        raise refusal(file, cause, f"Name the right one {quoted(headers.schema.name)}.")
    return sheets[fitting[0]] if fitting else next(iter(sheets.values()))


def _top_rows(grid: Grid) -> list[list[str]]:
    return [[cell_text(cell) for cell in row] for row in grid[:ROWS_SEARCHED]]


def _column(values: list[object], numeric: bool) -> pa.Array:
    texts = pa.array([cell_text(value) for value in values], pa.string())
    if not numeric:
        return texts
    typed = pa.array([isinstance(value, float) for value in values], pa.bool_())
    return pc.if_else(typed, mark_exact(texts), texts)
