"""Tours as columns of the master problem, many to an array."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..problem.problem import Problem
from ..problem.routes import NO_TRUCK, Draft, Route
from ..runtime.arrays import Bools, Floats, Ints, floats, ints, offsets
from ..runtime.kernels import allocating_kernel

WORK, WAIT = 0, 1  # a tour's measures, in minutes
# A day's: what it takes of the opening stock, its place in a pool, and a bit for each visit that follows a reload.
EARLY_LOAD, NUMBER, RELOADS = 0, 1, 2
EARLY_VISITS = EARLY_LOAD  # with stock by product, how many of its first visits take opening stock instead
NO_MEASURES = np.zeros((0, 0))
_GROUP_STRIDE = 3**39  # in a hash: no rounding error in the measures can make up for another group


class Columns(NamedTuple):
    start: Ints  # column k visits `visits[start[k]:start[k + 1]]`, and may visit one twice
    visits: NDArray[np.int32]
    group: Ints
    cost: Floats  # with a rerun's surcharges
    measures: Floats = NO_MEASURES  # [column, measure]: on a day with shifts, what rows count besides visits

    @property
    def size(self) -> int:
        return len(self.group)

    @property
    def lengths(self) -> Ints:
        return np.diff(self.start)

    def visits_of(self, column: int) -> list[int]:
        return list(self.visits[self.start[column] : self.start[column + 1]].tolist())

    def follow_reloads(self) -> Bools:
        """For each of `visits`."""
        if self.measures.shape[1] <= RELOADS:
            return np.zeros(len(self.visits), np.bool_)
        places = np.arange(len(self.visits)) - np.repeat(self.start[:-1], self.lengths)
        return np.asarray(np.repeat(ints(self.measures[:, RELOADS]), self.lengths) >> places & 1, np.bool_)

    def take(self, chosen: Ints) -> "Columns":
        start = offsets(self.start[chosen + 1] - self.start[chosen])
        visits = _gather(self.start, self.visits, chosen, start[-1])
        measures = self.measures[chosen] if self.measures.size else NO_MEASURES
        return Columns(start, visits, self.group[chosen], self.cost[chosen], measures)

    def hashes(self) -> Ints:
        measures = floats(self.measures.sum(axis=1) if self.measures.size else 0).view(np.int64)
        return _hashes(self.start, self.visits, self.group * _GROUP_STRIDE + measures)

    def distinct(self) -> "Columns":
        return self.take(np.sort(np.unique(self.hashes(), return_index=True)[1]))

    def slices(self, count: int) -> list["Columns"]:
        """Views, for as many threads."""
        return [
            Columns(self.start[a : b + 1], self.visits, self.group[a:b], self.cost[a:b], self.measures[a:b])
            for a, b in pairwise(self.size * k // count for k in range(count + 1))
        ]

    def drafts(self, problem: Problem) -> list[Draft]:
        groups = [problem.groups[number] for number in self.group.tolist()]
        return [
            Draft(
                group.fleet, self.visits_of(column), NO_TRUCK, bool(group.start_min >= problem.sites.ready[group.site])
            )
            for column, group in enumerate(groups)
        ]

    def visited(self, visit_count: int) -> Ints:
        """[column, word]: a bit for each visit."""
        words = np.zeros((self.size, visit_count // 64 + 1), np.int64)
        cells = np.repeat(np.arange(self.size), self.lengths), self.visits >> 6
        np.bitwise_or.at(words, cells, 1 << ints(self.visits & 63))
        return words

    def make_any(self, is_marked: Bools) -> Bools:
        """For each column, whether it makes one of the marked visits."""
        return np.asarray(np.logical_or.reduceat(is_marked[self.visits], self.start[:-1]))

    def have_cycles(self, visit_count: int) -> Bools:
        return _have_cycles(self.start, self.visits, visit_count)

    def cycles(self, chosen: Bools) -> Iterator[tuple[int, list[int]]]:
        """Each visit that one of these columns comes back to, and those in between."""
        for column in np.flatnonzero(chosen).tolist():
            visits, last_seen = self.visits_of(column), dict[int, int]()
            for position, visit in enumerate(visits):
                if visit in last_seen:
                    yield visit, visits[last_seen[visit] + 1 : position]
                last_seen[visit] = position


def columns_of(problem: Problem, routes: Sequence[Route]) -> Columns:
    """Each route in the latest wave that it can take."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    for number, group in enumerate(problem.groups):
        first.setdefault(group.fleet, number)
        last[group.fleet] = number
    return Columns(
        offsets([len(route.visits) for route in routes]),
        np.array([visit for route in routes for visit in route.visits], np.int32),
        ints([(first if route.early else last)[route.fleet] for route in routes]),
        floats([route.cost + route.surcharge for route in routes]),
        floats([(route.work, route.wait) for route in routes]) if problem.shifts and routes else NO_MEASURES,
    )


def joined(parts: Sequence[Columns]) -> Columns:
    parts = [part for part in parts if part.size]
    if len(parts) == 1:
        return parts[0]
    if not parts:
        return Columns(offsets([]), np.zeros(0, np.int32), ints([]), floats([]))
    return Columns(
        offsets(np.concatenate([part.lengths for part in parts])),
        np.concatenate([part.visits for part in parts]),
        np.concatenate([part.group for part in parts]),
        np.concatenate([part.cost for part in parts]),
        np.concatenate([part.measures for part in parts]),
    )


@allocating_kernel
def _gather(start: Ints, visits: NDArray[np.int32], chosen: Ints, total: int) -> NDArray[np.int32]:
    gathered, filled = np.empty(total, np.int32), 0
    for column in chosen:
        for position in range(start[column], start[column + 1]):
            gathered[filled] = visits[position]
            filled += 1
    return gathered


@allocating_kernel
def _have_cycles(start: Ints, visits: NDArray[np.int32], visit_count: int) -> Bools:
    cyclic, last_column = np.zeros(len(start) - 1, np.bool_), np.zeros(visit_count, np.int64)
    for column in range(len(cyclic)):
        for position in range(start[column], start[column + 1]):
            cyclic[column] |= last_column[visits[position]] == column + 1
            last_column[visits[position]] = column + 1
    return cyclic


@allocating_kernel
def _hashes(start: Ints, visits: NDArray[np.int32], seeds: Ints) -> Ints:
    hashes = seeds.copy()
    for column in range(len(hashes)):
        for position in range(start[column], start[column + 1]):
            hashes[column] = (hashes[column] + 1) * 6364136223846793005 + visits[position]
    return hashes
