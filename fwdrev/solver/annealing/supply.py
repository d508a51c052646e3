"""What the annealing may assume of trunk trips. It sees each site alone, so shared supplies are handed out first."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..problem.problem import Problem
from ..problem.routes import Draft
from ..problem.solution import Solution
from ..problem.trunks import any_trucks, cheapest_hauls, net_inflow
from ..runtime.arrays import UNLIMITED, Floats, Ints, Records
from .state import SITE


class Inflows(NamedTuple):
    """By site, what some choice of trunk trips brings, less what it takes away."""

    full: Ints
    empties: Ints


def inflows_of(problem: Problem, solution: Solution) -> Inflows:
    return Inflows(*(net_inflow(hauls, problem.site_count) for hauls in (solution.replenishments, solution.recoveries)))


def ample_terms(problem: Problem) -> Records:
    sites = np.zeros(problem.site_count, SITE)
    sites["full_spare"] = sites["opening_spare"] = UNLIMITED
    return sites


def fixed_terms(problem: Problem, inflows: Inflows) -> Records:
    stocks, sites = problem.stocks, np.zeros(problem.site_count, SITE)
    sites["opening_spare"] = np.clip(stocks.opening + np.minimum(inflows.full, 0), 0, UNLIMITED)
    sites["full_spare"] = stocks.full + inflows.full
    sites["empties_spare"] = stocks.spare_empties + inflows.empties
    return sites


def site_terms(problem: Problem, drafts: Sequence[Draft], nearest_site: Ints) -> Records:
    """Terms under which these tours, with the other visits at their nearest sites, can be supplied as far as can be."""
    site_of, opening = np.full(problem.size, -1), problem.stocks.opening.copy()
    for draft in drafts:
        site_of[list(draft.visits)] = site = problem.fleets[draft.fleet].site
        if not draft.late and problem.sites.opens[site] < problem.sites.ready[site]:
            opening[site] -= problem.visits.deliver[list(draft.visits)].sum()
    loaded, collected = _totals(problem, site_of)
    sites = _terms(problem, opening, *_totals(problem, np.where(site_of < 0, nearest_site, site_of)))
    if (site_of < 0).any() and len(drafts) and (sites["full_spare"] + sites["full_credit"] < loaded).any():
        return _terms(problem, opening, loaded, collected)  # the tours at hand come first
    return sites


def _totals(problem: Problem, site_of: Ints) -> tuple[Ints, Ints]:
    placed = site_of >= 0
    loaded, collected = np.zeros((2, problem.site_count), np.int64)
    np.add.at(loaded, site_of[placed], problem.visits.deliver[placed])
    np.add.at(collected, site_of[placed], problem.visits.collect[placed])
    return loaded, collected


def _terms(problem: Problem, opening_left: Ints, loaded: Ints, collected: Ints) -> Records:
    stocks, trunk = problem.stocks, problem.trunk
    surplus, demand = stocks.spare_empties, problem.reachable_demand
    held = stocks._replace(full=stocks.full - loaded, opening=np.maximum(opening_left, 0)).sendable(trunk)
    worst = stocks.taken(demand, demand * (problem.sites.opens < problem.sites.ready)).sendable(trunk)
    full = _hand_out(problem, trunk.replenish_cost, held, np.zeros_like(loaded), worst)
    empties = _hand_out(problem, trunk.recover_cost, stocks.empties + collected, stocks.required, surplus)
    sites = fixed_terms(problem, Inflows(-full[0], -empties[0]))
    (sites["full_credit"], sites["full_price"]), (sites["empties_credit"], sites["empties_price"]) = (
        full[1:],
        empties[1:],
    )
    return sites


def _hand_out(problem: Problem, cost: Floats, held: Ints, wanted: Ints, worst: Ints) -> tuple[Ints, Ints, Floats]:
    """By site: what it is bound to send, what it may receive, and the price of a truck."""
    truckload = problem.trunk.capacity
    hauls = cheapest_hauls(problem.trunk, cost, held, wanted, any_trucks(problem.trunk)).hauls
    inflow, price = net_inflow(hauls, len(held)), np.zeros(len(held))
    sent, credit = np.maximum(-inflow, 0), np.maximum(inflow, 0)
    for haul in hauls:
        price[haul.destination] = max(price[haul.destination], haul.cost / haul.trips)
    needy = np.flatnonzero((worst + credit < 0) & np.isfinite(cost).any(axis=0)).tolist()
    for most in (truckload, UNLIMITED):  # then what no one can miss: a truck each, and the rest
        for site in needy:
            spare = worst - sent if problem.trunk.partial_loads else (worst - sent) // truckload * truckload
            lanes = np.where(spare > 0, cost[:, site], np.inf)
            origin, lack = int(lanes.argmin()), -(worst[site] + credit[site])
            if lack > 0 and np.isfinite(lanes[origin]):
                granted = min(most, spare[origin], -(-lack // truckload) * truckload)
                sent[origin] += granted
                credit[site] += granted
                price[site] = price[site] or lanes[origin]
    return sent, credit, price
