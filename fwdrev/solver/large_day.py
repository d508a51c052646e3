"""A day too large to prove: every worker anneals, and some of them first look for a bound."""

import threading
from contextlib import closing, suppress
from dataclasses import replace

from .bounds import plan_without_drivers, without_drivers
from .engine.search import Search
from .engine.tree import TREE, search_tree
from .engine.walk_nodes import COARSE_BOUND
from .heuristics.part_annealing import PART_ANNEALING, PartAnnealing
from .heuristics.restarts import RESTARTS, Restarts
from .problem.goal import Goal
from .problem.solution import Incumbent, Solution
from .runtime.deadline import Deadline, Expired
from .runtime.seats import HERE, Seat
from .runtime.technique import Rule, Strategy
from .small_day import Outcome
from .strategy import arc_count

WORKERS_PER_BOUNDER = 4  # one in so many works on the bound, and one at least
BOUND_SHARE = 0.25  # of their time, for a bound that will hardly become a proof; twice that for one of walks
NAMED_ARCS = 1_000_000  # over all fleets; with more, the bound takes a garage's drivers to be alike


def search_large_day(incumbent: Incumbent, strategy: Strategy, deadline: Deadline) -> Outcome:
    """A bound is the higher the more its plans must do. So it waits a while for one that does everything."""
    start, workers = incumbent.best, strategy.workers
    bounders = max(workers.with_cluster // WORKERS_PER_BOUNDER, 1)
    here = min(bounders, workers.count)
    away = (bounders - here) * (strategy.has(PART_ANNEALING) and not strategy.has(TREE))  # for long passes of walks
    has_begun, has_ended = threading.Event(), threading.Event()
    with deadline.within(deadline.left_s) as own:
        annealing: Restarts | PartAnnealing | None = None
        if strategy.has(RESTARTS) or strategy.has(PART_ANNEALING):
            annealing = (Restarts if strategy.has(RESTARTS) else PartAnnealing)(incumbent, strategy, own)

        def anneal(seat: Seat, is_a_bounder: bool) -> None:
            if annealing and is_a_bounder:
                annealing.run(seat, until=has_begun.is_set)
                has_ended.wait()
            if annealing:
                annealing.run(seat)

        def bound() -> Solution | None:
            if annealing and not start.is_complete:
                left_s = (1 - BOUND_SHARE) * own.left_s
                annealing.run(until=lambda: incumbent.best.is_complete or own.left_s < left_s)
            has_begun.set()
            with suppress(Expired), closing(workers.some(here, away)) as some:
                first = start if start.is_complete else incumbent.best
                return _bound(incumbent, first, replace(strategy, workers=some), own)
            return None

        def work(worker: int) -> Solution | None:
            proven = None
            if not worker:
                try:
                    proven = bound()
                finally:
                    has_ended.set()
            anneal(HERE, 0 < worker < here)
            return proven

        with workers.on_cluster((lambda seat: anneal(seat, seat.number < away)) if annealing else None):
            proven = workers.map(work, range(workers.count))[0]
        if proven is not None:
            incumbent.best = proven
            return "proof"
    return "node_limit" if deadline.left_s else "time_limit"


def _bound(incumbent: Incumbent, start: Solution, strategy: Strategy, deadline: Deadline) -> Solution | None:
    """If the tree ends on a day that does everything, so does the deadline, and the optimum is returned."""
    problem, shared = incumbent.problem, incumbent
    if not (strategy.has(TREE) or strategy.has(COARSE_BOUND)):
        return None
    if not strategy.has(TREE) and Rule.DRIVERS in problem.rules and arc_count(problem) > NAMED_ARCS:
        start = plan_without_drivers(problem, start)
        shared = incumbent.sharing_bounds(without_drivers(problem), start)
    needs_walks = problem.has_truck_days or not strategy.has(TREE)
    with deadline.within(BOUND_SHARE * deadline.left_s * (2 if needs_walks else 1)) as own:
        search = Search(shared, start, Goal.as_much_as(start), strategy, own)
        if search_tree(search, walks_lead=needs_walks) and start.is_complete and shared is incumbent:
            deadline.expire()
            return search.best
    return None
