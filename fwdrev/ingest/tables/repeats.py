"""Rows that share a key."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ..formats.cells import may_repeat
from ..formats.table import Mask, Table

Cells = NDArray[Any] | pd.api.extensions.ExtensionArray


def first_rows(
    table: Table,
    key: Sequence[str],
    content: Mapping[str, Cells],
    remedy: str,
    *,
    quietly: bool = False,
    if_meant: str = "",
) -> Mask:
    """The rows to keep. A repeat with the same content counts once; one with other content is an error.

    Content is compared as it was understood, so 40 and 40.0 agree. A row with a blank key repeats nothing.
    """
    first = _first_alike(table, key[-1], [table.positions[name] for name in key if name in table])
    repeated: Mask = first != np.arange(len(table))
    if not repeated.any():
        return ~repeated
    codes = {name: pd.factorize(pd.Series(values, copy=False))[0] for name, values in content.items()}
    differs = np.zeros(len(table), bool)
    for values in codes.values():
        differs |= values != values[first]

    def conflict(k: int) -> str:
        names = ", ".join(name for name, values in codes.items() if values[k] != values[first[k]])
        return f"is also in row {table.row_number(first[k])}, which differs in {names}"

    table.reject(repeated & differs, key[-1], conflict, remedy)
    _count_once(table, repeated & ~differs, first, key[-1], None if quietly else if_meant)
    return ~repeated


def first_lines(table: Table, key: str) -> Mask:
    """In an export an order has many lines, so only a line that agrees with another in every cell is a repeat."""
    first = _first_alike(table, key, [*table.positions.values(), *map(int, table.cells.columns)])
    repeated: Mask = first != np.arange(len(table))
    _count_once(table, repeated, first, key, f'If such lines are meant, set [columns.{table.schema.name}] {key} = "".')
    return ~repeated


def _first_alike(table: Table, key: str, places: list[int]) -> NDArray[np.intp]:
    """For each row, the first with the same key and cells. A row is compared no further once it stands alone."""
    if key not in table:
        return np.arange(len(table))
    places = list(dict.fromkeys([table.positions[key], *places]))
    rows = np.flatnonzero(
        ~table.is_blank(key) & may_repeat([pa.array(table.cells[place].array) for place in places[:4]])
    )
    groups = np.zeros(len(rows), np.int64)
    for place in places if len(rows) else ():
        codes, texts = pd.factorize(table.cells[place].array.take(rows))
        groups = pd.factorize(groups * len(texts) + codes)[0]
        shared = np.bincount(groups)[groups] > 1
        rows, groups = rows[shared], groups[shared]
    first = np.arange(len(table))
    _, earliest, group = np.unique(groups, return_index=True, return_inverse=True)
    first[rows] = rows[earliest][group]
    return first


def _count_once(table: Table, repeats: Mask, first: NDArray[np.intp], key: str, remedy: str | None) -> None:
    table.note_left_out(repeats, "repeats")
    if remedy is not None:
        table.warn(repeats, key, lambda k: f"repeats row {table.row_number(first[k])}, and counts once", remedy)
