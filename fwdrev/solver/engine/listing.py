"""From walks to tours: list those that a better plan could use, straight from the walks' duals.

No tour is cheaper than its walk, so none in a better plan has a reduced cost above the walks' gap.
"""

from typing import NamedTuple

from .. import separators
from ..master.columns import joined
from ..master.master import Master, Prices, Relaxation, Snapshot
from ..pricing.runs import MAX_LABELS
from ..runtime.arrays import Bools
from .node import Node
from .node_solver import NARROWING_GAP
from .reach import Overflow
from .search import Search
from .tour_lists import ENUMERATION, tours_within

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
    gap, labeller = search.cutoff - dual.bound, search.labeller.copy()
    labeller.bar(barred)
    labeller.max_labels = int(NARROWING_LABELS * max_labels) + 1
    pool = tours_within(search, labeller, dual.prices, gap, max_labels, may_guess=max_labels < MAX_LABELS)
    if pool is None:
        search.too_many_tours = Overflow(gap, max_labels)
        return None
    snapshot = Snapshot(separators.without_memory(master.rows), joined([]), None, master.penalty)
    return Node(dual.bound, search.formulation, snapshot, pool)
