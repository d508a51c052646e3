"""Branch-cut-and-price for one goal: the open nodes, best bound first."""

import heapq
import itertools
import math

import numpy as np

from ..problem.problem import Problem
from ..problem.routes import by_truck, cost_of
from ..rules import shift
from ..runtime.threads import in_turn, side_by_side
from ..runtime.tuning import BATCH_SHARE, LIST_SEARCH_SHARE, MAX_DAY_STOPS, NODE_S
from .day_listing import ever_more_days
from .master.day_formulation import DayFormulation
from .master.formulation import Formulation
from .master.master import Snapshot, Unsolvable
from .node import Node
from .node_solver import NodeSolver
from .pricing import Labeller, Pool, Pricer
from .pricing.singles import single_visit_tours
from .search import Search
from .site_set_nodes import ever_more_site_sets, suits_site_sets


def search_tree(search: Search) -> bool:
    """True once `search.best` is proven. Raises Expired at the deadline, and Stalled in a revision.

    A small day that the tree of tours is slow to prove is settled by the sets of visits that each site could serve.
    Where trucks have days, a tree of tours gives a bound at once and settles a small day. A tree of whole days is
    slower to start but much tighter, and takes over if it can. If not, lists of the best days raise the bound.
    """
    problem, tuning = search.problem, search.tuning
    tours = _Tree(search, _root(search, search.formulation, search.labeller.copy()))
    if suits_site_sets(search):
        head_start_s = 0 if search.goal.is_partial and search.goal.counts_money else tuning.tour_tree_s
        return tours.grow(until_s=search.work_s + head_start_s) or _grow_site_sets(search) or tours.grow()
    if not problem.has_truck_days or problem.change_cost or any(map(shift.is_out, problem.shifts or ())):
        return tours.grow()  # days know neither trucks that are out nor the price of change
    if tours.grow(until_s=search.work_s + tuning.tour_tree_s):
        return True
    if _can_label_days(problem) and problem.size <= tuning.day_labelling_visits:
        root = _root(search, DayFormulation(problem, search.goal), search.day_labeller())
        if _Tree(search, root).grow():
            return True
    return (search.goal.counts_money and _grow_lists(search)) or tours.grow()


def _grow_site_sets(search: Search) -> bool:
    nodes = ever_more_site_sets(search, _root(search, search.formulation, search.labeller.copy()))
    return any(_Tree(search, node, others_bound).grow() for node, others_bound in nodes)


def _grow_lists(search: Search) -> bool:
    tree, started_s = None, search.work_s
    for root in ever_more_days(search, _root(search, search.formulation, search.labeller.copy())):
        tree = _Tree(search, root)
        if tree.grow(until_s=search.work_s + LIST_SEARCH_SHARE * (search.work_s - started_s)):
            return True
    return tree is not None and tree.grow()


class _Tree:
    def __init__(self, search: Search, root: Node, others_bound: float = math.inf) -> None:
        """`others_bound` is for the plans that the root does not hold."""
        self._search, self._order, self._solved = search, itertools.count(), 0
        self._waiting, self._unsolved_bound = [(-math.inf, 0, root)], others_bound
        self._most_nodes = math.inf if search.tuning.max_nodes is None else search.tuning.max_nodes

    def grow(self, until_s: float = math.inf) -> bool:
        """True once the best plan is proven."""
        search, waiting = self._search, self._waiting
        search.proven_bound = max(search.proven_bound, min(search.node_bound, search.others_bound))
        while waiting and max(waiting[0][0], search.proven_bound) <= search.cutoff:
            if self._solved >= self._most_nodes or search.work_s >= until_s:
                break
            self._solve(self._next_nodes())
        return search.bound > search.cutoff

    def _next_nodes(self) -> list[Node]:
        search, waiting = self._search, self._waiting
        nodes = [heapq.heappop(waiting)[2]]
        if search.labeller.two_threads and _stands_alone(nodes[0]):
            most = min(search.tuning.batch_nodes, 1 + int(BATCH_SHARE * self._solved))
            while len(nodes) < most and waiting and waiting[0][0] <= search.cutoff and _stands_alone(waiting[0][2]):
                nodes.append(heapq.heappop(waiting)[2])
        return nodes

    def _solve(self, nodes: list[Node]) -> None:
        search, (first, *others) = self._search, nodes
        search.node_bound = first.bound
        search.others_bound = min([self._least_bound, *(other.bound for other in others)])
        asides = [search.aside() for _ in others]
        results = (side_by_side if others else in_turn)(_children, list(zip([search, *asides], nodes, strict=True)))
        for node, children in zip(nodes, results, strict=True):
            if children is None:
                self._unsolved_bound = min(self._unsolved_bound, node.bound)
            for child in children or ():
                heapq.heappush(self._waiting, (child.bound, -next(self._order), child))
        self._solved += len(nodes)
        search.node_bound, search.others_bound = math.inf, self._least_bound
        search.rejoin(asides)
        search.advance(NODE_S)

    @property
    def _least_bound(self) -> float:
        return min(self._unsolved_bound, self._waiting[0][0] if self._waiting else math.inf)


def _stands_alone(node: Node) -> bool:
    """Whether it shares nothing that changes with other nodes, so that two threads leave the search repeatable."""
    return isinstance(node.pricer, Pool) and node.formulation.is_exact


def _children(task: tuple[Search, Node]) -> list[Node] | None:
    """None if the node cannot be solved."""
    try:
        return NodeSolver(*task).children()
    except Unsolvable:
        return None


def _can_label_days(problem: Problem) -> bool:
    """Labels need time to pass at every stop."""
    longest = max((group.end_min - group.start_min for group in problem.groups), default=0)
    return bool(0 < longest <= MAX_DAY_STOPS * problem.visits.service.min(initial=np.inf))


def _root(search: Search, formulation: Formulation, labeller: Labeller) -> Node:
    problem, goal, columns = search.problem, search.goal, formulation.columns_of(search.best.routes)
    pricer: Pricer = labeller
    if goal.counts_money:
        dearest = max((cost_of(day) for day in by_truck(search.best.routes)), default=0)
        penalty = 2 * float(max(dearest, columns.cost.max(initial=0)) + formulation.cost.max(initial=0)) + 1
    else:
        penalty = 2 * max(float(problem.visits.worth.max(initial=0)), goal.value(search.best)) + 1
        singles = single_visit_tours(problem, labeller.graphs) if search.tuning.single_visit_pool else None
        pricer = labeller if singles is None else Pool(singles)
    return Node(0.0, formulation, Snapshot(tuple(formulation.rows), columns, None, penalty), pricer)
