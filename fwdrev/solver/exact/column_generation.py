"""Solve the master, price at its duals, add the tours found, and again."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats
from ..runtime.deadline import Deadline
from ..runtime.tolerances import FAINTLY_INFEASIBLE, PRICING_SHARE
from ..runtime.tuning import MAX_COLUMNS_PER_ROW, MAX_PENALTY_RISES
from .master.columns import Columns
from .master.master import Master, Prices, Relaxation, Unsolvable
from .pricing import Effort, Pricer


class Precision(NamedTuple):
    """Tours that pricing overlooks cost the bound their reduced cost, once for each tour that a plan could have."""

    tolerance: float  # of the proof
    max_tours: float


class Round(NamedTuple):
    relaxation: Relaxation
    bound: float  # from an exact pass at `prices`; after a heuristic one, minus infinity
    prices: Prices


class ColumnGeneration:
    """Prices at a blend of the master's duals and the best ones so far, which keeps them from swinging."""

    def __init__(self, master: Master, pricer: Pricer, aim: Precision, smoothing: float, deadline: Deadline) -> None:
        self._master, self._pricer, self._deadline = master, pricer, deadline
        self._max_tours, self._smoothing = aim.max_tours, smoothing
        self._ceiling = -PRICING_SHARE * aim.tolerance / aim.max_tours
        self._centre: Floats | None = None
        self._centre_value = -math.inf
        self._level = 0

    def rounds(self, is_hopeless: Callable[[float], bool]) -> Iterator[Round]:
        """One for each pricing pass. The last has an exact bound, and nothing left to add or a hopeless bound."""
        master, rises, previous = self._master, 0, None
        while True:
            work_s = master.work
            relaxation = master.solve(self._deadline)
            # HiGHS may see no gain in columns that we do; its duals are then as good as they get.
            is_stuck = previous is not None and np.array_equal(previous, relaxation.prices.duals)
            previous = relaxation.prices.duals
            for columns, outcome in self._passes(relaxation, master.work - work_s):
                yield outcome
                if is_hopeless(outcome.bound):
                    return
                if columns.size and not is_stuck:
                    break
            if columns.size and not is_stuck:
                if master.columns.size > MAX_COLUMNS_PER_ROW * len(master.rows):
                    master.prune(relaxation, keep=MAX_COLUMNS_PER_ROW * len(master.rows) // 2)
                master.add_columns(columns)
            elif relaxation.artificial <= FAINTLY_INFEASIBLE:
                return
            elif (rises := rises + 1) > MAX_PENALTY_RISES:
                raise Unsolvable
            else:
                master.raise_penalty()
                previous = None

    def _passes(self, relaxation: Relaxation, master_work_s: float) -> Iterator[tuple[Columns, Round]]:
        """Ever more thorough passes, up to an exact one at the master's own duals."""
        efforts, own = self._pricer.efforts(master_work_s), relaxation.prices
        for level in range(min(self._level, len(efforts) - 1), len(efforts)):
            self._level = level
            if self._centre is not None and self._smoothing:
                blend = self._smoothing * self._centre + (1 - self._smoothing) * own.duals
                yield self._price(relaxation, own._replace(duals=blend), efforts[level])
            yield self._price(relaxation, own, efforts[level])
            self._centre_value = -math.inf

    def _price(self, relaxation: Relaxation, prices: Prices, effort: Effort) -> tuple[Columns, Round]:
        columns, lowest = self._pricer.price(prices, effort, self._ceiling, self._deadline)
        dual_objective = self._master.dual_function.value(prices.duals)
        estimate = dual_objective + float(relaxation.shares.sum()) * lowest
        if estimate > self._centre_value:
            self._centre, self._centre_value = prices.duals, estimate
        if prices is not relaxation.prices:
            columns = columns.take(np.flatnonzero(relaxation.prices.reduced_costs(columns) < self._ceiling))
        bound = dual_objective + self._max_tours * lowest if effort.is_exact else -math.inf
        return columns, Round(relaxation, bound, prices)
