"""A master over some truck days, in which all others are relaxed to a price for each visit and each truck.

At the duals of the tours' relaxation, a day that was not listed costs at least the width of the list more than it
earns. What it earns is a sum over its visits, so such days need no routes here: a visit is simply assigned to them, and
they take enough whole trucks for the least time and load of their visits. The result bounds every plan.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..master.columns import EARLY_LOAD
from ..master.day_formulation import ChainedFormulation
from ..master.rows import EARLY, Row
from ..problem.problem import Fleet, Problem
from ..rules import shift
from ..runtime.arrays import Floats, floats
from ..runtime.tolerances import TIME_TOLERANCE, WEIGHT_TOLERANCE


class BoundingFormulation(ChainedFormulation):
    """An unlisted day costs at least `per_truck[vehicle]`, plus `per_visit[group, visit]` for each of its visits."""

    def __init__(
        self, listed: ChainedFormulation, cuts: Sequence[Row], per_visit: Floats, per_truck: Mapping[int, float]
    ) -> None:
        super().__init__(*listed.parts)
        problem = self.problem
        self._assigned = np.full(per_visit.shape, -1)
        for number, group in enumerate(problem.groups):
            visits = problem.fleets[group.fleet].visits
            self._assigned[number, visits] = [self._variable(cost, 1) for cost in per_visit[number, visits].tolist()]
        for vehicle, cost in per_truck.items():
            self.truck_counts[vehicle] = [self._variable(cost, min(int(problem.trucks[vehicle]), problem.size))]
        self.rows = [self._with_unlisted_days(row) for row in (*self.rows, *cuts)]
        for fleet in problem.fleets:
            self._add_room_rows(fleet)
        self.cost, self.upper = floats(self._cost), floats(self._upper)
        self.balances = []  # cuts from them would overlook the assigned visits

    @property
    def is_exact(self) -> bool:
        return False

    def _with_unlisted_days(self, row: Row) -> Row:
        variables, weights = dict(row.variables), np.zeros(self.problem.size)
        weights[row.visits] = row.weights
        for number, group in enumerate(self.problem.groups):
            if row.groups is None or row.groups[number]:
                own = weights * (group.early or row.kind != EARLY)
                own += row.per_measure[EARLY_LOAD] * group.early * self.problem.visits.deliver
                counted = np.flatnonzero((own != 0) & (self._assigned[number] >= 0))
                variables |= zip(self._assigned[number, counted].tolist(), own[counted].tolist(), strict=True)
                if row.per_tour:
                    variables[self.truck_counts[int(self.group_vehicle[number])][0]] = row.per_tour
        return replace(row, variables=variables)

    def _add_room_rows(self, fleet: Fleet) -> None:
        assigned = self._assigned[self.group_vehicle == fleet.vehicle][:, fleet.visits]
        for shares in _shares_of_a_day(self.problem, fleet):
            terms = zip(assigned.ravel().tolist(), np.tile(shares, len(assigned)).tolist(), strict=True)
            trucks = {self.truck_counts[fleet.vehicle][0]: -1.0}
            self.rows.append(Row(variables={variable: share for variable, share in terms if share} | trucks, upper=0))


def _shares_of_a_day(problem: Problem, fleet: Fleet) -> list[Floats]:
    """Ways to weigh the fleet's visits so that those of one day add up to at most 1: by time, and by truckloads."""
    assert problem.shifts
    rules, own = problem.shifts[fleet.vehicle], problem.visits.take(fleet.visits)
    minutes = problem.travel.matrices(np.append(fleet.site, own.place))[1]
    np.fill_diagonal(minutes, np.inf)
    *unrested, longest = shift.longest_days(rules, problem.start_min)
    day_min = (
        max([*unrested, longest - rules.break_min * bool(unrested)]) + rules.reload + TIME_TOLERANCE * len(minutes)
    )
    by_visit = np.minimum(own.service + (minutes.min(axis=0) + minutes.min(axis=1))[1:] / 2, day_min)
    by_tour = min(rules.reload + (minutes[0].min() + minutes[:, 0].min()) / 2, day_min)
    max_kg = fleet.max_kg + WEIGHT_TOLERANCE
    shares = []
    for units, kg in ((own.deliver, own.deliver_kg), (own.collect, own.collect_kg)):
        truckloads = max(units / fleet.capacity, kg / max_kg, key=np.sum)
        shares += [(by_visit + by_tour * truckloads) / day_min, truckloads / rules.max_tours]
    return [share for share in shares if share.any()]
