"""What a node's decisions rule out. Their rows see to that too, but pricing is far quicker without those tours."""

from collections.abc import Sequence

import numpy as np

from ..master.formulation import Formulation
from ..master.rows import SUM, Row
from ..runtime.arrays import Bools


def barred_by(formulation: Formulation, rows: Sequence[Row]) -> Bools:
    """[group, visit]: no plan that keeps these rows has such a visit. The formulation's own rows come first."""
    barred = np.zeros((len(formulation.group_site), formulation.problem.size), np.bool_)
    zeros: set[int] = set()
    for row in rows[len(formulation.rows) :]:
        if row.is_cut or row.kind != SUM:
            continue
        groups = np.ones(len(barred), np.bool_) if row.groups is None else row.groups > 0
        if row.upper == 0:  # a decision is on a sum with no negative terms
            zeros.update(row.variables)
            barred[np.ix_(groups, row.visits)] = True
            barred[groups] |= row.per_tour > 0
        elif row.lower == len(row.visits) and not (row.variables or row.counts_tours):
            barred[np.ix_(~groups, row.visits)] = True
    for vehicle, trucks in formulation.truck_counts.items():
        barred[formulation.group_vehicle == vehicle] |= zeros.issuperset(trucks)
    return barred
