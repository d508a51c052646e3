"""A bound for days too large, or with tours too long, for labelling and a linear program."""

from .ascent import coarse_bounds
from .background import bound_coarsely, bounding_coarsely

__all__ = ["bound_coarsely", "bounding_coarsely", "coarse_bounds"]
