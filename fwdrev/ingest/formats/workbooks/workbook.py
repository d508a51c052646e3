"""Opening a workbook by what it holds, whatever its name ends in."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from pathlib import Path
from typing import Any, Protocol

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...faults import limits
from ...faults.problems import Findings, InputError, Problem, quoted, refusal
from ...lexicon.spelling import did_you_mean, folded
from ..cells import cell_text
from ..decoding import decode
from ..files import is_json, read_bytes
from ..grid import Grid, HeaderSearch
from ..headers import ROWS_SEARCHED
from ..json_file import JsonBook
from ..shaping import matching
from .archive import Archive
from .markup import MarkupBook, is_markup
from .ods import survey_ods
from .sheet import Sheet
from .sheet_grid import grid_of
from .xls import XlsBook
from .xlsb import survey_xlsb
from .xlsx import survey_xlsx

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BARE_XLS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")  # from before Excel 97


class _Book(Protocol):
    is_visible: dict[str, bool]

    def sheet(self, name: str) -> Sheet: ...


def is_text_named_xls(path: Path) -> bool:
    """ERP systems give that name to tab-separated text, so that a double click opens it in Excel."""
    start = read_bytes(path, 1000)
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")
    return path.suffix.lower() == ".xls" and not (
        start.startswith((_ZIP, _COMPOUND_FILE, *_BARE_XLS)) or is_markup(text)
    )


class Workbook:
    def __init__(self, path: Path, file: str, encoding: str | None, findings: Findings) -> None:
        self._file, self._format, self._findings = file, path.suffix.lower().lstrip("."), findings
        limits.check_table_size(file, path.stat().st_size)
        content = read_bytes(path)
        self._book: _Book | JsonBook
        with self._reading():
            if is_json(path):
                self._book = JsonBook(decode(file, content, encoding, findings), file, is_lines=self._format != "json")
            elif content.startswith((_COMPOUND_FILE, *_BARE_XLS)):
                self._book = XlsBook(content, file)
            elif self._format == "xls" and not content.startswith(_ZIP):
                self._book = MarkupBook(decode(file, content, encoding, findings), file, findings)
            else:
                self._book = _ZippedBook(content, file)
        self.visible = [name for name, is_visible in self._book.is_visible.items() if is_visible]
        # Hidden sheets that an earlier release took for visible ones, and that a case may so depend on.
        self.last_resorts = list(self._book.is_visible) if isinstance(self._book, MarkupBook) else []
        self._last: tuple[str, Sheet] | None = None
        self._tops: dict[str, list[list[str]]] = {}

    def filled_sheets(self) -> list[str]:
        return list(filter(self._is_filled, self.visible))

    def sheets_named(self, wanted: Sequence[str]) -> tuple[str, ...]:
        """A name with `*` stands for the visible sheets that match it and hold anything."""
        found: list[str] = []
        for name in wanted:
            alike = compress(self.visible, matching(self.visible, [name])) if "*" in name else ()
            found += list(filter(self._is_filled, alike)) or [self._sheet_named(name)]
        return tuple(dict.fromkeys(found))

    def _sheet_named(self, wanted: str) -> str:
        names, plain = list(self._book.is_visible), None if "*" in wanted else folded(wanted)
        if found := [name for name in names if name == wanted] or [n for n in names if folded(n) == plain]:
            return found[0]
        listed = f"Its sheets are {', '.join(map(quoted, names[:20]))}."
        raise refusal(self._file, f"has no sheet {quoted(wanted)}", did_you_mean(wanted, names, listed))

    def sheet_for(self, table: str, search: HeaderSearch) -> str:
        """The sheet named after the table, or else the one visible sheet that has its columns."""
        names, fitting = self._candidates(self.visible, table, search)
        if not fitting and (spare := self._candidates(self.last_resorts, table, search)[1]):
            names = fitting = spare
            cause = f"has the table {table} only on the hidden sheet {quoted(spare[0])}, which is read all the same"
            remedy = f"Set [tables.{table}] sheet = {quoted(spare[0])} to confirm that."
            self._findings.warnings.append(Problem(self._file, cause, remedy))
        if not names:
            raise refusal(self._file, "is empty", "A table needs at least its header row.", unfinished=True)
        if len(fitting) > 1:
            cause = f"has the table on several sheets: {', '.join(map(quoted, fitting))}"
            remedy = f"Name the right one {quoted(table)}, or set [tables.{table}] sheet = {quoted(fitting[0])}."
            raise refusal(self._file, cause, remedy)
        for name in names[names.index(fitting[0]) + 1 :][:1] if fitting and self.last_resorts else ():
            if name.startswith("Table ") and len(self._top(name)[-1]) == len(self._top(fitting[0])[-1]):
                cause = f"has {quoted(name)}, which is not read, but may go on with the rows of {quoted(fitting[0])}"
                remedy = f"Join them in a spreadsheet, or confirm with [tables.{table}] sheet = {quoted(fitting[0])}."
                self._findings.warnings.append(Problem(self._file, cause, remedy))
        return (fitting or names)[0]

    def _candidates(self, names: list[str], table: str, search: HeaderSearch) -> tuple[list[str], list[str]]:
        """The sheets that may hold the table, and those of them that have its columns."""
        names = [name for name in names if folded(name.rpartition(".")[2] if self._is_json else name) == table] or names
        if self._is_json:
            fitting = (name for name in names if search.is_complete(self.grid(name, self._file, search).header))
            return names, list(fitting) if names[1:] else names
        names = list(filter(self._top, names))
        return names, [name for name in names if any(map(search.is_complete, self._top(name)))]

    @property
    def _is_json(self) -> bool:
        return isinstance(self._book, JsonBook)

    def _is_filled(self, name: str) -> bool:
        return self._is_json or bool(self._top(name))

    def grid(self, name: str, label: str, search: HeaderSearch) -> Grid:
        if isinstance(self._book, JsonBook):
            return self._book.grid(name, label, search)
        if not (top := self._top(name)):
            raise refusal(label, "is empty", "A table needs at least its header row.", unfinished=True)
        return grid_of(self._sheet(name), label, top, search)

    def _top(self, name: str) -> list[list[str]]:
        if name not in self._tops:
            self._tops[name] = [list(map(cell_text, row)) for row in self._sheet(name).rows[: ROWS_SEARCHED + 1]]
        return self._tops[name]

    def _sheet(self, name: str) -> Sheet:
        """Only one is held at a time, since each may be as large as the limit."""
        if self._last is None or self._last[0] != name:
            self._last = None
            assert not isinstance(self._book, JsonBook)
            with self._reading():
                self._last = name, self._book.sheet(name)
        return self._last[1]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # on a damaged file the loaders raise errors of every kind, and calamine a Rust panic
            cause = f"is not a whole {self._format} workbook: "
            cause += "it is cut short, protected by a password, or in another format"
            raise refusal(self._file, cause, "Save it again as xlsx or CSV.", unfinished=True) from None


class _ZippedBook:
    def __init__(self, content: bytes, file: str) -> None:
        archive = Archive(content)
        limits.check_table_size(file, archive.unpacked_bytes)
        formats = {"xl/workbook.xml": survey_xlsx, "xl/workbook.bin": survey_xlsb, "content.xml": survey_ods}
        (survey,) = (formats[name] for name in formats.keys() & archive.members.keys())
        self._surveyed = survey(archive, file)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.is_visible = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def sheet(self, name: str) -> Sheet:
        rows: list[Any] = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return self._surveyed.get(name, Sheet()).with_rows(rows)
