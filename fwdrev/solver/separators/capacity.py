"""Rounded capacity cuts: the tours that enter a set of visits have room for its deliveries, and for its collections.

Trucks differ in size, so that room is rounded to whole trucks of one size, by mixed-integer rounding (Yaman 2006).
"""

import math
from typing import NamedTuple

import numpy as np

from ..master.rows import ENTRIES, TOUCHES, Row
from ..master.support import MIN_VIOLATION, Support
from ..runtime.arrays import Floats, Ints, floats, ints, offsets
from ..runtime.kernels import allocating_kernel, kernel, rule, step
from ..runtime.technique import Rule, Technique
from ..runtime.tolerances import WEIGHT_TOLERANCE, ZERO

CAPACITY_CUTS = Technique("capacity_cuts", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
MAX_CAPACITY_SET = 150  # visits; the search grows with its square
LOAD_APPEALS = 0.0, 0.6, -0.3  # weights of a visit's load, one for each greedy search


class _Flows(NamedTuple):
    """A kind of load is the deliveries or the collections, in units or in kg. A size is that of some trucks."""

    start: Ints  # by visit, of its arcs in either direction
    other: Ints
    flow: Floats
    size: Ints
    served: Floats  # [size, visit]
    loads: Floats  # [visit, kind]
    limits: Floats  # [size, kind]


def capacity_cuts(support: Support, *, enumerated: bool) -> list[Row]:
    problem, (flows, size_of_group) = support.problem, _flows_of(support)
    found = {tuple(range(problem.size)): math.inf}
    for appeal in LOAD_APPEALS:
        members, counts, violations = _grow_sets(flows, _new_tally(flows), appeal, min(problem.size, MAX_CAPACITY_SET))
        for seed in np.flatnonzero(violations > MIN_VIOLATION).tolist():
            found[tuple(sorted(members[seed, : counts[seed]].tolist()))] = violations[seed]
    chosen = sorted(found, key=lambda visits: (-round(found[visits], 6), len(visits)))[: 20 + problem.size // 4]
    cuts, unserved = [], support.formulation.unserved
    for visits in map(ints, chosen):
        violation, (kind, size) = _most_violated(flows, _new_tally(flows), visits)
        if violation > MIN_VIOLATION:
            load, truckload = float(flows.loads[visits, kind].sum()), float(flows.limits[size, kind])
            factors = floats([_worth(limit, load, truckload) for limit in flows.limits[:, kind].tolist()])
            left_out = {
                unserved[visit]: _worth(float(flows.loads[visit, kind]), load, truckload)
                for visit in visits.tolist()
                if visit in unserved and flows.loads[visit, kind]
            }
            cuts.append(
                Row(
                    TOUCHES if enumerated else ENTRIES,
                    visits,
                    np.ones(len(visits)),
                    groups=factors[size_of_group],
                    variables=left_out,
                    lower=math.ceil(load / truckload),
                    is_cut=True,
                )
            )
    return cuts


def _flows_of(support: Support) -> tuple[_Flows, Ints]:
    """And the size of each group's trucks."""
    problem, own = support.problem, support.problem.visits
    fleets = [problem.fleets[group.fleet] for group in problem.groups]
    limits = floats([(fleet.capacity, fleet.max_kg + 2 * WEIGHT_TOLERANCE) for fleet in fleets]).reshape(-1, 2)
    limits, size_of_group = np.unique(limits, axis=0, return_inverse=True)
    kinds, size_of_group = 4 if np.isfinite(limits[:, 1]).any() else 2, ints(size_of_group.ravel())
    loads = floats(np.column_stack([own.deliver, own.collect, own.deliver_kg, own.collect_kg][:kinds]))
    tails, heads, sizes, flow = support.arcs_by(size_of_group)
    ends = np.concatenate([tails, heads])
    order = np.argsort(ends, kind="stable")
    flows = _Flows(
        offsets(np.bincount(ends, minlength=problem.size)),
        np.concatenate([heads, tails])[order],
        np.tile(flow, 2)[order],
        np.tile(sizes, 2)[order],
        support.served_by(size_of_group, len(limits)),
        loads,
        np.repeat(limits[:, : kinds // 2], 2, axis=1),
    )
    return flows, size_of_group


@rule
def _worth(room: float, load: float, truckload: float) -> float:
    """What this much room counts for among the whole truckloads that the load needs."""
    needed, share = math.ceil(load / truckload), min(room, load) / truckload
    return math.floor(share) + min((share - math.floor(share)) / (load / truckload - needed + 1), 1.0)


class _Tally(NamedTuple):
    """Of a set of visits."""

    is_member: Ints
    entries: Floats  # by size
    carried: Floats  # by kind
    unserved: Floats  # one number: of all its visits together


def _new_tally(flows: _Flows) -> _Tally:
    sizes, kinds = flows.limits.shape
    return _Tally(np.zeros(len(flows.loads), np.int64), np.zeros(sizes), np.zeros(kinds), np.zeros(1))


@step
def _admit(flows: _Flows, tally: _Tally, visit: int) -> None:
    tally.is_member[visit], served = 1, 0.0
    for size in range(len(tally.entries)):
        tally.entries[size] += flows.served[size, visit]
        served += flows.served[size, visit]
    tally.unserved[0] += max(1 - served, 0.0)
    for kind in range(len(tally.carried)):
        tally.carried[kind] += flows.loads[visit, kind]
    for arc in range(flows.start[visit], flows.start[visit + 1]):
        tally.entries[flows.size[arc]] -= flows.flow[arc] * tally.is_member[flows.other[arc]]


@step
def _worst_rounding(flows: _Flows, tally: _Tally) -> tuple[float, tuple[int, int]]:
    """Its violation, kind of load and size."""
    worst, choice = 0.0, (0, 0)
    for kind in range(len(tally.carried)):
        for size in range(len(tally.entries)):
            load, truckload = tally.carried[kind], flows.limits[size, kind]
            if tally.entries[size] < ZERO or load / truckload == 0:
                continue
            violation = math.ceil(load / truckload) - tally.unserved[0]
            for other in range(len(tally.entries)):
                if tally.entries[other] > ZERO:
                    violation -= tally.entries[other] * _worth(flows.limits[other, kind], load, truckload)
            if violation > worst + ZERO:
                worst, choice = violation, (kind, size)
    return worst, choice


@kernel
def _most_violated(flows: _Flows, tally: _Tally, visits: Ints) -> tuple[float, tuple[int, int]]:
    for visit in visits:
        _admit(flows, tally, visit)
    return _worst_rounding(flows, tally)


@allocating_kernel
def _grow_sets(flows: _Flows, tally: _Tally, load_appeal: float, max_count: int) -> tuple[Ints, Ints, Floats]:
    """From each visit, keep adding the one most tied to the set. Returns the orders, and where each was best."""
    count, fill = len(flows.loads), np.zeros(len(flows.loads))
    for visit in range(count):
        for size in range(len(flows.limits)):
            share = 0.0
            for kind in range(flows.limits.shape[1]):
                share = max(share, flows.loads[visit, kind] / flows.limits[size, kind])
            fill[visit] += share * flows.served[size, visit]
    members, counts, violations = np.empty((count, max_count), np.int64), np.zeros(count, np.int64), np.zeros(count)
    tie, frontier, seen_from = np.zeros(count), np.empty(count, np.int64), np.zeros(count, np.int64)
    for seed in range(count):
        frontier[0], tie[seed], seen_from[seed], waiting = seed, 0.0, seed + 1, 1
        tally.is_member[:], tally.entries[:], tally.carried[:], tally.unserved[:] = 0, 0.0, 0.0, 0.0
        for rank in range(max_count):
            best, best_score = -1, -np.inf
            for position in range(waiting):
                visit = frontier[position]
                score = tie[visit] + load_appeal * fill[visit]
                if score > best_score:
                    best, best_score = position, score
            if best < 0:
                break
            visit, waiting = frontier[best], waiting - 1
            frontier[best], members[seed, rank] = frontier[waiting], visit
            _admit(flows, tally, visit)
            violation, _ = _worst_rounding(flows, tally)
            if violation > violations[seed] + ZERO:
                counts[seed], violations[seed] = rank + 1, violation
            for arc in range(flows.start[visit], flows.start[visit + 1]):
                other = flows.other[arc]
                if seen_from[other] != seed + 1:
                    frontier[waiting], tie[other], seen_from[other] = other, 0.0, seed + 1
                    waiting += 1
                tie[other] += flows.flow[arc]
    return members, counts, violations
