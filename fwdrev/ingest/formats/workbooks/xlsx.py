"""The survey of an xlsx workbook."""

import html
import re
import zipfile
from collections import Counter
from pathlib import PurePosixPath
from xml.etree import ElementTree

from ...faults import limits
from .sheet import Merged, Sheet, check_extent

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*\bt="e"[^>]*(?<!/)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNCALCULATED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')
_STYLES = "xl/styles.xml"
_STYLE_USE = re.compile(rb'\ss="(\d{1,9})"')
_SHARED_TEXT = re.compile(rb"<si\b[^>]*?(?:/>|>.*?</si>)", re.DOTALL)
_SHARED_TEXT_USE = re.compile(rb't="s"[^>]*><v>(\d+)')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d{1,9})"')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s[^>]*?\bref="([A-Z]{1,3})(\d{1,9}):([A-Z]{1,3})(\d{1,9})"')


def survey_xlsx(archive: zipfile.ZipFile, file: str) -> dict[str, Sheet]:
    shared = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("sharedStrings.xml"))
    text_bytes = [match.end() - match.start() for match in _SHARED_TEXT.finditer(shared)]
    sheets, struck_styles = {}, _struck_styles(archive)
    for name, member in _sheet_members(archive).items():
        xml = archive.read(member)
        check_extent(file, name, *_extent(xml))
        uses = (int(match[1]) for match in _SHARED_TEXT_USE.finditer(xml))
        limits.check_table_size(file, sum(text_bytes[use] for use in uses if use < len(text_bytes)))
        hidden = [*map(int, _HIDDEN_ROW.findall(xml))] if b"hidden=" in xml else []
        hidden += _struck_rows(xml, struck_styles) if struck_styles else []
        sheets[name] = Sheet(
            merged=_merged(xml), hidden=[range(row - 1, row) for row in hidden], faulty=_faulty_cells(xml)
        )
    return sheets


def related_members(archive: zipfile.ZipFile, relations: str) -> dict[str, str]:
    return {
        relation.attrib["Id"]: str(PurePosixPath("xl") / relation.attrib["Target"]).lstrip("/")
        for relation in ElementTree.fromstring(archive.read(relations))
    }


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    members = related_members(archive, "xl/_rels/workbook.xml.rels")
    return {
        sheet.attrib["name"]: members[relation]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for attribute, relation in sheet.attrib.items()
        if attribute.endswith("}id") and relation
    }


def _extent(xml: bytes) -> tuple[int, int]:
    letters, last_row = set(), 0
    for match in _FILLED_CELL.finditer(xml):
        letters.add(match[1])
        last_row = max(last_row, int(match[2]))
    return last_row, max(map(_column_number, letters), default=1)


def _struck_styles(archive: zipfile.ZipFile) -> set[int]:
    xml = archive.read(_STYLES) if _STYLES in archive.namelist() else b""
    if b"strike" not in xml:
        return set()
    styles = ElementTree.fromstring(xml)
    marks = [font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font")]
    fonts = {str(k) for k, mark in enumerate(marks) if mark is not None and mark.get("val") not in ("0", "false")}
    return {k for k, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts}


def _struck_rows(xml: bytes, styles: set[int]) -> list[int]:
    """Those of which half the cells or more are struck through. One such cell among many is an old value."""
    balance = Counter[int]()
    for cell in _FILLED_CELL.finditer(xml):
        style = _STYLE_USE.search(cell[0])
        balance[int(cell[2])] += 1 if style and int(style[1]) in styles else -1
    return [row for row, surplus in balance.items() if surplus >= 0]


def _merged(xml: bytes) -> list[Merged]:
    return [
        Merged(int(top) - 1, _column_number(left) - 1, int(bottom) - 1, _column_number(right) - 1)
        for left, top, right, bottom in (_MERGED.findall(xml) if b"mergeCell" in xml else ())
    ]


def _faulty_cells(xml: bytes) -> dict[tuple[int, int], str]:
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
