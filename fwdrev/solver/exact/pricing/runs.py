"""Whole runs of the kernels on one graph: pricing, arc elimination and enumeration."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bytes, Floats, Ints, ints
from ...runtime.deadline import Deadline
from ..master.columns import Columns
from ..master.master import Prices, Unsolvable
from . import labelling
from .completion import fill_floor, limit_opposite_arcs, shelve
from .enumeration import enumerate_tours, new_listing
from .graph import BACKWARD, FORWARD, Graph
from .labelling import Paths, Stage
from .labels import BUCKETS, ENTRY, SITE, Shelf, Side
from .priced_graph import lay_out, price_graph
from .tracing import trace

SECONDS_PER_WORK = 2.5e-9
_MAX_LABELS = 3_000_000
_MAX_FRONT_ENTRIES = 30_000_000
_NO_SHELF = Shelf(np.empty(0, ENTRY), np.empty((0, 0), np.int64), np.empty((0, 0)), np.empty((0, 0), np.int64))

Both = Callable[[Callable[[int], None], Sequence[int]], object]  # runs a step for each direction


class Effort(NamedTuple):
    fan_out: int
    hasty: bool

    @property
    def is_exact(self) -> bool:
        return self == EXACT


EXACT = Effort(2**31, hasty=False)


class _OutOfRoom(Exception):
    pass


class Run:
    """Bidirectional labelling of one graph at one set of prices. Raises Unsolvable when it outgrows its limits."""

    def __init__(self, graph: Graph, limits: Bytes, prices: Prices, deadline: Deadline, max_work_s: float, both: Both):
        self.graph, self.limits = graph, limits
        self.work_s = 0.0
        self._priced = price_graph(graph, prices)
        self._deadline, self._both = deadline, both
        self._max_work = int(min(max_work_s / SECONDS_PER_WORK, 2**62))
        self._effort = EXACT
        self._sides: list[Side] = []
        self._paths: list[Paths] = []

    def cheapest_tours(self, effort: Effort, count: int, ceiling: float) -> tuple[Columns, float]:
        """Up to `count` tours with a reduced cost below the ceiling, and a value that no tour met is below."""
        self._effort = effort
        self._label(count, ceiling, self._join)
        forward, backward = self._paths
        found = forward.found[: forward.counts["found"][0]]
        columns, feasible = trace(
            self.graph, forward.labels, ints(found["label"]), backward.labels, ints(found["partner"])
        )
        if self.graph.is_relaxed and 2 * feasible.sum() < len(feasible):
            self.graph.is_relaxed = False
            return self.cheapest_tours(effort, count, ceiling)
        return columns if feasible.all() else columns.take(np.flatnonzero(feasible)), found["cost"].min(initial=ceiling)

    def eliminate_arcs(self, ceiling: float) -> None:
        """Narrow `limits` to what tours with a reduced cost below the ceiling need."""
        self._label(0, ceiling, self._finish)
        shelves, limits = [shelve(paths) for paths in self._paths], np.zeros_like(self.limits)

        def narrow(direction: int) -> None:
            side, paths, other = self._sides[direction], self._paths[direction], 1 - direction
            limit_opposite_arcs(side, paths, shelves[other], ceiling, limits[other], self._deadline.flag)

        self._both(narrow, (FORWARD, BACKWARD))
        self._deadline.check()
        limits = np.minimum(limits, self.limits)
        self.limits = limits * (limits[::-1].transpose(0, 2, 1) > 0)
        self._completions, self._paths = shelves[BACKWARD], []

    def list_tours(self, ceiling: float, max_labels: int) -> Columns | None:
        """After `eliminate_arcs`: every tour below that ceiling or a lower one, or None if they are too many."""
        graph = self.graph
        side = lay_out(graph, self._priced, self.limits, FORWARD, EXACT.fan_out, relaxed=False)
        listing = new_listing(side, max_labels + len(graph.visits))
        floor = _floor(side, self._completions, 0.0)
        count = enumerate_tours(
            side, _without_ties(graph.money), self._completions, floor, ceiling, listing, self._deadline.flag
        )
        self._deadline.check()
        self.work_s += 1e-6 * (max_labels if count < 0 else count)
        if count < 0:
            return None
        labels = listing.labels[1:count]
        ends = ints(labels["parent"][(labels["vertex"] == SITE) & (listing.details["alive"][1:count] != 0)])
        return trace(graph, listing.labels, ends, listing.labels, np.zeros_like(ends))[0]

    def _label(self, tours: int, ceiling: float, second_half: Callable[[], None]) -> None:
        graph, room, directions = self.graph, self.graph.rooms[self._effort.is_exact], (FORWARD, BACKWARD)
        self._sides = [
            lay_out(graph, self._priced, self.limits, direction, self._effort.fan_out, relaxed=graph.is_relaxed)
            for direction in directions
        ]
        self._halves = room.halfway, 1 + 1e-9 - room.halfway
        while True:
            self._paths = [
                labelling.new_paths(self._sides[direction], room.labels, room.front, wanted, ceiling)
                for direction, wanted in zip(directions, (tours, 0), strict=True)
            ]
            try:
                self._both(self._first_half, directions)
                forward, backward = (int(paths.counts["work"][0]) for paths in self._paths)
                second_half()
                break
            except _OutOfRoom:
                continue
            finally:
                self.work_s += 4e-4 + SECONDS_PER_WORK * sum(int(paths.counts["work"][0]) for paths in self._paths)
        if max(forward, backward) > 1.3 * min(forward, backward):
            room.halfway = min(max(room.halfway + math.copysign(0.015, backward - forward), 0.1), 0.9)

    def _first_half(self, direction: int) -> None:
        stage = Stage(-1.0, self._halves[direction], self._effort.hasty, False, False, self._max_work)
        self._grow(direction, stage, _NO_SHELF, np.full((len(self.graph.visits), BUCKETS), -np.inf))

    def _second_half(self, direction: int, opposite: Shelf, *, joins: bool) -> None:
        stage = Stage(self._halves[direction], math.inf, self._effort.hasty, True, joins, self._max_work)
        self._grow(direction, stage, opposite, _floor(self._sides[direction], opposite, stage.above))

    def _join(self) -> None:
        self._second_half(FORWARD, shelve(self._paths[BACKWARD]), joins=True)

    def _finish(self) -> None:
        shelves = [shelve(paths) for paths in self._paths]
        self._both(lambda way: self._second_half(way, shelves[1 - way], joins=False), (FORWARD, BACKWARD))

    def _grow(self, direction: int, stage: Stage, opposite: Shelf, floor: Floats) -> None:
        paths, room = self._paths[direction], self.graph.rooms[self._effort.is_exact]
        outcome = labelling.grow(self._sides[direction], paths, stage, opposite, floor, self._deadline.flag)
        if outcome == labelling.DONE:
            return
        self._deadline.check()
        if outcome == labelling.OUT_OF_LABELS and len(paths.labels) < _MAX_LABELS:
            room.labels = min(4 * len(paths.labels), _MAX_LABELS)
        elif outcome == labelling.OUT_OF_FRONT and 4 * paths.front.size <= _MAX_FRONT_ENTRIES:
            room.front = 4 * paths.front.shape[1]
        else:
            raise Unsolvable
        raise _OutOfRoom


def _without_ties(money: Floats) -> Ints:
    """Ties between orders must fall the same way in every node, or each could discard the order that the other keeps.
    Whole numbers add up exactly, so the noise that breaks the ties survives beside any price."""
    grain = max(1e-12, float(money.max()) * len(money) / 2**62)
    return ints(money / grain) + np.random.default_rng(0).integers(1000, size=money.shape)


def _floor(side: Side, opposite: Shelf, above: float) -> Floats:
    floor = np.empty((len(side.vertices), BUCKETS))
    fill_floor(side, opposite, above, floor)
    return floor
