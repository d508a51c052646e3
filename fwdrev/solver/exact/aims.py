"""A day small enough to prove: a first plan, then one tree search for each aim in turn."""

import math
from collections.abc import Sequence
from typing import Literal

from ..annealing import Annealer, Schedule, Scout, drafts_of
from ..problem.goal import Goal
from ..problem.routes import Draft
from ..problem.solution import Incumbent, Solution
from ..runtime.deadline import Deadline
from ..runtime.tuning import Tuning
from .tree import OutOfPatience, Tree

Outcome = Literal["proof", "time_limit", "node_limit"]

_EARLIER_AIM_SHARE = 0.35  # of the time left


def first_solution(
    incumbent: Incumbent, start: Sequence[Draft], seed: int, deadline: Deadline, turns_per_visit: int
) -> Solution:
    problem = incumbent.problem
    if problem.size:
        annealer = Annealer(problem)
        routes = annealer.run(start, Schedule(0, 1, 1), seed, deadline)
        incumbent.offer(routes)
        if turns_per_visit:
            schedule = Schedule(turns_per_visit * problem.size, 0.2, 0.01, sharpness=0.5)
            incumbent.offer(annealer.run(drafts_of(routes), schedule, seed, deadline))
    return incumbent.best


def solve_exactly(incumbent: Incumbent, tuning: Tuning, seed: int, deadline: Deadline) -> Outcome:
    """If an earlier aim is not proven in its share of the time, the next starts from the best that it reached."""
    outcomes: list[Outcome] = []
    if incumbent.best.unserved:
        goal = Goal("unserved", incumbent.best.unserved, math.inf)
        outcomes.append(_pursue(incumbent, goal, tuning, seed, deadline, _EARLIER_AIM_SHARE))
    if incumbent.best.shortfall:
        goal = Goal("shortfall", incumbent.best.unserved, incumbent.best.shortfall)
        outcomes.append(_pursue(incumbent, goal, tuning, seed, deadline, _EARLIER_AIM_SHARE))
    goal = Goal("objective", incumbent.best.unserved, incumbent.best.shortfall)
    unproven = [outcome for outcome in outcomes if outcome != "proof" and not incumbent.best.is_complete]
    last = _pursue(incumbent, goal, tuning, seed, deadline, 1.0, reports_bound=not unproven)
    return unproven[0] if unproven else last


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
    with deadline.within(share * deadline.left_s) as stage:
        scout = Scout(Annealer(problem), incumbent, seed, stage) if tuning.annealing and problem.size else None
        try:
            tree = Tree(incumbent, incumbent.best, goal, tuning, scout, stage)
            tree.reports_bound = reports_bound
            outcome = "proof" if tree.search() else "node_limit"
            if outcome == "node_limit" and scout is not None and tuning.max_nodes is None:
                outcome = "time_limit"
                scout.carry_on_alone()
        except OutOfPatience:
            outcome = "node_limit"
        finally:
            stage.expire()
            if scout is not None:
                scout.close()
    if outcome == "proof":
        incumbent.best = tree.best  # not whichever equally good plan the scout happened to find last
    return outcome
