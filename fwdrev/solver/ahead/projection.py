"""The days in view, played with the trunk trucks that the program chose. Each takes what is needed soonest."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..problem.supply import OUT
from ..runtime.arrays import Floats, Ints, ints
from ..runtime.deadline import Deadline
from ..runtime.tolerances import ZERO
from .horizon import CARRIED, Horizon
from .needs import lot_sizes, needs_of
from .trunk_days import trunk_days


class Played(NamedTuple):
    """One day."""

    closing: Ints  # [product, site]
    lost: Ints
    trucks: Ints  # [plant, depot]
    empties: Floats  # by site, at the close


class Projection:
    def __init__(self, horizon: Horizon, deadline: Deadline) -> None:
        self.horizon, self.chosen = horizon, trunk_days(horizon, needs_of(horizon), deadline)
        self._lots, self._sizes = horizon.shelves.lots[OUT], lot_sizes(horizon)
        cost = horizon.trunk.replenish_cost
        self._lanes = sorted(map(tuple, np.argwhere(np.isfinite(cost)).tolist()), key=cost.__getitem__)
        self.days: list[Played] = []
        full, empties = 0 * horizon.counted[0], np.zeros(len(horizon.is_plant))
        for day in range(horizon.days):
            opening = np.where(horizon.counted[day] == CARRIED, full, horizon.counted[day])
            trucks = self.chosen.replenishments[day].copy()
            left = self.loaded(day, opening, trucks, self._usual_room(day))
            full, empties = np.maximum(left, 0), self._empties(day, empties)
            self.days.append(Played(full, full - left, trucks, empties))
            empties = np.maximum(empties - horizon.used[day], 0)

    def loaded(self, day: int, opening: Ints, trucks: Ints, room: Floats) -> Ints:
        """What the day closes with; negative where it runs out. Its deliveries and safety stock may fill the `trucks`,
        and those for the deliveries are added to them if a plant has more. Later days get this much `room`."""
        horizon, shelves = self.horizon, self.horizon.shelves
        left, used = opening + horizon.produced[day] - horizon.demand[day], np.zeros(trucks.shape)
        early = opening + horizon.produced_early[day]
        for rank, level in enumerate(self._levels(day)):
            lanes = [(lane, False) for lane in self._lanes if trucks[lane]]
            for (plant, depot), may_add in lanes + [(lane, True) for lane in self._lanes if not rank]:
                more = max(shelves.trucks[OUT, plant] - trucks[plant].sum(), 0) * may_add
                free = (trucks[plant, depot] + more if rank < 2 else room[plant, depot]) - used[plant, depot]
                spare = np.minimum(left[:, plant] - level[:, plant], early[:, plant])
                stored = shelves.stores[depot] - shelves.units @ np.maximum(left[:, depot], 0) if rank else math.inf
                items = self._lots * self._fitting(level[:, depot] - left[:, depot], spare, free, stored)
                left[:, plant] -= items
                early[:, plant] -= items
                left[:, depot] += items
                used[plant, depot] += self._sizes @ (items // self._lots)
                trucks[plant, depot] = max(trucks[plant, depot], math.ceil(used[plant, depot] - ZERO))
        return ints(left)

    @property
    def lost(self) -> Counter[str]:
        """By product, on all the days."""
        items = sum(day.lost.sum(axis=1) for day in self.days)
        return +Counter(dict(zip(self.horizon.shelves.names, ints(items).tolist(), strict=True)))

    def need(self, day: int) -> Ints:
        """[product, site]: with so much at its close, no later day in view would need a truck."""
        *_, last = self._levels(day)
        return last

    def _usual_room(self, day: int) -> Floats:
        is_filled = not self.horizon.trunk.partial_loads
        return np.asarray(self.chosen.replenishments[day] if is_filled else self.chosen.loads[day], float)

    def _levels(self, day: int) -> Iterator[Ints]:
        """Ever higher closing stocks: nothing, the safety stock, and then enough for one more day each."""
        horizon = self.horizon
        yield 0 * horizon.safety[day]
        yield (level := horizon.safety[day])
        taken, is_of_use = 0 * level, np.ones(level.shape, np.bool_)
        for later in range(day + 1, horizon.days):
            is_of_use &= horizon.counted[later] == CARRIED
            taken = taken + horizon.demand[later] - horizon.produced[later]
            yield (level := np.maximum(level, (taken + horizon.safety[later]) * is_of_use))

    def _fitting(self, lack: Ints, spare: Ints, free: float, stored: float) -> Ints:
        """By product, the lots that go of this lack: the same share of each, and then any that still fit."""
        lots = np.clip(-(-lack // self._lots), 0, np.maximum(spare, 0) // self._lots) * (self._sizes > 0)
        sizes, limits = np.array([self._sizes, self._lots * self.horizon.shelves.units]), np.array([free, stored])
        if not lots.any() or (share := (np.maximum(limits + ZERO, 0) / np.maximum(sizes @ lots, ZERO)).min()) >= 1:
            return ints(lots)
        going = ints(lots * share)
        limits = limits + ZERO - sizes @ going
        for k in np.argsort(going - lots * share, kind="stable")[: np.count_nonzero(lots) * (share > 0)].tolist():
            if going[k] < lots[k] and (sizes[:, k] <= limits).all():
                going[k], limits = going[k] + 1, limits - sizes[:, k]
        return going

    def _empties(self, day: int, carried: Floats) -> Floats:
        horizon = self.horizon
        opening = np.where(horizon.empties_counted[day] == CARRIED, carried, horizon.empties_counted[day])
        moved = self.chosen.empties[day] * horizon.shelves.size.capacity
        return np.asarray(np.maximum(opening + horizon.collected[day] + moved.sum(axis=1) - moved.sum(axis=0), 0))
