"""One group's graph: the site as vertex 0, the visits it may make, and the arcs that a tour can take."""

import math
from dataclasses import dataclass

import numpy as np

from ..problem.problem import Group, Problem, Visits
from ..problem.windows import SITE, tighten_windows, vertices_of
from ..rules import cost, shift, time
from ..rules.shift import Shift
from ..runtime.arrays import Bools, Floats, Records, ints
from ..runtime.tolerances import LEAST_PROGRESS, SEARCH_TIME_TOLERANCE, SEARCH_WEIGHT_TOLERANCE
from .labels import BUCKETS, Scale
from .memory import Memory, neighbourhoods_by
from .stops import stops_both_ways
from .timing import ANY_RELOADS, NO_RELOAD, Timing

MAX_NEIGHBOURS = 24  # that an ng-route remembers at most; each weakens dominance
FORWARD, BACKWARD = 0, 1
# They must agree in every other field of `Visits`, so a new one is safe until it is listed here.
_TWINS_MAY_DIFFER_IN = "place", "deliver", "collect", "previous_tour", "worth", "tier"


@dataclass
class RunSizes:
    """Sizes that earlier runs on this graph needed, and the point where their two directions met best."""

    labels: int = 4096
    front: int = 64
    halfway: float = 0.5


class Graph:
    """Progress is measured on time or on load, whichever is tighter. The other is ignored until a tour breaks it."""

    def __init__(self, problem: Problem, number: int, neighbours: int, *, of_days: bool = False) -> None:
        """On a graph of days, one more vertex stands for a reload at the site, and a path may have the break in it."""
        group = problem.groups[number]
        fleet, own = problem.fleets[group.fleet], problem.visits.take(problem.fleets[group.fleet].visits)
        self.group, self.of_days, self.horizon = number, of_days, group.end_min - group.start_min
        # Only a path that circles could carry more than everything, so this also ends circling.
        self.capacity = min(fleet.capacity, max(int(np.maximum(own.deliver, own.collect).sum()), 1))
        self.max_kg = fleet.max_kg + SEARCH_WEIGHT_TOLERANCE if problem.weight_binds(fleet) else math.inf
        self._take_shift(problem, group)
        self.visits = np.concatenate([[-1], fleet.visits, ints([-1] * of_days)])
        self.reload = len(self.visits) - 1 if of_days else NO_RELOAD
        self.vertex_of = np.full(problem.size + 1, -1, np.int64)
        self.vertex_of[fleet.visits], self.vertex_of[problem.size] = np.arange(len(fleet.visits)) + 1, SITE
        km, minutes = problem.travel.matrices(np.concatenate([[fleet.site], own.place, ints([fleet.site] * of_days)]))
        vertices = vertices_of(own, group.start_min, group.end_min)
        has_windows = bool(((vertices["earliest"] > 0) | (vertices["latest"] < self.horizon)).any() or own.gaps.size)
        if of_days:
            vertices = np.append(
                vertices, np.array([(0, self.horizon, self.rules.reload, 0, 0, 0, 0, 1)], vertices.dtype)
            )
        tighten_windows(vertices, minutes, self.horizon)
        usable, real = _usable_arcs(vertices, minutes, self.capacity, self.max_kg), slice(len(fleet.visits) + 1)
        if not problem.traffic:  # in which twins may differ in their roads
            usable[real, real] &= ~_needless_between_twins(
                problem.visits.take(fleet.visits), km[real, real], minutes[real, real]
            )
        if of_days:
            usable[self.reload] &= self.rules.max_tours > 1
            usable[SITE, self.reload] = usable[self.reload, SITE] = False
        self.money = cost.of_driving(fleet.rates, np.where(usable, km, 0))
        self.money[:, 1 : real.stop] += problem.surcharges(fleet, fleet.visits)
        self.money[self.visits < 0] += cost.of_tour(fleet.rates, 0.0)
        self.money[SITE] += self.rules.day_cost * of_days
        self.limits = (np.stack([usable, usable.T]) * BUCKETS).astype(np.uint8)  # [direction, tail, head]
        minutes = np.where(usable, minutes, 0)
        self.minutes = minutes, np.ascontiguousarray(minutes.T)
        self.vertices, rest = vertices, shift.resting(self.rules)
        self.stops = stops_both_ways(vertices, own.spans - group.start_min, own.span_counts, rest, self.horizon)
        self.by_time = of_days or self._is_time_tighter(usable, has_windows)
        self.is_relaxed = not self.is_timed
        self.run_sizes = RunSizes()
        distances = np.where(usable | usable.T, km + km.T, np.inf)
        self.memory = Memory(neighbourhoods_by(distances, neighbours, self.reload), self.vertex_of, MAX_NEIGHBOURS)
        self._resources: dict[tuple[int, bool], tuple[Scale, Records, bool]] = {}
        self.no_floor = np.full((len(self.visits), BUCKETS), -np.inf)
        self._timings = self._timing(FORWARD), self._timing(BACKWARD)

    def _take_shift(self, problem: Problem, group: Group) -> None:
        """`rules` count time from the group's start. A tour alone need not have the break."""
        self.has_shift = problem.shifts is not None
        own = problem.shifts[problem.fleets[group.fleet].vehicle] if problem.shifts else Shift()
        own = shift.loosened(own, SEARCH_TIME_TOLERANCE)
        end = self.horizon + SEARCH_TIME_TOLERANCE
        self.max_duration = min(own.max_duration, end + SEARCH_TIME_TOLERANCE)
        self.rules = own._replace(
            end=end,
            max_duration=self.max_duration,
            break_min=own.break_min * self.of_days,
            break_start=own.break_start - group.start_min,
            break_end=own.break_end - group.start_min,
        )
        self.is_timed = bool(self.max_duration < end or own.wage or problem.has_truck_days)
        self.limits_duration = False  # until a priced tour is too long, as it weakens dominance
        hides_km = own.max_km < math.inf and not problem.fleets[group.fleet].rates.per_km
        self.keeps_orders = bool((own.break_min and own.break_after < math.inf) or hides_km) and not self.of_days
        self.listed_break = None  # where the best order of some visits depends on whether it falls among them
        if own.break_min and not (self.of_days or self.keeps_orders):
            self.listed_break = shift.resting(self.rules._replace(break_min=own.break_min))
        self.counts_early_load = group.early and self.of_days

    def _timing(self, direction: int) -> Timing:
        rules, rest = self.rules, shift.resting(self.rules)
        if direction == BACKWARD:
            rest = time.mirrored(rest, self.horizon)
            rules = rules._replace(
                break_start=self.horizon - rules.break_end, break_end=self.horizon - rules.break_start
            )
        return Timing(
            is_on=self.is_timed,
            is_forward=direction == FORWARD,
            rules=rules,
            wait_price=0.0,
            reload=self.reload,
            max_reloads=int(min(rules.max_tours - 1, ANY_RELOADS)),
            early_price=0.0,
            rest_by=rest.latest if rules.break_min else -math.inf,
        )

    def timing(self, direction: int, wait_price: float, early_price: float) -> Timing:
        own = self._timings[direction]
        if not self.is_timed:
            return own
        rules = own.rules if self.limits_duration else own.rules._replace(max_duration=2 * own.rules.end)
        return own._replace(rules=rules, wait_price=wait_price, early_price=early_price)

    def resources(self, direction: int, *, relaxed: bool) -> tuple[Scale, Records, bool]:
        """The limits and stops that a run sees, and whether arcs take time in it."""
        if (direction, relaxed) not in self._resources:
            self._resources[direction, relaxed] = self._lay_out_resources(direction, relaxed)
        return self._resources[direction, relaxed]

    def _lay_out_resources(self, direction: int, relaxed: bool) -> tuple[Scale, Records, bool]:
        stops, horizon = self.stops[direction].copy(), self.horizon + SEARCH_TIME_TOLERANCE
        if self.by_time:
            if relaxed:
                stops["drop"] = stops["pick"] = 0
            return (
                Scale(horizon, self.capacity, math.inf if relaxed else self.max_kg, 1 / horizon, 0.0, 0.0),
                stops,
                True,
            )
        if relaxed:
            stops["earliest"] = stops["service"] = 0
            stops["latest"], stops["span_count"] = horizon, 1
        dropped, picked = float(stops["drop"][0, 0].sum()), float(stops["pick"][0, 0].sum())
        per_unit = 1 / (self.capacity * max(dropped + picked, 1))
        return (
            Scale(horizon, self.capacity, self.max_kg, 0.0, picked * per_unit, dropped * per_unit),
            stops,
            not relaxed,
        )

    def _is_time_tighter(self, usable: Bools, has_windows: bool) -> bool:
        vertices = self.vertices[1:]
        steps = np.where(usable, self.minutes[FORWARD], np.inf)[1:, 1:] + vertices["service"][:, None]
        if not usable[1:, 1:].any() or steps.min() <= LEAST_PROGRESS * self.horizon:
            return False  # time hardly moves on some arc, and a path could circle there without end
        if not (vertices["drop"] + vertices["pick"]).all():
            return True  # the same for the load, where some items round to no unit
        nearest = steps.min(axis=1)
        stops_by_time = self.horizon / (1.5 * nearest[np.isfinite(nearest)].mean())
        stops_by_load = self.capacity / max(vertices["drop"].mean(), vertices["pick"].mean())
        if self.max_kg < math.inf:
            stops_by_load = min(
                stops_by_load, self.max_kg / max(vertices["drop_kg"].mean(), vertices["pick_kg"].mean())
            )
        widths = np.maximum(vertices["latest"] - vertices["earliest"], 0)
        openness = max(widths.mean(), np.median(widths)) / self.horizon  # a few short windows do not spread the tours
        return bool(stops_by_time * (openness if has_windows else 1) < stops_by_load)


def _usable_arcs(vertices: Records, minutes: Floats, capacity: int, max_kg: float) -> Bools:
    latest = vertices["latest"] + SEARCH_TIME_TOLERANCE
    is_open = vertices["earliest"] <= latest
    usable: Bools = (vertices["earliest"] + vertices["service"])[:, None] + minutes <= latest
    usable &= is_open[:, None] & is_open
    for drop, pick, most in (
        (vertices["drop"], vertices["pick"], capacity),
        (vertices["drop_kg"], vertices["pick_kg"], max_kg),
    ):
        if most < math.inf:
            usable &= (np.maximum(drop, pick)[:, None] + drop <= most) & (pick[:, None] + pick <= most)
    np.fill_diagonal(usable, False)
    return usable


def _needless_between_twins(visits: Visits, km: Floats, minutes: Floats) -> Bools:
    """Neighbours that differ in load alone can be taken in one order: whoever frees the most room goes first."""
    needless = np.zeros(km.shape, np.bool_)
    growth = np.append(0, visits.collect - visits.deliver)
    traits = [column for name, column in visits._asdict().items() if name not in _TWINS_MAY_DIFFER_IN]
    twins: dict[bytes, list[int]] = {}
    for vertex in np.flatnonzero((km[1:, 1:] == 0).sum(axis=1) > 1) + 1:
        own = np.hstack([np.ravel(column[vertex - 1]) for column in traits])
        key = np.concatenate([own, km[vertex], km[:, vertex], minutes[vertex], minutes[:, vertex]]).tobytes()
        twins.setdefault(key, []).append(int(vertex))
    for family in twins.values():
        ordered = sorted(family, key=lambda vertex: growth[vertex])
        needless[np.ix_(ordered, ordered)] = np.tri(len(ordered), dtype=np.bool_)
    return needless
