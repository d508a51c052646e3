"""A day small enough to prove: a first plan, then one tree search for each aim in turn."""

import math
from contextlib import ExitStack
from typing import Literal

from ..annealing import BackgroundAnnealing
from ..problem.goal import Goal
from ..problem.solution import Incumbent
from ..runtime.deadline import Deadline
from ..runtime.tuning import EARLIER_AIM_SHARE, TIERS_SHARE, Tuning
from .mending import Mender
from .search import Search, Stalled
from .tree import search_tree

Outcome = Literal["proof", "time_limit", "node_limit"]


def solve_exactly(incumbent: Incumbent, tuning: Tuning, seed: int, deadline: Deadline) -> Outcome:
    """If an earlier aim is not proven in its share of the time, the next starts from the best that it reached."""
    is_revision = incumbent.problem.change_cost or tuning.is_brief
    if is_revision and incumbent.best.is_complete and incumbent.problem.size > tuning.revised_visits:
        return _anneal_revision(incumbent, tuning, seed, deadline)
    outcomes: list[Outcome] = []
    short_tiers = sum(map(bool, incumbent.best.unserved_by_tier))
    with deadline.within((EARLIER_AIM_SHARE if short_tiers < 2 else TIERS_SHARE) * deadline.left_s) as serving:
        for tier in range(incumbent.problem.tier_count):
            left = incumbent.best.unserved_by_tier
            if left[tier] and not serving.left_s:
                outcomes.append("time_limit")
            elif left[tier]:
                lower = left[tier + 1 :]
                goal = Goal("unserved", (*left[: tier + 1], *[math.inf] * len(lower)), math.inf, tier)
                outcomes.append(_pursue(incumbent, goal, tuning, seed, serving, 0.5 if any(lower) else 1.0))
    if incumbent.best.shortfall:
        goal = Goal("shortfall", incumbent.best.unserved_by_tier, incumbent.best.shortfall)
        outcomes.append(_pursue(incumbent, goal, tuning, seed, deadline, EARLIER_AIM_SHARE))
    goal = Goal("objective", incumbent.best.unserved_by_tier, incumbent.best.shortfall)
    unproven = [outcome for outcome in outcomes if outcome != "proof" and not incumbent.best.is_complete]
    last = _pursue(incumbent, goal, tuning, seed, deadline, 1.0, reports_bound=not unproven)
    return unproven[0] if unproven else last


def _anneal_revision(incumbent: Incumbent, tuning: Tuning, seed: int, deadline: Deadline) -> Outcome:
    """Someone is waiting, and a tree would hardly get past its root."""
    with deadline.within(math.inf) as stage, BackgroundAnnealing(incumbent, seed, stage, overdraws=True) as annealing:
        annealing.carry_on_alone(tuning.revision_patience_s)
    return "node_limit" if deadline.left_s else "time_limit"


def _pursue(
    incumbent: Incumbent,
    goal: Goal,
    tuning: Tuning,
    seed: int,
    deadline: Deadline,
    share: float,
    reports_bound: bool = False,
) -> Outcome:
    problem = incumbent.problem
    outcome: Outcome = "time_limit"
    with deadline.within(share * deadline.left_s) as stage, ExitStack() as stack:
        annealing = None
        if tuning.annealing and problem.size:
            annealing = stack.enter_context(BackgroundAnnealing(incumbent, seed, stage, overdraws=goal.counts_money))
            if goal.counts_money and not (problem.shifts or problem.change_cost):
                annealing.mending = Mender(incumbent, tuning, seed, stage).job
        try:
            search = Search(
                incumbent,
                incumbent.best,
                goal,
                tuning=tuning,
                deadline=stage,
                annealing=annealing,
                reports_bound=reports_bound,
            )
            outcome = "proof" if search_tree(search) else "node_limit"
            if outcome == "node_limit" and annealing is not None and tuning.max_nodes is None:
                outcome = "time_limit"
                annealing.carry_on_alone()
        except Stalled:
            outcome = "node_limit"
    if outcome == "proof" and goal.earlier_aims(search.best) <= goal.earlier_aims(incumbent.best):
        incumbent.best = search.best  # not whichever equally good plan the annealing happened to find last
    return outcome
