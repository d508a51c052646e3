"""What many programs save under the name .xls: an HTML table, or Excel 2003's XML."""

import datetime as dt
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from ...faults.limits import check_table_size
from ...faults.problems import Findings, Problem
from .sheet import STAND_INS, Merged, Sheet, check_extent

_MARKUP = re.compile(r"\s*<(?:[?!]|html|head|body|meta|table|div|style|workbook)", re.IGNORECASE)
_ROWS, _CELLS, _SECTIONS = ("tr", "row"), ("td", "th", "cell"), ("thead", "tbody", "tfoot")
_ASIDES = ("comment", "script", "style", "visible")  # their text is no cell's
_UNSEEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)", re.IGNORECASE)
_STYLE_RULE = re.compile(r"@media[^{}]*+\{(?:[^{}]*+\{[^{}]*+\})*+|([^{}@]++)(?:\{([^{}]*+))?")


def is_markup(text: str) -> bool:
    return bool(_MARKUP.match(text))


@dataclass
class _Table:
    name: str
    sheet: Sheet = field(default_factory=Sheet)
    width: int = 0
    column: int | None = None  # of the next cell, in an open row
    covered: dict[int, Merged] = field(default_factory=dict)  # by first column, the last cell that spans rows
    texts: list[str] | None = None  # of the open cell
    kind: str = ""  # of the open cell
    is_section_hidden: bool = False
    is_formula: bool = False  # of the open cell
    has_results: bool = False  # some formula has a value other than 0, so all were calculated

    def start_row(self, file: str, index: int, *, is_hidden: bool) -> None:
        count = max(index, len(self.sheet.rows) + 1)
        check_extent(file, self.name, count, max(self.width, 4))
        self.sheet.rows.extend([] for _ in range(count - len(self.sheet.rows)))
        self.column = 0
        if is_hidden or self.is_section_hidden:
            self.sheet.hidden.append(range(count - 1, count))

    def start_cell(self, file: str, index: int, down: int, across: int) -> None:
        if self.column is None:
            self.start_row(file, 0, is_hidden=False)
        row, column = len(self.sheet.rows) - 1, max(self.column or 0, index - 1)
        while (above := self.covered.get(column)) and above.bottom >= row:
            column = above.right + 1
        self.width = max(self.width, column + 1)
        check_extent(file, self.name, row + 1, self.width)
        if down or across:
            self.covered[column] = Merged(row, column, row + down, column + across)
            self.sheet.merged.append(self.covered[column])
        self.sheet.rows[-1].extend([""] * (column - len(self.sheet.rows[-1])))
        self.column, self.texts, self.kind = column + across + 1, [], ""

    def end_cell(self) -> None:
        if self.texts is not None:
            cells, text = self.sheet.rows[-1], " ".join("".join(self.texts).split())
            if self.is_formula and text not in STAND_INS:
                self.has_results = True
                self.sheet.uncalculated.clear()
            elif self.is_formula and not self.has_results:
                self.sheet.uncalculated.setdefault(len(cells), []).append(len(self.sheet.rows) - 1)
            cells.append(_typed(text, self.kind))
            self.texts = None


class MarkupBook(HTMLParser):
    """Each table is a sheet. One inside a cell is that cell's text as well."""

    def __init__(self, text: str, file: str, findings: Findings) -> None:
        super().__init__()
        self._file, self._name, self._aside = file, "", ""
        self._sheets: dict[str, Sheet] = {}
        self._table, self._outer = _Table(""), list[_Table]()
        self._hidden_sheets, self._hiding_selectors, self._hidden_boxes = set[str](), set[str](), [False]
        self._is_whole, self._is_open, self._has_gap, self._copied = False, False, False, 0
        self.feed(text)
        self.close()
        if not self._is_whole:
            raise EOFError
        if self._has_gap:
            cause = "has a table that is not closed where it should be, so some of its rows may be lost"
            findings.warnings.append(Problem(file, cause, "Save it again as xlsx or CSV."))
        for table in (self._table, *self._outer):
            table.end_cell()
        self.is_visible = {name: name not in self._hidden_sheets for name, sheet in self._sheets.items() if sheet.rows}

    def sheet(self, name: str) -> Sheet:
        return self._sheets[name].with_rows(self._sheets[name].rows)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, stated, table = _local(tag), {_local(name): value or "" for name, value in attrs}, self._table

        def number(name: str, otherwise: int) -> int:
            return int(stated[name]) if re.fullmatch("[0-9]{1,9}", stated.get(name, "")) else otherwise

        if tag in (*_ROWS, *_CELLS):
            table.end_cell()
            self._aside = ""
        if tag in _CELLS:
            down = max(number("rowspan", 1) - 1, number("mergedown", 0))
            across = max(number("colspan", 1) - 1, number("mergeacross", 0))
            table.start_cell(self._file, number("index", 0), down, across)
            table.is_formula = "formula" in stated
        elif tag in _ROWS:
            table.start_row(self._file, number("index", 0), is_hidden=self._hides(tag, stated))
        elif tag in _SECTIONS:
            table.is_section_hidden = self._hides(tag, stated)
        elif tag == "table":
            self._start_table(is_hidden=self._hidden_boxes[-1] or self._hides(tag, stated))
        elif tag == "worksheet":
            self._name = stated.get("name", "")
        elif tag == "data" and not self._aside:
            table.kind = stated.get("type", "")
        elif tag in _ASIDES:
            self._aside = tag
        elif tag == "div":
            self._hidden_boxes.append(self._hidden_boxes[-1] or self._hides(tag, stated))
        if tag in ("br", "p", "div", "li"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if (tag := _local(tag)) in (*_ROWS, *_CELLS, "table"):
            self._table.end_cell()
        if tag in _ROWS:
            self._table.column = None
        elif tag in _SECTIONS:
            self._table.is_section_hidden = False
        elif tag == "table":
            self._end_table()
        elif tag == "html" and self._sheets and not self._is_whole:
            self._is_whole = self._has_gap = True
        elif tag == "div" and self._hidden_boxes[1:]:
            self._hidden_boxes.pop()
        elif tag == self._aside:
            self._aside = ""

    def handle_data(self, data: str) -> None:
        if self._aside == "style":
            rules = (rule[1].split(",") for rule in _STYLE_RULE.finditer(data) if _UNSEEN.search(rule[2] or ""))
            self._hiding_selectors.update(each.split()[-1] for rule in rules for each in rule if each.strip())
        elif self._aside == "visible" and "hidden" in data.lower():
            self._hidden_sheets.add(self._table.name)
        elif self._table.texts is not None and not self._aside:
            self._table.texts.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _hides(self, tag: str, stated: dict[str, str]) -> bool:
        names = [f"#{stated.get('id')}", *(f".{name}" for name in stated.get("class", "").split())]
        is_selected = any(name in self._hiding_selectors or tag + name in self._hiding_selectors for name in names)
        return (
            is_selected
            or stated.get("hidden", "0") not in ("0", "false")
            or bool(_UNSEEN.search(stated.get("style", "")))
        )

    def _start_table(self, *, is_hidden: bool) -> None:
        if self._table.texts is not None:
            self._outer.append(self._table)
            is_hidden |= self._table.name in self._hidden_sheets
        elif self._is_open and len(self._table.sheet.rows) > 1:
            self._has_gap = True
        self._is_open = True
        name = "" if self._name in self._sheets else self._name
        self._table, self._name, self._is_whole = _Table(name or f"Table {len(self._sheets) + 1}"), "", False
        self._sheets[self._table.name] = self._table.sheet
        self._hidden_sheets |= {self._table.name} if is_hidden else set()

    def _end_table(self) -> None:
        """A table that only frames others need not be closed."""
        self._is_whole = not self._outer or len(self._outer[-1].sheet.rows) < 2
        self._is_open = bool(self._outer)
        if self._outer:
            outer, widths = self._outer[-1], list(map(len, self._table.sheet.rows))
            # Rows that change to the outer table's width are most likely its own.
            self._has_gap |= not self._is_whole and outer.width in widths[1:] and widths[0] != outer.width > 1
            text = " ".join(str(cell) for row in self._table.sheet.rows for cell in row)
            self._table, self._copied = self._outer.pop(), self._copied + len(text)
            check_table_size(self._file, self._copied)
            self.handle_data(f" {text} ")


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _typed(text: str, kind: str) -> object:
    try:
        if kind == "DateTime":
            moment = dt.datetime.fromisoformat(text)
            return moment.time() if moment.year < 1900 else moment
        return float(text) if kind == "Number" else text
    except ValueError:
        return text
