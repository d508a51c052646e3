"""Rounded capacity cuts: a set of visits is entered at least as often as its deliveries or collections fill trucks."""

import math
from typing import NamedTuple

import numpy as np

from ..master.rows import ENTRIES, TOUCHES, Row
from ..master.support import MIN_VIOLATION, Support
from ..problem.problem import Problem
from ..runtime.arrays import Floats, Ints, floats, ints, offsets
from ..runtime.kernels import allocating_kernel
from ..runtime.technique import Rule, Technique
from ..runtime.tolerances import WEIGHT_TOLERANCE, ZERO

CAPACITY_CUTS = Technique("capacity_cuts", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
MAX_CAPACITY_SET = 150  # visits; the search grows with its square
LOAD_APPEALS = 0.0, 0.6, -0.3  # weights of a visit's load, one for each greedy search


class _Flows(NamedTuple):
    start: Ints
    other: Ints
    flow: Floats
    loads: Floats  # [visit]: its deliveries and its collections, in units and perhaps in kg
    limits: Floats  # the same, of the largest truck that can make it


def capacity_cuts(support: Support, *, enumerated: bool) -> list[Row]:
    problem, (tails, heads, flow), count = support.problem, support.arcs, 20 + support.problem.size // 4
    ends = np.concatenate([tails, heads])
    order = np.argsort(ends, kind="stable")
    start, others = offsets(np.bincount(ends, minlength=problem.size)), np.concatenate([heads, tails])[order]
    flows = _Flows(start, others, np.tile(flow, 2)[order], *_loads_and_limits(problem))
    found = {}
    for appeal in LOAD_APPEALS:
        members, sizes, violations = _grow_sets(flows, appeal, min(problem.size, MAX_CAPACITY_SET))
        for seed in np.flatnonzero(violations > MIN_VIOLATION).tolist():
            found[tuple(sorted(members[seed, : sizes[seed]].tolist()))] = violations[seed]
    everyone = np.arange(problem.size)
    if (violation := _trucks(flows, everyone) - problem.size + flow.sum()) > MIN_VIOLATION:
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


def _loads_and_limits(problem: Problem) -> tuple[Floats, Floats]:
    own, limits = problem.visits, np.full((problem.size, 2), WEIGHT_TOLERANCE)
    for fleet in problem.fleets:
        most = fleet.capacity, fleet.max_kg + 2 * WEIGHT_TOLERANCE
        limits[fleet.visits] = np.maximum(limits[fleet.visits], most)
    kinds = 4 if np.isfinite(limits[:, 1]).any() else 2
    loads = np.column_stack([own.deliver, own.collect, own.deliver_kg, own.collect_kg][:kinds])
    return floats(loads), np.repeat(limits[:, : kinds // 2], 2, axis=1)


def _trucks(flows: _Flows, visits: Ints) -> int:
    return math.ceil(float((flows.loads[visits].sum(axis=0) / flows.limits[visits].max(axis=0)).max()))


@allocating_kernel
def _grow_sets(flows: _Flows, load_appeal: float, max_size: int) -> tuple[Ints, Ints, Floats]:
    """From each visit, keep adding the one most tied to the set. Returns the orders, and where each was best."""
    count, kinds = flows.loads.shape
    fill, carried, limits = np.zeros(count), np.empty(kinds), np.empty(kinds)
    for visit in range(count):
        for kind in range(kinds):
            fill[visit] = max(fill[visit], flows.loads[visit, kind] / flows.limits[visit, kind])
    members, sizes, violations = np.empty((count, max_size), np.int64), np.zeros(count, np.int64), np.zeros(count)
    tie, frontier, seen_from = np.zeros(count), np.empty(count, np.int64), np.zeros(count, np.int64)
    for seed in range(count):
        frontier[0], tie[seed], seen_from[seed], waiting = seed, 0.0, seed + 1, 1
        entries, carried[:], limits[:] = 0.0, 0.0, 0.0
        for size in range(max_size):
            best, best_score = -1, -np.inf
            for position in range(waiting):
                visit = frontier[position]
                score = tie[visit] + load_appeal * fill[visit]
                if score > best_score:
                    best, best_score = position, score
            if best < 0:
                break
            visit, waiting = frontier[best], waiting - 1
            frontier[best], members[seed, size] = frontier[waiting], visit
            entries, trucks = entries + 1 - tie[visit], 0.0
            for kind in range(kinds):
                carried[kind] += flows.loads[visit, kind]
                limits[kind] = max(limits[kind], flows.limits[visit, kind])
                trucks = max(trucks, carried[kind] / limits[kind])
            violation = math.ceil(trucks) - entries
            if violation > violations[seed] + ZERO:
                sizes[seed], violations[seed] = size + 1, violation
            for entry in range(flows.start[visit], flows.start[visit + 1]):
                other = flows.other[entry]
                if seen_from[other] != seed + 1:
                    frontier[waiting], tie[other], seen_from[other] = other, 0.0, seed + 1
                    waiting += 1
                tie[other] += flows.flow[entry]
    return members, sizes, violations
