"""The labelling kernel: paths grow in order of progress, so that a settled label is never dominated later."""

from typing import NamedTuple

import numpy as np

from ...problem.windows import SITE
from ...rules import time
from ...runtime.arrays import Bytes, Floats, Ints, Record, Records
from ...runtime.kernels import kernel, routine, step
from ...runtime.tolerances import REDUCED_COST_NOISE
from .labels import (
    ENTRY,
    LABEL,
    LabelBuckets,
    PricedGraph,
    bucket_of,
    carry_memory,
    cheapest_completion,
    consume,
    has_best_span,
    is_as_light,
    is_no_worse,
    pair_up,
    penalties,
    remembers,
    weigh,
)
from .timing import joining_cost, pass_time, risk, ways_to_stop

DONE, OUT_OF_LABELS, OUT_OF_FRONT, STOPPED = range(4)

_COUNTS = np.dtype([("labels", "i8"), ("queued", "i8"), ("found", "i8"), ("work", "i8"), ("ceiling", "f8")], align=True)
_QUEUED = np.dtype([("progress", "f8"), ("cost", "f4"), ("label", "i4")], align=True)
_FOUND = np.dtype([("cost", "f8"), ("label", "i4"), ("partner", "i4")], align=True)


class Paths(NamedTuple):
    """The labels of one direction, and the cheapest tours found with them."""

    labels: Records
    unpaired: Ints  # [label, word]
    queue: Records  # a binary heap
    front: Records  # [vertex]: its settled labels, dearest first
    front_size: Ints
    found: Records
    counts: Records


class Stage(NamedTuple):
    """Which labels a run of the kernel makes."""

    above: float  # progress
    up_to: float
    loose_dominance: bool  # dominate on cost and progress alone, which loses tours
    completes: bool  # keep only labels that an opposite label completes below the ceiling
    joins: bool  # and record the cheapest such tour instead of going on


def new_paths(priced: PricedGraph, labels: int, front: int, tours: int, ceiling: float) -> Paths:
    """RunSizes for a run, holding just the label at the site."""
    paths = Paths(
        np.empty(labels, LABEL),
        np.empty((labels, priced.cuts.counted.shape[1]), np.int64),
        np.empty(labels, _QUEUED),
        np.empty((len(priced.vertices), front), ENTRY),
        np.zeros(len(priced.vertices), np.int64),
        np.empty(tours, _FOUND),
        np.array([(1, 0, 0, 0, ceiling)], _COUNTS),
    )
    paths.labels[0], paths.unpaired[0], paths.front[SITE, 0], paths.front_size[SITE] = 0, 0, 0, 1
    paths.labels["latest"][0] = priced.scale.horizon
    return paths


@kernel
def grow(priced: PricedGraph, paths: Paths, stage: Stage, opposite: LabelBuckets, floor: Floats, stop: Bytes) -> int:
    """Extend the settled labels through the stage. No completion of [vertex, bucket] costs less than `floor`."""
    counts = paths.counts[0]
    for vertex in range(len(paths.front_size)):
        for position in range(paths.front_size[vertex]):
            if not _extend(priced, paths, stage, floor, paths.front[vertex, position]["label"]):
                return OUT_OF_LABELS
        if stop[0]:
            return STOPPED
    while counts["queued"]:
        if stop[0]:
            return STOPPED
        number = _pop(paths)
        label = paths.labels[number]
        if _is_dominated(priced, paths, number, stage.loose_dominance):
            continue
        if stage.completes:
            counts["work"] += priced.arc_start[label["vertex"] + 1] - priced.arc_start[label["vertex"]] + 100
            unpaired = paths.unpaired[number]
            cost, partner = cheapest_completion(priced, label, unpaired, opposite, counts["ceiling"], not stage.joins)
            if partner < 0:
                continue
            if stage.joins:
                _record(paths, cost, number, partner)
        if not _settle(paths, number):
            return OUT_OF_FRONT
        if not stage.joins and not _extend(priced, paths, stage, floor, number):
            return OUT_OF_LABELS
    return DONE


@routine
def _extend(priced: PricedGraph, paths: Paths, stage: Stage, floor: Floats, parent: int) -> bool:
    """Queue the label's extensions. False if there is no room for them."""
    fits = True
    for way in range(ways_to_stop(priced.timing, paths.labels[parent])):
        fits &= _extend_one_way(priced, paths, stage, floor, parent, way)
    return fits


@step
def _extend_one_way(priced: PricedGraph, paths: Paths, stage: Stage, floor: Floats, parent: int, way: int) -> bool:
    counts, label = paths.counts[0], paths.labels[parent]
    vertex, bucket = label["vertex"], bucket_of(label["progress"])
    first, end, timing = priced.arc_start[vertex], priced.arc_start[vertex + 1], priced.timing
    if counts["labels"] + (end - first) * priced.stops.shape[1] > len(paths.labels):
        return False
    counts["work"] += 2 * (end - first)
    home = time.due_by(priced.scale.horizon)
    for position in range(first, end):
        arc = priced.arcs[position]
        if bucket >= arc["limit"]:
            continue
        if arc["head"] != SITE:
            for span in range(priced.vertices[arc["head"]]["span_count"]):
                if _extend_to(priced, paths, stage, floor, (parent, way, span), arc):
                    break
        elif not (stage.completes or way):
            cost = label["cost"] + arc["cost"]
            if time.is_allowed(time.join(time.ready_at(label["time"]), arc["minutes"], home)):
                cost += joining_cost(timing, label, arc["minutes"], paths.labels[0]) if timing.is_on else 0.0
                if cost < counts["ceiling"]:
                    _record(paths, cost, parent, 0)
    return True


@step
def _extend_to(
    priced: PricedGraph, paths: Paths, stage: Stage, floor: Floats, choice: tuple[int, int, int], arc: Record
) -> bool:
    """Queue one child, unless it is hopeless. True if the head's later opening spans need no try."""
    (parent, way, span), head, counts = choice, arc["head"], paths.counts[0]
    label, stop, timing = paths.labels[parent], priced.stops[way, span, head], priced.timing
    feasible, clock, carried, progress = consume(priced, label, arc, stop)
    if not feasible:
        return bool(clock < np.inf)
    is_last = has_best_span(priced, label, arc, stop)
    if not ((progress > stage.above) & (progress <= stage.up_to)):
        return is_last
    cost, lowest, vertex = label["cost"] + arc["cost"], floor[head, bucket_of(progress)], label["vertex"]
    if cost + lowest >= counts["ceiling"] or remembers(priced, label["memory"], vertex, head):
        return is_last
    number = counts["labels"]
    child = paths.labels[number]
    if not weigh(priced, label, arc, stop, child):
        return True
    cost += pair_up(priced.cuts, paths.unpaired, parent, number, head)
    if timing.is_on:
        child["span"] = span
        cost += pass_time(timing, label, arc, stop, priced.vertices[head], child)
    if cost == np.inf or cost + lowest >= counts["ceiling"]:
        return is_last
    child["cost"], child["time"], child["picked"], child["peak"] = cost, clock, carried.collected, carried.peak
    child["progress"], child["vertex"], child["parent"] = progress, head, parent
    child["memory"] = carry_memory(priced, label["memory"], vertex, head) | 1
    if not _is_dominated(priced, paths, number, stage.loose_dominance):
        counts["labels"] += 1
        _push(paths, number)
    return is_last


@step
def _is_dominated(priced: PricedGraph, paths: Paths, number: int, loose_dominance: bool) -> bool:
    label = paths.labels[number]
    vertex, cost, forgotten = label["vertex"], label["cost"] + REDUCED_COST_NOISE, ~label["memory"]
    position, work, dominated = paths.front_size[vertex] - 1, 10, False
    while position >= 0 and not dominated:
        other = paths.front[vertex, position]
        margin = cost - other["cost"]
        if margin < 0:
            break
        if loose_dominance:
            dominated = not priced.timing.is_on or paths.labels[other["label"]]["rested"] == label["rested"]
        elif is_no_worse(other, label) & (other["memory"] & forgotten == 0):
            if not is_as_light(priced.scale, paths.labels, other["label"], number):
                margin = -1.0
            elif priced.timing.is_on:
                margin -= risk(priced.timing, paths.labels[other["label"]], label)
            for word in range(paths.unpaired.shape[1]):
                risks = paths.unpaired[other["label"], word] & ~paths.unpaired[number, word]
                margin -= penalties(priced.cuts, word, risks)
                work += 4
                if margin < 0:
                    break
            dominated = margin >= 0
        position -= 1
        work += 1
    paths.counts[0]["work"] += work
    return dominated


@step
def _settle(paths: Paths, number: int) -> bool:
    label = paths.labels[number]
    vertex = label["vertex"]
    position = paths.front_size[vertex]
    if position == paths.front.shape[1]:
        return False
    paths.front_size[vertex] += 1
    while position > 0 and paths.front[vertex, position - 1]["cost"] < label["cost"]:
        paths.front[vertex, position] = paths.front[vertex, position - 1]
        position -= 1
    entry = paths.front[vertex, position]
    entry["cost"], entry["time"], entry["memory"] = label["cost"], label["time"], label["memory"]
    entry["picked"], entry["peak"], entry["label"] = label["picked"], label["peak"], number
    return True


@routine
def _record(paths: Paths, cost: float, label: int, partner: int) -> None:
    """Keep a tour. Once the list is full it takes the dearest one's place, and the ceiling comes down."""
    counts, found = paths.counts[0], paths.found
    if len(found) == 0:
        return
    slot = counts["found"]
    if slot == len(found):
        slot = _dearest(found)
    else:
        counts["found"] += 1
    found[slot]["cost"], found[slot]["label"], found[slot]["partner"] = cost, label, partner
    if counts["found"] == len(found):
        counts["ceiling"] = found[_dearest(found)]["cost"]


@step
def _dearest(found: Records) -> int:
    dearest = 0
    for slot in range(len(found)):
        if found[slot]["cost"] > found[dearest]["cost"]:
            dearest = slot
    return dearest


@step
def _precedes(progress: float, cost: float, queue: Records, position: int) -> bool:
    other = queue[position]
    return bool((progress < other["progress"]) | ((progress == other["progress"]) & (cost < other["cost"])))


@step
def _push(paths: Paths, number: int) -> None:
    queue, counts, label = paths.queue, paths.counts[0], paths.labels[number]
    position = counts["queued"]
    counts["queued"] += 1
    counts["work"] += 60
    while position > 0 and _precedes(label["progress"], label["cost"], queue, (position - 1) >> 1):
        queue[position] = queue[(position - 1) >> 1]
        position = (position - 1) >> 1
    slot = queue[position]
    slot["progress"], slot["cost"], slot["label"] = label["progress"], label["cost"], number


@step
def _pop(paths: Paths) -> int:
    queue, counts = paths.queue, paths.counts[0]
    number: int = queue[0]["label"]
    counts["queued"] -= 1
    size, position = counts["queued"], 0
    while 2 * position + 1 < size:
        child = 2 * position + 1
        child += _precedes(queue[child + 1]["progress"], queue[child + 1]["cost"], queue, child) & (child + 1 < size)
        if _precedes(queue[size]["progress"], queue[size]["cost"], queue, child):
            break
        queue[position] = queue[child]
        position = child
    queue[position] = queue[size]
    return number
