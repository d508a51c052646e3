"""What the labelling kernels share: their arrays, and the steps of extending, dominating and completing a label.

A label is a path from the site. One set of steps serves both directions, since a backward path is a forward path
on the mirrored graph: time runs back from the horizon, and deliveries and collections change places.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ...runtime.arrays import Floats, Ints, Record, Records, step

BUCKETS = 64
SITE = 0

VERTEX = np.dtype([("earliest", "f8"), ("latest", "f8"), ("service", "f8"), ("drop", "i8"), ("pick", "i8")], align=True)
# `cost` includes the head's prize. A label may take the arc only from a bucket below `limit`.
ARC = np.dtype([("cost", "f8"), ("travel_cost", "f8"), ("minutes", "f8"), ("head", "i4"), ("limit", "i4")], align=True)
# `time` is when the service ends. `memory` has a bit for each neighbour of the vertex that may not come next.
_STATE = [("cost", "f8"), ("time", "f8"), ("memory", "i8"), ("picked", "i4"), ("peak", "i4")]
LABEL = np.dtype([*_STATE, ("progress", "f8"), ("vertex", "i4"), ("parent", "i4")], align=True)
ENTRY = np.dtype([*_STATE, ("label", "i8")], align=True)


class Scale(NamedTuple):
    """Limits, and the weights of `progress`: a blend of resources that only grows, from 0 to at most 1.

    The progress of a forward path and of a backward path that completes it add up to at most 1.
    """

    horizon: float
    capacity: int
    per_minute: float
    per_picked: float
    per_peak: float


class Neighbourhoods(NamedTuple):
    """The ng-route relaxation: a vertex remembers only visits to its neighbours, the first of which is itself."""

    members: Ints  # [vertex, bit]
    bit: NDArray[np.int8]  # [vertex, other]; -1 for a stranger


class Cuts(NamedTuple):
    """Subset-row cuts, a bit each. A label's bit is set while it holds an unpaired visit of the cut."""

    penalty: Floats
    counted: Ints  # [vertex, word]
    remembered: Ints


class Side(NamedTuple):
    """A priced graph in one direction."""

    scale: Scale
    vertices: Records
    arc_start: Ints
    arcs: Records
    neighbourhoods: Neighbourhoods
    cuts: Cuts


class Shelf(NamedTuple):
    """One direction's labels by vertex, then bucket of progress, then cost."""

    entries: Records
    start: Ints  # [vertex, bucket]
    cheapest: Floats  # [vertex, bucket]: in this bucket or a lower one
    unpaired: Ints  # [label, word]


@step
def bucket_of(progress: float) -> int:
    return max(0, min(int(progress * BUCKETS), BUCKETS - 1))


@step
def consume(side: Side, label: Record, arc: Record) -> tuple[bool, float, int, int, float]:
    """Whether the label may take the arc, and its time, picked, peak and progress if it does."""
    head, scale = side.vertices[arc["head"]], side.scale
    start = max(label["time"] + arc["minutes"], head["earliest"])
    picked = label["picked"] + head["pick"]
    peak = max(label["peak"] + head["drop"], picked)
    time = start + head["service"]
    progress = scale.per_minute * time + scale.per_picked * picked + scale.per_peak * peak
    return (start <= head["latest"]) & (peak <= scale.capacity), time, picked, peak, progress


@step
def remembers(side: Side, memory: int, vertex: int, other: int) -> bool:
    bit = side.neighbourhoods.bit[vertex, other]
    return bool(bit >= 0 and (memory >> bit) & 1 != 0)


@step
def carry_memory(side: Side, memory: int, vertex: int, head: int) -> int:
    """What `head` still remembers of a memory held at `vertex`."""
    carried = 0
    while memory:
        bit = trailing_zeros(memory)
        memory ^= 1 << bit
        there = side.neighbourhoods.bit[head, side.neighbourhoods.members[vertex, bit]]
        if there >= 0:
            carried |= 1 << there
    return carried


@step
def penalties(cuts: Cuts, word: int, bits: int) -> float:
    total = 0.0
    while bits:
        bit = trailing_zeros(bits)
        bits ^= 1 << bit
        total += cuts.penalty[64 * word + bit]
    return total


@step
def pair_up(cuts: Cuts, unpaired: Ints, parent: int, child: int, head: int) -> float:
    """Set the child's cut bits, and return the penalties of the pairs that its visit completes."""
    total = 0.0
    for word in range(unpaired.shape[1]):
        held = unpaired[parent, word] & cuts.remembered[head, word]
        total += penalties(cuts, word, held & cuts.counted[head, word])
        unpaired[child, word] = held ^ cuts.counted[head, word]
    return total


@step
def cheapest_across(
    side: Side, label: Record, unpaired: Ints, arc: Record, opposite: Shelf, ceiling: float, any_will_do: bool
) -> tuple[float, int]:
    """The cheapest tour below `ceiling` made of the label, the arc and an opposite label; that label, or -1."""
    head, scale, partner = arc["head"], side.scale, -1
    base = label["cost"] + arc["travel_cost"]
    top = bucket_of(1 + 1e-9 - label["progress"] - scale.per_minute * arc["minutes"])
    if base + opposite.cheapest[head, top] >= ceiling or remembers(side, label["memory"], label["vertex"], head):
        return ceiling, partner
    memory = carry_memory(side, label["memory"], label["vertex"], head)
    time_left = scale.horizon - label["time"] - arc["minutes"]
    for bucket in range(top, -1, -1):
        if base + opposite.cheapest[head, bucket] >= ceiling:
            break
        for position in range(opposite.start[head, bucket], opposite.start[head, bucket + 1]):
            other = opposite.entries[position]
            cost = base + other["cost"]
            if cost >= ceiling:
                break
            fits = (label["peak"] + other["picked"] <= scale.capacity) & (
                other["peak"] + label["picked"] <= scale.capacity
            )
            if not (fits & (other["time"] <= time_left) & (other["memory"] & memory == 0)):
                continue
            for word in range(len(unpaired)):
                cost += penalties(side.cuts, word, unpaired[word] & opposite.unpaired[other["label"], word])
            if cost < ceiling:
                ceiling, partner = cost, other["label"]
                if any_will_do:
                    return ceiling, partner
    return ceiling, partner


@step
def cheapest_completion(
    side: Side, label: Record, unpaired: Ints, opposite: Shelf, ceiling: float, any_will_do: bool
) -> tuple[float, int]:
    """As `cheapest_across`, over every arc out of the label's vertex."""
    bucket, best = bucket_of(label["progress"]), -1
    for position in range(side.arc_start[label["vertex"]], side.arc_start[label["vertex"] + 1]):
        arc = side.arcs[position]
        if bucket < arc["limit"]:
            ceiling, partner = cheapest_across(side, label, unpaired, arc, opposite, ceiling, any_will_do)
            if partner >= 0:
                best = partner
                if any_will_do:
                    break
    return ceiling, best
