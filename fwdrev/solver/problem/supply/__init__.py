"""Stock by product, and trunk trucks that are counted, take empties home or clear yards.

A day without these rules has the simpler `trunks.py` instead.
"""

from .choice import Care, Trips, supply_for, without_debts
from .outcome import Supply
from .shelves import BACK, OUT, Placed, Shelves, shelves_of

__all__ = ["BACK", "OUT", "Care", "Placed", "Shelves", "Supply", "Trips", "shelves_of", "supply_for", "without_debts"]
