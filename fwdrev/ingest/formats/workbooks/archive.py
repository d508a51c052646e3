"""The members of a zipped workbook."""

import io
import posixpath
import zipfile
from xml.etree import ElementTree
from xml.parsers import expat

ESCAPED = "\x7f"  # stands for "&" in what `parse` reports
# Report writers leave control signs in their texts, as they are or as "&#1;". XML forbids both; the loader does not.
_HARMLESS = bytes.maketrans(bytes(range(1, 32)) + b"&", b" " * 31 + ESCAPED.encode())


class Archive:
    """Names count in any case, and with either slash."""

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self.members = {_plain(member.filename): member for member in self._zip.infolist()}
        self.unpacked_bytes = sum(member.file_size for member in self._zip.infolist())

    def read(self, name: str) -> bytes:
        return self._zip.read(self.members[name])

    def related(self, book: str) -> dict[str, str]:
        """The members that Excel's list of sheets refers to."""
        return {
            relation.attrib["Id"]: _plain(posixpath.join("xl", relation.attrib["Target"]))
            for relation in ElementTree.fromstring(self.read(f"xl/_rels/{book}.rels"))
        }

    def parse(self, name: str, parser: expat.XMLParserType, *, as_written: bool = False) -> None:
        with self._zip.open(self.members[name]) as member:
            while chunk := member.read(1 << 20):
                parser.Parse(chunk if as_written else chunk.translate(_HARMLESS))
        parser.Parse(b"", True)


def _plain(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()
