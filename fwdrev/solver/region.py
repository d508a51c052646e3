"""One independent region of a day, from its case to its plan."""

from ..model import Plan
from ..model.plan import StoppedBy
from .options import Options
from .output.assemble import assemble
from .paper import solve_as_published
from .problem.day import Day
from .problem.solution import Incumbent
from .problem.targets import toward_targets, with_reserves
from .runtime.deadline import Deadline
from .runtime.technique import Rule
from .runtime.tolerances import IMPROVEMENT
from .runtime.workers import Workers
from .short_day import Result, ShortDay
from .stages import Searcher, Stage, unproven


class Region:
    def __init__(self, day: Day, options: Options, workers: Workers) -> None:
        self._searcher, self._method = Searcher(Stage.of(day), options, workers), options.method
        self._short_day = ShortDay(self._searcher) if Rule.PRODUCTS in day.problem.rules else None
        self._linear_solution: float | None = None

    @property
    def day(self) -> Day:
        return self._searcher.stage.day

    @property
    def incumbent(self) -> Incumbent:
        return self._searcher.stage.incumbent

    @property
    def cost(self) -> float:
        return self._searcher.stage.cost

    @property
    def bound(self) -> float | None:
        return self._searcher.stage.bound

    @property
    def stopped_by(self) -> StoppedBy | None:
        return self._searcher.stopped_by

    @property
    def can_use_more_time(self) -> bool:
        return self._method == "auto" and not self._searcher.is_finished and self.stopped_by in (None, "time_limit")

    def start(self, deadline: Deadline) -> None:
        """Find a first plan, quickly. Stock is kept for the targets only if everything is served even so."""
        searcher, plain, short_day = self._searcher, self._searcher.stage, self._short_day
        if plain.day.case.targets:
            searcher.stage, self._short_day = Stage.of(with_reserves(plain.day), plain.day), None
            with deadline.within(deadline.left_s / 2) as own:
                searcher.find_first_plan(own)
            if self.incumbent.best.is_complete:
                return
            searcher.stage, self._short_day = plain, short_day
        searcher.find_first_plan(deadline)

    def search(self, deadline: Deadline) -> None:
        if self._method == "paper":
            outcome = solve_as_published(self.day.problem, self.incumbent, deadline)
            if outcome.linear_solution is not None:
                self._linear_solution = outcome.linear_solution * self.day.problem.money_unit
            self._searcher.stopped_by = outcome.stopped_by
        else:
            (self._short_day or self._searcher).search(deadline)

    def plan(self, cut_short_by: StoppedBy, explaining: Deadline) -> Plan:
        ended_by, stage = self.stopped_by or "time_limit", self._searcher.stage
        stopped_by = cut_short_by if ended_by == "time_limit" else ended_by
        found = Result(stage.day, stage.incumbent.best, stage.bound, stopped_by)
        if self._short_day:
            found = self._short_day.settled(stage.ration, found)
        if found.day.case.targets:
            found = _with_targets(found, stage.plain)
        plan = assemble(*found, explaining)
        return plan.model_copy(update={"method": self._method, "linear_solution": self._linear_solution})


def _with_targets(found: Result, plain: Day | None) -> Result:
    """A bound of the day with stock kept for them covers only the plans that send that stock."""
    day = plain or found.day
    best, has_all = toward_targets(day, found.solution)
    is_as_searched = has_all and best.cost <= found.solution.cost + IMPROVEMENT
    bound = found.bound if has_all or not plain else None
    return Result(day, best, bound, found.stopped_by if is_as_searched else unproven(found.stopped_by))
