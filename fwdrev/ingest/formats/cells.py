"""Every cell becomes text first, spelt the same whichever format it came from."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

_PADDING = " \t\r\n\x0b\x0c\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"
_BLOCK = 1 << 15  # rows that stay in the processor's cache
_MIXER = 0x9E3779B97F4A7C15  # odd, with its bits well spread
_GUARDED = re.compile(r"'('*[=+\-@].*)|=\"([^\"]*)\"", re.DOTALL)
_LIKE_THOUSANDS = r"^(-?\d{1,3}\.\d{3})$"
_FORMULA = re.compile(r"(?![+-]?[\d.]+$)'*[=+\-@]")


def cell_text(value: object) -> str:
    """A typed cell of a spreadsheet or Parquet file as text: 17.0 is "17"."""
    match value:
        case str():
            return value
        case None:
            return ""
        case float():
            return "" if value != value else str(int(value)) if value.is_integer() else repr(value)
        case Decimal():
            return f"{value:f}".rstrip("0").rstrip(".") if "." in f"{value:f}" else f"{value:f}"
        case dt.date() | dt.time():
            return value.isoformat()
        case dt.timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case bytes():
            return value.decode("utf-8", "replace")
        case _:
            return str(value)


def as_texts(values: Sequence[object]) -> pa.Array:
    if (kinds := set(map(type, values))) == {str}:
        return pa.array(values, pa.string())
    if kinds == {float}:
        with suppress(pa.ArrowInvalid):  # unless all are whole
            return pa.array(values, pa.float64()).cast(pa.int64()).cast(pa.string())
    return pa.array(list(map(lru_cache(1 << 14, typed=True)(cell_text), values)), pa.string())


def has_typed_doubt(values: Sequence[object], texts: pa.Array) -> bool:
    """Whether a typed number among them is spelt like thousands. That settles what a point means in their column."""
    doubtful = np.flatnonzero(pc.match_substring_regex(texts, _LIKE_THOUSANDS))
    return any(isinstance(values[k], float) for k in doubtful.tolist())


def mark_exact(column: pa.Array) -> pa.Array:
    """Add a zero to typed numbers such as 1.234, so that nothing takes them for thousands."""
    return pc.replace_substring_regex(column, _LIKE_THOUSANDS, r"\10")


def tidy(column: pa.Array) -> pa.Array:
    """Trim each cell, compose its accents, and take off a guard against spreadsheet formulas."""
    if all(map(_is_plain, _pieces(column))):
        return column
    encoded = pa.concat_arrays(_pieces(column.dictionary_encode()))
    tidied = _tidy_each(encoded.dictionary)
    return column if tidied.equals(encoded.dictionary) else tidied.take(encoded.indices)


def may_repeat(columns: Sequence[pa.Array]) -> NDArray[np.bool_]:
    """The rows that may agree with another in all these columns. The others surely do not."""
    prints = np.zeros(len(columns[0]), np.uint64)
    for column, start in product(columns, range(0, len(prints), _BLOCK)):
        block = prints[start : start + _BLOCK]
        block += _endings(pa.concat_arrays(_pieces(column[start : start + _BLOCK])))
        block *= np.uint64(_MIXER)
        block ^= block >> np.uint64(32)
    ordered = np.sort(prints)
    return pd.Series(prints, copy=False).isin(ordered[1:][ordered[1:] == ordered[:-1]]).to_numpy(bool)


def may_contain(column: pa.Array, sign: str) -> bool:
    return any((_bytes_of(piece)[1] == ord(sign)).any() for piece in _pieces(column))


def _pieces(column: pa.Array) -> list[pa.Array]:
    """A large column stays in the pieces in which it was read."""
    return list(column.chunks) if isinstance(column, pa.ChunkedArray) else [column]


def _endings(column: pa.Array) -> NDArray[np.uint64]:
    """The last eight bytes of each cell as a number. They tell most cells apart, far sooner than hashing does."""
    edges, signs = _bytes_of(column)
    padded = np.concatenate([np.zeros(8, np.uint8), signs])
    found: NDArray[np.uint64] = np.ndarray(len(signs) + 1, "<u8", padded, strides=(1,))[edges[1:]]
    found >>= (64 - 8 * np.diff(edges).clip(max=8)).astype(np.uint8)
    return found


def _bytes_of(column: pa.Array) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
    """Where the cells begin and end, and in what."""
    _, offsets, content = column.buffers()
    if not len(column) or content is None or not content.size:
        return np.zeros(len(column) + 1, np.int64), np.zeros(0, np.uint8)
    kind = "int64" if pa.types.is_large_string(column.type) else "int32"
    edges = np.frombuffer(offsets, kind, column.offset + len(column) + 1)[column.offset :]
    return edges, np.frombuffer(content, np.uint8)[: edges[-1]]


def _is_plain(column: pa.Array) -> bool:
    """Whether all is printable ASCII that needs nothing done. A look at the bytes tells, far sooner than a search."""
    edges, signs = _bytes_of(column)
    if edges[0] == edges[-1]:
        return True
    if (least := signs.min()) < 0x20 or signs.max() > 0x7E:
        return False
    if least > ord("'") and not may_contain(column, "="):
        return True
    first, last = signs.take(edges[:-1], mode="clip"), signs.take(edges[1:] - 1, mode="clip")
    return not ((first == ord(" ")) | (first == ord("'")) | (first == ord("=")) | (last == ord(" "))).any()


def _tidy_each(column: pa.Array) -> pa.Array:
    column = pc.utf8_trim(column, _PADDING)
    special = pc.match_substring_regex(column, r"^['=]|[^\x20-\x7e]")
    if not pc.any(special).as_py():
        return column
    tidied = pa.array([_tidy_text(text) for text in column.filter(special).to_pylist()], column.type)
    return pc.replace_with_mask(column, special, tidied)


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula, and that `tidy` restores."""
    return f"'{text}" if _FORMULA.match(text) else text


def _tidy_text(text: str) -> str:
    if match := _GUARDED.fullmatch(text):
        text = match[1] or match[2]
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
    return unicodedata.normalize("NFC", text)
