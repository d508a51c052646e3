"""The trunk trips for some tours: the quick ones where those are provably the best, else those of a program."""

from dataclasses import replace
from typing import Literal

import numpy as np

from ...runtime.tolerances import IMPROVEMENT, ZERO
from ..stocks import SiteTotals
from ..trunks import HAUL_SHARE, Haul, Trunk
from .exact import Chosen, TripChoice
from .outcome import Supply, outcome, supplied
from .quick import least_cost, recover, replenish
from .shelves import Placed, Shelves

# "quick" turns to the program only if the trips are not valid; "fair" also evens out the sites' shares.
Care = Literal["quick", "exact", "fair"]
Trips = tuple[tuple[Haul, ...], tuple[Haul, ...]]


def supply_for(
    shelves: Shelves, trunk: Trunk, placed: Placed, care: Care = "exact", known: Trips | None = None
) -> Supply:
    """No worse than the `known` replenishments and recoveries, if those will do."""
    totals = shelves.totals(placed)
    best = topped_up(shelves, trunk, placed, totals, ((), ()))
    is_complete = best.is_valid and not best.missing and not best.shortfall
    if is_complete and best.cost <= least_cost(shelves, trunk, totals) + IMPROVEMENT:
        return best._replace(is_proven=True)
    if known is not None:
        best = min(best, topped_up(shelves, trunk, placed, totals, known), key=lambda own: own.rank)
    if care == "quick" and best.is_valid:
        return best
    given = [*totals, np.array(care == "fair"), *(placed if placed.tier.any() and shelves.may_be_short else ())]
    chosen = shelves.solved.once(given, lambda: _chosen(shelves, trunk, placed, totals, best, care))
    if chosen is None:
        return best
    if chosen.least == ():
        return best._replace(is_proven=not best.is_valid)
    found = topped_up(shelves, trunk, placed, totals, chosen[:2])
    if care == "fair":
        return found if found.rank[:2] <= best.rank[:2] else best
    best = min(found, best, key=lambda own: own.rank)
    return best._replace(is_proven=best.is_valid and chosen.least is not None and _meets(best, placed, chosen.least))


def topped_up(shelves: Shelves, trunk: Trunk, placed: Placed, totals: SiteTotals, start: Trips) -> Supply:
    replenishments = replenish(shelves, trunk, totals, start[0])
    recoveries = recover(shelves, trunk, totals, replenishments, start[1])
    return outcome(shelves, placed, totals, replenishments, recoveries)


def without_debts(shelves: Shelves, trunk: Trunk) -> Shelves:
    """Frozen tours may take more than a recount has left. What the trunk trucks cannot make good is written off."""
    stocks = shelves.stocks._replace(
        opening=np.maximum(shelves.stocks.opening, 0), empties=np.maximum(shelves.stocks.empties, 0)
    )
    while True:
        own = replace(shelves, stocks=stocks)
        lost = np.minimum(supplied(own, replenish(own, trunk, own.totals(own.fixed))).full, 0)
        if not lost.any():
            return own
        stocks = stocks._replace(full=stocks.full - lost)


def _chosen(
    shelves: Shelves, trunk: Trunk, placed: Placed, totals: SiteTotals, known: Supply, care: Care
) -> Chosen | None:
    with trunk.deadline.within(HAUL_SHARE * trunk.deadline.left_s) as share:
        share.check()
        return TripChoice(shelves, trunk, placed, totals, known, share).best(is_fair=care == "fair")
    return None


def _meets(supply: Supply, placed: Placed, least: tuple[float, ...]) -> bool:
    """Packing whole lots on single trucks may have cost more than the program foresaw."""
    *missing, shortfall, cost = least
    tiers = np.unique(placed.tier).tolist()
    serves_as_much = all(
        supply.missing.get(tier, 0) <= (missing[k] if missing else 0) + 100 * ZERO for k, tier in enumerate(tiers)
    )
    return serves_as_much and supply.shortfall <= shortfall + 0.5 and supply.cost <= cost + 100 * ZERO
