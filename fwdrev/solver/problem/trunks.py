"""The cheapest trunk trips for given site totals."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from ..runtime import highs
from ..runtime.arrays import Floats, Ints, floats, ints
from ..runtime.deadline import Deadline
from ..runtime.tolerances import ZERO
from ..runtime.tuning import HAUL_LIMIT_S, LARGE_NETWORK_LANES, NEAREST_LANES
from .problem import Trunk


class Haul(NamedTuple):
    """Everything that goes along one lane."""

    origin: int
    destination: int
    quantity: int
    trips: int
    cost: float


def cheapest_hauls(trunk: Trunk, lane_cost: Floats, held: Ints, wanted: Ints) -> tuple[Haul, ...]:
    """Bring the sites as close to `wanted` as can be, then as cheaply as can be. None sends more than it holds."""
    lack = np.maximum(wanted - held, 0)
    smallest_load = 1 if trunk.partial_loads else trunk.capacity
    usable = np.isfinite(lane_cost) & (held >= smallest_load)[:, None] & (lack > 0)[None, :]
    if not usable.any():
        return ()
    cost = np.where(usable, lane_cost, np.inf)
    nearest = []
    for site in np.flatnonzero(usable.any(axis=0)).tolist():
        nearest.append(_haul(trunk, cost, int(cost[:, site].argmin()), site, int(lack[site])))
    if (net_inflow(nearest, len(held)) + np.maximum(held - wanted, 0) >= 0).all():
        return tuple(nearest)
    if usable.sum() > LARGE_NETWORK_LANES:
        near = usable & (cost <= np.sort(cost, axis=0)[min(NEAREST_LANES, len(cost) - 1)])
        hauls = _share_out(trunk, np.where(near, cost, np.inf), held, wanted)
        if (held + net_inflow(hauls, len(held)) >= wanted).all():
            return hauls
    return _share_out(trunk, cost, held, wanted)


def net_inflow(hauls: list[Haul] | tuple[Haul, ...], site_count: int) -> Ints:
    inflow = np.zeros(site_count, np.int64)
    for haul in hauls:
        inflow[haul.origin] -= haul.quantity
        inflow[haul.destination] += haul.quantity
    return inflow


def outflow(hauls: tuple[Haul, ...], site_count: int) -> Ints:
    """Of replenishments, which no site both sends and gets."""
    return np.maximum(-net_inflow(hauls, site_count), 0)


def sendable(trunk: Trunk, full: Ints, opening: Ints) -> Ints:
    """`full`, but that a plant cannot send what it has not yet produced."""
    return np.where(np.isfinite(trunk.replenish_cost).any(axis=1), np.minimum(full, opening), full)


def _haul(trunk: Trunk, cost: Floats, origin: int, destination: int, quantity: int) -> Haul:
    trips = -(-quantity // trunk.capacity)
    carried = quantity if trunk.partial_loads else trips * trunk.capacity
    return Haul(origin, destination, carried, trips, trips * float(cost[origin, destination]))


def _share_out(trunk: Trunk, cost: Floats, held: Ints, wanted: Ints) -> tuple[Haul, ...]:
    """Sites compete for the same supply: of the flows with the least shortage, the cheapest."""
    origin, destination = np.nonzero(np.isfinite(cost))
    lanes, unit = len(origin), 1 if trunk.partial_loads else trunk.capacity
    # Partial loads are counted in a power of two: HiGHS is slow with whole numbers that run into millions.
    grain = 2.0 ** -max(trunk.capacity.bit_length() - 11, 0) if trunk.partial_loads else 1.0
    model = _fullest_flows(origin, destination, held, wanted, unit, grain)
    if trunk.partial_loads:
        _pay_by_the_truck(model, cost[origin, destination], trunk.capacity, grain)
    else:
        highs.set_costs(model, np.append(cost[origin, destination], np.zeros(model.getNumCol() - lanes)))
    highs.run(model, Deadline(math.inf))
    quantity = ints(np.rint(floats(model.getSolution().col_value[:lanes]) / grain)) * unit
    return tuple(
        _haul(trunk, cost, int(origin[k]), int(destination[k]), int(quantity[k])) for k in np.flatnonzero(quantity)
    )


def _fullest_flows(origin: Ints, destination: Ints, held: Ints, wanted: Ints, unit: int, grain: float) -> highspy.Highs:
    """A flow problem, so its corners are whole. Its first variables are the lanes' loads, of `unit` units each."""
    lanes, sites = len(origin), len(held)
    needed = -((held - wanted) // unit)
    may_lack = needed + np.maximum(held, 0) // unit
    last_load = wanted - held - (needed - 1) * unit  # what the last of the loads makes good
    model = highs.new_model()
    highs.add_variables(model, np.zeros(lanes), np.full(lanes, np.inf))
    highs.add_variables(model, floats(last_load), np.minimum(may_lack, 1) * grain)
    highs.add_variables(model, np.full(sites, float(unit)), np.maximum(may_lack - 1, 0) * grain)
    for site in range(sites):
        terms = dict.fromkeys(np.flatnonzero(origin == site).tolist(), -1)
        terms |= dict.fromkeys([*np.flatnonzero(destination == site).tolist(), lanes + site, lanes + sites + site], 1)
        highs.add_row(model, needed[site] * grain, math.inf, terms)
    highs.run(model, Deadline(math.inf))
    highs.keep_optimal(model)
    return model


def _pay_by_the_truck(model: highspy.Highs, prices: Floats, capacity: int, grain: float) -> None:
    """Settle the cheapest trucks for the loads. What is left to minimise is the loads, so that none is needless."""
    highs.run(model, Deadline(math.inf))
    lanes, others, flows = len(prices), model.getNumCol(), floats(model.getSolution().col_value)
    trips = np.arange(lanes) + others
    highs.set_costs(model, np.zeros(others))
    highs.add_variables(model, prices, np.full(lanes, np.inf))
    highs.require_integers(model, trips)
    for lane in range(lanes):
        highs.add_row(model, -math.inf, 0, {lane: 1, others + lane: -capacity * grain})
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("mip_feasibility_tolerance", min(ZERO, 0.1 / capacity))
    cheapest = highs.run_mip(model, Deadline(HAUL_LIMIT_S))
    trucks = np.ceil(flows[:lanes] / grain / capacity) if cheapest is None else np.rint(cheapest[trips])
    highs.fix(model, trips, trucks)
    highs.set_costs(model, np.append(np.ones(lanes), np.zeros(others)))
