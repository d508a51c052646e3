"""The runs of the annealing beside a tree: where each starts, and how it cools."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..problem.problem import Problem
from ..problem.routes import NO_TRUCK, Draft
from ..problem.solution import Incumbent, Solution
from ..runtime.deadline import Deadline
from ..runtime.technique import Rule, Strategy, Technique
from ..runtime.work import turn_s
from .annealer import COLD, COOL, WARM, Annealer, Overdraft, Schedule, drafts_of
from .balancing import BALANCING, LOOSENINGS, Balancing, balancing_s, needs_balancing
from .supply import Inflows, inflows_of

ANNEALING = Technique("annealing", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
OVERDRAFTS = Technique("overdrafts", Rule.OF_POOLED_DAYS | Rule.TRAFFIC)
RUN_TURNS, RUN_GROWTH = (80, 6000), 1.3  # a visit: the first is short, as most days are proven soon; then they grow
REHEATS = 0.4, 4.0, 0.8, 2.0  # starting temperatures, taken in turn


class Suggestion(NamedTuple):
    """Tours to start from, perhaps with the trunk trips to keep to and the visits to leave unserved."""

    drafts: Sequence[Draft]
    inflows: Inflows | None = None
    left_out: Sequence[int] | None = None
    objective: float = 0.0  # of the relaxation that it comes from

    @property
    def choices(self) -> tuple[object, ...]:
        return self.inflows and tuple(np.concatenate(self.inflows).tolist()), tuple(self.left_out or ())


class Job(NamedTuple):
    task: Callable[[], Solution | None]
    work_s: float


class Runs:
    def __init__(self, shared: Incumbent, strategy: Strategy, deadline: Deadline) -> None:
        self.count, self._balancings, self._strategy, self._seed = 0, 0, strategy, strategy.seed
        self._annealer, self._shared, self._deadline = Annealer(shared.problem), shared, deadline
        self._turn_s, self._overdraws = turn_s(shared.problem.rules), strategy.has(OVERDRAFTS)
        self._suggestions: dict[tuple[object, ...], Suggestion] = {}
        self._tries = Counter[tuple[object, ...]]()

    def suggest(self, suggestion: Suggestion) -> None:
        self._suggestions[suggestion.choices] = suggestion

    def balancing(self, best: Solution) -> Job | None:
        """Most that loosen the stocks take a suggestion's trunk trips and unserved visits."""
        problem, number = self._annealer.problem, self._balancings
        if not (self._overdraws and self._strategy.has(BALANCING) and needs_balancing(problem, best)):
            return None
        self._balancings, loosening = number + 1, LOOSENINGS[number % len(LOOSENINGS)]
        is_suggested = self._suggestions and loosening and number % 3
        start = self._most_promising(best) if is_suggested else Suggestion(drafts_of(best.routes))
        (drafts, inflows, *_), (left_out, _) = _with_overdraft(problem, start, best)
        assert inflows is not None

        def balance() -> Solution | None:
            with self._strategy.using(BALANCING):
                balancing = Balancing(problem, inflows, left_out, self._seed * 1000 + number, self._deadline)
                return self._shared.offer(balancing.routes_from(drafts, loosening))

        return Job(balance, balancing_s(problem, loosening))

    def next_run(self, best: Solution) -> Job:
        turns = int(self._annealer.problem.size * min(RUN_TURNS[0] * RUN_GROWTH ** min(self.count, 40), RUN_TURNS[1]))
        self.count += 1
        start, schedules = self._next_start(best, turns)
        overdraft = None
        if self._overdraws and self.count % (4 if best.unserved else 2):
            start, overdraft = _with_overdraft(self._annealer.problem, start, best)
            schedules = [Schedule(turns, schedules[0].hot, schedules[-1].cold)]
        return self._job(start, schedules, overdraft)

    def _next_start(self, best: Solution, turns: int) -> tuple[Suggestion, list[Schedule]]:
        if self._suggestions and (self.count % 5 in (1, 3) or (best.unserved and self.count % 4 == 2)):
            start = self._most_promising(best)
            return start, [Schedule(turns, COOL if start.inflows is None else WARM, COLD)]
        hot = REHEATS[self.count % len(REHEATS)]
        half, sharpness = turns // 2, -0.5 if self.count % 3 == 0 else 0.3
        schedules = [Schedule(half, hot, hot / 5, sharpness, keep_last=True), Schedule(half, hot / 5, COLD)]
        return Suggestion(drafts_of(best.routes)), schedules

    def _most_promising(self, best: Solution) -> Suggestion:
        choices = min(self._suggestions.values(), key=lambda each: self._rank(each, best)).choices
        self._tries[choices] += 1
        return self._suggestions.pop(choices)

    def _rank(self, suggestion: Suggestion, best: Solution) -> tuple[bool, float]:
        """Whole trunk trips first. Each try halves what a suggestion is trusted to save."""
        saving = best.objective - suggestion.objective
        return suggestion.inflows is None or saving <= 0, -saving / 2 ** min(self._tries[suggestion.choices], 60)

    def _job(self, suggestion: Suggestion, schedules: list[Schedule], overdraft: Overdraft | None) -> Job:
        seed = self._seed * 1000 + self.count

        def anneal() -> Solution | None:
            best, start, inflows = None, suggestion.drafts, suggestion.inflows
            with self._strategy.using(OVERDRAFTS if overdraft else ANNEALING):
                for number, schedule in enumerate(schedules):
                    routes = self._annealer.run(
                        start, schedule, seed * 100 + number, self._deadline, inflows, overdraft
                    )
                    start, found = drafts_of(routes), self._shared.offer(routes)
                    if best is None or (found is not None and found.beats(best)):
                        best = found
            return best

        return Job(anneal, sum(schedule.turns for schedule in schedules) * self._turn_s)


def _with_overdraft(problem: Problem, start: Suggestion, best: Solution) -> tuple[Suggestion, Overdraft]:
    """It leaves out the visits and sends the trunk trucks that the best plan does, unless others are suggested."""
    served = {visit for route in best.routes for visit in route.visits}
    if start.left_out is not None:
        served = set(range(problem.size)).difference(start.left_out)
    drafts = [draft._replace(visits=[visit for visit in draft.visits if visit in served]) for draft in start.drafts]
    if not all(draft.visits for draft in drafts):  # a day would have a gap in its ranks
        drafts = [draft._replace(rank=NO_TRUCK) for draft in drafts if draft.visits]
    inflows = start.inflows or (inflows_of(problem, best) if best.unserved else None)
    left_out = [visit for visit in range(problem.size) if visit not in served]
    return Suggestion(drafts, inflows), Overdraft(left_out, best.unserved_by_tier)
