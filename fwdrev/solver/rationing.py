"""Short lines: from tours that carry whole orders to a day whose orders are cut to what there is.

While the search decides who is served from where, a short line keeps its room and its time. Cutting the orders to
their fair shares then gives a day without shortage, which is searched like any other.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..model import Line, ShortLine
from ..model.accounts import stock_lines
from ..model.causes import unpack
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

    def is_needed(self, solution: Solution) -> bool:
        """Whether it has short lines, or would have if it made every visit."""
        if solution.has_short_lines or not solution.unserved:
            return solution.has_short_lines
        placed = self._shelves.placed(*self._with_the_rest(solution), self._problem.visits.tier)
        return bool(supply_for(self._shelves, self._problem.trunk, placed, "quick", solution.trips).missing)

    def of(self, solution: Solution) -> Rationed:
        """Of the whole day. Every short line of the result is needed and fair."""
        return self._settled(*places(self._problem, solution.routes), solution.routes, None, solution.trips)

    def hopeful(self, solution: Solution) -> Ration:
        """With shares for the visits that it leaves unserved too, as the smaller loads may leave room for them."""
        return self._ration(*self._with_the_rest(solution), solution.trips)

    def as_before(self) -> Ration | None:
        """The previous plan's short lines, if it had any and they are still needed and fair."""
        whole, shelves, lines = self._whole, self._shelves, self._shelves.lines
        if whole.rerun is None or not whole.rerun.previous.short_lines:
            return None
        short, items = Counter[tuple[str, str]](), lines.deliver.copy()
        for line in whole.rerun.previous.short_lines:
            short[line.customer, line.product] += line.quantity
        for k in reversed(range(len(items))):
            key = whole.case.customers[whole.calls[lines.visit[k]].position].id, shelves.names[lines.product[k]]
            lack = min(short[key], int(items[k]))
            items[k], short[key] = items[k] - lack, short[key] - lack
        site_of, is_early = self._previous_places()
        cut = shelves.placed(site_of, is_early, self._problem.visits.tier)._replace(deliver=items)
        supply = supply_for(replace(shelves, may_be_short=False), self._problem.trunk, cut, "quick")
        trips = supply.replenishments, supply.recoveries
        is_right = supply.is_valid and self._is_fair(items, site_of, is_early, trips)
        return self._cut_to(items, site_of, is_early, trips) if is_right else None

    def for_previous_tours(self) -> Ration:
        return self.as_before() or self._ration(*self._previous_places(), ((), ()))

    def day_of(self, rationed: Rationed) -> Day:
        """With each short line at the site that serves it in the end."""
        ration, solution = rationed
        return replace(ration.day, short=self._shorts(ration.items, *self._places(ration, solution.routes)))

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

    @cached_property
    def _nearest_site(self) -> Ints:
        problem = self._problem
        km = np.full((problem.site_count, problem.size), np.inf)
        for site, visits in enumerate(problem.reach):
            km[site, visits] = np.minimum(problem.travel.legs(site, problem.visits.place[visits])[0], 1e12)
        return ints(km.argmin(axis=0))

    def _with_the_rest(self, solution: Solution) -> tuple[Ints, Bools]:
        site_of, is_early = places(self._problem, solution.routes)
        return np.where(site_of < 0, self._nearest_site, site_of), is_early

    def _previous_places(self) -> tuple[Ints, Bools]:
        """A visit that was on no tour is where its short lines were, or else at its nearest site."""
        whole, problem, number = self._whole, self._problem, self._problem.travel.site_index
        assert whole.rerun
        lacked = {line.customer: line for line in whole.rerun.previous.short_lines}
        site_of, is_early = self._nearest_site.copy(), np.zeros(problem.size, np.bool_)
        for visit, call in enumerate(whole.calls):
            tour = whole.history.open_tours[call.previous_tour] if call.previous_tour >= 0 else None
            line = lacked.get(whole.case.customers[call.position].id)
            if (source := tour or line) and (site := number.get(source.site, -1)) >= 0 and visit in problem.reach[site]:
                site_of[visit], ready_min = site, problem.sites.ready[site]
                was_early = tour.depart_min < ready_min if tour else line and _was_too_early(line)
                is_early[visit] = was_early and problem.sites.opens[site] < ready_min
        return site_of, is_early

    @cached_property
    def _had(self) -> Ints:
        """By line."""
        whole, lines, had = self._whole, self._shelves.lines, Counter[tuple[str, str]]()
        for stop in (stop for tour in whole.history.tours for stop in tour.stops):
            had.update({(stop.customer, name): items for name, items, _ in stock_lines(stop, by_product=True)})
        customers = (whole.case.customers[whole.calls[visit].position].id for visit in lines.visit.tolist())
        return ints([had[key] for key in zip(customers, (self._shelves.names[k] for k in lines.product), strict=True)])

    def _is_right(self, ration: Ration, solution: Solution) -> bool:
        return self._is_fair(ration.items, *self._places(ration, solution.routes), solution.trips)

    def _is_fair(self, items: Ints, site_of: Ints, is_early: Bools, trips: Trips) -> bool:
        """With whatever more the trunk trucks could bring."""
        shelves, is_made = self._shelves, site_of[self._shelves.lines.visit] >= 0
        placed = shelves.placed(site_of, is_early, self._problem.visits.tier)
        supply = topped_up(shelves, self._problem.trunk, placed, shelves.totals(placed), trips)
        is_whole = (items == shelves.lines.deliver)[~is_made].all()
        return bool(is_whole) and is_fair(placed, self._pools(placed, site_of, supply), items[is_made])

    def _pools(self, placed: Placed, site_of: Ints, supply: Supply) -> list[Pool]:
        visits, held = self._shelves.lines.visit, supplied(self._shelves, supply.replenishments)
        is_made = site_of[visits] >= 0
        return list(pools(placed, self._problem.visits.place[visits[is_made]], self._had[is_made], held, supply.left))

    def _ration(self, site_of: Ints, is_early: Bools, known: Trips) -> Ration:
        shelves, lines = self._shelves, self._shelves.lines
        placed, items = shelves.placed(site_of, is_early, self._problem.visits.tier), lines.deliver.copy()
        supply = supply_for(shelves, self._problem.trunk, placed, "fair", known)
        items[site_of[lines.visit] >= 0] = granted(placed, self._pools(placed, site_of, supply))
        return self._cut_to(items, site_of, is_early, (supply.replenishments, supply.recoveries))

    def _cut_to(self, items: Ints, site_of: Ints, is_early: Bools, trips: Trips) -> Ration:
        whole, shelves, lines = self._whole, self._shelves, self._shelves.lines
        goods = {call: call.goods for call in whole.calls}
        for visit, own in groupby(np.flatnonzero(items < lines.deliver).tolist(), key=lambda k: int(lines.visit[k])):
            lacks = {shelves.names[lines.product[k]]: int(lines.deliver[k] - items[k]) for k in own}
            goods[whole.calls[visit]] = self._less(whole.calls[visit], lacks)
        is_left = np.array([not goods[call].is_nothing for call in whole.calls], np.bool_)
        calls = _renumbered([call._replace(goods=goods.get(call, call.goods)) for call in whole.orders.calls])
        day = with_orders(whole, replace(whole.orders, calls=calls))
        number_of = np.where(is_left, np.cumsum(is_left) - 1, -1)
        short = self._shorts(items, site_of, is_early)
        return Ration(replace(day, short=short), number_of, items, site_of, is_early, trips)

    def _shorts(self, items: Ints, site_of: Ints, is_early: Bools) -> tuple[Short, ...]:
        lines, calls = self._shelves.lines, self._whole.calls
        cut = (column[items < lines.deliver].tolist() for column in (lines.visit, lines.product, lines.deliver - items))
        return tuple(
            Short(calls[visit].position, product, lack, int(site_of[visit]), bool(is_early[visit]))
            for visit, product, lack in zip(*cut, strict=True)
        )

    def _less(self, call: Call, lacks: dict[str, int]) -> Goods:
        case = self._whole.case
        left = (Line(name, deliver - lacks.get(name, 0), collect) for name, deliver, collect in call.goods.items)
        lines = tuple(line for line in left if line.deliver or line.collect)
        return Goods(
            *bulk_of(lines, products_of(case, case.customers[call.position])), lines if call.goods.lines else ()
        )


def _was_too_early(line: ShortLine) -> bool:
    return any(cause == "product_not_in_time" for cause, _ in unpack(line.cause, line.figures))


def _renumbered(calls: list[Call]) -> list[Call]:
    """Without those that nothing is left of."""
    gone, skipped, kept = Counter(call.position for call in calls if call.goods.is_nothing), Counter[int](), []
    for call in calls:
        skipped[call.position] += call.goods.is_nothing
        if not call.goods.is_nothing:
            kept.append(call._replace(part=call.part - skipped[call.position], parts=call.parts - gone[call.position]))
    return kept
