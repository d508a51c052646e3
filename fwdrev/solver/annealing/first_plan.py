from collections.abc import Sequence

from ..problem.routes import Draft
from ..problem.solution import Incumbent, Solution
from ..problem.trunks import any_trucks
from ..runtime.deadline import Deadline
from ..runtime.technique import Rule, Technique
from .annealer import COLD, COOL, Annealer, Schedule, drafts_of

FIRST_PLAN = Technique("first_plan", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
FIRST_TURNS = 40  # a visit: a fraction of a second


def first_solution(
    incumbent: Incumbent, start: Sequence[Draft], seed: int, deadline: Deadline, turns_per_visit: int = FIRST_TURNS
) -> Solution:
    problem = incumbent.problem
    if problem.size:
        annealer = Annealer(problem)
        routes = annealer.run(start, Schedule(0, 1, 1), seed, deadline)
        incumbent.offer(routes, any_trucks(problem.trunk))
        if turns_per_visit:
            schedule = Schedule(turns_per_visit * problem.size, 2 * COOL, COLD, sharpness=0.5)
            incumbent.offer(annealer.run(drafts_of(routes), schedule, seed, deadline))
    return incumbent.best
