"""The supply program's rows, with the tours' columns in them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np

from ..problem.goal import Goal
from ..problem.problem import Problem
from ..problem.supply import BACK, OUT, Shelves
from ..problem.supply.program import ANY, Scope, SupplyProgram, Usage
from ..runtime.arrays import Floats, floats, ints
from .balance import Balance
from .rows import Row


class ShelfRows:
    def __init__(self, problem: Problem, shelves: Shelves, goal: Goal, first: int) -> None:
        self._problem, self._shelves, self._weights = problem, shelves, cache(self._by_visit)
        self._site = ints([group.site for group in problem.groups])
        self._is_early = np.array([group.early for group in problem.groups], np.bool_)
        most = shelves.totals(problem.within_reach)
        most = most._replace(
            loaded_early=most.loaded * np.isin(np.arange(problem.site_count), self._site[self._is_early])
        )
        tiers = [tier for tier in range(problem.tier_count) if shelves.may_be_short and goal.cap(tier)]
        scope = Scope(tiers, bool(goal.max_shortfall), has_empties=goal.minimise != "unserved")
        self.program = SupplyProgram(shelves, problem.trunk, most, np.zeros_like(most.collected), scope, first)

    def with_usages(self) -> Iterator[tuple[Row, Usage | None]]:
        for variables, upper, usage in self.program.rows:
            if usage is None:
                yield Row(variables=variables, upper=upper), usage
                continue
            groups = (self._site == usage.site) & (self._is_early | (not usage.is_early))
            weights, visits = self._weights(usage._replace(site=0)), self._problem.reach[usage.site]
            visits = visits[(weights[visits] != 0) & groups.any()]
            yield Row(visits=visits, weights=weights[visits], groups=groups, variables=variables, upper=upper), usage

    def balances(self) -> Iterator[Balance]:
        """The rows that trucks relieve, each as if its trucks carried nothing else."""
        shelves, program = self._shelves, self.program
        trips = defaultdict[tuple[int, int, int], dict[int, int]](dict)
        for lane in program.lanes:
            for product in lane.lots:
                trips[lane.way, product, lane.destination] |= dict.fromkeys(lane.trips, 1)
            trips[lane.way, ANY, lane.origin] |= dict.fromkeys(lane.trips, 1)
        may_be_short = {(OUT, *cell[1:]) for cell in program.shorts}
        for _, upper, usage in program.rows:
            if usage and not usage.is_early and trips.get(usage[:3]) and usage[:3] not in may_be_short:
                way, product, site = usage[:3]
                truckload = (
                    shelves.size.capacity if product == ANY else (shelves.lots_per_truck * shelves.lots)[way, product]
                )
                weights, relief = self._weights(usage._replace(site=0)), program.reliefs.get(usage)
                yield Balance(site, way == BACK, weights, trips[usage[:3]], upper, relief, float(truckload), product)

    def _by_visit(self, usage: Usage) -> Floats:
        lines, visits = self._shelves.lines, self._problem.visits
        each = self._shelves.units[lines.product] if usage.product == ANY else lines.product == usage.product
        items = (lines.collect if usage.way == BACK else lines.deliver) * each
        is_counted = (visits.tier == usage.tier) | (usage.tier == ANY)
        return floats(usage.sign * np.bincount(lines.visit, items, self._problem.size) * is_counted)
