"""The plan's trunk trucks, one entry each, with their spare room filled."""

import heapq
import math

import numpy as np

from ...model import TrunkLine, TrunkTrip
from ...model.accounts import stock_lines
from ...model.products import whole_units
from ..problem.day import Day
from ..problem.solution import Solution, placed
from ..problem.supply import BACK, OUT, Shelves, Supply
from ..problem.supply.convoy import Convoy, going_home
from ..problem.supply.quick import filling
from ..problem.targets import targets_of
from ..problem.trunks import Haul
from ..runtime.arrays import Ints, ints
from ..runtime.tolerances import DECIMALS, ROUNDING


def trunk_trips(day: Day, solution: Solution) -> tuple[tuple[TrunkTrip, ...], tuple[TrunkTrip, ...]]:
    """The replenishments and the recoveries, with those that a rerun has frozen."""
    shelves, supply, history = day.problem.shelves, solution.supply, day.history
    if shelves and supply:
        out, back = _replenishments(day, shelves, supply, solution), _recoveries(day, shelves, supply)
    else:
        out, back = (_pooled(day, hauls) for hauls in solution.trips)
    return (*out, *(history.replenishments or ())), (*back, *(history.recoveries or ()))


def _pooled(day: Day, hauls: tuple[Haul, ...]) -> list[TrunkTrip]:
    truckload = day.problem.trunk.capacity
    return [
        _trip(day, haul, min(truckload, haul.quantity - trip * truckload))
        for haul in sorted(hauls)
        for trip in range(haul.trips)
    ]


def _trip(day: Day, haul: Haul, quantity: int, lines: tuple[TrunkLine, ...] = ()) -> TrunkTrip:
    return TrunkTrip(
        origin=day.case.sites[haul.origin].id,
        destination=day.case.sites[haul.destination].id,
        quantity=quantity,
        cost=round(haul.cost * day.problem.money_unit / haul.trips, DECIMALS),
        lines=lines,
        backhaul=haul.is_backhaul,
    )


def _loaded(day: Day, shelves: Shelves, haul: Haul, items: Ints, spare: Ints) -> TrunkTrip:
    listed = np.flatnonzero(items * shelves.by_product).tolist()
    lines = tuple(TrunkLine(product=shelves.names[k], quantity=int(items[k]), spare=int(spare[k])) for k in listed)
    trip = _trip(day, haul, whole_units(math.fsum((shelves.units * items).tolist())), lines)
    return trip if shelves.by_product else trip.model_copy(update={"spare": int(spare[0])})


def _items(shelves: Shelves, haul: Haul) -> Ints:
    items, (products, each) = np.zeros(len(shelves.names), np.int64), ints(haul.lines).T
    items[products] = each
    return items


def _replenishments(day: Day, shelves: Shelves, supply: Supply, solution: Solution) -> list[TrunkTrip]:
    closing, delivered = supply.left.full.copy(), shelves.totals(placed(day.problem, solution.routes)).loaded
    for tour in day.history.tours if shelves.by_product else ():
        for line in (line for stop in (*tour.stops, *tour.stranded) for line in stock_lines(stop, by_product=True)):
            if line.product in shelves.names:
                delivered[shelves.names.index(line.product), day.network.travel.site_index[tour.site]] += line.deliver
    targets, unneeded, trips = targets_of(day), closing.copy(), []
    wanted = np.where(targets.next_need.any(axis=0), targets.next_need, delivered)
    can_spare = np.minimum(closing - np.maximum(targets.closing, targets.next_need), supply.left.opening)
    convoy, lots = Convoy(shelves, day.problem.trunk, OUT, can_spare), shelves.lots[OUT] if shelves.by_product else 1
    for haul in reversed(supply.replenishments):
        depot, items = haul.destination, _items(shelves, haul)
        plain = _loaded(day, shelves, haul, items, 0 * items)
        for _ in range(haul.trips):
            more, later = 0 * items, np.clip(unneeded[:, depot] // lots * lots, 0, items * bool(day.case.targets))
            unneeded[:, depot] -= later
            if shelves.by_product and not day.problem.trunk.partial_loads:
                room = float(shelves.stores[depot] - shelves.units @ closing[:, depot])
                more = _what_runs_out_first(shelves, convoy, haul, closing[:, depot], wanted[:, depot], room)
            trips.append(_loaded(day, shelves, haul, items + more, later + more) if (later + more).any() else plain)
    return trips[::-1]


def _what_runs_out_first(
    shelves: Shelves, convoy: Convoy, haul: Haul, held: Ints, delivered: Ints, room: float
) -> Ints:
    """Further items for one truck, so that the depot's stock would last equally long at this rate of `delivered`. They
    are added to `held`, take no more than this `room` there, and leave the convoy's spare stock."""
    lots, spare, items = shelves.lots[OUT], convoy.spare[:, haul.origin], _items(shelves, haul)
    waiting, first = (
        [(held[k] / delivered[k], k) for k in np.flatnonzero(delivered * shelves.units).tolist()],
        items.copy(),
    )
    heapq.heapify(waiting)
    while waiting:
        k = heapq.heappop(waiting)[1]
        fit = int(min(convoy.room_for(items, k), spare[k] // lots[k], room / (lots[k] * shelves.units[k]) + ROUNDING))
        if fit > 0:
            more = lots[k] * max(int(fit * delivered[k] / delivered.sum() / 4), 1)  # in strides, as lots may be tiny
            items[k], held[k], spare[k], room = (
                items[k] + more,
                held[k] + more,
                spare[k] - more,
                room - more * shelves.units[k],
            )
            heapq.heappush(waiting, (held[k] / delivered[k], k))
    return ints(items - first)


def _recoveries(day: Day, shelves: Shelves, supply: Supply) -> list[TrunkTrip]:
    """A truck that goes takes all the empties that it can. One that goes home anyway, and at no cost, takes some."""
    trunk, home = day.problem.trunk, going_home(shelves, supply.replenishments)
    convoy = Convoy(shelves, trunk, BACK, supply.left.spare_empties, supply.recoveries)
    room = shelves.yards - shelves.units @ supply.left.empties
    if shelves.has_backhauls or (shelves.by_product and not trunk.partial_loads):
        free = np.argwhere(home.T * np.isfinite(trunk.recover_cost) * (shelves.backhaul_cost == 0)).tolist()
        for depot, plant in sorted({*convoy.lanes, *map(tuple, free)}):
            riders = max(home[plant, depot] - convoy.trucks_on(depot, plant), 0) * (shelves.backhaul_cost == 0)
            wanted = filling(shelves, convoy.spare[:, depot], math.inf, room[plant])
            room[plant] -= shelves.units @ convoy.send(depot, plant, wanted, riders)
    trips = []
    for haul in convoy.hauls(home):
        items = _items(shelves, haul)
        trips += [_loaded(day, shelves, haul, items, 0 * items)] * haul.trips
    return trips
