"""Trunk trips without a program: each site gets what it lacks along its cheapest lanes."""

import math

import numpy as np

from ...runtime.arrays import Floats, Ints, ints
from ...runtime.tolerances import ROUNDING
from ..stocks import SiteTotals
from ..trunks import Haul, Trunk
from .convoy import Convoy, going_home, one_of
from .outcome import excess, inflow, supplied
from .shelves import BACK, OUT, Shelves


def replenish(shelves: Shelves, trunk: Trunk, totals: SiteTotals, start: tuple[Haul, ...] = ()) -> tuple[Haul, ...]:
    """What is needed of `start`, and more, until no further lot that a depot lacks could be sent."""
    start = _needed(shelves, trunk, totals, start)
    left = supplied(shelves, start).taken(totals.loaded, totals.loaded_early)
    lack = np.maximum(np.minimum(left.opening, 0) - left.full, 0)  # what early tours lack, no truck can make good
    convoy = Convoy(shelves, trunk, OUT, np.minimum(left.full, left.opening), start)
    for depot in np.flatnonzero(lack.any(axis=0)).tolist():
        plants = _by_cost(trunk.replenish_cost[:, depot])
        for plant in plants:
            if convoy.trucks_on(plant, depot):
                lack[:, depot] -= convoy.send(plant, depot, lack[:, depot], most=0)
        wanted = shelves.in_lots(OUT, lack[:, [depot]])
        has_all = (convoy.spare[:, plants] >= wanted).all(axis=0)
        for plant in [*ints(plants)[has_all].tolist(), *plants]:
            if (lack[:, depot] > 0).any():
                lack[:, depot] -= convoy.send(plant, depot, lack[:, depot])
    return convoy.hauls()


def _needed(shelves: Shelves, trunk: Trunk, totals: SiteTotals, hauls: tuple[Haul, ...]) -> tuple[Haul, ...]:
    """A truck that goes only for its way home keeps one lot, if its depot has room and no site lacks that product."""
    closing, lots = supplied(shelves, hauls).full - totals.loaded, shelves.lots[OUT]
    convoy, is_plentiful = Convoy(shelves, trunk, OUT, closing, hauls), closing.min(axis=1) >= 0
    idle_trucks = []
    for (plant, depot), loads in convoy.lanes.items():
        for load in loads:  # `one_of` may add to them
            if (idle := np.clip(closing[:, depot] // lots * lots, 0, load.items)).any():
                one_of(loads, load).items -= idle
                closing[:, depot] -= idle
                if not load.items.any() and shelves.pays_to_ride(trunk, plant, depot):
                    idle_trucks.append((depot, load, np.flatnonzero(idle * is_plentiful)))
    for depot, load, products in idle_trucks:
        for k in products[np.argsort((lots * shelves.units)[products])[:1]].tolist():
            if shelves.units @ closing[:, depot] + lots[k] * shelves.units[k] <= shelves.stores[depot] + ROUNDING:
                load.items[k], closing[k, depot] = lots[k], closing[k, depot] + lots[k]
    for loads in convoy.lanes.values():
        loads[:] = [load for load in loads if load.items.any()]
    return convoy.hauls()


def recover(
    shelves: Shelves, trunk: Trunk, totals: SiteTotals, replenishments: tuple[Haul, ...], start: tuple[Haul, ...] = ()
) -> tuple[Haul, ...]:
    """For what the plants require, and then for what the depots' yards cannot hold."""
    empties, required = shelves.stocks.empties + totals.collected + inflow(shelves, start), shelves.stocks.required
    convoy, home = Convoy(shelves, trunk, BACK, empties - required, start), going_home(shelves, replenishments)

    def send(depot: int, plant: int, wanted: Ints, *, is_free: bool) -> None:
        most = max(home[plant, depot] * shelves.has_backhauls - convoy.trucks_on(depot, plant), 0)
        if (wanted > 0).any() and (not is_free or most or convoy.trucks_on(depot, plant)):
            empties[:, depot] -= (sent := convoy.send(depot, plant, wanted, most if is_free else math.inf))
            empties[:, plant] += sent

    for is_free in (True, False):
        for plant in np.flatnonzero((empties < required).any(axis=0)).tolist():
            for depot in _by_cost(trunk.recover_cost[:, plant]):
                send(depot, plant, required[:, plant] - empties[:, plant], is_free=is_free)
    for is_free in (True, False):
        for depot in np.flatnonzero(excess(shelves, empties) > ROUNDING).tolist():
            for plant in _by_cost(trunk.recover_cost[depot]):
                beyond = shelves.units @ empties[:, [depot, plant]] - shelves.yards[[depot, plant]]
                if min(beyond[0], -beyond[1]) > ROUNDING:
                    wanted = filling(shelves, convoy.spare[:, depot], beyond[0], -beyond[1])
                    send(depot, plant, wanted, is_free=is_free)
    return convoy.hauls(home)


def filling(shelves: Shelves, spare: Ints, room: float, most: float) -> Ints:
    """Some of these empties, the lightest first, that take this room if they can, and never more than `most`."""
    chosen, held = np.zeros_like(spare), np.flatnonzero((spare > 0) & (shelves.units > 0))
    for product in held[np.argsort(shelves.kg[BACK, held] / shelves.units[held], kind="stable")].tolist():
        each = shelves.units[product]
        items = min(spare[product], np.ceil(room / each - ROUNDING), np.floor(most / each + ROUNDING))
        chosen[product] = max(items, 0)
        room, most = room - chosen[product] * each, most - chosen[product] * each
    return chosen


def least_cost(shelves: Shelves, trunk: Trunk, totals: SiteTotals) -> float:
    """Of any trunk trips that leave nothing undone."""
    stocks, backhaul = shelves.stocks, shelves.backhaul_cost
    empties = stocks.empties + totals.collected
    out = _whole(shelves.truckloads(OUT, shelves.in_lots(OUT, totals.loaded - stocks.full)))
    for_yards = _whole(np.maximum(excess(shelves, empties), 0) / shelves.size.capacity)
    for_plants = _whole(shelves.truckloads(BACK, np.maximum(stocks.required - empties, 0)))
    price_out, free = trunk.replenish_cost.min(axis=0), (out + shelves.gone.sum(axis=0)) * shelves.has_backhauls
    price_back = np.minimum(trunk.recover_cost.min(axis=1), price_out + backhaul)
    clearing = _cost(np.minimum(for_yards, free), backhaul) + _cost(np.maximum(for_yards - free, 0), price_back)
    return _cost(out, price_out) + max(
        clearing, _cost(for_plants, np.minimum(trunk.recover_cost.min(axis=0), backhaul))
    )


def _whole(truckloads: Floats) -> Ints:
    return ints(np.ceil(truckloads - ROUNDING))


def _cost(trucks: Ints, prices: Floats | float) -> float:
    return float(trucks @ np.where(trucks > 0, prices, 0.0))


def _by_cost(costs: Floats) -> list[int]:
    return list(np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()].tolist())
