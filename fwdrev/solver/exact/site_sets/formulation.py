"""The master problem in which each site serves one set of visits."""

import numpy as np

from ...problem.goal import Goal
from ...problem.problem import Problem
from ...problem.routes import Draft
from ...runtime.arrays import Bools, Ints, floats, ints, offsets
from ..master.columns import Columns
from ..master.formulation import Balance, Formulation
from ..master.rows import Row
from .partitions import Partitions


class SiteSetFormulation(Formulation):
    """A column keeps to its site's trucks and opening stock by itself, and stands in the site's first group.

    Its measures are the whole trunk trucks that it needs beyond an idle site's, for each of the site's two balances.
    """

    has_dense_columns = True

    def __init__(self, problem: Problem, goal: Goal, tours: Columns) -> None:
        self.tours, self.can_be_exact = tours, True
        self._cheapest: dict[int, tuple[Partitions, Ints]] = {}
        self.members = (np.arange(1 << problem.size)[:, None] >> np.arange(problem.size) & 1).astype(np.bool_)
        super().__init__(problem, goal)
        self.may_be_served = _with_subsets(self._sets_that_do_enough())

    @property
    def has_tour_columns(self) -> bool:
        return False

    def add_site(self, site: int, partitions: Partitions) -> Columns:
        """Its rows, and returns its columns."""
        counts = np.diff(partitions.start)
        by_cost = np.lexsort((partitions.found["cost"], np.repeat(np.arange(len(counts)), counts)))
        self._cheapest[site] = partitions, by_cost
        sets = np.flatnonzero(counts)[1:]
        chosen, measures = self.members[sets], np.zeros((len(sets), 2))
        self.rows.append(Row(per_tour=1, groups=self.at_site(site), upper=1))
        for measure, balance in enumerate(each for each in self.balances if each.site == site):
            measures[:, measure] = self._add_rounded(balance, chosen, measure)
        visits = np.nonzero(chosen)[1].astype(np.int32)
        group = np.full(len(sets), self.at_site(site).argmax())
        cost = partitions.found["cost"][by_cost[partitions.start[sets]]]
        return Columns(offsets(chosen.sum(axis=1)), visits, group, floats(cost), measures)

    def drafts(self, columns: Columns) -> list[Draft]:
        tours = []
        for column, site in enumerate(self.group_site[columns.group].tolist()):
            partitions, by_cost = self._cheapest[site]
            number = by_cost[partitions.start[sum(1 << visit for visit in columns.visits_of(column))]]
            while number:
                tours.append(partitions.found[number]["tour"])
                number = partitions.found[number]["rest"]
        return self.tours.take(ints(tours)).drafts(self.problem)

    def _sets_that_do_enough(self) -> Bools:
        """Those that all the stock together can supply, and that leave no more unserved than the goal allows."""
        visits = self.problem.visits
        sets: Bools = self.members @ visits.deliver <= self.problem.stocks.full.sum()
        for tier in np.unique(visits.tier).tolist():
            sets &= ~self.members @ (visits.worth * (visits.tier == tier)) <= self.goal.cap(tier)
        return sets

    def _add_rounded(self, balance: Balance, sets: Bools, measure: int) -> Ints:
        """A missing unit spares one truck at most."""
        truckload = self.problem.trunk.capacity
        idle = -(int(balance.limit) // truckload)
        variables = balance.trips | ({} if balance.relief is None else {balance.relief: 1.0})
        per_measure = (-1.0, 0.0) if measure == 0 else (0.0, -1.0)
        self.rows.append(
            Row(per_measure=per_measure, groups=self.at_site(balance.site), variables=variables, lower=idle)
        )
        return ints(-((int(balance.limit) - sets @ ints(balance.weights)) // truckload) - idle)

    def _opening_stock_row(self, site: int, by_visit: Row) -> Row:
        self.can_be_exact &= not (by_visit.variables and np.any(by_visit.groups))
        return Row(variables=by_visit.variables, upper=by_visit.upper)

    def _add_fleet_rows(self) -> None:
        """None: a site has one column at most."""


def _with_subsets(sets: Bools) -> Bools:
    sets = sets.copy()
    for bit in range(len(sets).bit_length() - 1):
        pairs = sets.reshape(-1, 2, 1 << bit)
        pairs[:, 0] |= pairs[:, 1]
    return sets
