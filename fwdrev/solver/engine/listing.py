"""From walks to tours: list those that a better plan could use, straight from the walks' duals.

No tour is cheaper than its walk, so none in a better plan has a reduced cost above the walks' gap.
"""

from typing import NamedTuple

from .. import separators
from ..master.columns import joined
from ..master.master import Master, Prices, Relaxation, Snapshot, Unsolvable
from ..runtime.arrays import Bools
from ..runtime.tolerances import CEILING_MARGIN
from .node import Node
from .node_solver import ARC_FIXING, ENUMERATION, NARROWING_GAP
from .reach import Overflow
from .search import Search

NARROWING_LABELS = 0.125  # of a list's; each is far dearer, as it is compared with all others at its visit


class Dual(NamedTuple):
    """A bound, and the prices that prove it."""

    bound: float
    prices: Prices | None


def is_worth_listing(search: Search, dual: Dual, relaxation: Relaxation) -> bool:
    reach = min(search.too_many_tours.reach(search.affordable_labels), NARROWING_GAP * relaxation.tour_cost)
    return search.cutoff - dual.bound <= reach and search.strategy.has(ENUMERATION)


def listed(search: Search, master: Master, barred: Bools, dual: Dual, max_labels: int) -> Node | None:
    """None if they are too many."""
    if dual.prices is None or not search.strategy.has(ENUMERATION):
        return None
    ceiling, labeller = search.cutoff - dual.bound + CEILING_MARGIN, search.labeller.copy()
    labeller.bar(barred)
    labeller.max_labels = int(NARROWING_LABELS * max_labels) + 1
    try:
        with search.strategy.using(ARC_FIXING):
            runs = labeller.narrow(dual.prices, ceiling, search.deadline)
        with search.strategy.using(ENUMERATION):
            pool = labeller.enumerate(runs, ceiling, max_labels)
    except Unsolvable:
        pool = None
    search.advance(labeller.work_s)
    if pool is None:
        search.too_many_tours = Overflow(ceiling, max_labels)
        return None
    snapshot = Snapshot(separators.without_memory(master.rows), joined([]), None, master.penalty)
    return Node(dual.bound, search.formulation, snapshot, pool)
