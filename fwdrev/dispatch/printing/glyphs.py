"""Finds the characters that no font on this machine can print: the PDF would silently leave them out."""

import html
import unicodedata
from collections.abc import Iterable
from functools import cache

import plutoprint

from .pdf import lay_out

_LAST_SURELY_BUNDLED = "\u024f"
_IN_NO_FONT = "\u0378"  # unassigned
_CELL_PX = 32


def unprintable_characters(texts: Iterable[str]) -> set[str]:
    unusual = {character for text in texts if not text.isascii() for character in text}
    # Marks, spaces and joiners may rightly leave no ink.
    doubtful = (c for c in unusual if c > _LAST_SURELY_BUNDLED and unicodedata.category(c)[0] in "LNPS")
    return set(filter(_is_missing, doubtful))


@cache
def _is_missing(character: str) -> bool:
    return _ink(character) == _ink_of_missing()


@cache
def _ink_of_missing() -> bytes:
    return _ink(_IN_NO_FONT)


def _ink(character: str) -> bytes:
    book = lay_out(f'<body style="margin:0;font:20px/30px Sheet,sans-serif">{html.escape(character)}')
    with plutoprint.ImageCanvas(_CELL_PX, _CELL_PX) as canvas:
        book.render_document(canvas)
        return bytes(canvas.get_data())
