"""A table of distances with a row and a column for each place."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ..faults.problems import Findings, Problem, counted, quoted, refusal
from .cells import tidy
from .grid import Grid
from .table import NULL_WORDS


def labelled(grid: Grid) -> Grid:
    """Rows without ids are in the order of the headers, if there are as many and each place is 0 from itself."""
    cells = grid.cells
    if len(cells) != len(cells.columns) or len(cells) < 2:
        return grid
    if not all(str(cells.iat[k, k]).lower().strip("0.,") in NULL_WORDS for k in range(len(cells))):
        return grid
    cells = cells.copy(deep=False)
    cells.insert(0, len(grid.header), pd.Series(_titles(grid), cells.index, "str"))
    return replace(grid, header=(*grid.header, "from"), cells=cells)


def is_square(grid: Grid) -> bool:
    """Whether most headers are ids of the first column, or most of those are headers."""
    if len((grid := labelled(grid)).cells.columns) < 3:
        return False
    origins, destinations = set(grid.cells.iloc[:, 0]), set(_titles(grid)[1:])
    return len(origins & destinations) >= max(2, min(len(origins), len(destinations)) / 2)


def as_pairs(grid: Grid) -> Grid:
    """Rows are origins. A blank cell, as in the other half of a triangle, says nothing."""
    grid = labelled(grid)
    height, places = len(grid.cells), list(grid.cells.columns[1:])
    rows = np.tile(np.arange(height), len(places))
    km = pd.concat([grid.figures(int(place)) for place in places])
    destinations = pd.array(_titles(grid)[1:], dtype="str").take(np.repeat(np.arange(len(places)), height))
    cells = pd.DataFrame({0: grid.cells.iloc[:, 0].array.take(rows), 1: destinations, 2: km.array}, index=km.index)
    said = ~cells[2].str.lower().isin(list(NULL_WORDS)) & (cells[0] != cells[1])
    marks = [mark for mark in grid.marks if mark[0] == "hidden"]
    return replace(grid, header=("from", "to", "distance"), cells=cells[said.array], exact=frozenset(), marks=marks)


def with_times(lengths: Grid, times: Grid, findings: Findings) -> Grid:
    """The pairs of two square tables. In each, a cell serves both directions unless the other has its own."""
    for grid in (lengths, times):
        if not is_square(grid):
            cause = "is not a square table, which the join of [tables.distances] needs"
            raise refusal(grid.file, cause, "Give it a row and a column for each place.", row=grid.header_row)
        if grid is times and grid.overlong:
            raise refusal(grid.file, "has more cells than the header", row=min(grid.overlong))
    lengths = as_pairs(lengths)
    km, minutes = _both_ways(lengths), _both_ways(as_pairs(times)).drop_duplicates([0, 1, 2])
    pairs = km.merge(minutes, "left", on=[0, 1], suffixes=("", " timed"))
    if len(alone := minutes[~minutes.set_index([0, 1]).index.isin(km.set_index([0, 1]).index)]):
        cause = f"has a time from {quoted(alone[0].iloc[0])} to {quoted(alone[1].iloc[0])}, but {lengths.file} has no "
        cause += f"distance, so it is not used; {counted(len(alone), 'pair')} in all"
        findings.warnings.append(Problem(times.file, cause, row=int(alone["row"].iloc[0])))
    cells = pairs.set_index("row")[[0, 1, "2", "2 timed"]].set_axis(range(4), axis=1).fillna("")
    rows = pairs.groupby("row")["row timed"].first().fillna(0).astype(int)
    return replace(lengths, header=(*lengths.header, "duration"), cells=cells, borrowed={3: (times.file, rows)})


def _both_ways(pairs: Grid) -> pd.DataFrame:
    own = pairs.cells.reset_index(names="row")
    back = own.rename(columns={0: 1, 1: 0})
    return pd.concat([own, back[~back.set_index([0, 1]).index.isin(own.set_index([0, 1]).index)]])


def _titles(grid: Grid) -> list[str]:
    return list(tidy(pa.array([grid.header[int(place)] for place in grid.cells.columns], pa.string())).to_pylist())
