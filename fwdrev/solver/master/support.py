"""The tours in a fractional solution, and the sums over them that cuts and branching look at."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from ..annealing import Inflows
from ..runtime.arrays import Floats, Ints, ints
from ..runtime.tolerances import WHOLE, ZERO
from .master import Master, Relaxation
from .proximal import ProximalMaster

MIN_VIOLATION = 0.03  # tours; a weaker cut does not move the bound
CUTS_PER_VISIT = 8  # of one family in a round, on one visit or site, so that they spread over the day


class Support:
    def __init__(self, master: Master | ProximalMaster, relaxation: Relaxation) -> None:
        used = np.flatnonzero(relaxation.shares > ZERO)
        self.formulation, self.problem = master.formulation, master.problem
        self.columns, self.shares = master.columns.take(used), relaxation.shares[used]
        self.variables, self.objective = relaxation.variables, relaxation.objective
        self.column_of = np.repeat(np.arange(self.columns.size), self.columns.lengths)  # for each call at a visit

    @cached_property
    def arcs(self) -> tuple[Ints, Ints, Floats]:
        """Tails, heads and flows of the arcs between visits."""
        tails, heads, _, flow = self.arcs_by(np.zeros(len(self.problem.groups), np.int64))
        return tails, heads, flow

    def arcs_by(self, class_of_group: Ints) -> tuple[Ints, Ints, Ints, Floats]:
        """Tails, heads, classes and flows, with an arc for each class of groups that takes it."""
        visits, shape = ints(self.columns.visits), (self.problem.size, self.problem.size, len(class_of_group))
        inner = np.flatnonzero((self.column_of[1:] == self.column_of[:-1]) & ~self.columns.follow_reloads()[1:])
        column = self.column_of[inner]
        keys = np.ravel_multi_index(
            (visits[inner], visits[inner + 1], class_of_group[self.columns.group[column]]), shape
        )
        keys, arc_of = np.unique(keys, return_inverse=True)
        tails, heads, classes = map(ints, np.unravel_index(keys, shape))
        return tails, heads, classes, _sums(arc_of, self.shares[column], len(keys))

    def served_by(self, class_of_group: Ints, class_count: int) -> Floats:
        """[class, visit]: how much of each visit falls to each class of groups, such as a site."""
        cells = class_of_group[self.columns.group[self.column_of]] * self.problem.size + self.columns.visits
        return _sums(cells, self.shares[self.column_of], class_count * self.problem.size).reshape(class_count, -1)

    def tours_by(self, class_of_group: Ints) -> Floats:
        return _sums(class_of_group[self.columns.group], self.shares, 0)

    @cached_property
    def served_by_site(self) -> Floats:
        return self.served_by(self.formulation.group_site, self.problem.site_count)

    @cached_property
    def together(self) -> tuple[Ints, Ints, Floats]:
        """Pairs of visits, the lower first, and how much of them shares a tour."""
        size, start = self.problem.size, self.columns.start
        later = start[self.column_of + 1] - np.arange(len(self.column_of)) - 1
        first = np.repeat(np.arange(len(later)), later)
        second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)
        a, b = ints(self.columns.visits[first]), ints(self.columns.visits[second])
        keys, pair_of = np.unique(np.minimum(a, b) * size + np.maximum(a, b), return_inverse=True)
        return keys // size, keys % size, _sums(pair_of, self.shares[self.column_of[first]], len(keys))

    @cached_property
    def trucks_into(self) -> dict[tuple[int, ...], float]:
        """For each site's replenishments, and its recoveries: their variables, and how many trucks those make."""
        lanes: defaultdict[tuple[bool, int], list[int]] = defaultdict(list)
        for lane in self.formulation.lanes:
            lanes[lane.recovers, lane.destination].append(lane.trips)
        return {tuple(trips): float(self.variables[trips].sum()) for trips in lanes.values()}

    @property
    def has_whole_trunks(self) -> bool:
        return all(abs(trucks - round(trucks)) <= WHOLE for trucks in self.trucks_into.values())

    def inflows(self) -> Inflows | None:
        """None unless stock is pooled, there are trunk lanes, and a whole number of trucks goes into every site."""
        if self.problem.shelves or not (self.trucks_into and self.has_whole_trunks):
            return None
        net = np.zeros((2, self.problem.site_count))
        for lane in self.formulation.lanes:
            net[int(lane.recovers), lane.destination] += self.variables[lane.trips] * self.problem.trunk.capacity
            net[int(lane.recovers), lane.origin] -= self.variables[lane.load] * self.problem.trunk.capacity
        return Inflows(*ints(np.rint(net)))

    def left_out(self) -> list[int] | None:
        """Visits to leave unserved within the goal's caps, if the solution points to any."""
        formulation, shares = self.formulation, np.zeros(self.problem.size)
        shares[list(formulation.unserved)] = self.variables[list(formulation.unserved.values())].round(6)
        if formulation.left_out is None or not len(formulation.choices):
            return np.flatnonzero(shares).tolist() if formulation.unserved and np.isin(shares, (0, 1)).all() else None
        kinds, choices = formulation.left_out
        counts = choices[self.variables[formulation.choices].round(6).argmax()]
        likeliest = (
            visits[np.argsort(-shares[visits], kind="stable")[:count]]
            for visits, count in zip(kinds, counts, strict=True)
        )
        return sorted(np.concatenate(list(likeliest)).tolist())

    def rounded(self) -> list[int]:
        """Columns that share no visit, taken greedily from the largest share down."""
        taken: set[int] = set()
        chosen = []
        for column in np.lexsort((self.columns.cost, -self.shares.round(6))).tolist():
            visits = self.columns.visits_of(column)
            if taken.isdisjoint(visits) and len(set(visits)) == len(visits):
                taken.update(visits)
                chosen.append(column)
        return chosen


def _sums(index: Ints, values: Floats, length: int) -> Floats:
    return np.asarray(np.bincount(index, values, minlength=length), np.float64)
