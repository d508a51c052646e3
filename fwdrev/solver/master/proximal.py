"""The restricted master, solved roughly: by the method of multipliers, with one sweep of coordinate descent a step.

Its duals move no further than the columns at hand force them to. The simplex method's jump to a vertex, which with few
columns lies far from where they will end. So pricing here needs a fraction of the passes, and each is quicker.
Nothing rests on its accuracy: a bound comes from the duals and an exact pricing pass, whatever they are.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..problem.solution import Solution
from ..runtime.arrays import Floats, Ints, floats, offsets
from ..runtime.kernels import allocating_kernel, step
from ..runtime.tolerances import ROUNDING
from ..runtime.work import coefficients_s, proximal_set_up_s, sweeps_s
from .columns import Columns, joined
from .dual_function import DualFunction
from .dual_scales import first_duals, paces
from .formulation import Formulation
from .master import Prices, Relaxation
from .rows import SUM, Row, coefficients

DUAL_REACH = 0.1  # of a visit's cost: how far a step moves an unmade visit's dual; squared for a shared row's
FULL_REACH_VISITS = 20  # with more, the reach shrinks: pricing then finds a tour for every swing of the duals
SWEEPS_PER_SCAN = 6  # over the columns in use, between looks at all others


class Footing(NamedTuple):
    """A solution to start from. It outlasts changes to the rows and the columns."""

    duals: Mapping[Row, float]
    shares: Mapping[int, float]  # by a column's hash
    variables: Floats

    @classmethod
    def of(cls, rows: Sequence[Row], duals: Floats, columns: Columns, relaxation: Relaxation) -> "Footing":
        by_row = dict(zip(rows, duals.tolist(), strict=True))
        return cls(by_row, _by_hash(columns, relaxation.shares), relaxation.variables)

    @classmethod
    def of_plan(cls, formulation: Formulation, plan: Solution) -> "Footing":
        duals = dict(zip(formulation.rows, first_duals(formulation, plan).tolist(), strict=True))
        shares = dict.fromkeys(formulation.columns_of(plan.routes).hashes().tolist(), 1.0)
        return cls(duals, shares, np.zeros(len(formulation.cost)))

    def duals_of(self, rows: Sequence[Row]) -> Floats:
        return floats([self.duals.get(row, 0.0) for row in rows])


class _Program(NamedTuple):
    """In compressed sparse column form: the formulation's variables, then the tours."""

    start: Ints
    row: NDArray[np.int32]
    weight: Floats
    cost: Floats
    upper: Floats


class _Multipliers(NamedTuple):
    """By row."""

    side: Floats
    least: Floats  # that its dual may be
    most: Floats
    reach: Floats  # how far a step moves the dual, for each unit by which the row is broken
    dual: Floats


class ProximalMaster:
    """Each row must be an equation, or have one side. `plan` sets the scale of the duals."""

    def __init__(
        self, formulation: Formulation, plan: Solution, rows: Sequence[Row], columns: Columns, footing: Footing
    ) -> None:
        self.formulation, self.problem, self.rows, self.columns = formulation, formulation.problem, rows, columns
        self.visit_cost, self.work = plan.cost / self.problem.size, proximal_set_up_s(len(rows), columns.size)
        self._dual_function = terms = DualFunction(formulation, rows)
        self._variables = footing.variables
        self._shares = _by_column(footing.shares, columns)
        size, reach = self.problem.size, DUAL_REACH * paces(formulation, rows, plan) ** 2 / self.visit_cost
        damping = min(FULL_REACH_VISITS / size, 1)
        reach[:size] *= damping
        reach[size:] *= np.where(terms.table.kind == SUM, DUAL_REACH, 1)[size:] * damping**0.5
        has_lower, has_upper = np.isfinite(terms.lower), np.isfinite(terms.upper)
        self._multipliers = _Multipliers(
            np.where(has_upper, terms.upper, terms.lower),
            np.where(has_upper, -np.inf, 0.0),
            np.where(has_lower, np.inf, 0.0),
            reach,
            footing.duals_of(rows),
        )
        order = np.argsort(terms.variable, kind="stable")
        self._of_variables = _Program(
            offsets(np.bincount(terms.variable, minlength=len(formulation.cost))),
            terms.row[order].astype(np.int32),
            terms.weight[order],
            formulation.cost,
            formulation.upper,
        )

    @property
    def footing(self) -> Footing:
        duals = dict(zip(self.rows, self._multipliers.dual.tolist(), strict=True))
        return Footing(duals, _by_hash(self.columns, self._shares), self._variables)

    def add_new(self, columns: Columns) -> None:
        columns = columns.take(np.flatnonzero(~np.isin(columns.hashes(), self.columns.hashes()))).distinct()
        self.columns, self._shares = joined([self.columns, columns]), np.append(self._shares, np.zeros(columns.size))

    def prune(self, prices: Prices, max_reduced_cost: float) -> None:
        kept = np.flatnonzero((self._shares > 0) | (prices.reduced_costs(self.columns) <= max_reduced_cost))
        self.columns, self._shares = self.columns.take(kept), self._shares[kept]

    def solve(self, steps: int) -> Relaxation:
        """Its objective is the dual one, which is the nearer to the truth."""
        return next(self.solutions(steps))[0]

    def solutions(self, steps: int) -> Iterator[tuple[Relaxation, float]]:
        """After each further run of so many steps; with the money by which its primal and dual sides disagree."""
        start, row, weight = coefficients(self._dual_function.table, self.columns)
        own, rows, values = self._of_variables, self._multipliers, np.append(self._variables, self._shares)
        program = _Program(
            np.append(own.start[:-1], own.start[-1] + start),
            np.append(own.row, row),
            np.append(own.weight, weight),
            np.append(own.cost, self.columns.cost),
            np.append(own.upper, np.full(self.columns.size, np.inf)),
        )
        self.work += coefficients_s(len(row))
        while True:
            before = rows.dual.copy()
            self.work += sweeps_s(_descend(program, rows, values, steps))
            self._variables, self._shares = values[: len(own.cost)].copy(), values[len(own.cost) :].copy()
            prices = Prices(self._dual_function, rows.dual.copy())
            objective = prices.bound
            # A dual moves by its reach for each unit by which its row is broken, and a step.
            drift = np.abs(rows.dual - before) @ np.sqrt(self.visit_cost / np.maximum(rows.reach, ROUNDING)) / steps
            error = abs(program.cost @ values - objective) + drift
            yield Relaxation(objective, self._variables, self._shares, 0.0, prices), float(error)

    def lacks(self, prices: Prices, columns: Columns) -> Floats:
        """By visit: its dual is too high by at most so much for these columns to have no negative reduced cost."""
        lacks = np.zeros(self.problem.size)
        np.maximum.at(
            lacks, columns.visits, np.repeat(-prices.reduced_costs(columns) / columns.lengths, columns.lengths)
        )
        return lacks

    def eased(self, prices: Prices, columns: Columns, margin: float) -> Prices:
        """With the visits' duals lowered by what they lack, and by the margin."""
        duals = prices.duals.copy()
        duals[: self.problem.size] -= self.lacks(prices, columns) + margin
        return prices._replace(duals=duals)


def _by_hash(columns: Columns, shares: Floats) -> dict[int, float]:
    used = np.flatnonzero(shares)
    return dict(zip(columns.hashes()[used].tolist(), shares[used].tolist(), strict=True))


def _by_column(shares: Mapping[int, float], columns: Columns) -> Floats:
    """A column that is there twice has its share the second time."""
    left = dict(shares)
    return floats([left.pop(key, 0.0) for key in columns.hashes()[::-1].tolist()][::-1])


@allocating_kernel
def _descend(program: _Program, rows: _Multipliers, values: Floats, steps: int) -> int:
    """Returns the number of entries looked at. Sweeps in a fixed order would not settle."""
    pull = rows.dual + rows.reach * rows.side  # the next duals, but for their signs
    strides, duals, live = np.empty(len(values)), np.empty(len(pull)), np.empty(len(values), np.int64)
    for column in range(len(values)):
        curvature = 0.0
        for entry in range(program.start[column], program.start[column + 1]):
            row, weight = program.row[entry], program.weight[entry]
            pull[row] -= rows.reach[row] * weight * values[column]
            curvature += rows.reach[row] * weight**2
        strides[column] = 1 / curvature if curvature else 0.0
    count, looked_at, random = 0, 0, 1
    for sweep in range(steps):
        for row in range(len(pull)):
            duals[row] = min(max(pull[row], rows.least[row]), rows.most[row])
        if sweep % SWEEPS_PER_SCAN == 0:
            count, looked_at = 0, looked_at + len(program.row)
            for column in range(len(values)):
                live[count] = column
                count += values[column] > 0 or _reduced_cost(program, duals, column) < 0
        for k in range(count):
            random = (random * 1103515245 + 12345) & 0x7FFFFFFF
            other = k + ((random * (count - k)) >> 31)
            column, live[other] = live[other], live[k]
            live[k], moved = column, values[column] - strides[column] * _reduced_cost(program, duals, column)
            change = min(max(moved, 0.0), program.upper[column]) - values[column]
            values[column] += change
            for entry in range(program.start[column], program.start[column + 1] if change else 0):
                row = program.row[entry]
                pull[row] -= rows.reach[row] * program.weight[entry] * change
                duals[row] = min(max(pull[row], rows.least[row]), rows.most[row])
            looked_at += 3 * (program.start[column + 1] - program.start[column])
        for row in range(len(pull)):
            pull[row] += duals[row] - rows.dual[row]
            rows.dual[row] = duals[row]
    return looked_at


@step
def _reduced_cost(program: _Program, duals: Floats, column: int) -> float:
    reduced = program.cost[column]
    for entry in range(program.start[column], program.start[column + 1]):
        reduced -= program.weight[entry] * duals[program.row[entry]]
    return float(reduced)
