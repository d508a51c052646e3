"""Some tours of a day as a problem of their own, with the stock and trucks that the other tours leave."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..runtime.arrays import Bools, Ints, ints
from .problem import Problem
from .routes import Route
from .solution import Solution, checked, complete, placed, site_totals, trucks_used
from .stocks import Stocks
from .trunks import Haul, any_trucks, outflow

PART_VISITS = 400  # in a part that is annealed: its matrices stay in the cache


@dataclass(frozen=True, eq=False)
class Part:
    problem: Problem
    start: Solution
    routes: tuple[Route, ...]  # those it replaces, in the whole problem's numbers
    visits: Ints  # the whole problem's number for each of its own
    fleets: Ints
    owns: Bools  # by site: whether it may use the site's spare stock and change the trunk trips into it

    def in_whole(self, routes: Sequence[Route]) -> list[Route]:
        """Its own routes, in the whole problem's numbers."""
        return [
            route._replace(fleet=int(self.fleets[route.fleet]), visits=tuple(self.visits[list(route.visits)].tolist()))
            for route in routes
        ]

    def put_back(self, whole: Problem, current: Solution, solution: Solution) -> Solution | None:
        """The current solution with this part's in place. None if it has meanwhile lost what that relies on."""
        if not (replaced := set(self.routes)) <= set(current.routes):
            return None
        routes = [route for route in current.routes if route not in replaced] + self.in_whole(solution.routes)
        if whole.shelves:
            return complete(whole, routes, any_trucks(whole.trunk), solution.trips)
        replenishments = _into(current.replenishments, ~self.owns) + solution.replenishments
        return checked(whole, routes, replenishments, _into(current.recoveries, ~self.owns) + solution.recoveries)


def cut_out(
    whole: Problem, current: Solution, routes: Sequence[Route], visits: Ints, sites: Bools, taken: Bools
) -> Part:
    """`visits` are those of the routes and any unserved ones. Another part at work owns the `taken` sites."""
    owns, number_of = sites & ~taken, np.full(whole.size, -1)
    number_of[visits] = np.arange(len(visits))
    freed = Counter(route.fleet for route in routes)
    in_use = Counter(route.fleet for route in current.routes) - freed
    trucks, fleets, previous_tours = whole.trucks.copy(), {}, set(whole.visits.previous_tour[visits].tolist())
    for vehicle, count in (trucks_used(whole, current.routes) - trucks_used(whole, routes)).items():
        trucks[vehicle] -= count
    for number, fleet in enumerate(whole.fleets):
        is_free = fleet.keeps < 0 or freed[number] or (not in_use[number] and fleet.keeps in previous_tours)
        if sites[fleet.site] and is_free and (own := number_of[fleet.visits]).max() >= 0:
            fleets[number] = replace(fleet, visits=own[own >= 0])
    problem = replace(whole, visits=whole.visits.take(visits), fleets=tuple(fleets.values()), trucks=trucks)
    fleet_of = {number: own for own, number in enumerate(fleets)}
    own_routes = [
        route._replace(fleet=fleet_of[route.fleet], visits=tuple(number_of[list(route.visits)].tolist()))
        for route in routes
    ]
    if whole.shelves:  # every trunk trip stays open, as the sites share their plants' trucks
        others = placed(whole, set(current.routes).difference(routes))
        problem = replace(problem, shelves=replace(whole.shelves.of_visits(visits, whole.size), fixed=others))
        start = complete(problem, own_routes, any_trucks(whole.trunk), current.trips)
    else:
        replenishments, recoveries = _into(current.replenishments, owns), _into(current.recoveries, owns)
        own_share = Stocks.none(whole.site_count).after(site_totals(whole, routes), replenishments, recoveries)
        sent = outflow(current.recoveries, whole.site_count)
        stocks = whole.stocks.for_a_part(current.closing, own_share, owns, sites & taken, whole.reachable_demand, sent)
        lanes = (np.where(owns, cost, np.inf) for cost in (whole.trunk.replenish_cost, whole.trunk.recover_cost))
        trunk = replace(whole.trunk, replenish_cost=next(lanes), recover_cost=next(lanes))
        problem = replace(problem, stocks=stocks, trunk=trunk)
        start = checked(problem, own_routes, replenishments, recoveries)
    if start is None:
        raise ValueError("a part of a valid solution must be valid")
    return Part(problem, start, tuple(routes), visits, ints(list(fleets)), owns)


def _into(hauls: tuple[Haul, ...], sites: Bools) -> tuple[Haul, ...]:
    return tuple(haul for haul in hauls if sites[haul.destination])
