"""Inequalities that every plan keeps and a fractional solution breaks."""

from .capacity import capacity_cuts
from .clearance import clearance_cuts
from .last_units import last_unit_cuts
from .rank_one import rank_one_cuts
from .stock import stock_cuts
from .subset import subset_cuts, without_memory

__all__ = [
    "capacity_cuts",
    "clearance_cuts",
    "last_unit_cuts",
    "rank_one_cuts",
    "stock_cuts",
    "subset_cuts",
    "without_memory",
]
