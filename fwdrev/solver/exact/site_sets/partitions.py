"""The cheapest tours of one site for every set of visits, by dynamic programming over the sets."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Bytes, Floats, Ints, Records
from ...runtime.kernels import kernel, step

# `trucks` has a field of bits for each vehicle type, which counts its tours.
PARTITION = np.dtype([("cost", "f8"), ("early_load", "i8"), ("trucks", "i8"), ("rest", "i8"), ("tour", "i8")])


class SiteTours(NamedTuple):
    """In order of their sets of visits. A set is a number, with a bit for each visit."""

    start: Ints  # by set
    cost: Floats
    early_load: Ints
    truck: Ints  # the lowest bit of its type's field; 0 where they cannot run out


class SiteLimits(NamedTuple):
    is_possible: Bools  # by set
    early_load: int
    trucks: int  # the count in each field
    guards: int  # the top bit of each field, which no count reaches


class Partitions(NamedTuple):
    """Those of a set that no other beats in cost, opening stock and trucks at once: a tour, and one of the rest."""

    start: Ints  # by set
    found: Records


@kernel
def fill_partitions(tours: SiteTours, limits: SiteLimits, partitions: Partitions, stop: Bytes) -> bool:
    """False if stopped, or if there is no room for them all. The first, all zero, is that of the empty set."""
    start, found, end = partitions.start, partitions.found, 1
    for visits in range(1, len(limits.is_possible)):
        if stop[0]:
            return False
        start[visits], lowest = end, visits & -visits
        others = visits ^ lowest
        along = others if limits.is_possible[visits] else -1
        while along >= 0:
            rest = others ^ along
            for tour in range(tours.start[along | lowest], tours.start[(along | lowest) + 1]):
                for before in range(start[rest], start[rest + 1]):
                    if end == len(found):
                        return False
                    end = _add(tours, limits, found, (start[visits], end), before, tour)
            along = (along - 1) & others if along else -1
    start[len(limits.is_possible)] = end
    return True


@step
def _add(tours: SiteTours, limits: SiteLimits, found: Records, own: tuple[int, int], before: int, tour: int) -> int:
    """To the partitions in the range `own`, whose new end it returns."""
    cost, trucks = found[before]["cost"] + tours.cost[tour], found[before]["trucks"] + tours.truck[tour]
    early_load, (kept, end) = found[before]["early_load"] + tours.early_load[tour], own
    if early_load > limits.early_load or not _is_within(trucks, limits.trucks, limits.guards):
        return end
    for k in range(own[0], end):
        other = found[k]
        takes_less = other["early_load"] <= early_load and _is_within(other["trucks"], trucks, limits.guards)
        if takes_less and other["cost"] <= cost:
            return end
    for k in range(own[0], end):
        other = found[k]
        takes_more = early_load <= other["early_load"] and _is_within(trucks, other["trucks"], limits.guards)
        if not (takes_more and cost <= other["cost"]):
            found[kept] = other
            kept += 1
    new = found[kept]
    new["cost"], new["early_load"], new["trucks"], new["rest"], new["tour"] = cost, early_load, trucks, before, tour
    return kept + 1


@step
def _is_within(trucks: int, most: int, guards: int) -> bool:
    """In every field. A subtraction that borrows clears that field's guard."""
    return ((most | guards) - trucks) & guards == guards
