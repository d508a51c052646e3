"""Labelling over every group's graph, as one node of the tree sees them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ...problem.problem import Problem
from ...runtime.arrays import Bools, Bytes
from ...runtime.deadline import Deadline
from ...runtime.threads import in_turn, side_by_side
from ...runtime.tuning import LABELLING_RUN_S, MAX_DAY_PRICING_S, NEW_COLUMNS_PER_VISIT, TWO_THREAD_PRICING_S
from ..master.columns import EARLY_LOAD, NUMBER, Columns, joined
from ..master.day_formulation import best_of_each_set
from ..master.master import Prices, Unsolvable
from .graph import Graph
from .pool import Pool
from .runs import EXACT, Effort, Run

_Result = TypeVar("_Result")

_HEURISTICS = Effort(10, loose_dominance=True), Effort(12, loose_dominance=False)


@dataclass
class Labeller:
    graphs: list[Graph]  # shared by all nodes
    limits: list[Bytes]  # the arcs that are left in this node
    two_threads: bool
    work_s: float = 0.0
    exact_work_s: float = 0.0  # of the last exact pass
    _last_work_s: float = 0.0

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

    def efforts(self, master_work_s: float) -> tuple[Effort, ...]:
        """No heuristic passes where an exact one is mostly set-up, or cheaper than the master's next solve."""
        set_up_s = LABELLING_RUN_S * len(self.graphs)
        return (EXACT,) if 0 < self.exact_work_s < max(master_work_s, 2 * set_up_s) else (*_HEURISTICS, EXACT)

    def price(self, prices: Prices, effort: Effort, ceiling: float, deadline: Deadline) -> tuple[Columns, float]:
        """Tours with a reduced cost below the ceiling, and the least reduced cost met, or the ceiling."""
        visit_count = len(prices.table.visit_start)
        count = int(min(max(NEW_COLUMNS_PER_VISIT * visit_count / max(len(self.graphs), 1), 10), 150))
        expected_s = self.exact_work_s if effort.is_exact else self._last_work_s
        found = self._on_each(prices, deadline, expected_s, lambda run: run.cheapest_tours(effort, count, ceiling))
        if effort.is_exact:
            self.exact_work_s = self._last_work_s
        elif not self.exact_work_s and self._last_work_s > MAX_DAY_PRICING_S and self.graphs[0].of_days:
            raise Unsolvable
        return joined([columns for columns, _ in found]), min((lowest for _, lowest in found), default=ceiling)

    def narrow(self, prices: Prices, ceiling: float, deadline: Deadline) -> list[Run]:
        """Drop the arcs that only tours at or above the ceiling take. The runs can then list the other tours."""

        def eliminate(run: Run) -> Run:
            run.eliminate_arcs(ceiling)
            return run

        runs = self._on_each(prices, deadline, 3 * self.exact_work_s, eliminate)
        self.limits = [run.limits for run in runs]
        return runs

    def enumerate(self, runs: list[Run], ceiling: float, max_labels: int) -> Pool | None:
        parts = []
        for run in sorted(runs, key=lambda run: -run.work_s):
            before_s = run.work_s
            columns = run.list_tours(ceiling, max_labels)
            self.work_s += run.work_s - before_s
            if columns is None:
                return None
            max_labels = max(max_labels - 2 * columns.size, 0)
            parts.append(_best_days(columns, len(run.graph.vertex_of)) if run.graph.of_days else columns)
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
        self, prices: Prices, deadline: Deadline, expected_s: float, task: Callable[[Run], _Result]
    ) -> list[_Result]:
        spread = side_by_side if self.two_threads and expected_s > TWO_THREAD_PRICING_S else in_turn
        over_graphs, over_directions = (spread, in_turn) if len(self.graphs) > 1 else (in_turn, spread)

        def on(number: int) -> tuple[_Result, float]:
            run = Run(self.graphs[number], self.limits[number], prices, deadline, over_directions)
            return task(run), run.work_s

        outcomes = over_graphs(on, range(len(self.graphs)))
        self._last_work_s = sum(work_s for _, work_s in outcomes)
        self.work_s += self._last_work_s
        return [result for result, _ in outcomes]


def _best_days(days: Columns, visit_count: int) -> Columns:
    return (
        days.take(best_of_each_set(days.visited(visit_count), days.cost, days.measures[:, EARLY_LOAD]))
        if days.size
        else days
    )
