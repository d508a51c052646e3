"""The cheapest walks of a fleet, by dynamic programming over one resource in whole steps.

A walk is an ng-route (Baldacci, Mingozzi and Roberti 2011) that keeps only that resource's limit, so every tour is a
walk. It carries its memory along the few arcs between neighbours. On any other arc it forgets all, so that only the
cheapest walk into a vertex need take those.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..problem.windows import SITE
from ..runtime.arrays import Bytes, Floats, Ints, Records, ints, offsets
from ..runtime.deadline import Deadline
from ..runtime.kernels import kernel, step
from ..runtime.work import walks_s

HALF_MEMORY_BITS = 5
FORBIDDEN = 1 << 14
_FROM_AFAR = -1
_LABEL = np.dtype([("cost", "f8"), ("parent", "i4"), ("memory", "i2"), ("vertex", "i2")], align=True)


class Ruler(NamedTuple):
    """A resource. All but `extra` are by vertex."""

    own: Ints  # the steps of any arc into it: one at least
    extra: NDArray[np.int16]  # [tail, head]: the steps on top; empty if there are none
    lowest: Ints  # the reading after its service lies between these
    highest: Ints
    to_site: Ints  # and at most here, if it is the last


class NearArcs(NamedTuple):
    """By head. A memory has a bit for each neighbour of its vertex that may not come next."""

    start: Ints
    tail: Ints
    head: Ints
    steps: Ints
    carried: NDArray[np.int16]  # [arc, half of a memory, its bits]: what they are at the head, or FORBIDDEN
    memories: Ints  # by vertex, how many there can be


class ArcCosts(NamedTuple):
    """With the prize of the head."""

    near: Floats
    far: Floats  # [tail, head]; infinite for a near arc, or none


class Table(NamedTuple):
    """The walks that nothing dominates, by reading and then by last vertex."""

    labels: Records
    first: NDArray[np.int32]  # [reading, vertex]
    least: Floats  # [reading at most, vertex]
    cheapest: NDArray[np.int32]  # the label of that
    from_afar: Floats  # [reading less the vertex's own steps, vertex]
    best: Floats  # [vertex, memory]: so far, of the walks that remember no more
    cell: Records  # by memory: the walks of the reading and vertex at hand
    touched: Ints  # their memories


class Found(NamedTuple):
    start: Ints  # of each walk in `vertices`
    vertices: NDArray[np.int32]
    by_end: Floats  # by vertex: the least cost of a walk that ends there
    labels: int  # that were room enough
    work_s: float


def cheapest_walks(
    ruler: Ruler, near: NearArcs, costs: ArcCosts, ceiling: float, labels: int, deadline: Deadline
) -> Found:
    """One to each last vertex, if it costs less than the ceiling."""
    steps = ints(ruler.own[near.head] + (ruler.extra[near.tail, near.head] if ruler.extra.size else 0))
    near = near._replace(steps=steps)
    while (count := fill(table := new_table(ruler, near, labels), ruler, near, costs, deadline.flag)) < 0:
        labels *= 4
    deadline.check()
    by_end = table.least[ruler.to_site, np.arange(len(ruler.own))] + costs.far[:, SITE]
    ends = np.flatnonzero(by_end < ceiling)
    paths = np.zeros((len(ends), len(table.least)), np.int32)
    trace_back(table, ruler, costs, ends, paths)
    work_s = walks_s(count, table.least.size, costs.far.size)
    return Found(offsets(np.count_nonzero(paths, axis=1)), paths[paths > 0], by_end, labels, work_s)


def new_table(ruler: Ruler, near: NearArcs, labels: int) -> Table:
    shape, memories = (max(int(ruler.highest.max()), 0) + 1, len(ruler.own)), int(near.memories.max())
    return Table(
        np.empty(labels + memories, _LABEL),
        np.zeros((shape[0], shape[1] + 1), np.int32),
        np.full(shape, np.inf),
        np.zeros(shape, np.int32),
        np.full(shape, np.inf),
        np.full((shape[1], memories), np.inf),
        np.zeros(memories, _LABEL),
        np.empty(memories, np.int64),
    )


@kernel
def fill(table: Table, ruler: Ruler, near: NearArcs, costs: ArcCosts, stop: Bytes) -> int:
    """Returns the number of labels, or -1 if they have no room. Worthless once `stop` is set."""
    count, size = 0, len(ruler.own)
    table.least[:, SITE] = 0.0
    _go_far(table, ruler, costs, 0, SITE)
    for reading in range(1, len(table.least)):
        if stop[0]:
            break
        for head in range(1, size):
            table.first[reading, head], least = count, table.least[reading - 1, head]
            table.least[reading, head], table.cheapest[reading, head] = least, table.cheapest[reading - 1, head]
            if max(ruler.lowest[head], ruler.own[head]) <= reading <= ruler.highest[head]:
                if count + len(table.cell) > len(table.labels):
                    return -1
                count = _keep(table, reading, head, _arrive(table, ruler, near, costs, reading, head), count)
                if table.least[reading, head] < least:
                    _go_far(table, ruler, costs, reading, head)
        table.first[reading, size] = count
    return count


@step
def _arrive(table: Table, ruler: Ruler, near: NearArcs, costs: ArcCosts, reading: int, head: int) -> int:
    """Returns how many memories of the cell are touched."""
    touched, memories = 0, near.memories[head]
    cost = table.from_afar[reading - ruler.own[head], head]
    if cost < table.best[head, 0]:
        touched = _enter(table, head, (cost, _FROM_AFAR, 0), memories, touched)
    has_waited = reading == ruler.lowest[head]
    for arc in range(near.start[head], near.start[head + 1]):
        tail, last = near.tail[arc], reading - near.steps[arc]
        for before in range(1 if has_waited else max(last, 1), last + 1):
            for number in range(table.first[before, tail], table.first[before, tail + 1]):
                label = table.labels[number]
                low, high = label["memory"] & (1 << HALF_MEMORY_BITS) - 1, label["memory"] >> HALF_MEMORY_BITS
                memory, cost = near.carried[arc, 0, low] | near.carried[arc, 1, high], label["cost"] + costs.near[arc]
                if memory < FORBIDDEN and cost < table.best[head, memory]:
                    touched = _enter(table, head, (cost, number, int(memory)), memories, touched)
    return touched


@step
def _enter(table: Table, head: int, walk: tuple[float, int, int], memories: int, touched: int) -> int:
    cost, parent, memory = walk
    entry, wider = table.cell[memory], memory
    if not entry["vertex"]:
        table.touched[touched], touched = memory, touched + 1
    entry["cost"], entry["parent"], entry["memory"], entry["vertex"] = cost, parent, memory, head
    while wider < memories:
        table.best[head, wider], wider = min(table.best[head, wider], cost), (wider + 1) | memory
    return touched


@step
def _keep(table: Table, reading: int, head: int, touched: int, count: int) -> int:
    for k in range(touched):
        entry = table.cell[table.touched[k]]
        if entry["cost"] <= table.best[head, entry["memory"]]:
            table.labels[count] = entry
            if entry["cost"] < table.least[reading, head]:
                table.least[reading, head], table.cheapest[reading, head] = entry["cost"], count
            count += 1
        entry["vertex"] = SITE
    return count


@step
def _go_far(table: Table, ruler: Ruler, costs: ArcCosts, reading: int, tail: int) -> None:
    cost, onward, arrived = table.least[reading, tail], costs.far[tail], table.from_afar[reading]
    if not ruler.extra.size:
        for head in range(len(onward)):
            arrived[head] = cost + onward[head] if cost + onward[head] < arrived[head] else arrived[head]
        return
    for head in range(1, len(onward)):
        if cost + onward[head] < table.best[head, 0]:
            at = max(reading + ruler.extra[tail, head], ruler.lowest[head] - ruler.own[head])
            if at < len(table.from_afar):
                table.from_afar[at, head] = min(table.from_afar[at, head], cost + onward[head])


@kernel
def trace_back(table: Table, ruler: Ruler, costs: ArcCosts, ends: Ints, paths: NDArray[np.int32]) -> None:
    """Writes the cheapest walk to each of these last vertices at the end of its row, behind zeros."""
    for row in range(len(ends)):
        vertex, position = ends[row], paths.shape[1]
        number = table.cheapest[ruler.to_site[vertex], vertex]
        while vertex != SITE:
            position -= 1
            paths[row, position] = vertex
            if table.labels[number]["parent"] == _FROM_AFAR:
                vertex, number = _came_from(table, ruler, costs, vertex, number)
            else:
                number = table.labels[number]["parent"]
                vertex = table.labels[number]["vertex"]


@step
def _came_from(table: Table, ruler: Ruler, costs: ArcCosts, head: int, number: int) -> tuple[int, int]:
    reading, least, source, label = 1, np.inf, SITE, 0
    while table.first[reading, head + 1] <= number:
        reading += 1
    for tail in range(len(ruler.own)):
        before = reading - ruler.own[head] - (ruler.extra[tail, head] if ruler.extra.size else 0)
        if before >= 0 and table.least[before, tail] + costs.far[tail, head] < least:
            least, source, label = table.least[before, tail] + costs.far[tail, head], tail, table.cheapest[before, tail]
    return source, label
