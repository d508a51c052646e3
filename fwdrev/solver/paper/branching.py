"""Ryan and Foster's rule (section 5.3): two visits share a tour, or they do not."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from ..problem.routes import Route
from ..runtime.arrays import Floats
from ..runtime.tolerances import ZERO

Pair = tuple[int, int]


@dataclass(frozen=True)
class Decisions:
    same: tuple[Pair, ...] = ()
    differ: tuple[Pair, ...] = ()

    def allow(self, visits: Collection[int]) -> bool:
        together = all((first in visits) == (second in visits) for first, second in self.same)
        return together and not any(first in visits and second in visits for first, second in self.differ)

    def children(self, routes: Sequence[Route], shares: Floats) -> tuple["Decisions", ...]:
        """Branch on the pair that is nearest to sharing half a tour. There is none where only sites are in doubt."""
        shared: defaultdict[Pair, float] = defaultdict(float)
        for route, share in zip(routes, shares.tolist(), strict=True):
            for pair in combinations(sorted(route.visits), 2) if share > ZERO else ():
                shared[pair] += share
        undecided = [pair for pair, share in shared.items() if share < 1 - ZERO and pair not in self.same]
        if not undecided:
            return ()
        pair = min(undecided, key=lambda pair: abs(shared[pair] - 0.5))
        return replace(self, same=(*self.same, pair)), replace(self, differ=(*self.differ, pair))
