"""A node of the tree, and its linear relaxation."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from .column_generation import ColumnGeneration, Leeway, Round
from .master.formulation import Formulation
from .master.master import Master, Relaxation, Snapshot
from .master.proximal import Footing, ProximalMaster
from .proximal_generation import proximal_rounds
from ..runtime.tuning import PROX, ACCEPT
from .master.rows import Row
from .pricing import Labeller, Pricer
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
    footing: Footing | None = None  # at which its columns, or its parent's, last converged


def converge(
    search: Search,
    node: Node,
    master: Master,
    *,
    is_dive: bool = False,
    is_warm: bool = False,
    leeway_at: Callable[[Relaxation], Leeway] = lambda _: Leeway(),
) -> Round | None:
    """Generate columns to the end, or to within the leeway. None if that closes the node.

    A dive's bound holds for no node of the tree.
    """

    def closes(last: Round, work_s: float) -> bool:
        node.bound = max(node.bound, last.bound)
        if not is_dive:
            search.node_bound = node.bound
        search.advance(work_s + master.work + node.pricer.work_s)
        master.work = node.pricer.work_s = 0.0
        return node.bound > search.cutoff

    if isinstance(node.pricer, Labeller) and search.goal.counts_money and search.best.cost > 0 and search.problem.size and (PROX > 1 or (PROX and node.footing is None)):
        footing = node.footing or Footing.of_plan(node.formulation, search.best)
        rough = ProximalMaster(node.formulation, search.best, master.rows, master.allowed_columns, footing)
        for last in proximal_rounds(rough, node.pricer, search.precision, search.deadline, leeway_at, int(is_warm)):
            if closes(last, rough.work):
                return None
            rough.work = 0.0
        master.add_columns(master.new_among(rough.columns))
        relaxation = master.solve(search.deadline)
        node.footing = Footing.of(master.rows, last.relaxation.prices.duals, master.columns, relaxation)
        leeway = leeway_at(relaxation)
        reached = last.relaxation.objective if leeway.is_rough else last.bound
        if not relaxation.artificial and relaxation.objective - reached < ACCEPT * leeway.gain:
            return last._replace(relaxation=relaxation, is_rough=leeway.is_rough)
        is_warm = True
    smoothing = (
        1 - (1 - search.tuning.smoothing) / min(search.tour_length, 3) if isinstance(node.pricer, Labeller) else 0.0
    )
    generation = ColumnGeneration(master, node.pricer, search.precision, smoothing, search.deadline, is_warm=is_warm)
    generation.start_near(node.footing.duals if node.footing else {})
    for last in generation.rounds(lambda bound: bound > search.cutoff, leeway_at):
        if closes(last, 0.0):
            return None
    node.footing = Footing.of(master.rows, last.prices.duals, master.columns, last.relaxation)
    return last
