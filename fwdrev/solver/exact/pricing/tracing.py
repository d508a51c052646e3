"""From labels back to tours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problem.windows import SITE
from ...rules import load, time
from ...runtime.arrays import Bools, Floats, Ints, Records, offsets
from ...runtime.kernels import kernel, step
from ...runtime.tolerances import ROUNDING
from ..master.columns import NO_MEASURES, WAIT, WORK, Columns
from .day_tracing import drive_days
from .graph import FORWARD, Graph


class _Roads(NamedTuple):
    vertices: Records
    minutes: Floats
    money: Floats
    capacity: int
    max_duration: float


def trace(graph: Graph, forward: Records, ends: Ints, backward: Records, partners: Ints) -> tuple[Columns, Bools]:
    """The tours that pairs of a forward and a backward label make, and which of them keep both time and load."""
    lengths = np.empty(len(ends), np.int64)
    _measure(forward, ends, backward, partners, lengths)
    start = offsets(lengths)
    path = np.empty(start[-1], np.int32)
    _write_paths(forward, ends, backward, partners, start, path)
    if graph.of_days:
        return drive_days(graph, start, path)
    visits, measures = graph.visits[path].astype(np.int32), np.zeros((len(ends), 2))
    columns = Columns(start, visits, np.full(len(ends), graph.group), np.zeros(len(ends)), measures)
    feasible = np.ones(len(ends), np.bool_)
    roads = _Roads(graph.vertices[FORWARD], graph.minutes[FORWARD], graph.money, graph.capacity, graph.max_duration)
    _drive(roads, path, columns, feasible)
    columns = columns if graph.has_shift else columns._replace(measures=NO_MEASURES)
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
        here, span, carried, work = SITE, time.of_stop(0.0, np.inf, 0.0), load.NOTHING, 0.0
        for position in range(columns.start[tour], columns.start[tour + 1] + 1):
            there = path[position] if position < columns.start[tour + 1] else SITE
            vertex, minutes = roads.vertices[there], roads.minutes[here, there]
            span = time.join(
                span, minutes, time.of_stop(vertex["earliest"], vertex["latest"] + ROUNDING, vertex["service"])
            )
            carried = load.join(carried, load.of_stop(vertex["drop"], vertex["pick"]))
            columns.cost[tour] += roads.money[here, there]
            here, work = there, work + minutes + vertex["service"]
        columns.measures[tour, WORK], columns.measures[tour, WAIT] = work, max(span.duration - work, 0.0)
        is_in_time = time.is_allowed(span) & (span.duration <= roads.max_duration + ROUNDING)
        feasible[tour] = is_in_time & load.fits(carried, roads.capacity)
