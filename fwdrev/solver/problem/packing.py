"""Whole items into few loads, each within a truck's room and weight.

Finding the fewest is bin packing, so two quick rules are tried. Equal loads are counted, not listed: there may be 10⁹.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..runtime.tolerances import ROUNDING, SEARCH_WEIGHT_TOLERANCE
from .goods import Size

Counts = tuple[int, ...]  # of each kind of item


class Item(NamedTuple):
    room: float
    kg: float


def fits(item: Item, size: Size) -> bool:
    return _most(item, 1, *_limits(size)) > 0


def pack(items: Sequence[Item], counts: Counts, size: Size) -> list[tuple[Counts, int]]:
    """Each load, and how often it goes. The last is the remainder. Every item must fit by itself."""
    if not any(counts):
        return []
    best = _packed(items, counts, size, is_mixed=False)
    if _number(best) > math.ceil(_loads_needed(items, counts, size)):
        best = min(best, _packed(items, counts, size, is_mixed=True), key=_number)
    return best


def _packed(items: Sequence[Item], counts: Counts, size: Size, *, is_mixed: bool) -> list[tuple[Counts, int]]:
    """A load is filled with the largest items first. A mixed one starts with an even share of each kind, which pairs
    the heavy with the bulky."""
    largest_first = sorted(range(len(items)), key=lambda k: -_loads_needed([items[k]], [1], size))
    left, loads = list(counts), []
    while largest_first := [k for k in largest_first if left[k]]:
        taken, (room, kg) = [0] * len(items), _limits(size)
        needed = max(_loads_needed(items, left, size), 1) if is_mixed else math.inf
        for wanted in ([int(count / needed) for count in left], left):
            for k in largest_first:
                more = _most(items[k], wanted[k] - taken[k], room, kg)
                taken[k], room, kg = taken[k] + more, room - more * items[k].room, kg - more * items[k].kg
        times = min(left[k] // taken[k] for k in largest_first if taken[k])
        times = -(-times // 2) if is_mixed else times  # the shares drift, and are worked out again halfway
        left = [count - times * own for count, own in zip(left, taken, strict=True)]
        loads.append((tuple(taken), times))
    return loads


def _limits(size: Size) -> tuple[float, float]:
    return size.capacity + ROUNDING / 2, size.max_kg + SEARCH_WEIGHT_TOLERANCE / 2


def _most(item: Item, count: int, room: float, kg: float) -> int:
    by_room, by_weight = room / item.room if item.room else count, kg / item.kg if item.kg else count
    return max(int(min(count, by_room, by_weight)), 0)


def _loads_needed(items: Sequence[Item], counts: Sequence[int], size: Size) -> float:
    """If items could be cut."""
    room, kg = _limits(size)
    return max(
        sum(count * item.room for item, count in zip(items, counts, strict=True)) / room,
        sum(count * item.kg for item, count in zip(items, counts, strict=True)) / kg,
    )


def _number(loads: list[tuple[Counts, int]]) -> int:
    return sum(times for _, times in loads)
