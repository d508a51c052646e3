"""What keeps an open order from a tour of its own, leaving aside the stock and trucks that others compete for."""

import math
from dataclasses import dataclass, field

import numpy as np

from ....model import TruckRules
from ....model.causes import Obstacle
from ...problem.load_sizes import obtainable, service_min
from ...problem.problem import UNLIMITED
from ...runtime.arrays import Bools, Floats, Ints, floats, ints
from ...runtime.tolerances import ROUNDING
from .hours import DAY, LIMITS, SHIFT_START, WINDOW, Hours, LoneTours, hours_table
from .lateness import Lateness, tidy
from .leftovers import LARGEST, Leftovers, OpenOrder
from .shortcuts import Shortcuts

_EARLY, _LATE = 0, 1  # the rows of a figure by wave and site


@dataclass(eq=False)
class Approach:
    """The site, type of truck and wave that could serve an order with the least change, and what must change."""

    order: OpenOrder
    deliver: int  # of its largest part
    collect: int
    is_recut: bool  # a remedy may change its parts, and so must work for loads of the largest truck in reach
    site: int = -1
    vehicle: int = LARGEST  # the type to add more of, should trucks run short
    vehicles: list[int] = field(default_factory=list)  # the site's types that are in time after the remedy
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
        self._depart_min = floats([[problem.start_min], [problem.sites.late_start.max()]])
        at_best = obtainable(problem.stocks.full, problem.stocks.opening, problem.trunk)
        self._stock_at_best = ints([np.minimum(problem.stocks.opening, at_best), at_best])
        self._stock_left = ints([np.minimum(left.closing.opening, left.on_offer), left.on_offer])
        # Each ends with the truck that a remedy adds, at LARGEST.
        self._hours = hours_table([*(vehicle.rules for vehicle in self._case.vehicle_types), TruckRules()])
        self._capacity, self._is_free = np.append(left.capacity, UNLIMITED), np.append(left.free_trucks > 0, True)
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
        approach = Approach(order, *order.parts[0][:2], is_recut=order.position in self._left.day.orders.unsettled)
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
            distances = {"km": tidy(needed_km), "limit_km": tidy(limit_km)}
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
        """Choose among the sites' types of truck and the waves, and say how late the choice is."""
        approach.has_one_site = len(sites) == 1
        types = [[LARGEST] if approach.gets_a_truck else self._left.types_at[site] for site in sites.tolist()]
        vehicles = ints([vehicle for own in types for vehicle in own])
        of_site = np.repeat(np.arange(len(sites)), [len(own) for own in types])
        sites, direct, quickest = sites[of_site], direct[:, of_site], quickest[:, of_site]
        has_road, is_large = np.isfinite(direct), self._capacity[vehicles] >= approach.size
        is_detour = not has_road.all(axis=0).any()
        tours = self._tours(approach, vehicles, np.where(has_road, direct, quickest))
        late = tours.needed()
        can_rest = tours.can_rest(late)
        lateness = np.where(is_large & (has_road.all(axis=0) | is_detour), late.sum(axis=0) + ~can_rest, np.inf)
        wave, best = self._choose(approach, sites, vehicles, lateness)
        approach.site, approach.early = int(sites[best]), wave == _EARLY
        if self._case.has_truck_rules:
            approach.vehicle = int(vehicles[best])

        # Without a fleet table, one shift is that of every site.
        is_eased = (vehicles == vehicles[best]) | (self._case.fleet is None)
        needed, works = late[:, wave, best], lateness[wave] == 0
        more = needed[:, None] * (is_eased | (np.arange(len(LIMITS)) < SHIFT_START)[:, None])
        if not works[best] or not is_large.all():
            works = (tours.fit(more) & tours.can_rest(more))[wave] | (vehicles == vehicles[best])
        approach.vehicles = vehicles[works & (sites == approach.site) & (vehicles != LARGEST)].tolist()
        if not lateness[wave, best] and not is_detour:
            return

        at_best = tours if self._case.roads is None else self._tours(approach, vehicles, quickest)
        approach.may_slip_in = not approach.access and bool((at_best.fit(np.zeros_like(more)) & is_large).any())
        approach.frees_others |= is_detour or bool(needed[DAY:].any()) or not can_rest[wave, best]
        can_tell = not (approach.is_recut or self._left.has_unlisted_trucks) and has_road[0, best]
        with_less = {
            limit: at_best.fit(_stinted(more, limit)) & is_large
            for limit in LIMITS
            if needed[limit] and can_tell and (limit == WINDOW or not is_detour)
        }
        times = float(tours.start[wave, best]), float(tours.back[wave, best])
        missed = Lateness(self._left, approach.order, approach.site, int(vehicles[best]), needed, *times)
        can_be_stocked = self._stock_at_best[:, sites] >= approach.deliver
        for obstacles, counts in (
            (approach.timing, can_be_stocked | ~can_be_stocked[wave, best]),
            (approach.timing_with_stock, True),
        ):
            least = {limit for limit, fits in with_less.items() if not (fits & counts).any()}
            obstacles += [missed.of_limit(limit, limit in least) for limit in LIMITS if needed[limit]]
            if not can_rest[wave, best]:
                obstacles.append(missed.of_break())
            if is_detour:
                obstacles.append(Obstacle("detour_only", {"site": self._case.sites[approach.site].id}))
        approach.cannot_wait = WINDOW in least and bool(at_best.needed()[WINDOW, _LATE, best] > needed[WINDOW])

    def _tours(self, approach: Approach, vehicles: Ints, minutes: Floats) -> LoneTours:
        customer, hours = approach.order.customer, Hours(*self._hours[:, vehicles])
        window = customer.earliest_min or 0.0, math.inf if customer.latest_min is None else customer.latest_min
        service = service_min(self._case, customer, approach.deliver + approach.collect)
        return LoneTours(self._depart_min, minutes, window, service, self._case.settings.day.horizon_min, hours)

    def _choose(self, approach: Approach, sites: Ints, vehicles: Ints, lateness: Floats) -> tuple[int, int]:
        """The wave, and the position among the vehicles."""
        if lateness.min() == 0:
            lack = np.maximum(approach.deliver - self._stock_left[:, sites], 0)
            keys = [lack, (lack > 0) * 1 + ~self._is_free[vehicles], lateness > 0]
        else:
            keys = [lateness, self._stock_at_best[:, sites] < approach.deliver, np.isinf(lateness)]
        # Of equals the last is taken, which waits for the replenishment and so spares the opening stock.
        order = np.lexsort((-np.arange(lateness.size), *(key.ravel() for key in keys)))
        return divmod(int(order[0]), len(sites))

    def _note_lacks(self, approach: Approach) -> None:
        left, order = self._left, approach.order
        wanted = order.deliver if approach.is_recut else approach.deliver
        approach.lacks_stock = bool(wanted > self._stock_left[_EARLY if approach.early else _LATE, approach.site])
        has_one = any(self._is_free[k] and left.capacity[k] >= approach.size for k in approach.vehicles)
        approach.lacks_truck = not (approach.gets_a_truck or has_one)


def _stinted(more: Floats, limit: int) -> Floats:
    """A minute less for this limit. Each of the others that is eased may be so without a figure."""
    stinted = np.where(more > 0, np.inf, 0)
    stinted[limit] = np.maximum(more[limit] - 1, 0)
    return stinted
