"""One group's graph: the site as vertex 0, the visits it may make, and the arcs that a tour can take."""

import math
from dataclasses import dataclass

import numpy as np

from ...problem.problem import Problem, Visits
from ...problem.windows import SITE, mirrored, tighten_windows, vertices_of
from ...runtime.arrays import Bools, Floats, Ints, Records
from ...runtime.tolerances import LEAST_PROGRESS, SEARCH_TIME_TOLERANCE
from .labels import BUCKETS, Neighbourhoods, Scale

FORWARD, BACKWARD = 0, 1
MAX_NEIGHBOURS = 63
# They must agree in every other field of `Visits`, so a new one is safe until it is listed here.
_TWINS_MAY_DIFFER_IN = "place", "deliver", "collect", "previous_tour", "worth"


@dataclass
class RunSizes:
    """Sizes that earlier runs on this graph needed, and the point where their two directions met best."""

    labels: int = 4096
    front: int = 64
    halfway: float = 0.5


class Graph:
    """Progress is measured on time or on load, whichever is tighter. The other is ignored until a tour breaks it."""

    def __init__(self, problem: Problem, number: int, neighbours: int) -> None:
        group = problem.groups[number]
        fleet, visits = problem.fleets[group.fleet], problem.visits
        self.group = number
        # Only a path that circles could carry more than everything, so this also ends circling.
        self.capacity = min(fleet.capacity, int(np.maximum(visits.deliver, visits.collect)[fleet.visits].sum()))
        self.horizon = group.end_min - group.start_min
        rules = problem.shifts[fleet.vehicle] if problem.shifts else None
        self.has_shift, self.has_break = rules is not None, bool(rules and rules.break_min)
        is_limited = rules and rules.max_duration < self.horizon
        self.max_duration = rules.max_duration + SEARCH_TIME_TOLERANCE if rules and is_limited else math.inf
        self.is_timed = bool(rules and (is_limited or rules.wage or problem.has_truck_days))
        self.limits_duration = False  # until a priced tour is too long, as it weakens dominance
        self.visits = np.append(-1, fleet.visits)
        self.vertex_of = np.full(problem.size + 1, -1, np.int64)
        self.vertex_of[fleet.visits], self.vertex_of[problem.size] = np.arange(1, len(self.visits)), SITE
        km, minutes = problem.travel.matrices(np.append(fleet.site, visits.place[fleet.visits]))
        own = visits.take(fleet.visits)
        vertices = vertices_of(own, group.start_min, group.end_min)
        has_windows = bool(((vertices["earliest"] > 0) | (vertices["latest"] < self.horizon)).any())
        tighten_windows(vertices, minutes, self.horizon)
        usable = _usable_arcs(vertices, minutes, self.capacity) & ~_needless_between_twins(own, km, minutes)
        self.money = np.where(usable, km, 0) * fleet.cost_per_km + np.append(0, problem.surcharges(fleet, fleet.visits))
        self.money[SITE] += fleet.fixed_cost
        self.limits = (np.stack([usable, usable.T]) * BUCKETS).astype(np.uint8)  # [direction, tail, head]
        minutes = np.where(usable, minutes, 0)
        self.minutes = minutes, np.ascontiguousarray(minutes.T)
        self.vertices = vertices, mirrored(vertices, self.horizon)
        self.vertices[FORWARD]["latest"] += SEARCH_TIME_TOLERANCE
        self.vertices[BACKWARD]["latest"] += SEARCH_TIME_TOLERANCE
        self.by_time = self._is_time_tighter(usable, has_windows)
        self.is_relaxed = not self.is_timed
        self.run_sizes = RunSizes(), RunSizes()  # for heuristic and for exact runs
        self.neighbourhoods = _nearest(np.where(usable | usable.T, km + km.T, np.inf), neighbours)

    def resources(self, direction: int, *, relaxed: bool) -> tuple[Scale, Records, bool]:
        """The limits and vertices that a run sees, and whether arcs take time in it."""
        vertices, horizon = self.vertices[direction].copy(), self.horizon + SEARCH_TIME_TOLERANCE
        if self.by_time:
            if relaxed:
                vertices["drop"] = vertices["pick"] = 0
            return Scale(horizon, self.capacity, 1 / horizon, 0.0, 0.0), vertices, True
        if relaxed:
            vertices["earliest"] = vertices["service"] = 0
            vertices["latest"] = horizon
        dropped, picked = float(vertices["drop"].sum()), float(vertices["pick"].sum())
        per_unit = 1 / (self.capacity * max(dropped + picked, 1))
        return Scale(horizon, self.capacity, 0.0, picked * per_unit, dropped * per_unit), vertices, not relaxed

    def forbid_cycle(self, visit: int, between: list[int], most: int) -> bool:
        """Let the vertices between two calls at `visit` remember it. False if that changes nothing or is too much."""
        members, bit = self.neighbourhoods
        vertex, others = self.vertex_of[visit], np.unique(self.vertex_of[between])
        if vertex < 0 or (others < 0).any():
            return False
        others = others[bit[others, vertex] < 0]
        sizes = (members[others] >= 0).sum(axis=1)
        if not len(others) or sizes.max() >= most:
            return False
        members[others, sizes], bit[others, vertex] = vertex, sizes
        return True

    def _is_time_tighter(self, usable: Bools, has_windows: bool) -> bool:
        vertices = self.vertices[FORWARD][1:]
        steps = np.where(usable, self.minutes[FORWARD], np.inf)[1:, 1:] + vertices["service"][:, None]
        if not usable[1:, 1:].any() or steps.min() <= LEAST_PROGRESS * self.horizon:
            return False  # time hardly moves on some arc, and a path could circle there without end
        nearest = steps.min(axis=1)
        stops_by_time = self.horizon / (1.5 * nearest[np.isfinite(nearest)].mean())
        stops_by_load = self.capacity / max(vertices["drop"].mean(), vertices["pick"].mean())
        openness = float(np.maximum(vertices["latest"] - vertices["earliest"], 0).mean()) / self.horizon
        return bool(stops_by_time * (openness if has_windows else 1) < stops_by_load)


def _usable_arcs(vertices: Records, minutes: Floats, capacity: int) -> Bools:
    drop, pick, latest = vertices["drop"], vertices["pick"], vertices["latest"] + SEARCH_TIME_TOLERANCE
    is_open = vertices["earliest"] <= latest
    usable: Bools = (vertices["earliest"] + vertices["service"])[:, None] + minutes <= latest
    usable &= is_open[:, None] & is_open
    usable &= (np.maximum(drop, pick)[:, None] + drop <= capacity) & (pick[:, None] + pick <= capacity)
    np.fill_diagonal(usable, False)
    return usable


def _needless_between_twins(visits: Visits, km: Floats, minutes: Floats) -> Bools:
    """Neighbours that differ in load alone can be taken in one order: whoever frees the most room goes first."""
    needless = np.zeros(km.shape, np.bool_)
    growth = np.append(0, visits.collect - visits.deliver)
    traits = [column for name, column in visits._asdict().items() if name not in _TWINS_MAY_DIFFER_IN]
    twins: dict[bytes, list[int]] = {}
    for vertex in np.flatnonzero((km[1:, 1:] == 0).sum(axis=1) > 1) + 1:
        own = np.hstack([column[vertex - 1] for column in traits])
        key = np.concatenate([own, km[vertex], km[:, vertex], minutes[vertex], minutes[:, vertex]]).tobytes()
        twins.setdefault(key, []).append(int(vertex))
    for family in twins.values():
        ordered = sorted(family, key=lambda vertex: growth[vertex])
        needless[np.ix_(ordered, ordered)] = np.tri(len(ordered), dtype=np.bool_)
    return needless


def _nearest(distance: Floats, count: int) -> Neighbourhoods:
    size = len(distance)
    distance[:, SITE] = math.inf
    np.fill_diagonal(distance, -1)
    count = min(count, size)
    members: Ints = np.full((size, MAX_NEIGHBOURS), -1, np.int64)
    members[:, :count] = np.argsort(distance, axis=1, kind="stable")[:, :count]
    bit = np.full((size, size), -1, np.int8)
    bit[np.arange(size)[:, None], members[:, :count]] = np.arange(count)
    bit[:, SITE] = -1
    return Neighbourhoods(members, bit)
