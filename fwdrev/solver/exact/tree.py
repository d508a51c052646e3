"""Branch-cut-and-price for one goal: the open nodes, best bound first."""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from ..annealing import Scout, Suggestion
from ..problem.goal import Goal
from ..problem.routes import Draft, drive
from ..problem.solution import Incumbent, Solution
from ..runtime.arrays import ints
from ..runtime.deadline import Deadline
from ..runtime.tuning import Tuning
from .column_generation import Precision
from .cutoff import Cutoff
from .master.columns import columns_of
from .master.formulation import Formulation
from .master.master import Snapshot, Unsolvable
from .master.support import Support
from .node import Node, NodeSolver
from .pricing import Labeller, Pool
from .pricing.labels import SITE
from .pricing.singles import single_visit_tours

_MIP_EXACT_UNITS = 10**6  # beyond it, the tolerances of HiGHS can hide a unit


class OutOfPatience(Exception):
    """A revision has stopped improving. Someone is waiting for it, and a proof would not bound the day's cost."""


class Tree:
    """Nothing here depends on the wall clock or on another thread's pace, so a finished search is repeatable.

    For that it keeps its own best solution, and only passes improvements on to the shared incumbent.
    """

    def __init__(
        self, shared: Incumbent, start: Solution, goal: Goal, tuning: Tuning, scout: Scout | None, deadline: Deadline
    ) -> None:
        self.problem, self.tuning, self.deadline = shared.problem, tuning, deadline
        self.formulation = Formulation(self.problem, goal)
        self.best = start
        self.nodes = 0
        self.mip_columns = tuning.mip_columns if self.problem.visits.units.sum() <= _MIP_EXACT_UNITS else 0
        self._shared, self._goal, self._scout = shared, goal, scout
        self._labeller = Labeller.of(self.problem, tuning.neighbours, deadline, two_threads=scout is not None)
        self._steps = Cutoff(self.formulation, self._labeller.graphs)
        self.cutoff = self._steps.below(goal.value(start))
        self._max_tours = self._most_tours()
        self._open: list[tuple[float, int, Node]] = []
        self._current: Node | None = None
        self._unsolved_bound = math.inf
        self._work_s = self._improved_at_s = 0.0
        is_revision = self.problem.change_cost and goal.counts_money
        self._patience_s = tuning.revision_patience_s if is_revision else math.inf
        self.reports_bound = False
        self.on_suggestion: Callable[[Suggestion], None] | None = scout.suggest if scout else None

    @property
    def bound(self) -> float:
        """No plan within the goal's caps is worth less."""
        bounds = [self._unsolved_bound, *(entry[0] for entry in self._open[:1])]
        lowest = min(bounds if self._current is None else [*bounds, self._current.bound])
        value = self._goal.value(self.best)
        return value if lowest > self.cutoff else min(self._steps.rounded_up(lowest), value)

    @property
    def precision(self) -> Precision:
        return Precision(self._steps.tolerance(self._goal.value(self.best)), self._max_tours)

    @property
    def enumeration_labels(self) -> int:
        """An attempt may cost about as much as the search has so far."""
        return int(min(self.tuning.enumeration_labels, 20_000 + 2e5 * self._work_s))

    @property
    def is_knotty(self) -> bool:
        """Choosing what to leave undone is a knapsack problem. HiGHS beats this tree at those, and at little else."""
        return bool(self.tuning.mip_columns and (self._goal.max_unserved or self._goal.max_shortfall))

    def search(self) -> bool:
        """True once `best` is proven. Raises Expired at the deadline, and OutOfPatience in a revision."""
        order = itertools.count()
        self._open = [(-math.inf, 0, self._root())]
        while self._open and self._open[0][0] <= self.cutoff and self.nodes != self.tuning.max_nodes:
            node = self._current = self._open[0][2]
            heapq.heappop(self._open)
            self.nodes += 1
            try:
                for child in NodeSolver(self, node).children():
                    heapq.heappush(self._open, (child.bound, -next(order), child))
            except Unsolvable:
                self._unsolved_bound = min(self._unsolved_bound, node.bound)
            self._current = None
            self.advance(0.003)
        return self.bound > self.cutoff

    def advance(self, work_s: float) -> None:
        """Count work done, hear from the scout if it is due, and report the bound."""
        self._work_s += work_s
        if self._scout is not None:
            self._accept(self._scout.exchange(work_s, self.best))
        if self.reports_bound and ((bound := self.bound) > 0 or bound > self.cutoff):
            self._shared.bound = max(bound, self._shared.bound or 0.0)
        if self._work_s > self._improved_at_s + self._patience_s and self.bound <= self.cutoff:
            raise OutOfPatience

    def learn_from(self, support: Support) -> None:
        """Try the fractional solution's rounding as a plan, and as a start for the scout."""
        chosen = support.rounded()
        drafts = support.columns.drafts(self.problem, chosen)
        if self.problem.visits.units.sum() - self._units(drafts) <= self._goal.max_unserved:
            self.offer(drafts)
        if self.on_suggestion is not None:
            self.on_suggestion(Suggestion(drafts, support.inflows()))

    def offer(self, drafts: Sequence[Draft]) -> None:
        self._accept(self._shared.offer(drive(self.problem, drafts)))

    def _units(self, drafts: Sequence[Draft]) -> int:
        return int(self.problem.visits.units[ints([visit for _, visits in drafts for visit in visits])].sum())

    def _accept(self, solution: Solution | None) -> None:
        if solution is not None and self._goal.value(solution) < self._goal.value(self.best) - 1e-9:
            self.best, self._improved_at_s = solution, self._work_s
            self.cutoff = self._steps.below(self._goal.value(solution))

    def _root(self) -> Node:
        columns = columns_of(self.problem, self.best.routes)
        if self._goal.counts_money:
            penalty = 2 * float(columns.cost.max(initial=0) + self.formulation.cost.max(initial=0)) + 1
        else:
            penalty = 2 * max(float(self.problem.visits.units.max(initial=0)), self._goal.value(self.best)) + 1
        use_singles = self.is_knotty and not self._goal.counts_money
        singles = single_visit_tours(self.problem, self._labeller.graphs) if use_singles else None
        pricer = self._labeller if singles is None else Pool(singles)
        return Node(0.0, Snapshot(tuple(self.formulation.rows), columns, None, penalty), pricer)

    def _most_tours(self) -> float:
        """No plan that beats the first has more."""
        most = float(self.problem.size)
        if self._goal.counts_money:
            firsts = [
                graph.money[SITE][graph.limits[0, SITE] > 0].min(initial=np.inf) for graph in self._labeller.graphs
            ]
            if (cheapest := min(firsts, default=0)) > 0:
                most = min(most, self._goal.value(self.best) / cheapest)
        return max(most, 1.0)
