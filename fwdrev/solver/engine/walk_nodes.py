"""Nodes whose columns are walks. They close or split on a bound, or list their tours once the gap is small.

Every pass gives a bound. The proximal master does most of the work, and the simplex method chooses the splits.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .. import separators
from ..branching import choose_split
from ..branching.barred import barred_by
from ..branching.splits import Split, has_whole_counts, on_idle_trucks, on_whole_assignment
from ..master.columns import Columns
from ..master.master import Master, Prices, Relaxation, Snapshot, Unsolvable
from ..master.proximal import Footing, ProximalMaster
from ..master.rows import Row
from ..master.support import MIN_VIOLATION, Support
from ..pricing import EXACT
from ..pricing.runs import MAX_LABELS
from ..runtime.technique import Rule, Technique
from ..runtime.tolerances import FAINTLY_INFEASIBLE, ROUNDING
from .column_generation import KEPT_COLUMNS_PER_ROW, NEAR_MISS, ROUGH_LEEWAY, ColumnGeneration, Leeway
from .listing import Dual, is_worth_listing, listed
from .node import Node
from .node_solver import SLOW_ROUND
from .proximal_generation import MAX_PROXIMAL_PASSES, MOST_STEPS, PROXIMAL_PRECISION, PROXIMAL_STEPS
from .search import Search

COARSE_BOUND = Technique(
    "coarse_bound", Rule.OF_TOURS | Rule.OF_TRUCKS | Rule.OF_SUPPLY | Rule.OF_DRIVERS | Rule.TRUCKS_OUT | Rule.TRAFFIC
)
WALK_PRECISION = 0.003  # of the cost: how near a node's bound comes to its relaxation, where the gap is wide
ROOT_PATIENCE = 3  # rounds of cuts that gain next to nothing; they serve every node, and the next may gain again
SPLIT_VISITS = 400  # beyond it, one split does next to nothing for the whole day


@dataclass
class WalkNode:
    bound: float
    snapshot: Snapshot
    decision: Row | None = None
    depth: int = 0
    footing: Footing | None = None


class WalkSolver:
    def __init__(self, search: Search, node: WalkNode) -> None:
        self._search, self._node = search, node
        rows = [*node.snapshot.rows, *filter(None, [node.decision])]
        self._master = self._master_of(rows, node.snapshot.columns)
        self._walker = replace(search.walker, barred=barred_by(search.formulation, rows))
        self._best = Dual(-math.inf, None)
        self._lacks_columns = node.footing is None  # so many that its duals would run away if it were solved exactly

    def children(self) -> Sequence[WalkNode | Node]:
        """As `NodeSolver.children`."""
        previous, slow_rounds = -math.inf, 0
        while (relaxation := self._converge()) is not None:
            master, support = self._master, Support(self._master, relaxation)
            master.prune(relaxation.prices, master.visit_cost / 2)
            self._node.footing, duals = master.footing, relaxation.prices.duals
            rows = [row for row, dual in zip(master.rows, duals, strict=True) if dual or not row.is_cut]
            slow_rounds += relaxation.objective - previous < self._precision(relaxation)
            is_slow = slow_rounds > (0 if self._node.depth else ROOT_PATIENCE)
            if is_slow or not self._tighten(support, rows, is_first=previous == -math.inf):
                return self._split(rows)
            previous = relaxation.objective
        return []

    def _master_of(self, rows: list[Row], columns: Columns) -> ProximalMaster:
        formulation, plan = self._search.formulation, self._search.best
        return ProximalMaster(
            formulation, plan, rows, columns, self._node.footing or Footing.of_plan(formulation, plan)
        )

    def _precision(self, relaxation: Relaxation) -> float:
        cost = self._search.cutoff
        return max(min(SLOW_ROUND * (cost - relaxation.objective), WALK_PRECISION * cost), PROXIMAL_PRECISION * cost)

    def _converge(self) -> Relaxation | None:
        """None if that closes the node. The root eases its duals on the way too, as the time may end at any moment."""
        search, node, master = self._search, self._node, self._master
        lack, prices = math.inf if self._lacks_columns else 0.0, None
        for _ in range(MAX_PROXIMAL_PASSES):
            if prices and master.columns.size > 3 * KEPT_COLUMNS_PER_ROW * len(master.rows):
                master.prune(prices, master.visit_cost / 4)
            relaxation, is_settled = self._solve(lack)
            prices, precision, margin = relaxation.prices, self._precision(relaxation), NEAR_MISS * relaxation.tour_cost
            columns = self._price(prices, margin)
            lack = float(master.lacks(prices, columns).sum())
            is_near, rise = is_settled and lack < precision, relaxation.objective - lack - node.bound
            if rise > (precision if is_near else (search.cutoff - node.bound) / (1 if node.depth else 4)):
                self._ease(prices, columns, margin, max(lack / 4, precision))
            if node.bound > search.cutoff:
                return None
            if is_near and relaxation.objective - node.bound < 2 * precision:
                break
        return relaxation

    def _ease(self, prices: Prices, columns: Columns, margin: float, leeway: float) -> None:
        """Lower the duals by what they lack, until the walks that are left cost the bound less than the leeway."""
        master = self._master
        while True:
            columns = self._price(prices := master.eased(prices, columns, 0.0), margin)
            is_stuck = master.lacks(prices, columns).sum() < ROUNDING  # a walk may promise more than its column keeps
            if is_stuck or prices.bound - self._node.bound < leeway:
                return

    def _solve(self, lack: float) -> tuple[Relaxation, bool]:
        """No more exactly than the missing columns deserve. And whether that is as exact as it gets."""
        steps = PROXIMAL_STEPS // 4
        for relaxation, error in itertools.islice(self._master.solutions(steps), 2 * MOST_STEPS // steps):
            self._search.deadline.check()
            if error < max(precision := self._precision(relaxation), lack) / 2:
                return relaxation, error < precision
        return relaxation, True

    def _price(self, prices: Prices, margin: float) -> Columns:
        master, walker = self._master, self._walker
        columns, lowest = walker.price(prices, EXACT, 0.0, self._search.deadline, margin)
        master.add_new(columns)
        self._note(master, Dual(prices.bound + walker.max_tours * lowest, prices))
        return columns

    def _note(self, master: Master | ProximalMaster, dual: Dual) -> None:
        self._best = max(self._best, dual, key=lambda each: each.bound)
        self._node.bound = max(self._node.bound, dual.bound)
        work_s, master.work, self._walker.work_s = master.work + self._walker.work_s, 0.0, 0.0
        self._search.advance(work_s)

    def _tighten(self, support: Support, rows: list[Row], *, is_first: bool) -> bool:
        """Add cuts, and later at the root forbid cycles. False if there is nothing to add."""
        search, columns, known = self._search, self._master.columns, {row.key for row in rows if row.is_cut}
        families: dict[Technique, Callable[[Support], list[Row]]] = {
            separators.STOCK_CUTS: separators.stock_cuts,
            separators.TRUCK_CUTS: separators.truck_cuts,
            separators.CAPACITY_CUTS: partial(separators.capacity_cuts, enumerated=False),
        }
        found = [separate(support) for family, separate in families.items() if search.strategy.has(family)]
        cuts = [row for own in found for row in own if row.key not in known]
        may_grow = not (self._node.depth or (is_first and cuts))
        is_grown = may_grow and self._walker.forbid_cycles(support.columns, support.shares > MIN_VIOLATION)
        if is_grown:
            columns = columns.take(np.flatnonzero(~columns.have_cycles(search.problem.size)))
        if cuts or is_grown:
            self._master, self._lacks_columns = self._master_of(rows + cuts, columns), is_grown
        return bool(cuts) or is_grown

    def _split(self, rows: list[Row]) -> Sequence[WalkNode | Node]:
        """Only exact duals can bring the bound up to a whole solution. If that is no plan, only a list gets further."""
        search, node = self._search, self._node
        if search.problem.size > SPLIT_VISITS:
            raise Unsolvable
        snapshot = node.snapshot._replace(rows=tuple(rows), columns=self._master.columns)
        master = Master.restored(search.formulation, snapshot)
        for leeway in (ROUGH_LEEWAY * (search.cutoff - node.bound), 0.0):
            if (relaxation := self._by_simplex(master, leeway)) is None:
                return []
            support, gap = Support(master, relaxation), search.cutoff - node.bound
            is_due = has_whole_counts(support) and is_worth_listing(search, self._best, relaxation)
            if is_due and (children := self._listed(master, support, search.affordable_labels)):
                return children
            split = choose_split(master, support, gap, search.strategy, search.deadline, enumerated=False)
            self._note(master, self._best)
            if split is not None:
                return self._sides_of(master, split)
        if children := self._listed(master, support, MAX_LABELS):
            return children
        if split := on_whole_assignment(support, rows, search.formulation.group_vehicle):
            return self._sides_of(master, split)
        raise Unsolvable

    def _by_simplex(self, master: Master, leeway: float) -> Relaxation | None:
        """Within the leeway of the bound, and without artificial variables. None if that closes the node."""
        search, node = self._search, self._node
        generation = ColumnGeneration(master, self._walker, search.precision, search.deadline)
        relaxation, rounds = master.solve(search.deadline), generation.rounds(lambda _: False, lambda _: Leeway())
        while relaxation.artificial > FAINTLY_INFEASIBLE or relaxation.objective - node.bound >= leeway:
            if (last := next(rounds, None)) is None:
                break
            self._note(master, Dual(last.bound, last.prices))
            if node.bound > search.cutoff:
                return None
            relaxation = last.relaxation
        return relaxation

    def _listed(self, master: Master, support: Support, max_labels: int) -> Sequence[WalkNode | Node]:
        """First without the trucks that this solution leaves idle, as theirs would be most of the list."""
        barred = self._walker.barred
        if split := on_idle_trucks(support, barred):
            return self._sides_of(master, split)
        node = listed(self._search, master, barred, self._best, max_labels)
        return [replace(node, bound=self._node.bound, depth=self._node.depth)] if node else []

    def _sides_of(self, master: Master, split: Split) -> list[WalkNode]:
        node, snapshot = self._node, master.snapshot()._replace(basis=None)
        return [replace(node, snapshot=snapshot, decision=side, depth=node.depth + 1) for side in split.sides]
