"""Short lines: from tours that carry whole orders to a day whose orders are cut to what there is.

While the search decides who is served from where, a short line keeps its room and its time. Cutting the orders to
their fair shares then gives a day without shortage, which is searched like any other.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model import Line, ShortLine
from ..model.causes import unpack
from .problem.day import Day, Short, with_cut_orders
from .problem.order_book import OrderBook, Places, all_calls, goods_of
from .problem.routes import Draft, Route, by_truck, drive
from .problem.solution import Solution, complete, places
from .problem.supply import Supply, Trips, supply_for
from .problem.supply.choice import topped_up
from .problem.supply.outcome import supplied
from .problem.supply.shares import Pool, granted, is_fair, pools
from .problem.trunks import any_trucks
from .runtime.arrays import ints


class Ration(NamedTuple):
    day: Day  # with the cut orders
    trips: Trips  # that would bring them


class Rationed(NamedTuple):
    ration: Ration
    solution: Solution

    @property
    def left_out(self) -> int:
        return len(all_calls(self.ration.day)) - sum(len(route.visits) for route in self.solution.routes)

    @property
    def rank(self) -> tuple[list[int], int, int, float]:
        """The lowest is the best, whatever the orders were cut to. It is fairer to share than to leave a visit out."""
        problem, solution = self.ration.day.problem, self.solution
        worth = problem.visits.worth * (places(problem, solution.routes)[0] >= 0)
        served = np.bincount(problem.visits.tier, worth, len({who.priority for who in self.ration.day.case.customers}))
        return (-ints(served)).tolist(), self.left_out, solution.shortfall, solution.objective * problem.money_unit

    @property
    def day(self) -> Day:
        """With each short line at the site that serves it in the end."""
        book = OrderBook(self.ration.day, Places.of(self.ration.day, self.solution.routes))
        return replace(self.ration.day, short=book.shorts(book.going))


class Rationing:
    def __init__(self, whole: Day) -> None:
        assert whole.problem.shelves
        self._whole, self._shelves, self._trunk = whole, whole.problem.shelves, whole.problem.trunk

    def is_needed(self, solution: Solution) -> bool:
        """Whether it has short lines, or would have if it made every visit."""
        if solution.has_short_lines or not (solution.unserved or self._whole.impossible):
            return solution.has_short_lines
        book = OrderBook(self._whole, _with_the_rest(self._whole, Places.of(self._whole, solution.routes)))
        return bool(supply_for(self._shelves, self._trunk, book.placed, "quick", solution.trips).missing)

    def strands_anyone(self, cut: Day) -> bool:
        """The only way to a customer may lead through one whose order is cut to nothing."""
        return not {call.position for call in cut.impossible} <= {call.position for call in self._whole.impossible}

    def of(self, solution: Solution) -> Rationed:
        """Of the whole day. Every short line of the result is needed and fair."""
        return self._settled(self._whole, solution.routes, solution.trips)

    def hopeful(self, solution: Solution) -> Ration:
        """With shares for the visits that it leaves out too, as smaller loads may make them possible."""
        where = Places.of(self._whole, solution.routes)
        return self._for_the_possible(self._whole, _with_the_rest(self._whole, where), solution.trips)

    def as_before(self) -> Ration | None:
        """The previous plan's short lines, if it had any and they are still needed and fair."""
        if not (short := self._previous_shorts()):
            return None
        whole, lines = self._whole, defaultdict[int, list[Line]](list)
        for own in short:
            lines[own.position].append(Line(self._shelves.names[own.product], -own.items, 0))
        due = ((who, whole.history.due(whole.case, whole.case.customers[who]).items) for who in lines)
        cut = {who: [goods_of(whole, who, [*items, *lines[who]])] for who, items in due}
        day = replace(with_cut_orders(whole, cut), short=short)
        book, strict = OrderBook(day, _previous_places(day)), replace(self._shelves, may_be_short=False)
        supply = supply_for(strict, self._trunk, book.placed._replace(deliver=book.going[book.is_made]), "quick")
        trips = supply.replenishments, supply.recoveries
        return Ration(day, trips) if supply.is_valid and self._is_right(book, trips) else None

    def for_previous_tours(self) -> Ration:
        return self.as_before() or self._for_the_possible(self._whole, _previous_places(self._whole), ((), ()))

    def checked(self, ration: Ration, solution: Solution) -> Rationed:
        """The solution of a cut day if its short lines are still needed and fair; else its tours, shared out afresh."""
        if self._is_right(OrderBook(ration.day, Places.of(ration.day, solution.routes)), solution.trips):
            return Rationed(ration, solution)
        return self._settled(ration.day, solution.routes, solution.trips)

    def _settled(self, day: Day, routes: Sequence[Route], trips: Trips) -> Rationed:
        """New loads can change a tour's wave or break it, and so the shares again. If that does not come to rest,
        trucks stay at home until it does."""
        seen = set[object]()
        while True:
            ration = self._ration(OrderBook(day, Places.of(day, routes)), trips)
            day, routes = ration.day, carried_over(routes, day, ration.day)
            solution = complete(day.problem, routes, any_trucks(day.problem.trunk), ration.trips)
            if solution is not None and self._is_right(OrderBook(day, Places.of(day, routes)), solution.trips):
                return Rationed(ration, solution)
            if (key := (day.short, tuple(routes))) in seen:
                day, routes = day if routes else self._whole, [route for own in by_truck(routes)[:-1] for route in own]
            seen.add(key)

    def _for_the_possible(self, day: Day, where: Places, known: Trips) -> Ration:
        """No share goes to a customer whom no truck could serve even so, nor a share of nothing."""
        ration = self._ration(OrderBook(day, where), known)
        hopeless = {call.position for call in day.impossible} - {call.position for call in all_calls(ration.day)}
        hopeless |= {call.position for call in ration.day.impossible}
        is_hopeless = np.array(
            [k >= day.problem.size and own.position in hopeless for k, own in enumerate(all_calls(day))]
        )
        if not (where.site[is_hopeless.astype(bool)] >= 0).any():
            return ration
        return self._ration(OrderBook(day, where._replace(site=np.where(is_hopeless, -1, where.site))), known)

    def _ration(self, book: OrderBook, known: Trips) -> Ration:
        supply, items = supply_for(self._shelves, self._trunk, book.placed, "fair", known), book.ordered.copy()
        items[book.is_made] = granted(book.placed, self._pools(book, supply))
        return Ration(book.cut_to(items), (supply.replenishments, supply.recoveries))

    def _is_right(self, book: OrderBook, trips: Trips) -> bool:
        """With whatever more the trunk trucks could bring."""
        supply = topped_up(self._shelves, self._trunk, book.placed, self._shelves.totals(book.placed), trips)
        is_whole = (book.going == book.ordered)[~book.is_made].all()
        return bool(is_whole) and is_fair(book.placed, self._pools(book, supply), book.going[book.is_made])

    def _pools(self, book: OrderBook, supply: Supply) -> list[Pool]:
        held = supplied(self._shelves, supply.replenishments)
        return list(pools(book.placed, book.customer, book.had, held, supply.left))

    def _previous_shorts(self) -> tuple[Short, ...]:
        """As far as they are still due."""
        whole, travel, shorts = self._whole, self._whole.network.travel, []
        for line in whole.rerun.previous.short_lines if whole.rerun else ():
            if (who := whole.case.customer_by_id.get(line.customer)) and line.site in travel.site_index:
                due = sum(
                    own.deliver for own in whole.history.due(whole.case, who).items if own.product == line.product
                )
                position, site = travel.customer_index[who.id] - len(whole.case.sites), travel.site_index[line.site]
                is_early = _was_too_early(line) and whole.problem.sites.opens[site] < whole.problem.sites.ready[site]
                if items := min(due, line.quantity):
                    shorts.append(Short(position, self._shelves.names.index(line.product), items, site, bool(is_early)))
        return tuple(shorts)


def carried_over(routes: Sequence[Route], source: Day, target: Day) -> list[Route]:
    """Those that work in the target, whose orders are cut otherwise."""
    number = {(call.position, call.part): k for k, call in enumerate(target.calls)}
    fleets = {(fleet.vehicle, fleet.keeps): k for k, fleet in enumerate(target.problem.fleets)}
    drafts = list[Draft]()
    for truck in by_truck(routes):
        first = len(drafts)
        for route in truck:
            old = source.problem.fleets[route.fleet]
            if (fleet := fleets.get((old.vehicle, old.keeps), fleets.get((old.vehicle, -1)))) is not None:
                calls = (source.calls[k] for k in route.visits)
                visits = [number.get((call.position, call.part), -1) for call in calls]
                if visits := [k for k in visits if k in target.problem.fleets[fleet].visits]:
                    drafts.append(Draft(fleet, visits, len(drafts) - first, not route.early))
    return drive(target.problem, drafts)


def _with_the_rest(day: Day, where: Places) -> Places:
    """The calls that are not made, each at the nearest site that could make it, or else that reaches it."""
    problem, positions = day.problem, ints([call.position for call in (*day.calls, *day.impossible)])
    km, with_trucks = (
        np.full((problem.site_count + 1, len(where.site)), np.inf),
        {own.site for own in day.case.vehicle_types},
    )
    for site, near in enumerate(day.network.reach):
        others = np.flatnonzero(np.isin(positions, near) & (day.case.sites[site].id in with_trucks))
        calls = np.append(problem.reach[site], others[others >= problem.size])
        km[site + 1, calls] = np.minimum(problem.travel.legs(site, problem.site_count + positions[calls])[0], 1e12)
    return where._replace(site=np.where(where.site < 0, km.argmin(axis=0) - 1, where.site))


def _previous_places(day: Day) -> Places:
    where, problem = Places.of(day, []), day.problem
    for k, call in enumerate(day.calls):
        tour = day.history.open_tours[call.previous_tour] if call.previous_tour >= 0 else None
        if tour and (site := problem.travel.site_index.get(tour.site, -1)) >= 0 and k in problem.reach[site]:
            where.site[k] = site
            where.is_early[k] = max(tour.depart_min, problem.sites.opens[site]) < problem.sites.ready[site]
    made = _with_the_rest(day, where)
    made.site[problem.size :] = -1
    return made


def _was_too_early(line: ShortLine) -> bool:
    return any(cause == "product_not_in_time" for cause, _ in unpack(line.cause, line.figures))
