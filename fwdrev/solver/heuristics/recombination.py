"""The best plan that can be put together from the trucks' days of several, as an integer program.

A cooling is seldom lucky in every district at once.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from ..master.day_formulation import DayFormulation
from ..master.formulation import Formulation
from ..master.master import Master, Snapshot
from ..problem.goal import Goal
from ..problem.routes import Route, by_truck, cost_of
from ..problem.solution import Incumbent
from ..runtime import highs
from ..runtime.deadline import Deadline
from ..runtime.technique import Rule, Technique

RECOMBINATION = Technique("recombination", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
PARENTS = 24  # the latest plans, besides the best


class Recombination:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._parents = incumbent, deque[Sequence[Route]](maxlen=PARENTS)

    def add(self, routes: Sequence[Route], deadline: Deadline) -> None:
        """The incumbent checks what comes of it, so the program need not know every rule."""
        self._parents.append(routes)
        problem, best = self._incumbent.problem, self._incumbent.best
        every = (day for plan in (best.routes, *self._parents.copy()) for day in by_truck(plan))
        days = list({_key(day): day for day in sorted(every, key=cost_of, reverse=True)}.values())
        goal = Goal.as_much_as(best)
        formulation = (DayFormulation if problem.shifts else Formulation)(problem, goal)
        columns = formulation.columns_of([route for day in days for route in day])
        master = Master.restored(formulation, Snapshot(tuple(formulation.rows), columns, None, 0.0))
        values = highs.run_mip(master.integer_program(mip_rel_gap=0.0, objective_bound=goal.value(best)), deadline)
        if values is not None:
            chosen = np.flatnonzero(values[len(formulation.cost) :] > 0.5)
            self._incumbent.offer([route for number in chosen for route in days[number]])


def _key(day: list[Route]) -> tuple[object, ...]:
    """Of the days that share it, the cheapest will do."""
    visits = frozenset((visit, route.early) for route in day for visit in route.visits)
    return day[0].fleet, visits
