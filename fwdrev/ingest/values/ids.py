"""Ids that a spreadsheet has taken for numbers."""

import numpy as np
import pyarrow as pa

from ..formats.cells import may_contain
from ..formats.table import Mask, Table

_ROUNDED = r"[0-9](?:[.,][0-9]{1,10})?[Ee]\+[0-9]{2}"
_COLUMNS = ("id", "order_id", "product")  # customers and sites are reported in their own tables


def is_rounded(table: Table, column: str) -> Mask:
    if column not in table or not may_contain(pa.array(table.text(column).array), "+"):
        return np.zeros(len(table), bool)
    return table.text(column).str.fullmatch(_ROUNDED).to_numpy(bool)


def warn_of_rounded_ids(table: Table) -> None:
    cause = "looks like a long id that a spreadsheet has rounded, so different ones may have become the same"
    remedy = "Export it again, and do not open and save it in a spreadsheet; or import that column as text."
    for column in _COLUMNS:
        if (rounded := is_rounded(table, column)).any():
            table.warn(rounded & table.is_first(column), column, cause, remedy)
