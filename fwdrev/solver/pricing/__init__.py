"""Finding tours with a negative reduced cost: by labelling, or by looking through an enumerated pool."""

from .labeller import Labeller, graphs_of
from .pool import Pool
from .runs import EXACT, Effort

Pricer = Labeller | Pool

__all__ = ["EXACT", "Effort", "Labeller", "Pool", "Pricer", "graphs_of"]
