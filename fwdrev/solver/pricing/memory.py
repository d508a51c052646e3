"""What a path remembers of its visits, in the ng-route relaxation."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..problem.windows import SITE
from ..runtime.arrays import Floats, Ints
from .labels import Neighbourhoods
from .timing import NO_RELOAD

MEMORY_BITS = 63


class Memory(NamedTuple):
    neighbourhoods: Neighbourhoods
    vertex_of: Ints  # by visit
    most: int  # neighbours of a vertex

    def nearest(self, count: int, most: int) -> "Memory":
        """A smaller one, which grows by itself."""
        members, bit = self.neighbourhoods
        own = Neighbourhoods(np.where(np.arange(MEMORY_BITS) < count, members, -1), np.where(bit < count, bit, -1))
        return Memory(own, self.vertex_of, most)

    def forbid(self, cycles: Iterable[tuple[int, list[int]]]) -> bool:
        """Let those between two calls at a visit remember it. False if that changes nothing or is too much."""
        (members, bit), is_grown = self.neighbourhoods, False
        for visit, between in cycles:
            vertex, others = self.vertex_of[visit], np.unique(self.vertex_of[between])
            if vertex < 0 or (others < 0).any():
                continue
            others = others[bit[others, vertex] < 0]
            sizes = (members[others] >= 0).sum(axis=1)
            if len(others) and sizes.max() < self.most:
                members[others, sizes], bit[others, vertex], is_grown = vertex, sizes, True
        return is_grown


def neighbourhoods_by(distance: Floats, count: int, reload: int) -> Neighbourhoods:
    size = len(distance)
    distance[:, [SITE, reload] if reload != NO_RELOAD else SITE] = np.inf
    np.fill_diagonal(distance, -1)
    count = min(count, size)
    members: Ints = np.full((size, MEMORY_BITS), -1, np.int64)
    members[:, :count] = np.argsort(distance, axis=1, kind="stable")[:, :count]
    bit = np.full((size, size), -1, np.int8)
    bit[np.arange(size)[:, None], members[:, :count]] = np.arange(count)
    if reload != NO_RELOAD:  # a path remembers across a reload what it did before, and may reload again
        most = min(size, MEMORY_BITS)
        members[reload, :most] = np.argsort(distance[reload], kind="stable")[:most]
        bit[reload, members[reload, :most]], bit[:, reload] = np.arange(most), -1
    bit[:, SITE] = -1
    return Neighbourhoods(members, bit)
