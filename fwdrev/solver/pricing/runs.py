"""Whole runs of the kernels on one graph: pricing, arc elimination and enumeration."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..master.columns import Columns, joined
from ..master.master import Prices, Unsolvable
from ..problem.windows import SITE
from ..runtime.arrays import Bytes, Floats, Ints, ints
from ..runtime.deadline import Deadline
from ..runtime.tolerances import ROUNDING, TIE_GRAIN
from ..runtime.work import LABELLING_RUN_S, STEP_S
from ..runtime.workers import Workers
from . import labelling
from .completion import fill_floor, into_buckets, limit_opposite_arcs
from .enumeration import STARTS, Bounds, enumerate_tours, inward, new_listing
from .fronts import LANES
from .graph import BACKWARD, FORWARD, Graph
from .labelling import Paths, Stage
from .labels import BUCKETS, ENTRY, LABEL, LabelBuckets, PricedGraph
from .priced_graph import in_direction, price_graph
from .stops import with_breaks
from .tracing import trace

MAX_NEW_COLUMNS = 150  # of one group in a pass
HALFWAY_PACE = 0.08  # by which the two directions' meeting point moves if one has all the work
HEURISTIC_LABELS = 60_000  # or as many as exact passes have room for; a heuristic one that needs more turns loose
MAX_LABELS = 3_000_000  # in one direction: some 200 MB
_NO_LABELS = LabelBuckets(
    np.empty(0, ENTRY), np.empty((0, 0), np.int64), np.empty((0, 0)), np.empty((0, 0), np.int64), np.empty(0, LABEL)
)


class Effort(NamedTuple):
    fan_out: int
    loose_dominance: bool

    @property
    def is_exact(self) -> bool:
        return self == EXACT


EXACT = Effort(2**31, loose_dominance=False)


class _ArraysFull(Exception):
    pass


class Run:
    """Bidirectional labelling of one graph at one set of prices. Raises Unsolvable when it outgrows its limits."""

    def __init__(
        self, graph: Graph, limits: Bytes, prices: Prices, deadline: Deadline, workers: Workers, most: int = MAX_LABELS
    ) -> None:
        self.graph, self.limits, self._max_labels = graph, limits, most
        self.work_s = 0.0
        self._costs = price_graph(graph, prices, graph.group)
        self._deadline, self._both = deadline, workers.map
        self._effort, self._has_overflowed = EXACT, False
        self._directed: list[PricedGraph] = []
        self._paths: list[Paths] = []

    def cheapest_tours(self, effort: Effort, ceiling: float, margin: float = 0) -> tuple[Columns, float]:
        """The cheapest tours with a reduced cost below the ceiling, or within the margin above it, and a value that
        no tour met is below."""
        self._effort = effort
        self._label(MAX_NEW_COLUMNS, ceiling + margin, self._join)
        forward, backward = self._paths
        found = forward.found[: forward.counts["found"][0]]
        found = found[np.argsort(found["cost"], kind="stable")]
        if not len(found):
            return joined([]), ceiling
        columns, feasible = trace(
            self.graph, forward.labels, ints(found["label"]), backward.labels, ints(found["partner"])
        )
        keep_rules = feasible[found["cost"] < ceiling]
        lowest = found["cost"].min(initial=ceiling)
        if self.graph.is_relaxed and 2 * keep_rules.sum() < len(keep_rules):
            self.graph.is_relaxed = False
            return self.cheapest_tours(effort, ceiling, margin)
        if self.graph.is_timed and not self.graph.limits_duration and not keep_rules.all():
            self.graph.limits_duration = True
            return self.cheapest_tours(effort, ceiling, margin)
        return columns if feasible.all() else columns.take(np.flatnonzero(feasible)), lowest

    def eliminate_arcs(self, ceiling: float) -> None:
        """Narrow `limits` to what tours with a reduced cost below the ceiling need."""
        self._label(0, ceiling, self._finish)
        buckets, limits = [into_buckets(paths) for paths in self._paths], np.zeros_like(self.limits)

        def narrow(direction: int) -> None:
            priced, other = self._directed[direction], 1 - direction
            limit_opposite_arcs(priced, buckets[direction], buckets[other], ceiling, limits[other], self._deadline.flag)

        self._both(narrow, (FORWARD, BACKWARD))
        self._deadline.check()
        limits = np.minimum(limits, self.limits)
        self.limits = limits * (limits[::-1].transpose(0, 2, 1) > 0)
        self._completions, self._paths = buckets[BACKWARD], []

    def list_tours(self, ceiling: float, max_labels: int) -> tuple[Columns, int] | None:
        """After `eliminate_arcs`: every tour below that ceiling or a lower one, and the labels that took."""
        graph = self.graph
        priced = in_direction(graph, self._costs, self.limits, FORWARD, EXACT.fan_out, relaxed=False)
        rules = priced.timing.rules._replace(max_duration=graph.max_duration)
        priced = priced._replace(timing=priced.timing._replace(rules=rules))
        if rest := graph.listed_break:
            stops = with_breaks(priced.stops[0], rest, at_site=True)
            priced = priced._replace(stops=stops, timing=priced.timing._replace(rest_by=rest.latest))
        listing = new_listing(
            priced,
            max_labels + priced.stops.size + STARTS,
            rest,
            keeps_orders=graph.keeps_orders,
            counts_early_load=graph.counts_early_load,
        )
        bounds = Bounds(self._completions, _floor(priced, self._completions, 0.0), ceiling)
        count = enumerate_tours(
            priced, inward(priced), _without_ties(graph.money), bounds, listing, self._deadline.flag
        )
        self._deadline.check()
        if count < 0:
            return None
        labels = listing.labels[STARTS:count]
        ends = ints(labels["parent"][labels["vertex"] == SITE])
        tours = trace(graph, listing.labels, ends, listing.labels, np.zeros_like(ends))[0]
        return tours.distinct() if rest else tours, count

    def _label(self, tours: int, ceiling: float, second_half: Callable[[], None]) -> None:
        graph, sizes, directions = self.graph, self.graph.run_sizes, (FORWARD, BACKWARD)
        self._directed = [
            in_direction(graph, self._costs, self.limits, direction, self._effort.fan_out, relaxed=graph.is_relaxed)
            for direction in directions
        ]
        self._halves = sizes.halfway, 1 + ROUNDING - sizes.halfway
        while True:
            labels = min(sizes.labels, self._max_labels)
            self._paths = [
                labelling.new_paths(self._directed[direction], labels, sizes.front, wanted, ceiling)
                for direction, wanted in zip(directions, (tours, 0), strict=True)
            ]
            try:
                self._both(self._first_half, directions)
                forward, backward = (int(paths.counts["work"][0]) for paths in self._paths)
                second_half()
                break
            except _ArraysFull:
                self._effort = self._effort._replace(loose_dominance=True) if self._has_overflowed else self._effort
            finally:
                self.work_s += LABELLING_RUN_S + STEP_S * sum(int(paths.counts["work"][0]) for paths in self._paths)
        move = HALFWAY_PACE * (backward - forward) / (backward + forward + 1)
        sizes.halfway = min(max(sizes.halfway + move, HALFWAY_PACE), 1 - HALFWAY_PACE)

    def _first_half(self, direction: int) -> None:
        stage = self._stage(-1.0, self._halves[direction], completes=False, joins=False)
        self._grow(direction, self._paths[direction], stage, _NO_LABELS, self.graph.no_floor)

    def _join(self) -> None:
        forward, opposite = self._paths[FORWARD], into_buckets(self._paths[BACKWARD])
        stage = self._stage(self._halves[FORWARD], math.inf, completes=True, joins=True)
        floor = _floor(self._directed[FORWARD], opposite, stage.above)
        self._grow(FORWARD, forward, stage, opposite, floor)

    def _finish(self) -> None:
        buckets = [into_buckets(paths) for paths in self._paths]

        def second_half(direction: int) -> None:
            stage = self._stage(self._halves[direction], math.inf, completes=True, joins=False)
            floor = _floor(self._directed[direction], buckets[1 - direction], stage.above)
            self._grow(direction, self._paths[direction], stage, buckets[1 - direction], floor)

        self._both(second_half, (FORWARD, BACKWARD))

    def _stage(self, above: float, up_to: float, *, completes: bool, joins: bool) -> Stage:
        return Stage(above, up_to, self._effort.loose_dominance, completes, joins)

    def _grow(self, direction: int, paths: Paths, stage: Stage, opposite: LabelBuckets, floor: Floats) -> None:
        sizes, room = self.graph.run_sizes, len(paths.queue)
        outcome = labelling.grow(self._directed[direction], paths, stage, opposite, floor, self._deadline.flag)
        if outcome == labelling.DONE:
            return
        self._deadline.check()
        if self._has_run_away(outcome, room):
            self._has_overflowed = True
        elif outcome == labelling.OUT_OF_LABELS and room < self._max_labels:
            sizes.labels = min(4 * room, MAX_LABELS)
        elif outcome == labelling.OUT_OF_FRONT and 4 * paths.fronts.cost.size <= 10 * MAX_LABELS:
            sizes.front = 4 * (paths.fronts.cost.shape[1] - LANES)
        else:
            raise Unsolvable
        raise _ArraysFull

    def _has_run_away(self, outcome: int, room: int) -> bool:
        """At wild duals, a heuristic pass can take far more labels than any exact one has."""
        is_thorough = not (self._effort.is_exact or self._effort.loose_dominance)
        return is_thorough and outcome == labelling.OUT_OF_LABELS and HEURISTIC_LABELS <= room < self._max_labels


def _without_ties(money: Floats) -> Ints:
    """Ties between orders must fall the same way in every node, or each could discard the order that the other keeps.
    Whole numbers add up exactly, so the noise that breaks the ties survives beside any price."""
    grain = max(TIE_GRAIN, float(money.max()) * len(money) / 2**62)
    return ints(money / grain) + np.random.default_rng(0).integers(1000, size=money.shape)


def _floor(priced: PricedGraph, opposite: LabelBuckets, above: float) -> Floats:
    floor = np.empty((len(priced.vertices), BUCKETS))
    fill_floor(priced, opposite, above, floor)
    return floor
