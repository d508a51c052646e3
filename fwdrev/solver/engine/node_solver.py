"""The work at one node of the tree: price, narrow, cut, and close or branch."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from .. import separators
from ..branching import choose_split
from ..branching.barred import barred_by
from ..branching.splits import Split, has_whole_counts, on_lots, on_whole_assignment, on_whole_tours
from ..master.columns import joined
from ..master.day_formulation import DayFormulation
from ..master.master import Master, Relaxation, Snapshot, Unsolvable
from ..master.rows import ARC, SUM, Row
from ..master.support import Support
from ..master.trunk_ranges import TrunkRanges
from ..pricing import Labeller, Pool
from ..pricing.pool import TRY_AGAIN_AT
from ..problem.routes import by_truck
from ..runtime.technique import Technique
from ..runtime.tolerances import CEILING_MARGIN
from ..runtime.trace import Entry
from .closing_mip import close_by_mip, suits_a_mip
from .column_generation import EXACT_LEEWAY, KEPT_COLUMNS_PER_ROW, ROUGH_LEEWAY, Leeway, Round
from .day_nodes import as_days, split_by_cost, split_on_a_day
from .node import PLAIN_ROUNDS, QUICK_PRICING_S, Node, converge
from .reach import NO_OVERFLOW, Overflow
from .search import WIDEST_GAP, Search
from .tour_lists import ARC_FIXING, ENUMERATION, tours_within

NARROWING_GAP = 0.25  # of a tour's cost: below it, arcs are fixed and enumeration is tried
ROUGH_PASSES = 8  # so many exact passes' worth of work may go by without one, while cuts are added
SLOW_ROUND = 0.05  # share of the gap; after a round of cuts that closes less, the node branches
SLOW_ROUND_BY_TRUCKS = 0.3  # the same where it can split on a count of trucks, which closes much
TRUNKS_FIRST_VISITS = 100  # below it, splitting trunk trucks is cheaper than subset-row cuts
HARD_PRICING_S = 1.0  # of work on one graph; from here on no more subset-row cuts


class NodeSolver:
    def __init__(self, search: Search, node: Node) -> None:
        self.search, self.node, self.strategy, self.deadline = search, node, search.strategy, search.deadline
        self.master = Master.restored(node.formulation, node.snapshot)
        self._rounds, self._bounded_at_s, self._is_strict = 0, search.work_s, False
        self._last_cuts: list[Technique] = []  # the family of each
        if node.decision is not None:
            self.master.add_rows([node.decision])
            if node.decision.kind == SUM:
                node.pricer.bar(barred_by(node.formulation, self.master.rows))

    @cached_property
    def _ranges(self) -> TrunkRanges:
        return TrunkRanges(self.master, self.deadline)

    def children(self) -> list[Node]:
        """Nodes that between them hold every better plan of this one. Raises Unsolvable if it cannot tell."""
        search, node = self.search, self.node
        slow_rounds, previous, must_branch = 0, -math.inf, False
        while (last := self._converge(is_last=must_branch)) is not None:
            support, objective = Support(self.master, last.relaxation), last.relaxation.objective
            self._credit_cuts(objective - previous)
            search.learn_from(support)
            if node.bound > search.cutoff:
                break
            if last.is_rough and objective >= search.cutoff:
                continue  # a better plan has just come in
            gap = search.cutoff - (objective if last.is_rough else last.bound)
            dearest = math.inf if last.is_rough else gap + CEILING_MARGIN
            self.master.prune(last.relaxation, KEPT_COLUMNS_PER_ROW * len(self.master.rows), dearest)
            if not last.is_rough and self._narrow(last, gap):
                previous, must_branch = -math.inf, False
                continue
            if isinstance(node.pricer, Pool) and (days := as_days(search, node, self.master, last, gap)):
                return [days]
            if isinstance(node.pricer, Pool) and close_by_mip(search, self.master, node.pricer):
                break
            splits_trunks = not has_whole_counts(support)
            closed, previous = (objective - previous) / self._gap_to_close(gap), objective
            slow_rounds += not must_branch and closed < self._slow_round(splits_trunks)
            self.master.drop_slack_cuts(last.relaxation.prices.duals)
            must_branch = slow_rounds > self._is_large_root or not self._tighten(support, splits_trunks)
            if must_branch and not last.is_rough:
                if (children := self._split(last, support, splits_trunks)) is not None:
                    return children
                self._is_strict = True
        return []

    def _split(self, last: Round, support: Support, splits_trunks: bool) -> list[Node] | None:
        """None if the solution is whole, but may not be the relaxation's optimum."""
        children = [] if splits_trunks else split_by_cost(self.search, self.node, self.master, last)
        if children := children or self._branch(support):
            return children
        return self._settle(support) if last.is_final or self._is_strict else None

    def _converge(self, *, is_last: bool) -> Round | None:
        """Cuts can be found without an exact pass. It is needed to narrow, and now and then for the bound."""
        search, pricer = self.search, self.node.pricer

        def leeway_at(relaxation: Relaxation) -> Leeway:
            gap = search.cutoff - relaxation.objective
            if self._is_strict or not isinstance(pricer, Labeller) or not search.goal.counts_money:
                return Leeway()
            if gap <= 0:
                return Leeway(-gap / 2)
            needs_bound = is_last or search.work_s >= self._bounded_at_s + ROUGH_PASSES * pricer.exact_work_s
            if needs_bound or self._is_time_to_narrow(relaxation, gap):
                return Leeway(EXACT_LEEWAY * self._gap_to_close(gap))
            return Leeway(ROUGH_LEEWAY * self._gap_to_close(gap), is_rough=True)

        last = converge(search, self.node, self.master, is_warm=is_last, leeway_at=leeway_at)
        if last is not None and not last.is_rough:
            self._bounded_at_s = search.work_s
        return last

    @property
    def _is_large_root(self) -> bool:
        """Its cuts serve all the many nodes that split trunk trucks."""
        return not self.node.depth and self.master.problem.size >= TRUNKS_FIRST_VISITS

    def _slow_round(self, splits_trunks: bool) -> float:
        """With long tours a split is dear, so no round at the root is slow until subset-row cuts have had one."""
        if splits_trunks and not self._is_large_root:
            return SLOW_ROUND_BY_TRUCKS
        has_had_all = self.search.best.has_short_tours or self.node.depth or self._rounds > PLAIN_ROUNDS
        return SLOW_ROUND / self.search.tour_length if has_had_all else -math.inf

    def _gap_to_close(self, gap: float) -> float:
        cost = max(self.search.cutoff - gap, self.search.cutoff / 2)
        return min(gap, WIDEST_GAP * cost) if self.search.goal.counts_money else gap

    @property
    def _must_list(self) -> bool:
        """Only chaining closes a gap that comes from the trucks' days, however wide it is."""
        node = self.node
        is_quick = isinstance(node.pricer, Labeller) and node.pricer.exact_work_s < QUICK_PRICING_S
        return suits_a_mip(self.search) or (not node.formulation.is_exact and is_quick)

    def _is_time_to_narrow(self, relaxation: Relaxation, gap: float) -> bool:
        node = self.node
        routes = self.search.best.routes
        tours = 1 if node.formulation.has_tour_columns or not routes else len(routes) / len(by_truck(routes))
        is_wide = gap > NARROWING_GAP * relaxation.tour_cost / tours and not self._must_list
        return self.strategy.has(ARC_FIXING) and not is_wide and gap <= TRY_AGAIN_AT * node.narrowed_at

    def _narrow(self, last: Round, gap: float) -> bool:
        """Discard what no better plan can use. True if the tours that are left have just been enumerated."""
        node, pricer = self.node, self.node.pricer
        if isinstance(pricer, Pool):
            pricer.narrow(last.prices, gap + CEILING_MARGIN)
            return False
        if not self._is_time_to_narrow(last.relaxation, gap):
            return False
        node.narrowed_at, most = gap, self.search.affordable_labels * self.strategy.has(ENUMERATION)
        if (pool := tours_within(self.search, pricer, last.prices, gap, most, may_guess=not self._must_list)) is None:
            node.too_many_tours = self.search.too_many_tours = Overflow(gap, most) if most else NO_OVERFLOW
            return False
        node.pricer, self.master = pool, Master.restored(node.formulation, _for_listed_tours(self.master))
        return True

    def _tighten(self, support: Support, splits_trunks: bool) -> bool:
        """Forbid cycles and add cuts. False if there is nothing to add."""
        master, pricer, size = self.master, self.node.pricer, self.master.problem.size
        enumerated, rows = isinstance(pricer, Pool), self._cuts(separators.STOCK_CUTS, separators.stock_cuts, support)
        if not (splits_trunks or suits_a_mip(self.search)):  # HiGHS has hung on an integer program with these in it
            separate = partial(separators.last_unit_cuts, ranges=self._ranges)
            rows += self._cuts(separators.LAST_UNIT_CUTS, separate, support)
        if size and master.formulation.has_tour_columns:
            rows += self._cuts(separators.TRUCK_CUTS, separators.truck_cuts, support)
            rows += self._cuts(
                separators.CAPACITY_CUTS, partial(separators.capacity_cuts, enumerated=enumerated), support
            )
        grown = isinstance(pricer, Labeller) and pricer.forbid_cycles(
            support.columns, support.columns.have_cycles(size)
        )
        if grown:
            master.ban(master.columns.have_cycles(size))
        self._rounds += 1
        is_hard = isinstance(pricer, Labeller) and pricer.exact_work_s > HARD_PRICING_S * len(pricer.graphs)
        is_due = self._rounds > PLAIN_ROUNDS or self.node.depth or not (rows or grown)
        if is_due and not is_hard and not (splits_trunks and size < TRUNKS_FIRST_VISITS):
            count = math.ceil(max(size, TRUNKS_FIRST_VISITS) / (1 if enumerated else self.search.tour_length**2))
            separate = partial(separators.subset_cuts, count=count, enumerated=enumerated)
            rows += self._cuts(separators.SUBSET_CUTS, separate, support)
        if rows:
            master.add_rows(rows)
        return bool(rows) or grown

    def _cuts(self, family: Technique, separate: Callable[[Support], list[Row]], support: Support) -> list[Row]:
        if not self.strategy.has(family):
            return []
        with self.strategy.using(family):
            known = {row.key for row in self.master.rows if row.is_cut}
            rows = [row for row in separate(support) if row.key not in known]
        self._last_cuts += [family] * len(rows)
        return rows

    def _credit_cuts(self, rise: float) -> None:
        """The last round's rise of the root's relaxation, shared by the number of their cuts."""
        trace, families, self._last_cuts = self.strategy.trace, self._last_cuts, []
        if trace and not self.node.depth and self.search.goal.counts_money and 0 < rise < math.inf:
            for family in set(families):
                trace.add(
                    family.name, Entry(gain=rise * self.strategy.money_unit * families.count(family) / len(families))
                )

    def _branch(self, support: Support) -> list[Node]:
        """No children if the solution is whole."""
        gap, enumerated = self.search.cutoff - support.objective, isinstance(self.node.pricer, Pool)
        split = choose_split(self.master, support, gap, self.strategy, self.deadline, enumerated=enumerated)
        self.search.advance(self.master.work)
        self.master.work = 0.0
        return [] if split is None else self._sides_of(split)

    def _settle(self, support: Support) -> list[Node]:
        """The relaxation's optimum is whole, and yet does not close the node."""
        node, master, has_days = self.node, self.master, isinstance(self.node.formulation, DayFormulation)
        if has_days and (children := split_on_a_day(node, master, support)):
            return children
        split = on_whole_assignment(support, master.rows, np.arange(len(master.problem.groups)))
        if split is None and not self.search.formulation.is_exact:
            split = on_lots(support) if has_days else on_whole_tours(support, master.rows)
            if split is None and not self._has_one_plan:
                raise Unsolvable
        if split is not None:
            return self._sides_of(split)
        if not self.search.learn_from(support):  # only this solution's site totals are left
            raise Unsolvable
        return []

    @property
    def _has_one_plan(self) -> bool:
        """Once its tours are fixed. A pool stands for other orders of their visits too, and a reload for other days."""
        return isinstance(self.node.pricer, Labeller) and not self.search.problem.has_reloads

    def _sides_of(self, split: Split) -> list[Node]:
        node, snapshot = self.node, self.master.snapshot()
        return [
            replace(node, snapshot=snapshot, pricer=node.pricer.copy(), decision=side, depth=node.depth + 1)
            for side in split.sides
        ]


def _for_listed_tours(master: Master) -> Snapshot:
    """Their cuts can be stronger."""
    columns = master.columns.take(np.flatnonzero(~master.columns.have_cycles(master.problem.size)))
    rows = separators.without_memory(master.rows)
    if isinstance(master.formulation, DayFormulation):
        # The pool has one order of each set, whichever a branch on an arc would have chosen.
        rows, columns = tuple(row for row in rows if row.kind != ARC), joined([])
    return Snapshot(rows, columns, None, master.penalty)
