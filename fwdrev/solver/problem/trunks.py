"""The cheapest trunk trips for given site totals."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import highspy
import numpy as np

from ..runtime import highs
from ..runtime.answers import Answers
from ..runtime.arrays import Bools, Floats, Ints, floats, ints
from ..runtime.deadline import Deadline, Expired
from ..runtime.tolerances import ZERO
from .nearest_first import nearest_first

HAUL_NODES, HAUL_SHARE = 20, 0.1  # for choosing the trucks of partial loads; the second is of the time left
NEAREST_LANES = 12  # into each site, that this choice tries


@dataclass(frozen=True, eq=False)
class Trunk:
    capacity: int
    partial_loads: bool
    replenish_cost: Floats  # [from site, to site]; infinite where there is no such lane
    recover_cost: Floats
    deadline: Deadline  # the day's, for choosing trips
    solved: Answers = field(default_factory=Answers)  # those choices


class Haul(NamedTuple):
    """Everything that goes along one lane; or with `lines`, some trucks of it that are loaded alike."""

    origin: int
    destination: int
    quantity: int
    trips: int
    cost: float
    lines: tuple[tuple[int, int], ...] = ()  # products and items, on each truck
    is_backhaul: bool = False


class Hauls(NamedTuple):
    hauls: tuple[Haul, ...]
    is_cheapest: bool  # proven. Else they are merely valid, and until the deadline leave no more lacking than must be.


def cheapest_hauls(trunk: Trunk, lane_cost: Floats, held: Ints, wanted: Ints, trucks: Floats | None = None) -> Hauls:
    """Bring the sites as close to `wanted` as can be, then as cheaply as can be. None sends more than it holds.

    Choosing the trucks for partial loads is dear. With `trucks`, by lane, they make do with at most those instead.
    """
    lack = np.maximum(wanted - held, 0)
    smallest_load = 1 if trunk.partial_loads else trunk.capacity
    usable = np.isfinite(lane_cost) & (held >= smallest_load)[:, None] & (lack > 0)[None, :]
    if not usable.any():
        return Hauls((), True)
    cost = np.where(usable, lane_cost, np.inf)
    nearest = []
    for site in np.flatnonzero(usable.any(axis=0)).tolist():
        nearest.append(_haul(trunk, cost, int(cost[:, site].argmin()), site, int(lack[site])))
    if (net_inflow(nearest, len(held)) + np.maximum(held - wanted, 0) >= 0).all():
        return Hauls(tuple(nearest), True)
    # What lies beyond all that is lacking changes nothing, and would only make the same question look new.
    held = np.minimum(held, wanted + lack.sum() + len(held) * smallest_load)
    trucks = trucks if trunk.partial_loads else None
    given = (cost, held, wanted) if trucks is None else (cost, held, wanted, trucks)
    return trunk.solved.once(given, lambda: _share_out(trunk, cost, held, wanted, trucks))


def any_trucks(trunk: Trunk) -> Floats:
    """For a quick answer, where the cheapest is not needed."""
    return np.full_like(trunk.replenish_cost, np.inf)


def net_inflow(hauls: list[Haul] | tuple[Haul, ...], site_count: int) -> Ints:
    inflow = np.zeros(site_count, np.int64)
    for haul in hauls:
        inflow[haul.origin] -= haul.quantity
        inflow[haul.destination] += haul.quantity
    return inflow


def outflow(hauls: tuple[Haul, ...], site_count: int) -> Ints:
    """Of replenishments or of recoveries, which no site both sends and gets."""
    return np.maximum(-net_inflow(hauls, site_count), 0)


def _haul(trunk: Trunk, cost: Floats, origin: int, destination: int, quantity: int) -> Haul:
    trips = -(-quantity // trunk.capacity)
    carried = quantity if trunk.partial_loads else trips * trunk.capacity
    return Haul(origin, destination, carried, trips, trips * float(cost[origin, destination]))


def _share_out(trunk: Trunk, cost: Floats, held: Ints, wanted: Ints, trucks: Floats | None) -> Hauls:
    """Sites compete for the same supply."""
    try:
        return _cheapest_flows(trunk, cost, held, wanted, trucks)
    except Expired:
        unit = 1 if trunk.partial_loads else trunk.capacity
        needs = enumerate((-((held - wanted) // unit)).tolist())
        loads = nearest_first(cost, np.maximum(held - wanted, 0) // unit, needs) * unit
        return Hauls(tuple(_haul(trunk, cost, a, b, int(loads[a, b])) for a, b in np.argwhere(loads).tolist()), False)


def _cheapest_flows(trunk: Trunk, cost: Floats, held: Ints, wanted: Ints, trucks: Floats | None) -> Hauls:
    """Of those with the least shortage."""
    trunk.deadline.check()
    lanes = origin, destination = np.nonzero(np.isfinite(cost))
    unit = 1 if trunk.partial_loads else trunk.capacity
    # Partial loads are counted in a power of two: HiGHS is slow with whole numbers that run into millions.
    grain = 2.0 ** -max(trunk.capacity.bit_length() - 11, 0) if trunk.partial_loads else 1.0
    most = np.full(len(origin), np.inf) if trucks is None else trucks[lanes] * trunk.capacity * grain
    model, is_cheapest = _flow_problem(origin, destination, held, wanted, most, unit, grain), trucks is None
    _solve(model, trunk.deadline)
    highs.keep_optimal(model)
    loads = _cheapest_loads(model, cost[lanes], trunk.deadline)
    if trunk.partial_loads:
        chosen = np.ceil(np.rint(loads / grain) / trunk.capacity)
        if trucks is None:
            is_near = (cost <= np.sort(cost, axis=0)[min(NEAREST_LANES, len(cost)) - 1])[lanes]
            chosen, is_cheapest = _fewer_trucks(model, trunk, cost[lanes], chosen, is_near, grain)
        highs.limit(model, np.arange(len(chosen)), chosen * trunk.capacity * grain)
        loads = _cheapest_loads(model, np.ones(len(origin)), trunk.deadline)  # so that none is needless
    quantity = ints(np.rint(loads / grain)) * unit
    used = np.flatnonzero(quantity).tolist()
    return Hauls(
        tuple(_haul(trunk, cost, int(origin[k]), int(destination[k]), int(quantity[k])) for k in used), is_cheapest
    )


def _solve(model: highspy.Highs, deadline: Deadline) -> None:
    if highs.run(model, deadline) == highs.Status.kTimeLimit:
        raise Expired


def _cheapest_loads(model: highspy.Highs, prices: Floats, deadline: Deadline) -> Floats:
    highs.set_costs(model, np.append(prices, np.zeros(model.getNumCol() - len(prices))))
    _solve(model, deadline)
    return floats(model.getSolution().col_value[: len(prices)])


def _flow_problem(
    origin: Ints, destination: Ints, held: Ints, wanted: Ints, most: Floats, unit: int, grain: float
) -> highspy.Highs:
    """Of the least shortage. Its corners are whole. Its first variables are the lanes' loads, of `unit` each."""
    lanes, sites = len(origin), len(held)
    needed = -((held - wanted) // unit)
    may_lack = needed + np.maximum(held, 0) // unit
    last_load = wanted - held - (needed - 1) * unit  # what the last of the loads makes good
    model = highs.new_model()
    highs.add_variables(model, np.zeros(lanes), most)
    highs.add_variables(model, floats(last_load), np.minimum(may_lack, 1) * grain)
    highs.add_variables(model, np.full(sites, float(unit)), np.maximum(may_lack - 1, 0) * grain)
    for site in range(sites):
        terms = dict.fromkeys(np.flatnonzero(origin == site).tolist(), -1)
        terms |= dict.fromkeys([*np.flatnonzero(destination == site).tolist(), lanes + site, lanes + sites + site], 1)
        highs.add_row(model, needed[site] * grain, math.inf, terms)
    return model


def _fewer_trucks(
    model: highspy.Highs, trunk: Trunk, prices: Floats, trucks: Floats, is_near: Bools, grain: float
) -> tuple[Floats, bool]:
    """By lane, the cheapest trucks found, which may be these; and whether there are none cheaper.

    This is a fixed-charge problem, which can take hours, so it gets a few nodes and a share of the time that is left.
    """
    truckload, tried = trunk.capacity * grain, np.flatnonzero(is_near | (trucks > 0))
    program = highs.new_model(
        mip_rel_gap=0.0, mip_max_nodes=HAUL_NODES, mip_feasibility_tolerance=min(ZERO, 0.1 / trunk.capacity)
    )
    program.passModel(model.getLp())
    trips = np.arange(len(tried)) + program.getNumCol()
    highs.set_costs(program, np.zeros(program.getNumCol()))
    highs.limit(program, np.setdiff1d(np.arange(len(trucks)), tried), np.zeros(len(trucks) - len(tried)))
    highs.add_variables(program, prices[tried], np.full(len(tried), np.inf))
    highs.require_integers(program, trips)
    for lane, trip in zip(tried.tolist(), trips.tolist(), strict=True):
        highs.add_row(program, -math.inf, 0, {lane: 1, trip: -truckload})
    with trunk.deadline.within(HAUL_SHARE * trunk.deadline.left_s) as share:
        found = highs.run_mip(program, share)
        if found is not None and prices[tried] @ np.rint(found[trips]) <= prices @ trucks:
            trucks[tried] = np.rint(found[trips])
    return trucks, len(tried) == len(trucks) and program.getModelStatus() == highs.Status.kOptimal
