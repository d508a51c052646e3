"""The visits that a turn tries to serve again, and whether it has served more."""

from ..runtime.arrays import Ints
from ..runtime.kernels import step
from ..runtime.tuning import RETRIED_VISITS
from .state import AnnealingData, AnnealingState, pick


@step
def choose_retries(state: AnnealingState) -> int:
    """Move a few unserved visits to the end of the waiting list, and return how many stay before them."""
    waiting, count = state.waiting, state.totals[0]["waiting"]
    resting = max(count - RETRIED_VISITS, 0)
    for last in range(count - 1, resting - 1, -1):
        other = pick(state, last + 1)
        waiting[last], waiting[other] = waiting[other], waiting[last]
    return int(resting)


@step
def gain(data: AnnealingData, before: Ints, after: Ints, by_tier: Ints) -> int:
    """In the highest tier where the worth of these waiting visits differs. `by_tier` is scratch, and stays zero."""
    for visit in before:
        by_tier[data.stops[visit]["tier"]] += data.stops[visit]["worth"]
    for visit in after:
        by_tier[data.stops[visit]["tier"]] -= data.stops[visit]["worth"]
    highest, gained = len(by_tier), 0
    for visits in (before, after):
        for visit in visits:
            tier = data.stops[visit]["tier"]
            if by_tier[tier] and tier < highest:
                highest, gained = tier, by_tier[tier]
            by_tier[tier] = 0
    return gained
