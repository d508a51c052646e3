"""How far below the best plan a better one must lie."""

import math
from collections.abc import Sequence

import numpy as np

from ..master.formulation import Formulation
from ..pricing.graph import FORWARD, Graph
from ..problem.windows import SITE
from ..runtime.arrays import Floats
from ..runtime.technique import Rule
from ..runtime.tolerances import MAX_UNITS_TOLERANCE, MONEY_GRAIN, PAID_TOLERANCE, PROOF_SHARE, PROOF_TOLERANCE


class Cutoff:
    """Where all costs share a step, a better plan is a whole step cheaper."""

    def __init__(self, formulation: Formulation, graphs: Sequence[Graph]) -> None:
        self.step, self._least_tolerance = 1.0, PROOF_TOLERANCE
        self._counts_money = formulation.goal.counts_money
        if self._counts_money:
            unit = formulation.problem.money_unit
            grain = MONEY_GRAIN * 10 ** round(math.log10(unit)) / unit
            self.step = _common_step([formulation.cost, *(_tour_cost_terms(graph) for graph in graphs)], grain)
            wage = max((rules.wage + rules.overtime_wage for rules in formulation.problem.shifts or ()), default=0.0)
            # A bound may leave the prices of drivers out.
            self.step *= not (wage or Rule.DRIVERS in formulation.problem.rules)
            # Labels may be a little late, which spares each of their tours that much waiting at either end.
            self._least_tolerance = PROOF_TOLERANCE / max(unit, 1.0) + wage * PAID_TOLERANCE * formulation.problem.size

    def tolerance(self, value: float) -> float:
        """How far a bound may fall short of `value` and still prove it. Never a whole unit of goods."""
        tolerance = self._least_tolerance + PROOF_SHARE * abs(value)
        return tolerance if self._counts_money else min(tolerance, MAX_UNITS_TOLERANCE)

    def below(self, value: float) -> float:
        """No plan that beats `value` is worth more than this."""
        return value - max(self.step - self.tolerance(value), self.tolerance(value))

    def rounded_up(self, bound: float) -> float:
        if not self.step or not math.isfinite(bound):
            return bound
        return max(bound, math.ceil((bound - self.tolerance(bound)) / self.step) * self.step)


def _tour_cost_terms(graph: Graph) -> Floats:
    """Numbers that every tour's cost is a sum of. Shifting by each vertex's distance from the site changes no tour,
    and shows steps that single arcs hide: on a grid, every round trip is an even number of blocks long."""
    usable = graph.limits[FORWARD] > 0
    shift = np.where(usable[SITE], graph.money[SITE], 0)
    return np.asarray((graph.money + shift[:, None] - shift[None, :])[usable])


def _common_step(costs: Sequence[Floats], grain: float) -> float:
    step = 0
    for values in costs:
        grains = np.abs(values) / grain
        if grains.max(initial=0) > 2**46 or np.abs(grains - np.rint(grains)).max(initial=0) > 0.01:
            return 0.0
        step = math.gcd(step, int(np.gcd.reduce(np.rint(grains).astype(np.int64))))
    return step * grain if step >= 1000 else 0.0
