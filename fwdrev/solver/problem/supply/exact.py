"""The best trunk trips for given tours, from an integer program that takes the aims in their order."""

import math
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np

from ...runtime import highs
from ...runtime.arrays import Floats, floats, ints
from ...runtime.deadline import Deadline
from ...runtime.tolerances import MIP_EXACT_UNITS, MIP_FEASIBILITY, ZERO
from ..stocks import SiteTotals
from ..trunks import HAUL_NODES, NEAREST_LANES, Haul, Trunk
from .convoy import Convoy, going_home
from .outcome import Supply
from .program import ANY, Scope, SupplyProgram, Usage
from .shelves import BACK, OUT, Placed, Shelves

FAIR_ROUNDS = 12  # each halves, or better, how far a site's share can be from the fair one


class Chosen(NamedTuple):
    replenishments: tuple[Haul, ...] = ()
    recoveries: tuple[Haul, ...] = ()
    least: tuple[float, ...] | None = None  # of each aim in turn, where that is proven; none at all if no trips will do


class TripChoice:
    def __init__(
        self, shelves: Shelves, trunk: Trunk, placed: Placed, totals: SiteTotals, known: Supply, deadline: Deadline
    ) -> None:
        """An aim that the `known` trips meet in full gets no variables."""
        self._shelves, self._trunk, self._deadline, self._totals = shelves, trunk, deadline, totals
        self._totals_of = cache(
            lambda tier: totals if tier == ANY else shelves.totals(placed.take(placed.tier == tier))
        )
        is_short = shelves.may_be_short and (bool(known.missing) or not known.is_valid)
        self._tiers = np.unique(placed.tier).tolist() if is_short else []
        may_fall_short = bool(known.shortfall or known.missing or not known.is_valid)
        scope = Scope(self._tiers, may_fall_short, most_lanes=NEAREST_LANES, deadline=deadline)
        self._program = program = SupplyProgram(shelves, trunk, totals, totals.collected, scope)
        self._model = highs.new_model(
            mip_rel_gap=0.0, mip_max_nodes=HAUL_NODES * 10, mip_feasibility_tolerance=MIP_FEASIBILITY
        )
        highs.add_variables(self._model, np.zeros(len(program.cost) + 1), floats([*program.upper, 0]))
        highs.require_integers(self._model, ints([*program.whole, len(program.cost)]))
        for variables, upper, usage in program.rows:
            highs.add_row(self._model, -math.inf, upper - self._used(usage), variables)
        self._values: Floats | None = None
        self._is_proven = program.is_complete and shelves.size.capacity <= MIP_EXACT_UNITS

    def best(self, *, is_fair: bool) -> Chosen:
        """With `is_fair`, equal shares of what is short come before the empties and the cost."""
        program = self._program
        least = [self._minimise(program.missing(tier)) for tier in self._tiers]
        if is_fair and program.shorts and self._values is not None:
            self._even_out()
        least.append(self._minimise(dict.fromkeys(program.reliefs.values(), 1.0)))
        least.append(self._minimise(dict(enumerate(program.cost)), even_if_none=True))
        if self._values is None:
            return Chosen(least=() if self._is_proven else None)
        proven = tuple(least) if self._is_proven and not is_fair else None
        trips = ints([variable for lane in program.lanes for variable in lane.trips])
        highs.fix(self._model, trips, np.rint(self._values[trips]))
        shelves = self._shelves
        lots = ((lane.way, product, variable) for lane in program.lanes for product, variable in lane.lots.items())
        self._minimise({variable: shelves.lots[way, k] * (shelves.units[k] + ZERO) for way, k, variable in lots})
        replenishments = self._loaded(OUT).hauls()
        return Chosen(replenishments, self._loaded(BACK).hauls(going_home(shelves, replenishments)), proven)

    def _used(self, usage: Usage | None) -> float:
        if usage is None:
            return 0.0
        totals = self._totals_of(usage.tier)
        items = totals.collected if usage.way == BACK else totals.loaded_early if usage.is_early else totals.loaded
        own = self._shelves.units @ items[:, usage.site] if usage.product == ANY else items[usage.product, usage.site]
        return usage.sign * float(own)

    def _minimise(self, terms: dict[int, float], *, even_if_none: bool = False, keeps: bool = True) -> float:
        """And with `keeps`, hold later aims to that."""
        if not (terms or even_if_none):
            return 0.0
        cost = np.zeros(self._model.getNumCol())
        cost[list(terms)] = list(terms.values())
        highs.set_costs(self._model, cost)
        found, status = highs.run_mip(self._model, self._deadline), self._model.getModelStatus()
        is_hopeless = self._values is None and status == highs.Status.kInfeasible
        self._is_proven &= status == highs.Status.kOptimal or is_hopeless
        if found is None and (self._values is None or len(self._values) < len(cost)):
            return math.inf
        self._values = self._values if found is None else found
        value = float(cost @ floats(self._values))
        if keeps:
            highs.add_row(self._model, -math.inf, value + 10 * ZERO, {k: own for k, own in terms.items() if own})
        return value

    def _even_out(self) -> None:
        """The least sum of each site's lack squared, over its orders, is that of equal shares. Chords of those
        parabolas are added where the solution lies."""
        assert self._values is not None
        shorts, model = self._program.shorts, self._model
        ordered = {cell: -self._used(Usage(OUT, cell[1], cell[2], -1, tier=cell[0])) for cell in shorts}
        squares = {cell: model.getNumCol() + k for k, cell in enumerate(shorts)}
        highs.add_variables(model, np.zeros(len(squares)), np.full(len(squares), np.inf))
        highs.require_integers(model, ints([variable for own in shorts.values() for variable in own]))
        cost, known = dict.fromkeys(squares.values(), 1.0), set[tuple[tuple[int, int, int], int]]()
        for _ in range(FAIR_ROUNDS):
            lacks = {cell: round(self._values[own].sum()) for cell, own in shorts.items()}
            all_lacks, all_orders = Counter[tuple[int, ...]](), Counter[tuple[int, ...]]()
            for cell in shorts:
                all_lacks[cell[:2]] += lacks[cell]
                all_orders[cell[:2]] += int(ordered[cell])
            points = {
                (cell, lack + step)
                for cell in shorts
                if ordered[cell]
                for lack in (lacks[cell], int(ordered[cell] * all_lacks[cell[:2]] / all_orders[cell[:2]]))
                for step in (-1, 0)
            }
            if points <= known:
                break
            for cell, lack in sorted(points - known):
                chord = dict.fromkeys(shorts[cell], (2 * lack + 1) / ordered[cell]) | {squares[cell]: -1.0}
                highs.add_row(model, -math.inf, lack * (lack + 1) / ordered[cell], chord)
            known |= points
            self._minimise(cost, keeps=False)
        for own in shorts.values():
            highs.add_row(model, -math.inf, round(self._values[own].sum()), dict.fromkeys(own, 1.0))

    def _loaded(self, way: int) -> Convoy:
        """A lane that cannot be packed on its trucks gets more, if the plant has any left."""
        assert self._values is not None
        shelves, stocks, counts = self._shelves, self._shelves.stocks, ints(np.rint(self._values))
        spare = np.minimum(stocks.full, stocks.opening) if way == OUT else stocks.empties + self._totals.collected
        convoy, rest = Convoy(shelves, self._trunk, way, spare), []
        for lane in (lane for lane in self._program.lanes if lane.way == way):
            items, trucks = np.zeros_like(shelves.lots[way]), int(counts[list(lane.trips)].sum())
            items[list(lane.lots)] = counts[list(lane.lots.values())]
            items *= shelves.lots[way]
            rest.append((lane, items - convoy.send(lane.origin, lane.destination, items, trucks, self._deadline)))
            if way == OUT and shelves.has_backhauls:
                convoy.spread(lane.origin, lane.destination, trucks)
        for lane, items in rest:
            convoy.send(lane.origin, lane.destination, items)
        return convoy
