"""From labels back to tours."""

import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Bools, Floats, Ints, Records, kernel, offsets, step
from ..master.columns import Columns
from .graph import FORWARD, Graph
from .labels import SITE


def trace(graph: Graph, forward: Records, ends: Ints, backward: Records, partners: Ints) -> tuple[Columns, Bools]:
    """The tours that pairs of a forward and a backward label make, and which of them keep both time and load."""
    lengths = np.empty(len(ends), np.int64)
    _measure(forward, ends, backward, partners, lengths)
    start = offsets(lengths)
    path = np.empty(start[-1], np.int32)
    _write_paths(forward, ends, backward, partners, start, path)
    cost, feasible = np.zeros(len(ends)), np.ones(len(ends), np.bool_)
    _drive(graph.vertices[FORWARD], graph.minutes[FORWARD], graph.money, graph.capacity, start, path, cost, feasible)
    return Columns(start, graph.visits[path].astype(np.int32), np.full(len(ends), graph.group), cost), feasible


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
def _drive(
    vertices: Records,
    minutes: Floats,
    money: Floats,
    capacity: int,
    start: Ints,
    path: NDArray[np.int32],
    cost: Floats,
    feasible: Bools,
) -> None:
    for tour in range(len(cost)):
        here, clock, picked, peak = SITE, 0.0, 0, 0
        for position in range(start[tour], start[tour + 1] + 1):
            there = path[position] if position < start[tour + 1] else SITE
            vertex = vertices[there]
            clock = max(clock + minutes[here, there], vertex["earliest"])
            picked += vertex["pick"]
            peak = max(peak + vertex["drop"], picked)
            feasible[tour] &= clock <= vertex["latest"] + 1e-9 and peak <= capacity
            cost[tour] += money[here, there]
            here, clock = there, clock + vertex["service"]
