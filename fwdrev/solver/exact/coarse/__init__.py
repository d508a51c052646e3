"""A bound for days too large, or with tours too long, for labelling and a linear program."""

from .ascent import coarse_bounds
from .background import bounding_coarsely

__all__ = ["bounding_coarsely", "coarse_bounds"]
