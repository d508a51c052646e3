"""The stock and trunk rules as linear rows, for the master problem and for choosing trips alike.

A lane's trucks have their room in common here. That relaxes packing, so a bound stays true.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.deadline import Deadline
from ...runtime.tolerances import ROUNDING
from ..stocks import SiteTotals
from ..trunks import Trunk
from .outcome import excess
from .shelves import BACK, OUT, Shelves

ANY = -1


class Usage(NamedTuple):
    """What a row counts of a site's tours: the items of a product, or with `ANY` the room of all."""

    way: int  # delivered, or collected
    product: int
    site: int
    sign: int = 1
    is_early: bool = False  # only those of the early wave
    tier: int = ANY


class SupplyRow(NamedTuple):
    variables: dict[int, float]
    upper: float
    usage: Usage | None = None


class SupplyLane(NamedTuple):
    way: int
    origin: int
    destination: int
    trips: tuple[int, ...]  # the variables that count its trucks: the paid ones, then any backhauls
    lots: dict[int, int]  # by product, the variable that counts them


class Scope(NamedTuple):
    short_tiers: Sequence[int] = ()  # whose lines may be short
    may_fall_short: bool = False  # of the second aim
    has_empties: bool = True
    most_lanes: float = math.inf  # of one depot and way; with fewer than it has, the program bounds nothing
    deadline: Deadline = Deadline(math.inf)


class SupplyProgram:
    """For tours whose totals are at most `most`, and that collect at least `least_collected`. Variables are numbered
    from `first`. Rows that cannot bind, and lanes that cannot help, are left out."""

    def __init__(
        self, shelves: Shelves, trunk: Trunk, most: SiteTotals, least_collected: Ints, scope: Scope, first: int = 0
    ) -> None:
        self._shelves, self._trunk, self._most, self._scope, self._first = shelves, trunk, most, scope, first
        self.cost: list[float] = []
        self.upper: list[float] = []
        self.whole: list[int] = []
        self.rows: list[SupplyRow] = []
        self.lanes: list[SupplyLane] = []
        self.shorts: dict[tuple[int, int, int], list[int]] = {}  # by tier, product and site
        self.reliefs: dict[Usage, int] = {}  # of the second aim, by the row that they relieve
        self.is_complete = True
        self._flows = defaultdict[tuple[int, int, int], dict[int, float]](dict)  # by way, product and site: outward
        stocks = shelves.stocks
        self._least_empties = stocks.empties + least_collected
        self._wanted = np.maximum(stocks.required - self._least_empties, 0) * scope.has_empties
        self._beyond_yards = (excess(shelves, stocks.empties + most.collected) > ROUNDING) & scope.has_empties
        self._add_lanes()
        self._add_count_rows()
        self._add_full_rows()
        if scope.has_empties:
            self._add_empties_rows()
            self._add_yard_rows()

    def missing(self, tier: int) -> dict[int, float]:
        """The room of what it is short."""
        cells = ((product, own) for (of, product, _), own in self.shorts.items() if of == tier)
        return {variable: float(self._shelves.units[product]) for product, own in cells for variable in own}

    def _variable(self, upper: float, cost: float = 0.0, *, is_whole: bool = True) -> int:
        number = self._first + len(self.cost)
        self.cost.append(float(cost))
        self.upper.append(float(upper))
        self.whole += [number] * is_whole
        return number

    def _add_lanes(self) -> None:
        shelves, trunk, stocks = self._shelves, self._trunk, self._shelves.stocks
        lacks = shelves.in_lots(OUT, self._most.loaded - stocks.full) * np.isfinite(trunk.replenish_cost).any(axis=0)
        sendable, held = np.minimum(stocks.full, stocks.opening), stocks.empties + self._most.collected
        is_free = (shelves.trucks > lacks.sum() + held.sum()) & (not shelves.has_backhauls)
        suffices_out = is_free[OUT] & (sendable - self._most.loaded >= lacks.sum(axis=1)[:, None])[
            lacks.any(axis=1)
        ].all(0)
        suffices_back = is_free[BACK] & np.isinf(shelves.yards) & (not self._wanted.any())
        for depot in range(len(shelves.yards)):
            self._scope.deadline.check()
            back = {}
            for plant in self._worth_trying(trunk.recover_cost[depot], suffices_back):
                wanted = shelves.in_lots(BACK, self._wanted[:, [plant]])[:, 0]
                items = held[:, depot] if self._beyond_yards[depot] else np.minimum(held[:, depot], wanted)
                back[plant] = self._lots(BACK, items)
            out = {}
            for plant in self._worth_trying(trunk.replenish_cost[:, depot], suffices_out):
                may_ride = plant in back and shelves.pays_to_ride(trunk, plant, depot)
                rides = self._most_trucks(BACK, back[plant]) if may_ride else 0
                items = np.minimum(np.maximum(lacks[:, depot], rides * shelves.lots[OUT]), sendable[:, plant])
                out[plant] = self._add_lane(OUT, plant, depot, self._lots(OUT, items))
            for plant, lots in back.items():
                self._add_lane(BACK, plant, depot, lots, out.get(plant))

    def _worth_trying(self, costs: Floats, suffices: Ints) -> Iterator[int]:
        """Plants, from the cheapest up to one that could do all there is to do."""
        for rank, plant in enumerate(np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()].tolist()):
            if rank >= self._scope.most_lanes:
                self.is_complete = False
                return
            yield plant
            if suffices[plant]:
                return

    def _lots(self, way: int, items: Ints) -> Ints:
        return np.asarray(np.maximum(items, 0) // self._shelves.lots[way] * (self._shelves.lots_per_truck[way] > 0))

    def _most_trucks(self, way: int, lots: Ints) -> int:
        """Enough for these lots, even with no two products on one truck."""
        return int((-(-lots // np.maximum(self._shelves.lots_per_truck[way], 1))).sum())

    def _add_lane(self, way: int, plant: int, depot: int, lots: Ints, outward: int | None = None) -> int | None:
        """Returns the variable of its paid trucks. `outward` is that of the opposite lane."""
        shelves, ends = self._shelves, (plant, depot) if way == OUT else (depot, plant)
        may_ride = way == OUT and shelves.has_backhauls
        if not (most := min(int(lots.sum()) if may_ride else self._most_trucks(way, lots), shelves.trucks[way, plant])):
            return None
        trips = [self._variable(most, (self._trunk.replenish_cost, self._trunk.recover_cost)[way][ends])]
        if way == BACK and shelves.has_backhauls and (outward is not None or shelves.gone[plant, depot]):
            trips.append(self._variable(most, shelves.backhaul_cost))
            riders = {trips[-1]: 1.0} | ({} if outward is None else {outward: -1.0})
            self.rows.append(SupplyRow(riders, float(shelves.gone[plant, depot])))
        carried = {product: self._variable(lots[product]) for product in np.flatnonzero(lots).tolist()}
        for measure, limit in zip((shelves.units, shelves.kg[way]), shelves.size, strict=True):
            if limit < math.inf:
                each = {carried[k]: float(measure[k] * shelves.lots[way, k]) for k in carried if measure[k]}
                self._add_load_rows(each, trips, float(limit))
        if may_ride:
            self.rows.append(SupplyRow({trips[0]: 1.0} | dict.fromkeys(carried.values(), -1.0), 0))
        for product, variable in carried.items():
            for site, sign in zip(ends, (1, -1), strict=True):
                self._flows[way, product, site][variable] = float(sign * shelves.lots[way, product])
        self.lanes.append(SupplyLane(way, *ends, tuple(trips), carried))
        return trips[0]

    def _add_load_rows(self, sizes: dict[int, float], trips: list[int], limit: float) -> None:
        """Also in whole multiples of the smallest lot and of the largest, since no lot is parted between trucks."""
        self.rows.append(SupplyRow(sizes | dict.fromkeys(trips, -limit), 0))
        for step in sorted({min(sizes.values(), default=1.0), max(sizes.values(), default=1.0)}):
            steps, most = {lot: size // step for lot, size in sizes.items() if size >= step}, (limit + ROUNDING) // step
            if most * step < limit - ROUNDING and self._at_most(steps) > most:
                self.rows.append(SupplyRow(steps | dict.fromkeys(trips, -most), 0))

    def _add_count_rows(self) -> None:
        trips = defaultdict[tuple[int, int], list[int]](list)
        for lane in self.lanes:
            trips[lane.way, lane.origin if lane.way == OUT else lane.destination] += lane.trips
        for key, own in trips.items():
            if self._at_most(every := dict.fromkeys(own, 1.0)) > self._shelves.trucks[key]:
                self.rows.append(SupplyRow(every, float(self._shelves.trucks[key])))

    def _add_full_rows(self) -> None:
        stocks, most = self._shelves.stocks, self._most
        lacking = np.argwhere((most.loaded > stocks.full) | (most.loaded_early > stocks.opening)).tolist()
        for product, site in sorted({*map(tuple, lacking), *(key[1:] for key in self._flows if key[0] == OUT)}):
            cell, flows = (product, site), self._flows.get((OUT, product, site), {})
            sent = {variable: items for variable, items in flows.items() if items > 0}
            binds = most.loaded[cell] + self._at_most(sent) > stocks.full[cell]
            binds_early = most.loaded_early[cell] + self._at_most(sent) > stocks.opening[cell]
            binds_early &= len(sent) < len(flows) or stocks.opening[cell] < stocks.full[cell]
            waves = [False] * bool(binds or binds_early) + [True] * bool(binds_early and most.loaded_early[cell])
            shorts, early_shorts = self._add_shorts(product, site, waves)
            if binds:
                self.rows.append(SupplyRow(flows | shorts, float(stocks.full[cell]), Usage(OUT, product, site)))
            if binds_early:
                usage = Usage(OUT, product, site, is_early=True)
                self.rows.append(SupplyRow(sent | early_shorts, float(stocks.opening[cell]), usage))

    def _add_shorts(self, product: int, site: int, waves: list[bool]) -> tuple[dict[int, float], dict[int, float]]:
        """Their terms in the row of all its tours, and in that of the early ones. No tier lacks more than it orders."""
        every, early = dict[int, float](), dict[int, float]()
        for tier in self._scope.short_tiers if waves and self._most.loaded[product, site] else ():
            own = [self._variable(self._most.loaded[product, site], is_whole=False) for _ in waves]
            self.shorts[tier, product, site] = own
            for k, is_early in enumerate(waves):
                ordered = Usage(OUT, product, site, -1, is_early, tier)
                self.rows.append(SupplyRow(dict.fromkeys(own[k:], 1.0), 0, ordered))
            every |= dict.fromkeys(own, -1.0)
            early |= dict.fromkeys(own[1:], -1.0)
        return every, early

    def _add_empties_rows(self) -> None:
        stocks, lacking = self._shelves.stocks, np.argwhere(self._wanted).tolist()
        for product, site in sorted({*map(tuple, lacking), *(key[1:] for key in self._flows if key[0] == BACK)}):
            cell, flows = (product, site), self._flows.get((BACK, product, site), {})
            if self._least_empties[cell] - self._at_most(flows) < stocks.required[cell]:
                usage = Usage(BACK, product, site, -1)
                relief = self._relief(usage, stocks.required[cell])
                self.rows.append(SupplyRow(flows | relief, float(stocks.empties[cell] - stocks.required[cell]), usage))

    def _add_yard_rows(self) -> None:
        shelves, moved = self._shelves, defaultdict[int, dict[int, float]](dict)
        for (way, product, site), flows in self._flows.items():
            if way == BACK and shelves.units[product]:
                moved[site] |= {variable: -items * float(shelves.units[product]) for variable, items in flows.items()}
        at_first, at_most = (excess(shelves, shelves.stocks.empties + more) for more in (0, self._most.collected))
        for site in np.flatnonzero(np.isfinite(shelves.yards)).tolist():
            if (worst := at_most[site] + self._at_most(moved[site])) > ROUNDING:
                relief = self._relief(usage := Usage(BACK, ANY, site), math.ceil(worst))
                self.rows.append(SupplyRow(moved[site] | relief, round(-float(at_first[site]), 9), usage))

    def _relief(self, usage: Usage, most: float) -> dict[int, float]:
        if not (self._scope.may_fall_short and most):
            return {}
        self.reliefs[usage] = self._variable(most)
        return {self.reliefs[usage]: -1.0}

    def _at_most(self, terms: dict[int, float]) -> float:
        return sum(weight * self.upper[variable - self._first] for variable, weight in terms.items() if weight > 0)
