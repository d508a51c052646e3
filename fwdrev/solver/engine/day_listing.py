"""A bound where the days of all better plans are too many to list: ever wider lists of the most promising days."""

import math
from collections.abc import Iterator

import numpy as np

from .. import separators as cuts
from ..columns import chain_into_days, without_shifts
from ..columns.unlisted_days import BoundingFormulation
from ..master.columns import Columns, joined
from ..master.master import Master, Prices, Snapshot, Unsolvable
from ..master.support import Support
from ..pricing import Labeller, Pool
from ..problem.routes import by_truck
from ..runtime.arrays import Floats, ints, offsets
from ..runtime.technique import Rule, Technique
from ..runtime.tolerances import CEILING_MARGIN
from .column_generation import Round
from .node import PLAIN_ROUNDS, Node, converge
from .search import Search

DAY_LISTS = Technique("day_lists", Rule.OF_TOURS | Rule.OF_TRUCKS | Rule.OF_SUPPLY | Rule.OF_DRIVERS | Rule.TRAFFIC)
FIRST_LIST_WIDTH = 0.04  # of a truck's share of the bound: the reduced cost up to which days are listed at first
LIST_GROWTH = 1.35  # of that width, which lists some four times as many days
LIST_LABELS = 2_000_000  # of tours, and of days, in the longest list: 300 MB
LIST_SEARCH_SHARE = 0.2  # of the work so far, for the tree of one list before the next is made


def ever_more_days(search: Search, root: Node) -> Iterator[Node]:
    """Each node holds every better plan, and has a longer list than the last. `root` is that of a tree of tours."""
    master = Master.restored(root.formulation, root.snapshot)
    try:
        if (last := _relax(search, root, master)) is None:
            return
        width = FIRST_LIST_WIDTH * last.bound / max(len(by_truck(search.best.routes)), 1)
        while width > 0 and (node := _listed(search, root, master, last.prices, width)) is not None:
            yield node
            if width > search.cutoff - last.bound:
                return
            width *= LIST_GROWTH
    except Unsolvable:
        return


def _relax(search: Search, root: Node, master: Master) -> Round | None:
    """With those cuts alone whose duals are a sum over visits."""
    last = converge(search, root, master, is_aside=True)
    for _ in range(2 * PLAIN_ROUNDS * search.strategy.has(cuts.STOCK_CUTS)):
        if last is not None and (rows := cuts.stock_cuts(Support(master, last.relaxation))):
            master.add_rows(rows)
            last = converge(search, root, master, is_aside=True)
    return last


def _listed(search: Search, root: Node, master: Master, prices: Prices, width: float) -> Node | None:
    pricer, ceiling, days = root.pricer.copy(), width + CEILING_MARGIN, None
    assert isinstance(pricer, Labeller)
    tours = pricer.enumerate(pricer.narrow(prices, ceiling, search.deadline), ceiling, LIST_LABELS)
    if tours is not None:
        days = chain_into_days(master, tours.columns, prices, ceiling, LIST_LABELS, search.deadline)
    search.advance(pricer.work_s + master.work)
    master.work = 0.0
    if days is None:
        return None
    formulation = BoundingFormulation(
        days.formulation,
        list(days.formulation.carried_over(master.rows)),
        _earnings_by_visit(master, without_shifts(master, prices)),
        _least_truck_costs(master, prices, width - search.precision.tolerance),
    )
    snapshot = Snapshot(tuple(formulation.rows), joined([]), None, master.penalty)
    return Node(root.bound, formulation, snapshot, Pool(days.columns), chains_at=-math.inf, depth=1)


def _earnings_by_visit(master: Master, prices: Prices) -> Floats:
    groups, size = len(master.problem.groups), master.problem.size
    group, visit = np.divmod(np.arange(groups * size), size)
    alone = Columns(offsets(np.ones_like(visit)), visit.astype(np.int32), ints(group), np.zeros(len(visit)))
    return -prices.reduced_costs(alone).reshape(groups, size)


def _least_truck_costs(master: Master, prices: Prices, width: float) -> dict[int, float]:
    """By vehicle type. A variable of its trucks at its upper bound shortens the reach of the list."""
    formulation, earnings = master.formulation, master.dual_function.earnings(without_shifts(master, prices).duals)
    lowest = np.minimum(formulation.cost - master.dual_function.earnings(prices.duals), 0)
    costs = {}
    for vehicle, trucks in formulation.truck_counts.items():
        rows = formulation.truck_rows[vehicle]
        costs[vehicle] = float(
            width + (earnings + lowest)[trucks].min() + lowest[rows.minutes].sum() * rows.longest_min
        )
    return costs
