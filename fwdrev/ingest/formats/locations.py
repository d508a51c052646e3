"""Where each table of a case is: in the file that the settings name, in its own, or on its sheet of one workbook."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ...model import Settings
from ..faults.problems import Findings, InputError, refusal
from ..lexicon.schema import ALL_SCHEMAS
from ..lexicon.spelling import folded
from .files import BOOK_SUFFIXES, file_inside, files_named, folder_entries, is_json, own_file, passed_over

if TYPE_CHECKING:
    from .workbooks.workbook import Workbook


class Locations:
    def __init__(self, folder: Path, settings: Settings, findings: Findings) -> None:
        self._folder, self._settings, self._findings = folder, settings, findings
        self.entries = folder_entries(folder)
        self._workbooks: dict[Path, Workbook | InputError | None] = {}

    def path(self, table: str) -> Path | None:
        rules = self._settings.tables.get(table)
        if rules is not None and rules.file is not None:
            return file_inside(self._folder, rules.file, f"[tables.{table}] file")
        if not ALL_SCHEMAS[table].required and self._named_by_others(table):
            return None
        own = own_file(table, self.entries, self._findings)
        if (own is None or is_json(own)) and (book := self._case_workbook(table)):
            self._findings.warnings.extend([passed_over(own, book)] if own else [])
            return book
        return own

    def joined_paths(self, table: str) -> list[Path | None]:
        joins = self._settings.tables[table].join if table in self._settings.tables else ()
        setting = f"[tables.{table}] join file"
        return [file_inside(self._folder, join.file, setting) if join.file else self.path(table) for join in joins]

    def name(self, path: Path) -> str:
        return path.relative_to(self._folder).as_posix()

    def workbook(self, path: Path) -> "Workbook | None":
        """None for a file of another kind."""
        if path.suffix.lower() not in BOOK_SUFFIXES:
            return None
        if path not in self._workbooks:
            from .workbooks.workbook import Workbook, is_text_named_xls

            try:
                with opening(name := self.name(path)):
                    encoding = self._settings.input.encoding
                    book = None if is_text_named_xls(path) else Workbook(path, name, encoding, self._findings)
                self._workbooks[path] = book
            except InputError as error:
                self._workbooks[path] = error
        if isinstance(opened := self._workbooks[path], InputError):
            raise opened
        return opened

    def _named_by_others(self, table: str) -> bool:
        """A file returns.csv that the settings make the orders is not the returns as well."""
        named = {(rules.file or "").casefold() for rules in self._settings.tables.values()}
        is_named = any(path.name.casefold() in named for path in files_named(table, self.entries))
        return is_named and table not in self._settings.tables and not self._case_workbook(table)

    def _case_workbook(self, table: str) -> Path | None:
        holders = [path for path, tables in self._case_workbooks.items() if table in tables]
        if len(holders) > 1:
            remedy = f"Keep only one, or name it: [tables.{table}] file = ..."
            raise refusal(" and ".join(path.name for path in holders), f"each have a sheet {table}", remedy)
        return holders[0] if holders else None

    @cached_property
    def _case_workbooks(self) -> dict[Path, set[str]]:
        """Those with a sheet for a table that the case cannot do without, and has no other file for."""
        stated = {table for table, rules in self._settings.tables.items() if rules.file is not None}
        required = {table for table, schema in ALL_SCHEMAS.items() if schema.required} - stated
        entries = [path for path in self.entries if not is_json(path)]
        lacking = {table for table in required if not files_named(table, entries)}
        found = {}
        for path in entries if lacking else ():
            with suppress(InputError):
                if not path.name.startswith((".", "~")) and path.is_file() and (book := self.workbook(path)):
                    found[path] = set(map(folded, book.visible)) | (set(map(folded, book.last_resorts)) & lacking)
        return {path: tables for path, tables in found.items() if tables & lacking}

    def unreadable_workbooks(self) -> list[InputError]:
        return [error for error in self._workbooks.values() if isinstance(error, InputError)]


@contextmanager
def opening(file: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise refusal(file, f"cannot be read ({error.strerror})") from None
