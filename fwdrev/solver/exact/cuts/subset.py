"""Subset-row cuts: of 2k + 1 visits, tours can pair up k at most (Jepsen et al. 2008).

A cut remembers only the visits that the present tours pass between the two of a pair (Pecin et al. 2017), so that
most labels soon forget it.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints, floats, ints, offsets
from ...runtime.kernels import allocating_kernel, step
from ...runtime.tolerances import ROUNDING, ZERO
from ...runtime.tuning import MAX_TRIPLES, MIN_SUBSET_VIOLATION, SEEDS_PER_SUBSET_CUT, SUBSET_CUTS_PER_VISIT
from ..master.rows import ALL_PAIRS, ENTRIES, PAIRS, TOUCHES, Row
from ..master.support import Support


class _Calls(NamedTuple):
    """For each visit, the fractional columns that call there, and the visits that share such a column with it."""

    start: Ints
    column: Ints
    shares: Floats
    mate_start: Ints
    mate: Ints


def subset_cuts(support: Support, count: int, *, enumerated: bool) -> list[Row]:
    calls = _calls(support)
    triples, violations = _triples(calls)
    order = np.argsort(-violations.round(6), kind="stable")
    found = {
        tuple(sorted(triple)): violation
        for triple, violation in zip(triples[order[: 20 * count]].tolist(), violations[order].tolist(), strict=False)
    }
    if enumerated or sum(violation > 5 * MIN_SUBSET_VIOLATION for violation in found.values()) < count:
        seeds = triples[order[:: max(1, len(order) // (SEEDS_PER_SUBSET_CUT * count))]]
        fives, violations = _fives(calls, seeds)
        for five, violation in zip(fives.tolist(), violations.tolist(), strict=True):
            found[tuple(sorted(five))] = violation - MIN_SUBSET_VIOLATION  # they burden pricing more
    uses: Counter[int] = Counter()
    cuts: list[Row] = []
    for base in sorted(found, key=lambda base: -round(found[base], 6)):
        if found[base] < MIN_SUBSET_VIOLATION or len(cuts) == count:
            break
        if max(uses[visit] for visit in base) < SUBSET_CUTS_PER_VISIT:
            uses.update(base)
            memory = [] if enumerated else _memory(support, calls, base)
            weights = floats([1] * len(base) + [0] * len(memory))
            kind = ALL_PAIRS if enumerated else PAIRS
            cuts.append(Row(kind, ints([*base, *memory]), weights, upper=len(base) // 2, is_cut=True))
    return cuts


def without_memory(rows: Sequence[Row]) -> tuple[Row, ...]:
    """The rows with each cut in its strongest form, which only enumerated tours can afford."""

    def strongest(row: Row) -> Row:
        if row.kind == PAIRS:
            return replace(
                row, kind=ALL_PAIRS, visits=row.visits[row.weights > 0], weights=row.weights[row.weights > 0]
            )
        return replace(row, kind=TOUCHES) if row.kind == ENTRIES and row.is_cut else row

    return tuple(strongest(row) for row in rows)


def _calls(support: Support) -> _Calls:
    size, visits = support.problem.size, support.columns.visits
    fractional = np.flatnonzero(support.shares[support.column_of] < 1 - ZERO)
    by_visit = fractional[np.argsort(visits[fractional], kind="stable")]
    a, b, shared = support.together
    mates = (a != b) & (shared < 1 - ZERO)
    ends, others = np.concatenate([a[mates], b[mates]]), np.concatenate([b[mates], a[mates]])
    return _Calls(
        offsets(np.bincount(visits[fractional], minlength=size)),
        support.column_of[by_visit],
        support.shares,
        offsets(np.bincount(ends, minlength=size)),
        others[np.lexsort((others, ends))],
    )


def _memory(support: Support, calls: _Calls, base: tuple[int, ...]) -> list[int]:
    hits = Counter(
        column for visit in base for column in calls.column[calls.start[visit] : calls.start[visit + 1]].tolist()
    )
    memory: set[int] = set()
    for column, count in hits.items():
        if count > 1:
            visits = support.columns.visits_of(column)
            at = [position for position, visit in enumerate(visits) if visit in base]
            ways = [
                {visit for k in range(skip, count - 1, 2) for visit in visits[at[k] : at[k + 1]]}
                for skip in range(1 + count % 2)
            ]
            memory |= min(ways, key=lambda between: len(between - memory))
    return sorted(memory.difference(base))


@step
def _toggle(calls: _Calls, hits: Ints, visit: int, sign: int) -> float:
    """Add the visit to the set or take it out, and return the change in paired shares."""
    change = 0.0
    for entry in range(calls.start[visit], calls.start[visit + 1]):
        column = calls.column[entry]
        change += calls.shares[column] * (((hits[column] + sign) >> 1) - (hits[column] >> 1))
        hits[column] += sign
    return change


@step
def _gain(calls: _Calls, hits: Ints, visit: int) -> float:
    gain = 0.0
    for entry in range(calls.start[visit], calls.start[visit + 1]):
        gain += calls.shares[calls.column[entry]] * (hits[calls.column[entry]] & 1)
    return gain


@allocating_kernel
def _triples(calls: _Calls) -> tuple[Ints, Floats]:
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
def _fives(calls: _Calls, seeds: Ints) -> tuple[Ints, Floats]:
    """Grow each triple by two visits, then keep swapping one visit for the best other."""
    fives, violations = np.empty((len(seeds), 5), np.int64), np.zeros(len(seeds))
    hits = np.zeros(len(calls.shares), np.int64)
    for number in range(len(seeds)):
        five, paired = fives[number], 0.0
        for slot in range(5):
            five[slot] = seeds[number, slot] if slot < 3 else -1
            paired += _toggle(calls, hits, five[slot], 1) if slot < 3 else 0.0
        for turn in range(3, 13):
            slot = turn % 5
            paired += _toggle(calls, hits, five[slot], -1) if five[slot] >= 0 else 0.0
            five[slot] = _best_mate(calls, hits, five, slot)
            if five[slot] < 0:
                break
            paired += _toggle(calls, hits, five[slot], 1)
        violations[number] = paired - 2
        for visit in five:
            if visit < 0:
                violations[number] = -1
            else:
                _toggle(calls, hits, visit, -1)
    return fives, violations


@step
def _best_mate(calls: _Calls, hits: Ints, five: Ints, slot: int) -> int:
    best, best_gain = five[slot], _gain(calls, hits, five[slot]) - ROUNDING if five[slot] >= 0 else 0.0
    for member in five:
        for position in range(calls.mate_start[member], calls.mate_start[member + 1] if member >= 0 else 0):
            mate = calls.mate[position]
            is_new = mate != five[0] and mate != five[1] and mate != five[2] and mate != five[3] and mate != five[4]
            if is_new and _gain(calls, hits, mate) > best_gain:
                best, best_gain = mate, _gain(calls, hits, mate)
    return int(best)
