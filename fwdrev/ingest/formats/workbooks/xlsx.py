"""The survey of an xlsx workbook."""

import html
from collections import Counter
from functools import cache
from itertools import pairwise
from xml.etree import ElementTree
from xml.parsers import expat

from ...faults import limits
from .archive import ESCAPED, Archive
from .sheet import STAND_INS, Merged, Sheet, check_extent

_YES = ("1", "true")


def survey_xlsx(archive: Archive, file: str) -> dict[str, Sheet]:
    book, members = ElementTree.fromstring(archive.read("xl/workbook.xml")), archive.related("workbook.xml")
    stated = {key: value for element in book for key, value in element.attrib.items()}
    # Excel keeps a chain of what it has calculated. LibreOffice does not, but always calculates.
    is_calculated = stated.get("fullCalcOnLoad") not in _YES and (
        "xl/calcchain.xml" in archive.members or stated.get("appName") == "Calc"
    )
    text_bytes, struck_styles, sheets = _text_bytes(archive), _struck_styles(archive), {}
    for element in book.iterfind(".//{*}sheet"):
        for relation in (value for key, value in element.attrib.items() if key.endswith("}id") and value):
            survey = _Survey(archive, members[relation], struck_styles)
            check_extent(file, element.attrib["name"], survey.height, survey.width)
            if survey.shared_texts * max(text_bytes, default=0) > limits.MAX_TABLE_BYTES:
                uses = _Survey(archive, members[relation], set(), watched="s").values.values()
                limits.check_table_size(file, sum(text_bytes[int(use)] for use in uses if use.isdecimal()))
            if is_calculated or (survey.has_results and stated.get("fullCalcOnLoad") not in _YES):
                survey.sheet.uncalculated.clear()
            sheets[element.attrib["name"]] = survey.sheet
    return sheets


class _Survey:
    """Texts and the ends of elements are attended to only in the few cells that need it, which halves the time."""

    def __init__(self, archive: Archive, member: str, struck_styles: set[str], watched: str = "e") -> None:
        self.sheet = Sheet()
        self.values: dict[tuple[int, int], str] = {}  # of the cells of the `watched` type
        self.height = self.width = self.shared_texts = self._row = self._column = 0
        self.has_results = False  # whether some formula has a value other than 0
        self._prefix = ""
        self._cell: dict[str, str] = {}
        self._texts: dict[str, list[str]] = {}  # of the cell that is attended to, by element
        self._watched, self._struck_styles, self._struck = watched, struck_styles, Counter[int]()
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        archive.parse(member, self._parser)
        # A row of which half the cells are struck through. One such cell among many is an old value.
        self.sheet.hidden += [range(row - 1, row) for row, surplus in self._struck.items() if surplus >= 0]
        self.sheet.faulty |= self.values

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell = attributes
            if address := attributes.get("r"):
                letters = address.rstrip("0123456789")
                self._row, self._column = int(address[len(letters) :]), _column_number(letters)
            else:
                self._column += 1
        elif tag in ("v", "is", "f"):
            if self._row > self.height:
                self.height = self._row
            if self._column > self.width:
                self.width = self._column
            if (kind := self._cell.get("t")) == "s":
                self.shared_texts += 1
            if self._struck_styles and not self._texts:
                self._struck[self._row] += 1 if self._cell.get("s") in self._struck_styles else -1
            if tag == "f" or kind == self._watched or self._texts:
                self._parser.CharacterDataHandler = self._texts.setdefault(tag, []).append
                self._parser.EndElementHandler = self._end
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in _YES:
                self.sheet.hidden.append(range(self._row - 1, self._row))
        elif tag == "mergeCell" and ":" in attributes.get("ref", ""):
            first, last = map(_position, attributes["ref"].split(":"))
            self.sheet.merged.append(Merged(*first, *last))
        elif tag.endswith(":worksheet"):
            self._prefix = tag.removesuffix("worksheet")
        elif self._prefix and tag.startswith(self._prefix):  # Excel's extensions have a formula "xm:f" of their own
            self._start(tag.removeprefix(self._prefix), attributes)

    def _end(self, tag: str) -> None:
        if tag.rpartition(":")[2] != "c":
            return
        formula, value = (html.unescape("".join(self._texts.get(key, ())).replace(ESCAPED, "&")) for key in "fv")
        place, kind, value = (self._row - 1, self._column - 1), self._cell.get("t"), value.strip()
        if kind == self._watched:
            self.values[place] = value
        elif not value and kind not in ("str", "inlineStr"):
            self.sheet.faulty[place] = f"={formula.strip()}"
        elif value in STAND_INS:
            self.sheet.uncalculated.setdefault(self._column - 1, []).append(self._row - 1)
        else:
            self.has_results = True
        self._texts = {}
        self._parser.CharacterDataHandler = self._parser.EndElementHandler = None


def _text_bytes(archive: Archive) -> list[int]:
    """The most that each shared text takes."""
    member = next((name for name in archive.members if name.endswith("sharedstrings.xml")), None)
    if member is None:
        return []
    starts, parser = list[int](), expat.ParserCreate()

    def note(tag: str, _: object) -> None:
        if tag == "si" or tag.endswith(":si"):
            starts.append(parser.CurrentByteIndex)

    parser.StartElementHandler = note
    archive.parse(member, parser)
    return [end - start for start, end in pairwise([*starts, archive.members[member].file_size])]


def _struck_styles(archive: Archive) -> set[str]:
    xml = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.members else b""
    if b"strike" not in xml:
        return set()
    styles = ElementTree.fromstring(xml)
    marks = [font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font")]
    fonts = {str(k) for k, mark in enumerate(marks) if mark is not None and mark.get("val") not in ("0", "false")}
    return {str(k) for k, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts}


def _position(address: str) -> tuple[int, int]:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :] or 0) - 1, _column_number(letters.replace("$", "")) - 1


@cache
def _column_number(letters: str) -> int:
    return _column_number(letters[:-1]) * 26 + ord(letters[-1].upper()) - ord("A") + 1 if letters else 0
