"""Labelling over every group's graph, as one node of the tree sees them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ...problem.problem import Problem
from ...runtime.arrays import Bools, Bytes, Floats
from ...runtime.deadline import Deadline
from ...runtime.threads import in_turn, side_by_side
from ...runtime.tuning import (
    ENUMERATED_LABEL_S,
    EXACT_ONLY_BELOW,
    FALL_BACK_AT,
    FIRST_ENUMERATION_LABELS,
    HEURISTIC_ARCS,
    HEURISTIC_RESIZE,
    HEURISTIC_RESIZE_LIMITS,
    HEURISTIC_SHARE,
    LABELLING_RUN_S,
    LEAST_HEURISTIC_ARCS,
    LOOSE_ARCS,
    MAX_DAY_PRICING_S,
    MAX_NEW_COLUMNS,
    NEW_COLUMNS_PER_VISIT,
    ONE_HEURISTIC_BELOW,
    PROBE_CEILING,
    PROBE_GROWTH,
    TWO_THREAD_LABELS,
    TWO_THREAD_PRICING_S,
)
from ..master.columns import EARLY_LOAD, NUMBER, Columns, joined
from ..master.day_formulation import best_of_each_set
from ..master.master import Prices, Unsolvable
from .graph import Graph
from .pool import Pool
from .runs import EXACT, Effort, Run

_Result = TypeVar("_Result")


@dataclass
class Labeller:
    graphs: list[Graph]  # shared by all nodes
    limits: list[Bytes]  # the arcs that are left in this node
    two_threads: bool
    heuristic_arcs: float = HEURISTIC_ARCS  # in the second heuristic pass
    work_s: float = 0.0
    exact_work_s: float = 0.0  # of the last exact pass
    _heuristic_work_s: float = 0.0
    _steers_heuristic: bool = False  # that work is the second pass's, at its present size
    _last_work_s: float = 0.0
    _barren: frozenset[int] = frozenset()  # the graphs whose last pass found nothing

    @classmethod
    def of(
        cls, problem: Problem, neighbours: int, deadline: Deadline, *, two_threads: bool, of_days: bool = False
    ) -> "Labeller":
        graphs = []
        for group in range(len(problem.groups)):
            deadline.check()
            graphs.append(Graph(problem, group, neighbours, of_days=of_days))
        return cls(graphs, [graph.limits for graph in graphs], two_threads)

    def copy(self) -> "Labeller":
        return replace(self, work_s=0.0)

    def limit_deliveries(self, most: Floats) -> None:
        """By group."""
        self.graphs = [graph.delivering(most[graph.group]) for graph in self.graphs]

    def leave_out(self, visits: Bools) -> None:
        is_in = [~np.append(visits, False)[graph.visits] for graph in self.graphs]
        self.limits = [limits * (own[:, None] & own) for limits, own in zip(self.limits, is_in, strict=True)]

    def efforts(self, master_work_s: float) -> tuple[Effort, ...]:
        """No heuristic passes where an exact one is mostly set-up, or cheaper than the master's next solve."""
        heuristics = Effort(LOOSE_ARCS, loose_dominance=True), Effort(round(self.heuristic_arcs), loose_dominance=False)
        if 0 < self.exact_work_s < max(master_work_s, EXACT_ONLY_BELOW * self._set_up_s):
            return (EXACT,)
        return *heuristics[0 < self.exact_work_s < ONE_HEURISTIC_BELOW * self._set_up_s :], EXACT

    @property
    def _set_up_s(self) -> float:
        return LABELLING_RUN_S * len(self.graphs)

    @property
    def falls_back(self) -> bool:
        """Whether the heuristic passes are worth another try after an exact one."""
        return self.exact_work_s > FALL_BACK_AT * self._heuristic_work_s

    def price(
        self, prices: Prices, effort: Effort, ceiling: float, deadline: Deadline, margin: float = 0
    ) -> tuple[Columns, float]:
        """Tours with a reduced cost below the ceiling or within the margin, and the least met, or the ceiling.

        A heuristic pass turns to the graphs that were barren last time only if the others are now.
        """
        visit_count = len(prices.table.visit_start)
        count = int(min(max(NEW_COLUMNS_PER_VISIT * visit_count / max(len(self.graphs), 1), 10), MAX_NEW_COLUMNS))
        resting, columns, lowest = frozenset() if effort.is_exact else self._barren, joined([]), ceiling
        for numbers in (sorted(set(range(len(self.graphs))) - resting), sorted(resting)):
            if numbers and lowest >= ceiling:
                columns, lowest = self._price(numbers, prices, effort, (count, ceiling, margin), deadline)
        if effort.is_exact:
            self.exact_work_s = self._last_work_s
            self._resize_heuristic()
        else:
            self._heuristic_work_s = self._last_work_s
            self._steers_heuristic = not effort.loose_dominance
        if not self.exact_work_s and self._last_work_s > MAX_DAY_PRICING_S and self.graphs[0].of_days:
            raise Unsolvable
        return columns, lowest

    def price_again(self, prices: Prices, ceiling: float, deadline: Deadline) -> tuple[Columns, float]:
        """After an exact pass, at duals and a ceiling that are no higher: only where that pass met a tour."""
        numbers = sorted(set(range(len(self.graphs))) - self._barren)
        return self._price(numbers, prices, EXACT, (MAX_NEW_COLUMNS, ceiling, 0.0), deadline)

    def _price(
        self, numbers: list[int], prices: Prices, effort: Effort, wanted: tuple[int, float, float], deadline: Deadline
    ) -> tuple[Columns, float]:
        """`wanted` is the count, the ceiling and the margin."""
        ceiling, expected_s = wanted[1], self.exact_work_s if effort.is_exact else self._heuristic_work_s
        found = self._on_each(numbers, prices, deadline, expected_s, lambda run: run.cheapest_tours(effort, *wanted))
        fertile = {number for number, (_, lowest) in zip(numbers, found, strict=True) if lowest < ceiling}
        self._barren = self._barren.union(numbers) - fertile
        return joined([columns for columns, _ in found]), min((lowest for _, lowest in found), default=ceiling)

    def _resize_heuristic(self) -> None:
        """Toward a set share of an exact pass's work. Windows need many arcs, and long open tours afford few."""
        if self._steers_heuristic and self._heuristic_work_s:
            aim_s = HEURISTIC_SHARE * self.exact_work_s + self._set_up_s
            change = float(np.clip((aim_s / self._heuristic_work_s) ** HEURISTIC_RESIZE, *HEURISTIC_RESIZE_LIMITS))
            self.heuristic_arcs = min(max(self.heuristic_arcs * change, LEAST_HEURISTIC_ARCS), 3 * HEURISTIC_ARCS)
        self._steers_heuristic = False

    def narrow(self, prices: Prices, ceiling: float, deadline: Deadline) -> list[Run]:
        """Drop the arcs that only tours at or above the ceiling take. The runs can then list the other tours."""

        def eliminate(run: Run) -> Run:
            run.eliminate_arcs(ceiling)
            return run

        runs = self._on_each(range(len(self.graphs)), prices, deadline, 3 * self.exact_work_s, eliminate)
        self.limits = [run.limits for run in runs]
        return runs

    def enumerate(self, runs: list[Run], ceiling: float, max_labels: int, *, is_optional: bool = False) -> Pool | None:
        """None if the tours below the ceiling take more labels. An optional attempt first tries a lower ceiling."""
        probe = int(max_labels * PROBE_CEILING**PROBE_GROWTH)
        if (
            is_optional
            and probe > FIRST_ENUMERATION_LABELS // 4
            and self._list(runs, PROBE_CEILING * ceiling, probe) is None
        ):
            return None
        return self._list(runs, ceiling, max_labels)

    def _list(self, runs: list[Run], ceiling: float, max_labels: int) -> Pool | None:
        """None if they take more labels, which costs the work of that many whichever thread meets the limit first."""
        spent: list[float] = []

        def listed_by(run: Run) -> Columns | None:
            if sum(spent) > max_labels:
                return None
            columns, labels = run.list_tours(ceiling, max_labels) or (None, math.inf)
            spent.append(labels)
            return _best_days(columns, len(run.graph.vertex_of)) if columns and run.graph.of_days else columns

        is_shared = self.two_threads and self._last_work_s > TWO_THREAD_PRICING_S and max_labels <= TWO_THREAD_LABELS
        spread = side_by_side if is_shared else in_turn
        parts = [part for part in spread(listed_by, sorted(runs, key=lambda run: -run.work_s)) if part is not None]
        self.work_s += ENUMERATED_LABEL_S * min(sum(spent), max_labels)
        if sum(spent) > max_labels:
            return None
        listed = joined(parts)
        if listed.size and self.graphs[0].of_days:
            listed.measures[:, NUMBER] = np.arange(listed.size)
        return Pool(listed, two_threads=self.two_threads)

    def forbid_cycles(self, columns: Columns, cyclic: Bools, max_neighbours: int) -> bool:
        """Grow the neighbourhoods against the cycles of these columns. False if none can be forbidden."""
        grown = False
        for column in np.flatnonzero(cyclic).tolist():
            visits, last_seen = columns.visits_of(column), dict[int, int]()
            for position, visit in enumerate(visits):
                if visit in last_seen:
                    for graph in self.graphs:
                        grown |= graph.forbid_cycle(visit, visits[last_seen[visit] + 1 : position], max_neighbours)
                last_seen[visit] = position
        return grown

    def _on_each(
        self,
        numbers: Sequence[int],
        prices: Prices,
        deadline: Deadline,
        expected_s: float,
        task: Callable[[Run], _Result],
    ) -> list[_Result]:
        spread = side_by_side if self.two_threads and expected_s > TWO_THREAD_PRICING_S else in_turn
        over_graphs, over_directions = (spread, in_turn) if len(numbers) > 1 else (in_turn, spread)

        def on(number: int) -> tuple[_Result, float]:
            run = Run(self.graphs[number], self.limits[number], prices, deadline, over_directions)
            return task(run), run.work_s

        outcomes = over_graphs(on, numbers)
        self._last_work_s = sum(work_s for _, work_s in outcomes)
        self.work_s += self._last_work_s
        return [result for result, _ in outcomes]


def _best_days(days: Columns, visit_count: int) -> Columns:
    return (
        days.take(best_of_each_set(days.visited(visit_count), days.cost, days.measures[:, EARLY_LOAD]))
        if days.size
        else days
    )
