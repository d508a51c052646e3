"""A valid set of tours with its trunk trips, and the best one so far."""

import math
import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from operator import le

import numpy as np

from ...model.products import whole_units
from ..runtime.arrays import Bools, Floats, Ints, ints
from ..runtime.tolerances import IMPROVEMENT, ZERO
from ..runtime.trace import credit
from .problem import Problem
from .routes import Route, cost_of
from .stocks import SiteTotals, Stocks
from .supply import Care, Placed, Supply, Trips, supply_for
from .trunks import Haul, any_trucks

SHORT_TOUR_STOPS = 7  # on average; with more, labelling is too slow for parts and large bounds


@dataclass(frozen=True, eq=False)
class Solution:
    routes: tuple[Route, ...]
    replenishments: tuple[Haul, ...]
    recoveries: tuple[Haul, ...]
    closing: Stocks  # what it leaves
    unserved_by_tier: tuple[int, ...]  # the worth of the visits that it leaves out
    cost: float
    objective: float  # the cost, plus a rerun's price of changes and the prizes of the visits that it leaves out
    has_cheapest_hauls: bool = False  # it is proven that no other trunk trips would do better for these routes
    supply: Supply | None = None  # on a day with shelves; `unserved_by_tier` then counts its short lines too

    @property
    def shortfall(self) -> int:
        return (self.supply or self.closing).shortfall

    @property
    def has_short_lines(self) -> bool:
        return bool(self.supply and self.supply.missing)

    @property
    def rounding(self) -> tuple[float, ...]:
        """By tier, how much its short lines are rounded up in `unserved_by_tier`."""
        rooms = (self.supply.missing.get(tier, 0) if self.supply else 0 for tier in range(len(self.unserved_by_tier)))
        return tuple(max(whole_units(room) - room - ZERO, 0) for room in rooms)

    @property
    def trips(self) -> Trips:
        return self.replenishments, self.recoveries

    @property
    def spare_opening(self) -> Ints:
        """[product, site]"""
        return self.supply.left.opening if self.supply else self.closing.opening[None, :]

    @property
    def unserved(self) -> int:
        return sum(self.unserved_by_tier)

    @property
    def undone(self) -> tuple[int, ...]:
        """The aims that come before cost, in their order."""
        return *self.unserved_by_tier, self.shortfall

    @property
    def is_complete(self) -> bool:
        return not self.unserved and not self.shortfall

    @property
    def stops_per_tour(self) -> float:
        return sum(len(route.visits) for route in self.routes) / max(len(self.routes), 1)

    @property
    def has_short_tours(self) -> bool:
        """Short enough for labelling to be quick."""
        return self.stops_per_tour <= SHORT_TOUR_STOPS

    def beats(self, other: "Solution") -> bool:
        return (self.undone, self.objective + IMPROVEMENT) < (other.undone, other.objective)


def site_totals(problem: Problem, routes: Iterable[Route]) -> SiteTotals:
    loaded, loaded_early, collected = ([0] * problem.site_count for _ in range(3))
    for route in routes:
        site = problem.fleets[route.fleet].site
        loaded[site] += route.deliver
        loaded_early[site] += route.deliver * route.early
        collected[site] += route.collect
    return SiteTotals(*(np.array(totals, np.int64) for totals in (loaded, loaded_early, collected)))


def places(problem: Problem, routes: Iterable[Route]) -> tuple[Ints, Bools]:
    """By visit: its site, or -1; and whether it draws on the opening stock."""
    site_of, is_early = np.full(problem.size, -1), np.zeros(problem.size, np.bool_)
    for route in routes:
        site_of[list(route.visits)], is_early[list(route.visits)] = problem.fleets[route.fleet].site, route.early
    return site_of, is_early


def placed(problem: Problem, routes: Iterable[Route]) -> Placed:
    assert problem.shelves
    return problem.shelves.placed(*places(problem, routes), problem.visits.tier)


def loaded_by(problem: Problem, route: Route) -> Ints:
    """By product."""
    if problem.shelves is None:
        return ints([route.deliver])
    return problem.shelves.loaded_for(route.visits)


def complete(
    problem: Problem, routes: Sequence[Route], trucks: Floats | None = None, known: Trips | None = None
) -> Solution | None:
    """Add the cheapest trunk trips to these routes. None if they overlap, or take more stock or trucks than exist.

    `trucks[origin, destination]` is a choice of trunk trucks to try, for a quick answer. On a day with shelves, so are
    the `known` trips.
    """
    if problem.shelves:
        care: Care = "exact" if trucks is None else "quick"
        return with_supply(
            problem, routes, supply_for(problem.shelves, problem.trunk, placed(problem, routes), care, known)
        )
    left = problem.stocks.after(site_totals(problem, routes))
    replenishments, recoveries = left.replenishments(problem.trunk, trucks), left.recoveries(problem.trunk, trucks)
    solution = checked(problem, routes, replenishments.hauls, recoveries.hauls)
    return solution and replace(solution, has_cheapest_hauls=replenishments.is_cheapest and recoveries.is_cheapest)


def with_supply(problem: Problem, routes: Sequence[Route], supply: Supply) -> Solution | None:
    assert problem.shelves
    closing = (
        problem.stocks.after(site_totals(problem, routes)) if problem.shelves.by_product else supply.left.of_product(0)
    )
    solution = _solution(problem, routes, supply.replenishments, supply.recoveries, closing)
    if solution is None or not supply.is_valid:
        return None
    by_tier = enumerate(solution.unserved_by_tier)
    unserved = tuple(worth + whole_units(supply.missing.get(tier, 0)) for tier, worth in by_tier)
    return replace(solution, unserved_by_tier=unserved, supply=supply, has_cheapest_hauls=supply.is_proven)


def checked(
    problem: Problem, routes: Sequence[Route], replenishments: tuple[Haul, ...], recoveries: tuple[Haul, ...]
) -> Solution | None:
    closing = problem.stocks.after(site_totals(problem, routes), replenishments, recoveries)
    return None if closing.is_overdrawn else _solution(problem, routes, replenishments, recoveries, closing)


def _solution(
    problem: Problem,
    routes: Sequence[Route],
    replenishments: tuple[Haul, ...],
    recoveries: tuple[Haul, ...],
    closing: Stocks,
) -> Solution | None:
    visits = [visit for route in routes for visit in route.visits]
    if len(set(visits)) < len(visits) or _lacks_trucks(problem, routes):
        return None
    unserved = problem.unserved_by_tier(made := ints(visits))
    cost = math.fsum([cost_of(routes), *(haul.cost for haul in replenishments + recoveries)])
    objective = cost + sum(route.surcharge for route in routes) + float(np.delete(problem.visits.prize, made).sum())
    return Solution(tuple(routes), replenishments, recoveries, closing, unserved, cost, objective)


def trucks_used(problem: Problem, routes: Iterable[Route]) -> Counter[int]:
    """By vehicle type. A crew's count for its garage too."""
    vehicles = (problem.fleets[route.fleet].vehicle for route in routes if not route.rank)
    return Counter(own for vehicle in vehicles for own in {vehicle, problem.garage_of(vehicle)})


def _lacks_trucks(problem: Problem, routes: Sequence[Route]) -> bool:
    fleets = [problem.fleets[route.fleet] for route in routes]
    kept = [fleet.keeps for fleet in fleets if fleet.keeps >= 0]
    used = trucks_used(problem, routes)
    return len(set(kept)) < len(kept) or any(count > problem.trucks[vehicle] for vehicle, count in used.items())


class Incumbent:
    """The best solution and the best bound so far. Any thread may read them or offer better."""

    def __init__(self, problem: Problem, start: Solution | None = None, *, is_traced: bool = False) -> None:
        first = start or complete(problem, [], any_trucks(problem.trunk))
        if first is None:
            raise ValueError("the decided part of the day takes more stock than there is")
        self.problem = problem
        self.best = first
        self._bounds: dict[tuple[float, ...], float] = {}  # by what the plans that they cover leave undone at most
        self._lock, self._is_traced = threading.Lock(), is_traced

    def sharing_bounds(self, problem: Problem, start: Solution) -> "Incumbent":
        """Of the same day or a relaxation of it. Its bounds count here too, and its plans do not."""
        other = Incumbent(problem, start, is_traced=self._is_traced)
        other._bounds = self._bounds
        return other

    @property
    def bound(self) -> float | None:
        """On the objective of any plan that leaves no more undone than `best`, in any tier."""
        undone, bounds = self.best.undone, list(self._bounds.items())
        return max((bound for most, bound in bounds if all(map(le, undone, most))), default=None)

    def offer(self, routes: Sequence[Route], trucks: Floats | None = None) -> Solution | None:
        """Keep these routes if they are valid and better. Returns their solution if they are valid."""
        solution = complete(self.problem, routes, trucks)
        if solution is not None:
            self.accept(solution)
        return solution

    def accept(self, solution: Solution) -> None:
        with self._lock:
            if solution.beats(self.best):
                if self._is_traced and solution.undone == self.best.undone:
                    credit(gain=self.best.objective - solution.objective)
                elif self._is_traced:
                    credit(units=sum(self.best.undone) - sum(solution.undone))
                self.best = solution

    def raise_bound(self, bound: float, most_undone: tuple[float, ...]) -> None:
        with self._lock:
            credit(gain=max(bound - (self.bound or 0.0), 0) * self._is_traced)
            self._bounds[most_undone] = max(bound, self._bounds.get(most_undone, 0.0))


def has_light_tours(problem: Problem, plan: Solution) -> bool:
    """They are short, and each stands alone, so that pricing is quick."""
    return plan.has_short_tours and not problem.shifts
