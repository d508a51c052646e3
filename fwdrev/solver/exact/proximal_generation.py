"""Column generation on the proximal master: most of the way to a relaxation's optimum, at steady duals."""

import math
from collections.abc import Callable, Iterator

from ..runtime.deadline import Deadline
from ..runtime.tuning import (
    EASING,
    FALL_BACK_GAIN,
    FEWEST_STEPS,
    FIRST_STEPS,
    KEPT_REDUCED_COST,
    LOOSE_GAIN,
    MAX_PROXIMAL_PASSES,
    NEAR_MISS,
    PROXIMAL_PRECISION,
    PROXIMAL_STEPS,
    TRUST,
)
from .column_generation import Leeway, Precision, Round
from .master.master import Relaxation
from .master.proximal import ProximalMaster
from .pricing import Labeller


def proximal_rounds(
    master: ProximalMaster,
    pricer: Labeller,
    aim: Precision,
    deadline: Deadline,
    leeway_at: Callable[[Relaxation], Leeway],
    first_level: int = 0,
) -> Iterator[Round]:
    """One for each pricing pass. A level of effort ends when its columns promise less than the leeway."""
    efforts, steps = pricer.efforts(0.0), FIRST_STEPS
    level, ceiling = min(first_level, len(efforts) - 1), aim.ceiling
    for _ in range(MAX_PROXIMAL_PASSES):
        relaxation, effort = master.solve(steps), efforts[level]
        leeway, prices, tours = leeway_at(relaxation), relaxation.prices, relaxation.tours
        gain = max(leeway.gain, PROXIMAL_PRECISION * relaxation.objective)
        if master.columns.size > 4 * len(master.rows):
            master.prune(prices, KEPT_REDUCED_COST * master.visit_cost)
        if effort.is_exact:
            prices = master.eased(prices, master.columns, EASING * gain / master.problem.size)
        columns, lowest = pricer.price(prices, effort, ceiling, deadline, NEAR_MISS * relaxation.objective / tours)
        master.add_new(columns)
        bound = master.dual_function.value(prices.duals) + aim.max_tours * lowest if effort.is_exact else -math.inf
        yield Round(relaxation, bound, prices, False, not effort.is_exact)
        is_settled = steps >= PROXIMAL_STEPS
        if is_settled and relaxation.objective - bound < gain:
            return
        if effort.is_exact and lowest == ceiling and is_settled:
            steps = min(2 * steps, 16 * PROXIMAL_STEPS)
        else:
            steps = int(min(max(TRUST * master.visit_cost / -lowest, FEWEST_STEPS), PROXIMAL_STEPS))
        if effort.is_exact and level and -lowest * tours > FALL_BACK_GAIN * gain and pricer.falls_back:
            level -= 1
        if not effort.is_exact and -lowest * tours < gain * (LOOSE_GAIN if effort.loose_dominance else 1):
            if efforts[level + 1].is_exact and not is_settled:
                continue
            level += 1
            if efforts[level].is_exact and leeway.is_rough:
                return
