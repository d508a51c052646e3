"""Annealing on the second core while the tree is searched."""

from collections import Counter, deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..problem.problem import Problem
from ..problem.routes import NO_TRUCK, Draft
from ..problem.solution import Incumbent, Solution
from ..runtime.deadline import Deadline
from ..runtime.tuning import (
    FIRST_RUN_TURNS,
    LONGEST_RUN_TURNS,
    MOST_POLISHED,
    PATIENT_RUNS,
    POLISH_HEAT,
    POLISH_TURNS,
    REHEATS,
    RUN_GROWTH,
    SHIFT_SLOWDOWN,
    SHORT_RUN_TURNS,
    TURN_S,
)
from .annealer import Annealer, Overdraft, Schedule, drafts_of
from .supply import Inflows, inflows_of


class Suggestion(NamedTuple):
    """Tours to start from, perhaps with the trunk trips to keep to and the visits to leave unserved."""

    drafts: Sequence[Draft]
    inflows: Inflows | None = None
    left_out: Sequence[int] | None = None
    objective: float = 0.0  # of the relaxation that it comes from

    @property
    def choices(self) -> tuple[object, ...]:
        return self.inflows and tuple(np.concatenate(self.inflows).tolist()), tuple(self.left_out or ())


class BackgroundAnnealing:
    """The tree hears of a run's result when its own count of work says that the run is due, waiting if need be.
    So it hears the same things at the same points every time. The shared incumbent gets them at once."""

    def __init__(
        self, annealer: Annealer, shared: Incumbent, seed: int, deadline: Deadline, *, overdraws: bool
    ) -> None:
        self._overdraws = overdraws
        self._annealer, self._shared, self._seed, self._deadline = annealer, shared, seed, deadline
        self._thread = ThreadPoolExecutor(1)
        self._run: Future[Solution | None] | None = None
        self._runs = self._fruitless = 0
        self._run_s = 0.0
        self._due_in_s, self._turn_s = 0.0, TURN_S * (SHIFT_SLOWDOWN if shared.problem.shifts else 1)
        self._suggestions: dict[tuple[object, ...], Suggestion] = {}
        self._dives = deque[Suggestion](maxlen=MOST_POLISHED)
        self._is_polishing, self._rest_s = False, 0.0
        self._tries = Counter[tuple[object, ...]]()

    def close(self) -> None:
        """Call after the deadline has been expired, or this waits for the run to end."""
        self._thread.shutdown()

    def carry_on_alone(self) -> None:
        """Until the deadline, for when the tree can get no further."""
        while self._deadline.left_s:
            self.exchange(max(self._due_in_s, self._rest_s), self._shared.best)

    def suggest(self, suggestion: Suggestion) -> None:
        self._suggestions[suggestion.choices] = suggestion

    def polish(self, start: Suggestion) -> None:
        """These tours are nearly a plan, and get a short, cool run as soon as the present one ends."""
        self._dives.append(start)

    def exchange(self, work_s: float, best: Solution, *, may_rest: bool = False) -> Solution | None:
        self._due_in_s -= work_s
        self._rest_s -= work_s
        if self._due_in_s > 0:
            return None
        found, self._run = self._run.result() if self._run is not None else None, None
        if found is not None and found.beats(best):
            best, self._fruitless, self._rest_s = found, 0, 0.0
        elif self._run_s:
            self._fruitless += 1
            self._rest_s = self._run_s * max(self._fruitless / PATIENT_RUNS - 1, 0) * may_rest
        self._run_s = 0.0
        if self._dives and not (self._is_polishing and self._rest_s <= 0):
            self._start_polishing(best)
        elif self._rest_s <= 0:
            self._start_run(best)
        return found

    def _start_polishing(self, best: Solution) -> None:
        problem, starts = self._annealer.problem, list(self._dives)
        schedule, seed = Schedule(POLISH_TURNS * problem.size, *POLISH_HEAT), self._seed * 1000 + self._runs

        def polish() -> Solution | None:
            results = []
            for start in starts:
                overdraft = None
                if best.unserved:
                    start, overdraft = _with_overdraft(problem, start, best)
                results.append(self._improve(start, [schedule], seed, overdraft))
            return min(filter(None, results), key=lambda each: (each.undone, each.objective), default=None)

        self._dives.clear()
        self._run, self._is_polishing = self._thread.submit(polish), True
        self._due_in_s = len(starts) * schedule.turns * self._turn_s

    def _start_run(self, best: Solution) -> None:
        self._is_polishing = False
        turns = int(
            self._annealer.problem.size * min(FIRST_RUN_TURNS * RUN_GROWTH ** min(self._runs, 40), LONGEST_RUN_TURNS)
        )
        self._runs += 1
        start, schedules = self._next_start(best, turns)
        seed, overdraft = self._seed * 1000 + self._runs, None
        if self._overdraws and self._runs % (4 if best.unserved else 2):
            start, overdraft = _with_overdraft(self._annealer.problem, start, best)
            schedules = [Schedule(turns, schedules[0].hot, schedules[-1].cold)]
        self._run = self._thread.submit(self._improve, start, schedules, seed, overdraft)
        self._due_in_s = self._run_s = turns * self._turn_s

    def _next_start(self, best: Solution, turns: int) -> tuple[Suggestion, list[Schedule]]:
        if self._suggestions and (self._runs % 5 in (1, 3) or (best.unserved and self._runs % 4 == 2)):
            start = self._suggestions.pop(
                min(self._suggestions.values(), key=lambda each: self._rank(each, best)).choices
            )
            self._tries[start.choices] += 1
            return start, [Schedule(turns, 0.12 if start.inflows is None else 0.35, 0.015)]
        hot = REHEATS[self._runs % len(REHEATS)]
        # Long runs tend to end in the same wide valley, and short ones in many.
        short_runs = turns // (SHORT_RUN_TURNS * self._annealer.problem.size)
        repeats = max(short_runs, 1) if self._runs % 3 == 1 else 1
        half, sharpness = turns // repeats // 2, -0.5 if self._runs % 3 == 0 else 0.3
        schedules = [Schedule(half, hot, hot / 5, sharpness, keep_last=True), Schedule(half, hot / 5, 0.02)]
        return Suggestion(drafts_of(best.routes)), schedules * repeats

    def _rank(self, suggestion: Suggestion, best: Solution) -> tuple[bool, float]:
        """Whole trunk trips first. Each try halves what a suggestion is trusted to save."""
        saving = best.objective - suggestion.objective
        return suggestion.inflows is None or saving <= 0, -saving / 2 ** min(self._tries[suggestion.choices], 60)

    def _improve(
        self, suggestion: Suggestion, schedules: list[Schedule], seed: int, overdraft: Overdraft | None
    ) -> Solution | None:
        best, start, inflows = None, suggestion.drafts, suggestion.inflows
        for number, schedule in enumerate(schedules):
            routes = self._annealer.run(start, schedule, seed * 100 + number, self._deadline, inflows, overdraft)
            start, found = drafts_of(routes), self._shared.offer(routes)
            if best is None or (found is not None and found.beats(best)):
                best = found
        return best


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
