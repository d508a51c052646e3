"""Branch-cut-and-price for one goal: the open nodes, best bound first."""

import heapq
import itertools
import math
from collections.abc import Sequence

import numpy as np

from ..master.day_formulation import DayFormulation
from ..master.formulation import Formulation
from ..master.master import Snapshot, Unsolvable
from ..pricing import Labeller, Pool, Pricer
from ..pricing.singles import SINGLE_VISITS, single_visit_tours
from ..problem.problem import Problem
from ..problem.routes import by_truck, cost_of
from ..runtime.technique import Rule, Technique
from ..runtime.work import node_s
from .node import Node
from .node_solver import NodeSolver
from .search import Search
from .walk_nodes import COARSE_BOUND, WalkNode, WalkSolver

TREE = Technique("tree", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
DAY_LABELLING = Technique("day_labelling", Rule.OF_TOURS | Rule.OF_TRUCKS | Rule.TRUNK_LIMITS | Rule.DRIVERS)
TOUR_TREE_S = 0.5  # of work in the tree of tours, before walks or whole days are tried
WALKS_GAP = 0.05  # of the cost; within it, walks do not overtake another tree


def search_tree(search: Search) -> bool:
    """True once `search.best` is proven. Raises Expired at the deadline, and Stalled when patience ends.

    A tree of walks only bounds. It takes turns with the trees that can find plans.
    """
    walks = None
    if search.strategy.has(COARSE_BOUND) and search.is_priced:
        walks = _Tree(search, WalkNode(0.0, _first_snapshot(search, search.formulation)))
    if search.strategy.has(TREE):
        search.after_work = _Turns(search, walks).take if walks else None
        try:
            with search.strategy.using(TREE):
                if _grow_exact_trees(search):
                    return True
        finally:
            search.after_work = None  # a cycle would keep the search's memory
    return walks is not None and walks.grow()


def _grow_exact_trees(search: Search) -> bool:
    """Where trucks have days, a tree of tours settles a small day. A tree of whole days is slower to start but much
    tighter, and takes over if it can."""
    problem, strategy = search.problem, search.strategy
    tours = _Tree(search, _root(search, search.formulation, search.labeller.copy()))
    if tours.grow(work_s=TOUR_TREE_S):
        return True
    if strategy.has(DAY_LABELLING) and _can_label_days(problem):
        turns, search.after_work = search.after_work, None  # walks would not catch up with it
        with strategy.using(DAY_LABELLING):
            labeller = Labeller.of(problem, search.deadline, strategy.workers, of_days=True)
            if _Tree(search, _root(search, DayFormulation(problem, search.goal), labeller)).grow():
                return True
        search.after_work = turns
    return tours.grow()


class _Tree:
    def __init__(self, search: Search, root: Node | WalkNode) -> None:
        self._search, self._order = search, itertools.count()
        self._waiting, self._unsolved_bound = [(-math.inf, 0, root)], math.inf

    def grow(self, work_s: float = math.inf) -> bool:
        """True once the best plan is proven."""
        search, waiting = self._search, self._waiting
        while waiting and work_s > 0 and max(waiting[0][0], search.bound_so_far) <= search.cutoff:
            if isinstance(waiting[0][2], WalkNode) and waiting[0][0] >= self._unsolved_bound:
                break  # walks can only raise the bound, and no longer do
            started_s = search.work_s
            self._solve(heapq.heappop(waiting)[2])
            work_s -= search.work_s - started_s
        return search.bound > search.cutoff

    def _solve(self, node: Node | WalkNode) -> None:
        search = self._search
        search.proven_bound, search.node_bound, search.others_bound = search.bound_so_far, node.bound, self.least_bound
        try:
            for child in _children(search, node):
                heapq.heappush(self._waiting, (child.bound, -next(self._order), child))
        except Unsolvable:
            self._unsolved_bound = min(self._unsolved_bound, node.bound)
        search.node_bound, search.others_bound = math.inf, self.least_bound
        search.advance(node_s(len(node.snapshot.rows)))

    @property
    def least_bound(self) -> float:
        return min(self._unsolved_bound, self._waiting[0][0] if self._waiting else math.inf)


class _Turns:
    """While the gap is wide or they lead, the walks get as much work as the other trees, even within their nodes."""

    def __init__(self, search: Search, walks: _Tree) -> None:
        self._search, self._walks = search, walks
        self._credit_s = -TOUR_TREE_S  # a quick proof needs no walks

    def take(self, others_s: float) -> None:
        search, walks, started_s = self._search, self._walks, self._search.work_s
        if walks.least_bound >= search.bound_so_far or search.bound_so_far < (1 - WALKS_GAP) * search.cutoff:
            self._credit_s += others_s
        if self._credit_s > 0:
            interrupted, search.after_work = (search.node_bound, search.others_bound), None
            walks.grow(self._credit_s)
            search.proven_bound, search.after_work = search.bound_so_far, self.take
            search.node_bound, search.others_bound = interrupted
            self._credit_s -= search.work_s - started_s


def _children(search: Search, node: Node | WalkNode) -> Sequence[Node | WalkNode]:
    if isinstance(node, Node):
        return NodeSolver(search, node).children()
    with search.strategy.using(COARSE_BOUND):
        return WalkSolver(search, node).children()


def _can_label_days(problem: Problem) -> bool:
    """Labels need time to pass at every stop, and a day's reloads are the bits of a float."""
    longest = max((group.end_min - group.start_min for group in problem.groups), default=0)
    return bool(0 < longest <= np.finfo(float).nmant * problem.visits.service.min(initial=np.inf))


def _root(search: Search, formulation: Formulation, labeller: Labeller) -> Node:
    pricer: Pricer = labeller
    if not search.goal.counts_money and search.strategy.has(SINGLE_VISITS):
        with search.strategy.using(SINGLE_VISITS):
            singles = single_visit_tours(search.problem, labeller.graphs)
        pricer = labeller if singles is None else Pool(singles)
    return Node(0.0, formulation, _first_snapshot(search, formulation), pricer)


def _first_snapshot(search: Search, formulation: Formulation) -> Snapshot:
    goal, columns = search.goal, formulation.columns_of(search.best.routes)
    if goal.counts_money:
        dearest = max((cost_of(day) for day in by_truck(search.best.routes)), default=0)
        penalty = 2 * float(max(dearest, columns.cost.max(initial=0)) + formulation.cost.max(initial=0)) + 1
    else:
        penalty = 2 * max(float(search.problem.visits.worth.max(initial=0)), goal.value(search.best)) + 1
    return Snapshot(tuple(formulation.rows), columns, None, penalty)
