import math
from dataclasses import dataclass
from typing import Literal

from .solution import Solution


@dataclass(frozen=True)
class Goal:
    """One stage of the order of aims: serve the most of each tier, then miss the fewest empties, then spend least."""

    minimise: Literal["unserved", "shortfall", "objective"] = "objective"
    max_unserved: tuple[float, ...] = ()  # by tier; of those not listed, nothing may be left
    max_shortfall: float = 0
    tier: int = 0  # whose unserved units are minimised
    rounding: tuple[float, ...] = ()  # by tier: the part of its cap that comes from rounding short lines up

    @classmethod
    def as_much_as(cls, plan: Solution) -> "Goal":
        """The least cost of doing so."""
        return cls("objective", plan.unserved_by_tier, plan.shortfall, rounding=plan.rounding)

    @property
    def counts_money(self) -> bool:
        return self.minimise == "objective"

    def cap(self, tier: int) -> float:
        return self.max_unserved[tier] if tier < len(self.max_unserved) else 0

    def most_undone(self, tier_count: int) -> tuple[float, ...]:
        """In the order of `Solution.undone`."""
        return *map(self.cap, range(tier_count)), self.max_shortfall

    def exact_cap(self, tier: int) -> float:
        return self.cap(tier) - (self.rounding[tier] if self.rounding else 0)

    def allows(self, unserved_by_tier: tuple[int, ...]) -> bool:
        return all(units <= self.cap(tier) for tier, units in enumerate(unserved_by_tier))

    def value(self, solution: Solution) -> float:
        if not self.allows(solution.unserved_by_tier) or solution.shortfall > self.max_shortfall:
            return math.inf
        return float(
            solution.unserved_by_tier[self.tier] if self.minimise == "unserved" else getattr(solution, self.minimise)
        )

    def earlier_aims(self, solution: Solution) -> tuple[int, ...]:
        return solution.undone[: {"unserved": self.tier, "shortfall": -1, "objective": None}[self.minimise]]
