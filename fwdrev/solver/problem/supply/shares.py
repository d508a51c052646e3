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


def pools(placed: Placed, customer: Ints, held: Stocks, left: Stocks) -> Iterator[Pool]:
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
            together = Pool(early + late, items)
            if (for_early := sum(shares(placed, together)[: len(early)])) <= opening:
                yield together
            else:
                yield from (Pool(early, for_early := opening), Pool(late, items - opening))
            full, opening = full - items, opening - for_early


def shares(placed: Placed, pool: Pool) -> list[int]:
    """By order, in proportion, with the odd items to the largest remainders."""
    sizes = _sizes(placed, pool.orders)
    exact = [divmod(size * pool.items, sum(sizes)) for size in sizes]
    lucky = sorted(range(len(sizes)), key=lambda k: -exact[k][1])[: pool.items - sum(whole for whole, _ in exact)]
    got = [whole for whole, _ in exact]
    for k in lucky:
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
        got, sizes = [int(items[lines].sum()) for lines in pool.orders], _sizes(placed, pool.orders)
        least, most = ([Fraction(own + off, size) for own, size in zip(got, sizes, strict=True)] for off in (-1, 1))
        if sum(got) != pool.items or max(least) > min(most):
            return False
        whole[np.concatenate(pool.orders)] = False
    return bool((items == placed.deliver)[whole].all())


def _sizes(placed: Placed, orders: list[list[int]]) -> list[int]:
    return [int(placed.deliver[lines].sum()) for lines in orders]
