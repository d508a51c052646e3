"""A day too large to prove: build a plan, improve it part by part, and bound it if time allows."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..annealing import Suggestion, drafts_of, first_solution
from ..exact.aims import Outcome
from ..exact.coarse import bound_coarsely
from ..exact.search import Search
from ..exact.tree import search_tree
from ..problem.goal import Goal
from ..problem.problem import Problem
from ..problem.solution import Incumbent, Solution
from ..runtime.deadline import Deadline, Expired
from ..runtime.threads import side_by_side
from ..runtime.tuning import (
    BOUND_SHARE,
    BRANCHED_VISITS_PER_S,
    MAX_BOUNDED_ARCS,
    PRIORITY_PASSES,
    REVISION_S_PER_VISIT,
    ROOT_BOUND_SHARE,
    SEAM_TRIES,
    Tuning,
)
from .part_search import PartSearch
from .restarts import Restarts
from .working_plan import WorkingPlan


def construct(incumbent: Incumbent, tuning: Tuning, seed: int, deadline: Deadline) -> None:
    """A first plan. If it leaves out a higher tier, whose stock or trucks may have gone to a lower one far away, a
    second is built from the highest tier down."""
    problem, start = incumbent.problem, incumbent.best
    _place_visits(WorkingPlan(incumbent, seed), tuning, seed, deadline)
    if any(incumbent.best.unserved_by_tier[:-1]) and not start.routes:
        working = WorkingPlan(Incumbent(problem, start), seed)
        for tiers in np.array_split(np.arange(problem.tier_count), min(problem.tier_count, PRIORITY_PASSES)):
            working.last_tier = int(tiers[-1])
            _place_visits(working, tuning, seed, deadline)
            incumbent.accept(working.incumbent.best)


def _place_visits(working: WorkingPlan, tuning: Tuning, seed: int, deadline: Deadline) -> None:
    """A neighbourhood of unserved visits at a time. Then mend the seams while that helps."""
    while deadline.left_s:
        with working.checked_out(tuning.part_visits, "untried") as part:
            if part is None:
                break
            working.check_in(part, first_solution(Incumbent(part.problem, part.start), [], seed, deadline, 10))
    fruitless = 0
    while deadline.left_s and working.current.unserved and fruitless < SEAM_TRIES:
        unserved = working.current.unserved_by_tier
        with working.checked_out(tuning.part_visits, "unserved") as part:
            if part is not None:
                local, drafts = Incumbent(part.problem, part.start), drafts_of(part.start.routes)
                working.check_in(part, first_solution(local, drafts, seed + fruitless, deadline, 20))
        fruitless = 0 if working.current.unserved_by_tier < unserved else fruitless + 1
    if deadline.left_s:
        working.return_to_best()


def improve(incumbent: Incumbent, tuning: Tuning, seed: int, deadline: Deadline) -> Outcome:
    problem = incumbent.problem
    is_whole = (problem.shifts or not incumbent.best.has_short_tours) and problem.size <= tuning.part_visits
    is_revision = bool(problem.change_cost) and incumbent.best.is_complete
    with deadline.within(REVISION_S_PER_VISIT * problem.size if is_revision else math.inf) as search:
        proven = (_improve_whole if is_whole and not problem.change_cost else _improve_parts)(
            incumbent, tuning, seed, search
        )
        if proven is not None:
            incumbent.best = proven
            return "proof"
    return "node_limit" if is_revision and deadline.left_s else "time_limit"


def _improve_whole(incumbent: Incumbent, tuning: Tuning, seed: int, deadline: Deadline) -> Solution | None:
    restarts, bound_s = Restarts(incumbent, seed, deadline), ROOT_BOUND_SHARE * deadline.left_s
    start, is_bounded = incumbent.best, _can_be_bounded(incumbent, tuning, bound_s)

    def work(on_bound: bool) -> Solution | None:
        proven = _bound(incumbent, start, tuning, restarts.suggest, deadline, bound_s) if on_bound else None
        restarts.run()
        return proven

    return side_by_side(work, [False, is_bounded])[-1]


def _improve_parts(incumbent: Incumbent, tuning: Tuning, seed: int, deadline: Deadline) -> Solution | None:
    start, is_bounded = incumbent.best, _can_be_bounded(incumbent, tuning, deadline.left_s)
    gets_to_branch = incumbent.problem.size <= BRANCHED_VISITS_PER_S * deadline.left_s
    parts, bound_s = (
        PartSearch(incumbent, tuning, seed),
        (BOUND_SHARE if gets_to_branch else ROOT_BOUND_SHARE) * deadline.left_s,
    )

    def work(on_bound: bool) -> Solution | None:
        if not on_bound:
            with suppress(Expired):
                parts.run(deadline)
            return None
        try:
            return _bound(incumbent, start, tuning, parts.suggest, deadline, bound_s) if is_bounded else None
        finally:
            parts.has_both_cores.set()

    return side_by_side(work, [False, True])[-1]


def needs_coarse_bound(incumbent: Incumbent, tuning: Tuning, seconds: float) -> bool:
    """With shifts, labelling is often too slow even for short tours."""
    problem = incumbent.problem
    if problem.size <= tuning.coarse_bound_visits or problem.change_cost or not _arcs_fit(problem):
        return False
    return bool(problem.shifts) or not _can_be_bounded(incumbent, tuning, seconds)


def _arcs_fit(problem: Problem) -> bool:
    return sum(len(problem.fleets[group.fleet].visits) ** 2 for group in problem.groups) <= MAX_BOUNDED_ARCS


def _can_be_bounded(incumbent: Incumbent, tuning: Tuning, seconds: float) -> bool:
    """Whether column generation on the whole day can be expected to end in time, and so is worth a core."""
    problem, start = incumbent.problem, incumbent.best
    is_small = problem.size <= tuning.bounded_visits * max(seconds, 1) and _arcs_fit(problem)
    return is_small and start.has_short_tours and not start.unserved and not problem.change_cost


def _bound(
    incumbent: Incumbent,
    start: Solution,
    tuning: Tuning,
    suggest: Callable[[Suggestion], None],
    deadline: Deadline,
    seconds: float,
) -> Solution | None:
    """Search the whole day's tree for so long. If that ends, so does the deadline, and the optimum is returned.

    If it was too slow for any bound, the coarse one follows.
    """
    with deadline.within(seconds) as own:
        start = start if start.is_complete else incumbent.first_complete(own)
        search = Search(incumbent, start, Goal(), tuning=tuning, deadline=own, reports_bound=True)
        search.on_dive = suggest
        if search_tree(search):
            deadline.expire()
            return search.best
    if incumbent.bound is None and not incumbent.problem.shifts:  # with those, it is at work already
        bound_coarsely(incumbent, deadline)
    return None
