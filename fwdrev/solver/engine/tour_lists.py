"""Listing every tour whose reduced cost is within a gap."""

from contextlib import suppress

from ..master.master import Prices, Unsolvable
from ..pricing import Labeller, Pool
from ..runtime.technique import Rule, Technique
from ..runtime.tolerances import CEILING_MARGIN
from .search import Search

ARC_FIXING = Technique("arc_fixing", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
ENUMERATION = Technique("enumeration", Rule.OF_ALL_FIVE | Rule.TRAFFIC)


def tours_within(
    search: Search, labeller: Labeller, prices: Prices, gap: float, max_labels: int, *, may_guess: bool = False
) -> Pool | None:
    """None if they are too many, or by a guess might be. Either way the labeller loses the arcs of dearer tours."""
    strategy, ceiling, pool = search.strategy, gap + CEILING_MARGIN, None
    with suppress(Unsolvable):
        with strategy.using(ARC_FIXING):
            runs = labeller.narrow(prices, ceiling, search.deadline)
        if max_labels:
            with strategy.using(ENUMERATION):
                is_hopeful = not may_guess or labeller.may_fit(runs, ceiling, max_labels)
                pool = labeller.enumerate(runs, ceiling, max_labels) if is_hopeful else None
    work_s, labeller.work_s = labeller.work_s, 0.0
    search.advance(work_s)
    return pool
