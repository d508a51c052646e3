"""The survey of an xlsb workbook. Record numbers and layouts are those of Microsoft's [MS-XLSB]."""

import struct
from collections.abc import Iterator

from xlrd import error_text_from_code

from ...faults import limits
from .archive import Archive
from .sheet import Merged, Sheet, check_extent

_ROW, _SHARED_TEXT_USE, _SHARED_TEXT, _SHEET, _MERGED = 0, 7, 19, 156, 176
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)
_ROW_IS_HIDDEN = 0x10


def survey_xlsb(archive: Archive, file: str) -> dict[str, Sheet]:
    shared = b"".join(archive.read(name) for name in archive.members if name.endswith("sharedstrings.bin"))
    text_bytes = [len(record) // 2 for kind, record in _records(shared) if kind == _SHARED_TEXT]
    members = archive.related("workbook.bin")
    sheets = {}
    for kind, record in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            relation, rest = _text(record[8:])
            if relation:
                name = _text(rest)[0]
                sheets[name] = _survey(file, name, archive.read(members[relation]), text_bytes)
    return sheets


def _survey(file: str, name: str, content: bytes, text_bytes: list[int]) -> Sheet:
    sheet, row, rows, columns, spelt_out = Sheet(), 0, 0, 0, 0
    for kind, record in _records(content):
        if kind in _FILLED_CELLS:
            column = int.from_bytes(record[:4], "little")
            rows, columns = max(rows, row + 1), max(columns, column + 1)
            if kind == _SHARED_TEXT_USE:
                spelt_out += text_bytes[int.from_bytes(record[8:12], "little")]
            elif kind in _ERROR_CELLS:
                sheet.faulty[row, column] = error_text_from_code.get(record[8], "#N/A")
        elif kind == _ROW:
            row = int.from_bytes(record[:4], "little")
            if record[11] & _ROW_IS_HIDDEN:
                sheet.hidden.append(range(row, row + 1))
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", record)
            sheet.merged.append(Merged(top, left, bottom, right))
    check_extent(file, name, rows, columns)
    limits.check_table_size(file, spelt_out)
    return sheet


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(content):
        kind, position = _number(content, position)
        size, position = _number(content, position)
        if position + size > len(content):
            raise EOFError
        yield kind, content[position : position + size]
        position += size


def _number(content: bytes, position: int) -> tuple[int, int]:
    """Seven bits to a byte, low bits first."""
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (content[position] & 0x7F) << shift
        position += 1
        if content[position - 1] < 0x80:
            break
    return number, position


def _text(record: bytes) -> tuple[str, bytes]:
    end = 4 + 2 * max(int.from_bytes(record[:4], "little", signed=True), 0)
    return record[4:end].decode("utf-16-le", "replace"), record[end:]
