"""What the nodes of one tree share: the best plan, the cutoff, the bound and the count of work."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ..annealing import BackgroundAnnealing, Suggestion
from ..bounds import Walker
from ..master.columns import Columns
from ..master.formulation import Formulation
from ..master.support import Support
from ..pricing import Labeller, graphs_of
from ..problem.goal import Goal
from ..problem.routes import drive
from ..problem.solution import SHORT_TOUR_STOPS, Incumbent, Solution, placed
from ..problem.supply import supply_for
from ..problem.windows import SITE
from ..runtime.arrays import Floats, ints
from ..runtime.deadline import Deadline
from ..runtime.technique import Strategy
from ..runtime.tolerances import PROOF_SHARE, PROOF_TOLERANCE, ROUNDING
from ..runtime.work import LISTED_LABEL_S
from .column_generation import Precision
from .cutoff import Cutoff
from .reach import NO_OVERFLOW

WIDEST_GAP = 0.01  # share of the cost; a wider gap is likely the plan's fault and not the bound's
LISTED_LABELS = 20_000, 1_000_000  # at first, so that a small day is listed at once; and at most


class Proven(Exception):
    """By one of the trees that take turns, perhaps within another's node."""


class Stalled(Exception):
    """A search has stopped improving whose proof would not bound the day's cost, as a rerun's."""


class Search:
    """No choice here depends on the clock or on another thread's pace, so a finished search is repeatable.

    For that it keeps its own best solution, and only passes improvements on to the shared incumbent.
    """

    def __init__(
        self,
        shared: Incumbent,
        start: Solution,
        goal: Goal,
        strategy: Strategy,
        deadline: Deadline,
        annealing: BackgroundAnnealing | None = None,
    ) -> None:
        self.problem, self.goal, self.strategy, self.deadline = shared.problem, goal, strategy, deadline
        self.formulation, self.best = Formulation(self.problem, goal), start
        firsts = {group.fleet: number for number, group in reversed(list(enumerate(self.problem.groups)))}
        self._graphs = graphs_of(self.problem, sorted(firsts.values()), deadline)  # a later wave has no other tours
        self._first_tour_length = self.tour_length
        self.bound_so_far = -math.inf  # by any tree, and not rounded
        self.failed_mip_columns = math.inf  # of the last pool that HiGHS could not settle
        self.too_many_tours = NO_OVERFLOW  # in any tree; the walks' lists are no shorter than those of tours
        self.work_s = self._improved_at_s = 0.0
        self.after_work: Callable[[float], None] | None = None
        self._shared, self._annealing = shared, annealing
        self._steps = Cutoff(self.formulation, self._graphs)
        self.cutoff = self._steps.below(goal.value(start))
        self._max_tours = self._most_tours()

    @cached_property
    def labeller(self) -> Labeller:
        later = sorted(set(range(len(self.problem.groups))) - {graph.group for graph in self._graphs})
        graphs = sorted(self._graphs + graphs_of(self.problem, later, self.deadline), key=lambda graph: graph.group)
        labeller = Labeller.on(graphs, self.strategy.workers)
        labeller.heuristic_arcs /= min(self._first_tour_length, 2)
        return labeller

    @cached_property
    def walker(self) -> Walker:
        return Walker.on(self.problem, self._graphs, self._max_tours, self.strategy.workers, self.deadline)

    @property
    def bound(self) -> float:
        """No plan within the goal's caps is worth less."""
        lowest, value = self.bound_so_far, self.goal.value(self.best)
        return value if lowest > self.cutoff else min(self._steps.rounded_up(lowest), value)

    @property
    def precision(self) -> Precision:
        return Precision(self._steps.tolerance(self.goal.value(self.best)), self._max_tours)

    @property
    def tour_length(self) -> float:
        """Of the best plan's tours, as a multiple of a short one's. Longer ones need steadier duals and fewer cuts."""
        return max(self.best.stops_per_tour / SHORT_TOUR_STOPS, 1)

    @property
    def is_priced(self) -> bool:
        """Whether the best plan gives the duals a scale, which the proximal master needs."""
        return self.goal.counts_money and self.best.cost > 0 and bool(self.best.routes)

    @property
    def affordable_labels(self) -> int:
        """In one attempt to list tours or days. It may cost a quarter of what the search has so far."""
        return int(min(LISTED_LABELS[0] + self.work_s / LISTED_LABEL_S / 4, LISTED_LABELS[1]))

    def advance(self, work_s: float) -> None:
        """Count work done, hear from the annealing if it is due, and report the bound."""
        self.work_s += work_s
        if self.after_work:
            self.after_work(work_s)
        if self._annealing is not None:
            is_near = self.bound >= (1 - WIDEST_GAP) * self.cutoff
            may_rest = is_near or not (self.best.has_short_tours and self.goal.counts_money)
            passed_s = work_s * (1 if self.formulation.left_out is None else 2)  # its nodes take twice their count
            self._accept(self._annealing.exchange(passed_s, self.best, may_rest=may_rest))
        if self.goal.counts_money and ((bound := self.bound) > 0 or bound > self.cutoff):
            self._shared.raise_bound(bound, self.goal.most_undone(self.problem.tier_count))
        if self.after_work and self.bound > self.cutoff:
            raise Proven
        is_stale = self.goal.counts_money and self.work_s > self._improved_at_s + self.strategy.patience_s
        if is_stale and self.bound <= self.cutoff:
            raise Stalled

    def learn_from(self, support: Support) -> bool:
        """Try the fractional solution's rounding as a plan, and as a start for the annealing. True if no plan with
        the rounding's tours can beat the best."""
        chosen, is_exhausted = support.columns.take(ints(support.rounded())), True
        if self.goal.allows(self.problem.unserved_by_tier(ints(chosen.visits))):
            is_exhausted = self.offer(support.formulation, chosen, support.variables)
        if self._annealing is not None:
            self._annealing.runs.suggest(
                Suggestion(support.formulation.drafts(chosen), support.inflows(), support.left_out(), support.objective)
            )
        return is_exhausted

    def offer(self, formulation: Formulation, columns: Columns, variables: Floats) -> bool:
        """With the trunk trucks of the formulation's `variables` too, unless the cheapest are found. True if they are,
        or if there are none."""
        routes = drive(self.problem, formulation.drafts(columns))
        if len(routes) == columns.size and formulation is self.formulation:
            _check_costs([route.cost + route.surcharge for route in routes], columns)
        self._accept(solution := self._shared.offer(routes))
        self.deadline.check()  # after it, trunk trips are chosen in haste and prove nothing
        if (shelves := self.problem.shelves) and not (solution and solution.has_cheapest_hauls):
            return supply_for(shelves, self.problem.trunk, placed(self.problem, routes)).is_proven
        if solution is None or solution.has_cheapest_hauls or not self.goal.counts_money:
            return True
        self._accept(self._shared.offer(routes, formulation.trunk_trucks(variables)))
        return False

    def _accept(self, solution: Solution | None) -> None:
        if solution is not None and self.goal.value(solution) < self.goal.value(self.best) - ROUNDING:
            self.best, self._improved_at_s = solution, self.work_s
            self.cutoff = self._steps.below(self.goal.value(solution))

    def _most_tours(self) -> float:
        """No plan that beats the first has more."""
        most = float(self.problem.size)
        if shifts := self.problem.shifts:
            vehicles = np.unique(self.formulation.group_vehicle)
            most = min(most, sum(float(self.problem.trucks[own]) * shifts[own].max_tours for own in vehicles))
        if self.goal.counts_money:
            firsts = (graph.money[SITE][graph.limits[0, SITE] > 0] for graph in self._graphs)
            if (cheapest := min((costs.min(initial=np.inf) for costs in firsts), default=0)) > 0:
                most = min(most, self.goal.value(self.best) / cheapest)
        return max(most, 1.0)


def _check_costs(driven: Sequence[float], columns: Columns) -> None:
    """Labelling, enumeration and the cutoff all take a tour's cost to be a sum over its arcs."""
    if not np.allclose(driven, columns.cost, rtol=PROOF_SHARE, atol=PROOF_TOLERANCE):
        raise AssertionError("a tour's cost is not the sum over its arcs: price the rest through a row of the master")
