"""Rank-1 cuts with any multipliers: weigh some visits in thirds, say, and round each tour's sum and the total down.

They go beyond subset-row cuts (Pecin, Pessoa, Poggi, Uchoa and Santos 2017). Only listed tours can afford them.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints, floats, ints
from ...runtime.kernels import allocating_kernel, step
from ...runtime.tolerances import ROUNDING
from ...runtime.tuning import (
    MIN_SUBSET_VIOLATION,
    RANK_ONE_BURDEN,
    RANK_ONE_DIVISORS,
    RANK_ONE_STEPS,
    RANK_ONE_TENURE,
    RANK_ONE_VISITS,
)
from ..master.rows import PARTS, ROUNDED, Row
from ..master.support import Support
from .subset import Calls, calls_of, spread


class _Walk(NamedTuple):
    """A tabu search over the weights. The cut is violated by what rounding takes from the total, less what it takes
    from the tours."""

    weights: Ints
    remainders: Ints  # by column
    losses: Floats  # [visit, k]: what rounding would take from the tours besides, if k were added to its weight
    free_at: Ints
    near: Ints  # the visits that share a column with one that has had a weight
    is_near: Bools


def rank_one_cuts(support: Support, count: int) -> list[Row]:
    calls = calls_of(support)
    seeds = np.flatnonzero(np.diff(calls.start))
    found = [_search(calls, seeds, divisor) for divisor in RANK_ONE_DIVISORS]
    weights, merits = (np.concatenate(each) for each in zip(*found, strict=True))
    best: dict[tuple[int, ...], Ints] = {}
    for k in np.argsort(-merits.round(6), kind="stable")[: np.count_nonzero(merits > MIN_SUBSET_VIOLATION)]:
        best.setdefault(tuple(weights[k].nonzero()[0].tolist()), weights[k])
    return [
        Row(ROUNDED, ints(base), floats(best[base][list(base)]), upper=int(best[base].sum()) // PARTS, is_cut=True)
        for base in spread(list(best), count, 1)
    ]


@allocating_kernel
def _search(calls: Calls, seeds: Ints, divisor: int) -> tuple[Ints, Floats]:
    """For each seed: the best weights met, and their violation less their burden."""
    size = len(calls.start) - 1
    bests, merits, at_first = np.zeros((len(seeds), size), np.int64), np.zeros(len(seeds)), np.zeros(size)
    for visit in range(size):
        for entry in range(calls.start[visit], calls.start[visit + 1]):
            at_first[visit] += calls.shares[calls.column[entry]]
    whole = np.zeros((3, size), np.int64)
    remainders = np.zeros(len(calls.shares), np.int64)
    walk = _Walk(whole[0], remainders, np.empty((size, divisor)), whole[1], whole[2], np.zeros(size, np.bool_))
    for number, seed in enumerate(seeds):
        whole.fill(0)
        remainders.fill(0)
        for visit in range(size):
            walk.is_near[visit] = False
            for added in range(divisor):
                walk.losses[visit, added] = at_first[visit] * added
        merits[number] = _walk(calls, walk, seed, 1 + number % (divisor - 1), bests[number])
    return bests, merits


@step
def _walk(calls: Calls, walk: _Walk, visit: int, added: int, best: Ints) -> float:
    divisor, best_merit, loss, remainder, members, near = walk.losses.shape[1], 0.0, 0.0, 0, 0, 0
    for turn in range(RANK_ONE_STEPS):
        weight = _around(walk.weights[visit] + added, divisor)
        remainder = _around(remainder + added, divisor)
        members += min(weight, 1) - min(walk.weights[visit], 1)
        loss += walk.losses[visit, added]
        walk.weights[visit], walk.free_at[visit] = weight, turn + RANK_ONE_TENURE + turn % RANK_ONE_TENURE
        near = _add_to_columns(calls, walk, visit, added, near)
        merit = (remainder - loss) / divisor - RANK_ONE_BURDEN * members
        if merit > best_merit + ROUNDING:
            best_merit = merit
            for k in range(len(best)):
                best[k] = walk.weights[k] * (PARTS // divisor)
        visit, added = _best_move(walk, near, turn, remainder, members)
        if visit < 0:
            break
    return best_merit


@step
def _add_to_columns(calls: Calls, walk: _Walk, visit: int, added: int, near: int) -> int:
    """Returns how many visits are near then."""
    divisor = walk.losses.shape[1]
    for entry in range(calls.start[visit], calls.start[visit + 1]):
        column = calls.column[entry]
        old = walk.remainders[column]
        new = walk.remainders[column] = _around(old + added, divisor)
        change = calls.shares[column] * (divisor if old > new else -divisor)
        for position in range(calls.column_start[column], calls.column_start[column + 1]):
            mate = calls.visits[position]
            if not walk.is_near[mate]:
                walk.is_near[mate], walk.near[near], near = True, mate, near + 1
            for more in range(divisor - max(old, new), divisor - min(old, new)):
                walk.losses[mate, more] += change
    return near


@step
def _best_move(walk: _Walk, near: int, turn: int, remainder: int, members: int) -> tuple[int, int]:
    """A visit, or -1, and what to add to its weight."""
    divisor, best, visit, added = walk.losses.shape[1], -np.inf, -1, 0
    for mate in walk.near[:near]:
        if walk.free_at[mate] <= turn and (members < RANK_ONE_VISITS or walk.weights[mate]):
            for more in range(1, divisor):
                gain = _around(remainder + more, divisor) - walk.losses[mate, more]
                if gain > best + ROUNDING and (members > 2 or walk.weights[mate] + more != divisor):
                    best, visit, added = gain, mate, more
    return visit, added


@step
def _around(value: int, divisor: int) -> int:
    """The remainder of a value below twice the divisor, without the cost of dividing."""
    return value - divisor * (value >= divisor)
