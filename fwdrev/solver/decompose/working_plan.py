"""A large day's working solution, from which threads check out neighbourhoods and check in better ones."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

import numpy as np

from ..problem.parts import Part, cut_out
from ..problem.routes import Route, by_truck
from ..problem.solution import Incumbent, Solution, complete
from ..runtime.arrays import Bools, Ints, ints

Focus = Literal["any", "unserved", "untried"]  # the last takes no tours, only unserved visits that no part has held


class WorkingPlan:
    """`current` may be worse than the incumbent, as annealing needs, but never leaves more undone than before."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self.incumbent, self.problem, self.current = incumbent, incumbent.problem, incumbent.best
        self._lock = threading.Lock()
        self._rng = np.random.default_rng(seed)
        self._attention = np.zeros(self.problem.size)
        self._busy_visits = np.zeros(self.problem.size, np.bool_)
        self._busy_sites = np.zeros(self.problem.site_count, np.bool_)
        self.last_tier = self.problem.tier_count - 1  # no part takes in an unserved visit of a later one
        self._nearest_sites = self._two_nearest_sites()

    @contextmanager
    def checked_out(self, size: int, focus: Focus = "any") -> Iterator[Part | None]:
        """The trucks' days around the visit in focus that has had the least attention; None if there is none."""
        with self._lock:
            routes, visits = self._neighbourhood(size, focus)
            sites = np.zeros(self.problem.site_count, np.bool_)
            sites[[self.problem.fleets[route.fleet].site for route in routes]] = True
            sites[self._nearest_sites[0, visits]] = True
            sites[
                self._nearest_sites[1, np.setdiff1d(visits, [v for route in routes for v in route.visits]).astype(int)]
            ] = True
            part = cut_out(self.problem, self.current, routes, visits, sites, self._busy_sites) if len(visits) else None
            owns: Bools = sites & ~self._busy_sites
            self._busy_visits[visits], self._busy_sites[owns] = True, True
            self._attention[visits] += 1
        try:
            yield part
        finally:
            with self._lock:
                self._busy_visits[visits], self._busy_sites[owns] = False, False

    def check_in(self, part: Part, solution: Solution | None) -> None:
        with self._lock:
            whole = None if solution is None else part.put_back(self.problem, self.current, solution)
            if whole is not None and whole.undone <= self.current.undone:
                self.current = whole
                self.incumbent.accept(whole)

    def return_to_best(self) -> None:
        """With trunk trips chosen afresh for the whole day. No part may be checked out."""
        if (solution := complete(self.problem, self.incumbent.best.routes)) is not None:
            self.incumbent.accept(solution)
        self.current = self.incumbent.best

    def _neighbourhood(self, size: int, focus: Focus) -> tuple[list[Route], Ints]:
        place = self.problem.visits.place
        day_of = {visit: day for day in by_truck(self.current.routes) for route in day for visit in route.visits}
        seeds = free = np.flatnonzero(~self._busy_visits & (self.problem.visits.tier <= self.last_tier))
        if focus != "any":
            seeds = np.setdiff1d(free, ints(list(day_of)))
        if focus == "untried":
            seeds = free = seeds[self._attention[seeds] == 0]
        if not len(seeds):
            return [], seeds
        seed = seeds[(self._attention[seeds] + 2 * self._rng.random(len(seeds))).argmin()]
        routes, visits = [], set[int]()
        for visit in free[np.argsort(self.problem.travel.legs(place[seed], place[free])[0], kind="stable")].tolist():
            if len(visits) >= size:
                break
            if visit in day_of and visit not in visits:
                routes += day_of[visit]
                visits.update(own for route in day_of[visit] for own in route.visits)
            visits.add(visit)
        return routes, ints(sorted(visits))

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
