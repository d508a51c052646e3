"""Which trucks in reach may call at a customer and can carry its order, and what must change if none can."""

import math
from collections.abc import Iterable, Mapping

from ....model.causes import Obstacle
from ....model.plan import Figures
from ...problem.goods import Goods, Size, envelope, products_of
from ...problem.load_sizes import cuts_of
from ...problem.splitting import single_items
from ...runtime.tolerances import SEARCH_WEIGHT_TOLERANCE
from .approach import Approach
from .lateness import tidy
from .leftovers import ADDED, Leftovers


class Callers:
    """Of one order. `round_trips` has the minutes of each site in reach that has a way there and back."""

    def __init__(self, left: Leftovers, approach: Approach, round_trips: Mapping[int, float]) -> None:
        self._left, self._case, self._approach, self._round_trips = left, left.day.case, approach, round_trips
        self._customer = approach.order.customer
        self._in_reach = [vehicle for site in round_trips for vehicle in left.types_at[site]]
        self._admitted = [k for k in self._in_reach if self._customer.admits(self._case.vehicle_types[k].type)]

    def sites(self) -> set[int]:
        """Those with such a truck, once one is added or enlarged where none has."""
        left, approach = self._left, self._approach
        if approach.is_recut and not self._recut(left.sizes[k] for k in self._admitted):
            self._for_its_items()
        else:
            self._note_barred(approach.load)
            approach.able = [k for k in self._admitted if left.sizes[k].takes(approach.load)]
            if not approach.able:
                self._for_the_whole()
        return {approach.site} if approach.gets_a_truck else {left.site_of[k] for k in approach.able}

    def _recut(self, sizes: Iterable[Size]) -> bool:
        """Whether one of the sizes carries every item."""
        cuts = cuts_of(self._case, self._customer, self._due, sizes)
        if takes_all := bool(cuts and cuts[0].takes_all):
            self._approach.cut_into([run.goods for run in cuts[0].runs])
        return takes_all

    @property
    def _due(self) -> Goods:
        return self._left.day.history.due(self._case, self._customer)

    def _note_barred(self, goods: Goods) -> None:
        sizes = self._left.sizes
        self._approach.barred = [k for k in self._in_reach if k not in self._admitted and sizes[k].takes(goods)]

    def _for_the_whole(self) -> None:
        load = self._approach.load
        if not self._admitted or not self._left.is_choosy(self._approach.order):
            self._add_a_type()
            return
        vehicle = self._enlarged(load)
        row = self._case.vehicle_types[vehicle]
        named: Figures = {"site": row.site, "type": row.type or ""}
        self._approach.access += self._excesses(vehicle, load, ("too_bulky", named), ("too_heavy", named))

    def _for_its_items(self) -> None:
        items = single_items(self._due, products_of(self._case, self._customer))
        most = envelope(items)
        if not self._admitted:
            self._recut([Size(max(self._left.largest_of_all, most.room))])
            self._add_a_type()
            return
        self._note_barred(most)
        vehicle = self._enlarged(most)
        size = self._left.sizes[vehicle]
        self._recut([Size(max(size.capacity, most.room), max(size.max_kg, _whole_kg(most)))])
        bulkiest, heaviest = max(items, key=lambda item: item.room), max(items, key=lambda item: item.kg)
        self._approach.access += self._excesses(
            vehicle,
            most,
            ("item_too_bulky", {"product": bulkiest.lines[0].product}),
            ("item_too_heavy", {"product": heaviest.lines[0].product}),
        )

    def _enlarged(self, goods: Goods) -> int:
        """The type that comes nearest to taking the goods."""
        left, approach = self._left, self._approach

        def lack(vehicle: int) -> tuple[int, float, float]:
            shares = goods.room / left.sizes[vehicle].capacity, goods.kg / left.sizes[vehicle].max_kg
            return sum(share > 1 for share in shares), max(shares), self._round_trips[left.site_of[vehicle]]

        approach.able, approach.frees_others = [min(self._admitted, key=lack)], True
        approach.access += [approach.admission] if approach.barred else []
        return approach.able[0]

    def _excesses(
        self, vehicle: int, goods: Goods, of_room: tuple[str, Figures], of_weight: tuple[str, Figures]
    ) -> list[Obstacle]:
        size, fleet, obstacles = self._left.sizes[vehicle], self._left.fleet_figures([vehicle]), []
        if goods.room > size.capacity:
            obstacles.append(
                Obstacle(of_room[0], of_room[1] | fleet | {"units": goods.room, "capacity": size.capacity})
            )
        if goods.kg > size.max_kg + SEARCH_WEIGHT_TOLERANCE:
            weights: Figures = {"kg": _whole_kg(goods), "max_kg": tidy(size.max_kg)}
            obstacles.append(Obstacle(of_weight[0], of_weight[1] | fleet | weights))
        return obstacles

    def _add_a_type(self) -> None:
        left, approach = self._left, self._approach
        largest = left.largest * bool(self._admitted)
        site = min(self._round_trips, key=lambda site: (-largest[site], self._round_trips[site]))
        figures: Figures = {"site": self._case.sites[site].id}
        approach.site, approach.frees_others, approach.gets_a_truck = site, True, True
        if self._admitted:
            figures |= {"capacity": int(largest[site]), "units": approach.load.room}
            approach.access.append(Obstacle("truck_too_small", figures))
        elif self._customer.vehicle_types:
            approach.vehicle = ADDED
            figures |= approach.admission.figures | {"fleet": left.added_row(site, self._customer)}
            approach.access.append(Obstacle("type_not_there", figures))
        else:
            approach.access.append(Obstacle("no_trucks", figures))


def _whole_kg(goods: Goods) -> int:
    return math.ceil(goods.kg - SEARCH_WEIGHT_TOLERANCE / 2)
