"""One group's graph: the site as vertex 0, the visits it may make, and the arcs that a tour can take."""

import math
from dataclasses import dataclass

import numpy as np

from ...problem.problem import TIME_TOLERANCE, Problem, Visits
from ...runtime.arrays import Bools, Floats, Ints, Records, floats
from .labels import BUCKETS, SITE, VERTEX, Neighbourhoods, Scale

FORWARD, BACKWARD = 0, 1
MAX_NEIGHBOURS = 63
_SLACK = TIME_TOLERANCE / 2  # so that a tour which passes here also passes when it is driven


@dataclass
class Room:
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
        self.horizon = problem.horizon_min - group.start_min
        self.visits = np.append(-1, fleet.visits)
        self.vertex_of = np.full(problem.size + 1, -1, np.int64)
        self.vertex_of[fleet.visits], self.vertex_of[problem.size] = np.arange(1, len(self.visits)), SITE
        km, minutes = problem.travel.matrices(np.append(fleet.site, visits.place[fleet.visits]))
        vertices = _vertices(visits.take(fleet.visits), group.start_min, problem.horizon_min)
        has_windows = bool(((vertices["earliest"] > 0) | (vertices["latest"] < self.horizon)).any())
        _tighten_windows(vertices, minutes, self.horizon)
        usable = _usable_arcs(vertices, minutes, self.capacity) & ~_needless_between_twins(vertices, km, minutes)
        self.money = np.where(usable, km, 0) * fleet.cost_per_km + np.append(0, problem.surcharges(fleet, fleet.visits))
        self.money[SITE] += fleet.fixed_cost
        self.limits = (np.stack([usable, usable.T]) * BUCKETS).astype(np.uint8)  # [direction, tail, head]
        minutes = np.where(usable, minutes, 0)
        self.minutes = minutes, np.ascontiguousarray(minutes.T)
        self.vertices = vertices, _mirrored(vertices, self.horizon)
        self.vertices[FORWARD]["latest"] += _SLACK
        self.vertices[BACKWARD]["latest"] += _SLACK
        self.by_time = self._is_time_tighter(usable, has_windows)
        self.is_relaxed = True
        self.rooms = Room(), Room()  # for hasty and for thorough runs
        self.neighbourhoods = _nearest(np.where(usable | usable.T, km + km.T, np.inf), neighbours)

    def resources(self, direction: int, *, relaxed: bool) -> tuple[Scale, Records, bool]:
        """The limits and vertices that a run sees, and whether arcs take time in it."""
        vertices, horizon = self.vertices[direction].copy(), self.horizon + _SLACK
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
        if not usable[1:, 1:].any() or steps.min() <= 1e-4 * self.horizon:
            return False  # time hardly moves on some arc, and a path could circle there without end
        nearest = steps.min(axis=1)
        stops_by_time = self.horizon / (1.5 * nearest[np.isfinite(nearest)].mean())
        stops_by_load = self.capacity / max(vertices["drop"].mean(), vertices["pick"].mean())
        openness = float(np.maximum(vertices["latest"] - vertices["earliest"], 0).mean()) / self.horizon
        return bool(stops_by_time * (openness if has_windows else 1) < stops_by_load)


def open_vertices(visits: Visits, minutes: Floats, start_min: float, horizon_min: float) -> Bools:
    """Whether any path from the site and back could meet each window."""
    vertices = _vertices(visits, start_min, horizon_min)
    _tighten_windows(vertices, minutes, horizon_min - start_min)
    return np.asarray(vertices["earliest"] <= vertices["latest"] + _SLACK)


def _vertices(visits: Visits, start_min: float, horizon_min: float) -> Records:
    """With times counted from the start."""
    vertices = np.zeros(len(visits.place) + 1, VERTEX)
    vertices["earliest"][1:], vertices["service"][1:] = visits.earliest - start_min, visits.service
    vertices["latest"] = np.append(horizon_min, visits.latest) - start_min
    vertices["drop"][1:], vertices["pick"][1:] = visits.deliver, visits.collect
    return vertices


def _soonest(vertices: Records, minutes: Floats) -> Floats:
    """The earliest start at each vertex by any path from vertex 0: a detour may be quicker than the direct road."""
    start = np.maximum(minutes[SITE], vertices["earliest"])
    while True:
        done = np.where(start <= vertices["latest"] + _SLACK, start + vertices["service"], np.inf)
        sooner = np.minimum(start, np.maximum((done[:, None] + minutes).min(axis=0), vertices["earliest"]))
        if not (sooner < start - 1e-9).any():
            return floats(sooner)
        start = sooner


def _tighten_windows(vertices: Records, minutes: Floats, horizon: float) -> None:
    earliest = _soonest(vertices, minutes)
    latest = horizon - _soonest(_mirrored(vertices, horizon), minutes.T) - vertices["service"]
    vertices["earliest"][1:], vertices["latest"][1:] = (
        np.minimum(earliest, abs(horizon) + 1)[1:],
        np.maximum(latest, -1)[1:],
    )


def _mirrored(vertices: Records, horizon: float) -> Records:
    mirror = vertices.copy()
    mirror["earliest"] = horizon - vertices["latest"] - vertices["service"]
    mirror["latest"] = horizon - vertices["earliest"] - vertices["service"]
    mirror["drop"], mirror["pick"] = vertices["pick"], vertices["drop"]
    return mirror


def _usable_arcs(vertices: Records, minutes: Floats, capacity: int) -> Bools:
    drop, pick, latest = vertices["drop"], vertices["pick"], vertices["latest"] + _SLACK
    is_open = vertices["earliest"] <= latest
    usable: Bools = (vertices["earliest"] + vertices["service"])[:, None] + minutes <= latest
    usable &= is_open[:, None] & is_open
    usable &= (np.maximum(drop, pick)[:, None] + drop <= capacity) & (pick[:, None] + pick <= capacity)
    np.fill_diagonal(usable, False)
    return usable


def _needless_between_twins(vertices: Records, km: Floats, minutes: Floats) -> Bools:
    """Neighbours that differ in load alone can be taken in one order: whoever frees the most room goes first."""
    needless = np.zeros(km.shape, np.bool_)
    growth = vertices["pick"] - vertices["drop"]
    twins: dict[bytes, list[int]] = {}
    for vertex in np.flatnonzero((km[1:, 1:] == 0).sum(axis=1) > 1) + 1:
        times = floats([vertices[name][vertex] for name in ("earliest", "latest", "service")])
        key = np.concatenate([times, km[vertex], km[:, vertex], minutes[vertex], minutes[:, vertex]]).tobytes()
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
