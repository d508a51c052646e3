"""What each depot must be sent, day by day, in trunk trucks. Products are added up here, once each is in pallets."""

from typing import NamedTuple

import numpy as np

from ..problem.supply import OUT
from ..runtime.arrays import Bools, Floats, Ints, floats
from .horizon import CARRIED, Horizon


class Needs(NamedTuple):
    """By [day, site]. What no plant could give is left out."""

    due: Floats  # for the day's deliveries, if nothing comes sooner than it must
    safety: Floats  # beyond that, to close with the safety stock
    cover: Floats  # or to open the next day with its deliveries too
    room: Floats  # that its stores have left then
    is_counted: Bools  # it opens with a count, so that nothing sent before is of use
    supply: Floats  # of a plant: all that it can have sent by then, of what is needed


def lot_sizes(horizon: Horizon) -> Floats:
    """By product, as a share of a trunk truck; 0 for one that none can carry."""
    most = horizon.shelves.lots_per_truck[OUT]
    return floats((most > 0) / np.maximum(most, 1))


def needs_of(horizon: Horizon) -> Needs:
    shelves, is_plant = horizon.shelves, horizon.is_plant
    lots, sizes, capacity = shelves.lots[OUT][:, None], lot_sizes(horizon), shelves.size.capacity
    is_served = np.isfinite(horizon.trunk.replenish_cost).any(axis=0) & (sizes > 0)[:, None]
    due, safety, cover, room = np.zeros((4, horizon.days, len(is_plant)))
    full, sent = np.zeros_like(horizon.counted[0]), np.zeros_like(lots)
    sendable, wanted = np.zeros(horizon.demand.shape), np.zeros_like(lots)

    def obtainable(lack: Ints, spare: Ints) -> Ints:
        """In lots."""
        asked = -(np.minimum(-lack, 0) // lots) * is_served
        share = np.minimum(spare / np.maximum(asked.sum(axis=1, keepdims=True), 1), 1)
        return np.asarray(np.floor(asked * share + 1e-9), np.int64)

    for d in range(horizon.days):
        opening = np.where(horizon.counted[d] == CARRIED, full, horizon.counted[d])
        sent = sent * (horizon.counted[d][:, is_plant] == CARRIED).all(axis=1, keepdims=True)
        full = opening + horizon.produced[d] - horizon.demand[d]
        sendable[d] = np.maximum(np.minimum(full, opening + horizon.produced_early[d]), 0) // lots * is_plant
        spare = np.maximum(sendable[d].sum(axis=1, keepdims=True) - sent, 0).astype(np.int64)
        brought = obtainable(-full, spare)
        full, total = np.maximum(full + brought * lots, 0), brought.sum(axis=1, keepdims=True)
        sent, tomorrow = sent + total, horizon.demand[d + 1] * horizon.wants_cover if d + 1 < horizon.days else 0
        for_safety = obtainable(horizon.safety[d] - full, spare - total)
        for_cover = obtainable(np.maximum(horizon.safety[d], tomorrow) - full, spare - total)
        due[d], safety[d], cover[d] = sizes @ brought, sizes @ for_safety, sizes @ for_cover
        room[d] = np.maximum(shelves.stores - shelves.units @ full, 0) / capacity
        wanted = np.maximum(wanted, sent + for_cover.sum(axis=1, keepdims=True))
    is_counted = ((horizon.counted != CARRIED) | ~horizon.demand.any(axis=0)).all(axis=1) & (
        horizon.counted != CARRIED
    ).any(axis=1)
    supply = np.maximum.accumulate(sizes @ np.minimum(sendable, wanted))
    was_counted = np.cumsum((horizon.counted[1:] != CARRIED).any(axis=1), axis=0) > 0
    supply[1:][was_counted & is_plant] = np.inf  # a count starts its sums afresh
    return Needs(due, safety, cover, room, is_counted, floats(supply))
