"""Customers, products or sites that are taken from order lines, where each is repeated on all of its lines."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from ..faults.problems import quoted
from ..formats.table import Mask, Table
from .totals import is_total_label

_LOCATION = ("lat", "lon", "coordinates")
_SAME_SPOT_DEGREES = 0.0005  # some 50 m, by which a phone's fixes of one door differ
_MOST_NOTES = 10


def without_repeats(table: Table) -> Table:
    repeated = ~_differs_from_earlier(table, np.ones(len(table), bool))
    table.note_left_out(repeated, "repeats")
    return table.where(~repeated)


def one_row_each(table: Table, movements: Sequence[Table]) -> Table:
    """The day's lines say what holds today. For an id that has none, its last line serves.

    Rows that still differ in something that matters stay apart, and are reported by the table's reader.
    """
    codes, ids = table.distinct("id")
    is_id = np.array([bool(text) and not is_total_label(text) for text in ids], bool)[codes]
    today = np.zeros(len(table), bool)
    for lines in movements:
        today |= table.cells.index.isin(lines.cells.index)
    is_due = np.bincount(codes[today], minlength=len(ids)) > 0
    is_last = ~pd.Series(codes).duplicated(keep="last").to_numpy(bool)
    chosen = np.where(is_due[codes], today & (table.text("id") != "").to_numpy(bool), is_last & is_id)
    rows = table.where(chosen & _differs_from_earlier(table, chosen))
    per_line = {place for lines in movements for name, place in lines.positions.items() if name in rows}
    per_line.discard(rows.positions.get("kg", -1))  # it stays a product's
    for name in rows.positions.keys() - {"id"}:
        rows = _settled(rows, name, is_per_line=rows.positions[name] in per_line)
    rows = rows.where(_differs_from_earlier(rows, np.ones(len(rows), bool)))
    table.findings.note_left_out(table.schema.name, "repeats", len(table) - len(rows))
    return rows


def _differs_from_earlier(table: Table, among: Mask) -> Mask:
    columns = {str(place): pa.array(table.cells[place].array) for place in table.positions.values()}
    keys = columns | {"among": among}  # which saves a copy of those rows
    rows = pa.table(keys | {"row": np.arange(len(table))})
    differs = np.zeros(len(table), bool)
    differs[rows.group_by(list(keys), use_threads=False).aggregate([("row", "min")])["row_min"].to_numpy()] = True
    return differs & among


def _settled(table: Table, name: str, *, is_per_line: bool) -> Table:
    """The table with one value of this column for each id, as far as its lines allow."""
    ids, texts = table.text("id"), table.text(name)
    stated = pd.DataFrame({"id": ids.array, "text": texts.array}).drop_duplicates()
    stated = stated[stated["id"].duplicated(keep=False)]
    if not len(stated):
        return table
    values: dict[str, list[str]] = {}
    for key, text in zip(stated["id"].tolist(), stated["text"].tolist(), strict=True):
        values.setdefault(key, []).extend([text] * bool(text))
    (content,) = (column.content for column in table.schema.columns if column.name == name)
    settled, at_odds = {}, set()
    for key, own in values.items():
        own.sort(key=lambda text: (-len(text), text))  # so that the order of the lines does not matter
        if len(own) == 1 or (name in _LOCATION and _are_one_spot(own)):
            settled[key] = own[0]
        elif is_per_line:  # the orders read it themselves
            settled[key] = ""
        elif name == "notes":
            settled[key] = "; ".join(sorted(own)[:_MOST_NOTES])
        elif content == "text":
            settled[key] = own[0]
            at_odds.add(key)
        elif name == "service_min" and all(text.isdecimal() for text in own):
            settled[key] = max(own, key=float)
            at_odds.add(key)
    chosen = texts.mask(ids.isin(list(settled)), ids.map(settled).astype("str"))
    if name in ("address", "service_min"):
        differing = ids.isin(list(at_odds)) & (texts != "") & (chosen != texts)
        table.warn(
            differing.to_numpy(bool),
            name,
            lambda k: f"gives way to {quoted(chosen.iloc[k])} on another line of {quoted(ids.iloc[k])}",
        )
    return table.with_text(name, chosen)


def _are_one_spot(texts: list[str]) -> bool:
    points = [[float(figure.replace(",", ".")) for figure in re.findall(r"-?\d{1,3}[.,]\d+", text)] for text in texts]
    return len(set(map(len, points))) == 1 and bool(points[0]) and np.ptp(points, axis=0).max() <= _SAME_SPOT_DEGREES
