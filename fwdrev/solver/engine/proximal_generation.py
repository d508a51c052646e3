"""Column generation on the proximal master: most of the way to a relaxation's optimum, at steady duals."""

import math
from collections.abc import Iterator

from ..master.columns import Columns
from ..master.master import Prices, Relaxation
from ..master.proximal import ProximalMaster
from ..pricing import Effort, Labeller
from ..runtime.deadline import Deadline
from ..runtime.technique import Rule, Technique
from .column_generation import EXACT_LEEWAY, KEPT_COLUMNS_PER_ROW, NEAR_MISS, LeewayAt, Precision, Round

PROXIMAL_MASTER = Technique("proximal_master", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
FEWEST_STEPS, PROXIMAL_STEPS = 10, 100  # between heuristic passes, as fewer columns are missing
MOST_STEPS = 400  # before an exact pass
PROXIMAL_PRECISION = 5e-4  # of the objective; the simplex method does the rest
MAX_PROXIMAL_PASSES = 100


class ProximalGeneration:
    """The duals may move the further between two passes, the less the last one found."""

    def __init__(self, master: ProximalMaster, pricer: Labeller, aim: Precision, deadline: Deadline) -> None:
        self._master, self._pricer, self._aim, self._deadline = master, pricer, aim, deadline

    def rounds(self, leeway_at: LeewayAt, *, is_warm: bool) -> Iterator[Round]:
        """One for each pricing pass. A level of effort ends when its columns promise less than the leeway."""
        master, efforts, steps = self._master, self._pricer.efforts(0.0), 2 * FEWEST_STEPS
        level = max(len(efforts) - 2, 0) if is_warm else 0
        for _ in range(MAX_PROXIMAL_PASSES):
            if efforts[level].is_exact:
                steps = MOST_STEPS
            relaxation, effort, is_settled = master.solve(steps), efforts[level], steps >= PROXIMAL_STEPS
            leeway = leeway_at(relaxation)
            gain = max(leeway.gain, PROXIMAL_PRECISION * abs(relaxation.objective))
            if master.columns.size > KEPT_COLUMNS_PER_ROW * len(master.rows):
                master.prune(relaxation.prices, master.visit_cost / 2)
            outcome, lowest, promise = self._price(relaxation, effort, gain)
            yield outcome
            if is_settled and relaxation.objective - outcome.bound < gain:
                return
            if effort.is_exact and lowest == self._aim.ceiling:  # no column is missing
                return
            steps = int(min(max(FEWEST_STEPS * master.visit_cost / -lowest, FEWEST_STEPS), PROXIMAL_STEPS))
            steps = max(steps, PROXIMAL_STEPS * (promise < gain))
            if effort.is_exact:
                level -= bool(level and promise > gain)
            elif promise < gain:
                level += is_settled or not efforts[level + 1].is_exact
            if is_settled and leeway.is_rough and promise < gain and efforts[level].is_exact:
                return

    def _price(self, relaxation: Relaxation, effort: Effort, gain: float) -> tuple[Round, float, float]:
        """The round, the least reduced cost met, and what the new columns might gain."""
        master, prices, aim = self._master, relaxation.prices, self._aim
        if effort.is_exact:
            prices = master.eased(prices, master.columns, EXACT_LEEWAY * gain / master.problem.size)
        margin = NEAR_MISS * relaxation.tour_cost
        columns, lowest = self._pricer.price(prices, effort, aim.ceiling, self._deadline, margin)
        master.add_new(columns)
        promise = min(-lowest * relaxation.tours, 2 * float(master.lacks(prices, columns).sum()))
        if not effort.is_exact:
            return Round(relaxation, -math.inf, prices, False, True), lowest, promise
        prices, least = self._eased_until_priced(prices, columns, lowest, gain)
        bound = prices.bound + aim.max_tours * least
        return Round(relaxation, bound, prices, False), lowest, promise

    def _eased_until_priced(self, prices: Prices, found: Columns, lowest: float, gain: float) -> tuple[Prices, float]:
        """A tour that is left out costs the bound as if every tour were as bad. So lower the duals of its own visits,
        which makes no other tour cheaper, and price again where there were such tours."""
        master, aim = self._master, self._aim
        ceiling = min(aim.ceiling, -EXACT_LEEWAY * gain / aim.max_tours)
        while lowest < ceiling:
            if prices.reduced_costs(found).min(initial=0) >= ceiling:  # labels without a clock do not pay for waiting
                return prices, lowest
            prices = master.eased(prices, found, 0.0)
            found, lowest = self._pricer.price_again(prices, ceiling, self._deadline)
            master.add_new(found)
        return prices, ceiling
