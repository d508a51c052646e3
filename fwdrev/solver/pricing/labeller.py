"""Labelling over every group's graph, as one node of the tree sees them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..master.columns import EARLY_LOAD, NUMBER, Columns, joined
from ..master.day_formulation import best_of_each_set
from ..master.master import Prices, Unsolvable
from ..problem.problem import Problem
from ..runtime.arrays import Bools, Bytes
from ..runtime.deadline import Deadline
from ..runtime.work import LISTED_LABEL_S
from ..runtime.workers import ALONE, Workers
from .graph import Graph
from .pool import Pool
from .runs import EXACT, MAX_LABELS, Effort, Run

NEIGHBOURS = 8  # visits that an ng-route remembers at first
HEURISTIC_ARCS = 10  # out of each visit
MAX_DAY_PRICING_S = 0.25  # of work in a heuristic pass over days; an exact one takes thirty times that
LIST_GROWTH = 10  # of a list's labels, usually, when its ceiling doubles
_Result = TypeVar("_Result")


def graphs_of(problem: Problem, groups: Iterable[int], deadline: Deadline, *, of_days: bool = False) -> list[Graph]:
    graphs = []
    for group in groups:
        deadline.check()
        graphs.append(Graph(problem, group, NEIGHBOURS, of_days=of_days))
    return graphs


@dataclass
class Labeller:
    graphs: list[Graph]  # shared by all nodes
    limits: list[Bytes]  # the arcs that are left in this node
    workers: Workers
    heuristic_arcs: float = HEURISTIC_ARCS  # in the second heuristic pass
    max_labels: int = MAX_LABELS  # of a run, until an exact pass has been made
    work_s: float = 0.0
    exact_work_s: float = 0.0  # of the last exact pass
    _heuristic_work_s: float = 0.0
    _last_effort: Effort = EXACT
    _last_work_s: float = 0.0
    _barren: frozenset[int] = frozenset()  # the graphs whose last pass found nothing

    @classmethod
    def of(cls, problem: Problem, deadline: Deadline, workers: Workers = ALONE, *, of_days: bool = False) -> "Labeller":
        return cls.on(graphs_of(problem, range(len(problem.groups)), deadline, of_days=of_days), workers)

    @classmethod
    def on(cls, graphs: list[Graph], workers: Workers) -> "Labeller":
        return cls(graphs, [graph.limits for graph in graphs], workers)

    def copy(self) -> "Labeller":
        return replace(self, work_s=0.0)

    def bar(self, barred: Bools) -> None:
        """These [group, visit]."""
        graphs, limits = list[Graph](), list[Bytes]()
        for graph, own in zip(self.graphs, self.limits, strict=True):
            is_open = np.append(~barred[graph.group], True)[graph.visits]
            if is_open[graph.visits >= 0].any():
                graphs.append(graph)
                limits.append(own * (is_open[:, None] & is_open) if own[:, ~is_open].any() else own)
        if len(graphs) < len(self.graphs):
            self._barren = frozenset()
        self.graphs, self.limits = graphs, limits

    def efforts(self, master_work_s: float) -> tuple[Effort, ...]:
        """No heuristic passes where an exact one is cheaper than the master's next solve."""
        heuristics = (
            Effort(HEURISTIC_ARCS, loose_dominance=True),
            Effort(round(self.heuristic_arcs), loose_dominance=False),
        )
        if 0 < self.exact_work_s < master_work_s:
            return (EXACT,)
        return *heuristics, EXACT

    def price(
        self, prices: Prices, effort: Effort, ceiling: float, deadline: Deadline, margin: float = 0
    ) -> tuple[Columns, float]:
        """Tours with a reduced cost below the ceiling or within the margin, and the least met, or the ceiling.

        A heuristic pass turns to the graphs that the same effort left barren only if the others are now.
        """
        resting = self._barren if effort == self._last_effort != EXACT else frozenset()
        self._last_effort, columns, lowest = effort, joined([]), ceiling
        for numbers in (sorted(set(range(len(self.graphs))) - resting), sorted(resting)):
            if numbers and lowest >= ceiling:
                columns, lowest = self._price(numbers, prices, effort, (ceiling, margin), deadline)
        if effort.is_exact:
            self.exact_work_s, self.max_labels = self._last_work_s, MAX_LABELS
        else:
            self._heuristic_work_s = self._last_work_s
        if not self.exact_work_s and self._last_work_s > MAX_DAY_PRICING_S and self.graphs[0].of_days:
            raise Unsolvable
        return columns, lowest

    def price_again(self, prices: Prices, ceiling: float, deadline: Deadline) -> tuple[Columns, float]:
        """After an exact pass, at duals and a ceiling that are no higher: only where that pass met a tour."""
        numbers = sorted(set(range(len(self.graphs))) - self._barren)
        return self._price(numbers, prices, EXACT, (ceiling, 0.0), deadline)

    def _price(
        self, numbers: list[int], prices: Prices, effort: Effort, wanted: tuple[float, float], deadline: Deadline
    ) -> tuple[Columns, float]:
        """`wanted` is the ceiling and the margin."""
        ceiling, expected_s = wanted[0], self.exact_work_s if effort.is_exact else self._heuristic_work_s
        found = self._on_each(numbers, prices, deadline, expected_s, lambda run: run.cheapest_tours(effort, *wanted))
        fertile = {number for number, (_, lowest) in zip(numbers, found, strict=True) if lowest < ceiling}
        self._barren = self._barren.union(numbers) - fertile
        return joined([columns for columns, _ in found]), min((lowest for _, lowest in found), default=ceiling)

    def narrow(self, prices: Prices, ceiling: float, deadline: Deadline) -> list[Run]:
        """Drop the arcs that only tours at or above the ceiling take. The runs can then list the other tours."""

        def eliminate(run: Run) -> Run:
            run.eliminate_arcs(ceiling)
            return run

        runs = self._on_each(range(len(self.graphs)), prices, deadline, 3 * self.exact_work_s, eliminate)
        self.limits = [run.limits for run in runs]
        return runs

    def may_fit(self, runs: list[Run], ceiling: float, max_labels: int) -> bool:
        """A cheap guess whether `enumerate` is worth a try, from a list at half the ceiling."""
        return self.enumerate(runs, ceiling / 2, int(max_labels / LIST_GROWTH)) is not None

    def enumerate(self, runs: list[Run], ceiling: float, max_labels: int) -> Pool | None:
        """None if the tours below the ceiling take more labels. That costs the work of so many, whichever thread meets
        the limit first."""
        spent: list[float] = []

        def listed_by(run: Run) -> Columns | None:
            if sum(spent) > max_labels:
                return None
            columns, labels = run.list_tours(ceiling, max_labels) or (None, math.inf)
            spent.append(labels)
            return _best_days(columns, len(run.graph.vertex_of)) if columns and run.graph.of_days else columns

        # Each thread takes the memory for all the labels.
        workers = self.workers.for_work(self._last_work_s if max_labels * self.workers.count <= MAX_LABELS else 0)
        parts = [part for part in workers.map(listed_by, sorted(runs, key=lambda run: -run.work_s)) if part is not None]
        self.work_s += LISTED_LABEL_S * min(sum(spent), max_labels)
        if sum(spent) > max_labels:
            return None
        listed = joined(parts)
        if listed.size and self.graphs[0].of_days:
            listed.measures[:, NUMBER] = np.arange(listed.size)
        return Pool(listed, self.workers)

    def forbid_cycles(self, columns: Columns, cyclic: Bools) -> bool:
        """Grow the neighbourhoods against the cycles of these columns. False if none can be forbidden."""
        cycles = list(columns.cycles(cyclic))
        return sum(graph.memory.forbid(cycles) for graph in self.graphs) > 0

    def _on_each(
        self,
        numbers: Sequence[int],
        prices: Prices,
        deadline: Deadline,
        expected_s: float,
        task: Callable[[Run], _Result],
    ) -> list[_Result]:
        workers, spent_s = self.workers.for_work(expected_s), dict.fromkeys(numbers, 0.0)
        within = workers if len(numbers) < workers.count else ALONE

        def on(number: int) -> _Result:
            run = Run(self.graphs[number], self.limits[number], prices, deadline, within, self.max_labels)
            try:
                return task(run)
            finally:
                spent_s[number] = run.work_s

        try:
            return workers.map(on, numbers)
        finally:
            self._last_work_s = sum(spent_s.values())
            self.work_s += self._last_work_s


def _best_days(days: Columns, visit_count: int) -> Columns:
    return (
        days.take(best_of_each_set(days.visited(visit_count), days.cost, days.measures[:, EARLY_LOAD]))
        if days.size
        else days
    )
