"""Excel 97 workbooks. xlrd reads them: calamine cannot tell hidden rows, nor a sheet's size before it has loaded it."""

import datetime as dt
import io

import xlrd

from ...faults import limits
from .sheet import Merged, Sheet, check_extent


class XlsBook:
    def __init__(self, content: bytes, file: str) -> None:
        self._file = file
        self._book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # a flaw in the container that many report writers leave, and Excel allows
        )
        self.is_visible = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def sheet(self, name: str) -> Sheet:
        source = self._book.sheet_by_name(name)
        rows = [list(map(self._value, source.row_types(row), source.row_values(row))) for row in range(source.nrows)]
        for cells in rows:
            while cells and cells[-1] == "":
                cells.pop()
        while rows and not rows[-1]:
            rows.pop()
        check_extent(self._file, name, len(rows), max(map(len, rows), default=0))
        limits.check_table_size(self._file, sum(len(cell) for cells in rows for cell in cells if isinstance(cell, str)))
        merged = [Merged(top, left, bottom - 1, right - 1) for top, bottom, left, right in source.merged_cells]
        hidden = [range(row, row + 1) for row, about in source.rowinfo_map.items() if about.hidden]
        return Sheet(merged=merged, hidden=hidden).with_rows(rows)

    def _value(self, kind: int, value: object) -> object:
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(value, "#N/A")
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        if kind == xlrd.XL_CELL_DATE and isinstance(value, float) and 0 <= value < 10**6:
            if value < 2:
                return dt.timedelta(value)
            moment = xlrd.xldate_as_datetime(value, self._book.datemode)
            return moment.date() if value.is_integer() else moment
        return value
