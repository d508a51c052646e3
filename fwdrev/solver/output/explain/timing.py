"""The site, type of truck, opening span and wave with which a tour to one customer is least late, and how late."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ....model import TruckRules
from ....model.causes import Obstacle
from ...problem.load_sizes import service_min
from ...problem.stocks import EARLY, LATE
from ...problem.timed_legs import USUAL_SPEEDS, TimedLegs
from ...runtime.arrays import Bools, Floats, Ints, floats, ints
from ...runtime.tolerances import SEARCH_TIME_TOLERANCE
from .approach import Approach
from .hours import DAY, HOURS, LIMITS, LONGEST, SHIFT_START, SITE_OPENS, WINDOW, Doors, Hours, LoneTours, hours_table
from .lateness import Lateness, Option
from .leftovers import LARGEST, Leftovers

_ALL_DAY = ((0.0, math.inf),)

Ways = Mapping[int, Floats]  # by site: [direct or quickest, there or back]


class Timing:
    def __init__(self, left: Leftovers) -> None:
        problem, sites = left.day.problem, left.day.case.sites
        self._left, self._case = left, left.day.case
        now = np.full(len(sites), problem.start_min)
        self._depart_min = floats([now, np.maximum(now, problem.sites.ready)])
        self._site_opens = floats([site.earliest_min or 0 for site in sites])
        self._site_closes = floats([math.inf if site.latest_min is None else site.latest_min for site in sites])
        # Each ends with the truck that a remedy adds, at LARGEST.
        self._hours = hours_table([*(vehicle.rules for vehicle in self._case.vehicle_types), TruckRules()])
        self._is_free = np.append(left.free_trucks > 0, True)

    def choose(self, approach: Approach, ways: Ways, usable: set[int]) -> None:
        """Among the `usable` sites."""
        left, customer, rows = self._left, approach.order.customer, self._case.vehicle_types
        admitted = ((site, k) for site in sorted(usable) for k in left.types_at[site] if customer.admits(rows[k].type))
        options = _options(approach, [(approach.site, LARGEST)] if approach.gets_a_truck else admitted)
        sites, vehicles, _ = options
        direct, quickest = floats([ways[site] for site in sites.tolist()]).transpose(1, 2, 0)
        has_road = np.isfinite(direct)
        is_able = np.array([vehicle == LARGEST or vehicle in approach.able for vehicle in vehicles.tolist()])
        is_detour = not has_road.all(axis=0).any()
        tours = self._tours(approach, options, minutes := np.where(has_road, direct, quickest))
        late = tours.needed()
        can_rest, km = tours.can_rest(late), self._round_trips_km(approach, sites)
        in_range = np.isinf(km) | (km <= Hours(*self._hours).max_km[vehicles] + SEARCH_TIME_TOLERANCE)
        misses = late.sum(axis=0) + ~can_rest + ~in_range
        lateness = np.where(is_able & (has_road.all(axis=0) | is_detour), misses, np.inf)
        wave, best = self._least_late(approach, sites, vehicles, lateness)
        chosen = Option(*options[:, best].tolist())
        approach.site, approach.early = chosen.site, wave == EARLY
        if not approach.gets_a_truck and (self._case.has_truck_rules or left.is_choosy(approach.order)):
            approach.vehicle = chosen.vehicle

        needed, works = late[:, wave, best], lateness[wave] == 0
        more = needed[:, None] * self._is_eased(options, chosen)
        if not works[best] or not is_able.all():
            works = (tours.fit(more) & tours.can_rest(more) & in_range)[wave] | (vehicles == chosen.vehicle)
        in_time = vehicles[works & (sites == chosen.site) & (vehicles != LARGEST)]
        approach.vehicles = list(dict.fromkeys(in_time.tolist()))
        slowed = self._slowed(approach, options[:, [best]], minutes[:, [best]], (late.sum(axis=0) + ~can_rest)[:, best])
        approach.hurried = [Obstacle("hurried_by_traffic", {})] * (wave == EARLY and slowed[LATE] == "late_in_traffic")
        if not lateness[wave, best] and not is_detour:
            return

        at_best = tours if self._case.roads is None else self._tours(approach, options, quickest, left.fastest)
        approach.may_slip_in = not approach.access and bool((at_best.fit(np.zeros_like(more)) & is_able).any())
        approach.frees_others |= is_detour or bool(needed[DAY:].any()) or not (can_rest[wave, best] and in_range[best])
        can_tell = not (approach.is_recut or left.has_unlisted_trucks) and has_road[0, best]
        with_less = {
            limit: at_best.fit(_stinted(more, limit)) & is_able
            for limit in LIMITS
            if needed[limit] and can_tell and (limit < DAY or not is_detour)
        }
        missed = Lateness(left, approach.order, chosen, needed, tours.start[wave, best], tours.back[wave, best])
        further = [] if can_rest[wave, best] else [*missed.of_break(*tours.spell_needed(late, wave, best))]
        further += [] if in_range[best] else [missed.of_range(float(km[best]))]
        further += [Obstacle(slowed[wave], {})] if slowed[wave] else []
        if needed[DAY:LONGEST].any() and self._has_drivers_with_hours(chosen.vehicle):
            further.append(Obstacle("drivers_shifts_too", left.fleet_figures([chosen.vehicle])))
        if is_detour:
            further.append(Obstacle("detour_only", {"site": self._case.sites[chosen.site].id}))
        is_held_up = (needed > late[:, EARLY, best]).any()
        if is_held_up and self._case.stock_by_site[self._case.sites[chosen.site].id].ready_min is not None:
            further.append(Obstacle("stock_ready_at", left.ready_figures(chosen.site)))
        if self._has_time_for_a_barred_truck(approach, ways):
            further.append(approach.admission)
        can_be_stocked = left.stock_at_best[:, sites] >= approach.deliver
        for obstacles, counts in (
            (approach.timing, can_be_stocked | ~can_be_stocked[wave, best]),
            (approach.timing_with_stock, True),
        ):
            least = {limit for limit, fits in with_less.items() if not (fits & counts).any()}
            obstacles += missed.of_opening()
            obstacles += [missed.of_limit(limit, limit in least) for limit in LIMITS if needed[limit]] + further
        approach.cannot_wait = WINDOW in least and bool(at_best.needed()[WINDOW, LATE, best] > needed[WINDOW])

    def _slowed(self, approach: Approach, option: Ints, minutes: Floats, misses: Floats) -> list[str]:
        """By wave, the cause that says what traffic has to do with these misses, if anything."""
        if not (self._case.traffic and misses.any()):
            return ["", ""]
        tours = self._tours(approach, option, minutes, USUAL_SPEEDS)
        usual = ((late := tours.needed()).sum(axis=0) + ~tours.can_rest(late))[:, 0]
        causes = ("later_in_traffic" if own else "late_in_traffic" for own in usual)
        return [cause if is_worse else "" for cause, is_worse in zip(causes, misses > usual, strict=True)]

    def _has_drivers_with_hours(self, vehicle: int) -> bool:
        rows = self._case.vehicle_types
        drivers = self._case.drivers_at_work.get((rows[vehicle].site, rows[vehicle].type), []) if vehicle >= 0 else []
        return any((own.shift_start_min, own.shift_end_min) != (None, None) for own in drivers)

    def _round_trips_km(self, approach: Approach, sites: Ints) -> Floats:
        """0 where no type has a limit, as looking roads up is slow."""
        if np.isinf(Hours(*self._hours).max_km).all():
            return np.zeros(len(sites))
        travel, place = self._left.day.network.travel, len(self._case.sites) + approach.order.position
        return floats(travel.legs(sites, place)[0] + travel.legs(place, sites)[0])

    def _tours(self, approach: Approach, options: Ints, minutes: Floats, speeds: Floats | None = None) -> LoneTours:
        """Without the `speeds` of one class for all, in the traffic of the direct roads."""
        customer, (sites, vehicles, spans) = approach.order.customer, options
        travel, place = self._left.day.network.travel, len(self._case.sites) + approach.order.position
        legs = [
            TimedLegs(own, self._left.speeds, travel.road_classes(*ends)) if speeds is None else TimedLegs(own, speeds)
            for own, ends in zip(minutes, ((sites, place), (place, sites)), strict=True)
        ]
        opens, closes = floats(customer.open_spans or _ALL_DAY)[spans].T
        doors = Doors(
            np.maximum(opens, customer.earliest_min or 0.0),
            closes,
            math.inf if customer.latest_min is None else customer.latest_min,
            self._site_opens[sites],
            self._site_closes[sites],
        )
        service, horizon = service_min(self._case, customer, approach.handled), self._case.settings.day.horizon_min
        return LoneTours(self._depart_min[:, sites], legs, doors, service, horizon, Hours(*self._hours[:, vehicles]))

    def _least_late(self, approach: Approach, sites: Ints, vehicles: Ints, lateness: Floats) -> tuple[int, int]:
        """The wave, and the position among the options."""
        if lateness.min() == 0:
            lack = np.maximum(approach.deliver - self._left.stock_left[:, sites], 0)
            keys = [lack, (lack > 0) * 1 + ~self._is_free[vehicles], lateness > 0]
        else:
            keys = [lateness, self._left.stock_at_best[:, sites] < approach.deliver, np.isinf(lateness)]
        # Of equals the last is taken, which waits for the incoming stock and so spares the opening stock.
        order = np.lexsort((-np.arange(lateness.size), *(key.ravel() for key in keys)))
        return divmod(int(order[0]), len(sites))

    def _is_eased(self, options: Ints, chosen: Option) -> Bools:
        """By limit and option: whether it shares that limit with the chosen one."""
        same_site, same_vehicle, same_span = options == ints(chosen)[:, None]
        is_eased = np.ones((len(LIMITS), len(same_site)), np.bool_)
        is_eased[HOURS], is_eased[SITE_OPENS:SHIFT_START] = same_span, same_site
        is_eased[SHIFT_START:] = same_vehicle | (self._case.fleet is None)  # without a table, all sites have one shift
        return is_eased

    def _has_time_for_a_barred_truck(self, approach: Approach, ways: Ways) -> bool:
        if not approach.barred:
            return False
        options = _options(approach, ((self._left.site_of[vehicle], vehicle) for vehicle in approach.barred))
        direct = floats([ways[site][0] for site in options[0].tolist()]).T
        has_road = np.isfinite(direct).all(axis=0)
        return bool(self._tours(approach, options[:, has_road], direct[:, has_road]).fit(np.zeros(len(LIMITS))).any())


def _options(approach: Approach, trucks: Iterable[tuple[int, int]]) -> Ints:
    """A row for each field of `Option`, from sites with their types."""
    spans = range(len(approach.order.customer.open_spans or _ALL_DAY))
    return ints([(site, vehicle, span) for site, vehicle in trucks for span in spans]).T


def _stinted(more: Floats, limit: int) -> Floats:
    """A minute less for this limit. Each of the others that is eased may be so without a figure."""
    stinted = np.where(more > 0, np.inf, 0)
    stinted[limit] = np.maximum(more[limit] - 1, 0)
    return stinted
