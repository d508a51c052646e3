"""From a case to the solver's problem."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ...model import Case, Rerun
from ...network import Network, Travel
from ..rules import shift
from ..rules.cost import Rates
from ..runtime.arrays import UNLIMITED, Bools, Floats, Ints
from ..runtime.deadline import Deadline
from ..runtime.tolerances import SEARCH_TIME_TOLERANCE, SEARCH_WEIGHT_TOLERANCE
from .goods import Goods
from .history import History, Pinned, history_of
from .load_sizes import LoadSizes
from .money import in_solver_money
from .previous_tours import with_previous_tours
from .problem import Fleet, Problem, SiteHours, Visits
from .routes import Draft
from .stocks import Stocks, stocks_left
from .supply import shelves_of, without_debts
from .traffic import Traffic
from .trunks import Trunk
from .vehicles import Vehicles, vehicles_of
from .visits import Call, Orders, as_visits, orders_of
from .windows import first_start, open_vertices, site_hours

MAX_DETOUR_VISITS = 5500  # of one site; the search for quicker detours needs their whole matrix
TOUR_CHANGE_SHARE = 0.2  # of what a tour costs on average: the price of changing one, unless [replan] gives it


class Short(NamedTuple):
    """Items that one customer goes without."""

    position: int  # of its customer
    product: int  # in the shelves
    items: int
    site: int  # that lacks them
    is_early: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Day:
    case: Case
    network: Network
    rerun: Rerun | None
    history: History
    vehicles: Vehicles
    problem: Problem
    orders: Orders
    calls: list[Call]  # by visit
    impossible: list[Call]  # those that no fleet can make
    previous_drafts: list[Draft]
    is_overdrawn: bool  # frozen tours have taken stock or trucks that the case no longer has
    short: tuple[Short, ...] = ()  # what its orders have been cut by

    @property
    def keeps_close(self) -> bool:
        """Whether it is a rerun that is to change the last plan little. Someone is waiting for those."""
        return bool(self.history.open_tours and self.case.settings.replan.change_cost)

    @property
    def is_unconstrained(self) -> bool:
        """Or else a rerun solves a narrower problem than the day's, and its bound says nothing of other plans."""
        history, has_wishes = self.history, self.rerun and self.rerun.wishes.named_tours
        return not (history.tours or history.broken_trucks or has_wishes or self.problem.start_min or self.keeps_close)

    @cached_property
    def fleet_named(self) -> dict[tuple[str, str | None, str | None], int]:
        """By site, type and driver, on a day that is no rerun."""
        types, crews = self.vehicles.types, self.vehicles.crews
        return {
            (types[fleet.vehicle].site, types[fleet.vehicle].type, driver): number
            for number, fleet in enumerate(self.problem.fleets)
            for driver in crews.get(fleet.vehicle, (None,))
        }

    @cached_property
    def tour_change_cost(self) -> float:
        """In the solver's money."""
        if not self.keeps_close or self.rerun is None:
            return 0.0
        price, previous = self.case.settings.replan.tour_change_cost, self.rerun.previous
        if price is None:
            driving = math.fsum([*(tour.cost for tour in previous.tours), *(truck.cost for truck in previous.trucks)])
            price = TOUR_CHANGE_SHARE * driving / len(previous.tours)
        return price / self.problem.money_unit


class _Hours(NamedTuple):
    start_min: float
    end_min: float
    longest_min: float = sys.float_info.max


def build_day(
    case: Case, network: Network, rerun: Rerun | None, pinned: Pinned | None = None, deadline: Deadline | None = None
) -> Day:
    """Without a `deadline` the day is not for searching, and no time goes into choosing its trunk trips."""
    history = history_of(case, rerun, pinned)
    return _day_of(case, network, rerun, history, trunk_of(case, network, history, deadline or Deadline(0)), None)


def with_cut_orders(day: Day, cut: Mapping[int, Sequence[Goods]]) -> Day:
    """These customers, by position, get these parts in place of what is due. No line of that day may be short."""
    trunk = trunk_of(day.case, day.network, day.history, day.problem.trunk.deadline)
    return _day_of(day.case, day.network, day.rerun, day.history, trunk, cut)


def _start_min(rerun: Rerun | None) -> float:
    return rerun.start_min if rerun else 0.0


def _pooled_stocks(case: Case, history: History) -> Stocks:
    if case.by_product:
        plenty = np.full(len(case.sites), UNLIMITED // (4 * len(case.sites)))
        return Stocks(plenty, plenty, 0 * plenty, 0 * plenty)
    return stocks_left(case, history).of_product(0)


def _day_of(
    case: Case,
    network: Network,
    rerun: Rerun | None,
    history: History,
    trunk: Trunk,
    cut: Mapping[int, Sequence[Goods]] | None,
) -> Day:
    vehicles, stocks, settings = vehicles_of(case, history), _pooled_stocks(case, history), case.settings
    is_overdrawn = vehicles.counts.min(initial=0) < 0 or stocks.is_overdrawn
    sites, may_be_short = site_hours(case, _start_min(rerun)), cut is None
    orders = orders_of(case, history, LoadSizes(case, network, vehicles, stocks.by_wave(trunk), sites), cut or {})
    visits = as_visits(case, orders.calls, vehicles.by_driver)
    travel = Traffic(case, network.travel) if case.traffic else network.travel
    fleets = _fleets(case, network, travel, vehicles, visits, sites)
    possible = np.zeros(len(visits.place), np.bool_)
    for fleet in fleets:
        possible[fleet.visits] = True
    renumbered, calls, shelves = np.cumsum(possible) - 1, orders.chosen(possible), None
    stocks, trunk = stocks.without_debts(trunk)
    if case.by_product or case.has_trunk_rules or case.targets:
        shelves = without_debts(shelves_of(case, history, [call.goods for call in calls]), trunk)
        shelves = replace(shelves, may_be_short=shelves.may_be_short and may_be_short)
    problem = Problem(
        travel=travel,
        visits=visits.take(np.flatnonzero(possible)),
        fleets=tuple(replace(fleet, visits=renumbered[fleet.visits]) for fleet in fleets),
        trucks=np.maximum(vehicles.counts, 0),
        shifts=vehicles.shifts,
        garages=vehicles.garages,
        stocks=stocks,
        trunk=trunk,
        shelves=shelves,
        start_min=_start_min(rerun),
        horizon_min=settings.day.horizon_min,
        sites=sites,
        change_cost=settings.replan.change_cost if history.open_tours else 0.0,
        stranger_cost=settings.drivers.stranger_cost if case.drivers else 0.0,
    )
    may_drop_shelves = may_be_short and possible.all() and not (history.replenishments or case.targets)
    if shelves and may_drop_shelves and shelves.are_ample_for(problem.within_reach):
        problem = replace(problem, shelves=None)
    problem, drafts = with_previous_tours(history, vehicles, in_solver_money(problem))
    return Day(
        case=case,
        network=network,
        rerun=rerun,
        history=history,
        vehicles=vehicles,
        problem=problem,
        orders=orders,
        calls=calls,
        impossible=orders.chosen(~possible),
        previous_drafts=drafts,
        is_overdrawn=bool(is_overdrawn),
    )


def _fleets(
    case: Case, network: Network, travel: Travel, vehicles: Vehicles, visits: Visits, sites: SiteHours
) -> list[Fleet]:
    @cache
    def admits(vehicle_type: str | None) -> Bools:
        willing = np.array([customer.admits(vehicle_type) for customer in case.customers], np.bool_)
        return willing[visits.place - len(case.sites)]

    room, kg = np.maximum(visits.deliver, visits.collect), np.maximum(visits.deliver_kg, visits.collect_kg)
    in_time: dict[tuple[int, _Hours], Ints] = {}
    fleets = []
    for number, vehicle in enumerate(vehicles.types):
        site = network.travel.site_index[vehicle.site]
        hours = _Hours(sites.opens[site], sites.closes[site])
        if vehicles.shifts:
            own = vehicles.shifts[number]
            hours = _Hours(max(hours.start_min, shift.ready(own)), shift.last_return(own), own.max_duration)
        if (site, hours) not in in_time:
            reached = np.flatnonzero(np.isin(visits.place, network.reach[site] + len(case.sites), kind="table"))
            in_time[site, hours] = reached[_can_be_in_time(case, travel, site, visits.take(reached), hours)]
        chosen = in_time[site, hours]
        max_kg = vehicle.max_kg or math.inf
        fits = (room[chosen] <= vehicle.capacity) & (kg[chosen] <= max_kg + SEARCH_WEIGHT_TOLERANCE)
        chosen = chosen[fits & admits(vehicle.type)[chosen]]
        if vehicles.shifts and vehicles.shifts[number].max_km < math.inf and case.roads is None:
            round_trip_km = 2 * network.travel.legs(site, visits.place[chosen])[0]
            chosen = chosen[round_trip_km <= vehicles.shifts[number].max_km + SEARCH_TIME_TOLERANCE]
        if len(chosen) and vehicle.count != 0:
            rates = Rates(vehicle.fixed_cost, vehicle.cost_per_km)
            fleets.append(Fleet(site, number, vehicle.capacity, rates, chosen, max_kg=max_kg))
    return fleets


def _can_be_in_time(case: Case, travel: Travel, site: int, visits: Visits, hours: _Hours) -> Bools:
    """On a tour of its own, or by a detour where a distances table has quicker ones."""

    def is_in_time(there: Floats, home: Floats) -> Bools:
        start = first_start(visits, hours.start_min + there)
        lateness = start - visits.latest, start + visits.service + home - hours.end_min
        latest = np.max([*lateness, there + visits.service + home - hours.longest_min], axis=0)
        return np.asarray(latest <= SEARCH_TIME_TOLERANCE)

    direct = is_in_time(travel.legs(site, visits.place)[1], travel.legs(visits.place, site)[1])
    if isinstance(travel, Traffic):
        start = first_start(visits, travel.arrivals(site, visits.place, hours.start_min))
        back = travel.arrivals(visits.place, site, start + visits.service)
        direct &= (start <= visits.latest + SEARCH_TIME_TOLERANCE) & (back <= hours.end_min + SEARCH_TIME_TOLERANCE)
    if direct.all() or case.roads is None:
        return direct
    if len(direct) > MAX_DETOUR_VISITS:
        return is_in_time(*np.zeros((2, len(direct))))  # no detour is quicker than that
    minutes = travel.matrices(np.append(site, visits.place))[1]
    return open_vertices(visits, minutes, hours.start_min, hours.end_min)[1:]


def trunk_of(case: Case, network: Network, history: History, deadline: Deadline) -> Trunk:
    rules = case.settings.trunk
    is_plant = np.array([site.kind == "plant" for site in case.sites], np.bool_)
    km = network.travel.matrices(np.arange(len(case.sites)))[0]
    has_road = np.isfinite(km)
    cost = rules.fixed_cost + rules.handling_cost + rules.cost_per_km * np.where(has_road, km, 0)
    outward = is_plant[:, None] & ~is_plant
    replenish = np.where(has_road & outward & (history.replenishments is None), cost, np.inf)
    recover = np.where(has_road & outward.T & (history.recoveries is None), cost, np.inf)
    return Trunk(rules.capacity, rules.partial_loads, replenish, recover, deadline)
