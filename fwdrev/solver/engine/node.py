"""A node of the tree, and its linear relaxation."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

from ..master.formulation import Formulation
from ..master.master import Master, Snapshot
from ..master.proximal import Footing, ProximalMaster
from ..master.rows import Row
from ..pricing import Labeller, Pricer
from .column_generation import ColumnGeneration, Leeway, LeewayAt, Round
from .proximal_generation import PROXIMAL_MASTER, ProximalGeneration
from .reach import NO_OVERFLOW, Overflow
from .search import Search

QUICK_PRICING_S = 0.015  # of work in an exact pass
PLAIN_ROUNDS = 2  # of cuts at the root, before subset-row cuts


@dataclass
class Node:
    bound: float
    formulation: Formulation
    snapshot: Snapshot
    pricer: Pricer
    decision: Row | None = None
    narrowed_at: float = math.inf  # the gap at the last arc elimination
    too_many_tours: Overflow = NO_OVERFLOW
    too_many_days: Overflow = NO_OVERFLOW
    depth: int = 0
    footing: Footing | None = None  # where its columns, or its parent's, last converged


def converge(
    search: Search,
    node: Node,
    master: Master,
    *,
    is_warm: bool = False,
    leeway_at: LeewayAt = lambda _: Leeway(),
) -> Round | None:
    """Generate columns to the end, or to within the leeway. None if that closes the node."""
    for last in _rounds(search, node, master, is_warm, leeway_at):
        node.bound = max(node.bound, last.bound)
        search.advance(master.work + node.pricer.work_s)
        master.work = node.pricer.work_s = 0.0
        if node.bound > search.cutoff:
            return None
    if isinstance(node.pricer, Labeller):
        node.footing = Footing.of(master.rows, last.prices.duals, master.columns, last.relaxation)
    return last


def _rounds(search: Search, node: Node, master: Master, is_warm: bool, leeway_at: LeewayAt) -> Iterator[Round]:
    """On the proximal master where that pays, and by the simplex method for what is then left. The last is over the
    master's own columns."""
    pricer, strategy = node.pricer, search.strategy
    if isinstance(pricer, Labeller) and strategy.has(PROXIMAL_MASTER) and _pays_to_steady(search, node, pricer):
        if (yield from _proximal_rounds(search, node, master, pricer, is_warm, leeway_at)):
            return
        is_warm = True
    generation = ColumnGeneration(master, pricer, search.precision, search.deadline, is_warm=is_warm)
    yield from generation.rounds(lambda bound: bound > search.cutoff, leeway_at)


def _traced(search: Search, rounds: Iterator[Round]) -> Iterator[Round]:
    while True:
        with search.strategy.using(PROXIMAL_MASTER):
            if (last := next(rounds, None)) is None:
                return
        yield last


def _pays_to_steady(search: Search, node: Node, pricer: Labeller) -> bool:
    """At the start, and wherever pricing is slow."""
    is_slow = not search.best.has_short_tours or pricer.exact_work_s > QUICK_PRICING_S * len(pricer.graphs)
    return search.is_priced and (node.footing is None or is_slow)


def _proximal_rounds(
    search: Search, node: Node, master: Master, pricer: Labeller, is_warm: bool, leeway_at: LeewayAt
) -> Generator[Round, None, bool]:
    """The master gets their columns. True if the simplex method agrees that they are enough."""
    footing = node.footing or Footing.of_plan(node.formulation, search.best)
    proximal = ProximalMaster(node.formulation, search.best, master.rows, master.allowed_columns, footing)
    generation = ProximalGeneration(proximal, pricer, search.precision, search.deadline)
    for last in _traced(search, generation.rounds(leeway_at, is_warm=is_warm)):
        master.work, proximal.work = master.work + proximal.work, 0.0
        yield last
    master.add_columns(master.new_among(proximal.columns))
    relaxation = master.solve(search.deadline)
    leeway = leeway_at(relaxation)
    reached = last.relaxation.objective if leeway.is_rough else last.bound
    if not relaxation.artificial and relaxation.objective - reached < 2 * leeway.gain:
        yield last._replace(relaxation=relaxation, is_rough=leeway.is_rough)
        return True
    node.footing = Footing.of(master.rows, last.prices.duals, master.columns, relaxation)
    return False
