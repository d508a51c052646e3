"""Nodes whose columns are whole truck days."""

import math
from dataclasses import replace

import numpy as np

from ..columns import chain_into_days
from ..master.columns import NUMBER, joined
from ..master.master import Master, Snapshot
from ..master.support import Support
from ..pricing import Pool
from ..runtime.arrays import ints
from ..runtime.technique import Rule, Technique
from ..runtime.tolerances import CEILING_MARGIN, FRACTIONAL
from .column_generation import Round
from .node import Node
from .reach import Overflow
from .search import Search
from .tour_lists import tours_within

CHAINING = Technique("chaining", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
DAY_CHAINS = 600_000  # beginnings of days, of one vehicle type, in one attempt to list them
LEAST_COST_SPLIT = 0.1  # of a node's gap; listing its cheapest days must raise its bound by this much


def as_days(search: Search, node: Node, master: Master, last: Round, gap: float) -> Node | None:
    """A node of days that holds this node's plans up to `gap` above its relaxation. None if the days are too many."""
    if not _may_chain(search, node) or gap > _reach(search, node):
        return None
    with search.strategy.using(CHAINING):
        if (tours := _tours_within(search, node, last, gap)) is None:
            return None
        most = _affordable_days(search)
        days = chain_into_days(master, tours.columns, last.prices, gap + CEILING_MARGIN, most, search.deadline)
    search.advance(master.work)
    master.work = 0.0
    if days is None:
        node.too_many_days = Overflow(gap, most)
        return None
    rows = (*days.formulation.rows, *days.formulation.carried_over(master.rows))
    snapshot = Snapshot(rows, joined([]), None, master.penalty)
    return Node(node.bound, days.formulation, snapshot, Pool(days.columns), depth=node.depth + 1)


def split_by_cost(search: Search, node: Node, master: Master, last: Round) -> list[Node]:
    """Where the days of all better plans are too many: the cheapest plans as a node of days, and the others, whose
    bound is that much higher. Empty if that would not raise the bound enough."""
    gap = search.cutoff - last.bound
    least = node.bound - last.bound + LEAST_COST_SPLIT * (search.cutoff - node.bound)
    while _may_chain(search, node) and (width := min(gap, _reach(search, node))) >= least > 0:
        if (days := as_days(search, node, master, last, width)) is not None:
            others = replace(node, bound=last.bound + width, snapshot=master.snapshot(), decision=None)
            return [days] if width == gap else [others, days]
    return []


def split_on_a_day(node: Node, master: Master, support: Support) -> list[Node]:
    """For days that differ in their opening stock alone, which no row tells apart. Empty if all are whole."""
    doubts = np.abs(support.shares - 0.5)
    if not isinstance(node.pricer, Pool) or doubts.min(initial=0.5) > 0.5 - FRACTIONAL:
        return []
    pool, day = node.pricer.columns, support.columns.take(ints([doubts.argmin()]))
    is_it = pool.measures[:, NUMBER] == day.measures[0, NUMBER]
    overlaps = pool.make_any(np.isin(np.arange(master.problem.size), day.visits))
    snapshot = Snapshot(tuple(master.rows), joined([]), None, master.penalty)
    return [
        replace(node, snapshot=snapshot, pricer=Pool(pool.take(kept)), decision=None, depth=node.depth + 1)
        for kept in (np.flatnonzero(~is_it), np.flatnonzero(is_it | ~overlaps))
    ]


def _may_chain(search: Search, node: Node) -> bool:
    return search.strategy.has(CHAINING) and not node.formulation.is_exact


def _affordable_days(search: Search) -> int:
    return min(10 * search.affordable_labels, DAY_CHAINS)


def _reach(search: Search, node: Node) -> float:
    """The widest gap whose days might be listed now."""
    tours = math.inf if isinstance(node.pricer, Pool) else node.too_many_tours.reach(search.affordable_labels)
    return min(tours, node.too_many_days.reach(_affordable_days(search)))


def _tours_within(search: Search, node: Node, last: Round, gap: float) -> Pool | None:
    """The node's own pricer keeps the tours beyond."""
    pricer = node.pricer.copy()
    if isinstance(pricer, Pool):
        pricer.narrow(last.prices, gap + CEILING_MARGIN)
        return pricer
    if (pool := tours_within(search, pricer, last.prices, gap, labels := search.affordable_labels)) is None:
        node.too_many_tours = Overflow(gap, labels)
    return pool
