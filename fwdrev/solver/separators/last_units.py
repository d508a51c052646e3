"""Rounding cuts on a stock row whose trunk trucks are settled: whole visits seldom add up to its last unit.

The relaxation makes up the total with a fraction of one visit. Mixed-integer rounding, by each divisor up to the
largest order, asks for whole changes instead (Marchand and Wolsey 2001).
"""

import numpy as np

from ..master.balance import Balance
from ..master.rows import Row
from ..master.support import CUTS_PER_VISIT, MIN_VIOLATION, Support
from ..master.trunk_ranges import TrunkRanges
from ..runtime.arrays import Ints, ints
from ..runtime.technique import Rule, Technique
from ..runtime.tolerances import WHOLE

LAST_UNIT_CUTS = Technique("last_unit_cuts", Rule.OF_POOLED_DAYS | Rule.TRAFFIC)
MAX_ROUNDED_UNITS = 1000  # of an order; with larger ones, these cuts would strain the tolerances


def last_unit_cuts(support: Support, ranges: TrunkRanges) -> list[Row]:
    """They hold in the node that `ranges` are of."""
    balances = (balance for balance in support.formulation.balances if not balance.recovers)
    return [cut for balance in balances for cut in _cuts_on(support, balance, ranges)]


def _cuts_on(support: Support, balance: Balance, ranges: TrunkRanges) -> list[Row]:
    """In terms of departures from the nearest whole solution, all of which are whole and not negative."""
    visits, truckload = support.problem.reach[balance.site], support.problem.trunk.capacity
    weights, served = ints(balance.weights[visits]), support.served_by_site[balance.site, visits]
    trips = sum(sign * support.variables[variable] for variable, sign in balance.trips.items())
    room, whole = balance.limit + truckload * trips - weights @ served, round(trips)
    if abs(trips - whole) > WHOLE or not max(2 * room, 0) < weights.max(initial=0) <= MAX_ROUNDED_UNITS:
        return []
    ways = (way for way in (1, -1) if ranges.most({k: way * sign for k, sign in balance.trips.items()}) == way * whole)
    if not (way := next(ways, 0)):  # the trucks are neither at their most nor at their least
        return []
    is_made = served > 0.5
    signs, departures = np.where(is_made, -1, 1), np.where(is_made, 1 - served, served)
    left = round(balance.limit) + truckload * whole - int(weights[is_made].sum())
    divisors = np.arange(2, weights.max() + 1)
    divisors = divisors[(divisors > 1) & (left % np.maximum(divisors, 1) > 0)][:, None]
    rounded, sides = _rounded(np.append(signs * weights, way * truckload), left, divisors)
    remainders = (left % divisors * (1 - left % divisors / divisors)).ravel()
    violations = ((rounded[:, :-1] @ departures - sides) / remainders).round(6)
    best = [k for k in np.argsort(-violations, kind="stable")[:CUTS_PER_VISIT] if violations[k] > MIN_VIOLATION]
    return [
        Row(
            visits=visits,
            weights=(signs * rounded[k, :-1]).astype(float),
            groups=support.formulation.at_site(balance.site),
            variables={
                trip: float(-way * sign * rounded[k, -1]) for trip, sign in balance.trips.items() if rounded[k, -1]
            },
            upper=float(sides[k] - rounded[k, :-1][is_made].sum() - way * whole * rounded[k, -1]),
            is_cut=True,
        )
        for k in best
    ]


def _rounded(weights: Ints, side: int, divisors: Ints) -> tuple[Ints, Ints]:
    """By divisor, what follows for whole numbers from `weights` adding up to at most `side`."""
    rest = side % divisors
    rounded = (divisors - rest) * (weights // divisors) + np.maximum(weights % divisors - rest, 0)
    return rounded, ((divisors - rest) * (side // divisors)).ravel()
