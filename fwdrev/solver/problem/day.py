"""From a case to the solver's problem."""

import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...model import Case, Rerun
from ...network import Network
from ..rules import shift
from ..runtime.arrays import Bools, Ints, floats, ints
from ..runtime.tolerances import ROUNDING, SEARCH_TIME_TOLERANCE
from ..runtime.tuning import MAX_DETOUR_VISITS
from .history import History, history_of
from .load_sizes import LoadSizes, largest_truck, service_min
from .money import in_solver_money
from .previous_tours import with_previous_tours
from .problem import UNLIMITED, Fleet, Problem, Stocks, Trunk, Visits
from .routes import Draft
from .trunks import cheapest_hauls, net_inflow
from .vehicles import Vehicles, vehicles_of
from .windows import open_vertices

MAX_LOADS = 500  # for one customer, so that a mistyped quantity cannot swamp the day


@dataclass(frozen=True, eq=False, kw_only=True)
class Day:
    case: Case
    network: Network
    rerun: Rerun | None
    history: History
    vehicles: Vehicles
    problem: Problem
    parts: Ints  # [visit]: which of its customer's visits this is, and how many there are
    impossible: Visits  # those that no fleet can make
    excess: Visits  # what lies beyond MAX_LOADS
    excess_loads: list[int]  # how many truckloads each of those customers has in all
    previous_drafts: list[Draft]
    unsettled: frozenset[int]  # customers whose loads might change in size with more stock, trucks or time
    is_overdrawn: bool  # frozen tours have taken stock or trucks that the case no longer has


class _Hours(NamedTuple):
    start_min: float
    end_min: float
    longest_min: float = sys.float_info.max


def build_day(case: Case, network: Network, rerun: Rerun | None) -> Day:
    history, settings = history_of(case, rerun), case.settings
    start_min = max(rerun.now_min or 0.0, 0.0) if rerun else 0.0
    vehicles, stocks, trunk = vehicles_of(case, history), _stocks_left(case, history), _trunk(case, network, history)
    is_overdrawn = min(vehicles.counts.min(initial=0), np.min(stocks, initial=0)) < 0
    trucks = np.maximum(vehicles.counts, 0)
    stocks = stocks._replace(opening=np.maximum(stocks.opening, 0), empties=np.maximum(stocks.empties, 0))
    sizes, unsettled = _load_sizes(case, history, LoadSizes(case, network, vehicles, stocks, trunk, start_min))
    _write_off_debts(stocks, trunk)
    visits, parts, excess, excess_loads = _visits(case, history, sizes)
    fleets = _fleets(case, network, vehicles, visits, start_min)
    possible = np.zeros(len(visits.place), np.bool_)
    for fleet in fleets:
        possible[fleet.visits] = True
    renumbered = np.cumsum(possible) - 1
    problem = Problem(
        travel=network.travel,
        visits=visits.take(np.flatnonzero(possible)),
        fleets=tuple(replace(fleet, visits=renumbered[fleet.visits]) for fleet in fleets),
        trucks=trucks,
        shifts=vehicles.shifts,
        stocks=stocks,
        trunk=trunk,
        start_min=start_min,
        horizon_min=settings.day.horizon_min,
        change_cost=settings.replan.change_cost if history.open_tours else 0.0,
    )
    problem, drafts = with_previous_tours(history, vehicles, in_solver_money(problem))
    return Day(
        case=case,
        network=network,
        rerun=rerun,
        history=history,
        vehicles=vehicles,
        problem=problem,
        parts=parts[possible],
        impossible=visits.take(np.flatnonzero(~possible)),
        excess=excess,
        excess_loads=excess_loads,
        previous_drafts=drafts,
        unsettled=unsettled,
        is_overdrawn=bool(is_overdrawn),
    )


def _load_sizes(case: Case, history: History, chooser: LoadSizes) -> tuple[dict[int, int], frozenset[int]]:
    """For the customers who fill more than the largest truck, by position; and those of them who are unsettled."""
    sizes, unsettled, largest = {}, set(), largest_truck(case)
    for position, customer in enumerate(case.customers):
        due = customer.deliver - history.delivered[customer.id], customer.collect - history.collected[customer.id]
        if max(due) > largest:
            sizes[position], is_settled = chooser.choose(position, *due)
            if not is_settled:
                unsettled.add(position)
    return sizes, frozenset(unsettled)


def _visits(case: Case, history: History, sizes: dict[int, int]) -> tuple[Visits, Ints, Visits, list[int]]:
    """One for each customer; more for one who has a load size."""
    settings = case.settings
    previous_tours = defaultdict(list)
    for number, tour in enumerate(history.open_tours):
        for stop in tour.stops:
            previous_tours[stop.customer].append((stop.part, number))
    rows, parts, excess, excess_loads = [], [], [], []
    for position, customer in enumerate(case.customers):
        deliver = customer.deliver - history.delivered[customer.id]
        collect = customer.collect - history.collected[customer.id]
        load = sizes.get(position, max(deliver, collect, 1))
        count, done = -(-max(deliver, collect) // load), history.calls[customer.id]
        latest = settings.day.horizon_min if customer.latest_min is None else customer.latest_min
        place, window = len(case.sites) + position, (customer.earliest_min or 0.0, latest)
        tours = [number for _, number in sorted(previous_tours.get(customer.id, []))]
        for part in range(min(count, MAX_LOADS)):
            dropped, picked = min(load, deliver), min(load, collect)
            deliver, collect = deliver - dropped, collect - picked
            service = service_min(case, customer, dropped + picked)
            rows.append((place, dropped, picked, *window, service, tours[part] if part < len(tours) else -1))
            parts.append((done + part + 1, done + count))
        if deliver or collect:
            excess.append((place, deliver, collect, *window, 0.0, -1))
            excess_loads.append(count)
    return _as_visits(rows), ints(parts).reshape(-1, 2), _as_visits(excess), excess_loads


def _as_visits(rows: list[tuple[int, int, int, float, float, float, int]]) -> Visits:
    place, deliver, collect, earliest, latest, service, previous = np.ascontiguousarray(floats(rows).reshape(-1, 7).T)
    return Visits(
        place=ints(place),
        deliver=ints(deliver),
        collect=ints(collect),
        earliest=earliest,
        latest=latest,
        service=service,
        previous_tour=ints(previous),
        worth=ints(deliver + collect),
    )


def _fleets(case: Case, network: Network, vehicles: Vehicles, visits: Visits, start_min: float) -> list[Fleet]:
    in_time: dict[tuple[int, _Hours], Ints] = {}
    fleets = []
    for number, vehicle in enumerate(vehicles.types):
        site, hours = network.travel.site_index[vehicle.site], _Hours(start_min, case.settings.day.horizon_min)
        if vehicles.shifts:
            own = vehicles.shifts[number]
            hours = _Hours(max(start_min, shift.ready(own)), shift.last_return(own), own.max_duration)
        if (site, hours) not in in_time:
            reached = np.flatnonzero(np.isin(visits.place, network.reach[site] + len(case.sites), kind="table"))
            in_time[site, hours] = reached[_can_be_in_time(case, network, site, visits.take(reached), hours)]
        chosen = in_time[site, hours]
        chosen = chosen[np.maximum(visits.deliver[chosen], visits.collect[chosen]) <= vehicle.capacity]
        if len(chosen) and vehicle.count != 0:
            fleets.append(Fleet(site, number, vehicle.capacity, vehicle.fixed_cost, vehicle.cost_per_km, chosen))
    return fleets


def _can_be_in_time(case: Case, network: Network, site: int, visits: Visits, hours: _Hours) -> Bools:
    """On a tour of its own, or by a detour where a distances table has quicker ones."""
    there, home = network.travel.legs(site, visits.place)[1], network.travel.legs(visits.place, site)[1]
    start = np.maximum(hours.start_min + there, visits.earliest)
    lateness = start - visits.latest, start + visits.service + home - hours.end_min
    direct: Bools = (
        np.max([*lateness, there + visits.service + home - hours.longest_min], axis=0) <= SEARCH_TIME_TOLERANCE
    )
    if direct.all() or case.roads is None or len(direct) > MAX_DETOUR_VISITS:
        return direct
    minutes = network.travel.matrices(np.append(site, visits.place))[1]
    return open_vertices(visits, minutes, hours.start_min, hours.end_min)[1:]


def _trunk(case: Case, network: Network, history: History) -> Trunk:
    rules = case.settings.trunk
    is_plant = np.array([site.kind == "plant" for site in case.sites], np.bool_)
    km = network.travel.matrices(np.arange(len(case.sites)))[0]
    has_road = np.isfinite(km)
    cost = rules.fixed_cost + rules.handling_cost + rules.cost_per_km * np.where(has_road, km, 0)
    outward = is_plant[:, None] & ~is_plant
    replenish = np.where(has_road & outward & (history.replenishments is None), cost, np.inf)
    recover = np.where(has_road & outward.T & (history.recoveries is None), cost, np.inf)
    return Trunk(rules.capacity, rules.partial_loads, rules.arrival_min, replenish, recover)


def _write_off_debts(stocks: Stocks, trunk: Trunk) -> None:
    """Frozen tours may take more than a recount has left. Where nothing can make that good, they leave nothing."""
    owed = cheapest_hauls(trunk, trunk.replenish_cost, stocks.full, np.zeros_like(stocks.full))
    overdrawn = stocks.full + net_inflow(owed, len(stocks.full)) < 0
    stocks.full[overdrawn], trunk.replenish_cost[:, overdrawn] = 0, np.inf


def _stocks_left(case: Case, history: History) -> Stocks:
    full = Counter({site: stock.available for site, stock in case.stock_by_site.items()})
    empties = Counter({site: stock.empties for site, stock in case.stock_by_site.items()})
    opening, site_of = full.copy(), {tour.id: tour.site for tour in history.tours}
    for tour in history.tours:
        full[tour.site] -= tour.deliver
        opening[tour.site] -= tour.deliver * (tour.depart_min < case.settings.trunk.arrival_min - ROUNDING)
        empties[tour.site] += tour.collect
    for cancelled in history.cancellations:
        empties[site_of[cancelled.tour]] -= cancelled.collect
    for held, trips in ((full, history.replenishments), (empties, history.recoveries)):
        for trip in trips or ():
            held[trip.origin] -= trip.quantity
            held[trip.destination] += trip.quantity
    return Stocks(
        ints([full[site.id] for site in case.sites]),
        ints([UNLIMITED if site.kind == "plant" else opening[site.id] for site in case.sites]),
        ints([empties[site.id] for site in case.sites]),
        ints([case.stock_by_site[site.id].empties_required for site in case.sites]),
    )
