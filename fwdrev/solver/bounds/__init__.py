"""A bound that needs no tree, for days too large, or with tours too long, for labelling and a linear program."""

from .ascent import BOUND_SHARE, COARSE_BOUND, bound_coarsely, coarse_bounds
from .nameless import without_drivers

__all__ = ["BOUND_SHARE", "COARSE_BOUND", "bound_coarsely", "coarse_bounds", "without_drivers"]
