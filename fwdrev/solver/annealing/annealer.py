"""A problem laid out for the annealing kernel, and the kernel's answers as routes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..problem.problem import Fleet, Problem
from ..problem.routes import Draft, Route, drive, service_starts
from ..rules import cost, hours, shift
from ..rules.traffic import STEP, Course
from ..runtime.arrays import UNLIMITED, Floats, Ints, Records, floats, ints, offsets
from ..runtime.deadline import Deadline
from ..runtime.tolerances import IMPROVEMENT, SEARCH_TIME_TOLERANCE, SEARCH_WEIGHT_TOLERANCE, TIME_TOLERANCE
from ..runtime.trace import credit
from .moves import Scratch, Snapshot, anneal, take_snapshot
from .shelf_terms import no_shelving, shelving_for
from .state import (
    ANY_TRUCK,
    CHOICE,
    DAY_TOTALS,
    FLEET,
    LEG,
    OUTING,
    SETTINGS,
    STOP,
    TOTALS,
    TOUR,
    TRUCK,
    AnnealingData,
    AnnealingState,
    Days,
    Rush,
)
from .supply import Inflows, ample_terms, fixed_terms, site_terms
from .weights import LEG_WEIGHTS

WARM, COOL, COLD = 0.35, 0.11, 0.015  # temperatures at which tours change; stops change; and nearly nothing does
MAX_OVERLOAD = 0.25  # of the smallest truck
NEIGHBOUR_VISITS = 100  # the reach of a ruin, and of an insertion that finds no place nearby
_NO_ROAD_KM = 1e12  # finite, so that sums stay numbers; the leg's infinite minutes keep tours off it


class Schedule(NamedTuple):
    turns: int
    hot: float  # temperatures, as shares of the cost of one visit
    cold: float
    sharpness: float = 1.0  # see `trucks_for`
    keep_last: bool = False  # return where the annealing ends, instead of the best that it met


class Overdraft(NamedTuple):
    """Lets sites go beyond their stocks and trucks beyond their room, at a price. Where those are used to the last
    unit, few visits could move otherwise."""

    left_out: Sequence[int] = ()  # at first
    caps: Sequence[int] = ()  # by tier: the worth that may be


class Annealer:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        size, fleets = problem.size, problem.fleets
        sites, site_place = np.unique(ints([fleet.site for fleet in fleets]), return_inverse=True)
        km, minutes = problem.travel.matrices(places := np.append(problem.visits.place, sites))
        if traffic := problem.traffic:
            self._usual = traffic.usual.matrices(places)[1], traffic.road_classes(places[:, None], places[None, :])
        km = np.minimum(km, _NO_ROAD_KM)
        surcharges = np.zeros((size, len(fleets)) if problem.change_cost or problem.stranger_cost else (0, 0))
        allowed, records = np.zeros((size, len(fleets)), np.bool_), np.zeros(len(fleets), FLEET)
        for number, fleet in enumerate(fleets):
            allowed[fleet.visits, number] = True
            if surcharges.size:
                surcharges[:, number] = problem.surcharges(fleet, np.arange(size))
            records[number] = _fleet_record(problem, fleet, size + site_place[number])
        round_trip = np.where(allowed, km[:size, records["place"]] + km[records["place"], :size].T, np.inf)
        self._nearest_site = records["site"][round_trip.argmin(axis=1)]
        remoteness = round_trip.min(axis=1)
        closeness = km[:size, :size] + km[:size, :size].T - np.eye(size)
        neighbours = np.argsort(closeness, axis=1, kind="stable")[:, :NEIGHBOUR_VISITS].astype(np.int32)
        has_road = remoteness < _NO_ROAD_KM
        dearest = max(cost.of_tour(fleet.rates, remoteness[has_road].max(initial=0)) for fleet in fleets)
        dearest += max((shift.pay(rules, rules.max_duration) for rules in problem.shifts or ()), default=0)
        self._overload = int(MAX_OVERLOAD * records["capacity"].min())
        largest = 2 * (int(records["capacity"].max()) + self._overload)
        self._max_stops = int(np.searchsorted(np.cumsum(np.sort(problem.visits.units)), largest, side="right"))
        stops = self._stops()
        stops["remoteness"] = remoteness
        stops["tier"][stops["worth"] == 0] = problem.tier_count  # optional ones go in last
        self._data = AnnealingData(
            km=km,
            km_into=km if np.array_equal(km, km.T) else np.ascontiguousarray(km.T),
            minutes=minutes,
            stops=stops,
            spans=problem.visits.spans + np.array([0, SEARCH_TIME_TOLERANCE]),
            neighbours=neighbours,
            fleets=records,
            allowed=allowed,
            surcharges=surcharges,
            option_start=offsets(allowed.sum(axis=1)),
            options=np.ascontiguousarray(np.nonzero(allowed)[1]),
            settings=self._settings(dearest + surcharges.max(initial=0), self._can_time_bind(records, minutes)),
        )

    def run(
        self,
        start: Sequence[Draft],
        schedule: Schedule,
        seed: int,
        deadline: Deadline,
        inflows: Inflows | None = None,
        overdraft: Overdraft | None = None,
    ) -> list[Route]:
        """Improve on tours that need not be complete. At the deadline, returns the best so far.

        With `inflows` the trunk trips are settled, and the tours make do with them.
        """
        size, (left_out, caps) = self.problem.size, overdraft or Overdraft()
        state, scale = self._initial_state(start, left_out, seed, inflows), self._cost_per_visit(start)
        state.totals["sharpness"] = schedule.sharpness
        snapshot = Snapshot(*np.zeros((len(Snapshot._fields), size), np.int64))
        scratch = Scratch(
            np.zeros(2 * size), np.zeros(2 * size, np.int64), *np.zeros((2, self.problem.tier_count + 1), np.int64)
        )
        scratch.beyond[: len(caps)] -= ints(caps)
        if overdraft is not None and (units := int(self.problem.visits.deliver.sum())):
            state.totals["overdraft"], state.totals["per_debt"] = units, scale * size / units
            state.totals["overload"] = self._overload
        heat = scale * schedule.hot, scale * schedule.cold
        anneal(self._data, state, scratch, len(left_out), schedule.turns, heat, snapshot, deadline.flag)
        credit(moves=int(state.totals["turn"][0]))
        if schedule.keep_last and deadline.left_s:
            take_snapshot(state, snapshot)
        return drive(self.problem, _drafts(snapshot))

    def _cost_per_visit(self, drafts: Sequence[Draft]) -> float:
        """Driving alone, as moves seldom change the number of tours."""
        data, money, visits = self._data, 0.0, 0
        for number, chosen, *_ in drafts:
            fleet = data.fleets[number]
            path = [fleet["place"], *chosen, fleet["place"]]
            if np.isinf(minutes := data.minutes[path[:-1], path[1:]].sum()):  # a draft may lack a road
                continue
            money += cost.of_driving(self.problem.fleets[number].rates, data.km[path[:-1], path[1:]].sum())
            visits += len(chosen)
            if self.problem.shifts:
                money += self.problem.shifts[fleet["vehicle"]].wage * minutes
        return max(float(money) / max(visits, 1), IMPROVEMENT)

    def _stops(self) -> Records:
        stops = np.zeros(self.problem.size, STOP)
        for name in set(STOP.names or ()) - {"remoteness", "wages"}:
            stops[name] = getattr(self.problem.visits, name)
        stops["latest"] += SEARCH_TIME_TOLERANCE
        wage = min((rules.wage for rules in self.problem.shifts or ()), default=0.0)
        stops["wages"] = wage * stops["service"] * (stops["worth"] > 0)
        return stops

    def _can_time_bind(self, fleets: Records, minutes: Floats) -> bool:
        """Not if the longest tour that any truck could load is in time everywhere."""
        visits = self.problem.visits
        longest = (self._max_stops + 2) * (minutes.max() + visits.service.max())
        ends = max(fleets["late_start"].max(), visits.earliest.max()) + longest
        return bool(self.problem.shifts or visits.gaps.size or ends > min(fleets["end"].min(), visits.latest.min()))

    def _settings(self, dearest_tour: float, is_timed: bool) -> Records:
        trunk = self.problem.trunk
        lanes = np.concatenate([cost[np.isfinite(cost)] for cost in (trunk.replenish_cost, trunk.recover_cost)])
        per_short = 4 * (dearest_tour + lanes.max(initial=0)) + 1
        return np.array([(trunk.capacity, per_short, is_timed)], SETTINGS)

    def _initial_state(
        self, start: Sequence[Draft], left_out: Sequence[int], seed: int, inflows: Inflows | None
    ) -> AnnealingState:
        problem, size = self.problem, self.problem.size
        shelving, missing, short = no_shelving(), 0, 0
        if problem.shelves:
            sites, (shelving, missing, short) = ample_terms(problem), shelving_for(problem, start, self._nearest_site)
        else:
            sites = site_terms(problem, start, self._nearest_site) if inflows is None else fixed_terms(problem, inflows)
        state = AnnealingState(
            legs=np.empty((size, self._max_stops + 2), LEG),
            weights=np.empty(
                (size, self._max_stops + 2 if np.isfinite(self._data.fleets["max_kg"]).any() else 0), LEG_WEIGHTS
            ),
            tours=np.zeros(size, TOUR),
            tour_of=np.full(size, -1, np.int64),
            came_from=np.zeros(size, np.int64),
            waiting=np.zeros(2 * size, np.int64),
            sites=sites,
            trucks=np.full_like(problem.trucks, UNLIMITED) if problem.shifts else problem.trucks.copy(),
            fleet_tours=np.zeros(len(problem.fleets), np.int64),
            totals=np.zeros(1, TOTALS),
            saved_tours=np.zeros((size, 3), np.int64),
            saved_stops=np.empty((size, self._max_stops + 1), np.int32),
            shelving=shelving,
            days=(days := self._initial_days(start)),
            rush=days and self._initial_rush(len(days.trucks), days.outings.shape[1]),
        )
        state.totals["missing"], state.totals["short"] = missing, missing + short
        for number, (fleet, visits, *_) in enumerate(start):
            state.tours["fleet"][number], state.tours["size"][number] = fleet, len(visits)
            state.legs["to"][number, : len(visits)], state.tour_of[list(visits)] = visits, number
        waiting = np.append(ints(left_out), np.setdiff1d(np.flatnonzero(state.tour_of < 0), ints(left_out)))
        state.waiting[: len(waiting)], state.totals["waiting"] = waiting, len(waiting)
        state.totals["random"] = np.random.default_rng(seed).integers(1, 2**63)
        return state

    def _initial_days(self, start: Sequence[Draft]) -> Days | None:
        problem, size = self.problem, self.problem.size
        if not problem.shifts:
            return None
        site, first_outings = np.zeros(len(problem.shifts), np.int64), np.zeros((size, 2), np.int64)
        site[self._data.fleets["vehicle"]] = self._data.fleets["site"]
        first_outings[: len(start)] = ints([(draft.rank, draft.late) for draft in start]).reshape(-1, 2)
        trucks = min(size, int(np.minimum(problem.trucks, size).sum())) + 1
        tours = int(min(size, max(rules.max_tours for rules in problem.shifts))) + 1
        next_crew, fleet_of = np.tile(np.arange(len(site)), (2, 1))
        for crews in problem.crews.values():
            next_crew[crews] = np.roll(crews, 1)
        for number, fleet in reversed(list(enumerate(problem.fleets))):  # those that keep a tour come last
            fleet_of[fleet.vehicle] = number
        return Days(
            shifts=floats([shift.loosened(rules, SEARCH_TIME_TOLERANCE) for rules in problem.shifts]),
            site=site,
            soonest=np.column_stack([problem.sites.opens[site], problem.sites.late_start[site]]),
            free=problem.trucks.copy(),
            garage=ints([problem.garage_of(vehicle) for vehicle in range(len(site))]),
            next_crew=next_crew,
            fleet_of=fleet_of,
            choices=self._initial_choices(start),
            saved_spans=np.zeros(size, np.int64),
            trucks=np.zeros(trucks, TRUCK),
            outings=np.zeros((trucks, tours), OUTING),
            truck_of=np.full(size, -1, np.int64),
            around_legs=np.empty((size, self._max_stops + 2, 2, 7)),
            around_slots=np.empty((trucks, tours + 1, 2, 7)),
            totals=np.array([(0, 0, 0, ANY_TRUCK, 0, 0, 0)], DAY_TOTALS),
            saved_trucks=np.zeros((trucks, 3), np.int64),
            saved_outings=np.zeros((trucks, tours), OUTING),
            homeless=np.zeros(tours, np.int64),
            first_outings=first_outings,
        )

    def _initial_rush(self, trucks: int, tours: int) -> Rush | None:
        problem, steps = self.problem, 2 * self.problem.size + 3 * tours + 2
        if not (problem.traffic and problem.shifts):
            return None
        unrested = (rules._replace(break_min=0, break_after=np.inf) for rules in problem.shifts)
        return Rush(
            *self._usual,
            unrested=floats([shift.loosened(rules, SEARCH_TIME_TOLERANCE) for rules in unrested]),
            course=Course(np.zeros(steps, STEP), np.zeros((steps, 0, 2)), problem.traffic.speeds),
            times=np.empty((steps, 2)),
            driven=np.empty((problem.size, self._max_stops + 2, 2)),
            excess=np.zeros(trucks),
            newcomer=ints([-1]),
        )

    def _initial_choices(self, start: Sequence[Draft]) -> Records:
        problem, spans, choices = self.problem, self._data.spans, np.zeros(self.problem.size, CHOICE)
        for visit, minute in service_starts(problem, start).items() if problem.several_spans else ():
            choices["span"][visit] = hours.last_open(
                spans[visit], self._data.stops["span_counts"][visit], minute + TIME_TOLERANCE
            )
        choices["earliest"], choices["latest"] = spans[np.arange(problem.size), choices["span"]].T
        choices["service"] = problem.visits.service
        return choices


def _fleet_record(problem: Problem, fleet: Fleet, place: int) -> tuple[float, ...]:
    opens, closes, ready = problem.sites.of(fleet.site)
    late_start = opens if problem.shifts else max(opens, ready)  # the days see to the waves
    max_kg = fleet.max_kg + SEARCH_WEIGHT_TOLERANCE if problem.weight_binds(fleet) else np.inf
    figures = *fleet.rates, max_kg, opens, late_start, closes + SEARCH_TIME_TOLERANCE
    return *figures, place, fleet.site, fleet.vehicle, fleet.capacity, fleet.keeps


def _drafts(snapshot: Snapshot) -> list[Draft]:
    order: Ints = np.lexsort((snapshot.position, snapshot.tour_of))
    tours: dict[int, list[int]] = {}
    for visit, tour in zip(order.tolist(), snapshot.tour_of[order].tolist(), strict=True):
        if tour >= 0:
            tours.setdefault(tour, []).append(visit)
    return [
        Draft(int(snapshot.fleets[tour]), tours[tour], int(snapshot.rank[tour]), bool(snapshot.late[tour]))
        for tour in sorted(tours, key=lambda tour: (snapshot.truck_of[tour], snapshot.rank[tour]))
    ]


def drafts_of(routes: Sequence[Route]) -> list[Draft]:
    return [route.draft for route in routes]
