"""The master problem with whole truck days as its columns, which carries every rule exactly."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from ..problem.routes import Draft, Route, by_truck, cost_of
from ..rules.shift import Shift
from ..runtime.arrays import Floats, Ints, ints
from ..runtime.technique import Rule
from .columns import EARLY_LOAD, EARLY_VISITS, NUMBER, RELOADS, Columns, columns_of
from .formulation import Formulation
from .rows import EARLY, SUM, Row


class DayFormulation(Formulation):
    """A day's group is that of its first tour. Only that tour's load counts against the opening stock here, so the
    rare day whose second tour leaves before the replenishment too may be no part of a plan."""

    @property
    def is_exact(self) -> bool:
        return True

    @property
    def has_tour_columns(self) -> bool:
        return False

    def drafts(self, columns: Columns) -> list[Draft]:
        drafts, reloads = [], columns.follow_reloads()
        for k, day in enumerate(columns.drafts(self.problem)):
            tours = np.split(ints(day.visits), np.flatnonzero(reloads[columns.start[k] : columns.start[k + 1]]))
            drafts += [Draft(day.fleet, tour.tolist(), rank, day.late) for rank, tour in enumerate(tours)]
        return drafts

    def columns_of(self, routes: Sequence[Route]) -> Columns:
        days = by_truck(routes)
        whole = [day[0]._replace(visits=sum((route.visits for route in day), ()), cost=cost_of(day)) for day in days]
        columns, measures = columns_of(self.problem, whole), np.zeros((len(days), RELOADS + 1))
        for k, (day, group) in enumerate(zip(days, columns.group.tolist(), strict=True)):
            if Rule.PRODUCTS in self.problem.rules:
                measures[k, EARLY_VISITS] = sum(len(route.visits) for route in day if route.early)
            else:
                measures[k, EARLY_LOAD] = day[0].deliver * self.problem.groups[group].early
            measures[k, RELOADS] = sum(1 << place for place in accumulate(len(route.visits) for route in day[:-1]))
        return columns._replace(measures=measures)

    def _opening_stock_row(self, site: int, by_visit: Row) -> Row:
        if Rule.PRODUCTS in self.problem.rules:
            return replace(by_visit, kind=EARLY, groups=self.at_site(site))
        return Row(per_measure=(1, 0), groups=self.at_site(site), variables=by_visit.variables, upper=by_visit.upper)

    def _add_truck_rows(self, vehicle: int, rules: Shift) -> None:
        if self.problem.trucks[vehicle] < self.problem.size:
            self._limit_trucks([vehicle], int(self.problem.trucks[vehicle]))


class ChainedFormulation(DayFormulation):
    """For days made of listed tours, with all their early loads: day k runs `chained[start[k]:start[k + 1]]`."""

    def __init__(self, of_tours: Formulation, tours: Columns, start: Ints, chained: Ints) -> None:
        super().__init__(of_tours.problem, of_tours.goal)
        self._of_tours, self._tours, self._start, self._chained = of_tours, tours, start, chained

    def drafts(self, columns: Columns) -> list[Draft]:
        drafts = []
        for day in columns.measures[:, NUMBER].astype(int).tolist() if columns.size else ():
            tours = self._tours.take(self._chained[self._start[day] : self._start[day + 1]])
            drafts += [draft._replace(rank=rank) for rank, draft in enumerate(tours.drafts(self.problem))]
        return drafts

    def carried_over(self, rows: Sequence[Row]) -> Iterator[Row]:
        """Those of a node's cuts and decisions that mean the same for days. Without the others, nodes just overlap."""
        counts = self._of_tours.truck_counts
        for row in rows[len(self._of_tours.rows) :]:
            if row.kind != SUM or row.counts_tours or not self._is_by_vehicle(row):
                continue
            counted = [vehicle for vehicle, trucks in counts.items() if trucks[0] in row.variables]
            if max(row.variables, default=-1) < self.supply_variables:
                yield row
            elif not len(row.visits) and row.variables.keys() == {
                truck for vehicle in counted for truck in counts[vehicle]
            }:
                yield replace(row, variables={}, per_tour=1, groups=np.isin(self.group_vehicle, counted))

    def _is_by_vehicle(self, row: Row) -> bool:
        vehicles = self.group_vehicle
        return row.groups is None or not np.isin(vehicles[row.groups == 0], vehicles[row.groups != 0]).any()


def best_of_each_set(visited: Ints, cost: Floats, early_load: Floats | Ints) -> Ints:
    """Of the days with one row of `visited`, the cheapest, and any dearer one that takes less opening stock."""
    order = np.lexsort((early_load, cost, *visited.T))
    sets = np.cumsum((visited[order] != np.roll(visited[order], 1, axis=0)).any(axis=1))
    least = np.minimum.accumulate(np.unique(early_load[order], return_inverse=True)[1] - sets * len(order))
    return ints(order[np.diff(least, prepend=len(order)) < 0])
