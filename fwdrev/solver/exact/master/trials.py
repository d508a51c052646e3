"""Estimates of how far each side of some splits would raise a relaxation."""

from collections.abc import Callable, Sequence
from typing import Protocol

from ...problem.solution import Solution
from ...runtime.deadline import Deadline
from ...runtime.tuning import (
    LEAST_TRIAL_RISE,
    PRICED_TRIAL_STEPS,
    TRIAL_ITERATIONS,
    TRIAL_PASSES,
    TRIAL_STEPS,
    tableau_s,
    trial_s,
)
from .columns import Columns
from .master import Master, Relaxation
from .proximal import Footing, ProximalMaster
from .rows import Row
from .tableau import Tableau


class Trials(Protocol):
    def rise(self, side: Row, most: float) -> float:
        """Of the objective under this row, up to the most that matters."""


class SimplexTrials:
    """A side must have the terms of one of the `alternatives`."""

    def __init__(self, master: Master, alternatives: Sequence[Row], deadline: Deadline) -> None:
        model = master.solved_model(deadline)
        self._master, self._tableau, self._size = master, Tableau(model), model.getNumCol() + 3 * len(master.rows)
        start, columns, weights = master.entries(alternatives)
        self._terms = {
            row.key: (columns[first:end], weights[first:end])
            for row, first, end in zip(alternatives, start[:-1], start[1:], strict=True)
        }
        master.work += tableau_s(len(master.rows), self._size)

    def rise(self, side: Row, most: float) -> float:
        self._master.work += trial_s(TRIAL_ITERATIONS, self._size)
        limits = side.lower * side.scale, side.upper * side.scale
        return self._tableau.rise_with(*self._terms[side.key], limits, TRIAL_ITERATIONS, most)


class ProximalTrials:
    """From where the proximal master stands. Its objective is only near the truth, so every side gets a small rise.

    With `price`, each trial has a few rounds of new columns, which the later ones keep.
    """

    def __init__(
        self, master: Master, plan: Solution, footing: Footing, price: Callable[[Relaxation], Columns] | None = None
    ) -> None:
        self._master, self._plan, self._footing, self._columns = master, plan, footing, master.allowed_columns
        self._price = price
        self._objective = self._objective_with([])

    def rise(self, side: Row, most: float) -> float:
        return min(max(self._objective_with([side]) - self._objective, 0) + LEAST_TRIAL_RISE * most, most)

    def _objective_with(self, rows: list[Row]) -> float:
        master, steps = self._master, TRIAL_STEPS if self._price is None else PRICED_TRIAL_STEPS
        trial = ProximalMaster(master.formulation, self._plan, master.rows + rows, self._columns, self._footing)
        if self._price is not None:
            for _ in range(TRIAL_PASSES):
                trial.add_new(self._price(trial.solve(steps)))
        objective, self._columns = trial.solve(steps).objective, trial.columns
        master.work += trial.work
        return objective
