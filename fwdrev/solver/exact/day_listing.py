"""A bound where the days of all better plans are too many to list: ever wider lists of the most promising days."""

import math
from collections.abc import Iterator

import numpy as np

from ..problem.routes import by_truck
from ..runtime.arrays import Floats, ints, offsets
from ..runtime.tolerances import CEILING_MARGIN
from ..runtime.tuning import FIRST_LIST_WIDTH, LIST_GROWTH, STOCK_CUT_ROUNDS
from . import cuts
from .chaining import chain_into_days, without_shifts
from .column_generation import Round
from .master.columns import Columns, joined
from .master.master import Master, Prices, Snapshot, Unsolvable
from .master.support import Support
from .master.unlisted_days import BoundingFormulation
from .node import Node, converge
from .pricing import Labeller, Pool
from .search import Search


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
    last = converge(search, root, master, is_dive=True)
    for _ in range(STOCK_CUT_ROUNDS):
        if last is not None and (rows := cuts.stock_cuts(Support(master, last.relaxation))):
            master.add_rows(rows)
            last = converge(search, root, master, is_dive=True)
    return last


def _listed(search: Search, root: Node, master: Master, prices: Prices, width: float) -> Node | None:
    pricer, ceiling, days = root.pricer.copy(), width + CEILING_MARGIN, None
    assert isinstance(pricer, Labeller)
    tours = pricer.enumerate(pricer.narrow(prices, ceiling, search.deadline), ceiling, search.tuning.listed_labels)
    if tours is not None:
        days = chain_into_days(master, tours.columns, prices, ceiling, search.tuning.listed_labels, search.deadline)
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
        costs[vehicle] = float(width + (earnings + lowest)[trucks].min() + lowest[rows.paid] * rows.longest_min)
    return costs
