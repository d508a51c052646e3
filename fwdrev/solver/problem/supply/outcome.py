"""What some trunk trips leave on the shelves, and what they leave undone."""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints, ints
from ...runtime.tolerances import ROUNDING, ZERO
from ..stocks import SiteTotals, Stocks
from ..trunks import Haul
from .shelves import Placed, Shelves


class Supply(NamedTuple):
    replenishments: tuple[Haul, ...]
    recoveries: tuple[Haul, ...]
    left: Stocks  # [product, site]; negative where lines are short
    missing: dict[int, float]  # by tier, the room of what is short
    overflow: Ints  # by site
    is_valid: bool
    is_proven: bool = False  # no other trunk trips do better; or if these are not valid, none are

    @property
    def shortfall(self) -> int:
        """The second aim."""
        return self.left.shortfall + int(self.overflow.sum())

    @property
    def cost(self) -> float:
        return math.fsum(haul.cost for haul in self.replenishments + self.recoveries)

    @property
    def rank(self) -> tuple[bool, list[tuple[int, float]], int, float]:
        """The lowest is the best."""
        missing = [(-tier, round(room, 6)) for tier, room in sorted(self.missing.items())]
        return not self.is_valid, missing, self.shortfall, self.cost


def inflow(shelves: Shelves, hauls: tuple[Haul, ...]) -> Ints:
    """[product, site]; negative at their origins."""
    items = np.zeros_like(shelves.stocks.full)
    for haul in hauls:
        products, each = ints(haul.lines).T
        items[products, haul.origin] -= haul.trips * each
        items[products, haul.destination] += haul.trips * each
    return items


def supplied(shelves: Shelves, replenishments: tuple[Haul, ...], recoveries: tuple[Haul, ...] = ()) -> Stocks:
    """Before any tour."""
    stocks, brought = shelves.stocks, inflow(shelves, replenishments)
    taken = stocks.taken(-brought, np.maximum(-brought, 0))
    return taken._replace(empties=stocks.empties + inflow(shelves, recoveries))


def outcome(
    shelves: Shelves,
    placed: Placed,
    totals: SiteTotals,
    replenishments: tuple[Haul, ...],
    recoveries: tuple[Haul, ...],
) -> Supply:
    held = supplied(shelves, replenishments, recoveries)
    left = held.taken(totals.loaded, totals.loaded_early)._replace(empties=held.empties + totals.collected)
    missing = _missing(shelves, placed, held) if min(left.full.min(), left.opening.min()) < 0 else {}
    is_possible = min(held.full.min(), held.opening.min(), left.empties.min()) >= 0
    overflow = whole_room(excess(shelves, left.empties))
    return Supply(
        replenishments, recoveries, left, missing, overflow, bool(is_possible and (shelves.may_be_short or not missing))
    )


def excess(shelves: Shelves, empties: Ints) -> Floats:
    """By site, the room of these empties beyond its yard; negative where there is room left."""
    return np.asarray(shelves.units @ empties - shelves.yards)


def whole_room(room: Floats) -> Ints:
    return ints(np.ceil(np.maximum(room, 0) * (1 - ROUNDING / 1e6) - ROUNDING))


def _missing(shelves: Shelves, placed: Placed, held: Stocks) -> dict[int, float]:
    """Each tier takes what the higher ones leave."""
    full, opening, missing = np.maximum(held.full, 0), np.maximum(held.opening, 0), {}
    for tier in np.unique(placed.tier).tolist():
        wanted, wanted_early, _ = shelves.totals(placed.take(placed.tier == tier))
        early = np.minimum(wanted_early, opening)
        taken = np.minimum(wanted - wanted_early + early, full)
        full, opening = full - taken, opening - early
        if (taken < wanted).any():
            missing[tier] = max(float(shelves.units @ (wanted - taken).sum(axis=1)), ZERO)
    return missing
