"""Annealing on the second core while the tree is searched."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from ..problem.routes import Draft
from ..problem.solution import Incumbent, Solution
from ..runtime.deadline import Deadline
from ..runtime.tuning import (
    FIRST_RUN_TURNS,
    LONGEST_RUN_TURNS,
    REHEATS,
    RUN_GROWTH,
    SHIFT_SLOWDOWN,
    SHORT_RUN_TURNS,
    TURN_S,
)
from .annealer import Annealer, Schedule, drafts_of
from .supply import Inflows


class Suggestion(NamedTuple):
    """Tours to start from, perhaps with the trunk trips to keep to."""

    drafts: Sequence[Draft]
    inflows: Inflows | None = None


class BackgroundAnnealing:
    """The tree hears of a run's result when its own count of work says that the run is due, waiting if need be.
    So it hears the same things at the same points every time. The shared incumbent gets them at once."""

    def __init__(self, annealer: Annealer, shared: Incumbent, seed: int, deadline: Deadline) -> None:
        self._annealer, self._shared, self._seed, self._deadline = annealer, shared, seed, deadline
        self._thread = ThreadPoolExecutor(1)
        self._run: Future[Solution | None] | None = None
        self._runs = self._fruitless = 0
        self._due_in_s, self._turn_s = 0.0, TURN_S * (SHIFT_SLOWDOWN if shared.problem.shifts else 1)
        self._suggestion: Suggestion | None = None

    @property
    def is_idle(self) -> bool:
        return self._run is None or self._run.done()

    def close(self) -> None:
        """Call after the deadline has been expired, or this waits for the run to end."""
        self._thread.shutdown()

    def carry_on_alone(self) -> None:
        """Until the deadline, for when the tree can get no further."""
        while self._deadline.left_s:
            self.exchange(self._due_in_s, self._shared.best)

    def suggest(self, suggestion: Suggestion) -> None:
        if suggestion.inflows is not None or self._suggestion is None or self._suggestion.inflows is None:
            self._suggestion = suggestion

    def exchange(self, work_s: float, best: Solution) -> Solution | None:
        self._due_in_s -= work_s
        if self._due_in_s > 0:
            return None
        found = self._run.result() if self._run is not None else None
        if found is not None and found.beats(best):
            best, self._fruitless = found, 0
        else:
            self._fruitless += 1
        turns = int(
            self._annealer.problem.size * min(FIRST_RUN_TURNS * RUN_GROWTH ** min(self._runs, 40), LONGEST_RUN_TURNS)
        )
        self._runs += 1
        self._run = self._thread.submit(self._improve, *self._next_start(best, turns), self._seed * 1000 + self._runs)
        self._due_in_s = turns * self._turn_s * max(1, self._fruitless / 6)
        return found

    def _next_start(self, best: Solution, turns: int) -> tuple[Suggestion, list[Schedule]]:
        if self._suggestion is not None and self._runs % 5 in (1, 3):
            start, self._suggestion = self._suggestion, None
            return start, [Schedule(turns, 0.12 if start.inflows is None else 0.35, 0.015)]
        hot = REHEATS[self._runs % len(REHEATS)]
        # Long runs tend to end in the same wide valley, and short ones in many.
        short_runs = turns // (SHORT_RUN_TURNS * self._annealer.problem.size)
        repeats = max(short_runs, 1) if self._runs % 3 == 1 else 1
        half, sharpness = turns // repeats // 2, -0.5 if self._runs % 3 == 0 else 0.3
        schedules = [Schedule(half, hot, hot / 5, sharpness, keep_last=True), Schedule(half, hot / 5, 0.02)]
        return Suggestion(drafts_of(best.routes)), schedules * repeats

    def _improve(self, suggestion: Suggestion, schedules: list[Schedule], seed: int) -> Solution | None:
        best, (start, inflows) = None, suggestion
        for number, schedule in enumerate(schedules):
            routes = self._annealer.run(start, schedule, seed * 100 + number, self._deadline, inflows)
            start, found = drafts_of(routes), self._shared.offer(routes)
            if best is None or (found is not None and found.beats(best)):
                best = found
        return best
