"""The stock that further tours would take: where to add it, and whether less could do."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....model.causes import Obstacle
from ....model.plan import Figures
from ...problem.stocks import LATE
from ...problem.timed_legs import TimedLegs
from ...problem.trunks import Trunk
from ...problem.windows import first_start
from ...runtime.arrays import Bools, Ints, ints
from ...runtime.tolerances import TIME_TOLERANCE
from .approach import Approach
from .leftovers import Leftovers
from .shortcuts import Shortcuts


class Balance(NamedTuple):
    """Orders that can draw on no other stock than this."""

    ordered: int
    stock: int

    @property
    def missing(self) -> int:
        return self.ordered - self.stock


def cannot_run_out(left: Leftovers, demand: Ints) -> Bools:
    """By site: whether there is stock for all of `demand`, after the replenishments, whatever the other sites take."""
    full, trunk = left.day.problem.stocks.full, left.day.problem.trunk
    lanes, load = np.isfinite(trunk.replenish_cost), 1 if trunk.partial_loads else trunk.capacity
    wanted = -(np.minimum(full - demand, 0) // load) * load
    is_ample = left.day.problem.stocks.sendable(trunk) >= demand + lanes @ wanted
    return np.asarray(is_ample | lanes[is_ample].any(axis=0))


def share_out(lack: Ints, lanes: Bools, load: int) -> Ints:
    """What each site still lacks once those with a negative lack have sent it what they can, in whole loads."""
    lack = lack.copy()
    for taker in np.flatnonzero((lack > 0) & lanes.any(axis=0)).tolist():
        for giver in np.flatnonzero(lanes[:, taker] & (lack <= -load)).tolist():
            sent = load * min(-lack[giver] // load, -(-lack[taker] // load))
            lack[giver] += sent
            lack[taker] -= sent
            if lack[taker] <= 0:
                break
    return lack


def stock_to_add(lack: Ints, opening_lack: Ints, trunk: Trunk) -> Ints:
    """By site. With partial loads it goes to one plant, where that serves all as well."""
    lanes = np.isfinite(trunk.replenish_cost)
    rest = np.maximum(share_out(lack - opening_lack, lanes, 1 if trunk.partial_loads else trunk.capacity), 0)
    short = np.flatnonzero(rest)
    if trunk.partial_loads and len(short) and not opening_lack.any():
        supplies_all = (lanes[:, short] | (np.arange(len(lack))[:, None] == short)).all(axis=1) & lanes.any(axis=1)
        if supplies_all.any():
            plant = np.where(supplies_all, trunk.replenish_cost[:, short[0]], np.inf).argmin()
            return ints(rest.sum() * (np.arange(len(lack)) == (short[0] if supplies_all[short[0]] else plant)))
    return ints(rest + opening_lack)


def must_leave_early(left: Leftovers, site: int, figures: Figures) -> Obstacle:
    """With the least amount to add, if the figures have it."""
    is_plant = left.day.case.sites[site].kind == "plant"
    least, more = ("made_too_late_by", "made_too_late") if is_plant else ("stock_arrives_late", "opening_stock_low")
    return Obstacle(least if "missing" in figures else more, figures | left.ready_figures(site))


def late_production(left: Leftovers, approach: Approach) -> list[Obstacle]:
    """Of a plant that has stock left which it cannot send to the depot."""
    supplies = np.isfinite(left.day.problem.trunk.replenish_cost[:, approach.site])
    plants = np.flatnonzero(supplies & (left.closing.opening < left.closing.full)).tolist()
    return [] if approach.early else [Obstacle("made_after_convoy", left.ready_figures(plant)) for plant in plants[:1]]


class Balances:
    """Each is a lower bound on the stock that must be added before every possible visit can be served."""

    def __init__(self, left: Leftovers, shortcuts: Shortcuts) -> None:
        self._left, self._shortcuts, self._problem = left, shortcuts, left.day.problem
        self._early: dict[int, Balance] = {}

    def of_sites(self, sites: Bools, more: int) -> Balance:
        """For sites that share no customer with others, if they had `more` to deliver."""
        problem, stocks = self._problem, self._problem.stocks
        suppliers = ~sites & np.isfinite(problem.trunk.replenish_cost[:, sites]).any(axis=1)
        supply = stocks.full[sites].sum() + stocks.sendable(problem.trunk)[suppliers].sum()
        return Balance(int(self._left.loaded[sites].sum()) + more, int(supply))

    def of_site(self, site: int, more: int) -> Balance:
        """For the visits that only this site can make."""
        return Balance(int(self._own_demand[site]) + more, int(self._own_supply[site]))

    def of_opening_stock(self, site: int, more: int) -> Balance:
        """For those of them that cannot wait for its incoming stock."""
        if site not in self._early:
            problem = self._problem
            visits = problem.visits.take(self._own_visits[site])
            quickest = self._shortcuts.minutes(site, visits.place - problem.site_count)
            there, home = (TimedLegs(minutes, self._left.fastest) for minutes in quickest)
            start = first_start(visits, there.arrival(problem.sites.late_start[site]))
            late = np.maximum(start - visits.latest, home.arrival(start + visits.service) - problem.sites.closes[site])
            ordered = visits.deliver[late > TIME_TOLERANCE].sum()
            self._early[site] = Balance(int(ordered), int(problem.stocks.opening[site]))
        return Balance(self._early[site].ordered + more, self._early[site].stock)

    @cached_property
    def _own_visits(self) -> list[Ints]:
        sites_of = np.bincount(np.concatenate(self._problem.reach), minlength=self._problem.size)
        return [visits[sites_of[visits] == 1] for visits in self._problem.reach]

    @cached_property
    def _own_demand(self) -> Ints:
        return ints([self._problem.visits.deliver[visits].sum() for visits in self._own_visits])

    @cached_property
    def _own_supply(self) -> Ints:
        left = self._problem.stocks.taken(self._own_demand, 0 * self._own_demand)
        return ints(left.by_wave(self._problem.trunk)[LATE] + self._own_demand)
