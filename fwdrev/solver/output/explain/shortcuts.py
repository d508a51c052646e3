"""Lower bounds on the time between a site and a customer. With a distances table, a detour may beat the direct road."""

import numpy as np

from ...problem.load_sizes import service_min
from ...rules.traffic import SPEED
from ...runtime.arrays import Floats, Ints, floats
from ...runtime.tolerances import ROUNDING
from .leftovers import Leftovers

MAX_SHORTCUT_CUSTOMERS = 1000  # of one site; beyond it the bound is zero


class Shortcuts:
    def __init__(self, left: Leftovers) -> None:
        self._left = left
        self._by_site: dict[int, Floats] = {}

    def minutes(self, site: int, positions: Ints) -> Floats:
        """Two rows: there, and back. No tour of the site is quicker than these at the `fastest` speeds, whatever the
        windows of the stops between."""
        day = self._left.day
        if day.case.roads is None:
            travel, places = day.network.travel, positions + len(day.case.sites)
            return floats([travel.legs(site, places)[1], travel.legs(places, site)[1]])
        if site not in self._by_site:
            self._by_site[site] = self._search(site)
        return self._by_site[site][:, positions]

    def _search(self, site: int) -> Floats:
        case, customers = self._left.day.case, self._left.reach[site]
        bounds = np.zeros((2, len(case.customers)))
        if 0 < len(customers) <= MAX_SHORTCUT_CUSTOMERS:
            minutes = self._left.day.network.travel.matrices(np.append(site, customers + len(case.sites)))[1]
            least_units = np.where(self._left.is_oversize, 1, self._left.due_deliver + self._left.due_collect)
            service = floats([service_min(case, case.customers[k], int(least_units[k])) for k in customers])
            service *= self._left.fastest[..., SPEED].min()  # traffic does not slow it down
            bounds[:, customers] = _quickest(minutes, service), _quickest(minutes.T, service)
        return bounds


def _quickest(minutes: Floats, service: Floats) -> Floats:
    """From place 0 to each of the others."""
    best = minutes[0, 1:]
    while ((sooner := ((best + service)[:, None] + minutes[1:, 1:]).min(axis=0)) < best - ROUNDING).any():
        best = np.minimum(best, sooner)
    return best
