"""One independent region of a day, from its case to its plan."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ..model import Plan
from ..model.plan import StoppedBy
from .annealing import FIRST_PLAN, Annealer, Schedule, drafts_of, first_solution
from .engine.walk_nodes import COARSE_BOUND
from .heuristics.construction import construct
from .large_day import search_large_day
from .output.assemble import assemble
from .paper import solve_as_published
from .problem.day import Day
from .problem.routes import drive
from .problem.sketch import Sketches, drafts_from
from .problem.solution import Incumbent, Solution, complete
from .problem.targets import toward_targets, with_reserves
from .problem.trunks import any_trucks
from .rationing import Ration, Rationed, Rationing, carried_over
from .rerun.calm import CALMING, calmer
from .runtime.deadline import Deadline
from .runtime.seats import Cluster
from .runtime.technique import Rule, Strategy
from .runtime.tolerances import IMPROVEMENT
from .runtime.trace import Trace
from .runtime.workers import Workers
from .small_day import EARLIER_AIM_SHARE, search_small_day
from .strategy import PLAN_SEARCHES, Traits, techniques_for

Method = Literal["auto", "paper"]

BOUNDING_SHARE = 0.25  # of a cut day's time: kept for a bound, in case its tours need other shares
RERUN_PATIENCE_S = 0.2  # of work without a cheaper plan
RERUN_S = 20.0  # the most that a rerun searches, if it leaves something undone; and half of it for calming
RERUN_S_PER_VISIT = 0.005  # of a large day; ten times that while it leaves something undone


@dataclass(frozen=True)
class Options:
    method: Method = "auto"
    threads: int | None = None  # None: as the case says
    is_brief: bool = False  # someone is waiting, though change has no price
    without: frozenset[str] = frozenset()  # the names of techniques
    trace: Trace | None = None
    start: Sketches = ()
    cluster: Cluster | None = None  # it helps to anneal large days


class _Stage(NamedTuple):
    """The day that is being searched. It changes as one, since another thread reads it."""

    day: Day
    incumbent: Incumbent
    ration: Ration | None = None  # if its orders are cut
    plain: Day | None = None  # if its targets are taken off its shelves: the day as it is


class Region:
    def __init__(self, day: Day, options: Options, workers: Workers) -> None:
        self._stage = _Stage(day, Incumbent(day.problem, is_traced=True))
        self._rationing = Rationing(day) if Rule.PRODUCTS in day.problem.rules else None
        self._fallback: Rationed | None = None  # the best so far of the cut days that are no longer searched
        self.stopped_by: StoppedBy | None = None
        self._options, self._workers, self._method = options, workers, options.method
        self._linear_solution: float | None = None
        self._is_finished = False

    @property
    def day(self) -> Day:
        return self._stage.day

    @property
    def incumbent(self) -> Incumbent:
        return self._stage.incumbent

    @property
    def cost(self) -> float:
        day, incumbent, *_ = self._stage
        return incumbent.best.cost * day.problem.money_unit + day.history.cost

    @property
    def bound(self) -> float | None:
        return _bound_of(self._stage)

    @property
    def can_use_more_time(self) -> bool:
        return self._method == "auto" and not self._is_finished and self.stopped_by in (None, "time_limit")

    def start(self, deadline: Deadline) -> None:
        """Find a first plan, quickly."""
        plain, rationing = self._stage, self._rationing
        if plain.day.case.targets:
            day = with_reserves(plain.day)
            self._stage, self._rationing = _Stage(day, Incumbent(day.problem, is_traced=True), None, plain.day), None
            with deadline.within(deadline.left_s / 2) as stage:
                self._find_first_plan(stage)
            if self.incumbent.best.is_complete:
                return
            self._stage, self._rationing = plain, rationing
        self._find_first_plan(deadline)

    def search(self, deadline: Deadline) -> None:
        if self._method == "paper":
            outcome = solve_as_published(self.day.problem, self.incumbent, deadline)
            self.stopped_by, self._linear_solution = outcome.stopped_by, self._in_case_money(outcome.linear_solution)
        elif self._rationing:
            self._search_with_short_lines(self._rationing, deadline)
        else:
            self._search_stage(deadline)

    def plan(self, cut_short_by: StoppedBy, explaining: Deadline) -> Plan:
        stopped_by = cut_short_by if self.stopped_by in (None, "time_limit") else self.stopped_by
        stopped_by, (day, incumbent, ration, plain) = stopped_by or cut_short_by, (stage := self._stage)
        best, bound = incumbent.best, _bound_of(stage)
        if self._rationing and (ration or best.has_short_lines):
            own = self._rationing.checked(ration, best) if ration else self._rationing.of(best)
            own = min(own, self._fallback or own, key=lambda each: each.rank)
            if own.solution is not best:  # the bound covers only plans that deliver the same
                is_same = own.ration is ration and own.solution.undone == best.undone
                bound, stopped_by = bound if is_same else None, "node_limit" if stopped_by == "proof" else stopped_by
            day, best = own.day, own.solution
            if stopped_by == "proof" and (best.unserved or self._rationing.strands_anyone(day)):
                stopped_by = "node_limit"  # smaller loads might serve more than the first search could see
        if day.case.targets:
            searched_cost, (best, has_all) = best.cost, toward_targets(day := plain or day, best)
            if stopped_by == "proof" and not (has_all and best.cost <= searched_cost + IMPROVEMENT):
                stopped_by = "node_limit"
            bound = bound if has_all or not plain else None  # it covers only the plans that send that stock
        plan = assemble(day, best, bound, stopped_by, explaining)
        return plan.model_copy(update={"method": self._method, "linear_solution": self._linear_solution})

    def _strategy(self, deadline: Deadline) -> tuple[Traits, Strategy]:
        day, options = self.day, self._options
        traits = Traits(day.problem, self.incumbent.best, deadline.left_s, day.keeps_close or options.is_brief)
        return traits, Strategy(
            techniques_for(traits, options.without),
            self._workers,
            day.case.settings.solver.seed,
            RERUN_PATIENCE_S if day.keeps_close else math.inf,
            options.trace,
            day.problem.money_unit,
            is_warm=bool(options.start) and traits.is_large,
        )

    def _find_first_plan(self, deadline: Deadline) -> None:
        (traits, strategy), day = self._strategy(deadline), self.day
        if self._method == "auto" and strategy.has(FIRST_PLAN):
            start = day.previous_drafts or drafts_of(drive(day.problem, drafts_from(day, self._options.start)))
            with strategy.using(FIRST_PLAN):
                if traits.is_large or self._options.start:
                    self.incumbent.offer(drive(day.problem, start))
                if traits.is_large:
                    construct(self.incumbent, strategy.seed, deadline)
                else:
                    first_solution(self.incumbent, start, strategy.seed, deadline)

    def _search_with_short_lines(self, rationing: Rationing, deadline: Deadline) -> None:
        """First for who gets what, and then on the day with its orders cut to that."""
        is_short, rest_s = rationing.is_needed(self._filled(deadline)), (1 - EARLIER_AIM_SHARE) * deadline.left_s
        with deadline.within(deadline.left_s - rest_s * is_short) as stage:
            if not self.incumbent.best.is_complete:  # a plan that serves more may yet have short lines
                stage.expire_once(lambda: deadline.left_s < rest_s and self.incumbent.best.has_short_lines)
            self._search_stage(stage)
        if not rationing.is_needed(best := self._filled(deadline)):
            if is_short and self.stopped_by == "time_limit":
                self._search_stage(deadline)
            return
        self._fallback, first_outcome, self._is_finished = rationing.of(best), self.stopped_by, True
        if as_before := rationing.as_before():
            with deadline.within(deadline.left_s / 2) as stage:
                kept = self._search_cut_day(rationing, as_before, stage)
            self._fallback = min(kept, self._fallback, key=lambda own: own.rank[:-1])
        if self._fallback.left_out:
            with deadline.within(deadline.left_s / 2) as stage:
                hoped = self._search_cut_day(rationing, rationing.hopeful(best), stage)
            self._fallback = min(hoped, self._fallback, key=lambda own: own.rank)
        can_bound = self._strategy(deadline)[1].has(COARSE_BOUND)
        if not self._has_searched_out(self._fallback.ration):
            with deadline.within((1 - BOUNDING_SHARE * can_bound) * deadline.left_s) as stage:
                found = self._search_cut_day(rationing, self._fallback.ration, stage)
            self._fallback = min(found, self._fallback, key=lambda own: own.rank)
        if can_bound and not self._has_searched_out(self._fallback.ration) and deadline.left_s:
            self._bound_last_shares(rationing, self._fallback, deadline)
        if self.stopped_by == "proof":
            self.stopped_by = first_outcome

    def _has_searched_out(self, ration: Ration) -> bool:
        return ration is self._stage.ration and self.stopped_by != "time_limit"

    def _bound_last_shares(self, rationing: Rationing, known: Rationed, deadline: Deadline) -> None:
        """Other shares would have no bound, so a plan that needs them is taken only if it does more."""
        if known.solution is not self.incumbent.best:  # a search would only stray from these shares again
            self._options = replace(self._options, without=self._options.without | PLAN_SEARCHES)
        earlier, found = self.stopped_by, self._search_cut_day(rationing, known.ration, deadline)
        if earlier == "time_limit" and self.stopped_by == "node_limit":  # only the bound ended before the time did
            self.stopped_by = earlier
        if found.ration is not known.ration and found.rank[:-1] >= known.rank[:-1]:
            self.incumbent.best = known.solution
            self.stopped_by = "node_limit" if self.stopped_by == "proof" else self.stopped_by

    def _filled(self, deadline: Deadline) -> Solution:
        """The best plan, with the visits that fit in. It may have left out those that it has nothing for."""
        (traits, strategy), problem, best = self._strategy(deadline), self.day.problem, self.incumbent.best
        if (
            traits.is_large
            or not strategy.has(FIRST_PLAN)
            or sum(len(route.visits) for route in best.routes) == problem.size
        ):
            return best
        with strategy.using(FIRST_PLAN):
            routes = Annealer(problem).run(drafts_of(best.routes), Schedule(0, 1, 1), strategy.seed, deadline)
        filled = complete(problem, routes, any_trucks(problem.trunk), best.trips)
        return filled if filled and filled.unserved_by_tier <= best.unserved_by_tier else best

    def _search_cut_day(self, rationing: Rationing, ration: Ration, deadline: Deadline) -> Rationed:
        assert self._fallback
        problem, (source, known) = ration.day.problem, self._fallback
        if ration is self._stage.ration:
            incumbent = self.incumbent.sharing_bounds(problem, known)
        else:
            incumbent = Incumbent(problem, known if ration is source else None, is_traced=True)
        if ration is not source:
            incumbent.offer(carried_over(known.routes, source.day, ration.day))
        incumbent.offer(drive(problem, ration.day.previous_drafts))
        self.stopped_by, self._stage = None, _Stage(ration.day, incumbent, ration)
        self._search_stage(deadline)
        return rationing.checked(ration, incumbent.best)

    def _search_stage(self, deadline: Deadline) -> None:
        (self._search_briefly if self.day.keeps_close else self._search)(deadline)

    def _search(self, deadline: Deadline) -> None:
        traits, strategy = self._strategy(deadline)
        self.stopped_by = (search_large_day if traits.is_large else search_small_day)(
            self.incumbent, strategy, deadline
        )

    def _search_briefly(self, deadline: Deadline) -> None:
        """Someone is waiting for a rerun, so it has a limit of its own. Then the changed tours are made fewer."""
        (traits, strategy), self._is_finished = self._strategy(deadline), True
        allowed_s = max(deadline.left_s - RERUN_S / 2, deadline.left_s / 2)
        enough_s = RERUN_S_PER_VISIT * self.day.problem.size
        if not (traits.is_large and traits.plan.is_complete):
            enough_s = max(RERUN_S, 10 * enough_s)
        with deadline.within(min(allowed_s, enough_s)) as stage:
            self._search(stage)
        if self.stopped_by in (None, "time_limit") and enough_s < allowed_s and deadline.left_s:
            self.stopped_by = "node_limit"
        if self.day.tour_change_cost and strategy.has(CALMING):
            with strategy.using(CALMING), deadline.within(RERUN_S / 2) as stage:
                for better in calmer(self.day, self.incumbent.best, strategy, stage):
                    self.incumbent.best = better
                    self.stopped_by = "node_limit" if self.stopped_by == "proof" else self.stopped_by

    def _in_case_money(self, value: float | None) -> float | None:
        return None if value is None else value * self.day.problem.money_unit


def _bound_of(stage: _Stage) -> float | None:
    """None while short lines keep their room and time, as the day with smaller loads may cost less."""
    day, incumbent, *_ = stage
    if incumbent.bound is None or not day.is_unconstrained or incumbent.best.has_short_lines:
        return None
    return incumbent.bound * day.problem.money_unit
