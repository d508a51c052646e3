import numpy as np

from ..master.columns import Columns
from ..master.master import Prices
from ..runtime.arrays import Bools, Floats
from ..runtime.deadline import Deadline
from ..runtime.work import pool_pricing_s
from ..runtime.workers import ALONE, Workers
from .runs import EXACT, MAX_NEW_COLUMNS, Effort

TRY_AGAIN_AT = 0.75  # of the gap at which narrowing or listing was last tried, or of a pool's size


class Pool:
    """Every tour that a better plan could use. Pricing is a look through them."""

    def __init__(self, columns: Columns, workers: Workers = ALONE) -> None:
        self.columns, self._workers = columns, workers
        self.work_s = 0.0
        self._last: tuple[Prices, Columns, Floats] | None = None

    def copy(self) -> "Pool":
        return Pool(self.columns, self._workers)

    def bar(self, barred: Bools) -> None:
        """These [group, visit]."""
        columns = self.columns
        is_barred = barred[np.repeat(columns.group, columns.lengths), columns.visits]
        if is_barred.any():
            self.columns = columns.take(np.flatnonzero(~np.logical_or.reduceat(is_barred, columns.start[:-1])))

    def efforts(self, master_work_s: float) -> tuple[Effort, ...]:
        return (EXACT,)

    def price(
        self, prices: Prices, effort: Effort, ceiling: float, deadline: Deadline, margin: float = 0
    ) -> tuple[Columns, float]:
        reduced = self._reduced_costs(prices)
        self.work_s += pool_pricing_s(len(self.columns.visits))
        below = np.flatnonzero(reduced < ceiling + margin)
        best = below[np.argsort(reduced[below], kind="stable")[: 2 * MAX_NEW_COLUMNS]]
        return self.columns.take(best), float(reduced.min(initial=ceiling))

    def narrow(self, prices: Prices, ceiling: float) -> None:
        """Unless few would go: until then the nodes share the columns."""
        kept = np.flatnonzero(self._reduced_costs(prices) < ceiling)
        if len(kept) < TRY_AGAIN_AT * self.columns.size:
            self.columns = self.columns.take(kept)

    def _reduced_costs(self, prices: Prices) -> Floats:
        """Narrowing follows the last pass, at the same prices."""
        if self._last is None or self._last[0] is not prices or self._last[1] is not self.columns:
            workers = self._workers.for_work(pool_pricing_s(len(self.columns.visits)))
            parts = workers.map(prices.reduced_costs, self.columns.slices(workers.count))
            self._last = prices, self.columns, np.concatenate(parts)
        return self._last[2]
