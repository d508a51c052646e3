import math
from dataclasses import dataclass
from typing import Literal

from .solution import Solution


@dataclass(frozen=True)
class Goal:
    """One stage of the order of aims: serve the most, then miss the fewest empties, then spend the least."""

    minimise: Literal["unserved", "shortfall", "objective"] = "objective"
    max_unserved: int = 0
    max_shortfall: float = 0

    @property
    def counts_money(self) -> bool:
        return self.minimise == "objective"

    @property
    def is_partial(self) -> bool:
        return bool(self.max_unserved or self.max_shortfall)

    def value(self, solution: Solution) -> float:
        if solution.unserved > self.max_unserved or solution.shortfall > self.max_shortfall:
            return math.inf
        return float(getattr(solution, self.minimise))
