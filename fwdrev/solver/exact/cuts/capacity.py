"""Rounded capacity cuts: a set of visits is entered at least as often as its deliveries or collections fill trucks."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints, ints, offsets
from ...runtime.kernels import allocating_kernel
from ...runtime.tolerances import ZERO
from ...runtime.tuning import LOAD_APPEALS, MAX_CAPACITY_SET, MIN_CAPACITY_VIOLATION
from ..master.rows import ENTRIES, TOUCHES, Row
from ..master.support import Support


class _Flows(NamedTuple):
    start: Ints
    other: Ints
    flow: Floats
    deliver: Ints
    collect: Ints
    capacity: Ints  # of the largest truck that can make each visit


def capacity_cuts(support: Support, count: int, *, enumerated: bool) -> list[Row]:
    problem, (tails, heads, flow) = support.problem, support.arcs
    capacity = np.ones(problem.size, np.int64)
    for fleet in problem.fleets:
        capacity[fleet.visits] = np.maximum(capacity[fleet.visits], fleet.capacity)
    ends = np.concatenate([tails, heads])
    order = np.argsort(ends, kind="stable")
    start, others = offsets(np.bincount(ends, minlength=problem.size)), np.concatenate([heads, tails])[order]
    flows = _Flows(start, others, np.tile(flow, 2)[order], problem.visits.deliver, problem.visits.collect, capacity)
    found = {}
    for appeal in LOAD_APPEALS:
        members, sizes, violations = _grow_sets(flows, appeal, min(problem.size, MAX_CAPACITY_SET))
        for seed in np.flatnonzero(violations > MIN_CAPACITY_VIOLATION).tolist():
            found[tuple(sorted(members[seed, : sizes[seed]].tolist()))] = violations[seed]
    everyone = np.arange(problem.size)
    if (violation := _trucks(flows, everyone) - problem.size + flow.sum()) > MIN_CAPACITY_VIOLATION:
        found[tuple(everyone.tolist())] = violation + 1
    chosen = sorted(found, key=lambda visits: (-round(found[visits], 6), len(visits)))[:count]
    unserved = support.formulation.unserved
    return [
        Row(
            TOUCHES if enumerated else ENTRIES,
            ints(visits),
            np.ones(len(visits)),
            variables={unserved[visit]: 1.0 for visit in visits if visit in unserved},
            lower=_trucks(flows, ints(visits)),
            is_cut=True,
        )
        for visits in chosen
    ]


def _trucks(flows: _Flows, visits: Ints) -> int:
    return int(-(-max(flows.deliver[visits].sum(), flows.collect[visits].sum()) // flows.capacity[visits].max()))


@allocating_kernel
def _grow_sets(flows: _Flows, load_appeal: float, max_size: int) -> tuple[Ints, Ints, Floats]:
    """From each visit, keep adding the one most tied to the set. Returns the orders, and where each was best."""
    count = len(flows.deliver)
    members, sizes, violations = np.empty((count, max_size), np.int64), np.zeros(count, np.int64), np.zeros(count)
    tie, frontier, seen_from = np.zeros(count), np.empty(count, np.int64), np.zeros(count, np.int64)
    for seed in range(count):
        frontier[0], tie[seed], seen_from[seed], waiting = seed, 0.0, seed + 1, 1
        entries, deliver, collect, capacity = 0.0, 0, 0, 1
        for size in range(max_size):
            best, best_score = -1, -np.inf
            for position in range(waiting):
                visit = frontier[position]
                score = (
                    tie[visit] + load_appeal * max(flows.deliver[visit], flows.collect[visit]) / flows.capacity[visit]
                )
                if score > best_score:
                    best, best_score = position, score
            if best < 0:
                break
            visit, waiting = frontier[best], waiting - 1
            frontier[best], members[seed, size] = frontier[waiting], visit
            entries, capacity = entries + 1 - tie[visit], max(capacity, flows.capacity[visit])
            deliver, collect = deliver + flows.deliver[visit], collect + flows.collect[visit]
            violation = (max(deliver, collect) + capacity - 1) // capacity - entries
            if violation > violations[seed] + ZERO:
                sizes[seed], violations[seed] = size + 1, violation
            for entry in range(flows.start[visit], flows.start[visit + 1]):
                other = flows.other[entry]
                if seen_from[other] != seed + 1:
                    frontier[waiting], tie[other], seen_from[other] = other, 0.0, seed + 1
                    waiting += 1
                tie[other] += flows.flow[entry]
    return members, sizes, violations
