"""Who gets what of a product that a site has too little of."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Ints
from ..stocks import Stocks
from .shelves import Placed


class Pool(NamedTuple):
    """Orders of one tier and product that share one stock, and the items that they get between them."""

    orders: list[list[int]]  # the lines of each: one for each visit that it takes
    items: int
    had: Ints  # by line of the day: what its customer gets of that product on tours that a rerun cannot change


def pools(placed: Placed, customer: Ints, had: Ints, held: Stocks, left: Stocks) -> Iterator[Pool]:
    """Of each product and site that runs short, from the highest tier down. `held` is before the tours, and `left`
    after them. Early tours share with the others, unless the opening stock is what holds them back."""
    is_scarce = (np.minimum(left.full, left.opening) < 0)[placed.product, placed.site] & (placed.deliver > 0)
    cells = defaultdict[tuple[int, int], defaultdict[tuple[int, int, int], list[int]]](lambda: defaultdict(list))
    for line in np.flatnonzero(is_scarce).tolist():
        order = int(placed.tier[line]), int(placed.early[line]), int(customer[line])
        cells[int(placed.product[line]), int(placed.site[line])][order].append(line)
    for cell, orders in cells.items():
        full, opening = int(held.full[cell]), int(held.opening[cell])
        for tier in sorted({key[0] for key in orders}):
            late, early = ([own for key, own in sorted(orders.items()) if key[:2] == (tier, wave)] for wave in (0, 1))
            wanted_late, wanted_early = (sum(_sizes(placed, own)) for own in (late, early))
            items = min(wanted_late + min(wanted_early, opening), full)
            together = Pool(early + late, items, had)
            if (for_early := sum(shares(placed, together)[: len(early)])) <= opening:
                yield together
            else:
                yield from (Pool(early, for_early := opening, had), Pool(late, items - opening, had))
            full, opening = full - items, opening - for_early


def shares(placed: Placed, pool: Pool) -> list[int]:
    """By order, in proportion, with the odd items to the largest remainders. What it has had counts toward its share,
    and makes it the last to get an odd item."""
    had, whole = _had_and_whole(placed, pool)
    sharing, got = list(range(len(had))), [0] * len(had)
    while True:
        items, ordered = pool.items + sum(had[k] for k in sharing), sum(whole[k] for k in sharing)
        if sharing == (below := [k for k in sharing if had[k] * ordered <= whole[k] * items]):
            break
        sharing = below
    remainders = []
    for k in sharing:
        share, remainder = divmod(whole[k] * items, ordered)
        got[k] = share - had[k]
        remainders += [(had[k] > 0, -remainder, k)] * bool(remainder)
    for *_, k in sorted(remainders)[: pool.items - sum(got)]:
        got[k] += 1
    return got


def granted(placed: Placed, shared: list[Pool]) -> Ints:
    """By line. An order of several visits goes short on its last, which may spare a tour."""
    items = placed.deliver.copy()
    for pool in shared:
        for lines, share in zip(pool.orders, shares(placed, pool), strict=True):
            for line in lines:
                items[line] = min(items[line], share)
                share -= items[line]
    return items


def is_fair(placed: Placed, shared: list[Pool], items: Ints) -> bool:
    """Whether with these `items`, by line, each pool is used up, and its orders have one share to within an item."""
    whole = np.ones(len(items), np.bool_)
    for pool in (pool for pool in shared if pool.orders):
        got = [int(items[lines].sum()) for lines in pool.orders]
        orders = list(zip(got, *_had_and_whole(placed, pool), strict=True))
        least = max((Fraction(own + had - 1, size) for own, had, size in orders if own), default=0)
        if sum(got) != pool.items or least > min(Fraction(own + had + 1, size) for own, had, size in orders):
            return False
        whole[np.concatenate(pool.orders)] = False
    return bool((items == placed.deliver)[whole].all())


def _sizes(placed: Placed, orders: list[list[int]]) -> list[int]:
    return [int(placed.deliver[lines].sum()) for lines in orders]


def _had_and_whole(placed: Placed, pool: Pool) -> tuple[list[int], list[int]]:
    had = [int(pool.had[lines[0]]) for lines in pool.orders]
    return had, [own + due for own, due in zip(had, _sizes(placed, pool.orders), strict=True)]
