"""The master problem with every row priced, and walks for tours.

Each visit ends one tour at most. So the tours of any plan have reduced costs that add up to no less than, over all
visits, the cheapest walk that ends there, where that is negative. This holds at any duals.
"""

from typing import NamedTuple

import numpy as np

from ..master.columns import WORK
from ..master.dual_function import DualFunction
from ..master.formulation import Formulation
from ..master.rows import RowTable, tabulate
from ..problem.goal import Goal
from ..problem.problem import Group, Problem
from ..rules import cost
from ..runtime.arrays import Bools, Bytes, Floats, Ints, floats
from ..runtime.deadline import Deadline
from ..runtime.tolerances import TIME_TOLERANCE
from .layout import MEMORY, arcs_of, best_arcs, rulers_of
from .walks import Arcs, WalkPrices, Walks, cheapest_walks


class _Terms(NamedTuple):
    """The entries of a group's tours in the rows. After the fleet's visits come the tour itself and its minutes."""

    item: Ints
    row: Ints
    weight: Floats


class Lagrangian:
    """Of a day on which all is served. Waiting is taken to be free."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.formulation, self._problem, self._deadline = Formulation(problem, Goal()), problem, deadline
        self.dual_function = DualFunction(self.formulation, self.formulation.rows)
        table, arcs = tabulate(self.formulation.rows, problem.size, len(problem.groups)), dict[int, Arcs]()
        self._groups = []
        for number, group in enumerate(problem.groups):
            deadline.check()
            if len(visits := problem.fleets[group.fleet].visits):
                if group.fleet not in arcs:
                    arcs[group.fleet] = arcs_of(problem, problem.fleets[group.fleet])
                self._groups.append(_GroupWalks(problem, group, arcs[group.fleet], _terms(table, number, visits)))

    def at(self, duals: Floats, *, on_all_arcs: bool) -> tuple[float, Floats]:
        """The value and a subgradient. It is a bound only on all arcs, which also chooses the few for later calls."""
        least, best_group = np.zeros(self._problem.size), np.full(self._problem.size, -1)
        found = []
        for number, group in enumerate(self._groups):
            found.append(group.cheapest(duals, on_all_arcs, self._deadline.flag))
            self._deadline.check()
            is_better = found[-1].cost < least[group.visits]
            least[group.visits[is_better]], best_group[group.visits[is_better]] = found[-1].cost[is_better], number
        slope = self.dual_function.slope(duals)
        for number, (group, walks) in enumerate(zip(self._groups, found, strict=True)):
            slope -= group.activity(walks, best_group[group.visits] == number, len(duals))
        return self.dual_function.value(duals) + float(least.sum()), slope


class _GroupWalks:
    def __init__(self, problem: Problem, group: Group, arcs: Arcs, terms: _Terms) -> None:
        self._fleet, self._arcs, self._terms = problem.fleets[group.fleet], arcs, terms
        self._rulers = rulers_of(problem, group, arcs)
        self._votes = [0] * len(self._rulers)
        self._merit = np.zeros(arcs.source.shape, np.float32)
        self._few = best_arcs(arcs, self._merit)
        self.visits = self._fleet.visits
        own = problem.visits.take(self.visits)
        self._service, self._surcharges = own.service, problem.surcharges(self._fleet, self.visits)
        out, back = problem.travel.legs(group.site, own.place), problem.travel.legs(own.place, group.site)
        can_start = np.isfinite(out).all(axis=0) & (group.start_min + out[1] <= own.latest + TIME_TOLERANCE)
        can_end = np.isfinite(back).all(axis=0) & (
            own.earliest + own.service + back[1] <= group.end_min + TIME_TOLERANCE
        )
        self._out, self._back = np.where(can_start, out, 0.0), np.where(can_end, back, 0.0)
        is_open = group.start_min <= own.latest + TIME_TOLERANCE
        self._no_start, self._no_end, self._no_visit = np.where([can_start, can_end, is_open], 0.0, np.inf)

    def cheapest(self, duals: Floats, on_all_arcs: bool, stop: Bytes) -> Walks:
        """The first pass on all arcs keeps the ruler that has most often been the tightest."""
        count, terms = len(self.visits), self._terms
        price = -np.bincount(terms.item, terms.weight * duals[terms.row], minlength=count + 2)
        rates = floats([cost.of_driving(self._fleet.rates, 1.0), price[-1]])
        prices = WalkPrices(
            per_km=float(rates[0]),
            per_minute=float(rates[1]),
            visit=price[:count] + price[-1] * self._service + self._surcharges + self._no_visit,
            first=rates @ self._out + cost.of_tour(self._fleet.rates, 0.0) + price[-2] + self._no_start,
            last=rates @ self._back + self._no_end,
        )
        if not on_all_arcs:
            found = [cheapest_walks(self._few, ruler, prices, stop) for ruler in self._rulers]
            tightest = int(np.argmax([walks.cost.sum() for walks in found]))
            self._votes[tightest] += 1
            return found[tightest]
        self._rulers, self._votes = [self._rulers[int(np.argmax(self._votes))]], [0]
        walks = cheapest_walks(self._arcs, self._rulers[0], prices, stop)
        reading, visit = np.nonzero(walks.ranks[:, :, 0] >= 0)
        self._merit *= MEMORY
        np.add.at(self._merit, (visit, walks.ranks[reading, visit, 0]), 1)
        self._few = best_arcs(self._arcs, self._merit)
        return walks

    def activity(self, walks: Walks, chosen: Bools, rows: int) -> Floats:
        """What the walks that end at the chosen visits add to each row."""
        made = walks.visits[: walks.start[-1]][np.repeat(chosen, np.diff(walks.start))]
        visits, firsts = np.bincount(made, minlength=len(chosen)), walks.visits[walks.start[1:][chosen] - 1]
        minutes = chosen @ (walks.minutes + self._back[1]) + self._out[1, firsts].sum() + visits @ self._service
        amounts, terms = np.append(visits, (chosen.sum(), minutes)), self._terms
        return floats(np.bincount(terms.row, terms.weight * amounts[terms.item], minlength=rows))


def _terms(table: RowTable, group: int, visits: Ints) -> _Terms:
    item_of = np.full(len(table.visit_start) - 1, -1)
    item_of[visits], item_of[-1] = np.arange(len(visits)), len(visits)
    item = np.repeat(item_of, np.diff(table.visit_start))
    kept = (item >= 0) & table.applies[group, table.visit_rows]
    timed = np.flatnonzero(table.applies[group] & (table.per_measure[:, WORK] != 0))
    return _Terms(
        np.append(item[kept], np.full(len(timed), len(visits) + 1)),
        np.append(table.visit_rows[kept], timed),
        np.append(table.visit_weights[kept], table.per_measure[timed, WORK]),
    )
