"""Subset-row cuts: of 2k + 1 visits, tours can pair up k at most (Jepsen et al. 2008).

A cut remembers only the visits that the present tours pass between the two of a pair (Pecin et al. 2017), so that
most labels soon forget it.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..master.rows import ALL_PAIRS, ENTRIES, PAIRS, TOUCHES, Row
from ..master.support import CUTS_PER_VISIT, MIN_VIOLATION, Support
from ..runtime.arrays import Floats, Ints, floats, ints, offsets
from ..runtime.kernels import allocating_kernel, step
from ..runtime.technique import Rule, Technique
from ..runtime.tolerances import ROUNDING, ZERO

SUBSET_CUTS = Technique("subset_cuts", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
LARGER_SIZES = 5, 7  # besides triples; labelling affords only the first
MAX_TRIPLES = 200_000  # candidates kept in a round, to cap the memory


class Calls(NamedTuple):
    """For each visit, the fractional columns that call there, and the visits that share such a column with it."""

    start: Ints
    column: Ints
    shares: Floats
    mate_start: Ints
    mate: Ints
    column_start: Ints
    visits: NDArray[np.int32]


def subset_cuts(support: Support, count: int, *, enumerated: bool) -> list[Row]:
    calls = _calls_of(support)
    triples, violations = _triples(calls)
    order = np.argsort(-violations.round(6), kind="stable")
    kept = order[: 20 * count]
    found = dict(zip(map(tuple, np.sort(triples[kept]).tolist()), violations[kept].round(6).tolist(), strict=True))
    if enumerated or sum(violation > 5 * MIN_VIOLATION for violation in found.values()) < count:
        seeds = triples[order[:: max(1, len(order) // (2 * count))]]
        for size in LARGER_SIZES[: 1 + enumerated]:
            sets, violations = _larger_sets(calls, seeds, size)
            merits = (violations - MIN_VIOLATION * (size - 3) / 2).round(6)  # they burden pricing more
            found |= zip(map(tuple, np.sort(sets).tolist()), merits.tolist(), strict=True)
    tours = [support.columns.visits_of(column) for column in range(0 if enumerated else support.columns.size)]
    columns_at = [columns.tolist() for columns in np.split(calls.column, calls.start[1:-1])] if tours else []
    bases = [base for base in sorted(found, key=found.__getitem__, reverse=True) if found[base] >= MIN_VIOLATION]
    return [_cut(base, None if enumerated else _memory(tours, columns_at, base)) for base in _spread(bases, count)]


def _spread(bases: list[tuple[int, ...]], count: int) -> list[tuple[int, ...]]:
    """The first ones, but that no visit is in too many."""
    uses, chosen = defaultdict[int, int](int), list[tuple[int, ...]]()
    for base in bases:
        if len(chosen) == count:
            break
        if max(map(uses.__getitem__, base)) < CUTS_PER_VISIT:
            chosen.append(base)
            for visit in base:
                uses[visit] += 1
    return chosen


def _cut(base: tuple[int, ...], memory: list[int] | None) -> Row:
    kind, others = (ALL_PAIRS, []) if memory is None else (PAIRS, memory)
    weights = floats([1] * len(base) + [0] * len(others))
    return Row(kind, ints([*base, *others]), weights, upper=len(base) // 2, is_cut=True)


def without_memory(rows: Sequence[Row]) -> tuple[Row, ...]:
    """The rows with each cut in its strongest form, which only enumerated tours can afford."""

    def strongest(row: Row) -> Row:
        if row.kind == PAIRS:
            return replace(
                row, kind=ALL_PAIRS, visits=row.visits[row.weights > 0], weights=row.weights[row.weights > 0]
            )
        return replace(row, kind=TOUCHES) if row.kind == ENTRIES and row.is_cut else row

    return tuple(strongest(row) for row in rows)


def _calls_of(support: Support) -> Calls:
    size, visits = support.problem.size, support.columns.visits
    fractional = np.flatnonzero(support.shares[support.column_of] < 1 - ZERO)
    by_visit = fractional[np.argsort(visits[fractional], kind="stable")]
    a, b, shared = support.together
    mates = (a != b) & (shared < 1 - ZERO)
    ends, others = np.concatenate([a[mates], b[mates]]), np.concatenate([b[mates], a[mates]])
    return Calls(
        offsets(np.bincount(visits[fractional], minlength=size)),
        support.column_of[by_visit],
        support.shares,
        offsets(np.bincount(ends, minlength=size)),
        others[np.lexsort((others, ends))],
        support.columns.start,
        visits,
    )


def _memory(tours: list[list[int]], columns_at: list[list[int]], base: tuple[int, ...]) -> list[int]:
    hits = Counter(chain.from_iterable(columns_at[visit] for visit in base))
    memory: set[int] = set()
    for column, count in hits.items():
        if count > 1:
            visits = tours[column]
            at = [position for position, visit in enumerate(visits) if visit in base]
            ways = [
                {visit for k in range(skip, count - 1, 2) for visit in visits[at[k] : at[k + 1]]}
                for skip in range(1 + count % 2)
            ]
            memory |= min(ways, key=lambda between: len(between - memory))
    return sorted(memory.difference(base))


@step
def _toggle(calls: Calls, hits: Ints, visit: int, sign: int) -> float:
    """Add the visit to the set or take it out, and return the change in paired shares."""
    change = 0.0
    for entry in range(calls.start[visit], calls.start[visit + 1]):
        column = calls.column[entry]
        change += calls.shares[column] * (((hits[column] + sign) >> 1) - (hits[column] >> 1))
        hits[column] += sign
    return change


@step
def _gain(calls: Calls, hits: Ints, visit: int) -> float:
    gain = 0.0
    for entry in range(calls.start[visit], calls.start[visit + 1]):
        gain += calls.shares[calls.column[entry]] * (hits[calls.column[entry]] & 1)
    return gain


@allocating_kernel
def _triples(calls: Calls) -> tuple[Ints, Floats]:
    """Triples that are violated or nearly so. In each, the first visit shares tours with both others."""
    count = len(calls.start) - 1
    triples, violations, found = np.empty((MAX_TRIPLES, 3), np.int64), np.empty(MAX_TRIPLES), 0
    hits = np.zeros(len(calls.shares), np.int64)
    for a in range(count):
        alone = _toggle(calls, hits, a, 1)
        for position in range(calls.mate_start[a], calls.mate_start[a + 1]):
            b = calls.mate[position]
            paired = alone + _toggle(calls, hits, b, 1)
            for c in calls.mate[position + 1 : calls.mate_start[a + 1]]:
                violation = paired + _gain(calls, hits, c) - 1
                if violation > -0.01 + 0.1 * found / MAX_TRIPLES and found < MAX_TRIPLES:
                    triples[found, 0], triples[found, 1], triples[found, 2], violations[found] = a, b, c, violation
                    found += 1
            _toggle(calls, hits, b, -1)
        _toggle(calls, hits, a, -1)
    return triples[:found], violations[:found]


@allocating_kernel
def _larger_sets(calls: Calls, seeds: Ints, size: int) -> tuple[Ints, Floats]:
    """Grow each triple, then keep swapping one visit for the best other."""
    sets, violations = np.empty((len(seeds), size), np.int64), np.zeros(len(seeds))
    hits, gains = np.zeros(len(calls.shares), np.int64), np.zeros(len(calls.start) - 1)
    for number in range(len(seeds)):
        members, paired, unchanged = sets[number], 0.0, 0
        for slot in range(size):
            members[slot] = seeds[number, slot] if slot < 3 else -1
            paired += _toggle(calls, hits, members[slot], 1) if slot < 3 else 0.0
        for turn in range(3, 3 + 3 * size):
            slot, before = turn % size, members[turn % size]
            paired += _toggle(calls, hits, before, -1) if before >= 0 else 0.0
            members[slot] = _best_mate(calls, hits, gains, members, slot)
            if members[slot] < 0:
                break
            paired += _toggle(calls, hits, members[slot], 1)
            unchanged = unchanged + 1 if members[slot] == before else 1
            if unchanged == size:
                break
        violations[number] = paired - size // 2
        for visit in members:
            if visit < 0:
                violations[number] = -1
            else:
                _toggle(calls, hits, visit, -1)
    return sets, violations


@step
def _best_mate(calls: Calls, hits: Ints, gains: Floats, members: Ints, slot: int) -> int:
    """A visit gains the shares of its columns that hold an unpaired member. `gains` is scratch, and stays zero."""
    best, members[slot] = members[slot], -1
    best_gain = _gain(calls, hits, best) + ROUNDING if best >= 0 else 0.0
    for visit in members:
        if visit >= 0:
            gains[visit] = -np.inf
    for clears in (False, True):
        for visit in members:
            for entry in range(calls.start[max(visit, 0)], calls.start[visit + 1]):
                column = calls.column[entry]
                share = calls.shares[column] / max(hits[column], 1)  # it is met once for each hit
                for position in range(calls.column_start[column], calls.column_start[column + 1] * (hits[column] & 1)):
                    mate = calls.visits[position]
                    if gains[mate] > best_gain and clears:
                        best, best_gain = mate, gains[mate]
                    gains[mate] = 0.0 if clears else gains[mate] + share
    for visit in members:
        if visit >= 0:
            gains[visit] = 0.0
    return int(best)
