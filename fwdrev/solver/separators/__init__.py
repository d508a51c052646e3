"""Cuts: inequalities that every plan keeps and a fractional solution breaks. A file has one family."""

from .capacity import CAPACITY_CUTS, capacity_cuts
from .last_units import LAST_UNIT_CUTS, last_unit_cuts
from .stock import STOCK_CUTS, stock_cuts
from .subset import SUBSET_CUTS, subset_cuts, without_memory
from .trucks import TRUCK_CUTS, truck_cuts

__all__ = [
    "CAPACITY_CUTS",
    "LAST_UNIT_CUTS",
    "STOCK_CUTS",
    "SUBSET_CUTS",
    "TRUCK_CUTS",
    "capacity_cuts",
    "last_unit_cuts",
    "stock_cuts",
    "subset_cuts",
    "truck_cuts",
    "without_memory",
]
