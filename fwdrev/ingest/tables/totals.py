"""The sum with which a spreadsheet often ends."""

import re
from collections.abc import Mapping

import numpy as np

from ..faults.problems import quoted
from ..formats.sharing import MOVEMENTS
from ..formats.table import NULL_WORDS, Table
from ..lexicon.spelling import folded

_LABEL = re.compile("(grand)?total(s|es?|i)?(gener(al|ale)|geral)?|totaux|sum|(gesamt)?summe|gesamt(ergebnis)?")
_IDS_IN = {"customer": "customers", "site": "sites"}


def without_total_row(table: Table, places: Mapping[str, Table]) -> Table:
    """A last row is the total if any of its cells says so, and it names no customer or site that `places` have."""
    column = next((name for name in _IDS_IN if name in table), None)
    if column is None or not len(table):
        return table
    key, known = table.text(column).iloc[-1], places.get(_IDS_IN[column])
    if key and known is not None and (known.text("id") == key).any():
        return table
    label = next((cell for cell in table.cells.iloc[-1] if is_total_label(cell)), None)
    if label is None or not (key.lower() in NULL_WORDS or is_total_label(key)):
        return table
    last = np.arange(len(table)) == len(table) - 1
    subject = "" if is_total_label(key) else f"{quoted(label)} "
    table.warn(last, None if subject else column, f"{subject}is taken for the table's total, and left out")
    table.note_left_out(last, "the total")
    return table.where(table.cells.index != table.cells.index[-1])  # it may have become a line for each product


def warn_of_total_entries(tables: Mapping[str, Table]) -> None:
    """The row stays, since another day or table may name it. One with a name or an address is a real entry."""
    for name, column in (("customers", "customer"), ("products", "product")):
        table = tables.get(name)
        if table is None or not len(table) or not is_total_label(key := table.text("id").iloc[-1]):
            continue
        words = (table.text(each).iloc[-1] for each in ("name", "address"))
        is_described = any(text.lower() not in NULL_WORDS and not is_total_label(text) for text in words)
        is_named = any((tables[lines].text(column) == key).any() for lines in MOVEMENTS if lines in tables)
        if not (is_described or is_named):
            table.warn(np.arange(len(table)) == len(table) - 1, "id", "is taken for the table's total, and not used")


def is_total_label(cell: str) -> bool:
    return bool(_LABEL.fullmatch(folded(cell[:100])))
