"""The enumeration kernel: every elementary tour whose reduced cost is below a ceiling, the best for each set."""

from typing import NamedTuple

import numpy as np

from ...problem.windows import SITE
from ...rules import time
from ...runtime.arrays import Bytes, Floats, Ints, Records
from ...runtime.kernels import kernel, step
from .labels import (
    LABEL,
    LabelBuckets,
    PricedGraph,
    bucket_of,
    carry_memory,
    cheapest_completion,
    consume,
    is_no_worse,
    pair_up,
)
from .timing import is_as_far, pass_time, span_of, ways_to_stop

_DETAIL = np.dtype([("money", "i8"), ("key", "i8"), ("early_load", "i8"), ("next", "i4"), ("alive", "i4")], align=True)


class Listing(NamedTuple):
    """Labels that know their whole set of visits. A tour is a label that has come back to the site."""

    labels: Records
    details: Records
    visited: Ints  # [label, word]
    unpaired: Ints
    chains: Ints  # a hash table on vertex and set; 0 ends a chain
    vertex_keys: Ints
    keeps_orders: bool  # where a break could fall depends on the order, so none is as good as another
    counts_early_load: bool


def new_listing(priced: PricedGraph, labels: int, *, keeps_orders: bool, counts_early_load: bool) -> Listing:
    count = len(priced.vertices)
    listing = Listing(
        np.empty(labels, LABEL),
        np.empty(labels, _DETAIL),
        np.empty((labels, (count + 63) // 64), np.int64),
        np.empty((labels, priced.cuts.counted.shape[1]), np.int64),
        np.zeros(1 << labels.bit_length(), np.int64),
        np.random.default_rng(0).integers(2**62, size=count),
        keeps_orders,
        counts_early_load,
    )
    listing.labels[0], listing.details[0], listing.visited[0], listing.unpaired[0] = 0, (0, 0, 0, 0, 1), 0, 0
    listing.labels["latest"][0] = priced.scale.horizon
    return listing


@kernel
def enumerate_tours(
    priced: PricedGraph,
    money: Ints,
    opposite: LabelBuckets,
    floor: Floats,
    ceiling: float,
    listing: Listing,
    stop: Bytes,
) -> int:
    """Returns the number of labels, or -1 if they do not fit. Labels are made and extended in order of length."""
    labels, details, count, parent = listing.labels, listing.details, 1, -1
    timing = priced.timing
    while parent + 1 < count:
        parent += 1
        label = labels[parent]
        vertex = label["vertex"]
        if not details[parent]["alive"] or (vertex == SITE and parent > 0):
            continue
        if stop[0] or count + 3 * len(priced.vertices) > len(labels):
            return -1
        first, arc_count = priced.arc_start[vertex], priced.arc_start[vertex + 1] - priced.arc_start[vertex]
        way, position = 0, first - 1
        for _ in range(arc_count * ways_to_stop(timing, label)):
            way, position = (way + 1, first) if position + 1 == first + arc_count else (way, position + 1)
            arc = priced.arcs[position]
            head = arc["head"]
            plain = priced.vertices[head]
            stop_at = timing.with_break[way - 1, head] if way else plain
            if bucket_of(label["progress"]) >= arc["limit"] or (listing.visited[parent, head >> 6] >> (head & 63)) & 1:
                continue
            feasible, clock, carried, progress = consume(priced, label, arc, stop_at)
            cost, lowest = label["cost"] + arc["cost"], 0.0 if head == SITE else floor[head, bucket_of(progress)]
            if not feasible or cost + lowest >= ceiling:
                continue
            child = labels[count]
            cost += pair_up(priced.cuts, listing.unpaired, parent, count, head)
            if timing.is_on:
                cost += pass_time(timing, label, arc, stop_at, plain, child)
            if cost + lowest >= ceiling:
                continue
            child["cost"], child["time"], child["picked"], child["peak"] = cost, clock, carried.collected, carried.peak
            child["progress"], child["vertex"], child["parent"] = progress, head, parent
            child["memory"] = carry_memory(priced, label["memory"], vertex, head) | 1
            if head == SITE:
                child["time"], child["peak"] = clock * priced.timing.is_on, 0  # load no longer tells tours apart
            elif cheapest_completion(priced, child, listing.unpaired[count], opposite, ceiling, True)[1] < 0:
                continue
            _describe(listing, parent, count, money[vertex, head], head != SITE and head != timing.reload)
            if listing.counts_early_load and child["reloads"] == 0:
                details[count]["early_load"] += plain["drop"]
            if listing.keeps_orders or _admit(priced, listing, count):
                count += 1
    return count


@step
def _describe(listing: Listing, parent: int, child: int, arc_money: int, is_visit: bool) -> None:
    head, detail, before = listing.labels[child]["vertex"], listing.details[child], listing.details[parent]
    detail["money"], detail["key"], detail["alive"] = before["money"] + arc_money, before["key"], 1
    for word in range(listing.visited.shape[1]):
        listing.visited[child, word] = listing.visited[parent, word]
    detail["early_load"] = before["early_load"]
    if is_visit:
        listing.visited[child, head >> 6] |= 1 << (head & 63)
        detail["key"] ^= listing.vertex_keys[head]


@step
def _admit(priced: PricedGraph, listing: Listing, number: int) -> bool:
    """File the label, unless one with the same visits and end is as good. Those that it betters die."""
    label, detail = listing.labels[number], listing.details[number]
    slot = (detail["key"] ^ (listing.vertex_keys[label["vertex"]] >> 20)) & (len(listing.chains) - 1)
    rival = listing.chains[slot]
    while rival:
        other, known = listing.labels[rival], listing.details[rival]
        same = known["alive"] != 0 and known["key"] == detail["key"] and other["vertex"] == label["vertex"]
        for word in range(listing.visited.shape[1] if same else 0):
            same &= listing.visited[rival, word] == listing.visited[number, word]
        if same:
            if _is_as_good(priced, listing, rival, number):
                return False
            if _is_as_good(priced, listing, number, rival):
                known["alive"] = 0
        rival = known["next"]
    detail["next"], listing.chains[slot] = listing.chains[slot], number
    return True


@step
def _is_as_good(priced: PricedGraph, listing: Listing, one: int, other: int) -> bool:
    a, b, detail, rival = listing.labels[one], listing.labels[other], listing.details[one], listing.details[other]
    if detail["money"] > rival["money"] or not is_no_worse(a, b):
        return False
    if not priced.timing.is_on:
        return True
    takes_less = detail["early_load"] <= rival["early_load"] and (a["reloads"] > 0 or b["reloads"] == 0)
    is_as_quick = time.is_no_worse(span_of(a), span_of(b))
    return bool(is_as_quick and is_as_far(priced.timing, a, b) and (takes_less or not listing.counts_early_load))
