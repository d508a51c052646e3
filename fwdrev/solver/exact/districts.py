"""Visits that lie together. The tree splits on how often tours enter one, which is known as cluster branching."""

import numpy as np

from ..problem.problem import Problem
from ..runtime.arrays import Bools
from ..runtime.tuning import LEAST_DISTRICT

_FAR_KM = 1e12  # in place of no road, so that means stay numbers


def districts_of(problem: Problem) -> Bools:
    """[district, visit]: all that arise if the two nearest on average are merged, again and again."""
    km = np.minimum(problem.travel.matrices(problem.visits.place)[0], _FAR_KM)
    members = np.eye(problem.size, dtype=np.bool_)
    apart, merged = np.where(members, np.inf, km + km.T), []
    for _ in range(problem.size - 2):
        pair = a, b = list(divmod(int(apart.argmin()), problem.size))
        apart[a] = apart[:, a] = np.average(apart[pair], axis=0, weights=members[pair].sum(axis=1))
        apart[b] = apart[:, b] = np.inf
        members[a] |= members[b]
        if members[a].sum() >= LEAST_DISTRICT:
            merged.append(members[a].copy())
    return np.array(merged, np.bool_).reshape(len(merged), problem.size)
