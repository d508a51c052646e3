"""A short annealing of a small day on which some visits are optional."""

from ..annealing import Annealer, drafts_of
from ..problem.solution import Incumbent
from ..problem.trunks import any_trucks
from ..runtime.deadline import Deadline
from ..runtime.technique import Rule, Technique
from .cooling import Cooling

ORDER_TRIAL = Technique("order_trial", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
TRIAL_TURNS, TRIAL_SLICES = 75, 20  # a visit, in each slice of its cooling


def cool_once(incumbent: Incumbent, seed: int, deadline: Deadline) -> None:
    """Its turns are counted, so that it is repeatable. It cools sooner if time runs out."""
    problem, routes, first_left_s = incumbent.problem, list(incumbent.best.routes), deadline.left_s
    annealer, cooling = Annealer(problem), Cooling.of(problem, incumbent.best)
    for k in range(1, TRIAL_SLICES + 1):
        if left_s := deadline.left_s:
            done = max(k / TRIAL_SLICES, 1 - left_s / first_left_s)
            schedule = cooling.slice_at(done, TRIAL_TURNS * problem.size)
            routes = annealer.run(drafts_of(routes), schedule, seed + k, deadline)
            incumbent.offer(routes, any_trucks(problem.trunk))
