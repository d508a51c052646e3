"""What a day short of stock can leave out. Serving the most is a knapsack problem, which often has few solutions."""

from typing import NamedTuple

import numpy as np

from ..problem.goal import Goal
from ..problem.problem import Problem
from ..runtime.arrays import Ints, floats, ints

MAX_LEFT_OUT_SETS = 1000  # each is a variable of the master
MAX_KNAPSACK_CELLS = 5_000_000  # of the table that finds them: 40 MB


class LeftOut(NamedTuple):
    """Visits of one kind have the same delivery, worth and tier."""

    kinds: list[Ints]
    choices: Ints  # [choice, kind]: how many stay unserved


def ways_to_leave_out(problem: Problem, goal: Goal, candidates: Ints) -> LeftOut | None:
    """All that keep within the goal's caps and spare what the sites lack together, or None if there are too many."""
    visits = problem.visits
    lack = problem.stocks.lack_for(visits.deliver)
    caps = floats([goal.cap(tier) for tier in range(problem.tier_count)])
    if lack <= 0 or not len(candidates) or (len(candidates) + 1) * (caps.sum() + 1) > MAX_KNAPSACK_CELLS:
        return None
    traits = np.column_stack([visits.deliver, visits.worth, visits.tier])[candidates]
    kinds, kind_of, counts = np.unique(traits, axis=0, return_inverse=True, return_counts=True)
    most = _most_spared(kinds, counts, int(caps.sum()))
    choices, spared, room = np.zeros((1, 0), np.int64), ints([0]), ints([caps.sum()])
    for kind, ((deliver, worth, _), count) in enumerate(zip(kinds.tolist(), counts.tolist(), strict=True)):
        before, taken = np.divmod(np.arange(len(choices) * (count + 1)), count + 1)
        spared, room = spared[before] + taken * deliver, room[before] - taken * worth
        can_end = (room >= 0) & (spared + most[kind + 1, np.maximum(room, 0)] >= lack)
        if can_end.sum() > MAX_LEFT_OUT_SETS:
            return None
        choices, spared, room = np.column_stack([choices[before], taken])[can_end], spared[can_end], room[can_end]
    by_tier = (choices * kinds[:, 1]) @ (kinds[:, 2, None] == np.arange(len(caps)))
    alike = [candidates[kind_of == kind] for kind in range(len(kinds))]
    return LeftOut(alike, choices[(by_tier <= caps).all(axis=1)])


def _most_spared(kinds: Ints, counts: Ints, cap: int) -> Ints:
    """[kind, worth]: the largest delivery of visits from this kind on that are worth no more."""
    most = np.zeros((len(kinds) + 1, cap + 1), np.int64)
    for kind in reversed(range(len(kinds))):
        (deliver, worth, _), most[kind] = kinds[kind].tolist(), most[kind + 1]
        for _ in range(counts[kind]):
            most[kind, worth:] = np.maximum(most[kind, worth:], most[kind, : cap + 1 - worth] + deliver)
    return most
