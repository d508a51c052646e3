"""The survey of an OpenDocument spreadsheet, in which one element may stand for a million rows."""

from xml.parsers import expat

from ...faults import limits
from .archive import Archive
from .sheet import Merged, Sheet, check_extent

_CELLS = ("table:table-cell", "table:covered-table-cell")


def survey_ods(archive: Archive, file: str) -> dict[str, Sheet]:
    survey = _Survey(file)
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = survey.start, survey.end
    parser.CharacterDataHandler = survey.text
    archive.parse("content.xml", parser, as_written=True)
    return survey.sheets


class _Survey:
    def __init__(self, file: str) -> None:
        self.sheets: dict[str, Sheet] = {}
        self._file, self._name, self._sheet = file, "", Sheet()
        self._row = self._column = self._last_row = self._last_column = 0
        self._rows_repeated = self._columns_repeated = 1
        self._is_faulty = False
        self._bytes = 0  # of all sheets, since the loader unpacks them together

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def count(name: str) -> int:
            return max(int(attributes.get(name, 1)), 1)

        if tag in _CELLS:
            self._columns_repeated = count("table:number-columns-repeated")
            self._is_faulty = attributes.get("calcext:value-type") == "error"
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._last_row = self._row + self._rows_repeated
                self._last_column = max(self._last_column, self._column + self._columns_repeated)
                self._spell_out(len(attributes.get("office:string-value", "") + attributes.get("table:formula", "")))
            rows, columns = count("table:number-rows-spanned"), count("table:number-columns-spanned")
            if rows * columns > 1:
                self._sheet.merged.append(
                    Merged(self._row, self._column, self._row + rows - 1, self._column + columns - 1)
                )
        elif tag == "table:table-row":
            self._column, self._rows_repeated = 0, count("table:number-rows-repeated")
            if attributes.get("table:visibility", "visible") != "visible":
                self._sheet.hidden.append(range(self._row, self._row + self._rows_repeated))
        elif tag == "text:s":
            self._spell_out(count("text:c"))
        elif tag == "table:table":
            self._name, self._sheet = attributes.get("table:name", ""), Sheet()
            self.sheets[self._name] = self._sheet
            self._row = self._last_row = self._last_column = 0

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            self._column += self._columns_repeated
            self._columns_repeated, self._is_faulty = 1, False
        elif tag == "table:table-row":
            self._row += self._rows_repeated
            self._rows_repeated = 1
        elif tag == "table:table":
            self._spell_out(check_extent(self._file, self._name, self._last_row, self._last_column))

    def text(self, text: str) -> None:
        self._spell_out(len(text))
        if self._is_faulty and text.strip():
            self._sheet.faulty[self._row, self._column] = text

    def _spell_out(self, size: int) -> None:
        self._bytes += size * self._rows_repeated * self._columns_repeated
        limits.check_table_size(self._file, self._bytes)
