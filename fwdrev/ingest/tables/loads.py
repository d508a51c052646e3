"""From the day's order lines to what each customer gets and gives back."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise, repeat
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...model import Line, Product
from ...model.products import common_types, described, product_of, whole_units
from ..values.numbers import ROUNDING, Floats
from .orders import Movements

Loads = dict[str, dict[str, Any]]  # for each customer with a visit, those fields of a `Customer`
Codes = NDArray[np.int64]
Objects = NDArray[np.object_]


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
    kinds = [product_of(name, products) for name in names]
    stated = _stated(both, len(out), line_of_row, key % len(names), kinds)
    (customer, product), deliver, collect = np.divmod(key[filled], len(names)), deliver[filled], collect[filled]
    line, different = _lines(names, product, deliver, collect)
    lines, kind = different[line].tolist(), product
    if stated:
        kind = _with_own_kinds(kinds, product, line, different, pd.DataFrame(stated)[filled])

    starts = np.flatnonzero(np.diff(customer, prepend=-1))
    parts = [slice(*ends) for ends in pairwise([*starts.tolist(), len(customer)])]

    def sums(counts: Floats, figure: str) -> list[float]:
        each = counts * np.array([getattr(item, figure) for item in kinds], np.float64)[kind]
        if not each.any():
            return [0.0] * len(parts)
        values = each.data
        return [math.fsum(values[part]) for part in parts]

    columns: dict[str, Iterable[object]] = {
        "deliver": map(whole_units, sums(deliver, "units")),
        "collect": map(whole_units, sums(collect, "empty_units")),
        "deliver_kg": sums(deliver, "kg"),
        "collect_kg": sums(collect, "empty_kg"),
        "lines": (tuple(lines[part]) if lines[part.stop - 1].product else () for part in parts),
    }
    if stated:
        own = np.fromiter(kinds, object)
        columns["own_products"] = (tuple(own[kind[part][kind[part] >= len(names)]].tolist()) for part in parts)
    if any(item.vehicle_types for item in kinds):
        limits = np.fromiter((item.vehicle_types for item in kinds), object)[kind]
        columns["vehicle_types"] = (common_types(set(limits[part][deliver[part] > 0])) for part in parts)
    rows = zip(customer[starts].tolist(), *columns.values(), strict=True)
    return {ids[k]: dict(zip(columns, row, strict=True)) for k, *row in rows}


def _stated(
    both: Sequence[Movements], ways_out: int, line_of_row: Codes, product: Codes, kinds: Sequence[Product]
) -> dict[str, NDArray[Any]]:
    """For each line the totals of its rows, by a product's names for them, where the rows state any."""
    stated: dict[str, NDArray[Any]] = {}
    of_tables = np.split(line_of_row, np.cumsum([len(each.items) for each in both])[:-1])
    for k, (rows, line) in enumerate(zip(both, of_tables, strict=True)):
        for name, own in rows.sizes.items():
            figure = name if k < ways_out else f"empty_{name}"
            listed = np.array([getattr(item, figure) for item in kinds], np.float64)[product[line]]
            stated[figure] = np.bincount(line, rows.items * np.where(np.isnan(own), listed, own), len(product))
        if rows.vehicle_types is not None:
            limits = stated["vehicle_types"] = np.fromiter(repeat((), len(product)), object)
            for row in np.flatnonzero(rows.vehicle_types.astype(bool) & (rows.items > 0)).tolist():
                so_far, limit = limits[line[row]], rows.vehicle_types[row]
                limits[line[row]] = common_types([so_far, limit]) if so_far else limit
    return stated


def _with_own_kinds(kinds: list[Product], product: Codes, line: Codes, lines: Objects, stated: pd.DataFrame) -> Codes:
    """Each line's place in `kinds`, which gains a product for each way in which lines differ from the listed one."""
    figures, key = list(map(str, stated)), line
    for name in figures:
        codes, distinct = pd.factorize(stated[name].to_numpy())
        key = pd.factorize(key * len(distinct) + codes)[0]
    example = _examples(key)
    places = product[example].tolist()
    rows = zip(lines[line[example]], *(stated[name].to_numpy()[example].tolist() for name in figures), strict=True)
    for k, (own, *cells) in enumerate(rows):
        totals, listed = dict(zip(figures, cells, strict=True)), kinds[places[k]]
        limit = common_types([listed.vehicle_types, totals.pop("vehicle_types", ())])
        # Corrections may take back more than there is, and an item without a product stays one unit.
        totals = {
            name: max(total, 0) for name, total in totals.items() if name.endswith("kg") or (own.product and total > 0)
        }
        if (item := described(own, listed, totals, limit)) != listed:
            places[k] = len(kinds)
            kinds.append(item)
    return np.array(places, np.int64)[key]


def _examples(codes: Codes) -> Codes:
    """A position for each code."""
    example = np.zeros(codes.max(initial=-1) + 1, np.int64)
    example[codes] = np.arange(len(codes))
    return example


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


def _lines(names: list[str], product: Codes, deliver: Floats, collect: Floats) -> tuple[Codes, Objects]:
    """Each one's place among the different lines, and those. That saves most of the time and the memory."""
    key = product
    for counts in (deliver, collect):
        if counts.any():
            codes, distinct = pd.factorize(counts)
            key = key * len(distinct) + codes
    example = _examples(codes := pd.factorize(key)[0])
    cells = np.array(names, object)[product[example]], *(each[example].astype(np.int64) for each in (deliver, collect))
    made = map(partial(tuple.__new__, Line), zip(*(column.tolist() for column in cells), strict=True))
    return codes, np.fromiter(made, object, len(example))
