"""The trunk trucks of one way, as they are loaded."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....model.products import whole_units
from ...runtime import highs
from ...runtime.arrays import Ints, ints
from ...runtime.deadline import Deadline
from ...runtime.tolerances import ROUNDING, SEARCH_WEIGHT_TOLERANCE
from ..packing import Counts, Item, pack
from ..trunks import HAUL_NODES, Haul, Trunk
from .shelves import BACK, OUT, Shelves

MAX_PACKED_CELLS = 2000  # trucks times products, in an integer program that packs one lane


@dataclass
class Truckload:
    items: Ints  # by product
    times: int = 1


class Convoy:
    def __init__(self, shelves: Shelves, trunk: Trunk, way: int, spare: Ints, hauls: Sequence[Haul] = ()) -> None:
        """`spare` is what the sites can send besides these hauls, by product and site."""
        self._shelves, self._way, self._lots = shelves, way, shelves.lots[way]
        self._cost = trunk.replenish_cost if way == OUT else trunk.recover_cost
        self.spare, self._trucks_left = np.maximum(spare, 0), shelves.trucks[way].copy()
        self.lanes: defaultdict[tuple[int, int], list[Truckload]] = defaultdict(list)
        for haul in hauls:
            items, (products, each) = np.zeros_like(self._lots), ints(haul.lines).T
            items[products] = each
            self._add(haul.origin, haul.destination, Truckload(items, haul.trips))

    def trucks_on(self, origin: int, destination: int) -> int:
        return sum(load.times for load in self.lanes.get((origin, destination), ()))

    def send(
        self, origin: int, destination: int, wanted: Ints, most: float = math.inf, within: Deadline | None = None
    ) -> Ints:
        """What goes of these items, rounded up to whole lots: on the lane's trucks, then on at most so many more.
        `within` a deadline, it tries harder to fit them on those."""
        can_go = self._shelves.lots_per_truck[self._way] > 0
        lots = np.clip(-(-wanted // self._lots), 0, self.spare[:, origin] // self._lots) * can_go
        left = self._top_up(self.lanes.get((origin, destination), []), lots)
        if left.any() and (most := min(most, self._trucks_left[self._plant(origin, destination)])) > 0:
            for load in self._packed(left, most, within):
                load.times = int(min(load.times, most))
                if load.times:
                    self._add(origin, destination, load)
                    left, most = left - load.times * load.items // self._lots, most - load.times
        self.spare[:, origin] -= (sent := (lots - left) * self._lots)
        return ints(sent)

    def spread(self, origin: int, destination: int, trucks: int) -> None:
        """Over so many, a lot to each new one, as far as the lots go."""
        loads = self.lanes.get((origin, destination), [])
        while self.trucks_on(origin, destination) < trucks:
            if (load := next((own for own in loads if (own.items // self._lots).sum() > 1), None)) is None:
                return
            lot = self._lots * (np.arange(len(self._lots)) == load.items.argmax())
            one_of(loads, load).items -= lot
            self._add(origin, destination, Truckload(lot))

    def room_for(self, items: Ints, product: int) -> int:
        """The lots that still fit a truck with these items."""
        shelves, lot = self._shelves, self._lots[product]
        kg = shelves.kg[self._way]
        most = (shelves.size.capacity + ROUNDING / 2 - shelves.units @ items) / (
            lot * shelves.units[product] or ROUNDING
        )
        if kg[product]:
            most = min(most, (shelves.size.max_kg + SEARCH_WEIGHT_TOLERANCE / 2 - kg @ items) / (lot * kg[product]))
        return max(int(most), 0)

    def hauls(self, going_home: Ints | None = None) -> tuple[Haul, ...]:
        """`going_home` counts the replenishments by plant and depot, whose trucks can take a recovery each."""
        shelves, hauls = self._shelves, []
        for (origin, destination), loads in sorted(self.lanes.items()):
            free = int(going_home[destination, origin]) if going_home is not None and shelves.has_backhauls else 0
            for load in loads:
                lines = tuple((k, int(load.items[k])) for k in np.flatnonzero(load.items).tolist())
                room, taken = whole_units(float(shelves.units @ load.items)), min(free, load.times)
                free -= taken
                for trips, price, is_backhaul in (
                    (taken, shelves.backhaul_cost, True),
                    (load.times - taken, float(self._cost[origin, destination]), False),
                ):
                    if trips:
                        hauls.append(Haul(origin, destination, trips * room, trips, trips * price, lines, is_backhaul))
        return tuple(hauls)

    def _plant(self, origin: int, destination: int) -> int:
        return destination if self._way == BACK else origin

    def _add(self, origin: int, destination: int, load: Truckload) -> None:
        self.lanes[origin, destination].append(load)
        self._trucks_left[self._plant(origin, destination)] -= load.times

    def _top_up(self, loads: list[Truckload], lots: Ints) -> Ints:
        """Returns the lots that are left."""
        left = lots.copy()
        for load in loads:  # `one_of` may add to them
            for product in np.flatnonzero(left).tolist():
                if more := min(left[product], self.room_for(load.items, product)):
                    one_of(loads, load).items[product] += more * self._lots[product]
                    left[product] -= more
        return left

    def _packed(self, lots: Ints, trucks: float, within: Deadline | None) -> list[Truckload]:
        shelves, products = self._shelves, np.flatnonzero(lots)
        measures = (self._lots * shelves.units)[products], (self._lots * shelves.kg[self._way])[products]
        kinds, counts = list(map(Item, *(own.tolist() for own in measures))), tuple(lots[products].tolist())
        packed = pack(kinds, counts, shelves.size)
        if within and sum(times for _, times in packed) > trucks and trucks * len(kinds) <= MAX_PACKED_CELLS:
            packed = self._packed_exactly(kinds, counts, int(trucks), within) or packed
        loads = [Truckload(np.zeros_like(lots), times) for _, times in packed]
        for load, (taken, _) in zip(loads, packed, strict=True):
            load.items[products] = ints(taken) * self._lots[products]
        return loads

    def _packed_exactly(
        self, kinds: list[Item], counts: Counts, trucks: int, deadline: Deadline
    ) -> list[tuple[Counts, int]]:
        """Nothing if no way is found."""
        size, cells = self._shelves.size, np.arange(trucks * len(kinds)).reshape(trucks, -1)
        model = highs.new_model(mip_max_nodes=HAUL_NODES)
        highs.add_variables(model, np.zeros(cells.size), np.full(cells.size, np.inf))
        highs.require_integers(model, cells.ravel())
        for own, count in zip(cells.T.tolist(), counts, strict=True):
            highs.add_row(model, count, count, dict.fromkeys(own, 1))
        for own in cells.tolist():
            for measures, most in zip(zip(*kinds, strict=True), size, strict=True):
                highs.add_row(model, -math.inf, most, dict(zip(own, measures, strict=True)))
        if (found := highs.run_mip(model, deadline)) is None:
            return []
        taken = ints(np.rint(found))[cells]
        fits = (taken @ np.array(kinds) <= np.array(size) + ROUNDING / 2).all()
        return [(tuple(own), 1) for own in taken.tolist() if any(own)] if fits else []


def one_of(loads: list[Truckload], load: Truckload) -> Truckload:
    """The load itself, now of one truck. Its other trucks join the end of the list."""
    if load.times > 1:
        loads.append(Truckload(load.items.copy(), load.times - 1))
        load.times = 1
    return load


def going_home(shelves: Shelves, replenishments: Sequence[Haul]) -> Ints:
    """[plant, depot]"""
    trucks = shelves.gone.copy()
    for haul in replenishments:
        trucks[haul.origin, haul.destination] += haul.trips
    return trucks
