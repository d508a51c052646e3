"""From labels back to tours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problem.windows import SITE
from ...rules import load
from ...runtime.arrays import Bools, Floats, Ints, Records, offsets
from ...runtime.kernels import kernel, step
from ...runtime.tolerances import ROUNDING
from ..master.columns import Columns
from .graph import FORWARD, Graph
from .labels import visit


class _Roads(NamedTuple):
    vertices: Records
    minutes: Floats
    money: Floats
    capacity: int


def trace(graph: Graph, forward: Records, ends: Ints, backward: Records, partners: Ints) -> tuple[Columns, Bools]:
    """The tours that pairs of a forward and a backward label make, and which of them keep both time and load."""
    lengths = np.empty(len(ends), np.int64)
    _measure(forward, ends, backward, partners, lengths)
    start = offsets(lengths)
    path = np.empty(start[-1], np.int32)
    _write_paths(forward, ends, backward, partners, start, path)
    columns = Columns(start, graph.visits[path].astype(np.int32), np.full(len(ends), graph.group), np.zeros(len(ends)))
    feasible = np.ones(len(ends), np.bool_)
    _drive(
        _Roads(graph.vertices[FORWARD], graph.minutes[FORWARD], graph.money, graph.capacity), path, columns, feasible
    )
    return columns, feasible


@step
def _depth(labels: Records, label: int) -> int:
    depth = 0
    while label:
        label, depth = labels[label]["parent"], depth + 1
    return depth


@kernel
def _measure(forward: Records, ends: Ints, backward: Records, partners: Ints, lengths: Ints) -> None:
    for tour in range(len(ends)):
        lengths[tour] = _depth(forward, ends[tour]) + _depth(backward, partners[tour])


@kernel
def _write_paths(
    forward: Records, ends: Ints, backward: Records, partners: Ints, start: Ints, path: NDArray[np.int32]
) -> None:
    for tour in range(len(ends)):
        label, partner = ends[tour], partners[tour]
        middle = start[tour] + _depth(forward, label)
        for position in range(middle - 1, start[tour] - 1, -1):
            path[position], label = forward[label]["vertex"], forward[label]["parent"]
        for position in range(middle, start[tour + 1]):
            path[position], partner = backward[partner]["vertex"], backward[partner]["parent"]


@kernel
def _drive(roads: _Roads, path: NDArray[np.int32], columns: Columns, feasible: Bools) -> None:
    for tour in range(len(feasible)):
        here, clock, carried, end = SITE, 0.0, load.NOTHING, columns.start[tour + 1]
        for position in range(columns.start[tour], end + 1):
            there = path[position] if position < end else SITE
            clock, carried = visit(clock - ROUNDING, carried, roads.minutes[here, there], roads.vertices[there])
            columns.cost[tour] += roads.money[here, there]
            here = there
        feasible[tour] = (clock < np.inf) & load.fits(carried, roads.capacity)
