"""The visits that a turn tries to serve again, and whether it has served more.

With an overdraft on the stocks, serving more would be no feat. Then the aim is only to keep within a cap for each
tier, and turns swap served visits for unserved ones.
"""

from ..runtime.arrays import Ints
from ..runtime.kernels import step
from .state import DRAWS, AnnealingData, AnnealingState, pick


@step
def choose_retries(state: AnnealingState, most: int) -> int:
    """Move a few unserved visits to the end of the waiting list, and return how many stay before them."""
    waiting, count = state.waiting, state.totals[0]["waiting"]
    resting = max(count - most, 0)
    for last in range(count - 1, resting - 1, -1):
        other = pick(state, last + 1)
        waiting[last], waiting[other] = waiting[other], waiting[last]
    return int(resting)


@step
def tally(data: AnnealingData, visits: Ints, sign: int, by_tier: Ints) -> None:
    for visit in visits:
        by_tier[data.stops[visit]["tier"]] += sign * data.stops[visit]["worth"]


@step
def prizes(data: AnnealingData, visits: Ints) -> float:
    total = 0.0
    for visit in visits:
        total += data.stops[visit]["prize"]
    return total


@step
def gain(data: AnnealingData, before: Ints, after: Ints, beyond: Ints, change: Ints) -> int:
    """If the waiting visits `after` took the place of those `before`: how much less is left beyond the cap, in the
    highest tier where that differs. `change` is scratch, and stays zero."""
    tally(data, before, -1, change)
    tally(data, after, 1, change)
    highest, gained = len(change), 0
    for visits in (before, after):
        for visit in visits:
            tier = data.stops[visit]["tier"]
            less = max(beyond[tier], 0) - max(beyond[tier] + change[tier], 0)
            if less and tier < highest:
                highest, gained = tier, less
            change[tier] = 0
    return gained


@step
def leave_out(data: AnnealingData, state: AnnealingState, resting: int, retried: int, beyond: Ints, spare: int) -> int:
    """Of the visits that the ruin took out, let a few rest in place of the retried ones: those of some random draws
    that free the most stock and keep within the cap, if that is enough. All sites together had `spare` units left.
    Returns how many rest then."""
    waiting, end = state.waiting, state.totals[0]["waiting"]
    tier = data.stops[waiting[resting]]["tier"] if resting < end else 0
    room, most, best = -beyond[tier], -spare - 1, 0
    for visit in waiting[resting:retried]:
        room += data.stops[visit]["worth"] * (data.stops[visit]["tier"] == tier)
        most += data.stops[visit]["deliver"]
    is_enough = most < 0
    for _ in range(DRAWS if retried < end else 0):
        chosen, freed, left = 0, 0, room
        for _ in range(4):
            k = pick(state, min(end - retried, 62))
            stop = data.stops[waiting[retried + k]]
            if stop["tier"] == tier and stop["worth"] <= left and not chosen >> k & 1:
                chosen, freed, left = chosen | 1 << k, freed + stop["deliver"], left - stop["worth"]
        if freed > most:
            most, best, is_enough = freed, chosen, True
    for k in range(min(end - retried, 62)):
        if best >> k & 1:
            waiting[resting], waiting[retried + k] = waiting[retried + k], waiting[resting]
            resting += 1
    return resting if is_enough else retried


@step
def spare_units(state: AnnealingState) -> int:
    spare = 0
    for site in state.sites:
        spare += site["full_spare"] + site["full_credit"]
    return spare
