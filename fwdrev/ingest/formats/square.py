"""A table of distances with a row and a column for each place."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from .cells import tidy
from .grid import Grid
from .table import NULL_WORDS


def is_square(grid: Grid) -> bool:
    """Whether most headers are ids of the first column, or most of those are headers."""
    if len(grid.cells.columns) < 3:
        return False
    origins, destinations = set(grid.cells.iloc[:, 0]), set(_titles(grid))
    return len(origins & destinations) >= max(2, min(len(origins), len(destinations)) / 2)


def as_pairs(grid: Grid) -> Grid:
    """Rows are origins. A blank cell, as in the other half of a triangle, says nothing."""
    height, places = len(grid.cells), list(grid.cells.columns[1:])
    rows = np.tile(np.arange(height), len(places))
    km = pd.concat([grid.exact.get(int(place), grid.cells[place]) for place in places])
    destinations = pd.array(_titles(grid), dtype="str").take(np.repeat(np.arange(len(places)), height))
    cells = pd.DataFrame({0: grid.cells.iloc[:, 0].array.take(rows), 1: destinations, 2: km.array}, index=km.index)
    said = ~cells[2].str.lower().isin(list(NULL_WORDS)) & (cells[0] != cells[1])
    return replace(grid, header=("from", "to", "distance"), cells=cells[said.to_numpy(bool)], exact={}, continued={})


def _titles(grid: Grid) -> list[str]:
    return list(tidy(pa.array([grid.header[int(place)] for place in grid.cells.columns[1:]], pa.string())).to_pylist())
