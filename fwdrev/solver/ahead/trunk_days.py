"""How many trunk trucks run on each lane and day: a small integer program, in truckloads."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..problem.supply import BACK, OUT
from ..runtime import highs
from ..runtime.arrays import Floats, Ints, floats, ints
from ..runtime.deadline import Deadline
from .horizon import CARRIED, Horizon
from .needs import Needs

# What a truckload weighs against the dearest trunk truck: of a shortage, an overflow, a safety stock, a day's cover.
SHORTAGE, OVERFLOW, SAFETY, COVER = 1e5, 1e4, 1e3, 2
PATIENCE = 0.002  # of a cost: how much less it weighs a day later
WEEK_LANES, WEEK_NODES = 3, 300  # the cheapest into each depot; and of the program's tree


class TrunkDays(NamedTuple):
    """By [day, plant, depot]."""

    replenishments: Ints
    loads: Floats
    recoveries: Ints
    empties: Floats


def trunk_days(horizon: Horizon, needs: Needs, deadline: Deadline) -> TrunkDays:
    """With none at all if no time is left."""
    program = _Program(horizon, needs)
    chosen = np.zeros((len(TrunkDays._fields), horizon.days, *horizon.trunk.replenish_cost.shape))
    with deadline.within(math.inf) as stage:
        if (values := program.solve(stage)) is not None:
            for cell, variables in program.figures.items():
                chosen[cell] = values[variables].sum()
    return TrunkDays(ints(np.rint(chosen[0])), chosen[1], ints(np.rint(chosen[2])), chosen[3])


class _Program:
    def __init__(self, horizon: Horizon, needs: Needs) -> None:
        self._horizon, self._needs, self._shelves = horizon, needs, horizon.shelves
        self._cost, self._upper, self._whole = list[float](), list[float](), list[int]()
        self._rows: list[tuple[float, float, dict[int, float]]] = []
        self.figures = defaultdict[tuple[int, int, int, int], list[int]](list)  # by field, day, plant and depot
        self._flows = defaultdict[tuple[int, int, int], dict[int, float]](dict)  # by way, day and site: inward
        self._trucks = defaultdict[tuple[int, int, int], dict[int, float]](dict)  # by way, day and plant
        costs = np.append(horizon.trunk.replenish_cost, horizon.trunk.recover_cost)
        self._unit = max(costs[np.isfinite(costs)].max(initial=0), 1e-9)
        self._minds_empties = bool(np.isfinite(self._shelves.yards).any() or horizon.required.any())
        for depot in np.flatnonzero(~horizon.is_plant).tolist():
            self._add_lanes(depot)
            self._add_depot(depot)
        for plant in np.flatnonzero(horizon.is_plant).tolist():
            self._add_plant(plant)
        for site in range(len(horizon.is_plant) * self._minds_empties):
            self._add_yard(site)

    def solve(self, deadline: Deadline) -> Floats | None:
        if not self._whole:
            return None
        model = highs.new_model(mip_max_nodes=WEEK_NODES, mip_rel_gap=0.0, mip_abs_gap=PATIENCE / 10)
        highs.add_variables(model, floats(self._cost), floats(self._upper))
        highs.require_integers(model, ints(self._whole))
        for row in self._rows:
            highs.add_row(model, *row)
        return highs.run_mip(model, deadline)

    def _variable(self, day: int, cost: float = 0, upper: float = math.inf, *, is_whole: bool = False) -> int:
        self._whole += [len(self._cost)] * is_whole
        self._cost.append(cost * (1 - PATIENCE) ** day)
        self._upper.append(upper)
        return len(self._cost) - 1

    def _add_lanes(self, depot: int) -> None:
        trunk, shelves = self._horizon.trunk, self._shelves
        out, back = trunk.replenish_cost[:, depot], trunk.recover_cost[depot]
        is_idle = ~self._needs.supply.any(axis=0)
        for plant in {*np.lexsort((out, is_idle))[:WEEK_LANES].tolist(), *np.argsort(back)[:WEEK_LANES].tolist()}:
            for day in range(self._horizon.days):
                goes = self._add_trucks(OUT, day, plant, depot, [out[plant]])
                if self._minds_empties:
                    rides = [shelves.backhaul_cost] if goes and back[plant] < math.inf else []
                    comes = self._add_trucks(BACK, day, plant, depot, [back[plant], *rides])
                    if len(comes) > 1:
                        self._rows.append((-math.inf, 0, {comes[1]: 1, goes[0]: -1}))

    def _add_trucks(self, way: int, day: int, plant: int, depot: int, prices: list[float]) -> list[int]:
        costs = (price / self._unit + PATIENCE for price in prices if price < math.inf)
        if not (trucks := [self._variable(day, cost, is_whole=True) for cost in costs]):
            return []
        load, sign = self._variable(day, PATIENCE), 1 if way == OUT else -1
        goes_full = not self._shelves.by_product and self._shelves.lots[way, 0] > 1
        self._rows.append((0 if goes_full else -math.inf, 0, {load: 1} | dict.fromkeys(trucks, -1)))
        self.figures[2 * way, day, plant, depot], self.figures[2 * way + 1, day, plant, depot] = trucks, [load]
        self._flows[way, day, depot][load], self._flows[way, day, plant][load] = sign, -sign
        self._trucks[way, day, plant] |= dict.fromkeys(trucks, 1)
        return trucks

    def _add_depot(self, depot: int) -> None:
        """Its stock is what it has beyond the least that would do."""
        needs, before = self._needs, dict[int, float]()
        for day in range(self._horizon.days):
            due, stock = needs.due[day, depot], self._variable(day, upper=needs.room[day, depot])
            lost = self._variable(day, SHORTAGE * (1 + 9 * (day == 0)), due)
            before = {} if needs.is_counted[day, depot] else before
            self._rows.append((due, due, before | self._flows[OUT, day, depot] | {lost: 1, stock: -1}))
            for wanted, price in ((needs.safety[day, depot], SAFETY), (needs.cover[day, depot], COVER)):
                if wanted:
                    self._rows.append((wanted, math.inf, {stock: 1, self._variable(day, price): 1}))
            before = {stock: 1}

    def _add_plant(self, plant: int) -> None:
        sent = dict[int, float]()
        for day in range(self._horizon.days):
            sent = sent | self._flows[OUT, day, plant]
            self._rows.append((-self._needs.supply[day, plant] - 1e-9, math.inf, sent))
            for way in (OUT, BACK):
                self._rows.append((0, float(self._shelves.trucks[way, plant]), self._trucks[way, day, plant]))

    def _add_yard(self, site: int) -> None:
        horizon, capacity, before = self._horizon, self._shelves.size.capacity, dict[int, float]()
        for day in range(horizon.days):
            counted, yard = horizon.empties_counted[day, site], self._variable(day)
            given = (horizon.collected[day, site] + max(counted, 0)) / capacity
            terms = (before if counted == CARRIED else {}) | self._flows[BACK, day, site] | {yard: -1}
            self._rows.append((-given, -given, terms))
            if required := horizon.required[day, site] / capacity:
                self._rows.append((required, math.inf, {yard: 1, self._variable(day, OVERFLOW): 1}))
            if (limit := self._shelves.yards[site] / capacity) < math.inf:
                self._rows.append((-math.inf, limit, {yard: 1, self._variable(day, OVERFLOW): -1}))
            before = {yard: 1}
            if used := horizon.used[day, site] / capacity:
                before[self._variable(day, upper=used)] = -1
