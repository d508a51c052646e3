"""A node of the tree, and its linear relaxation."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Literal

from ..runtime.tuning import (
    MAX_SMOOTHED_LENGTH,
    PROXIMAL_ATTEMPTS,
    PROXIMAL_LEEWAY,
    PROXIMAL_STEPS,
    SETTLING_STEPS,
    STEADIED_PRICING_S,
)
from .column_generation import ColumnGeneration, Leeway, LeewayAt, Round
from .master.formulation import Formulation
from .master.master import Master, Snapshot
from .master.proximal import Footing, ProximalMaster
from .master.rows import Row
from .pricing import Labeller, Pricer
from .proximal_generation import ProximalGeneration
from .search import Search


@dataclass
class Node:
    bound: float
    formulation: Formulation
    snapshot: Snapshot
    pricer: Pricer
    decision: Row | None = None
    narrowed_at: float = math.inf  # the gap at the last arc elimination
    enumerates_at: float = math.inf  # the gap below which enumeration is worth another try
    chains_at: float = math.inf  # the same for chaining the tours into days
    depth: int = 0
    footing: Footing | None = None  # where its columns, or its parent's, last converged
    cap: float = math.inf  # another node holds its plans that are worth more

    def cutoff(self, search: Search) -> float:
        return min(search.cutoff, self.cap)


def converge(
    search: Search,
    node: Node,
    master: Master,
    *,
    is_dive: bool = False,
    is_warm: bool = False,
    leeway_at: LeewayAt = lambda _: Leeway(),
) -> Round | None:
    """Generate columns to the end, or to within the leeway. None if that closes the node.

    A dive's bound holds for no node of the tree.
    """
    for last in _rounds(search, node, master, is_warm, leeway_at):
        node.bound = max(node.bound, last.bound)
        if not is_dive:
            search.node_bound = node.bound
        search.advance(master.work + node.pricer.work_s)
        master.work = node.pricer.work_s = 0.0
        if node.bound > node.cutoff(search):
            return None
    node.footing = Footing.of(master.rows, last.prices.duals, master.columns, last.relaxation)
    return last


def _rounds(search: Search, node: Node, master: Master, is_warm: bool, leeway_at: LeewayAt) -> Iterator[Round]:
    """On the proximal master where that pays, and by the simplex method for what is then left. The last is over the
    master's own columns."""
    pricer = node.pricer
    if isinstance(pricer, Labeller) and _pays_to_steady(search, node, pricer):
        for _ in range(PROXIMAL_ATTEMPTS):
            outcome = yield from _proximal_rounds(search, node, master, pricer, is_warm, leeway_at)
            is_warm = True
            if outcome == "converged":
                return
            if outcome == "near":
                break
    # Where tours are short and the duals already near, a pass at a blend of them mostly finds nothing.
    is_smoothed = isinstance(pricer, Labeller) and (node.footing is None or not search.best.has_short_tours)
    smoothing = 1 - (1 - search.tuning.smoothing) / min(search.tour_length, MAX_SMOOTHED_LENGTH) if is_smoothed else 0.0
    generation = ColumnGeneration(master, pricer, search.precision, smoothing, search.deadline, is_warm=is_warm)
    generation.start_near(node.footing.duals if node.footing else {})
    yield from generation.rounds(lambda bound: bound > node.cutoff(search), leeway_at)


def _pays_to_steady(search: Search, node: Node, pricer: Labeller) -> bool:
    """At the start, and wherever pricing or the simplex method is slow."""
    if not search.is_priced:
        return False
    is_slow = not search.best.has_short_tours or pricer.exact_work_s > STEADIED_PRICING_S * len(pricer.graphs)
    return node.footing is None or search.is_large or is_slow


def _proximal_rounds(
    search: Search, node: Node, master: Master, pricer: Labeller, is_warm: bool, leeway_at: LeewayAt
) -> Generator[Round, None, Literal["converged", "near", "far"]]:
    """The master gets their columns either way. "far" if its duals would still be those of its penalties, at which
    labelling long tours runs away."""
    footing = node.footing or Footing.of_plan(node.formulation, search.best)
    proximal = ProximalMaster(node.formulation, search.best, master.rows, master.allowed_columns, footing)
    generation = ProximalGeneration(proximal, pricer, search.precision, search.deadline)
    for last in generation.rounds(leeway_at, is_warm=is_warm):
        master.work, proximal.work = master.work + proximal.work, 0.0
        yield last
    master.add_columns(master.new_among(proximal.columns))
    leeway = leeway_at(last.relaxation)
    is_enough = leeway.gain and last.relaxation.objective < node.cutoff(search) and last.is_rough <= leeway.is_rough
    if search.is_large and is_enough:
        relaxation = proximal.carried_to(master.columns, proximal.solve(PROXIMAL_STEPS))
        master.work += proximal.work
        yield last._replace(relaxation=relaxation, prices=relaxation.prices if last.is_rough else last.prices)
        return "converged"
    relaxation = master.solve(search.deadline)
    leeway = leeway_at(relaxation)
    reached = last.relaxation.objective if leeway.is_rough else last.bound
    if not relaxation.artificial and relaxation.objective - reached < PROXIMAL_LEEWAY * leeway.gain:
        yield last._replace(relaxation=relaxation, is_rough=leeway.is_rough)
        return "converged"
    if relaxation.artificial and search.has_few_long_tours:
        relaxation = proximal.solve(SETTLING_STEPS)
        node.footing = Footing.of(master.rows, relaxation.prices.duals, proximal.columns, relaxation)
        master.work += proximal.work
        return "far"
    node.footing = Footing.of(master.rows, last.prices.duals, master.columns, relaxation)
    return "near"
