"""What one direction's labels say about the other's: completion bounds, and arcs that no good tour takes."""

import numpy as np

from ...runtime.arrays import Bytes, Floats
from ...runtime.kernels import kernel
from ...runtime.tolerances import ROUNDING
from .labelling import Paths
from .labels import BUCKETS, ENTRY, LabelBuckets, PricedGraph, bucket_of, cheapest_across


def into_buckets(paths: Paths) -> LabelBuckets:
    count = len(paths.front_size)
    entries = np.empty(paths.front_size.sum(), ENTRY)
    buckets = LabelBuckets(
        entries, np.zeros((count, BUCKETS + 1), np.int64), np.empty((count, BUCKETS)), paths.unpaired, paths.labels
    )
    _fill_buckets(paths, buckets)
    return buckets


@kernel
def _fill_buckets(paths: Paths, buckets: LabelBuckets) -> None:
    filled = 0
    for vertex in range(len(paths.front_size)):
        start, front = buckets.start[vertex], paths.front[vertex]
        for position in range(paths.front_size[vertex]):
            start[bucket_of(paths.labels[front[position]["label"]]["progress"])] += 1
        for bucket in range(BUCKETS + 1):
            filled += start[bucket]
            start[bucket] = filled
        for position in range(paths.front_size[vertex]):
            bucket = bucket_of(paths.labels[front[position]["label"]]["progress"])
            start[bucket] -= 1
            buckets.entries[start[bucket]] = front[position]
        cheapest = np.inf
        for bucket in range(BUCKETS):
            if start[bucket] < start[bucket + 1]:
                cheapest = min(cheapest, buckets.entries[start[bucket]]["cost"])
            buckets.cheapest[vertex, bucket] = cheapest


@kernel
def fill_floor(priced: PricedGraph, opposite: LabelBuckets, above: float, floor: Floats) -> None:
    """The least that completing a label can cost, by vertex and bucket, for labels with progress `above`."""
    for vertex in range(len(priced.vertices)):
        for bucket in range(BUCKETS):
            floor[vertex, bucket] = np.inf
        for position in range(priced.arc_start[vertex], priced.arc_start[vertex + 1]):
            arc = priced.arcs[position]
            top = int((1 + ROUNDING - priced.scale.per_minute * arc["minutes"]) * BUCKETS)
            for bucket in range(bucket_of(above), min(arc["limit"], top + 1)):
                cost = arc["travel_cost"] + opposite.cheapest[arc["head"], min(top - bucket, BUCKETS - 1)]
                floor[vertex, bucket] = min(floor[vertex, bucket], cost)


@kernel
def limit_opposite_arcs(
    priced: PricedGraph, paths: Paths, opposite: LabelBuckets, ceiling: float, limits: Bytes, stop: Bytes
) -> None:
    """Arc elimination. The least progress with which an arc is part of a tour below the ceiling bounds the progress
    of an opposite label that takes it. An arc that is part of no such tour keeps the limit 0."""
    for vertex in range(len(priced.vertices)):
        for position in range(priced.arc_start[vertex], priced.arc_start[vertex + 1]):
            arc, least = priced.arcs[position], np.inf
            if stop[0]:
                return
            for rank in range(paths.front_size[vertex] - 1, -1, -1):
                entry = paths.front[vertex, rank]
                if entry["cost"] + arc["travel_cost"] + opposite.cheapest[arc["head"], BUCKETS - 1] >= ceiling:
                    break
                label, unpaired = paths.labels[entry["label"]], paths.unpaired[entry["label"]]
                if label["progress"] >= least or bucket_of(label["progress"]) >= arc["limit"]:
                    continue
                if cheapest_across(priced, label, unpaired, arc, opposite, ceiling, True)[1] >= 0:
                    least = bucket_of(label["progress"]) / BUCKETS
            if least < np.inf:
                limits[arc["head"], vertex] = (
                    bucket_of(1 + ROUNDING - least - priced.scale.per_minute * arc["minutes"]) + 1
                )
