"""Rounding cuts on the stock rows: a site that serves most of a set of visits needs the whole last trunk truck.

They are the residual capacity inequalities of network design, derived here by mixed-integer rounding.
"""

import math

import numpy as np

from ...runtime.tuning import MIN_STOCK_VIOLATION
from ..master.formulation import Balance
from ..master.rows import Row
from ..master.support import Support


def stock_cuts(support: Support) -> list[Row]:
    return [cut for balance in support.formulation.balances if (cut := _most_violated(support, balance)) is not None]


def _most_violated(support: Support, balance: Balance) -> Row | None:
    truckload, visits = support.problem.trunk.capacity, support.problem.reach[balance.site]
    trips = sum(sign * support.variables[variable] for variable, sign in balance.trips.items())
    weights, served = balance.weights[visits], support.served_by_site[balance.site, visits]
    # `burden` is 1 where a visit is at its worst for the site: a delivery made, or a collection not made.
    burden = np.where(weights > 0, served, 1 - served)
    chosen = (burden > trips - math.floor(trips)) & (weights != 0)
    lack = np.abs(weights[chosen]).sum() + weights[weights < 0].sum() - balance.limit
    needed = math.ceil(lack / truckload)
    remainder = lack - (needed - 1) * truckload
    relief = 0.0 if balance.relief is None else support.variables[balance.relief]
    whole, rest = np.divmod(np.abs(weights[chosen]), truckload)
    rounded = np.copysign(whole * remainder + np.minimum(rest, remainder), weights[chosen])
    eased = np.abs(rounded) @ (1 - burden[chosen]) + relief
    if remainder == truckload or needed - trips - eased / remainder < MIN_STOCK_VIOLATION:
        return None
    variables = {variable: sign * remainder for variable, sign in balance.trips.items()}
    if balance.relief is not None:
        variables[balance.relief] = 1
    return Row(
        visits=visits[chosen],
        weights=-rounded,
        groups=support.formulation.at_site(balance.site),
        variables=variables,
        lower=needed * remainder - np.maximum(rounded, 0).sum(),
        is_cut=True,
    )
