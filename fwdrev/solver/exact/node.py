"""A node of the tree, and its linear relaxation."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from .column_generation import ColumnGeneration, Leeway, Round
from .master.formulation import Formulation
from .master.master import Master, Relaxation, Snapshot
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
    duals: Mapping[Row, float] = field(default_factory=dict)  # at which its columns, or its parent's, last converged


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
    smoothing = (
        1 - (1 - search.tuning.smoothing) / min(search.tour_length, 3) if isinstance(node.pricer, Labeller) else 0.0
    )
    generation = ColumnGeneration(master, node.pricer, search.precision, smoothing, search.deadline, is_warm=is_warm)
    generation.start_near(node.duals)
    for last in generation.rounds(lambda bound: bound > search.cutoff, leeway_at):
        node.bound = max(node.bound, last.bound)
        if not is_dive:
            search.node_bound = node.bound
        search.advance(master.work + node.pricer.work_s)
        master.work = node.pricer.work_s = 0.0
        if node.bound > search.cutoff:
            return None
    node.duals = dict(zip(master.rows, last.prices.duals.tolist(), strict=True))
    return last
