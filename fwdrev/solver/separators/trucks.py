"""Variable upper bounds: a type of truck that makes a visit has at least one whole truck at work.

Without them a fraction of a truck drives whole tours, as long as it has the minutes.
"""

import numpy as np

from ..master.rows import Row
from ..master.support import MIN_VIOLATION, Support
from ..runtime.arrays import ints
from ..runtime.technique import Rule, Technique

TRUCK_CUTS = Technique("truck_cuts", Rule.OF_ALL_FIVE | Rule.TRAFFIC)


def truck_cuts(support: Support) -> list[Row]:
    formulation, cuts = support.formulation, []
    served = support.served_by(formulation.group_vehicle, len(support.problem.trucks))
    for vehicle, trucks in formulation.truck_counts.items():
        is_violated = served[vehicle] > support.variables[trucks].sum() + MIN_VIOLATION
        groups, variables = formulation.group_vehicle == vehicle, dict.fromkeys(trucks, -1.0)
        cuts += [
            Row(visits=ints([visit]), weights=np.ones(1), groups=groups, variables=variables, upper=0, is_cut=True)
            for visit in np.flatnonzero(is_violated)
        ]
    return cuts
