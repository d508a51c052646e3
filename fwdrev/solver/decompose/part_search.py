"""Improve a large day's plan a part at a time: one long annealing, then small parts reheated or solved exactly."""

import itertools
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ..annealing import Annealer, Overdraft, Schedule, Suggestion, drafts_of, inflows_of
from ..exact.aims import solve_exactly
from ..problem.solution import Incumbent, complete
from ..runtime.deadline import Deadline
from ..runtime.threads import side_by_side
from ..runtime.tuning import (
    ADVICE_TURNS,
    AMPLE_ANNEALING_SHARE,
    AMPLE_S_PER_VISIT,
    ANNEALING_SHARE,
    COLD,
    COLD_BEFORE_REHEATS,
    EXACT_PART_COVER,
    EXACT_PART_GROWTH,
    EXACT_PART_NODES,
    EXACT_PART_S,
    HOT,
    LEFT_FOR_ADVICE,
    LONE_ANNEALING_SHARE,
    PART_REHEATS,
    PLAIN_PART_SHARE,
    POLISHING_TURNS,
    POLL_S,
    REHEAT_COLD,
    REHEAT_TURNS,
    SWEEPS,
    SWEEPS_WITH_SHIFTS,
    Tuning,
)
from .cooling import Cooling, turns_per_s
from .working_plan import WorkingPlan


class PartSearch:
    def __init__(self, incumbent: Incumbent, tuning: Tuning, seed: int) -> None:
        self._working, self._tuning = WorkingPlan(incumbent, seed), tuning
        self.has_both_cores = threading.Event()  # until it is set, one is lent to the bound
        self._problem, self._seeds = incumbent.problem, itertools.count(seed * 1_000_000)
        self._part_visits = min(
            tuning.part_visits if self._problem.shifts else int(PLAIN_PART_SHARE * tuning.part_visits),
            self._problem.size // 2,
        )
        self._cooling = Cooling.of(self._problem, incumbent.best)
        self._solves_parts = incumbent.best.has_short_tours and not self._problem.shifts
        self._solved_visits, self._reheats = 0, itertools.cycle(PART_REHEATS)
        self._advice: Suggestion | None = None

    def suggest(self, suggestion: Suggestion) -> None:
        """The first with whole trunk trips restarts the annealing, if it comes in time. Any thread may call this."""
        if suggestion.inflows is not None and self._advice is None:
            self._advice = suggestion

    def run(self, deadline: Deadline) -> None:
        reheats = self._solves_parts and deadline.left_s >= AMPLE_S_PER_VISIT * self._problem.size
        if reheats:
            self._cooling = self._cooling._replace(cold=COLD_BEFORE_REHEATS)
        share = AMPLE_ANNEALING_SHARE if reheats else ANNEALING_SHARE if self._solves_parts else LONE_ANNEALING_SHARE
        with deadline.within(share * deadline.left_s) as stage:
            self._cool(stage)
        deadline.check()
        self._working.return_to_best()
        # Two small trees at once would wait for each other in the interpreter.
        tasks = partial(self._reheat_part if reheats else self._polish, deadline), partial(self._polish, deadline)
        self._on_each_thread(tasks, lambda: not deadline.left_s)

    def _cool(self, stage: Deadline) -> None:
        span_s = stage.left_s
        sweeps = SWEEPS_WITH_SHIFTS if self._problem.shifts else SWEEPS
        covered = 2 * self._part_visits / self._problem.size
        turns = int(min(max(turns_per_s(self._problem) * span_s * covered / sweeps, 5e3), 2e5))

        def is_advised() -> bool:
            return self._advice is not None and stage.left_s > LEFT_FOR_ADVICE * span_s

        self._on_each_thread(2 * [self._cooler(turns, -1.0, stage)], lambda: not stage.left_s or is_advised())
        if stage.left_s and self._advice is not None:
            sharpness = 1.0 if self._follow(self._advice, stage) else -1.0
            self._on_each_thread(2 * [self._cooler(turns, sharpness, stage)], lambda: not stage.left_s)

    def _on_each_thread(self, tasks: Sequence[Callable[[], None]], is_over: Callable[[], bool]) -> None:
        def repeat(thread: int) -> None:
            while not is_over():
                if not thread or self.has_both_cores.wait(POLL_S):
                    tasks[thread]()

        side_by_side(repeat, [0, 1])

    def _cooler(self, turns: int, first_sharpness: float, deadline: Deadline) -> Callable[[], None]:
        """One cooling by the clock. Each call gives one part a slice of it."""
        span_s, cooling = deadline.left_s, self._cooling._replace(first_sharpness=first_sharpness)
        return lambda: self._anneal_part(
            cooling.slice_at(1 - deadline.left_s / span_s, turns, keep_last=True), deadline
        )

    def _follow(self, advice: Suggestion, deadline: Deadline) -> bool:
        """Start again from the relaxation's tours and trunk trips, if a complete plan can be made of them."""
        schedule = Schedule(ADVICE_TURNS * self._problem.size, HOT, HOT)
        routes = Annealer(self._problem).run(advice.drafts, schedule, next(self._seeds), deadline, advice.inflows)
        solution = self._working.incumbent.offer(routes)
        if solution is None or not solution.is_complete:
            return False
        self._working.current = solution
        return True

    def _polish(self, deadline: Deadline) -> None:
        """Only improvements from here on."""
        if self._solves_parts:
            self._solve_part(deadline)
        else:
            self._anneal_part(Schedule(POLISHING_TURNS, COLD, COLD / 10), deadline)

    def _anneal_part(self, schedule: Schedule, deadline: Deadline) -> None:
        with self._working.checked_out(self._part_visits) as part:
            if part is not None:
                routes = Annealer(part.problem).run(drafts_of(part.start.routes), schedule, next(self._seeds), deadline)
                solution = complete(part.problem, routes)
                if solution is not None and (schedule.keep_last or solution.beats(part.start)):
                    self._working.check_in(part, solution)

    def _reheat_part(self, deadline: Deadline) -> None:
        """Short, full tours freeze early and by luck. Many small tries keep each neighbourhood's best luck."""
        size, hot = next(self._reheats)
        with self._working.checked_out(min(size, self._part_visits)) as part:
            if part is not None:
                problem, schedule = part.problem, Schedule(REHEAT_TURNS * part.problem.size, hot, REHEAT_COLD)
                start, inflows = drafts_of(part.start.routes), inflows_of(problem, part.start)
                overdraft = None if part.start.unserved else Overdraft()
                routes = Annealer(problem).run(start, schedule, next(self._seeds), deadline, inflows, overdraft)
                if (solution := complete(problem, routes)) is not None and solution.beats(part.start):
                    self._working.check_in(part, solution)

    def _solve_part(self, deadline: Deadline) -> None:
        """Small parts gain soonest. Once they have covered the day, larger ones follow."""
        sweeps, tuning = int(self._solved_visits / (EXACT_PART_COVER * self._problem.size)), self._tuning
        size = int(tuning.exact_part_visits * EXACT_PART_GROWTH[sweeps % len(EXACT_PART_GROWTH)])
        self._solved_visits += size
        with self._working.checked_out(size) as part:
            if part is not None:
                local = Incumbent(part.problem, part.start)
                with deadline.within(EXACT_PART_S) as brief:
                    solve_exactly(
                        local, replace(tuning, max_nodes=EXACT_PART_NODES, annealing=False), next(self._seeds), brief
                    )
                if local.best.beats(part.start):
                    self._working.check_in(part, local.best)
