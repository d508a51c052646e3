"""From a node whose tours are labelled to one whose tours are listed, where cuts are stronger and nodes quicker."""

from dataclasses import replace

import numpy as np

from ..runtime.tolerances import CEILING_MARGIN
from ..runtime.tuning import CAPPED_WIDTH, CAPPING_GAP, ENUMERATE_AGAIN_AT, LEAST_CAPPED_WIDTH
from . import cuts
from .column_generation import Round
from .master.columns import joined
from .master.day_formulation import DayFormulation
from .master.master import Master, Snapshot, Unsolvable
from .master.rows import ARC
from .node import Node
from .pricing import Labeller
from .search import Search


def for_listed_tours(master: Master) -> Snapshot:
    columns = master.columns.take(np.flatnonzero(~master.columns.have_cycles(master.problem.size)))
    rows = cuts.without_memory(master.rows)
    if isinstance(master.formulation, DayFormulation):
        # The pool has one order of each set, whichever a branch on an arc would have chosen.
        rows, columns = tuple(row for row in rows if row.kind != ARC), joined([])
    return Snapshot(rows, columns, None, master.penalty)


def split_at_a_cap(search: Search, node: Node, master: Master, last: Round) -> list[Node]:
    """Where the gap is too wide to list the tours of all better plans: the plans up to a cap, and the others, whose
    bound is that cap. Empty where that does not pay."""
    reach = search.capped_share * CAPPED_WIDTH * last.relaxation.tour_cost
    cap = search.bound + reach
    is_due = search.work_s >= search.tuning.capping_s and search.cutoff - search.bound > CAPPING_GAP * reach
    is_fit = search.is_priced and search.formulation.is_exact and search.best.has_short_tours and not search.wants_mip
    if not (is_due and is_fit and isinstance(node.pricer, Labeller)) or search.capped_share < LEAST_CAPPED_WIDTH:
        return []
    if cap - node.bound < reach / 2 or node.bound - last.bound > reach / 2:
        return []  # it is not urgent, or has been split so before
    pricer, ceiling = node.pricer.copy(), cap - last.bound + CEILING_MARGIN
    try:
        runs = pricer.narrow(last.prices, ceiling, search.deadline)
    except Unsolvable:
        return []
    pool = pricer.enumerate(runs, ceiling, search.enumeration_labels, is_optional=True)
    search.advance(pricer.work_s)
    if pool is None:
        search.capped_share *= ENUMERATE_AGAIN_AT
        return []
    node = replace(node, decision=None)
    others = replace(node, bound=cap, snapshot=master.snapshot())
    return [others, replace(node, snapshot=for_listed_tours(master), pricer=pool, cap=cap, depth=node.depth + 1)]
