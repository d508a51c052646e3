"""Solve the master, price at its duals, add the tours found, and again."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..bounds import Walker
from ..master.columns import Columns, joined
from ..master.master import Master, Prices, Relaxation, Unsolvable
from ..pricing import Effort, Pool, Pricer
from ..runtime.deadline import Deadline
from ..runtime.tolerances import FAINTLY_INFEASIBLE, PRICING_SHARE

KEPT_COLUMNS_PER_ROW, MIN_COLUMN_ROOM = 4, 2000  # once a node has converged; three times that, or this, until then
MAX_PENALTY_RISES = 8  # eightfold each; more would wreck the numerics
NEAR_MISS = 0.01  # of a tour's cost: columns up to this reduced cost are added too, as the next duals may want them
ROUGH_LEEWAY, EXACT_LEEWAY = 0.5, 0.2  # of the gap: if new columns promise less, it is time for cuts, or for a bound


class Precision(NamedTuple):
    """Tours that pricing overlooks cost the bound their reduced cost, once for each tour that a plan could have."""

    tolerance: float  # of the proof
    max_tours: float

    @property
    def ceiling(self) -> float:
        """The reduced cost below which pricing must find a tour."""
        return -PRICING_SHARE * self.tolerance / self.max_tours


class Leeway(NamedTuple):
    """How far from its end the generation may stop. The last columns take many passes, and change little."""

    gain: float = 0.0  # that more columns might still bring
    is_rough: bool = False  # heuristic passes may judge that, and then there is no bound


LeewayAt = Callable[[Relaxation], Leeway]


class Round(NamedTuple):
    relaxation: Relaxation
    bound: float  # from an exact pass at `prices`; after a heuristic one, minus infinity
    prices: Prices
    is_final: bool  # this pass found no column at all
    is_rough: bool = False  # as its leeway was


class ColumnGeneration:
    """On the simplex method's duals."""

    def __init__(
        self, master: Master, pricer: Pricer | Walker, aim: Precision, deadline: Deadline, *, is_warm: bool = False
    ) -> None:
        self._master, self._pricer, self._deadline = master, pricer, deadline
        self._max_tours, self._ceiling, self._level = aim.max_tours, aim.ceiling, int(is_warm)

    def rounds(self, is_hopeless: Callable[[float], bool], leeway_at: LeewayAt) -> Iterator[Round]:
        """One for each pricing pass. The last has a hopeless bound, or found no more to gain than the leeway allows."""
        master, rises, previous = self._master, 0, None
        while True:
            work_s = master.work
            relaxation = master.solve(self._deadline)
            # HiGHS may see no gain in columns that we do; its duals are then as good as they get.
            is_stuck = previous is not None and np.array_equal(previous, relaxation.prices.duals)
            previous = relaxation.prices.duals
            leeway = leeway_at(relaxation) if relaxation.artificial <= FAINTLY_INFEASIBLE else Leeway()
            for columns, outcome in self._passes(relaxation, master.work - work_s, leeway):
                yield (outcome := outcome._replace(is_rough=leeway.is_rough))
                if is_hopeless(outcome.bound):
                    return
                if columns.size and not is_stuck:
                    break
            if columns.size and not is_stuck:
                if master.columns.size > (most := max(3 * KEPT_COLUMNS_PER_ROW * len(master.rows), MIN_COLUMN_ROOM)):
                    master.prune(relaxation, keep=most // 2)
                master.add_columns(columns)
            elif relaxation.artificial <= FAINTLY_INFEASIBLE:
                return
            elif (rises := rises + 1) > MAX_PENALTY_RISES:
                raise Unsolvable
            else:
                master.raise_penalty()
                previous = None

    def _passes(self, relaxation: Relaxation, master_work_s: float, leeway: Leeway) -> Iterator[tuple[Columns, Round]]:
        """Ever more thorough passes, up to an exact one."""
        efforts = self._pricer.efforts(master_work_s)
        negligible = -leeway.gain / (relaxation.tours if leeway.is_rough else self._max_tours)
        for level in range(min(self._level, len(efforts) - 1), len(efforts)):
            is_escalation = efforts[level].is_exact and level > self._level
            if is_escalation and leeway.is_rough and len(efforts) > 1:
                yield joined([]), Round(relaxation, -math.inf, relaxation.prices, False)
                return
            outcome = self._price(relaxation, efforts[level], negligible)
            self._level = level - is_escalation
            yield outcome

    def _price(self, relaxation: Relaxation, effort: Effort, negligible: float) -> tuple[Columns, Round]:
        prices, bound = relaxation.prices, -math.inf
        margin = NEAR_MISS * relaxation.tour_cost * prices.cost_weight
        margin *= not isinstance(self._pricer, Pool) and relaxation.artificial <= FAINTLY_INFEASIBLE
        columns, lowest = self._pricer.price(prices, effort, self._ceiling, self._deadline, margin)
        if effort.is_exact:
            bound = prices.bound + self._max_tours * lowest
        new = self._master.new_among(columns) if lowest < min(negligible, self._ceiling) else joined([])
        return new, Round(relaxation, bound, prices, lowest == self._ceiling)
