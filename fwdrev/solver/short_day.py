"""A day whose lines may be short: first the search for who gets what, then those of the day with its orders cut."""

from typing import NamedTuple

from ..model.plan import StoppedBy
from .engine.walk_nodes import COARSE_BOUND
from .problem.day import Day
from .problem.routes import drive
from .problem.solution import Incumbent, Solution
from .rationing import Ration, Rationed, Rationing, carried_over
from .runtime.deadline import Deadline
from .small_day import EARLIER_AIM_SHARE
from .stages import Searcher, Stage, unproven
from .strategy import PLAN_SEARCHES

BOUNDING_SHARE = 0.25  # of a cut day's time: kept for a bound, in case its tours need other shares


class Result(NamedTuple):
    day: Day
    solution: Solution
    bound: float | None
    stopped_by: StoppedBy


class ShortDay:
    def __init__(self, searcher: Searcher) -> None:
        self._searcher, self._rationing = searcher, Rationing(searcher.stage.day)
        self._best: Rationed | None = None  # of the cut days that are no longer searched

    def search(self, deadline: Deadline) -> None:
        if whole := self._search_whole_orders(deadline):
            first_outcome, self._searcher.is_finished = self._searcher.stopped_by, True
            self._search_cut_days(whole, deadline)
            if self._searcher.stopped_by == "proof":
                self._searcher.stopped_by = first_outcome

    def settled(self, ration: Ration | None, found: Result) -> Result:
        """What the last stage found, with short lines that are needed and fair; or an earlier stage's, if better."""
        rationing, (_, best, bound, stopped_by) = self._rationing, found
        if not (ration or best.has_short_lines):
            return found
        own = rationing.checked(ration, best) if ration else rationing.of(best)
        own = min(own, self._best or own, key=lambda each: each.rank)
        if own.solution is not best:  # the bound covers only plans that deliver the same
            is_same = own.ration is ration and own.solution.undone == best.undone
            bound, stopped_by = bound if is_same else None, unproven(stopped_by)
        day = own.day
        if own.solution.unserved or rationing.strands_anyone(day):
            stopped_by = unproven(stopped_by)  # smaller loads might serve more than the first search could see
        return Result(day, own.solution, bound, stopped_by)

    def _search_whole_orders(self, deadline: Deadline) -> Solution | None:
        """The best plan, if orders must be cut. Otherwise it has had all the time."""
        searcher, incumbent = self._searcher, self._searcher.stage.incumbent
        is_short = self._rationing.is_needed(searcher.filled_plan(deadline))
        rest_s = (1 - EARLIER_AIM_SHARE) * deadline.left_s
        with deadline.within(deadline.left_s - rest_s * is_short) as own:
            if not incumbent.best.is_complete:  # a plan that serves more may yet have short lines
                own.expire_once(lambda: deadline.left_s < rest_s and incumbent.best.has_short_lines)
            searcher.search(own)
        if self._rationing.is_needed(best := searcher.filled_plan(deadline)):
            return best
        if is_short and searcher.stopped_by == "time_limit":
            searcher.search(deadline)
        return None

    def _search_cut_days(self, whole: Solution, deadline: Deadline) -> None:
        """With the last plan's shares, with shares for the visits that are left out, and with the best so far."""
        rationing = self._rationing
        self._best = rationing.of(whole)
        if as_before := rationing.as_before():
            with deadline.within(deadline.left_s / 2) as own:
                self._best = min(self._search_cut(as_before, own), self._best, key=lambda each: each.rank[:-1])
        if self._best.left_out:
            with deadline.within(deadline.left_s / 2) as own:
                hoped = self._search_cut(rationing.hopeful(whole), own)
                self._best = min(hoped, self._best, key=lambda each: each.rank)
        can_bound = self._searcher.has(COARSE_BOUND, deadline)
        if not self._has_searched_out(self._best.ration):
            with deadline.within((1 - BOUNDING_SHARE * can_bound) * deadline.left_s) as own:
                self._best = min(self._search_cut(self._best.ration, own), self._best, key=lambda each: each.rank)
        if can_bound and not self._has_searched_out(self._best.ration) and deadline.left_s:
            self._bound_last_shares(self._best, deadline)

    def _has_searched_out(self, ration: Ration) -> bool:
        return ration is self._searcher.stage.ration and self._searcher.stopped_by != "time_limit"

    def _bound_last_shares(self, known: Rationed, deadline: Deadline) -> None:
        """Other shares would have no bound, so a plan that needs them is taken only if it does more."""
        searcher, earlier = self._searcher, self._searcher.stopped_by
        has_strayed = known.solution is not searcher.stage.incumbent.best  # as another search for plans would
        found = self._search_cut(known.ration, deadline, PLAN_SEARCHES if has_strayed else frozenset())
        if earlier == "time_limit" and searcher.stopped_by == "node_limit":  # only the bound ended before the time did
            searcher.stopped_by = earlier
        if found.ration is not known.ration and found.rank[:-1] >= known.rank[:-1]:
            searcher.stage.incumbent.best, searcher.stopped_by = known.solution, unproven(searcher.stopped_by)

    def _search_cut(self, ration: Ration, deadline: Deadline, without: frozenset[str] = frozenset()) -> Rationed:
        assert self._best
        searcher, problem, (source, known) = self._searcher, ration.day.problem, self._best
        if ration is searcher.stage.ration:
            incumbent = searcher.stage.incumbent.sharing_bounds(problem, known)
        else:
            incumbent = Incumbent(problem, known if ration is source else None, is_traced=True)
        if ration is not source:
            incumbent.offer(carried_over(known.routes, source.day, ration.day))
        incumbent.offer(drive(problem, ration.day.previous_drafts))
        searcher.stopped_by, searcher.stage = None, Stage(ration.day, incumbent, ration)
        searcher.search(deadline, without)
        return self._rationing.checked(ration, incumbent.best)
