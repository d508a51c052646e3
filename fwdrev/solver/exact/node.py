"""The work at one node of the tree: price, narrow, cut, and close or branch."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..runtime import highs
from ..runtime.arrays import ints
from . import cuts
from .branching import choose_split, on_lanes, on_trunk_totals, on_whole_assignment
from .column_generation import ColumnGeneration, Round
from .master.master import Master, Snapshot, Unsolvable
from .master.rows import Row
from .master.support import WHOLE, Support
from .pricing import Labeller, Pool, Pricer

if TYPE_CHECKING:
    from .tree import Tree

_KEPT_COLUMNS_PER_ROW = 4
_NARROW_AGAIN_AT = 0.75  # of the gap at the last narrowing
_SLOW_ROUND = 0.02  # of the gap closed
_SLOW_ROUND_BEFORE_TRUNK_SPLIT = 0.08
_TRUNKS_FIRST = 100
_PATIENCE = 2  # slow rounds
_HARD_PRICING_S = 1.0
_MIP_NODES = 5000
_WIDEST_GAP = 0.01


@dataclass
class Node:
    bound: float
    snapshot: Snapshot
    pricer: Pricer
    decision: Row | None = None
    narrowed_at: float = math.inf  # the gap at the last arc elimination
    enumerates_at: float = math.inf  # the gap below which enumeration is worth another try
    depth: int = 0


class NodeSolver:
    def __init__(self, tree: "Tree", node: Node) -> None:
        self.tree, self.node, self.tuning, self.deadline = tree, node, tree.tuning, tree.deadline
        self.master = Master.restored(tree.formulation, node.snapshot)
        self._rounds = 0
        if node.decision is not None:
            self.master.add_rows([node.decision])

    def children(self) -> list[Node]:
        """Nodes that between them hold every better plan of this one. Raises Unsolvable if it cannot tell."""
        slow_rounds, previous = 0, -math.inf
        while (last := self._converge()) is not None:
            support = Support(self.master, last.relaxation)
            self.tree.learn_from(support)
            if self._is_closed():
                break
            gap = self.tree.cutoff - last.bound
            if self._narrow(last, gap):
                previous = -math.inf
                continue
            if self._close_by_mip():
                break
            splits_trunks = bool(on_trunk_totals(support, 1) or on_lanes(support, 1))
            if splits_trunks and self._is_time_to_dive():
                self._dive(support)
            closed = (last.relaxation.objective - previous) / self._gap_to_close(gap)
            slow_rounds += closed < (_SLOW_ROUND_BEFORE_TRUNK_SPLIT if splits_trunks else _SLOW_ROUND)
            previous = last.relaxation.objective
            self.master.drop_slack_cuts()
            if slow_rounds >= _PATIENCE or not self._tighten(support, splits_trunks):
                return self._branch(support, last.relaxation.objective)
        return []

    def _is_time_to_dive(self) -> bool:
        """Once, after the first cuts, on a day so large that the tree is slow to get to whole trunk trips."""
        is_large = self.master.problem.size >= self.tuning.diving_visits
        return is_large and not self.node.depth and self._rounds == 1 and self.tree.on_suggestion is not None

    def _dive(self, support: Support) -> None:
        """Round the trucks into each site, the clearest cases first. The annealing alone sends too many."""
        diver = NodeSolver(self.tree, Node(self.node.bound, self.master.snapshot(), self.node.pricer.copy()))
        while support.inflows() is None:
            doubts = sorted(
                (abs(trucks - round(trucks)), trips, round(trucks)) for trips, trucks in support.trucks_into.items()
            )
            whole = sum(doubt <= WHOLE for doubt, _, _ in doubts)
            rows = [
                Row(variables=dict.fromkeys(trips, 1.0), lower=trucks, upper=trucks)
                for _, trips, trucks in doubts[whole : whole + 1 + (len(doubts) - whole) // 4]
            ]
            diver.master.add_rows(rows + (cuts.stock_cuts(support) if self.tuning.stock_cuts else []))
            try:
                last = diver._converge()
            except Unsolvable:
                return
            if last is None:
                return
            support = Support(diver.master, last.relaxation)
        self.tree.learn_from(support)

    def _gap_to_close(self, gap: float) -> float:
        """A wide gap is more likely the fault of the best plan than of the bound."""
        return min(gap, _WIDEST_GAP * self.tree.cutoff) if self.tree.formulation.goal.counts_money else gap

    def _is_closed(self) -> bool:
        return self.node.bound > self.tree.cutoff

    def _converge(self) -> Round | None:
        """Generate columns to the end. None if that closes the node."""
        tree, node, master = self.tree, self.node, self.master
        smoothing = self.tuning.smoothing if isinstance(node.pricer, Labeller) else 0.0
        generation = ColumnGeneration(master, node.pricer, tree.precision, smoothing, self.deadline)
        for last in generation.rounds(lambda bound: bound > tree.cutoff):
            node.bound = max(node.bound, last.bound)
            tree.advance(master.work + node.pricer.work_s)
            master.work = node.pricer.work_s = 0.0
            if self._is_closed():
                return None
        return last

    def _narrow(self, last: Round, gap: float) -> bool:
        """Discard what no better plan can use. True if the tours that are left have just been enumerated."""
        node, master, pricer = self.node, self.master, self.node.pricer
        ceiling = gap + 1e-6
        master.prune(last.relaxation, _KEPT_COLUMNS_PER_ROW * len(master.rows), ceiling)
        if isinstance(pricer, Pool):
            pricer.narrow(last.prices, ceiling)
            return False
        tour_cost = last.relaxation.objective / max(last.relaxation.shares.sum(), 1)
        is_wide = gap > self.tuning.narrowing_gap * tour_cost and not self.tree.is_knotty
        if is_wide or gap > _NARROW_AGAIN_AT * node.narrowed_at:
            return False
        node.narrowed_at = gap
        try:
            runs = pricer.narrow(last.prices, ceiling, self.deadline)
        except Unsolvable:
            return False
        if gap > node.enumerates_at:
            return False
        pool = pricer.enumerate(runs, ceiling, self.tree.enumeration_labels)
        if pool is None:
            node.enumerates_at = 0.7 * gap
            return False
        node.pricer = pool
        columns = master.columns.take(np.flatnonzero(~master.columns.have_cycles(master.problem.size)))
        snapshot = Snapshot(cuts.without_memory(master.rows), columns, None, master.penalty)
        self.master = Master.restored(master.formulation, snapshot)
        return True

    def _close_by_mip(self) -> bool:
        """Hand a small pool to HiGHS. True if that settles the node."""
        pool, tree = self.node.pricer, self.tree
        if not isinstance(pool, Pool) or pool.columns.size > tree.mip_columns or not tree.is_knotty:
            return False
        master = Master.restored(tree.formulation, Snapshot(tuple(self.master.rows), pool.columns, None, 0.0))
        model = master.integer_program(
            mip_rel_gap=0.0, objective_bound=tree.cutoff, mip_max_nodes=_MIP_NODES, mip_feasibility_tolerance=1e-7
        )
        values = highs.run_mip(model, self.deadline)
        if values is not None:
            chosen = ints(np.flatnonzero(values[len(tree.formulation.cost) :] > 0.5))
            tree.offer(pool.columns.drafts(master.problem, chosen))
        self.deadline.check()
        tree.advance(0.01 + 2e-5 * pool.columns.size + 5e-5 * model.getInfo().simplex_iteration_count)
        status = model.getModelStatus()
        is_exhausted = status == highs.Status.kOptimal and model.getObjectiveValue() > tree.cutoff
        if is_exhausted or status == highs.Status.kInfeasible:
            return True
        tree.mip_columns = pool.columns.size // 2
        return False

    def _tighten(self, support: Support, splits_trunks: bool) -> bool:
        """Forbid cycles and add cuts. False if there is nothing to add."""
        master, pricer, tuning = self.master, self.node.pricer, self.tuning
        enumerated, size = isinstance(pricer, Pool), master.problem.size
        rows = cuts.stock_cuts(support) if tuning.stock_cuts else []
        if tuning.capacity_cuts and size:
            rows += cuts.capacity_cuts(support, 20 + size // 4, enumerated=enumerated)
        grown = isinstance(pricer, Labeller) and pricer.forbid_cycles(
            support.columns, support.columns.have_cycles(size), tuning.max_neighbours
        )
        if grown:
            master.ban(master.columns.have_cycles(size))
        is_hard = isinstance(pricer, Labeller) and pricer.exact_work_s > _HARD_PRICING_S * len(pricer.graphs)
        self._rounds += 1
        is_due = self._rounds > 2 or self.node.depth or not (rows or grown)
        if tuning.subset_cuts and is_due and not is_hard and not (splits_trunks and size < _TRUNKS_FIRST):
            rows += cuts.subset_cuts(support, tuning.subset_cuts * max(1, size // 150), enumerated=enumerated)
        if rows:
            master.add_rows(rows)
        return bool(rows) or grown

    def _branch(self, support: Support, objective: float) -> list[Node]:
        node, master, gap = self.node, self.master, self.tree.cutoff - objective
        enumerated, candidates = isinstance(node.pricer, Pool), self.tuning.strong_candidates
        split = choose_split(master, support, objective, gap, candidates, self.deadline, enumerated=enumerated)
        self.tree.advance(master.work)
        if (split := split or on_whole_assignment(support, master.rows)) is None:
            return []  # only this solution's site totals are left, and `learn_from` has tried their cheapest plan
        snapshot = master.snapshot()
        return [
            Node(node.bound, snapshot, node.pricer.copy(), side, node.narrowed_at, node.enumerates_at, node.depth + 1)
            for side in split.sides
        ]
