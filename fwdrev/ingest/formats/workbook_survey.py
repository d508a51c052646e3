"""A look inside a workbook before it is loaded: for its true size, and for cells that would load as blanks."""

import html
import re
import zipfile
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

from .. import limits
from ..problems import refusal

FaultyCells = dict[tuple[int, int], str]  # (row, column) from zero -> what the cell shows

_BYTES_PER_CELL = 32  # the loader holds the whole rectangle, blanks included
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*\bt="e"[^>]*(?<!/)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNCALCULATED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')
_SHARED_TEXT = re.compile(rb"<si\b[^>]*?(?:/>|>.*?</si>)", re.DOTALL)
_SHARED_TEXT_USE = re.compile(rb't="s"[^>]*><v>(\d+)')


def survey_workbook(path: Path) -> dict[str, FaultyCells]:
    """Refuse a workbook that unpacks beyond the limit. By sheet, give the cells such as #N/A that have no value."""
    with zipfile.ZipFile(path) as archive:
        limits.check_table_size(path.name, sum(member.file_size for member in archive.infolist()))
        shared = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("sharedStrings.xml"))
        text_bytes = [match.end() - match.start() for match in _SHARED_TEXT.finditer(shared)]
        faulty = {}
        for sheet, member in _sheet_members(archive).items():
            xml = archive.read(member)
            _check_extent(path.name, sheet, xml)
            uses = (int(match[1]) for match in _SHARED_TEXT_USE.finditer(xml))
            limits.check_table_size(path.name, sum(text_bytes[use] for use in uses if use < len(text_bytes)))
            faulty[sheet] = _faulty_cells(xml)
        return faulty


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.attrib["Id"]: relation.attrib["Target"] for relation in relations}
    return {
        sheet.attrib["name"]: str(PurePosixPath("xl") / targets[relation]).lstrip("/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for attribute, relation in sheet.attrib.items()
        if attribute.endswith("}id") and relation
    }


def _check_extent(file: str, sheet: str, xml: bytes) -> None:
    letters, last_row = set(), 0
    for match in _FILLED_CELL.finditer(xml):
        letters.add(match[1])
        last_row = max(last_row, int(match[2]))
    last_column = max(letters, key=_column_number, default=b"A")
    if last_row * _column_number(last_column) * _BYTES_PER_CELL > limits.MAX_TABLE_BYTES:
        cause = (
            f"sheet {sheet} reaches to column {last_column.decode()} and row {last_row:,}, "
            f"which unpacks to more than the limit of {limits.MAX_TABLE_BYTES // 10**6} MB a table"
        )
        raise refusal(file, cause, "Delete stray cells far from the table, or save it as CSV.")


def _faulty_cells(xml: bytes) -> FaultyCells:
    found = [(match, "") for match in _ERROR_CELL.finditer(xml)] if b't="e"' in xml else []
    found += [(match, "=") for match in _UNCALCULATED_CELL.finditer(xml)] if b"<f>" in xml else []
    return {
        (int(match[2]) - 1, _column_number(match[1]) - 1): prefix + html.unescape(match[3].decode())
        for match, prefix in found
    }


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number
