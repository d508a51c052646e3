"""Short lines: from tours that carry whole orders to a day whose orders are cut to what there is.

While the search decides who is served from where, a short line keeps its room and its time. Cutting the orders to
their fair shares then gives a day without shortage, which is searched like any other.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..model import Line
from ..model.products import bulk_of
from .problem.day import Day, Short, with_orders
from .problem.goods import Goods, products_of
from .problem.routes import Draft, Route, by_truck, drive
from .problem.solution import Solution, complete, places
from .problem.supply import Placed, Supply, Trips, supply_for
from .problem.supply.choice import topped_up
from .problem.supply.outcome import supplied
from .problem.supply.shares import Pool, granted, is_fair, pools
from .problem.trunks import any_trucks
from .problem.visits import Call
from .runtime.arrays import Bools, Ints, ints


class Ration(NamedTuple):
    """Its arrays are in the numbers of the day with whole orders."""

    day: Day  # with the cut ones
    number_of: Ints  # by visit, its number there; -1 if nothing is left of it
    items: Ints  # by line
    site_of: Ints  # by visit, as the shares took them to be
    is_early: Bools
    trips: Trips


class Rationed(NamedTuple):
    ration: Ration
    solution: Solution

    @property
    def rank(self) -> tuple[list[int], int, int, float]:
        """The lowest is the best, whatever the orders were cut to. It is fairer to share than to leave a visit out."""
        problem, solution = self.ration.day.problem, self.solution
        is_made = places(problem, solution.routes)[0] >= 0
        served = np.bincount(problem.visits.tier, problem.visits.worth * is_made)
        left_out = int((~is_made).sum())
        return (-ints(served)).tolist(), left_out, solution.shortfall, solution.objective * problem.money_unit


class Rationing:
    def __init__(self, whole: Day) -> None:
        assert whole.problem.shelves
        self._whole, self._problem, self._shelves = whole, whole.problem, whole.problem.shelves

    def of(self, solution: Solution) -> Rationed:
        """Of the whole day. Every short line of the result is needed and fair."""
        return self._settled(*places(self._problem, solution.routes), solution.routes, None, solution.trips)

    def hopeful(self, solution: Solution) -> Ration:
        """With shares for the visits that it leaves unserved too, as the smaller loads may leave room for them."""
        (site_of, is_early), problem = places(self._problem, solution.routes), self._problem
        km = np.full((problem.site_count, problem.size), np.inf)
        for site, visits in enumerate(problem.reach):
            km[site, visits] = np.minimum(problem.travel.legs(site, problem.visits.place[visits])[0], 1e12)
        return self._ration(np.where(site_of < 0, km.argmin(axis=0), site_of), is_early, solution.trips)

    def checked(self, ration: Ration, solution: Solution) -> Rationed:
        """The solution of a cut day if its short lines are still needed and fair; else its tours, shared out afresh."""
        site_of, is_early = self._places(ration, solution.routes)
        if self._is_right(ration, solution):
            return Rationed(ration, solution)
        return self._settled(site_of, is_early, solution.routes, ration, solution.trips)

    def carried_over(self, routes: Sequence[Route], source: Ration | None, target: Ration) -> list[Route]:
        """Those that work in the target's day. Without a source they are of the whole day."""
        day, number_of = source.day if source else self._whole, target.number_of
        number_of = number_of[source.number_of >= 0] if source else number_of
        fleets = {(fleet.vehicle, fleet.keeps): number for number, fleet in enumerate(target.day.problem.fleets)}
        drafts = []
        for truck in by_truck(routes):
            rank = 0
            for route in truck:
                old, visits = (
                    day.problem.fleets[route.fleet],
                    [k for k in number_of[list(route.visits)].tolist() if k >= 0],
                )
                fleet = fleets.get((old.vehicle, old.keeps), fleets.get((old.vehicle, -1)))
                if visits and fleet is not None:
                    drafts.append(Draft(fleet, visits, rank, not route.early))
                    rank += 1
        return drive(target.day.problem, drafts)

    def _settled(
        self, site_of: Ints, is_early: Bools, routes: Sequence[Route], source: Ration | None, trips: Trips
    ) -> Rationed:
        """New loads can change a tour's wave or break it, and so the shares again. If that does not come to rest,
        trucks stay at home until it does."""
        seen = set[bytes]()
        while True:
            ration = self._ration(site_of, is_early, trips)
            problem, routes, source = ration.day.problem, self.carried_over(routes, source, ration), ration
            solution = complete(problem, routes, any_trucks(problem.trunk), ration.trips)
            if solution is not None and self._is_right(ration, solution):
                return Rationed(ration, solution)
            site_of, is_early = self._places(ration, routes)
            if (key := site_of.tobytes() + is_early.tobytes()) in seen:
                routes = [route for truck in by_truck(routes)[:-1] for route in truck]
                site_of, is_early = self._places(ration, routes)
                site_of = np.where(ration.number_of < 0, -1, site_of)
            seen.add(key)

    def _places(self, ration: Ration, routes: Sequence[Route]) -> tuple[Ints, Bools]:
        """By visit of the whole day. One that nothing is left of stays where its share was worked out."""
        site_of, is_early, kept = ration.site_of.copy(), ration.is_early.copy(), ration.number_of >= 0
        site_of[kept], is_early[kept] = places(ration.day.problem, routes)
        return site_of, is_early

    def _is_right(self, ration: Ration, solution: Solution) -> bool:
        (site_of, is_early), shelves = self._places(ration, solution.routes), self._shelves
        placed, is_made = (
            shelves.placed(site_of, is_early, self._problem.visits.tier),
            site_of[shelves.lines.visit] >= 0,
        )
        supply = topped_up(shelves, self._problem.trunk, placed, shelves.totals(placed), solution.trips)
        is_whole = (ration.items == shelves.lines.deliver)[~is_made].all()
        return bool(is_whole) and is_fair(placed, self._pools(placed, site_of, supply), ration.items[is_made])

    def _pools(self, placed: Placed, site_of: Ints, supply: Supply) -> list[Pool]:
        visits = self._shelves.lines.visit[site_of[self._shelves.lines.visit] >= 0]
        held = supplied(self._shelves, supply.replenishments)
        return list(pools(placed, self._problem.visits.place[visits], held, supply.left))

    def _ration(self, site_of: Ints, is_early: Bools, known: Trips) -> Ration:
        whole, shelves, lines = self._whole, self._shelves, self._shelves.lines
        placed, items = shelves.placed(site_of, is_early, self._problem.visits.tier), lines.deliver.copy()
        supply = supply_for(shelves, self._problem.trunk, placed, "fair", known)
        items[site_of[lines.visit] >= 0] = granted(placed, self._pools(placed, site_of, supply))
        goods, short = {call: call.goods for call in whole.calls}, []
        for visit, own in groupby(np.flatnonzero(items < lines.deliver).tolist(), key=lambda k: int(lines.visit[k])):
            call, lacks = whole.calls[visit], {int(lines.product[k]): int(lines.deliver[k] - items[k]) for k in own}
            goods[call] = self._less(call, {shelves.names[product]: lack for product, lack in lacks.items()})
            short += [Short(call.position, *lack, int(site_of[visit]), bool(is_early[visit])) for lack in lacks.items()]
        is_left = np.array([not goods[call].is_nothing for call in whole.calls], np.bool_)
        calls = _renumbered([call._replace(goods=goods.get(call, call.goods)) for call in whole.orders.calls])
        day = with_orders(whole, replace(whole.orders, calls=calls))
        number_of = np.where(is_left, np.cumsum(is_left) - 1, -1)
        trips = supply.replenishments, supply.recoveries
        return Ration(replace(day, short=tuple(short)), number_of, items, site_of, is_early, trips)

    def _less(self, call: Call, lacks: dict[str, int]) -> Goods:
        case = self._whole.case
        left = (Line(name, deliver - lacks.get(name, 0), collect) for name, deliver, collect in call.goods.items)
        lines = tuple(line for line in left if line.deliver or line.collect)
        return Goods(
            *bulk_of(lines, products_of(case, case.customers[call.position])), lines if call.goods.lines else ()
        )


def _renumbered(calls: list[Call]) -> list[Call]:
    """Without those that nothing is left of."""
    gone, skipped, kept = Counter(call.position for call in calls if call.goods.is_nothing), Counter[int](), []
    for call in calls:
        skipped[call.position] += call.goods.is_nothing
        if not call.goods.is_nothing:
            kept.append(call._replace(part=call.part - skipped[call.position], parts=call.parts - gone[call.position]))
    return kept
