"""From labels back to tours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..master.columns import NO_MEASURES, WAIT, WORK, Columns
from ..problem.windows import SITE
from ..rules import load, time
from ..runtime.arrays import Bools, Floats, Ints, Records, ints, offsets
from ..runtime.kernels import kernel, step
from ..runtime.tolerances import ROUNDING
from .day_tracing import drive_days, span_of
from .graph import FORWARD, Graph


class _Roads(NamedTuple):
    stops: Records  # [opening span, vertex]
    minutes: Floats
    money: Floats
    capacity: int
    max_kg: float
    max_duration: float


def trace(graph: Graph, forward: Records, ends: Ints, backward: Records, partners: Ints) -> tuple[Columns, Bools]:
    """The tours that pairs of a forward and a backward label make, and which of them keep both time and load."""
    lengths = np.empty(len(ends), np.int64)
    _measure(forward, ends, backward, partners, lengths)
    start = offsets(lengths)
    steps = np.empty((2, start[-1]), np.int64)
    _write_paths(forward, ends, backward, partners, start, steps)
    path, stops = steps[0].astype(np.int32), graph.stops[FORWARD][0]
    spans = steps[1] * graph.is_timed  # other labels choose none
    spans = np.where(spans < 0, spans + stops["span_count"][0, path], spans)
    if graph.of_days:
        return drive_days(graph, start, path, stops[spans, path])
    return driven(graph, start, path, ints(spans))


def driven(graph: Graph, start: Ints, path: NDArray[np.int32], spans: Ints | None = None) -> tuple[Columns, Bools]:
    """These paths of vertices as columns, and which of them keep both time and load."""
    count, stops = len(start) - 1, graph.stops[FORWARD][0]
    visits, measures, feasible = graph.visits[path].astype(np.int32), np.zeros((count, 2)), np.ones(count, np.bool_)
    columns = Columns(start, visits, np.full(count, graph.group), np.zeros(count), measures)
    roads = _Roads(stops, graph.minutes[FORWARD], graph.money, graph.capacity, graph.max_kg, graph.max_duration)
    _drive(roads, path, np.zeros(len(path), np.int64) if spans is None else spans, columns, feasible)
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
def _write_paths(forward: Records, ends: Ints, backward: Records, partners: Ints, start: Ints, path: Ints) -> None:
    """Vertices, and the opening spans chosen: those of a backward label are counted from the end."""
    for tour in range(len(ends)):
        label, partner = ends[tour], partners[tour]
        middle = start[tour] + _depth(forward, label)
        for position in range(middle - 1, start[tour] - 1, -1):
            own = forward[label]
            path[0, position], path[1, position], label = own["vertex"], own["span"], own["parent"]
        for position in range(middle, start[tour + 1]):
            own = backward[partner]
            path[0, position], path[1, position], partner = own["vertex"], ~own["span"], own["parent"]


@kernel
def _drive(roads: _Roads, path: NDArray[np.int32], spans: Ints, columns: Columns, feasible: Bools) -> None:
    """Each stop is in the first opening span, from its own in `spans` on, that the tour is in time for."""
    for tour in range(len(feasible)):
        here, span, carried, work = SITE, time.of_stop(0.0, np.inf, 0.0), load.NOTHING, 0.0
        weight = load.WEIGHTLESS
        for position in range(columns.start[tour], columns.start[tour + 1] + 1):
            is_back = position == columns.start[tour + 1]
            there = SITE if is_back else path[position]
            vertex, minutes, before = roads.stops[0, there], roads.minutes[here, there], span
            for k in range(0 if is_back else spans[position], vertex["span_count"]):
                span = time.join(before, minutes, span_of(roads.stops[k, there]))
                if time.is_allowed(span):
                    break
            weight = load.join(weight, load.of_stop(vertex["drop_kg"], vertex["pick_kg"]))
            carried = load.join(carried, load.of_stop(vertex["drop"], vertex["pick"]))
            columns.cost[tour] += roads.money[here, there]
            here, work = there, work + minutes + vertex["service"]
        columns.measures[tour, WORK], columns.measures[tour, WAIT] = work, max(span.duration - work, 0.0)
        is_in_time = time.is_allowed(span) & (span.duration <= roads.max_duration + ROUNDING)
        feasible[tour] = is_in_time & load.fits(carried, roads.capacity) & load.fits(weight, roads.max_kg + ROUNDING)
