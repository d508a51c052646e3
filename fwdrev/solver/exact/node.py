"""A node of the tree, and its linear relaxation."""

import math
from dataclasses import dataclass

from .column_generation import ColumnGeneration, Round
from .master.formulation import Formulation
from .master.master import Master, Snapshot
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


def converge(search: Search, node: Node, master: Master, *, is_dive: bool = False) -> Round | None:
    """Generate columns to the end. None if that closes the node. A dive's bound holds for no node of the tree."""
    smoothing = search.tuning.smoothing if isinstance(node.pricer, Labeller) else 0.0
    generation = ColumnGeneration(master, node.pricer, search.precision, smoothing, search.deadline)
    for last in generation.rounds(lambda bound: bound > search.cutoff):
        node.bound = max(node.bound, last.bound)
        if not is_dive:
            search.node_bound = node.bound
        search.advance(master.work + node.pricer.work_s)
        master.work = node.pricer.work_s = 0.0
        if node.bound > search.cutoff:
            return None
    return last
