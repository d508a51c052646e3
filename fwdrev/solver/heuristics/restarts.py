"""Annealing all of a day of a few hundred visits, again and again.

Which truck takes which district is settled early in a cooling and by luck, so many short ones beat a long one. They
start from the melt at first, and later only reheat the best plan. Cutting the day into parts would keep the
districts from moving at all.
"""

import itertools
from collections.abc import Callable
from functools import partial

from ..annealing import Annealer, Schedule, drafts_of
from ..problem.problem import Problem
from ..problem.routes import Draft, Route
from ..problem.solution import Incumbent
from ..problem.trunks import any_trucks
from ..runtime.deadline import Deadline
from ..runtime.seats import HERE, Seat
from ..runtime.technique import Rule, Strategy, Technique
from ..runtime.work import turn_s
from .cooling import Cooling
from .recombination import RECOMBINATION, Recombination

RESTARTS = Technique("restarts", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
COOLING_TURNS = 250  # for each visit
MELTING_SHARE, POLISHING_SHARE = 0.6, 0.08  # of the time, at its start and at its end
RECOMBINING_SHARE = 0.25  # of a cooling's time, at most
REHEAT_HEATS, POLISH_HEAT = (0.4, 0.2, 0.6), 0.1  # as shares of the melt's


class Restarts:
    def __init__(self, incumbent: Incumbent, strategy: Strategy, deadline: Deadline) -> None:
        problem, self._incumbent, self._strategy, self._deadline = incumbent.problem, incumbent, strategy, deadline
        self._annealer, self._cooling = Annealer(problem), Cooling.of(problem, incumbent.best)
        self._seeds, self._reheats = itertools.count(strategy.seed * 1_000_000), itertools.cycle(REHEAT_HEATS)
        self._span_s, self._turn_s = deadline.left_s, turn_s(problem.rules)
        self._recombination = Recombination(incumbent)
        most_turns = POLISHING_SHARE * self._span_s / self._turn_s  # so that the polish has time for one cooling
        self._turns = int(min(COOLING_TURNS * problem.size, most_turns)) + problem.size

    def run(self, seat: Seat = HERE, until: Callable[[], bool] = lambda: False) -> None:
        """Any thread may join in at any time."""
        problem = self._annealer.problem
        anneal = partial(_annealed, problem.packed()) if seat.is_away else self._annealer.run
        while seat.wait(self._deadline) and self._deadline.left_s and not until():
            with self._strategy.using(RESTARTS):
                routes = self._cool(seat, anneal, until)
            if routes and self._strategy.has(RECOMBINATION):
                seconds = RECOMBINING_SHARE * self._turns * self._turn_s
                with self._strategy.using(RECOMBINATION), self._deadline.within(seconds) as own:
                    self._recombination.add(routes, own)

    def _cool(self, seat: Seat, anneal: Callable[..., list[Route]], until: Callable[[], bool]) -> list[Route] | None:
        """None if it is given up or lost."""
        problem, routes = self._annealer.problem, list(self._incumbent.best.routes)
        for schedule in self._next_cooling():
            task = partial(anneal, drafts_of(routes), schedule, next(self._seeds))
            if until() or (found := seat.run(task, schedule.turns * self._turn_s, self._deadline)) is None:
                return None
            routes = found
            self._incumbent.offer(routes, any_trucks(problem.trunk) if schedule.keep_last and problem.shelves else None)
        return routes

    def _next_cooling(self) -> list[Schedule]:
        (hot, cold), left_s = self._cooling, self._deadline.left_s
        if left_s < POLISHING_SHARE * self._span_s:
            return [Schedule(self._turns, POLISH_HEAT * hot, cold)]
        if left_s > (1 - MELTING_SHARE) * self._span_s and not self._strategy.is_warm:
            return self._cooling.as_a_melt(self._turns)
        return Cooling(next(self._reheats) * hot, cold).as_a_reheat(self._turns)


def _annealed(problem: Problem, start: list[Draft], schedule: Schedule, seed: int, deadline: Deadline) -> list[Route]:
    return Annealer(problem).run(start, schedule, seed, deadline)
