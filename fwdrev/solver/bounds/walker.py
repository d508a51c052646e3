"""Pricing with walks in place of tours. A pass is exact for them, and far quicker than labelling."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..master.columns import WAIT, Columns, joined
from ..master.master import Prices
from ..pricing import EXACT, Effort
from ..pricing.graph import FORWARD, Graph
from ..pricing.memory import Memory
from ..pricing.priced_graph import price_graph
from ..pricing.tracing import driven
from ..problem.problem import Problem
from ..problem.windows import SITE
from ..runtime.arrays import Bools, Floats, Ints, ints, offsets
from ..runtime.deadline import Deadline
from ..runtime.workers import Workers
from .rulers import rulers_of
from .walks import FORBIDDEN, HALF_MEMORY_BITS, ArcCosts, NearArcs, cheapest_walks

WALK_NEIGHBOURS = 6  # visits that a walk remembers at first


class Priced(NamedTuple):
    columns: Columns
    by_end: Floats  # by visit: the least reduced cost of a walk that ends there
    work_s: float


@dataclass
class Walker:
    """As one node of the tree sees them. A fleet's walks have the hours of its first wave and the rows of its last, so
    they need no opening stock. Waiting is free."""

    fleets: list["_FleetWalks"]  # shared by all nodes
    barred: Bools  # [group, visit]
    max_tours: float  # of a plan
    workers: Workers
    work_s: float = 0.0

    @classmethod
    def on(
        cls, problem: Problem, graphs: list[Graph], max_tours: float, workers: Workers, deadline: Deadline
    ) -> "Walker":
        """`graphs` are those of each fleet's first wave."""
        last = {group.fleet: number for number, group in enumerate(problem.groups)}
        fleets = [_FleetWalks(graph, last[problem.groups[graph.group].fleet], deadline) for graph in graphs]
        return cls(fleets, np.zeros((len(problem.groups), problem.size), np.bool_), max_tours, workers)

    def efforts(self, master_work_s: float) -> tuple[Effort, ...]:
        return (EXACT,)

    def price(
        self, prices: Prices, effort: Effort, ceiling: float, deadline: Deadline, margin: float = 0
    ) -> tuple[Columns, float]:
        """Walks with a reduced cost below the ceiling or within the margin; and a value, at most the ceiling, that
        `max_tours` tours of one plan are not below on average. A visit ends one of them at most."""
        columns, by_end, _ = self.cheapest(prices, ceiling + margin)
        least = np.sort(np.minimum(by_end, 0))[: math.ceil(self.max_tours)].sum()
        return columns, min(float(least) / self.max_tours, ceiling)

    def cheapest(self, prices: Prices, ceiling: float) -> Priced:
        fleets = [fleet for fleet in self.fleets if not self.barred[fleet.group, fleet.visits].all()]
        workers = self.workers.for_work(sum(fleet.last_work_s for fleet in fleets))
        found = workers.map(lambda fleet: fleet.price(prices, ceiling, self.barred, workers), fleets)
        by_end, work_s = np.full(self.barred.shape[1], np.inf), sum(own.work_s for own in found)
        for fleet, own in zip(fleets, found, strict=True):
            by_end[fleet.visits] = np.minimum(by_end[fleet.visits], own.by_end)
        self.work_s += work_s
        return Priced(joined([own.columns for own in found]), by_end, work_s)

    def forbid_cycles(self, columns: Columns, chosen: Bools) -> bool:
        """Grow the neighbourhoods against the cycles of these columns. False if none can be forbidden."""
        cycles = list(columns.cycles(chosen & columns.have_cycles(self.barred.shape[1])))
        return sum(fleet.forbid(cycles) for fleet in self.fleets) > 0


class _FleetWalks:
    def __init__(self, graph: Graph, group: int, deadline: Deadline) -> None:
        deadline.check()
        self.visits, self._graph, self.group, self._deadline = graph.visits[1:], graph, group, deadline
        self._is_shut, self._rulers, self._labels = graph.limits[FORWARD] == 0, rulers_of(graph), 4096
        self._memory = graph.memory.nearest(WALK_NEIGHBOURS, most=2 * HALF_MEMORY_BITS + 1)
        self._near, self.last_work_s = _near_arcs(self._memory, self._is_shut), 0.0

    def forbid(self, cycles: list[tuple[int, list[int]]]) -> bool:
        if is_grown := self._memory.forbid(cycles):
            self._near = _near_arcs(self._memory, self._is_shut)
        return is_grown

    def price(self, prices: Prices, ceiling: float, barred: Bools, workers: Workers) -> Priced:
        """The first pass keeps the tightest ruler."""
        reduced, near = price_graph(self._graph, prices, self.group), self._near
        reduced.prize[1:][barred[self.group, self.visits]] = -np.inf
        far = np.subtract(reduced.arc_cost, reduced.prize, out=reduced.arc_cost)
        np.copyto(far, np.inf, where=self._is_shut)
        costs = ArcCosts(far[near.tail, near.head], far)
        far[near.tail, near.head] = np.inf
        tasks = [partial(cheapest_walks, ruler, near, costs, ceiling, self._labels) for ruler in self._rulers]
        passes = [workers.anywhere(task, self.last_work_s, self._deadline) for task in tasks]
        ruler, found = max(
            zip(self._rulers, passes, strict=True), key=lambda each: np.minimum(each[1].by_end, ceiling).sum()
        )
        self._rulers, self._labels, self.last_work_s = [ruler], found.labels, found.work_s
        columns = driven(self._graph, found.start, found.vertices)[0]
        columns.measures[:, WAIT:] = 0
        return Priced(columns._replace(group=np.full(columns.size, self.group)), found.by_end[1:], found.work_s)


def _near_arcs(memory: Memory, is_shut: Bools) -> NearArcs:
    """Those between two visits of which one remembers the other. They have no steps yet."""
    members, size = memory.neighbourhoods.members[:, : 2 * HALF_MEMORY_BITS + 1].copy(), len(is_shut)
    members[SITE] = members[members == SITE] = -1
    bit = np.zeros((size, size + 1), np.int16)  # [vertex, other]; a vertex is its own first member
    bit[np.arange(size)[:, None], members] = np.append(FORBIDDEN, 1 << np.arange(2 * HALF_MEMORY_BITS))
    bit[:, -1] = 0
    heads, tails = map(ints, np.nonzero((bit[:, :-1] | bit[:, :-1].T).astype(np.bool_) & ~is_shut.T))
    becomes = bit[heads[:, None], members[tails]]
    is_set = np.arange(1 << HALF_MEMORY_BITS) >> np.arange(HALF_MEMORY_BITS)[:, None] & 1
    carried = becomes[:, 1:].reshape(-1, 2, HALF_MEMORY_BITS) @ is_set | becomes[:, :1, None]
    memories: Ints = 1 << np.max((members >= 0) * np.arange(members.shape[1]), axis=1)
    start = offsets(np.bincount(heads, minlength=size))
    return NearArcs(start, tails.copy(), heads.copy(), ints([]), carried.astype(np.int16), memories)
