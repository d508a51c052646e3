"""More columns for the same ids, from another sheet or file: opening hours, say, or coordinates."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...model.input_settings import JoinSettings
from ..faults.limits import check_table_size
from ..faults.problems import Problem, quoted, refusal
from ..formats.grid import Grid
from ..formats.headers import Headers
from ..formats.shaping import places_of
from ..formats.table import Mask, Table
from ..lexicon.spelling import outline


def joined(table: Table, grid: Grid, join: JoinSettings, columns: Mapping[str, str], ignore: tuple[str, ...]) -> Table:
    """An id with several rows there, as one for each weekday, gets as many here. Filled cells there prevail."""
    other = _as_table(table, grid, join, columns, ignore)
    other.reject_overlong_rows()
    ids = table.text("id")
    is_known = other.holds("id", table.distinct("id")[1])
    _warn_of_strangers(table, other, is_known)
    here = pd.DataFrame({"id": ids.array, "here": np.arange(len(table))})
    there = pd.DataFrame({"id": other.text("id").array, "there": np.arange(len(other))})
    rows = int(ids.map(there["id"].value_counts()).astype(float).fillna(1).sum())
    check_table_size(other.file, rows * 8 * (len(table.header) + len(other.header)))
    table.findings.rows_read[table.schema.name] += rows - len(table)
    pairs = here.merge(there, how="left", on="id")
    cells, taken = table.cells.iloc[pairs["here"]].copy(), pairs["there"].fillna(-1).to_numpy(np.int64)
    header, positions, origins = list(table.header), dict(table.positions), dict(table.origins)
    accounted = set(table.accounted)
    names = {place: name for name, place in other.positions.items()}
    for place in map(int, other.cells.columns):
        name = names.get(place, "")
        if name == "id":
            continue
        texts = pd.Series(other.cells[place].array.take(taken, allow_fill=True, fill_value=""), cells.index)
        if name in table:
            first, second = (table.text(name).iloc[pairs["here"]], texts)[:: 1 if name == "name" else -1]
            cells[positions[name]] = first.mask(first == "", second).array
        else:
            cells[len(header)] = texts.array
            positions |= {name: len(header)} if name else {}
            accounted |= {len(header)} if place in other.accounted else set()
            header.append(other.header[place])
        if name:
            origins[name] = other
    table = replace(table, header=tuple(header), positions=positions, cells=cells, origins=origins)
    return replace(table, accounted=frozenset(accounted), nameless=(*table.nameless, *other.nameless))


def _as_table(
    table: Table, grid: Grid, join: JoinSettings, columns: Mapping[str, str], ignore: tuple[str, ...]
) -> Table:
    own_id = table.header[table.positions["id"]]
    key = join.on or (own_id if grid.place_of(own_id) is not None else None)
    mapped = {name: title for name, title in columns.items() if not title or grid.place_of(title) is not None}
    schema = replace(
        table.schema, columns=tuple(replace(each, required=each.name == "id") for each in table.schema.columns)
    )
    mapped = {name: title for name, title in mapped.items() if name != "id"} | ({"id": key} if key else {})
    headers = Headers(schema, mapped)
    if key is None and not headers.is_complete(grid.header):
        cause = f"has no column {quoted(own_id)} by which to join it to the {table.schema.name}"
        raise refusal(grid.file, cause, 'Name the header of its ids in the join: on = "its header".')
    return grid.table(headers, table.findings, ignored=places_of(grid, ignore))


def _warn_of_strangers(table: Table, other: Table, is_known: Mask) -> None:
    """A master list has ids that today's lines lack. But ids that differ only in their spelling were meant to match."""
    if len(other) and len(table) and not is_known.any():
        cause = f"has none of the ids of {table.file}, such as {quoted(table.text('id').iloc[0])}, so it adds nothing"
        table.findings.warnings.append(Problem(other.file, cause, "Check that both spell them alike."))
        return
    lacking = {outline(name): name for name in set(table.distinct("id")[1]) - set(other.distinct("id")[1])}
    meant = [lacking.get(outline(name)) for name in other.text("id").tolist()] if lacking else [None] * len(other)
    misspelt = ~is_known & np.array([name is not None for name in meant], bool)
    other.warn(misspelt, "id", "is not joined", lambda k: f"Did you mean {quoted(meant[k] or '')}?")
