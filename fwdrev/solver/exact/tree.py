"""Branch-cut-and-price for one goal: the open nodes, best bound first."""

import heapq
import itertools
import math

from ..problem.routes import by_truck, cost_of
from ..runtime.tuning import NODE_S
from .master.columns import columns_of
from .master.master import Snapshot, Unsolvable
from .node import Node
from .node_solver import NodeSolver
from .pricing import Pool
from .pricing.singles import single_visit_tours
from .search import Search


def search_tree(search: Search) -> bool:
    """True once `search.best` is proven. Raises Expired at the deadline, and Stalled in a revision."""
    waiting, order, unsolved_bound = [(-math.inf, 0, _root(search))], itertools.count(), math.inf

    def least_bound() -> float:
        return min(unsolved_bound, waiting[0][0] if waiting else math.inf)

    for solved in itertools.count():
        if not waiting or waiting[0][0] > search.cutoff or solved == search.tuning.max_nodes:
            break
        node = heapq.heappop(waiting)[2]
        search.node_bound, search.others_bound = node.bound, least_bound()
        try:
            for child in NodeSolver(search, node).children():
                heapq.heappush(waiting, (child.bound, -next(order), child))
        except Unsolvable:
            unsolved_bound = min(unsolved_bound, node.bound)
        search.node_bound, search.others_bound = math.inf, least_bound()
        search.advance(NODE_S)
    return search.bound > search.cutoff


def _root(search: Search) -> Node:
    problem, goal, formulation = search.problem, search.goal, search.formulation
    columns, singles = columns_of(problem, search.best.routes), None
    if goal.counts_money:
        dearest = max((cost_of(day) for day in by_truck(search.best.routes)), default=0)
        penalty = 2 * float(max(dearest, columns.cost.max(initial=0)) + formulation.cost.max(initial=0)) + 1
    else:
        penalty = 2 * max(float(problem.visits.worth.max(initial=0)), goal.value(search.best)) + 1
        singles = single_visit_tours(problem, search.labeller.graphs) if search.tuning.single_visit_pool else None
    pricer = search.labeller if singles is None else Pool(singles)
    return Node(0.0, formulation, Snapshot(tuple(formulation.rows), columns, None, penalty), pricer)
