"""What some rows and the formulation's variables add to a Lagrangian bound. It trusts nothing that HiGHS computed."""

from collections.abc import Sequence

import numpy as np

from ..runtime.arrays import Floats, floats
from .formulation import Formulation
from .rows import Row, tabulate, variable_terms


class DualFunction:
    def __init__(self, formulation: Formulation, rows: Sequence[Row]) -> None:
        self.rows, self.table = tuple(rows), tabulate(rows, formulation.problem.size, len(formulation.problem.groups))
        self._cost, self._most = formulation.cost, formulation.upper
        self.lower, self.upper = floats([row.lower for row in rows]), floats([row.upper for row in rows])
        self.row, self.variable, self.weight = variable_terms(rows)

    def value(self, duals: Floats) -> float:
        sides = np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0.0))
        return float(duals @ sides + np.minimum(self._cost - self.earnings(duals), 0) @ self._most)

    def earnings(self, duals: Floats) -> Floats:
        """Of each of the formulation's variables."""
        return floats(np.bincount(self.variable, duals[self.row] * self.weight, minlength=len(self._cost)))

    def without_wrong_signs(self, duals: Floats) -> Floats:
        return np.where(((duals > 0) & np.isinf(self.lower)) | ((duals < 0) & np.isinf(self.upper)), 0.0, duals)
