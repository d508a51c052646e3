"""The tours that a rerun settles before its search: those that are being loaded, and those that are wished for."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from itertools import chain, takewhile

import numpy as np

from ...model import Case, Rerun, Tour
from ...network import Network
from ..output.names import with_names
from ..output.tours import is_unchanged, timed_tours
from ..problem.day import Day, build_day
from ..problem.history import Pinned
from ..problem.routes import Draft, Route, by_truck, drive
from ..problem.solution import complete
from ..rationing import Rationing
from ..runtime.arrays import UNLIMITED, Ints
from ..runtime.technique import Rule
from .wishes import WishedDays, unmet_wishes


def being_loaded(case: Case, network: Network, rerun: Rerun) -> Pinned:
    """The tours that leave before a changed one could, and that today's inputs and the wishes leave as they are."""
    imminent = {
        tour.id
        for tour in rerun.previous.tours
        if not rerun.is_past(tour.depart_min) and tour.depart_min < rerun.start_min
    }
    if rerun.loaded_min is None or not imminent:
        return Pinned()
    day = _as_shared_out(case, network, replace(rerun, loaded_min=None))
    imminent -= set(_touched(day, rerun))
    problem, ample = day.problem, np.full(day.problem.scarce_at_opening.shape, UNLIMITED)
    days, kept, taken = list[list[Route]](), set[str](), list[Route]()
    previous = {
        frozenset(draft.visits): day.history.open_tours[problem.visits.previous_tour[draft.visits[0]]]
        for draft in day.previous_drafts
    }
    for drafts in by_truck(day.previous_drafts):
        if previous[frozenset(drafts[0].visits)].id not in imminent:
            continue
        routes = _longest_start(day, drafts)
        standing = list(takewhile(lambda tour: tour.id in imminent, _unchanged_start(day, routes, previous, ample)))
        ready_min = problem.sites.ready[problem.fleets[drafts[0].fleet].site]
        own = [route._replace(early=bool(t.depart_min < ready_min)) for route, t in zip(routes, standing, strict=False)]
        if standing and complete(problem, [*taken, *own]):
            days.append(routes)
            taken += own
            kept.update(tour.id for tour in standing)
    return _pinned(day, days, previous, ample, kept)


def with_wished(case: Case, network: Network, rerun: Rerun, loading: Pinned, firm: Set[str]) -> Pinned:
    """Adds the wished tours that are in `firm`. Raises `BrokenWish` if one cannot be run."""
    if not firm:
        return loading
    day = _as_shared_out(case, network, rerun, loading)
    wished = WishedDays(day, rerun.wishes, firm)
    solution = complete(day.problem, list(chain(*wished.days)))
    assert solution is not None
    names = {tour.id for tour in wished.predecessors.values()}
    more = _pinned(day, wished.days, wished.predecessors, solution.spare_opening, names)
    return Pinned(loading.tours + more.tours, loading.trucks + more.trucks)


def _as_shared_out(case: Case, network: Network, rerun: Rerun, pinned: Pinned | None = None) -> Day:
    """So that a tour which is settled first takes no more than its share of a scarce product."""
    day = build_day(case, network, rerun, pinned)
    return Rationing(day).for_previous_tours().day if Rule.PRODUCTS in day.problem.rules else day


def _touched(day: Day, rerun: Rerun) -> Iterator[str]:
    """The tours that a wish alters, or whose truck cannot run them."""
    wishes, tours = rerun.wishes, day.history.open_tours
    due = {day.case.customers[call.position].id for call in day.orders.calls}
    unmet = unmet_wishes(wishes, tours, due)
    wanted = {customer for name in unmet for customer in wishes.customers_of(name)}
    unable = {*day.history.broken_trucks, *(truck.id for truck in day.history.trucks)}
    unable -= {truck.id for truck in day.vehicles.out.values()}
    kinds, able = [(own.site, own.type) for own in day.vehicles.types], day.vehicles.by_driver
    named = {truck.id for truck in rerun.previous.trucks if truck.driver}
    able |= {truck.id: number for number, truck in day.vehicles.out.items()}
    for tour in tours:
        kind, name = (tour.site, tour.vehicle_type), tour.truck or ""
        if (name in named or kind in day.case.drivers_at_work) and (name not in able or kinds[able[name]] != kind):
            unable.add(name)
        if tour.id in unmet or tour.truck in unable or any(stop.customer in wanted for stop in tour.stops):
            yield tour.id


def _longest_start(day: Day, drafts: list[Draft]) -> list[Route]:
    """As much of a truck's day as still works."""
    return next((routes for end in range(len(drafts), 0, -1) if (routes := drive(day.problem, drafts[:end]))), [])


def _unchanged_start(
    day: Day, routes: list[Route], previous: Mapping[frozenset[int], Tour], spare: Ints
) -> Iterator[Tour]:
    """A truck's tours, up to the first that would not be just as before."""
    tours, _ = timed_tours(day, [routes] if routes else [], previous, spare)
    for route, tour in zip(routes, tours, strict=True):
        if not is_unchanged(previous[frozenset(route.visits)], tour):
            return
        yield tour


def _pinned(
    day: Day, days: list[list[Route]], previous: Mapping[frozenset[int], Tour], spare: Ints, names: Set[str]
) -> Pinned:
    unnamed, timed = timed_tours(day, days, previous, spare)
    tours, trucks = with_names(day, unnamed, days, timed)
    kept = {tour.id: tour for tour in (*day.history.tours, *(tour for tour in tours if tour.id in names))}
    return Pinned(
        tuple(tour for tour in tours if tour.id in names),
        tuple(
            truck.with_only([kept[name] for name in truck.tours if name in kept])
            for truck in trucks
            if not names.isdisjoint(truck.tours)
        ),
    )
