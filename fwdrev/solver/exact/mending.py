"""Better plans from small trees, each over a few tours of the best plan.

Where sites must deliver exact totals or tours are packed tight, a gain takes several changes far apart at once, which
the annealing seldom hits.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..annealing import Job
from ..problem.goal import Goal
from ..problem.parts import Part, cut_out
from ..problem.routes import Route
from ..problem.solution import Incumbent, Solution
from ..runtime.arrays import ints
from ..runtime.deadline import Deadline, Expired
from ..runtime.tuning import MENDED_CENTRES, MENDING_GROWTH, MENDING_PATIENCE_S, MENDING_ROUNDS, MENDING_S, Tuning
from .search import Search, Stalled
from .tree import search_tree


class Mender:
    def __init__(self, shared: Incumbent, tuning: Tuning, seed: int, deadline: Deadline) -> None:
        self._shared, self._problem, self._deadline = shared, shared.problem, deadline
        self._tuning, self._rng = replace(tuning, closing_mip_columns=0), np.random.default_rng(seed)
        self._last: Solution | None = None
        self._rounds = 0  # on that plan

    def job(self, best: Solution) -> Job | None:
        """Each round on one plan takes larger parts than the last. Only a partial plan gets round after round."""
        self._last, self._rounds = best, (self._rounds + 1) * (best is self._last)
        cycles, step = divmod(self._rounds, MENDING_ROUNDS)
        size, work_s = self._tuning.mended_visits * MENDING_GROWTH**step, MENDING_S[bool(best.unserved)]
        if (cycles and not best.unserved) or 2 * size > self._problem.size or not best.has_short_tours:
            return None
        return Job(lambda: self._mend(best, size, work_s), work_s)

    def _mend(self, plan: Solution, size: float, left_s: float) -> Solution:
        with suppress(Expired):
            while left_s > 0:
                part = self._part_of(plan, size)
                search = self._searched(part)
                mended, left_s = part.put_back(self._problem, plan, search.best), left_s - search.work_s
                if mended is not None and mended.beats(plan):
                    self._shared.accept(plan := mended)
        return plan

    def _part_of(self, plan: Solution, size: float) -> Part:
        """The tours nearest to a few random visits."""
        problem, place = self._problem, self._problem.visits.place
        km = np.min([problem.travel.legs(centre, place)[0] for centre in self._rng.choice(place, MENDED_CENTRES)], 0)
        routes, visits = list[Route](), list[int]()
        for route in sorted(plan.routes, key=lambda route: km[list(route.visits)].min()):
            if len(visits) < size:
                routes.append(route)
                visits += route.visits
        every_site = np.ones(problem.site_count, np.bool_)
        return cut_out(problem, plan, routes, ints(visits), every_site, ~every_site)

    def _searched(self, part: Part) -> Search:
        local, goal = Incumbent(part.problem, part.start), Goal(max_shortfall=part.start.shortfall)
        search = Search(local, part.start, goal, tuning=self._tuning, deadline=self._deadline)
        search.patience_s = MENDING_PATIENCE_S
        with suppress(Stalled):
            search_tree(search)
        return search
