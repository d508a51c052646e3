"""A large day's first plan, built a neighbourhood at a time."""

from functools import partial

import numpy as np

from ..annealing import drafts_of, first_solution
from ..problem.parts import PART_VISITS, Part
from ..problem.solution import Incumbent, Solution
from ..runtime.deadline import Deadline
from .working_plan import WorkingPlan

PASSES = 4  # over the tiers of priority; over the day's seams; and fruitless tries at one, before it gives up
TURNS = 15  # a visit


def construct(incumbent: Incumbent, seed: int, deadline: Deadline) -> None:
    """If the plan leaves out a higher tier, whose stock or trucks may have gone to a lower one far away, a second is
    built from the highest tier down."""
    problem, start = incumbent.problem, incumbent.best
    _place_visits(WorkingPlan(incumbent, seed), seed, deadline)
    if any(incumbent.best.unserved_by_tier[:-1]) and not start.routes:
        working = WorkingPlan(Incumbent(problem, start), seed)
        for tiers in np.array_split(np.arange(problem.tier_count), min(problem.tier_count, PASSES)):
            working.last_tier = int(tiers[-1])
            _place_visits(working, seed, deadline)
            incumbent.accept(working.incumbent.best)


def _place_visits(working: WorkingPlan, seed: int, deadline: Deadline) -> None:
    def annealed(part: Part, attempt: int) -> Solution:
        start = drafts_of(part.start.routes)
        return first_solution(Incumbent(part.problem, part.start), start, seed + attempt, deadline, TURNS)

    while deadline.left_s and working.improve(PART_VISITS, partial(annealed, attempt=0), "untried"):
        pass
    fruitless = 0
    for _ in range(PASSES * (working.problem.size // PART_VISITS)):  # a day short of trucks gains for ever
        if not deadline.left_s or not working.current.unserved or fruitless == PASSES:
            break
        unserved = working.current.unserved_by_tier
        working.improve(PART_VISITS, partial(annealed, attempt=fruitless), "unserved")
        fruitless = 0 if working.current.unserved_by_tier < unserved else fruitless + 1
    if deadline.left_s:
        working.return_to_best()
