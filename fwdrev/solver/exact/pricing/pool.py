import numpy as np

from ...runtime.arrays import Floats
from ...runtime.deadline import Deadline
from ...runtime.threads import side_by_side
from ..master.columns import Columns
from ..master.master import Prices
from .runs import EXACT, Effort

_COLUMNS_PER_ROUND = 300
_COLUMNS_WORTH_TWO_THREADS = 10_000


class Pool:
    """Every tour that a better plan could use. Pricing is a look through them."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.work_s = 0.0

    def copy(self) -> "Pool":
        return Pool(self.columns)

    def efforts(self, master_work_s: float) -> tuple[Effort, ...]:
        return (EXACT,)

    def price(self, prices: Prices, effort: Effort, ceiling: float, deadline: Deadline) -> tuple[Columns, float]:
        reduced = self._reduced_costs(prices)
        self.work_s += 2e-4 + 4e-8 * len(self.columns.visits)
        below = np.flatnonzero(reduced < ceiling)
        best = below[np.argsort(reduced[below], kind="stable")[:_COLUMNS_PER_ROUND]]
        return self.columns.take(best), float(reduced.min(initial=ceiling))

    def narrow(self, prices: Prices, ceiling: float) -> None:
        self.columns = self.columns.take(np.flatnonzero(self._reduced_costs(prices) < ceiling))

    def _reduced_costs(self, prices: Prices) -> Floats:
        if self.columns.size < _COLUMNS_WORTH_TWO_THREADS:
            return prices.reduced_costs(self.columns)
        return np.concatenate(side_by_side(prices.reduced_costs, self.columns.halves()))
