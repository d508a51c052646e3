"""The price of a changed tour. It is no sum over arcs, so the search leaves it out, and this puts it in afterwards."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, combinations

import numpy as np

from ..annealing import first_solution
from ..output.tours import is_unchanged, tours_and_trucks
from ..problem.day import Day
from ..problem.parts import PART_VISITS, cut_out
from ..problem.routes import Draft, Route, by_truck, drive
from ..problem.solution import Incumbent, Solution, complete
from ..runtime.arrays import Ints, ints
from ..runtime.deadline import Deadline
from ..runtime.technique import Rule, Strategy, Technique
from ..runtime.tolerances import IMPROVEMENT

CALMING = Technique("calming", Rule.OF_ALL_FIVE | Rule.TRAFFIC)
FEW_TOURS, EXCESS_PRICES = 3, 5  # each tour beyond so many for each piece of news costs that many times the price
NEAR_TRUCKS = 10  # each is tried as one more to change, and the nearer half in pairs too
REPAIR_TURNS = 4000  # of the annealing in each try


def calmer(day: Day, searched: Solution, strategy: Strategy, deadline: Deadline) -> Iterator[Solution]:
    """Ever better solutions by all of a rerun's prices, that of each new, changed or withdrawn tour included."""
    return _Calm(day, searched, strategy).improvements(deadline)


class _Calm:
    def __init__(self, day: Day, searched: Solution, strategy: Strategy) -> None:
        self._day, self._problem, self._seed, self._workers = day, day.problem, strategy.seed, strategy.workers
        self._before = {tour.id: tour for tour in day.history.open_tours}
        self._few = FEW_TOURS * max(self._news(), 1)
        self._searched, self._best, self._value = searched, searched, self._value_of(searched)
        self._intact = self._intact_days()
        self._loose = self._visits_outside(self._intact)

    def improvements(self, deadline: Deadline) -> Iterator[Solution]:
        """Undo those of the search's changes that do not pay. Then repair the last plan with few trucks' help."""
        for visits in self._separate_changes():
            deadline.check()
            if self._offer(self._undone_at(visits)):
                yield self._best
        if not 0 < len(self._loose) <= PART_VISITS:
            return
        near, repair = self._nearest_days(), partial(self._repaired, deadline=deadline)
        tries = [(), *combinations(near, 1), *combinations(near[: NEAR_TRUCKS // 2 + 1], 2)]
        while tries:
            helpers: tuple[int, ...] = ()
            for first in range(0, len(tries), 2):
                pair = [opened for opened in tries[first : first + 2] if self._could_pay(opened)]
                for opened, routes in zip(pair, self._workers.map(repair, pair), strict=True):
                    if self._offer(routes):
                        helpers = opened
                        yield self._best
            tries = [(*helpers, number) for number in near if number not in helpers] if len(helpers) > 1 else []

    def _could_pay(self, opened: Sequence[int]) -> bool:
        """Not if a repair that is as cheap as the searched solution, and changes a tour of each truck, would lose."""
        is_any_forced = sum(map(len, self._intact)) < len(self._before)
        least = self._searched.objective + self._day.tour_change_cost * (len(opened) + is_any_forced)
        return not self._best.is_complete or least + IMPROVEMENT < self._value[1]

    def _offer(self, routes: Sequence[Route]) -> bool:
        solution = complete(self._problem, routes)
        if solution is None or (solution.undone, solution.objective + IMPROVEMENT) >= self._value:
            return False
        undone, objective = value = self._value_of(solution)
        if is_better := (undone, objective + IMPROVEMENT) < self._value:
            self._best, self._value = solution, value
        return is_better

    def _value_of(self, solution: Solution) -> tuple[tuple[int, ...], float]:
        altered = len(self._altered(solution))
        prices = altered + (EXCESS_PRICES - 1) * max(altered - self._few, 0)
        return solution.undone, solution.objective + self._day.tour_change_cost * prices

    def _news(self) -> int:
        """The tours whose load is no longer the same or whose time has passed, and the visits that had no tour."""
        tours, visits = self._day.history.open_tours, self._problem.visits
        loads = (
            np.bincount(visits.previous_tour + 1, own, len(tours) + 1)[1:] for own in (visits.deliver, visits.collect)
        )
        stand = (
            (tour.deliver, tour.collect) == (deliver, collect) and tour.depart_min >= self._problem.start_min
            for tour, deliver, collect in zip(tours, *loads, strict=True)
        )
        return len(tours) - sum(stand) + int((visits.previous_tour < 0).sum())

    def _altered(self, solution: Solution) -> set[str]:
        """By the tours as they would be printed, so that a changed time or truck counts."""
        settled = {tour.id for tour in self._day.history.tours}
        after = {tour.id: tour for tour in tours_and_trucks(self._day, solution)[0] if tour.id not in settled}
        same = {name for name, tour in after.items() if name in self._before and is_unchanged(self._before[name], tour)}
        return {*self._before, *after} - same

    def _intact_days(self) -> list[list[Route]]:
        """The trucks' days that can stay just as they were. Each holds on to the opening stock that it draws on."""
        problem, tours = self._problem, self._day.history.open_tours

        def as_before(route: Route) -> Route:
            tour = tours[problem.visits.previous_tour[route.visits[0]]]
            return route._replace(early=bool(tour.depart_min < problem.sites.ready[problem.fleets[route.fleet].site]))

        days = by_truck(drive(problem, self._day.previous_drafts))
        days = [own if problem.shifts else [as_before(route) for route in own] for own in days]
        days = [own for own in days if all(self._could_be_same(route) for route in own)]
        if (solution := complete(problem, list(chain(*days)))) is None:
            solution, candidates, days = complete(problem, []), days, []
            for own in candidates:
                if (more := complete(problem, list(chain(*days, own)))) is not None:
                    solution, days = more, [*days, own]
        assert solution is not None
        altered = self._altered(solution)
        names = ({tours[problem.visits.previous_tour[route.visits[0]]].id for route in own} for own in days)
        return [own for own, ids in zip(days, names, strict=True) if altered.isdisjoint(ids)]

    def _could_be_same(self, route: Route) -> bool:
        tour = self._day.history.open_tours[self._problem.visits.previous_tour[route.visits[0]]]
        return (route.deliver, route.collect) == (tour.deliver, tour.collect)

    def _visits_outside(self, days: Sequence[list[Route]]) -> Ints:
        return ints(np.setdiff1d(np.arange(self._problem.size), ints(_visits_of(chain(*days)))))

    def _separate_changes(self) -> Iterator[set[int]]:
        """The visits of each group of intact days that the best solution has mixed among themselves alone."""
        group_of: dict[int, set[int]] = {}
        for own in (*self._intact, *by_truck(self._best.routes)):
            visits = _visits_of(own)
            group = set(visits).union(*(group_of.get(visit, ()) for visit in visits))
            group_of.update(dict.fromkeys(group, group))
        now = {route.visits for route in self._best.routes}
        moved = {min(group_of[route.visits[0]]) for route in chain(*self._intact) if route.visits not in now}
        yield from (group_of[first] for first in sorted(moved) if group_of[first].isdisjoint(self._loose.tolist()))

    def _undone_at(self, visits: set[int]) -> list[Route]:
        others = [route for route in self._best.routes if route.visits[0] not in visits]
        return [*others, *(route for route in chain(*self._intact) if route.visits[0] in visits)]

    def _nearest_days(self) -> list[int]:
        """To what has come loose. Visits that the last plan left unserved too count only if there are no others."""
        assert self._day.rerun
        place, calls, customers = self._problem.visits.place, self._day.calls, self._day.case.customers
        stale = {entry.customer for entry in self._day.rerun.previous.unserved}
        news = [visit for visit in self._loose.tolist() if customers[calls[visit].position].id not in stale]
        km = np.full(self._problem.size, np.inf)
        for visit in news or self._loose.tolist():
            km = np.minimum(km, self._problem.travel.legs(place[visit], place)[0])
        now = {route.visits for route in self._best.routes}

        def remoteness(number: int) -> tuple[bool, float]:
            own = self._intact[number]
            return all(route.visits in now for route in own), km[_visits_of(own)].min()

        return sorted(range(len(self._intact)), key=remoteness)[:NEAR_TRUCKS]

    def _repaired(self, opened: Sequence[int], deadline: Deadline) -> list[Route]:
        """Anneal what is loose together with these intact days."""
        deadline.check()
        problem, kept = self._problem, [own for number, own in enumerate(self._intact) if number not in opened]
        current, visits = complete(problem, list(chain(*kept))), self._visits_outside(kept)
        if current is None:
            return []
        everywhere = np.ones(problem.site_count, np.bool_)
        part = cut_out(problem, current, [], visits, everywhere, ~everywhere)
        own_visit, own_fleet = (
            {whole: own for own, whole in enumerate(each.tolist())} for each in (visits, part.fleets)
        )
        start = [
            Draft(own_fleet[draft.fleet], [own_visit[visit] for visit in draft.visits], draft.rank, draft.late)
            for draft in self._day.previous_drafts
            if draft.visits[0] in own_visit
        ]
        turns = REPAIR_TURNS // len(visits)
        repaired = first_solution(Incumbent(part.problem, part.start), start, self._seed, deadline, turns)
        whole = part.put_back(problem, current, repaired)
        return list(whole.routes) if whole else []


def _visits_of(routes: Iterable[Route]) -> list[int]:
    return [visit for route in routes for visit in route.visits]
