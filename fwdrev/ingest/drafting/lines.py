"""Which order lines are deliveries, which are empties, and which are neither."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import reduce

import pandas as pd

from ..faults.problems import quoted
from ..formats.shaping import matching
from ..lexicon import vocabulary as words
from ..lexicon.marks import LIVE, NOT_GOODS
from ..lexicon.spelling import words_of
from ..tables.likeness import is_cancelled, is_return, resemblance, says
from ..tables.totals import is_total_label
from .clues import Columns, located_by
from .exports import Column, Export
from .outline import Outline

Rules = dict[str, list[str]]  # header -> values

_MOST_KINDS, _MOST_NAMED = 40, 10
_MOST_LOOKED_AT = 5000
_NEGATIVE = ["-*", "*-", "(*)", "−*"]
_CREDITS_SHARE = 0.08  # fewer negative lines are likelier to be corrections


@dataclass
class LineKinds:
    void: Rules = field(default_factory=dict)  # lines that count in neither table
    sums: Rules = field(default_factory=dict)  # those of them that name no customer either
    empties: Rules = field(default_factory=dict)
    are_credits: bool = False  # the empties have negative quantities
    listed: list[Column] = field(default_factory=list)


def line_kinds(table: str, export: Export, used: Columns, place: Columns) -> LineKinds:
    """`place` has the columns that the customers take from the same rows."""
    kinds, returning = LineKinds(), {}
    visit = reduce(Column.beside, located_by(place), used["customer"]) if "customer" in used else None
    for column in export.columns:
        is_product = column is used.get("product")
        if column in (*used.values(), *place.values()) and not is_product:
            continue
        values = list(column.counts)[:_MOST_LOOKED_AT]
        likeness = resemblance(table, column.title, values)
        what, marks = (likeness.what, list(likeness.values)) if likeness else (None, [])
        is_few = 0 < len(column.values) <= _MOST_KINDS
        if marks and visit and not is_product and _may_name_places(column, marks, visit):
            continue
        if what == "status" and marks:
            # Under "Cancelled at", tomorrow's export will have other cells.
            is_any = "" in values and {*marks} >= {*column.values} and is_cancelled(column.title)
            is_any &= not column.mostly(lambda text: len(text) <= len("true"))
            kinds.void[column.title] = ["*"] if is_any or ("" in values and len(marks) > _MOST_NAMED) else marks
        if what in ("status", "kind") or (is_few and column.says(words.CATEGORY) and not column.says(words.PRICE)):
            kinds.listed.append(column)
        names_goods = column in kinds.listed or is_product
        if names_goods and (extras := [text for text in values if re.search(NOT_GOODS, words_of(text))]):
            kinds.void.setdefault(column.title, []).extend(extras)
        if what == "return" and len(column.values) <= 2:
            marks = [text for text in column.values if text[:1].lower() not in "0nf"]
        elif what not in ("kind", "status"):
            continue
        else:
            marks = list(filter(is_return, values))
        if table == "orders" and marks:
            returning[column] = marks
    if "customer" in used:
        kinds.sums = _both(_subtotals(export, used["customer"]), _headings(export, used.get("quantity")))
        kinds.void = _both(kinds.void, kinds.sums)
    if table == "orders" and "quantity" in used:
        _choose_empties(kinds, returning, used["quantity"])
    return kinds


def state_kinds(outline: Outline, table: str, export: Export, kinds: LineKinds) -> None:
    section = f"tables.{table}"
    for column in kinds.listed:
        outline.list_values(section, column)
    if dropped := _both(kinds.void, kinds.empties):
        outline.set(section, "drop", dropped, guess=f"these rows are not for the {table}")
    for column in kinds.listed:
        if column.title not in dropped and len(column.values) > 1:
            outline.offer(section, "keep", {column.title: column.values[:3]}, "if only some of these count")
            break
    for column in (column for column in kinds.listed if column.title in dropped):
        if 1 < len(left := [text for text in column.values if text not in dropped[column.title]]) <= _MOST_NAMED:
            values = ", ".join(map(quoted, left))
            outline.remarks.append(f"{export.label}: rows count as {table} where {quoted(column.title)} is {values}.")
    if kinds.empties:
        outline.take("returns", export)
        outline.set("tables.returns", "keep", kinds.empties, guess="these lines are empties to collect")
        if kinds.void:
            outline.set("tables.returns", "drop", kinds.void, guess="as for the orders")
        if kinds.are_credits:
            outline.set("tables.returns", "negative", True, guess="their quantities are written below zero")


def carried_down(export: Export, used: Columns) -> list[str]:
    """The headers that a report fills only on the first line of each customer or day."""
    if "quantity" not in used or not export.rows:
        return []
    is_line = used["quantity"].sample != ""
    titles = []
    for key in (used[name] for name in ("customer", "date") if name in used):
        blank = (key.sample == "")[is_line]
        if key.sample.iloc[0] and blank.mean() >= 0.2 and not _has_totals(export, key):
            titles.append(key.title)
    if used["customer"].title in titles:  # what is filled on just those lines is the whole order's, as its status
        is_first = used["customer"].sample != ""
        alike = (column for column in export.columns if is_first.equals(column.sample != ""))
        titles += [column.title for column in alike if _is_status(column)]
    return titles


def _may_name_places(column: Column, marks: list[str], visit: Column) -> bool:
    """A district may be called Retiro. It goes with the place, and none of its neighbours is called Delivery."""
    if column.says(words.CATEGORY) and not column.says(words.AREA):
        return False
    others = [text for text in column.values[:_MOST_LOOKED_AT] if text not in marks]
    is_by_name = any(is_return(text) or (others and is_cancelled(text)) for text in marks)
    is_among_kinds = any(says(f"^({LIVE}|{words.SHIPPING})$", text) for text in others)
    return column.says(words.AREA) or (is_by_name and not is_among_kinds and visit.decides(column))


def _is_status(column: Column) -> bool:
    likeness = resemblance("orders", column.title, column.values[:_MOST_LOOKED_AT])
    return likeness is not None and likeness.what == "status"


def _both(one: Rules, other: Rules) -> Rules:
    return {title: [*one.get(title, []), *other.get(title, [])] for title in one | other}


def _choose_empties(kinds: LineKinds, returning: Mapping[Column, list[str]], quantity: Column) -> None:
    """The column that marks the most lines; of equals the one with the fewest values, which is the kind of line."""
    rows = {column: column.sample.isin(marks) for column, marks in returning.items()}
    is_negative = quantity.numbers < 0
    if rows:
        best = max(rows, key=lambda column: (column.says(words.CATEGORY), rows[column].sum(), -len(column.values)))
        kinds.empties = {best.title: returning[best]}
        kinds.are_credits = bool(is_negative[rows[best]].mean() > 0.5)
    elif is_negative.mean() >= _CREDITS_SHARE:
        spellings = [pattern for pattern in _NEGATIVE if matching(quantity.values, [pattern]).any()]
        kinds.empties, kinds.are_credits = {quantity.title: spellings}, True


def _is_total(cells: "pd.Series[str]") -> "pd.Series[bool]":
    return cells.str.contains(r"(?i)^(?:sub ?-?|zwischen)?(?:total[ei]?|summe)\b")


def _has_totals(export: Export, key: Column) -> bool:
    """Whether the rows without this key are sums."""
    is_sum = pd.concat([_is_total(column.sample) for column in export.columns], axis=1).any(axis=1)
    return bool(is_sum[key.sample == ""].all())


def _labels_a_sum(text: str, customer: Column) -> bool:
    return is_total_label(text) or text[:3].lower() in ("sub", "zwi") or text.partition(" ")[2] in customer.counts


def _headings(export: Export, quantity: Column | None) -> Rules:
    """A printed report has rows of one cell: a route's name, a page's number."""
    if quantity is None or len(export.columns) < 3 or not (blank := quantity.sample == "").any():
        return {}
    filled = pd.concat([column.sample[blank] != "" for column in export.columns], axis=1).sum(axis=1)
    return {quantity.title: [""]} if (filled == 1).all() else {}


def _subtotals(export: Export, customer: Column) -> Rules:
    """A sum is labelled where the customer should be, or names none. A shop may well be called Total."""
    rules: Rules = {}
    for column in export.columns:
        alike = labels = column.sample[_is_total(column.sample)]
        if column is customer:
            labels = labels[[_labels_a_sum(text, customer) for text in labels]]
        elif (customer.sample[labels.index] != "").any():
            continue
        if len(alike) > len(labels) > 0:
            blank = (each for each in export.columns if each.sample.index[each.sample == ""].equals(labels.index))
            rules |= next(({each.title: [""]} for each in blank), {column.title: sorted(set(labels))})
        elif len(labels):
            rules[column.title] = sorted({text.split()[0] + "*" * (" " in text) for text in labels})
    return rules
