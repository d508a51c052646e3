"""Searching a region in stages: as it is, with stock kept for its targets, or with its orders cut."""

import math
from typing import Literal, NamedTuple, TypeVar

from ..model.plan import StoppedBy
from .annealing import FIRST_PLAN, Annealer, Schedule, drafts_of, first_solution
from .heuristics.construction import construct
from .large_day import search_large_day
from .options import Options
from .problem.day import Day
from .problem.routes import drive
from .problem.sketch import drafts_from
from .problem.solution import Incumbent, Solution, complete
from .problem.trunks import any_trucks
from .rationing import Ration
from .rerun.calm import CALMING, calmer
from .runtime.deadline import Deadline
from .runtime.technique import Strategy, Technique
from .runtime.workers import Workers
from .small_day import search_small_day
from .strategy import Traits, techniques_for

_Ending = TypeVar("_Ending", bound=StoppedBy | None)

RERUN_PATIENCE_S = 0.2  # of work without a cheaper plan
RERUN_S = 20.0  # the most that a rerun searches, if it leaves something undone; and half of it for calming
RERUN_S_PER_VISIT = 0.005  # of a large day; ten times that while it leaves something undone


class Stage(NamedTuple):
    """The day that is being searched. It changes as one, since another thread reads it."""

    day: Day
    incumbent: Incumbent
    ration: Ration | None = None  # if its orders are cut
    plain: Day | None = None  # if its targets are taken off its shelves: the day as it is

    @classmethod
    def of(cls, day: Day, plain: Day | None = None) -> "Stage":
        return cls(day, Incumbent(day.problem, is_traced=True), plain=plain)

    @property
    def cost(self) -> float:
        return self.incumbent.best.cost * self.day.problem.money_unit + self.day.history.cost

    @property
    def bound(self) -> float | None:
        """None while short lines keep their room and time, as the day with smaller loads may cost less."""
        if (bound := self.incumbent.bound) is None or not self.day.is_unconstrained:
            return None
        return None if self.incumbent.best.has_short_lines else bound * self.day.problem.money_unit


class Searcher:
    """Of one stage at a time, with the techniques that suit it."""

    def __init__(self, stage: Stage, options: Options, workers: Workers) -> None:
        self.stage, self._options, self._workers = stage, options, workers
        self.stopped_by: StoppedBy | None = None
        self.is_finished = False  # more time would not be used, however it stopped

    def has(self, technique: Technique, deadline: Deadline) -> bool:
        return self._strategy(deadline)[1].has(technique)

    def find_first_plan(self, deadline: Deadline) -> None:
        (traits, strategy), (day, incumbent, *_) = self._strategy(deadline), self.stage
        if self._options.method == "auto" and strategy.has(FIRST_PLAN):
            start = day.previous_drafts or drafts_of(drive(day.problem, drafts_from(day, self._options.start)))
            with strategy.using(FIRST_PLAN):
                if traits.is_large or self._options.start:
                    incumbent.offer(drive(day.problem, start))
                if traits.is_large:
                    construct(incumbent, strategy.seed, deadline)
                else:
                    first_solution(incumbent, start, strategy.seed, deadline)

    def filled_plan(self, deadline: Deadline) -> Solution:
        """The best plan, with the visits that fit in. It may have left out those that it has nothing for."""
        traits, strategy = self._strategy(deadline)
        problem, best = traits.problem, traits.plan
        makes_all = sum(len(route.visits) for route in best.routes) == problem.size
        if traits.is_large or makes_all or not strategy.has(FIRST_PLAN):
            return best
        with strategy.using(FIRST_PLAN):
            routes = Annealer(problem).run(drafts_of(best.routes), Schedule(0, 1, 1), strategy.seed, deadline)
        filled = complete(problem, routes, any_trucks(problem.trunk), best.trips)
        return filled if filled and filled.unserved_by_tier <= best.unserved_by_tier else best

    def search(self, deadline: Deadline, without: frozenset[str] = frozenset()) -> None:
        (self._search_briefly if self.stage.day.keeps_close else self._search)(deadline, without)

    def _search(self, deadline: Deadline, without: frozenset[str]) -> None:
        traits, strategy = self._strategy(deadline, without)
        search = search_large_day if traits.is_large else search_small_day
        self.stopped_by = search(self.stage.incumbent, strategy, deadline)

    def _search_briefly(self, deadline: Deadline, without: frozenset[str]) -> None:
        """Someone is waiting for a rerun, so it has a limit of its own. Then the changed tours are made fewer."""
        (traits, strategy), (day, incumbent, *_) = self._strategy(deadline, without), self.stage
        self.is_finished = True
        allowed_s = max(deadline.left_s - RERUN_S / 2, deadline.left_s / 2)
        enough_s = RERUN_S_PER_VISIT * day.problem.size
        if not (traits.is_large and traits.plan.is_complete):
            enough_s = max(RERUN_S, 10 * enough_s)
        with deadline.within(min(allowed_s, enough_s)) as own:
            self._search(own, without)
        if self.stopped_by in (None, "time_limit") and enough_s < allowed_s and deadline.left_s:
            self.stopped_by = "node_limit"
        if day.tour_change_cost and strategy.has(CALMING):
            with strategy.using(CALMING), deadline.within(RERUN_S / 2) as own:
                for better in calmer(day, incumbent.best, strategy, own):
                    incumbent.best, self.stopped_by = better, unproven(self.stopped_by)

    def _strategy(self, deadline: Deadline, without: frozenset[str] = frozenset()) -> tuple[Traits, Strategy]:
        (day, incumbent, *_), options = self.stage, self._options
        traits = Traits(day.problem, incumbent.best, deadline.left_s, day.keeps_close or options.is_brief)
        return traits, Strategy(
            techniques_for(traits, options.without | without),
            self._workers,
            day.case.settings.solver.seed,
            RERUN_PATIENCE_S if day.keeps_close else math.inf,
            options.trace,
            day.problem.money_unit,
            is_warm=bool(options.start) and traits.is_large,
        )


def unproven(stopped_by: _Ending) -> _Ending | Literal["node_limit"]:
    """For a plan that the search's proof does not cover."""
    return "node_limit" if stopped_by == "proof" else stopped_by
