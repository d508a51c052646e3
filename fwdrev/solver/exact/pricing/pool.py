import numpy as np

from ...runtime.arrays import Bools, Floats
from ...runtime.deadline import Deadline
from ...runtime.threads import side_by_side
from ...runtime.tuning import NARROWED_POOL, NEW_COLUMNS_FROM_POOL, TWO_THREAD_COLUMNS, pool_pricing_s
from ..master.columns import Columns
from ..master.master import Prices
from .runs import EXACT, Effort


class Pool:
    """Every tour that a better plan could use. Pricing is a look through them."""

    falls_back = False

    def __init__(self, columns: Columns, *, two_threads: bool = False) -> None:
        self.columns, self._two_threads = columns, two_threads
        self.work_s = 0.0
        self._last: tuple[Prices, Columns, Floats] | None = None

    def copy(self) -> "Pool":
        return Pool(self.columns, two_threads=self._two_threads)

    def leave_out(self, visits: Bools) -> None:
        self.columns = self.columns.take(np.flatnonzero(~self.columns.make_any(visits)))

    def efforts(self, master_work_s: float) -> tuple[Effort, ...]:
        return (EXACT,)

    def price(
        self, prices: Prices, effort: Effort, ceiling: float, deadline: Deadline, margin: float = 0
    ) -> tuple[Columns, float]:
        reduced = self._reduced_costs(prices)
        self.work_s += pool_pricing_s(len(self.columns.visits))
        below = np.flatnonzero(reduced < ceiling + margin)
        best = below[np.argsort(reduced[below], kind="stable")[:NEW_COLUMNS_FROM_POOL]]
        return self.columns.take(best), float(reduced.min(initial=ceiling))

    def narrow(self, prices: Prices, ceiling: float) -> None:
        """Unless few would go: until then the nodes share the columns."""
        kept = np.flatnonzero(self._reduced_costs(prices) < ceiling)
        if len(kept) < NARROWED_POOL * self.columns.size:
            self.columns = self.columns.take(kept)

    def _reduced_costs(self, prices: Prices) -> Floats:
        """Narrowing follows the last pass, at the same prices."""
        if self._last is None or self._last[0] is not prices or self._last[1] is not self.columns:
            is_shared = self.columns.size >= TWO_THREAD_COLUMNS and self._two_threads
            parts = (
                side_by_side(prices.reduced_costs, self.columns.halves())
                if is_shared
                else [prices.reduced_costs(self.columns)]
            )
            self._last = prices, self.columns, np.concatenate(parts)
        return self._last[2]
