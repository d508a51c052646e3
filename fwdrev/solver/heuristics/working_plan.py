"""Solving a part of a plan again: the one loop that cuts it out and puts it back, whatever improves it."""

import threading
from collections.abc import Callable
from typing import Literal

import numpy as np

from ..problem.parts import Part, cut_out
from ..problem.routes import Route, by_truck
from ..problem.solution import Incumbent, Solution, complete
from ..runtime.arrays import Bools, Ints, ints

# Which visits a part lies around, and takes in.
Focus = Literal[
    "any",
    "unserved",  # around one of those
    "untried",  # no tours, only unserved visits that no part has held
]


class WorkingPlan:
    """`current` may be worse than the incumbent, as annealing needs, but never leaves more undone than before."""

    def __init__(self, incumbent: Incumbent, seed: int, start: Solution | None = None) -> None:
        self.incumbent, self.problem, self.current = incumbent, incumbent.problem, start or incumbent.best
        self._lock = threading.Lock()
        self._rng = np.random.default_rng(seed)
        self._attention = np.zeros(self.problem.size)
        self._busy_visits = np.zeros(self.problem.size, np.bool_)
        self._busy_sites = np.zeros(self.problem.site_count, np.bool_)
        self.last_tier = self.problem.tier_count - 1  # no part takes in an unserved visit of a later one
        self._nearest_sites = self._two_nearest_sites()

    def improve(self, size: int, solve: Callable[[Part], Solution | None], focus: Focus = "any") -> bool:
        """The trucks' days around the visit in focus that has had the least attention. False if there is none.

        Several threads may be at it, each with a part of its own.
        """
        with self._lock:
            routes, visits = self._neighbourhood(size, focus)
            if not len(visits):
                return False
            sites = self._sites_of(routes, visits)
            part = cut_out(self.problem, self.current, routes, visits, sites, self._busy_sites)
            self._busy_visits[visits], self._busy_sites[part.owns] = True, True
            self._attention[visits] += 1
        solution = None
        try:
            solution = solve(part)
        finally:
            with self._lock:
                self._busy_visits[visits], self._busy_sites[part.owns] = False, False
                whole = solution and part.put_back(self.problem, self.current, solution)
                if whole is not None and whole.undone <= self.current.undone:
                    self.current = whole
                    self.incumbent.accept(whole)
        return True

    def return_to_best(self) -> None:
        """With trunk trips chosen afresh for the whole day. Parts that are out then fit no longer, and are dropped."""
        if (
            solution := complete(self.problem, self.incumbent.best.routes, known=self.incumbent.best.trips)
        ) is not None:
            self.incumbent.accept(solution)
        with self._lock:
            self.current = self.incumbent.best

    def _neighbourhood(self, size: int, focus: Focus) -> tuple[list[Route], Ints]:
        place = self.problem.visits.place
        day_of = {visit: day for day in by_truck(self.current.routes) for route in day for visit in route.visits}
        seeds = free = np.flatnonzero(~self._busy_visits & (self.problem.visits.tier <= self.last_tier))
        if focus != "any":
            seeds = free[~np.isin(free, ints(list(day_of)))]
            seeds = seeds[self._attention[seeds] == 0] if focus == "untried" else seeds
            free = free if focus == "unserved" else seeds
        if not len(seeds):
            return [], seeds
        neglected = seeds[np.argmin(self._attention[seeds] + 2 * self._rng.random(len(seeds)))]
        km = self.problem.travel.legs(place[neglected], place[free])[0]
        routes, visits = list[Route](), set[int]()
        for visit in free[np.argsort(km, kind="stable")].tolist():
            if len(visits) >= size:
                break
            own = [each for route in day_of.get(visit, ()) for each in route.visits]
            if visit not in visits and not self._busy_visits[own].any():
                routes += day_of.get(visit, ())
                visits.update(own or [visit])
        return routes, ints(sorted(visits))

    def _sites_of(self, routes: list[Route], visits: Ints) -> Bools:
        """Their own and the nearest; for an unserved visit, the second nearest too."""
        sites = np.zeros(self.problem.site_count, np.bool_)
        sites[[self.problem.fleets[route.fleet].site for route in routes]] = True
        sites[self._nearest_sites[0, visits]] = True
        sites[self._nearest_sites[1, np.setdiff1d(visits, ints([v for route in routes for v in route.visits]))]] = True
        return sites

    def _two_nearest_sites(self) -> Ints:
        problem = self.problem
        sites, km = np.full((2, problem.size), -1), np.full((2, problem.size), np.inf)
        for site, visits in enumerate(problem.reach):
            here = np.minimum(problem.travel.legs(site, problem.visits.place[visits])[0], 1e12)
            first, second = here < km[0, visits], here < km[1, visits]
            for table, new in ((sites, site), (km, here)):
                table[1, visits] = np.where(first, table[0, visits], np.where(second, new, table[1, visits]))
                table[0, visits] = np.where(first, new, table[0, visits])
        return np.where(sites < 0, sites[0], sites)
