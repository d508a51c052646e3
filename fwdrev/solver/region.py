"""One independent region of a day, from its case to its plan."""

import math
from contextlib import nullcontext
from typing import Literal

from ..model import Plan
from ..model.plan import StoppedBy
from .annealing import first_solution
from .decompose import large_day
from .exact.aims import solve_exactly
from .exact.coarse import bounding_coarsely
from .output.assemble import assemble, is_constrained
from .paper import solve_as_published
from .problem.day import Day
from .problem.routes import drive
from .problem.solution import Incumbent
from .rerun.calm import calmer
from .runtime.deadline import Deadline
from .runtime.tuning import CALM_S, FIRST_PLAN_TURNS, RERUN_S, RERUN_S_PER_VISIT, Tuning

Method = Literal["auto", "paper"]


class Region:
    def __init__(self, day: Day, method: Method, tuning: Tuning) -> None:
        self.day, self.incumbent = day, Incumbent(day.problem)
        self.stopped_by: StoppedBy | None = None
        self._method, self._tuning, self._seed = method, tuning, day.case.settings.solver.seed
        self._is_large = day.problem.size > min(
            tuning.large_day_visits, tuning.large_truck_day_visits if day.problem.shifts else math.inf
        )
        self._linear_solution: float | None = None
        self._is_calmed = False

    @property
    def cost(self) -> float:
        return self.incumbent.best.cost * self.day.problem.money_unit + self.day.history.cost

    @property
    def bound(self) -> float | None:
        return None if is_constrained(self.day) else self._in_case_money(self.incumbent.bound)

    @property
    def can_use_more_time(self) -> bool:
        return self._method == "auto" and not self._is_calmed and self.stopped_by in (None, "time_limit")

    def start(self, deadline: Deadline) -> None:
        """Find a first plan, quickly."""
        if self._method == "paper":
            return
        if self._is_large:
            self.incumbent.offer(drive(self.day.problem, self.day.previous_drafts))
            large_day.construct(self.incumbent, self._tuning, self._seed, deadline)
        elif self._tuning.annealing:
            first_solution(self.incumbent, self.day.previous_drafts, self._seed, deadline, FIRST_PLAN_TURNS)

    def search(self, deadline: Deadline) -> None:
        if self._method == "paper":
            outcome = solve_as_published(self.day.problem, self.incumbent, deadline)
            self.stopped_by, self._linear_solution = outcome.stopped_by, self._in_case_money(outcome.linear_solution)
        elif self.day.tour_change_cost:
            self._search_calmly(deadline)
        else:
            self._search(deadline)

    def plan(self, cut_short_by: StoppedBy) -> Plan:
        stopped_by = cut_short_by if self.stopped_by in (None, "time_limit") else self.stopped_by
        plan = assemble(self.day, self.incumbent.best, self.bound, stopped_by or cut_short_by)
        return plan.model_copy(update={"method": self._method, "linear_solution": self._linear_solution})

    def _search(self, deadline: Deadline) -> None:
        search = large_day.improve if self._is_large else solve_exactly
        is_coarse = large_day.needs_coarse_bound(self.incumbent, self._tuning, deadline.left_s)
        with bounding_coarsely(self.incumbent, deadline) if is_coarse else nullcontext():
            self.stopped_by = search(self.incumbent, self._tuning, self._seed, deadline)

    def _search_calmly(self, deadline: Deadline) -> None:
        """Someone is waiting for a revision, so it has a limit of its own."""
        self._is_calmed = True
        allowed_s = max(deadline.left_s - CALM_S, deadline.left_s / 2)
        enough_s = max(RERUN_S, RERUN_S_PER_VISIT * self.day.problem.size)
        with deadline.within(min(allowed_s, enough_s)) as stage:
            self._search(stage)
        if self.stopped_by in (None, "time_limit") and enough_s < allowed_s and deadline.left_s:
            self.stopped_by = "node_limit"
        for better in calmer(self.day, self.incumbent.best, self._seed, deadline):
            self.incumbent.best = better
            self.stopped_by = "node_limit" if self.stopped_by == "proof" else self.stopped_by

    def _in_case_money(self, value: float | None) -> float | None:
        return None if value is None else value * self.day.problem.money_unit
