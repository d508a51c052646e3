"""Variable upper bounds: a type of truck that makes a visit has at least one whole truck at work.

Without them a fraction of a truck drives whole tours, as long as it has the minutes.
"""

import numpy as np

from ..master.formulation import Formulation
from ..master.master import Prices
from ..master.rows import Row
from ..master.support import MIN_VIOLATION, Support
from ..runtime.arrays import Floats, ints
from ..runtime.technique import Rule, Technique

TRUCK_CUTS = Technique("truck_cuts", Rule.OF_ALL_FIVE | Rule.TRAFFIC)


def truck_cuts(support: Support) -> list[Row]:
    formulation, cuts = support.formulation, []
    served = support.served_by(formulation.group_vehicle, len(support.problem.trucks))
    for vehicle, trucks in formulation.truck_counts.items():
        is_violated = served[vehicle] > support.variables[trucks].sum() + MIN_VIOLATION
        cuts += [_cut(formulation, vehicle, visit) for visit in np.flatnonzero(is_violated).tolist()]
    return cuts


def owed_visits(prices: Prices, formulation: Formulation, vehicle: int) -> Floats:
    """By visit: the slack of these cuts, at their duals, in a day of this type of truck that does not make it."""
    owed, rows = np.zeros(formulation.problem.size), prices.dual_function.rows
    for row, dual in zip(rows, prices.duals.tolist(), strict=True):
        if dual and row.is_cut and len(row.visits) == 1 and row.key == _cut(formulation, vehicle, row.visits[0]).key:
            owed[row.visits] -= dual
    return owed


def _cut(formulation: Formulation, vehicle: int, visit: int) -> Row:
    groups, trucks = formulation.group_vehicle == vehicle, dict.fromkeys(formulation.truck_counts[vehicle], -1.0)
    return Row(visits=ints([visit]), weights=np.ones(1), groups=groups, variables=trucks, upper=0, is_cut=True)
