"""From the day's order lines to what each customer gets and gives back."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...model import Line, Product
from ...model.products import product_of, whole_units
from ..values.numbers import ROUNDING, Floats
from .orders import Movements

Loads = dict[str, dict[str, Any]]  # for each customer with a visit, those fields of a `Customer`
Codes = NDArray[np.int64]


def loads_of(out: Sequence[Movements], back: Sequence[Movements], products: Mapping[str, Product]) -> Loads:
    """The figures are those of `bulk_of`, to the last digit, but worked out by columns, for a million lines."""
    both = [*out, *back]
    if not both:
        return {}
    ids = sorted({name for each in both for name in each.customers})
    names = sorted({name for each in both for name in each.products})
    keys = [_ranks(each.customers, ids)[each.customer] * len(names) for each in both]
    keys = [key + _ranks(each.products, names)[each.product] for key, each in zip(keys, both, strict=True)]
    line_of_row, key = _numbered(np.concatenate(keys), len(ids) * len(names))
    items, rows_out = np.concatenate([each.items for each in both]), sum(len(each.items) for each in out)
    deliver, collect = (
        np.maximum(np.ceil(np.bincount(line_of_row[rows], items[rows], len(key)) - ROUNDING), 0)
        for rows in (slice(rows_out), slice(rows_out, None))
    )
    filled = (deliver > 0) | (collect > 0)
    (customer, product), deliver, collect = np.divmod(key[filled], len(names)), deliver[filled], collect[filled]
    if not any(names):
        totals = zip(customer.tolist(), deliver.tolist(), collect.tolist(), strict=True)
        return {ids[k]: {"deliver": int(full), "collect": int(empty)} for k, full, empty in totals}

    starts = np.flatnonzero(np.diff(customer, prepend=-1))
    parts = [slice(*ends) for ends in pairwise([*starts.tolist(), len(customer)])]
    described = [product_of(name, products) for name in names]

    def sums(counts: Floats, figure: str) -> list[float]:
        each = counts * np.array([getattr(item, figure) for item in described], np.float64)[product]
        if not each.any():
            return [0.0] * len(parts)
        values = each.data
        return [math.fsum(values[part]) for part in parts]

    lines = _lines(names, product, deliver, collect)
    columns = {
        "deliver": map(whole_units, sums(deliver, "units")),
        "collect": map(whole_units, sums(collect, "units")),
        "deliver_kg": sums(deliver, "kg"),
        "collect_kg": sums(collect, "empty_kg"),
        "lines": (tuple(lines[part]) if lines[part.stop - 1].product else () for part in parts),
    }
    rows = zip(customer[starts].tolist(), *columns.values(), strict=True)
    return {ids[k]: dict(zip(columns, row, strict=True)) for k, *row in rows}


def _ranks(names: list[str], ordered: list[str]) -> Codes:
    rank = {name: k for k, name in enumerate(ordered)}
    return np.array([rank[name] for name in names], np.int64)


def _numbered(keys: Codes, bound: int) -> tuple[Codes, Codes]:
    """For each key its place among the different keys, and those in order. Every key is below `bound`."""
    if bound > 4 * len(keys):
        distinct, places = np.unique(keys, return_inverse=True)
        return places, distinct
    present = np.zeros(bound, bool)
    present[keys] = True
    return (np.cumsum(present) - 1)[keys], np.flatnonzero(present)


def _lines(names: list[str], product: Codes, deliver: Floats, collect: Floats) -> list[Line]:
    """Equal lines are one object, which saves most of the time and the memory."""
    key = product
    for counts in (deliver, collect):
        if counts.any():
            codes, distinct = pd.factorize(counts)
            key = key * len(distinct) + codes
    codes, kinds = pd.factorize(key)
    example = np.zeros(len(kinds), np.int64)
    example[codes] = np.arange(len(codes))
    cells = np.array(names, object)[product[example]], *(each[example].astype(np.int64) for each in (deliver, collect))
    made = map(partial(tuple.__new__, Line), zip(*(column.tolist() for column in cells), strict=True))
    lines: list[Line] = np.fromiter(made, object, len(kinds))[codes].tolist()
    return lines
