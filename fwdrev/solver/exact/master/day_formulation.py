"""The master problem with whole truck days as its columns, which carries every rule exactly."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...problem.routes import Draft
from ...rules.shift import Shift
from ...runtime.arrays import Ints
from .columns import Columns
from .formulation import Formulation
from .rows import SUM, Row

EARLY_LOAD, NUMBER = 0, 1  # a day's measures: what it takes of the opening stock, and its place in the list of days


class DayFormulation(Formulation):
    """Day k runs the tours `chained[start[k]:start[k + 1]]`. Its group is the first of its vehicle type."""

    def __init__(self, of_tours: Formulation, tours: Columns, start: Ints, chained: Ints) -> None:
        super().__init__(of_tours.problem, of_tours.goal)
        self._of_tours, self._tours, self._start, self._chained = of_tours, tours, start, chained

    @property
    def is_exact(self) -> bool:
        return True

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
            elif row.variables.keys() == {truck for vehicle in counted for truck in counts[vehicle]}:
                yield replace(row, variables={}, per_tour=1, groups=np.isin(self.group_vehicle, counted))

    def _is_by_vehicle(self, row: Row) -> bool:
        return row.groups is None or not np.isin(self.group_vehicle[~row.groups], self.group_vehicle[row.groups]).any()

    def _opening_stock_row(self, site: int, early_deliveries: Row) -> Row:
        return Row(per_measure=(1, 0), groups=self.at_site(site), upper=float(self.problem.stocks.opening[site]))

    def _add_truck_rows(self, vehicle: int, rules: Shift) -> None:
        if self.problem.trucks[vehicle] < self.problem.size:
            self.rows.append(
                Row(per_tour=1, groups=self.group_vehicle == vehicle, upper=int(self.problem.trucks[vehicle]))
            )
