"""Rows of the master problem: the model's own, cuts and branching decisions, all in one form."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime.arrays import Bools, Floats, Ints, floats, ints, offsets
from ..runtime.kernels import kernel, step
from .columns import EARLY_VISITS, RELOADS, Columns

# How a tour's coefficient follows from the row's visits and weights.
SUM = 0  # the weights of the visits it makes, plus `per_tour`, plus its measures times `per_measure`
ENTRIES = 1  # how often it enters the set
ARC = 2  # the weight of a visit that it makes directly after another of the row's
PAIRS = 3  # how many pairs of weighted visits it makes without leaving the row's visits in between
ALL_PAIRS = 4  # the same, wherever it goes in between
TOUCHES = 5  # 1 if it enters the set at all
EARLY = 6  # the weights of the visits that a day makes before the incoming stock is ready
# Labelling cannot price the last three: they are for enumerated tours and days.


@dataclass(frozen=True, eq=False)
class Row:
    kind: int = SUM
    visits: Ints = field(default_factory=lambda: ints([]))
    weights: Floats = field(default_factory=lambda: floats([]))  # 0 or 1, unless it is a sum
    per_tour: float = 0.0
    per_measure: tuple[float, float] = 0.0, 0.0
    groups: Bools | Floats | None = None  # how much each group's tours count; None: all fully
    variables: Mapping[int, float] = field(default_factory=dict)
    lower: float = -math.inf
    upper: float = math.inf
    is_cut: bool = False  # a cut may be dropped at will

    @cached_property
    def counts_tours(self) -> bool:
        return bool(self.per_tour or any(self.per_measure))

    @cached_property
    def key(self) -> tuple[object, ...]:
        """The same for rows that differ in their sides alone."""
        arrays = self.visits, self.weights, ints([-1]) if self.groups is None else self.groups
        scalars = self.kind, self.per_tour, self.per_measure, frozenset(self.variables.items())
        return *scalars, *(array.tobytes() for array in arrays)

    @cached_property
    def terms(self) -> Floats:
        """[k, (variable, weight)]"""
        return floats(list(self.variables.items())).reshape(-1, 2)

    @cached_property
    def mean_weight(self) -> float:
        return float(np.abs(self.weights).sum() / max(len(self.weights), 1))

    @cached_property
    def scale(self) -> float:
        """A power of two that brings a row of quantities near the others, yet keeps one unit above the tolerance."""
        if self.kind not in (SUM, EARLY) and not self.variables:
            return 1.0
        largest = max(1.0, float(np.abs(self.weights).max(initial=0)), *map(abs, self.variables.values()))
        return 2.0 ** -min(int(math.log2(largest)), 14)


class RowTable(NamedTuple):
    """Rows as arrays, listed both by row and by visit. The site stands as one more visit, the last."""

    kind: Ints
    factor: Floats  # [group, row]
    per_measure: Floats  # [row, measure]
    row_start: Ints
    row_visits: Ints
    row_weights: Floats
    visit_start: Ints
    visit_rows: Ints
    visit_weights: Floats


class _Tally(NamedTuple):
    """Scratch space for one tour's coefficients, by row."""

    coefficient: Floats
    unpaired: Floats
    last_seen: Ints
    touched: Ints


def tabulate(rows: Sequence[Row], visit_count: int, group_count: int) -> RowTable:
    factor = np.ones((group_count, len(rows)))
    visits, weights = [ints([])], [floats([])]
    for number, row in enumerate(rows):
        if row.groups is not None:
            factor[:, number] = row.groups
        visits.append(np.append(row.visits, visit_count) if row.counts_tours else row.visits)
        weights.append(np.append(row.weights, row.per_tour) if row.counts_tours else row.weights)
    sizes = ints([len(listed) for listed in visits[1:]])
    all_visits, all_weights = np.concatenate(visits), np.concatenate(weights)
    by_visit = np.argsort(all_visits, kind="stable")
    return RowTable(
        kind=ints([row.kind for row in rows]),
        factor=factor,
        per_measure=floats([row.per_measure for row in rows]).reshape(-1, 2),
        row_start=offsets(sizes),
        row_visits=all_visits,
        row_weights=all_weights,
        visit_start=offsets(np.bincount(all_visits, minlength=visit_count + 1)),
        visit_rows=np.repeat(np.arange(len(rows)), sizes)[by_visit],
        visit_weights=all_weights[by_visit],
    )


def variable_terms(rows: Sequence[Row]) -> tuple[Ints, Ints, Floats]:
    """Rows, variables and weights."""
    numbers = [number for number, row in enumerate(rows) if row.variables]
    terms = np.concatenate([np.zeros((0, 2)), *(rows[number].terms for number in numbers)])
    return np.repeat(ints(numbers), [len(rows[number].terms) for number in numbers]), ints(terms[:, 0]), terms[:, 1]


def coefficients(table: RowTable, columns: Columns) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
    """The columns' entries in these rows, in compressed sparse column form."""
    per_visit = np.diff(table.visit_start)
    room = min(int(per_visit[columns.visits].sum() + per_visit[-1] * columns.size), len(table.kind) * columns.size)
    start, rows, values = np.zeros(columns.size + 1, np.int32), np.empty(room, np.int32), np.empty(room)
    _fill_coefficients(table, columns, _new_tally(table), start, rows, values)
    return start, rows[: start[-1]], values[: start[-1]]


def _new_tally(table: RowTable) -> _Tally:
    count = len(table.kind)
    return _Tally(np.zeros(count), np.zeros(count), np.full(count, -2, np.int64), np.zeros(count, np.int64))


@step
def _count(table: RowTable, columns: Columns, column: int, tally: _Tally) -> int:
    """Work out one column's coefficients, and return how many rows it touches."""
    first, end, touched = columns.start[column], columns.start[column + 1], 0
    reloads = int(columns.measures[column, RELOADS]) if columns.measures.shape[1] > RELOADS else 0
    for position in range(first, end + 1):
        visit = columns.visits[position] if position < end else len(table.visit_start) - 2
        now = position + column  # never the same for two columns
        for entry in range(table.visit_start[visit], table.visit_start[visit + 1]):
            row, weight = table.visit_rows[entry], table.visit_weights[entry]
            if not table.factor[columns.group[column], row]:
                continue
            for measure in range(min(columns.measures.shape[1], 2) if position == end else 0):
                weight += table.per_measure[row, measure] * columns.measures[column, measure]
            is_new = tally.last_seen[row] < first + column
            follows = not is_new and tally.last_seen[row] == now - 1
            tally.last_seen[row] = now
            if is_new:
                tally.touched[touched] = row
                touched += 1
                tally.coefficient[row] = tally.unpaired[row] = 0
            kind = table.kind[row]
            if kind == SUM or (kind == ARC and follows and not (reloads >> (position - first)) & 1):
                tally.coefficient[row] += weight
            elif kind == EARLY:
                tally.coefficient[row] += weight * (position - first < columns.measures[column, EARLY_VISITS])
            elif (kind == ENTRIES and not follows) or (kind == TOUCHES and is_new):
                tally.coefficient[row] += 1
            elif kind in (PAIRS, ALL_PAIRS):
                tally.unpaired[row] = weight + (tally.unpaired[row] if follows or kind == ALL_PAIRS else 0.0)
                if tally.unpaired[row] == 2:
                    tally.coefficient[row] += 1
                    tally.unpaired[row] = 0
    return touched


@kernel
def _fill_coefficients(
    table: RowTable, columns: Columns, tally: _Tally, start: NDArray[np.int32], rows: NDArray[np.int32], values: Floats
) -> None:
    filled = 0
    for column in range(len(columns.group)):
        for k in range(_count(table, columns, column, tally)):
            row = tally.touched[k]
            if tally.coefficient[row] != 0:
                rows[filled], values[filled] = row, tally.coefficient[row] * table.factor[columns.group[column], row]
                filled += 1
        start[column + 1] = filled
