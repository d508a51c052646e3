"""The enumeration kernel: every elementary tour whose reduced cost is below a ceiling, the best for each set."""

from typing import NamedTuple

import numpy as np

from ..problem.windows import SITE
from ..rules import shift, time
from ..rules.time import Span
from ..runtime.arrays import Bytes, Floats, Ints, Record, Records, offsets, record_type
from ..runtime.kernels import kernel, step
from .labels import (
    LABEL,
    LabelBuckets,
    PricedGraph,
    bucket_of,
    carry_memory,
    cheapest_across,
    cheapest_completion,
    consume,
    has_best_span,
    is_as_light,
    is_no_worse,
    pair_up,
    weigh,
)
from .timing import is_as_far, pass_time, span_of, ways_to_stop

STARTS = 2  # labels at the site: a plain one, and perhaps one that has had the break there
SLOTS_PER_PARENT = 8  # in the hash table of one vertex, for its share of the labels that are extended
_DETAIL = record_type(i8="money key path early_load", i4="next alive")  # `key` hashes its set, and `path` its order


class Listing(NamedTuple):
    """Labels that know their whole set of visits. A tour is a label that has come back to the site."""

    labels: Records
    details: Records
    visited: Ints  # [label, word]
    unpaired: Ints
    chains: Ints  # a hash table on the sets of one length and vertex; 0 ends a chain
    vertex_keys: Ints
    keeps_orders: bool  # they decide the spells of work, or km that cost nothing; so none is as good as another
    counts_early_load: bool


class Bounds(NamedTuple):
    opposite: LabelBuckets
    floor: Floats  # [vertex, bucket]: no completion costs less
    ceiling: float


def new_listing(
    priced: PricedGraph, labels: int, rest: Span | None, *, keeps_orders: bool, counts_early_load: bool
) -> Listing:
    count = len(priced.vertices)
    listing = Listing(
        np.empty(labels, LABEL),
        np.empty(labels, _DETAIL),
        np.empty((labels, (count + 63) // 64), np.int64),
        np.empty((labels, priced.cuts.counted.shape[1]), np.int64),
        np.empty(max(1 << labels.bit_length(), 64), np.int32),
        np.random.default_rng(0).integers(2**62, size=count),
        keeps_orders,
        counts_early_load,
    )
    listing.labels[:STARTS], listing.details[:STARTS], listing.visited[:STARTS], listing.unpaired[:STARTS] = 0, 0, 0, 0
    listing.labels["latest"][0], listing.details["alive"][0] = priced.scale.horizon, 1
    if rest and time.is_allowed(rest := time.join(shift.departure(0.0), 0.0, rest)):
        label, listing.details["alive"][1] = listing.labels[1], 1
        label["cost"], label["rested"] = priced.timing.wait_price * rest.duration, 1
        label["duration"], label["latest"], label["time"] = rest.duration, rest.latest, time.end(rest)
    return listing


class Inward(NamedTuple):
    """The arcs by their heads."""

    start: Ints
    position: Ints
    tail: Ints
    labels_from: Ints  # [parity of length, vertex]: where its labels of that length begin; the last, where all end


def inward(priced: PricedGraph) -> Inward:
    count = len(priced.vertices)
    heads = priced.arcs["head"][: priced.arc_start[count]]
    order, tails = np.argsort(heads, kind="stable"), np.repeat(np.arange(count), np.diff(priced.arc_start))
    labels_from = np.full((2, count + 1), STARTS)
    labels_from[0, SITE] = 0
    return Inward(offsets(np.bincount(heads, minlength=count)), order, tails[order], labels_from)


@kernel
def enumerate_tours(
    priced: PricedGraph, arcs: Inward, money: Ints, bounds: Bounds, listing: Listing, stop: Bytes
) -> int:
    """Returns the number of labels, or -1 if they do not fit. They are made in order of length and then of vertex, so
    that those which compete lie together in the cache."""
    count, length, size = STARTS, 0, len(priced.vertices)
    while count > arcs.labels_from[length & 1, SITE]:
        shorter, longer, slots = arcs.labels_from[length & 1], arcs.labels_from[~length & 1], 64
        while slots * size < SLOTS_PER_PARENT * (count - shorter[SITE]) and slots < len(listing.chains):
            slots *= 2
        for head in range(size):
            longer[head] = first = count
            listing.chains[:slots] = 0
            for k in range(arcs.start[head], arcs.start[head + 1]):
                arc, tail = priced.arcs[arcs.position[k]], arcs.tail[k]
                for parent in range(shorter[tail], shorter[tail + 1] if tail != SITE or not length else 0):
                    if (listing.visited[parent, head >> 6] >> (head & 63)) & 1:
                        continue
                    if stop[0] or count + priced.stops.shape[0] * priced.stops.shape[1] >= len(listing.labels):
                        return -1
                    count = _add_children(priced, listing, bounds, (parent, count, slots, money[tail, head]), arc)
            count = _without_the_dead(listing, first, count)
        longer[size], length = count, length + 1
    return count


@step
def _add_children(
    priced: PricedGraph, listing: Listing, bounds: Bounds, place: tuple[int, int, int, int], arc: Record
) -> int:
    """Returns the new count of labels."""
    (parent, count, slots, arc_money), head = place, arc["head"]
    label = listing.labels[parent]
    if bucket_of(label["progress"]) >= arc["limit"] or (parent < STARTS and not listing.details[parent]["alive"]):
        return count
    for way in range(ways_to_stop(priced.timing, label)):
        for span in range(priced.vertices[head]["span_count"]):
            if _extend(priced, listing, bounds, (parent, way, span, count), arc):
                _describe(priced, listing, count, arc_money)
                count += _admit(priced, listing, bounds, count, slots)
                if has_best_span(priced, label, arc, priced.stops[way, span, head]):
                    break
    return count


@step
def _without_the_dead(listing: Listing, first: int, end: int) -> int:
    count = first
    for number in range(first, end):
        if listing.details[number]["alive"]:
            listing.labels[count], listing.details[count] = listing.labels[number], listing.details[number]
            for word in range(listing.visited.shape[1]):
                listing.visited[count, word] = listing.visited[number, word]
            for word in range(listing.unpaired.shape[1]):
                listing.unpaired[count, word] = listing.unpaired[number, word]
            count += 1
    return count


@step
def _extend(
    priced: PricedGraph, listing: Listing, bounds: Bounds, choice: tuple[int, int, int, int], arc: Record
) -> bool:
    """Fill in the child's label. False if no tour below the ceiling begins so."""
    (parent, way, span, number), head = choice, arc["head"]
    label, child, stop = listing.labels[parent], listing.labels[number], priced.stops[way, span, head]
    feasible, clock, carried, progress = consume(priced, label, arc, stop)
    if not feasible:
        return False
    cost, lowest = label["cost"] + arc["cost"], 0.0 if head == SITE else bounds.floor[head, bucket_of(progress)]
    if cost + lowest >= bounds.ceiling or not weigh(priced, label, arc, stop, child):
        return False
    unpaired = listing.unpaired[parent]
    if head != SITE and cheapest_across(priced, label, unpaired, arc, bounds.opposite, bounds.ceiling, True)[1] < 0:
        return False
    cost += pair_up(priced.cuts, listing.unpaired, parent, number, head)
    child["span"] = span
    if priced.timing.is_on:
        cost += pass_time(priced.timing, label, arc, stop, priced.vertices[head], child)
    if cost + lowest >= bounds.ceiling:
        return False
    child["cost"], child["time"], child["picked"], child["peak"] = cost, clock, carried.collected, carried.peak
    child["progress"], child["vertex"], child["parent"] = progress, head, parent * (parent >= STARTS)
    child["memory"] = carry_memory(priced, label["memory"], label["vertex"], head) | 1
    if head == SITE:  # load no longer tells tours apart
        child["time"], child["peak"], child["peak_kg"] = clock * priced.timing.is_on, 0, 0.0
        child["picked_kg"] = 0.0
    return True


@step
def _can_be_completed(priced: PricedGraph, listing: Listing, bounds: Bounds, number: int) -> bool:
    label = listing.labels[number]
    if label["vertex"] == SITE or (not priced.timing.is_on and priced.stops.shape[1] == 1):
        return True  # there is one way to stop, which the arc's test saw
    return cheapest_completion(priced, label, listing.unpaired[number], bounds.opposite, bounds.ceiling, True)[1] >= 0


@step
def _describe(priced: PricedGraph, listing: Listing, child: int, arc_money: int) -> None:
    label = listing.labels[child]
    head, parent = label["vertex"], label["parent"]
    detail, before = listing.details[child], listing.details[parent]
    detail["money"], detail["key"], detail["alive"] = before["money"] + arc_money, before["key"], 1
    detail["path"] = (before["path"] + label["span"]) * 6364136223846793005 + listing.vertex_keys[head]
    for word in range(listing.visited.shape[1]):
        listing.visited[child, word] = listing.visited[parent, word]
    detail["early_load"] = before["early_load"]
    if listing.counts_early_load and label["reloads"] == 0:
        detail["early_load"] += priced.vertices[head]["drop"]
    if head != SITE and head != priced.timing.reload:
        listing.visited[child, head >> 6] |= 1 << (head & 63)
        detail["key"] ^= listing.vertex_keys[head]


@step
def _admit(priced: PricedGraph, listing: Listing, bounds: Bounds, number: int, slots: int) -> bool:
    """File the label, unless one with the same visits is as good. Those that it betters die."""
    label, detail = listing.labels[number], listing.details[number]
    slot, replaces, before = detail["key"] & (slots - 1), False, 0
    rival = 0 if listing.keeps_orders else listing.chains[slot]
    while rival:
        other, known = listing.labels[rival], listing.details[rival]
        same = known["key"] == detail["key"]
        for word in range(listing.visited.shape[1] if same else 0):
            same &= listing.visited[rival, word] == listing.visited[number, word]
        if same:
            if _is_as_good(priced, listing, rival, number):
                return False
            if priced.timing.is_on and known["path"] == detail["path"] and other["rested"] & label["rested"]:
                _take_over_starts(label, other)
            if _is_as_good(priced, listing, number, rival):
                known["alive"], replaces = 0, True
        if known["alive"]:
            before = rival
        elif before:
            listing.details[before]["next"] = known["next"]
        else:
            listing.chains[slot] = known["next"]
        rival = known["next"]
    if not (replaces or _can_be_completed(priced, listing, bounds, number)):
        return False
    detail["next"], listing.chains[slot] = listing.chains[slot], number
    return True


@step
def _take_over_starts(label: Record, other: Record) -> None:
    """Of the same path with the break elsewhere. Only together do they better the other orders of their visits."""
    both = time.either(span_of(label), span_of(other))
    if time.is_allowed(both):
        label["duration"], label["latest"] = both.duration, both.latest
        label["time"], label["progress"] = min(label["time"], other["time"]), min(label["progress"], other["progress"])
        label["cost"] = min(label["cost"], other["cost"])


@step
def _is_as_good(priced: PricedGraph, listing: Listing, one: int, other: int) -> bool:
    a, b, detail, rival = listing.labels[one], listing.labels[other], listing.details[one], listing.details[other]
    is_as_quick = time.is_no_worse(span_of(a), span_of(b)) & (a["rested"] == b["rested"]) | (not priced.timing.is_on)
    if not ((detail["money"] <= rival["money"]) & is_no_worse(a, b) & is_as_quick):
        return False
    if not is_as_light(priced.scale, listing.labels, one, other):
        return False
    if not priced.timing.is_on:
        return True
    takes_less = detail["early_load"] <= rival["early_load"] and (a["reloads"] > 0 or b["reloads"] == 0)
    return bool(is_as_far(priced.timing, a, b) and (takes_less or not listing.counts_early_load))
