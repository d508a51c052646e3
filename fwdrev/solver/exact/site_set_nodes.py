"""The roots of a small day's trees over site sets."""

import math
from collections.abc import Iterator

from ..runtime.tolerances import CEILING_MARGIN
from ..runtime.tuning import FIRST_SITE_SET_WIDTH, MAX_SITE_SET_SITES, SITE_SET_GROWTH
from .master.columns import joined
from .master.master import Master, Snapshot, Unsolvable
from .master.support import Support
from .node import Node, converge
from .pricing import Labeller, Pool
from .search import Search
from .site_sets import list_site_sets


def suits_site_sets(search: Search) -> bool:
    problem = search.problem
    is_plain = not problem.shifts and all(fleet.keeps < 0 for fleet in problem.fleets)
    sites = len({fleet.site for fleet in problem.fleets})
    return is_plain and problem.size in search.tuning.site_set_visits and sites <= MAX_SITE_SET_SITES


def ever_more_site_sets(search: Search, root: Node) -> Iterator[tuple[Node, float]]:
    """Nodes made of ever more tours, each with a bound on the plans that it lacks. `root` is that of a tree of tours.

    The first few tours mostly give the best plan, against which far fewer of the others need to be listed.
    """
    master, width = Master.restored(root.formulation, root.snapshot), 0.0
    try:
        if not isinstance(root.pricer, Labeller) or (last := converge(search, root, master)) is None:
            return
        search.learn_from(Support(master, last.relaxation))
        wider = FIRST_SITE_SET_WIDTH * max(last.bound, search.cutoff / 2) if search.goal.counts_money else math.inf
        while width < search.cutoff - last.bound:
            width, pricer = min(wider, search.cutoff - last.bound) + CEILING_MARGIN, root.pricer.copy()
            tours = pricer.enumerate(
                pricer.narrow(last.prices, width, search.deadline), width, search.tuning.listed_labels
            )
            search.advance(pricer.work_s)
            if tours is None or not (listed := list_site_sets(root.formulation, tours.columns, search.deadline)):
                return
            formulation, columns = listed
            snapshot = Snapshot(tuple(formulation.rows), joined([]), None, master.penalty)
            yield Node(root.bound, formulation, snapshot, Pool(columns)), last.bound + width
            wider = SITE_SET_GROWTH * width
    except Unsolvable:
        return
