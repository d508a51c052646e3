"""A short annealing in which some visits are made only if they cost less than their prize."""

from collections.abc import Sequence

from ..annealing import Annealer, Schedule, drafts_of
from ..problem.problem import Problem
from ..problem.routes import Route
from ..problem.solution import Incumbent
from ..runtime.arrays import Floats
from ..runtime.deadline import Deadline
from ..runtime.technique import Rule, Technique
from ..runtime.work import turn_s
from .cooling import Cooling

ORDER_TRIAL = Technique("order_trial", Rule.OF_ALL_FIVE)
TRIAL_TURNS, TRIAL_SLICES = 1500, 20  # a visit, at most; and of its cooling
MAX_TRIAL_VISITS = 3000  # the annealing holds every pair of them


def routes_for_prizes(problem: Problem, prizes: Floats, seed: int, deadline: Deadline) -> Sequence[Route]:
    """Its turns are counted, and it cools sooner if time runs out."""
    if not problem.size:
        return []
    annealer, cooling = Annealer(problem, prizes), Cooling.of(problem, Incumbent(problem).best)
    turns = int(min(TRIAL_TURNS * problem.size, deadline.left_s / (2 * turn_s(problem.rules))) / TRIAL_SLICES)
    routes, first_left_s = annealer.run([], Schedule(0, 1, 1), seed, deadline), deadline.left_s
    for k in range(1, TRIAL_SLICES + 1):
        if left_s := deadline.left_s:
            done = max(k / TRIAL_SLICES, 1 - left_s / first_left_s + 1 / TRIAL_SLICES)
            routes = annealer.run(drafts_of(routes), cooling.slice_at(done, turns), seed + k, deadline)
    return routes
