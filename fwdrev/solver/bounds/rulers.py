"""The resources by which a fleet's walks can be measured. Each is rounded down, so that every tour keeps within it."""

import math

import numpy as np

from ..pricing.graph import FORWARD, Graph
from ..problem.windows import SITE
from ..runtime.arrays import Floats, Ints, ints
from ..runtime.tolerances import ROUNDING, TIME_TOLERANCE
from .walks import Ruler

STEPS_PER_STOP = 40  # each arc loses half a step by rounding
LEAST_STEPS, MOST_STEPS = 400, 1024  # of a load; a small truck's walks are cheap, and often of the smallest stops


def rulers_of(graph: Graph) -> list[Ruler]:
    """The load that is fullest after rounding; and the clock, where that may be tighter."""
    resources = _Resources(graph)
    return [resources.load(), resources.clock()] if graph.by_time else [resources.load()]


class _Resources:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._own, self._slack = graph, graph.vertices, TIME_TOLERANCE * len(graph.vertices)
        own, usable = graph.vertices, graph.limits[FORWARD] > 0
        self._is_open = usable.any(axis=0) & (graph.visits >= 0)
        self._least_min = own["service"] + np.min(graph.minutes[FORWARD], axis=0, where=usable, initial=graph.horizon)
        # Shares of a limit: those of one tour's visits add up to at most 1.
        self._loads = [own[side] / graph.capacity for side in ("drop", "pick")]
        self._loads += [(own["drop"] + own["pick"]) / (2 * graph.capacity)]
        self._loads += [own[side] / graph.max_kg for side in ("drop_kg", "pick_kg")]
        self._shares = [*self._loads, self._least_min / (max(graph.max_duration, 0) + self._slack)]

    def load(self) -> Ruler:
        steps, room = max(map(self._in_steps, self._loads), key=lambda load: self._usual(load[0] / load[1]))
        most = np.full(len(steps), room + self._spare(steps))
        return Ruler(np.maximum(steps, 1), np.zeros((0, 0), np.int16), np.zeros_like(steps), most, most)

    def _in_steps(self, share: Floats) -> tuple[Ints, int]:
        """By vertex, and of the whole truck."""
        room = max(self._room(share), LEAST_STEPS)
        if np.allclose(units := share * self._graph.capacity, np.rint(units)):
            room = min(room, self._graph.capacity)
        return ints(np.minimum(share, 1) * room + ROUNDING), room

    def clock(self) -> Ruler:
        own, horizon, minutes = self._own, self._graph.horizon, self._graph.minutes[FORWARD]
        room = self._room(self._least_min / horizon)
        rate = room / (horizon + self._slack)
        steps = np.clip(rate * (minutes + own["service"]), 1, room + 1).astype(np.int16)
        spare = self._spare(ints(rate * self._least_min))
        highest = ints(np.clip(rate * (own["latest"] + own["service"] + self._slack), 0, room))
        return Ruler(
            own=np.ones(len(steps), np.int64),
            extra=steps - np.int16(1),
            lowest=ints(np.clip(rate * (own["earliest"] + own["service"]), 0, room)),
            highest=highest + spare,
            to_site=ints(np.clip(room - rate * minutes[:, SITE] + ROUNDING, 0, highest)) + spare,
        )

    def _usual(self, share: Floats) -> float:
        return float(share[self._is_open].sum()) / max(int(self._is_open.sum()), 1)

    def _room(self, share: Floats) -> int:
        return math.ceil(STEPS_PER_STOP / max(self._usual(share), STEPS_PER_STOP / MOST_STEPS))

    def _spare(self, least_steps: Ints) -> int:
        """An arc that rounds down to nothing takes a step all the same, so the room grows by as many as fit a tour."""
        is_small = self._is_open & (least_steps < 1)
        return min(int((np.cumsum(np.sort(share[is_small])) <= 1 + ROUNDING).sum()) for share in self._shares)
