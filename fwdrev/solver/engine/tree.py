"""Branch-cut-and-price for one goal. A day may have three trees, which take turns: of tours, of walks and of days.

Each covers every plan, so the best of their bounds holds. Which is the quickest to close varies from day to day.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from ..master.day_formulation import DayFormulation
from ..master.formulation import Formulation
from ..master.master import Snapshot, Unsolvable
from ..pricing import Labeller, Pool, Pricer
from ..pricing.runs import HEURISTIC_LABELS
from ..pricing.singles import SINGLE_VISITS, single_visit_tours
from ..problem.problem import Problem
from ..problem.routes import by_truck, cost_of
from ..problem.solution import has_light_tours
from ..runtime.technique import Rule, Technique
from ..runtime.work import node_s
from .node import Node
from .node_solver import NodeSolver
from .search import Proven, Search
from .walk_nodes import COARSE_BOUND, WalkNode, WalkSolver

TREE = Technique("tree", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
DAY_LABELLING = Technique("day_labelling", Rule.OF_TOURS | Rule.OF_TRUCKS | Rule.TRUNK_LIMITS | Rule.DRIVERS)
WALKS_AFTER_S, DAYS_AFTER_S = 0.5, 1.0  # of work in the tree of tours, which proves most small days by then
LIGHT_TOURS_PACE = 0.15  # of its clock once its root is solved: the walks then seldom get ahead of it


def search_tree(search: Search, *, walks_lead: bool = False) -> bool:
    """True once `search.best` is proven. Raises Expired at the deadline, and Stalled when patience ends."""
    strategy, trees = search.strategy, list[_Tree]()
    has_walks = strategy.has(COARSE_BOUND) and search.is_priced
    tours_from_s, walks_from_s = (WALKS_AFTER_S, 0.0) if walks_lead else (0.0, WALKS_AFTER_S)
    if strategy.has(TREE):
        trees.append(_Tree(TREE, tours_from_s, partial(_root_of_tours, has_walks=has_walks)))
    if has_walks:
        trees.append(_Tree(COARSE_BOUND, walks_from_s, _root_of_walks))
    if strategy.has(TREE) and strategy.has(DAY_LABELLING) and _can_label_days(search.problem):
        trees.append(_Tree(DAY_LABELLING, DAYS_AFTER_S, _root_of_days))
    return _Turns(search, trees).take()


class _Tree:
    """Its open nodes, best bound first."""

    def __init__(self, technique: Technique, clock_s: float, root_of: Callable[[Search], Node | WalkNode]) -> None:
        self.technique, self.clock_s, self.is_past_root = technique, clock_s, False
        self._root_of, self._order = root_of, itertools.count()
        self._waiting: list[tuple[float, int, Node | WalkNode]] = []
        self._at_work: Node | WalkNode | None = None
        self._unsolved_bound = math.inf

    @property
    def is_open(self) -> bool:
        """Walks are there for the bound, so they end once a node that they cannot settle holds it down."""
        limit = self._unsolved_bound if self.technique == COARSE_BOUND else math.inf
        return self._waiting[0][0] < limit if self._waiting else not self.is_past_root

    @property
    def bound(self) -> float:
        at_work = self._at_work.bound if self._at_work else math.inf if self.is_past_root else -math.inf
        return min(self._unsolved_bound, at_work, self._waiting[0][0] if self._waiting else math.inf)

    def solve_next(self, search: Search) -> None:
        with search.strategy.using(self.technique):
            self._at_work = node = heapq.heappop(self._waiting)[2] if self.is_past_root else self._root_of(search)
            try:
                for child in _children(search, node) if node.bound <= search.cutoff else ():
                    heapq.heappush(self._waiting, (child.bound, -next(self._order), child))
            except Unsolvable:
                self._unsolved_bound = min(self._unsolved_bound, node.bound)
            self._at_work, self.is_past_root = None, True
            search.advance(node_s(len(node.snapshot.rows)))


class _Turns:
    """The tree whose clock is furthest behind goes next. Once a tree has a bound, its work counts the more, the wider
    its gap is than the best. The walks catch up even within another tree's node, which can take long."""

    def __init__(self, search: Search, trees: list[_Tree]) -> None:
        self._search, self._trees, self._at_work = search, trees, list[_Tree]()

    def take(self) -> bool:
        search = self._search
        search.after_work = self._count
        try:
            with suppress(Proven):
                while trees := [tree for tree in self._trees if tree.is_open]:
                    self._give(min(trees, key=lambda tree: tree.clock_s))
        finally:
            search.after_work = None  # a cycle would keep the search's memory
        return search.bound > search.cutoff

    def _give(self, tree: _Tree) -> None:
        self._at_work.append(tree)
        tree.solve_next(self._search)
        self._at_work.pop()

    def _count(self, work_s: float) -> None:
        search, own = self._search, self._at_work[-1]
        search.bound_so_far = max(search.bound_so_far, own.bound)
        if (gap := search.cutoff - search.bound_so_far) <= 0:
            return
        if own.technique == TREE and own.is_past_root and has_light_tours(search.problem, search.best):
            work_s *= LIGHT_TOURS_PACE
        own.clock_s += work_s * (((search.cutoff - own.bound) / gap) ** 2 if own.bound > 0 else 1)
        for walks in (tree for tree in self._trees if tree.technique == COARSE_BOUND and tree is not own):
            while walks.is_open and walks.clock_s < own.clock_s:
                self._give(walks)


def _children(search: Search, node: Node | WalkNode) -> Sequence[Node | WalkNode]:
    return (NodeSolver(search, node) if isinstance(node, Node) else WalkSolver(search, node)).children()


def _root_of_tours(search: Search, *, has_walks: bool) -> Node:
    """Where trucks have days, the gap is mostly in their number, and a slow root is not worth its time."""
    labeller = search.labeller.copy()
    if has_walks and search.problem.has_truck_days:
        labeller.max_labels = HEURISTIC_LABELS
    return _root(search, search.formulation, labeller)


def _root_of_days(search: Search) -> Node:
    labeller = Labeller.of(search.problem, search.deadline, search.strategy.workers, of_days=True)
    return _root(search, DayFormulation(search.problem, search.goal), labeller)


def _root_of_walks(search: Search) -> WalkNode:
    """Its columns are all of the last wave, so that no split tells the waves apart."""
    columns = search.formulation.columns_of([route._replace(early=False) for route in search.best.routes])
    return WalkNode(0.0, _first_snapshot(search, search.formulation)._replace(columns=columns))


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
