"""What keeps an open order from a tour of its own, leaving aside the stock and trucks that others compete for."""

import math
from dataclasses import dataclass, field

import numpy as np

from ....model.causes import Obstacle
from ...problem.load_sizes import obtainable, service_min
from ...runtime.arrays import Bools, Floats, Ints, floats, ints
from ...runtime.tolerances import ROUNDING, SEARCH_TIME_TOLERANCE
from .leftovers import Leftovers, OpenOrder
from .shortcuts import Shortcuts

_EARLY, _LATE = 0, 1  # the rows of a figure by wave and site


@dataclass(eq=False)
class Approach:
    """The site and wave from which an order could be served with the least change, and what must change."""

    order: OpenOrder
    deliver: int  # of its largest part
    collect: int
    is_recut: bool  # a remedy may change its parts, and so must work for loads of the largest truck in reach
    site: int = -1
    early: bool = False  # leaves before the replenishment
    access: list[Obstacle] = field(default_factory=list)  # of zone, radius and truck size
    timing: list[Obstacle] = field(default_factory=list)
    timing_with_stock: list[Obstacle] = field(default_factory=list)  # more stock may let a smaller figure work
    frees_others: bool = False  # lifting those obstacles changes the day for other customers too
    may_slip_in: bool = False  # some tour might make it although they stand
    gets_a_truck: bool = False  # from the remedy for its size
    has_one_site: bool = False
    cannot_wait: bool = False  # not even after `timing_with_stock`
    lacks_stock: bool = False
    lacks_truck: bool = False

    @property
    def size(self) -> int:
        return max(self.deliver, self.collect)

    @property
    def is_blocked(self) -> bool:
        return bool(self.access or self.timing)


class Approaches:
    def __init__(self, left: Leftovers, shortcuts: Shortcuts) -> None:
        problem = left.day.problem
        self._left, self._case, self._travel = left, left.day.case, left.day.network.travel
        self._shortcuts = shortcuts
        self._depart_min = floats([[problem.start_min], [problem.late_start_min]])
        at_best = obtainable(problem.stocks.full, problem.trunk)
        self._stock_at_best = ints([np.minimum(problem.stocks.opening, at_best), at_best])
        self._stock_left = ints([np.minimum(left.closing.opening, left.on_offer), left.on_offer])
        self._row = {order.position: row for row, order in enumerate(left.orders)}
        self._direct = np.full((len(left.orders), 2, len(self._case.sites)), np.inf)
        positions = ints([order.position for order in left.orders])
        for site in range(len(self._case.sites)):
            rows = np.flatnonzero(left.reaches[positions, site])
            if len(rows):
                places = positions[rows] + len(self._case.sites)
                self._direct[rows, 0, site] = self._travel.legs(site, places)[1]
                self._direct[rows, 1, site] = self._travel.legs(places, site)[1]

    def best(self, order: OpenOrder) -> Approach | Obstacle:
        """An obstacle alone is a gap in the inputs, which hides whatever lies behind it."""
        if not self._travel.is_located(order.position + len(self._case.sites)):
            return Obstacle("no_location", {})
        approach = Approach(order, *order.parts[0], is_recut=order.position in self._left.day.unsettled)
        sites = self._in_reach(approach)
        direct = self._direct[self._row[order.position]][:, sites]
        quickest = direct
        if self._case.roads is not None and len(sites):
            quickest = np.hstack([self._shortcuts.minutes(site, ints([order.position])) for site in sites.tolist()])
        if not (connected := np.isfinite(quickest).all(axis=0)).any():
            return Obstacle("no_road", {})
        usable = self._with_truck(approach, sites, connected, direct)
        self._in_time(approach, sites[usable], direct[:, usable], quickest[:, usable])
        self._note_lacks(approach)
        return approach

    def _in_reach(self, approach: Approach) -> Ints:
        """The sites that may serve it, once the obstacles of zone and radius are lifted."""
        case, position = self._case, approach.order.position
        if len(sites := np.flatnonzero(self._left.reaches[position])):
            return sites
        zone, limit_km = approach.order.customer.zone, case.settings.travel.service_radius_km
        place, sites = position + len(case.sites), np.arange(len(case.sites))
        km, minutes = self._travel.legs(sites, place)
        if zone:
            sites = ints([k for k, site in enumerate(case.sites) if not site.zones or zone in site.zones])
        if not len(sites):
            sites = ints([km.argmin()])
            approach.access.append(Obstacle("no_zone", {"zone": zone, "site": case.sites[sites[0]].id}))
        nearest = int(sites[km[sites].argmin()])
        if math.isinf(km[nearest]):
            return ints([])
        if km[nearest] > limit_km + ROUNDING:
            needed_km = math.ceil((km[nearest] - ROUNDING / 10) * 100) / 100
            distances = {"km": _tidy(needed_km), "limit_km": _tidy(limit_km)}
            approach.access.append(Obstacle("too_far", {"site": case.sites[nearest].id, **distances}))
            sites = sites[km[sites] <= needed_km + ROUNDING]
        self._direct[self._row[position]][:, sites] = minutes[sites], self._travel.legs(place, sites)[1]
        approach.frees_others = True
        return sites

    def _with_truck(self, approach: Approach, sites: Ints, connected: Bools, direct: Floats) -> Bools:
        """Which of the sites have a truck for its largest part, once one is added where none has."""
        left, position = self._left, approach.order.position
        largest = left.largest[sites]
        if approach.is_recut:
            size = int(largest[connected].max()) or left.largest_of_all
            approach.deliver = min(int(left.due_deliver[position]), size)
            approach.collect = min(int(left.due_collect[position]), size)
        if (usable := connected & (largest >= approach.size)).any():
            return usable
        best = int(np.lexsort((direct.sum(axis=0), -largest, ~connected))[0])
        site, capacity = self._case.sites[sites[best]].id, int(largest[best])
        if capacity:
            obstacle = Obstacle("truck_too_small", {"site": site, "capacity": capacity, "units": approach.size})
        else:
            obstacle = Obstacle("no_trucks", {"site": site})
        approach.access.append(obstacle)
        approach.frees_others = approach.gets_a_truck = True
        usable[best] = True
        return usable

    def _in_time(self, approach: Approach, sites: Ints, direct: Floats, quickest: Floats) -> None:
        """Choose among the sites and the waves, and say how late the choice is."""
        is_detour = not np.isfinite(direct).all(axis=0).any()
        start, back, late = self._times(approach, quickest if is_detour else direct)
        lateness, can_be_stocked = late.sum(axis=0), self._stock_at_best[:, sites] >= approach.deliver
        if lateness.min() == 0:
            lack = np.maximum(approach.deliver - self._stock_left[:, sites], 0)
            lacks = (lack > 0) * 1 + (self._left.largest_free[sites] < approach.size)
            keys = [lack, lacks, lateness > 0]
        else:
            keys = [lateness, ~can_be_stocked, np.isinf(lateness)]
        # Of equals the last is taken, which waits for the replenishment and so spares the opening stock.
        order = np.lexsort((-np.arange(lateness.size), *(key.ravel() for key in keys)))
        wave, best = divmod(int(order[0]), len(sites))
        approach.site, approach.early, approach.has_one_site = int(sites[best]), wave == _EARLY, len(sites) == 1
        needed = late[:, wave, best]
        if not needed.any() and not is_detour:
            return

        at_best = self._times(approach, quickest)[2]
        approach.may_slip_in = not approach.access and bool(at_best.sum(axis=0).min() == 0)
        approach.frees_others |= is_detour or bool(needed[1])
        can_tell = not approach.is_recut and math.isfinite(direct[0, best])
        times = float(start[wave, best]), float(back[wave, best])
        for obstacles, options in (
            (approach.timing, at_best[:, can_be_stocked] if can_be_stocked[wave, best] else at_best.reshape(2, -1)),
            (approach.timing_with_stock, at_best.reshape(2, -1)),
        ):
            is_least = _is_least(needed, options) & [can_tell, can_tell and not is_detour]
            obstacles += self._lateness(approach, needed, is_least, *times)
            if is_detour:
                obstacles.append(Obstacle("detour_only", {"site": self._case.sites[approach.site].id}))
        approach.cannot_wait = bool(is_least[0] and at_best[0, _LATE, best] > needed[0])

    def _times(self, approach: Approach, minutes: Floats) -> tuple[Floats, Floats, Floats]:
        """By wave and site: the start, the return, and the whole minutes by which window and day are too short."""
        customer = approach.order.customer
        start = np.maximum(self._depart_min + minutes[0], customer.earliest_min or 0.0)
        back = start + service_min(self._case, customer, approach.deliver + approach.collect) + minutes[1]
        after_window = np.zeros_like(start) if customer.latest_min is None else start - customer.latest_min
        late = floats([after_window, back - self._case.settings.day.horizon_min])
        return start, back, np.maximum(np.ceil(late - SEARCH_TIME_TOLERANCE), 0)

    def _lateness(
        self, approach: Approach, needed: Floats, is_least: Bools, start: float, back: float
    ) -> list[Obstacle]:
        day, site = self._case.settings.day, self._case.sites[approach.site].id
        obstacles = []
        if needed[0]:
            latest = day.clock(approach.order.customer.latest_min or 0)
            obstacle = Obstacle("window_too_short", {"site": site, "latest": latest})
            if is_least[0]:
                arrive = day.clock(math.ceil(start))
                obstacle = Obstacle("window_closed", obstacle.figures | {"arrive": arrive, "minutes": int(needed[0])})
            obstacles.append(obstacle)
        if needed[1]:
            obstacle = Obstacle("day_too_short", {"site": site, "end": day.clock(day.horizon_min)})
            if is_least[1]:
                home = day.clock(math.ceil(back))
                obstacle = Obstacle("back_too_late", obstacle.figures | {"back": home, "minutes": int(needed[1])})
            obstacles.append(obstacle)
        return obstacles

    def _note_lacks(self, approach: Approach) -> None:
        left, order = self._left, approach.order
        wanted = order.deliver if approach.is_recut else approach.deliver
        approach.lacks_stock = bool(wanted > self._stock_left[_EARLY if approach.early else _LATE, approach.site])
        approach.lacks_truck = not approach.gets_a_truck and bool(left.largest_free[approach.site] < approach.size)


def _is_least(needed: Floats, options: Floats) -> Bools:
    """For window and day: whether a minute less leaves no option in time. The other may be raised without a figure."""
    fits_other = (options <= np.where(needed > 0, np.inf, 0)[:, None])[::-1]
    return np.asarray(~((options < needed[:, None]) & fits_other).any(axis=1))


def _tidy(number: float) -> int | float:
    return int(number) if float(number).is_integer() else number
