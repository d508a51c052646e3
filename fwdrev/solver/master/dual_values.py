"""What columns earn at dual prices. Pools are large, so rows that are no plain sums get a bit each, 64 at a time."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.kernels import allocating_kernel, step, trailing_zeros
from .columns import EARLY_VISITS, RELOADS, Columns
from .rows import ALL_PAIRS, ARC, EARLY, ENTRIES, PAIRS, SUM, TOUCHES, RowTable

_MEMBER, _WEIGHTED = 0, 1


class _Word(NamedTuple):
    """Up to 64 rows."""

    duals: Floats  # [group, bit]
    of_visit: Ints  # [visit, (member, weighted)]
    of_kind: Ints
    of_group: Ints


@allocating_kernel
def dual_values(table: RowTable, columns: Columns, duals: Floats) -> Floats:
    groups, visits = len(table.factor), len(table.visit_start) - 1
    values, prizes, rates = np.zeros(len(columns.group)), np.zeros((groups, visits)), np.zeros((groups, 2))
    of_visit, of_kind = np.zeros((visits, 2), np.int64), np.zeros(TOUCHES + 1, np.int64)
    word = _Word(np.zeros((groups, 64)), of_visit, of_kind, np.zeros(groups, np.int64))
    bits, early_prizes = 0, np.zeros((groups, visits if (table.kind == EARLY).any() else 0))
    for row in range(len(duals)):
        if duals[row] != 0 and table.kind[row] == SUM:
            _add_prizes(table, row, duals[row], prizes, rates)
        elif duals[row] != 0 and table.kind[row] == EARLY:
            _add_prizes(table, row, duals[row], early_prizes, rates)
        elif duals[row] != 0:
            _add_bit(table, row, duals[row], word, bits)
            bits += 1
        if bits == 64 or (bits and row == len(duals) - 1):
            _earn_by_bits(word, columns, values)
            word.of_visit.fill(0)
            word.of_kind.fill(0)
            word.of_group.fill(0)
            bits = 0
    for column in range(len(values)):
        group = columns.group[column]
        value = prizes[group, visits - 1]
        for position in range(columns.start[column], columns.start[column + 1]):
            value += prizes[group, columns.visits[position]]
        for rank in range(int(columns.measures[column, EARLY_VISITS]) if early_prizes.size else 0):
            value += early_prizes[group, columns.visits[columns.start[column] + rank]]
        for measure in range(min(columns.measures.shape[1], 2)):
            value += rates[group, measure] * columns.measures[column, measure]
        values[column] += value
    return values


@step
def _add_prizes(table: RowTable, row: int, dual: float, prizes: Floats, rates: Floats) -> None:
    for group in range(len(prizes)):
        own = dual * table.factor[group, row]
        if own:
            for entry in range(table.row_start[row], table.row_start[row + 1]):
                prizes[group, table.row_visits[entry]] += own * table.row_weights[entry]
            for measure in range(2):
                rates[group, measure] += own * table.per_measure[row, measure]


@step
def _add_bit(table: RowTable, row: int, dual: float, word: _Word, bit: int) -> None:
    word.of_kind[table.kind[row]] |= 1 << bit
    for group in range(len(word.of_group)):
        word.duals[group, bit] = dual * table.factor[group, row]
        word.of_group[group] |= int(table.factor[group, row] != 0) << bit
    for entry in range(table.row_start[row], table.row_start[row + 1]):
        word.of_visit[table.row_visits[entry], _MEMBER] |= 1 << bit
        word.of_visit[table.row_visits[entry], _WEIGHTED] |= int(table.row_weights[entry] != 0) << bit


@step
def _earn_by_bits(word: _Word, columns: Columns, values: Floats) -> None:
    """A row's bit is held from one of its visits on. Most kinds count a visit that finds it held, two the others."""
    kinds = word.of_kind
    lasting, pairs = kinds[ALL_PAIRS] | kinds[TOUCHES], kinds[PAIRS] | kinds[ALL_PAIRS]
    on_entry, has_reloads = kinds[ENTRIES] | kinds[TOUCHES], columns.measures.shape[1] > RELOADS
    for column in range(len(values)):
        held, value, reloads = 0, 0.0, int(columns.measures[column, RELOADS]) if has_reloads else 0
        for position in range(columns.start[column], columns.start[column + 1]):
            visit = columns.visits[position]
            member, weighted = word.of_visit[visit, _MEMBER], word.of_visit[visit, _WEIGHTED]
            held &= (member | lasting) & ~(kinds[ARC] * (reloads & 1))
            counted = weighted & (held ^ on_entry) & word.of_group[columns.group[column]]
            held, reloads = (held | weighted | (member & ~pairs)) & ~(counted & pairs), reloads >> 1
            while counted:
                value += word.duals[columns.group[column], trailing_zeros(counted)]
                counted &= counted - 1
        values[column] += value
