"""Branch-cut-and-price for one goal: the open nodes, best bound first."""

import heapq
import itertools
import math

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
from .day_listing import DAY_LISTS, LIST_SEARCH_SHARE, ever_more_days
from .node import Node
from .node_solver import NodeSolver
from .search import Search

TREE = Technique("tree", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
DAY_LABELLING = Technique("day_labelling", Rule.OF_TOURS | Rule.OF_TRUCKS | Rule.TRUNK_LIMITS | Rule.DRIVERS)
TOUR_TREE_S = 0.5  # of work in the tree of tours, before whole days are tried


def search_tree(search: Search) -> bool:
    """True once `search.best` is proven. Raises Expired at the deadline, and Stalled when patience ends.

    Where trucks have days, a tree of tours gives a bound at once and settles a small day. A tree of whole days is
    slower to start but much tighter, and takes over if it can. If not, lists of the best days raise the bound.
    """
    problem, strategy = search.problem, search.strategy
    with strategy.using(TREE):
        tours = _Tree(search, _root(search, search.formulation, search.labeller.copy()))
        if tours.grow(until_s=search.work_s + TOUR_TREE_S):
            return True
        if strategy.has(DAY_LABELLING) and _can_label_days(problem):
            with strategy.using(DAY_LABELLING):
                labeller = Labeller.of(problem, search.deadline, strategy.workers, of_days=True)
                if _Tree(search, _root(search, DayFormulation(problem, search.goal), labeller)).grow():
                    return True
        if strategy.has(DAY_LISTS) and search.goal.counts_money:
            with strategy.using(DAY_LISTS):
                if _grow_lists(search):
                    return True
        return tours.grow()


def _grow_lists(search: Search) -> bool:
    tree, started_s = None, search.work_s
    for root in ever_more_days(search, _root(search, search.formulation, search.labeller.copy())):
        tree = _Tree(search, root)
        if tree.grow(until_s=search.work_s + LIST_SEARCH_SHARE * (search.work_s - started_s)):
            return True
    return tree is not None and tree.grow()


class _Tree:
    def __init__(self, search: Search, root: Node) -> None:
        self._search, self._order = search, itertools.count()
        self._waiting, self._unsolved_bound = [(-math.inf, 0, root)], math.inf

    def grow(self, until_s: float = math.inf) -> bool:
        """True once the best plan is proven."""
        search, waiting = self._search, self._waiting
        search.proven_bound = max(search.proven_bound, min(search.node_bound, search.others_bound))
        while waiting and max(waiting[0][0], search.proven_bound) <= search.cutoff and search.work_s < until_s:
            self._solve(heapq.heappop(waiting)[2])
        return search.bound > search.cutoff

    def _solve(self, node: Node) -> None:
        search = self._search
        search.node_bound, search.others_bound = node.bound, self._least_bound
        try:
            for child in NodeSolver(search, node).children():
                heapq.heappush(self._waiting, (child.bound, -next(self._order), child))
        except Unsolvable:
            self._unsolved_bound = min(self._unsolved_bound, node.bound)
        search.node_bound, search.others_bound = math.inf, self._least_bound
        search.advance(node_s(len(node.snapshot.rows)))

    @property
    def _least_bound(self) -> float:
        return min(self._unsolved_bound, self._waiting[0][0] if self._waiting else math.inf)


def _can_label_days(problem: Problem) -> bool:
    """Labels need time to pass at every stop, and a day's reloads are the bits of a float."""
    longest = max((group.end_min - group.start_min for group in problem.groups), default=0)
    return bool(0 < longest <= np.finfo(float).nmant * problem.visits.service.min(initial=np.inf))


def _root(search: Search, formulation: Formulation, labeller: Labeller) -> Node:
    problem, goal, columns = search.problem, search.goal, formulation.columns_of(search.best.routes)
    pricer: Pricer = labeller
    if goal.counts_money:
        dearest = max((cost_of(day) for day in by_truck(search.best.routes)), default=0)
        penalty = 2 * float(max(dearest, columns.cost.max(initial=0)) + formulation.cost.max(initial=0)) + 1
    else:
        penalty = 2 * max(float(problem.visits.worth.max(initial=0)), goal.value(search.best)) + 1
        if search.strategy.has(SINGLE_VISITS):
            with search.strategy.using(SINGLE_VISITS):
                singles = single_visit_tours(problem, labeller.graphs)
            pricer = labeller if singles is None else Pool(singles)
    return Node(0.0, formulation, Snapshot(tuple(formulation.rows), columns, None, penalty), pricer)
