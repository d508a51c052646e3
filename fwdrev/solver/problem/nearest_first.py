"""Sharing out supplies without a linear program: as much as can be, from the cheapest origin that has some left."""

from collections.abc import Iterable

import numpy as np

from ..runtime.arrays import Floats, Ints


def nearest_first(cost: Floats, supply: Ints, needs: Iterable[tuple[int, int]]) -> Ints:
    """[origin, destination]. `needs` are sites and amounts, and none is met at the expense of an earlier one."""
    flow, supply = np.zeros(cost.shape, np.int64), supply.copy()
    for site, need in needs:
        while need > 0 and supply.any() and (path := _augmenting_path(cost, flow, supply, site)):
            origins, sites = path[::2], path[1::2]
            amount = min(need, supply[origins[0]], *flow[origins[1:], sites[:-1]])
            flow[origins, sites] += amount
            flow[origins[1:], sites[:-1]] -= amount
            supply[origins[0]], need = supply[origins[0]] - amount, need - amount
    return flow


def _augmenting_path(cost: Floats, flow: Ints, supply: Ints, site: int) -> list[int]:
    """Origins and sites in turn. The first origin has some left, and each later one is relieved of the site before."""
    paths, seen_origins, seen_sites = [[site]], np.zeros(len(cost), np.bool_), {site}
    for path in paths:
        origins = np.flatnonzero(np.isfinite(cost[:, path[0]]) & ~seen_origins)
        if len(stocked := origins[supply[origins] > 0]):
            return [int(stocked[cost[stocked, path[0]].argmin()]), *path]
        seen_origins[origins] = True
        for origin in origins.tolist():
            others = sorted(set(np.flatnonzero(flow[origin]).tolist()) - seen_sites)
            seen_sites.update(others)
            paths += [[other, origin, *path] for other in others]
    return []
