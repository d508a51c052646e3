"""What many programs save under the name .xls: an HTML table, or Excel 2003's XML."""

import datetime as dt
import re
from html.parser import HTMLParser

from .sheet import Merged, Sheet, check_extent

_MARKUP = re.compile(r"\s*<(?:[?!]|html|head|body|meta|table|div|style|workbook)", re.IGNORECASE)
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")


def is_markup(text: str) -> bool:
    return bool(_MARKUP.match(text))


class MarkupBook(HTMLParser):
    """Each table is a sheet."""

    def __init__(self, text: str, file: str) -> None:
        super().__init__()
        self._file, self._name = file, ""
        self._sheets: dict[str, Sheet] = {}
        self._sheet, self._width, self._column = Sheet(), 0, 0
        self._covered: dict[int, Merged] = {}  # by first column, the last cell that spans rows
        self._texts: list[str] | None = None  # of the open cell
        self._type = ""
        self.feed(text)
        self.close()
        self._end_cell()
        if not re.search(r"</(?:\w+:)?table\s*>", text[text.lower().rfind("<table") + 1 :], re.IGNORECASE):
            raise EOFError
        self.is_visible = {name: True for name, sheet in self._sheets.items() if sheet.rows}

    def sheet(self, name: str) -> Sheet:
        return self._sheets[name].with_rows(self._sheets[name].rows)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, stated = _local(tag), {_local(name): value or "" for name, value in attrs}

        def number(name: str, otherwise: int) -> int:
            return int(stated[name]) if re.fullmatch("[0-9]{1,9}", stated.get(name, "")) else otherwise

        if tag in (*_ROWS, *_CELLS, "table"):
            self._end_cell()
        rows = self._sheet.rows
        if tag == "worksheet":
            self._name = stated.get("name", "")
        elif tag == "table":
            name, self._name = self._name or f"Table {len(self._sheets) + 1}", ""
            self._sheet = self._sheets[name] = Sheet()
            self._width, self._covered = 0, {}
        elif tag in _ROWS:
            count = max(number("index", 0), len(rows) + 1)
            check_extent(self._file, next(reversed(self._sheets), ""), count, max(self._width, 4))
            rows.extend([] for _ in range(count - len(rows)))
            self._column = 0
            if stated.get("hidden") in ("1", ""):
                self._sheet.hidden.append(range(count - 1, count))
        elif tag in _CELLS and rows:
            down = max(number("rowspan", 1) - 1, number("mergedown", 0))
            self._start_cell(number("index", 0), down, max(number("colspan", 1) - 1, number("mergeacross", 0)))
        elif tag == "data":
            self._type = stated.get("type", "")
        elif tag == "comment":
            self._end_cell()
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if _local(tag) in (*_ROWS, *_CELLS, "table"):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        if self._texts is not None:
            self._texts.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _start_cell(self, index: int, down: int, across: int) -> None:
        row, column = len(self._sheet.rows) - 1, max(self._column, index - 1)
        while (above := self._covered.get(column)) and above.bottom >= row:
            column = above.right + 1
        self._width = max(self._width, column + 1)
        check_extent(self._file, next(reversed(self._sheets), ""), row + 1, self._width)
        if down or across:
            self._covered[column] = Merged(row, column, row + down, column + across)
            self._sheet.merged.append(self._covered[column])
        self._sheet.rows[-1].extend([""] * (column - len(self._sheet.rows[-1])))
        self._column, self._texts, self._type = column + across + 1, [], ""

    def _end_cell(self) -> None:
        if self._texts is not None:
            self._sheet.rows[-1].append(_typed(" ".join("".join(self._texts).split()), self._type))
            self._texts = None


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
