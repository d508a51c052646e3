"""Where to split a node: on sums that are whole in every plan and fractional in this solution."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..master.rows import ALL_PAIRS, ARC, Row
from ..master.support import Support
from ..runtime.arrays import Bools, Floats, Ints, floats, ints
from ..runtime.tolerances import FRACTIONAL


class Split(NamedTuple):
    row: Row
    value: float

    @property
    def sides(self) -> tuple[Row, Row]:
        return replace(self.row, upper=math.floor(self.value)), replace(self.row, lower=math.ceil(self.value))


def on_trunk_totals(support: Support, count: int) -> list[Split]:
    """The trucks into one site, and those of all replenishments or all recoveries."""
    lanes = support.formulation.lanes
    totals = [tuple(lane.trips for lane in lanes if lane.recovers == recovers) for recovers in (False, True)]
    return _on_variable_sums(support, list(dict.fromkeys([*support.trucks_into, *totals])), count)


def on_lanes(support: Support, count: int) -> list[Split]:
    if on_trunk_totals(support, 1):
        return []
    return _on_variable_sums(support, [(lane.trips,) for lane in support.formulation.lanes], count)


def on_truck_counts(support: Support, count: int) -> list[Split]:
    """All trucks, those of a site, those of a type, and those of a type that take a break or none."""
    formulation, by_site = support.formulation, defaultdict[int, list[int]](list)
    site_of = dict(zip(formulation.group_vehicle.tolist(), formulation.group_site.tolist(), strict=True))
    for vehicle, trucks in formulation.truck_counts.items():
        by_site[site_of[vehicle]] += trucks
    every = [truck for trucks in by_site.values() for truck in trucks]
    splits = []
    for sums in ([every], by_site.values(), formulation.truck_counts.values(), ([truck] for truck in every)):
        splits += _on_variable_sums(support, list(map(tuple, sums)), count)
    return list({tuple(split.row.variables): split for split in splits}.values())[: 2 * count]


def on_idle_trucks(support: Support, barred: Bools) -> Split | None:
    """Whether any truck goes of the types that this solution does without. If none does, they need no pricing."""
    formulation = support.formulation
    vehicles = np.unique(formulation.group_vehicle[~barred.all(axis=1)]).tolist()
    counts = [formulation.truck_counts.get(vehicle, []) for vehicle in vehicles]
    idle = [truck for trucks in counts if support.variables[trucks].sum() < FRACTIONAL for truck in trucks]
    return Split(Row(variables=dict.fromkeys(idle, 1.0)), 0.5) if idle else None


def has_whole_counts(support: Support) -> bool:
    """Of trunk trucks, and of those that make tours."""
    return not any(family(support, 1) for family in (on_trunk_totals, on_lanes, on_truck_counts))


def on_unserved(support: Support, count: int) -> list[Split]:
    return _on_variable_sums(support, [(variable,) for variable in support.formulation.unserved.values()], count)


def on_tour_counts(support: Support, count: int) -> list[Split]:
    """All tours, those of a site, and those of a vehicle type."""
    formulation, splits = support.formulation, {}
    for classes in (np.zeros_like(formulation.group_site), formulation.group_site, formulation.group_vehicle):
        tours = support.tours_by(classes)
        for number in _most_fractional(tours, count):
            groups = classes == number
            splits[groups.tobytes()] = Split(Row(per_tour=1, groups=groups), tours[number])
    return list(splits.values())[: count + 1]


def on_sites(support: Support, count: int) -> list[Split]:
    """Whether one vehicle type, and so one site, makes a visit."""
    return list(_on_assignments(support, support.formulation.group_vehicle, count))


def on_groups(support: Support, count: int) -> list[Split]:
    """Tells apart tours that differ in their wave alone, which no other split can."""
    return list(_on_assignments(support, np.arange(len(support.problem.groups)), count))


def on_edges(support: Support, count: int) -> list[Split]:
    (tails, heads, flow), size = support.arcs, support.problem.size
    keys, edge_of = np.unique(np.minimum(tails, heads) * size + np.maximum(tails, heads), return_inverse=True)
    both_ways = floats(np.bincount(edge_of, flow))
    return _on_two_visits(ARC, (1, 1), keys // size, keys % size, both_ways, count)


def on_arcs(support: Support, count: int) -> list[Split]:
    return _on_two_visits(ARC, (0, 1), *support.arcs, count)


def on_pairs(support: Support, count: int) -> list[Split]:
    """Ryan and Foster's rule: two visits share a tour, or they do not."""
    return _on_two_visits(ALL_PAIRS, (1, 1), *support.together, count)


def on_whole_assignment(support: Support, rows: Sequence[Row], classes: Ints) -> Split | None:
    """For a whole solution that does not close its node, as when it lacks a unit in millions: a class of groups keeps
    all its visits, or it does not. None once `rows` hold every visit to its class."""
    formulation, made = support.formulation, support.served_by(classes, classes.max(initial=0) + 1) > 0.5
    sums = [
        (Row(visits=np.flatnonzero(made[k]), weights=np.ones(n), groups=classes == k), n)
        for k, n in enumerate(made.sum(axis=1).tolist())
    ]
    left_out = [variable for variable in formulation.unserved.values() if support.variables[variable] > 0.5]
    sums.append((Row(variables=dict.fromkeys(left_out, 1.0)), len(left_out)))
    return _first_unsettled(sums, rows)


def on_whole_tours(support: Support, rows: Sequence[Row]) -> Split | None:
    """For whole tours that do not fit the trucks as the relaxation thinks: an arc of theirs is taken, or it is not."""
    tails, heads, flow = support.arcs
    arcs = zip(tails[flow > 0.5].tolist(), heads[flow > 0.5].tolist(), strict=True)
    sums = [(Row(per_tour=1), round(support.shares.sum()))]
    return _first_unsettled(sums + [(Row(ARC, ints(arc), floats([0, 1])), 1) for arc in arcs], rows)


def on_lots(support: Support) -> Split | None:
    """For whole days whose goods fit the trunk trucks only in fractions of pallets."""
    lots = [(variable,) for variable in support.formulation.whole_variables.tolist()]
    return next(iter(_on_variable_sums(support, lots, 1)), None)


def _first_unsettled(sums: list[tuple[Row, int]], rows: Sequence[Row]) -> Split | None:
    for row, count in sums:
        if count and not any(other.lower == count and other.key == row.key for other in rows):
            return Split(row, count - 0.5)
    return None


def _on_two_visits(kind: int, weights: tuple[int, int], a: Ints, b: Ints, values: Floats, count: int) -> list[Split]:
    """No visit is in two of the splits, as those would be much alike."""
    splits: list[Split] = []
    taken: set[int] = set()
    for k in _most_fractional(values, len(values)):
        if len(splits) < count and taken.isdisjoint((a[k], b[k])):
            taken.update((a[k], b[k]))
            splits.append(Split(Row(kind, ints([a[k], b[k]]), floats(weights)), values[k]))
    return splits


def _on_assignments(support: Support, classes: Ints, count: int) -> Iterator[Split]:
    numbers, class_of_group = np.unique(classes, return_inverse=True)
    served = support.served_by(class_of_group, len(numbers)).ravel() if len(numbers) > 1 else floats([])
    for cell in _most_fractional(served, count):
        number, visit = divmod(cell, support.problem.size)
        yield Split(Row(visits=ints([visit]), weights=np.ones(1), groups=class_of_group == number), served[cell])


def _on_variable_sums(support: Support, sums: Sequence[tuple[int, ...]], count: int) -> list[Split]:
    values = floats([support.variables[list(variables)].sum() for variables in sums])
    return [Split(Row(variables=dict.fromkeys(sums[k], 1.0)), values[k]) for k in _most_fractional(values, count)]


def _most_fractional(values: Floats, count: int) -> list[int]:
    distance = np.abs(values - np.rint(values)).round(7)
    fractional = np.flatnonzero(distance > FRACTIONAL)
    return list(fractional[np.argsort(-distance[fractional], kind="stable")[:count]].tolist())
