"""The restricted master problem, kept alive in HiGHS while columns and rows come and go."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import highspy
import numpy as np

from ..runtime import highs
from ..runtime.arrays import Bools, Floats, Ints, floats, ints, offsets
from ..runtime.deadline import Deadline, Expired
from ..runtime.tolerances import REDUCED_COST_NOISE
from ..runtime.work import simplex_s
from .columns import Columns, joined
from .dual_function import DualFunction
from .dual_values import dual_values
from .formulation import Formulation
from .rows import Row, RowTable, coefficients, tabulate

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


class Unsolvable(Exception):
    """A relaxation is too large or too ill-conditioned to solve, so nothing is proven about it."""


class Prices(NamedTuple):
    """Dual values, with the rows that they belong to. A master's own rows may have changed since."""

    dual_function: DualFunction
    duals: Floats
    cost_weight: float = 1.0  # or 0 while money does not count

    @property
    def table(self) -> RowTable:
        return self.dual_function.table

    @property
    def bound(self) -> float:
        """On every plan, if no tour has a negative reduced cost."""
        return self.dual_function.value(self.duals)

    def reduced_costs(self, columns: Columns) -> Floats:
        return self.cost_weight * columns.cost - dual_values(self.table, columns, self.duals)


@dataclass(frozen=True, eq=False)
class Relaxation:
    objective: float
    variables: Floats  # the formulation's
    shares: Floats  # by column
    artificial: float
    prices: Prices

    @property
    def tours(self) -> float:
        """At least one."""
        return max(float(self.shares.sum()), 1.0)

    @property
    def tour_cost(self) -> float:
        return max(self.objective, 0.0) / self.tours


class Snapshot(NamedTuple):
    """Enough to build a master again where it stood."""

    rows: tuple[Row, ...]
    columns: Columns
    basis: highspy.HighsBasis | None
    penalty: float


class _Index(NamedTuple):
    """Of the rows as they stand."""

    dual_function: DualFunction
    scale: Floats


class Master:
    """Artificial variables keep it feasible: one for each visit, and one for all other rows together."""

    def __init__(self, formulation: Formulation, penalty: float) -> None:
        self.formulation, self.problem = formulation, formulation.problem
        self.rows: list[Row] = []
        self.columns = joined([])
        self.penalty = penalty
        self.work = 0.0  # an estimate of the seconds spent, which is the same on every run
        self._cost_weight = float(formulation.goal.counts_money)
        self._variable_count = len(formulation.cost)
        self._first_tour = self._variable_count + self.problem.size + 1
        self._banned = np.zeros(0, np.bool_)
        self._known_index: _Index | None = None
        self._strategy = _DUAL_SIMPLEX
        self._model = highs.new_model(presolve="off", simplex_scale_strategy=0)
        highs.add_variables(self._model, formulation.cost, formulation.upper)
        highs.add_variables(self._model, self._penalties(), np.full(self.problem.size + 1, np.inf))

    @classmethod
    def restored(cls, formulation: Formulation, snapshot: Snapshot) -> "Master":
        master = cls(formulation, snapshot.penalty)
        master.add_rows(snapshot.rows)
        master.add_columns(snapshot.columns)
        if snapshot.basis is not None:
            master._model.setBasis(snapshot.basis)
        master._strategy = _DUAL_SIMPLEX
        return master

    @property
    def table(self) -> RowTable:
        return self._index.dual_function.table

    @property
    def allowed_columns(self) -> Columns:
        return self.columns.take(np.flatnonzero(~self._banned))

    def snapshot(self) -> Snapshot:
        return Snapshot(tuple(self.rows), self.columns, self._model.getBasis(), self.penalty)

    def add_columns(self, columns: Columns) -> None:
        (start, rows, values), scale = coefficients(self.table, columns), self._index.scale
        lower, upper = np.zeros(columns.size), np.full(columns.size, np.inf)
        cost = columns.cost * self._cost_weight
        self._model.addCols(columns.size, cost, lower, upper, len(rows), start[:-1], rows, values * scale[rows])
        self.columns = joined([self.columns, columns])
        self._banned = np.append(self._banned, np.zeros(columns.size, np.bool_))
        self._strategy = _PRIMAL_SIMPLEX

    def new_among(self, columns: Columns) -> Columns:
        """A banned column counts as new: if pricing finds it again, the bound needs it."""
        return columns.take(np.flatnonzero(~np.isin(columns.hashes(), self.columns.hashes()[~self._banned])))

    def add_rows(self, rows: Sequence[Row]) -> None:
        (start, columns, weights), scale = self.entries(rows), _scales(rows)
        lower, upper = floats([row.lower for row in rows]) * scale, floats([row.upper for row in rows]) * scale
        self._model.addRows(
            len(rows), lower, upper, len(columns), start[:-1].astype(np.int32), columns.astype(np.int32), weights
        )
        self._strategy = _DUAL_SIMPLEX
        self.rows += rows
        self._known_index = None

    def ban(self, columns: Bools) -> None:
        """Force columns to zero. They leave at the next `prune`, once they are out of the basis."""
        chosen = (np.flatnonzero(columns) + self._first_tour).astype(np.int32)
        self._model.changeColsBounds(len(chosen), chosen, np.zeros(len(chosen)), np.zeros(len(chosen)))
        self._banned |= columns
        self._strategy = _DUAL_SIMPLEX

    def prune(self, relaxation: Relaxation, keep: int, max_reduced_cost: float = math.inf) -> None:
        """Drop all but the `keep` most promising columns, without disturbing the basis."""
        reduced = np.where(self._banned, np.inf, relaxation.prices.reduced_costs(self.columns))
        useless = self._banned | (reduced > max_reduced_cost)
        useless[np.argsort(reduced, kind="stable")[keep:]] = True
        useless &= self._banned | (relaxation.shares <= 0)
        basic = highs.basic_variables(self._model)
        useless[basic[basic >= self._first_tour] - self._first_tour] = False
        dropped = (np.flatnonzero(useless) + self._first_tour).astype(np.int32)
        self._model.deleteCols(len(dropped), dropped)
        self.columns, self._banned = self.columns.take(np.flatnonzero(~useless)), self._banned[~useless]

    def drop_slack_cuts(self, duals: Floats) -> None:
        basic = highs.basic_variables(self._model)
        slack = sorted(row for row in (-1 - basic[basic < 0]).tolist() if self.rows[row].is_cut and not duals[row])
        if slack:
            self._model.deleteRows(len(slack), np.array(slack, np.int32))
            for row in reversed(slack):
                del self.rows[row]
            self._known_index = None

    def raise_penalty(self) -> None:
        self.penalty *= 8
        artificials = np.arange(self._variable_count, self._first_tour, dtype=np.int32)
        self._model.changeColsCost(len(artificials), artificials, self._penalties())
        self._strategy = _PRIMAL_SIMPLEX

    def solve(self, deadline: Deadline) -> Relaxation:
        if self._run(deadline) != highs.Status.kOptimal:
            self._model.clearSolver()
            self._strategy = _DUAL_SIMPLEX
            if self._run(deadline) != highs.Status.kOptimal:
                raise Unsolvable
        solution, scale = self._model.getSolution(), self._index.scale
        values, duals = floats(solution.col_value), floats(solution.row_dual) * scale
        duals = self._index.dual_function.without_wrong_signs(duals)
        duals[np.abs(duals) < REDUCED_COST_NOISE * scale] = 0
        return Relaxation(
            self._model.getObjectiveValue(),
            values[: self._variable_count],
            values[self._first_tour :],
            float(values[self._variable_count : self._first_tour].sum()),
            Prices(self._index.dual_function, duals, self._cost_weight),
        )

    def solved_model(self, deadline: Deadline) -> highspy.Highs:
        if self._run(deadline) != highs.Status.kOptimal:
            raise Unsolvable
        return self._model

    def integer_program(self, *, whole_tours: bool = True, **options: bool | int | float | str) -> highspy.Highs:
        """A copy with whole trucks and no artificial variables. Its columns are variables, then tours."""
        model = highs.new_model(**options)
        model.passModel(self._model.getLp())
        artificials = np.arange(self._variable_count, self._first_tour, dtype=np.int32)
        model.deleteCols(len(artificials), artificials)
        tours = np.arange(self.columns.size if whole_tours else 0) + self._variable_count
        highs.require_integers(model, np.concatenate([self.formulation.whole_variables, tours]))
        return model

    def entries(self, rows: Sequence[Row]) -> tuple[Ints, Ints, Floats]:
        """Of further rows, scaled, in compressed sparse row form."""
        start, row_of, values = coefficients(tabulate(rows, self.problem.size, len(self.problem.groups)), self.columns)
        column_of = np.repeat(np.arange(self.columns.size) + self._first_tour, np.diff(start))
        terms = []
        for number, row in enumerate(rows):
            terms += [(number, variable, weight) for variable, weight in row.variables.items()]
            if needed := max(row.lower, 0) + min(row.upper, 0):
                artificial = self._variable_count + min(len(self.rows) + number, self.problem.size)
                terms.append((number, artificial, needed))
        extra = floats(terms).reshape(-1, 3)
        all_rows, scale = ints(np.append(row_of, extra[:, 0])), _scales(rows)
        order = np.argsort(all_rows, kind="stable")
        return (
            offsets(np.bincount(all_rows, minlength=len(rows))),
            ints(np.append(column_of, extra[:, 1])[order]),
            (np.append(values, extra[:, 2]) * scale[all_rows])[order],
        )

    def _run(self, deadline: Deadline) -> highspy.HighsModelStatus:
        self._model.setOptionValue("simplex_strategy", self._strategy)
        status = highs.run(self._model, deadline)
        if status == highs.Status.kTimeLimit:
            raise Expired
        iterations = max(self._model.getInfo().simplex_iteration_count, 0)
        self.work += simplex_s(iterations, self._model.getNumNz(), len(self.rows))
        return status

    def _penalties(self) -> Floats:
        return np.append(np.full(self.problem.size, self.penalty), self.penalty * (self.problem.size + 1))

    @property
    def _index(self) -> _Index:
        if self._known_index is None:
            self._known_index = _Index(DualFunction(self.formulation, self.rows), _scales(self.rows))
        return self._known_index


def _scales(rows: Sequence[Row]) -> Floats:
    return floats([row.scale for row in rows])
