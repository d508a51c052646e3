"""The parts of an order that no truck takes whole. Each holds whole items."""

import math
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from ...model import Line, Product
from ...model.products import bulk_of, product_of, whole_units
from .goods import Goods, Size
from .packing import Counts, Item, fits, pack

_DELIVER, _COLLECT = _SIDES = range(2)


class Run(NamedTuple):
    """Equal parts."""

    goods: Goods
    times: int
    size: Size | None  # that it was cut for; None where none of those given can carry its items


def split(due: Goods, products: Mapping[str, Product], sizes: Sequence[Size]) -> list[Run]:
    """Full loads of the first size, and a remainder. Items that it cannot carry go to the next size, and so on."""
    names, *left = zip(*due.items, strict=True)
    kinds = [product_of(name, products) for name in names]
    items = [Item(kind.units, kind.kg) for kind in kinds], [Item(kind.empty_units, kind.empty_kg) for kind in kinds]

    def run(counts: Sequence[Counts], times: int, size: Size | None) -> Run:
        lines = tuple(Line(*line) for line in zip(names, *counts, strict=True) if any(line[1:]))
        return Run(Goods(*bulk_of(lines, products), lines if due.lines else ()), times, size)

    runs = []
    for size in sizes:
        loads = []
        for side in _SIDES:
            taken = tuple(count * fits(item, size) for item, count in zip(items[side], left[side], strict=True))
            left[side] = tuple(count - own for count, own in zip(left[side], taken, strict=True))
            loads.append(pack(items[side], taken, size))
        runs += [run(counts, times, size) for counts, times in _side_by_side(loads, (0,) * len(names))]
        if not any(map(any, left)):
            return runs
    return [*runs, run(left, 1, None)]


def _side_by_side(sides: list[list[tuple[Counts, int]]], nothing: Counts) -> Iterator[tuple[list[Counts], int]]:
    """The first load of empties goes with the first delivery, and so on."""
    stacks = [loads[::-1] for loads in sides]
    while any(stacks):
        times = min(stack[-1][1] for stack in stacks if stack)
        yield [stack[-1][0] if stack else nothing for stack in stacks], times
        for stack in filter(None, stacks):
            counts, own = stack.pop()
            stack += [(counts, own - times)] if own > times else []


def adding_up(runs: list[Run], products: Mapping[str, Product], deliver: int, collect: int) -> list[Run]:
    """With the room of some parts rounded down, so that their units come to these totals."""
    return _rounded(_rounded(runs, products, _DELIVER, deliver), products, _COLLECT, collect)


def _rounded(runs: list[Run], products: Mapping[str, Product], side: int, total: int) -> list[Run]:
    """The smallest fractions are dropped first. Last come a part's only unit, and the room that no truck has."""
    name = Goods._fields[side]
    surplus = sum(getattr(run.goods, name) * run.times for run in runs) - total
    if surplus <= 0:
        return runs
    room_of_one = attrgetter("units" if side == _DELIVER else "empty_units")
    rooms = [
        math.fsum(getattr(line, name) * room_of_one(product_of(line.product, products)) for line in run.goods.items)
        for run in runs
    ]
    fractional = [k for k, room in enumerate(rooms) if whole_units(room) != -whole_units(-room)]
    lowered = [0] * len(runs)
    for k in sorted(fractional, key=lambda k: (runs[k].size is None, rooms[k] < 1, rooms[k] % 1, -k)):
        lowered[k] = min(surplus, runs[k].times)
        surplus -= lowered[k]
    rounded = []
    for run, count in zip(runs, lowered, strict=True):
        less = run.goods._replace(**{name: getattr(run.goods, name) - 1})
        rounded += [run._replace(times=run.times - count), Run(less, count, run.size)]
    return [run for run in rounded if run.times]


def single_items(due: Goods, products: Mapping[str, Product]) -> list[Goods]:
    """One item of each product, full if any is delivered and empty if any is collected."""
    lines = (Line(name, min(deliver, 1), min(collect, 1)) for name, deliver, collect in due.items)
    return [Goods(*bulk_of([line], products), (line,)) for line in lines]
