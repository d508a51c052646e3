"""Rounding cuts on the stock rows: a site that serves most of a set of visits needs the whole last trunk truck.

They are the residual capacity inequalities of network design, derived here by mixed-integer rounding.
"""

import math
from collections import Counter, defaultdict
from functools import reduce

import numpy as np

from ..master.balance import Balance
from ..master.rows import Row
from ..master.support import Support
from ..runtime.technique import Rule, Technique
from ..runtime.tolerances import DECIMALS, ZERO

STOCK_CUTS = Technique("stock_cuts", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
MIN_STOCK_VIOLATION = 0.005  # trunk trucks, which cost several tours each


def stock_cuts(support: Support) -> list[Row]:
    cuts, families = [], defaultdict[tuple[bool, int], list[Balance]](list)
    for balance in support.formulation.balances:
        families[balance.recovers, balance.product].append(balance)
    for balances in families.values():
        found = [_most_violated(support, [balances[k] for k in own]) for own in _neighbourhoods(support, balances)]
        cuts += [cut for _, cut in sorted(filter(None, found), key=lambda each: -each[0])[: 2 * len(balances)]]
    return cuts


def _neighbourhoods(support: Support, balances: list[Balance]) -> list[tuple[int, ...]]:
    """Each site, all together, and those that share visits: they can pass a truck's last units between them."""
    served, sets = support.served_by_site[[balance.site for balance in balances]] > ZERO, []
    for k, own in enumerate(served):
        near = np.flatnonzero(served @ own).tolist()
        sets += [(k,), *((k, other) for other in near if other > k), tuple(sorted({k, *near}))]
    return list(dict.fromkeys([*sets, tuple(range(len(balances)))])) if balances else []


def _most_violated(support: Support, balances: list[Balance]) -> tuple[float, Row] | None:
    """On the sum of these stock rows."""
    truckload, sites = balances[0].truckload, [balance.site for balance in balances]
    visits, signs = reduce(np.union1d, (support.problem.reach[site] for site in sites)), Counter[int]()
    for balance in balances:
        signs.update(balance.trips)
    reliefs = [balance.relief for balance in balances if balance.relief is not None]
    trips = sum(sign * support.variables[variable] for variable, sign in signs.items())
    weights, served = balances[0].weights[visits], support.served_by_site[sites][:, visits].sum(axis=0)
    # `burden` is 1 where a visit is at its worst for the site: a delivery made, or a collection not made.
    burden = np.where(weights > 0, served, 1 - served)
    chosen = (burden > trips - math.floor(trips)) & (weights != 0)
    lack = np.abs(weights[chosen]).sum() + weights[weights < 0].sum() - sum(balance.limit for balance in balances)
    needed = math.ceil((lack := round(lack, DECIMALS)) / truckload)
    remainder = lack - (needed - 1) * truckload
    whole, rest = np.divmod(np.abs(weights[chosen]), truckload)
    rounded = np.copysign(whole * remainder + np.minimum(rest, remainder), weights[chosen])
    eased = np.abs(rounded) @ (1 - burden[chosen]) + support.variables[reliefs].sum()
    if remainder == truckload or (violation := needed - trips - eased / remainder) < MIN_STOCK_VIOLATION:
        return None
    variables = {variable: sign * remainder for variable, sign in signs.items() if sign} | dict.fromkeys(reliefs, 1)
    return round(violation, 6), Row(
        visits=visits[chosen],
        weights=-rounded,
        groups=np.isin(support.formulation.group_site, sites),
        variables=variables,
        lower=needed * remainder - np.maximum(rounded, 0).sum(),
        is_cut=True,
    )
