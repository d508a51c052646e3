"""A day small enough to prove: one tree for each aim in turn, with the annealing beside it."""

import math
from contextlib import ExitStack
from dataclasses import replace
from typing import Literal

from .annealing import ANNEALING, OVERDRAFTS, BackgroundAnnealing
from .engine.search import Search, Stalled
from .engine.tree import TREE, search_tree
from .engine.walk_nodes import COARSE_BOUND
from .heuristics.restarts import RESTARTS, Restarts
from .problem.goal import Goal
from .problem.solution import Incumbent
from .runtime.deadline import Deadline
from .runtime.technique import Strategy

Outcome = Literal["proof", "time_limit", "node_limit"]

EARLIER_AIM_SHARE = 0.4  # of the time left, so that cost is always reached


def search_small_day(incumbent: Incumbent, strategy: Strategy, deadline: Deadline) -> Outcome:
    """If an earlier aim is not proven in its share of the time, the next starts from the best that it reached."""
    outcomes: list[Outcome] = []
    with deadline.within(EARLIER_AIM_SHARE * deadline.left_s) as serving:
        for tier in range(incumbent.problem.tier_count):
            left = incumbent.best.unserved_by_tier
            if left[tier] and not serving.left_s:
                outcomes.append("time_limit")
            elif left[tier]:
                lower = left[tier + 1 :]
                goal = Goal("unserved", (*left[: tier + 1], *[math.inf] * len(lower)), math.inf, tier)
                outcomes.append(_pursue(incumbent, goal, strategy, serving, 0.5 if any(lower) else 1.0))
    if incumbent.best.shortfall:
        goal = Goal("shortfall", incumbent.best.unserved_by_tier, incumbent.best.shortfall)
        outcomes.append(_pursue(incumbent, goal, strategy, deadline, EARLIER_AIM_SHARE))
    goal = Goal.as_much_as(incumbent.best)
    unproven = [outcome for outcome in outcomes if outcome != "proof" and not incumbent.best.is_complete]
    last = _pursue(incumbent, goal, strategy, deadline, 1.0)
    return unproven[0] if unproven else last


def _pursue(incumbent: Incumbent, goal: Goal, strategy: Strategy, deadline: Deadline, share: float) -> Outcome:
    start, proven = incumbent.best, None
    goal = replace(goal, rounding=start.rounding)
    outcome: Outcome = "time_limit"
    with deadline.within(share * deadline.left_s) as stage, ExitStack() as beside:
        annealing = _start_annealing(incumbent, goal, strategy, stage, beside)
        try:
            if strategy.has(TREE) or strategy.has(COARSE_BOUND):
                search = Search(incumbent, start, goal, strategy, stage, annealing)
                proven = search.best if search_tree(search) else None
            if proven is None and annealing is not None:
                annealing.carry_on_alone(strategy.patience_s)
        except Stalled:
            pass
        outcome = "proof" if proven else "node_limit" if stage.left_s else "time_limit"
    if proven and goal.earlier_aims(proven) <= goal.earlier_aims(incumbent.best):
        incumbent.best = proven  # not whichever equally good plan the annealing happened to find last
    return outcome


def _start_annealing(
    incumbent: Incumbent, goal: Goal, strategy: Strategy, stage: Deadline, beside: ExitStack
) -> BackgroundAnnealing | None:
    """One worker trades plans with the tree. Any others keep theirs from it, which would make it unrepeatable."""
    annealing = None
    if strategy.has(ANNEALING) and incumbent.problem.size:
        own = strategy if goal.counts_money else strategy.without(OVERDRAFTS)
        annealing = BackgroundAnnealing(incumbent, own, stage)
        beside.callback(annealing.drop)
    spare = strategy.workers.count - strategy.has(TREE) - strategy.has(ANNEALING)
    if spare > 0 and strategy.has(RESTARTS) and incumbent.problem.size:
        restarts = Restarts(incumbent, strategy, stage)
        for _ in range(spare):
            beside.callback(strategy.workers.start(restarts.run).drop)
    beside.callback(stage.expire)
    return annealing
