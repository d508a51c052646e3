"""The work at one node of the tree: price, narrow, cut, and close or branch."""

import math
from dataclasses import replace

import numpy as np

from ..runtime.tolerances import CEILING_MARGIN
from ..runtime.tuning import (
    ENUMERATE_AGAIN_AT,
    HARD_PRICING_S,
    KEPT_COLUMNS_PER_ROW,
    MAX_DAY_NEIGHBOURS,
    MAX_SLOW_ROUNDS,
    NARROW_AGAIN_AT,
    QUICK_PRICING_S,
    SLOW_ROUND,
    SLOW_ROUND_BEFORE_TRUNK_SPLIT,
    TRUNKS_FIRST_VISITS,
    WIDEST_GAP,
)
from . import cuts
from .branching import choose_split, on_lanes, on_truck_counts, on_trunk_totals, on_whole_assignment, on_whole_tours
from .closing_mip import close_by_mip
from .column_generation import Round
from .day_nodes import as_days, split_by_cost, split_on_a_day
from .diving import dive
from .master.columns import joined
from .master.day_formulation import DayFormulation
from .master.master import Master, Snapshot, Unsolvable
from .master.rows import ARC
from .master.support import Support
from .node import Node, converge
from .pricing import Labeller, Pool
from .search import Search


class NodeSolver:
    def __init__(self, search: Search, node: Node) -> None:
        self.search, self.node, self.tuning, self.deadline = search, node, search.tuning, search.deadline
        self.master = Master.restored(node.formulation, node.snapshot)
        self._rounds = 0
        if node.decision is not None:
            self.master.add_rows([node.decision])

    def children(self) -> list[Node]:
        """Nodes that between them hold every better plan of this one. Raises Unsolvable if it cannot tell."""
        slow_rounds, previous = 0, -math.inf
        while (last := converge(self.search, self.node, self.master)) is not None:
            support = Support(self.master, last.relaxation)
            self.search.learn_from(support)
            if self._is_closed():
                break
            gap = self.search.cutoff - last.bound
            if self._narrow(last, gap):
                previous = -math.inf
                continue
            if isinstance(self.node.pricer, Pool) and (days := as_days(self.search, self.node, self.master, last, gap)):
                return [days]
            if isinstance(self.node.pricer, Pool) and close_by_mip(self.search, self.master, self.node.pricer):
                break
            splits_trunks = any(family(support, 1) for family in (on_trunk_totals, on_lanes, on_truck_counts))
            if splits_trunks and self._is_time_to_dive():
                dive(self.search, self.node, self.master, support)
            closed = (last.relaxation.objective - previous) / self._gap_to_close(gap)
            slow_rounds += closed < (SLOW_ROUND_BEFORE_TRUNK_SPLIT if splits_trunks else SLOW_ROUND)
            previous = last.relaxation.objective
            self.master.drop_slack_cuts()
            if slow_rounds >= MAX_SLOW_ROUNDS or not self._tighten(support, splits_trunks):
                children = [] if splits_trunks else split_by_cost(self.search, self.node, self.master, last)
                return children or self._branch(support, last.relaxation.objective)
        return []

    def _is_time_to_dive(self) -> bool:
        """Once, after the first cuts, on a day so large that the tree is slow to get to whole trunk trips."""
        is_large = self.master.problem.size >= self.tuning.diving_visits
        return is_large and not self.node.depth and self._rounds == 1 and self.search.on_suggestion is not None

    def _gap_to_close(self, gap: float) -> float:
        """A wide gap is more likely the fault of the best plan than of the bound."""
        return min(gap, WIDEST_GAP * self.search.cutoff) if self.search.formulation.goal.counts_money else gap

    @property
    def _has_days(self) -> bool:
        return isinstance(self.node.formulation, DayFormulation)

    def _is_closed(self) -> bool:
        return self.node.bound > self.search.cutoff

    def _narrow(self, last: Round, gap: float) -> bool:
        """Discard what no better plan can use. True if the tours that are left have just been enumerated."""
        node, master, pricer = self.node, self.master, self.node.pricer
        ceiling = gap + CEILING_MARGIN
        master.prune(last.relaxation, KEPT_COLUMNS_PER_ROW * len(master.rows), ceiling)
        if isinstance(pricer, Pool):
            pricer.narrow(last.prices, ceiling)
            return False
        tour_cost = last.relaxation.objective / max(last.relaxation.shares.sum(), 1)
        # Only chaining closes a gap that comes from the trucks' days, however wide it is.
        must_list = self.search.wants_mip or (not node.formulation.is_exact and pricer.exact_work_s < QUICK_PRICING_S)
        is_wide = gap > self.tuning.narrowing_gap * tour_cost and not must_list
        if is_wide or gap > NARROW_AGAIN_AT * node.narrowed_at:
            return False
        node.narrowed_at = gap
        try:
            runs = pricer.narrow(last.prices, ceiling, self.deadline)
        except Unsolvable:
            return False
        if gap > node.enumerates_at:
            return False
        pool = pricer.enumerate(runs, ceiling, self.search.enumeration_labels)
        if pool is None:
            node.enumerates_at = ENUMERATE_AGAIN_AT * gap
            return False
        node.pricer = pool
        columns = master.columns.take(np.flatnonzero(~master.columns.have_cycles(master.problem.size)))
        rows = cuts.without_memory(master.rows)
        if self._has_days:  # the pool has one order of each set, whichever a branch on an arc would have chosen
            rows, columns = tuple(row for row in rows if row.kind != ARC), joined([])
        snapshot = Snapshot(rows, columns, None, master.penalty)
        self.master = Master.restored(master.formulation, snapshot)
        return True

    def _tighten(self, support: Support, splits_trunks: bool) -> bool:
        """Forbid cycles and add cuts. False if there is nothing to add."""
        master, pricer, tuning = self.master, self.node.pricer, self.tuning
        enumerated, size = isinstance(pricer, Pool), master.problem.size
        rows = cuts.stock_cuts(support) if tuning.stock_cuts else []
        if tuning.capacity_cuts and size and master.formulation.has_tour_columns:
            rows += cuts.capacity_cuts(support, 20 + size // 4, enumerated=enumerated)
        grown = isinstance(pricer, Labeller) and pricer.forbid_cycles(
            support.columns,
            support.columns.have_cycles(size),
            MAX_DAY_NEIGHBOURS if self._has_days else tuning.max_neighbours,
        )
        if grown:
            master.ban(master.columns.have_cycles(size))
        is_hard = isinstance(pricer, Labeller) and pricer.exact_work_s > HARD_PRICING_S * len(pricer.graphs)
        self._rounds += 1
        is_due = self._rounds > 2 or self.node.depth or not (rows or grown)
        if tuning.subset_cuts and is_due and not is_hard and not (splits_trunks and size < TRUNKS_FIRST_VISITS):
            rows += cuts.subset_cuts(support, tuning.subset_cuts * max(1, size // 150), enumerated=enumerated)
        if rows:
            master.add_rows(rows)
        return bool(rows) or grown

    def _branch(self, support: Support, objective: float) -> list[Node]:
        node, master = self.node, self.master
        split = choose_split(self.search, master, support, objective, enumerated=isinstance(node.pricer, Pool))
        self.search.advance(master.work)
        if split is None and self._has_days and (children := split_on_a_day(node, master, support)):
            return children
        split = split or on_whole_assignment(support, master.rows)
        if split is None and not self.search.formulation.is_exact:
            split = None if self._has_days else on_whole_tours(support, master.rows)
            if split is None:
                raise Unsolvable
        if split is None:
            return []  # only this solution's site totals are left, and `learn_from` has tried their cheapest plan
        snapshot = master.snapshot()
        return [
            replace(node, snapshot=snapshot, pricer=node.pricer.copy(), decision=side, depth=node.depth + 1)
            for side in split.sides
        ]
