"""What each site holds of each product, what the visits ask of it, and what the trunk trucks may do."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....model import Case, Line
from ....model.products import product_of
from ...runtime.answers import Answers
from ...runtime.arrays import UNLIMITED, Bools, Floats, Ints, floats, ints, offsets
from ...runtime.tolerances import ROUNDING, SEARCH_WEIGHT_TOLERANCE
from ..goods import Goods, Size
from ..history import History
from ..stocks import SiteTotals, Stocks, stocks_left
from ..trunks import Trunk

OUT, BACK = WAYS = range(2)  # full to the depots, and empty to the plants


class Lines(NamedTuple):
    """In the order of their visits."""

    visit: Ints
    product: Ints
    deliver: Ints
    collect: Ints


class Placed(NamedTuple):
    """Lines with the site that serves them."""

    product: Ints
    deliver: Ints
    collect: Ints
    site: Ints
    tier: Ints
    early: Ints  # 1 on a tour that draws on the opening stock

    @classmethod
    def together(cls, parts: Sequence["Placed"]) -> "Placed":
        return cls(*(np.concatenate([ints([]), *(part[k] for part in parts)]) for k in range(len(cls._fields))))

    def take(self, chosen: Bools | Ints) -> "Placed":
        return Placed._make(column[chosen] for column in self)


@dataclass(frozen=True, eq=False, kw_only=True)
class Shelves:
    """Pooled stock is one product, whose items are units."""

    names: tuple[str, ...]
    by_product: bool
    stocks: Stocks  # [product, site], in items
    units: Floats  # by product: the room of an item
    kg: Floats  # [way, product]
    lots: Ints  # [way, product]: a trunk truck carries whole multiples
    size: Size  # of a trunk truck
    yards: Floats  # by site: its room for empties
    stores: Floats  # by site: its room for full stock, less what kept tours bring back
    trucks: Ints  # [way, site]: how many a plant may send, and get
    backhaul_cost: float  # infinite where there are none
    gone: Ints  # [plant, depot]: the replenishments that have left
    lines: Lines
    may_be_short: bool  # or else every line of a visit that is made is delivered whole
    fixed: Placed = field(default_factory=lambda: Placed.together([]))  # in a part, those of all other tours
    solved: Answers = field(default_factory=Answers)

    @property
    def has_backhauls(self) -> bool:
        return self.backhaul_cost < math.inf

    def pays_to_ride(self, trunk: Trunk, plant: int, depot: int) -> bool:
        """Where the road back is the longer, a truck that need not go out is a cheaper way home."""
        return bool(trunk.replenish_cost[plant, depot] + self.backhaul_cost < trunk.recover_cost[depot, plant])

    @cached_property
    def lots_per_truck(self) -> Ints:
        """[way, product], if it carries nothing else."""
        with np.errstate(divide="ignore"):
            by_room = (self.size.capacity + ROUNDING / 2) / (self.lots * self.units)
            by_weight = (self.size.max_kg + SEARCH_WEIGHT_TOLERANCE / 2) / (self.lots * self.kg)
        return ints(np.minimum(np.minimum(by_room, by_weight), 2**40))

    def truckloads(self, way: int, items: Ints) -> Floats:
        """Of [product, ...], if items could be cut."""
        by_room, by_weight = self.units @ items / self.size.capacity, self.kg[way] @ items / self.size.max_kg
        return floats(np.maximum(by_room, by_weight))

    def in_lots(self, way: int, items: Ints) -> Ints:
        """[product, site], rounded up. What is negative counts as none."""
        lots = self.lots[way][:, None]
        return ints(-(np.minimum(-items, 0) // lots) * lots)

    def placed(self, site_of: Ints, is_early: Bools, tier: Ints, *, with_fixed: bool = True) -> Placed:
        """All three by visit. One whose site is negative is left out."""
        visit, *figures = (column[site_of[self.lines.visit] >= 0] for column in self.lines)
        product, deliver, collect = figures
        own = Placed(product, deliver, collect, site_of[visit], tier[visit], ints(is_early[visit]))
        return Placed.together([own, self.fixed]) if with_fixed and len(self.fixed.site) else own

    def totals(self, placed: Placed) -> SiteTotals:
        """[product, site]"""
        totals, cells = np.zeros((3, *self.stocks.full.shape), np.int64), (placed.product, placed.site)
        for total, items in zip(totals, (placed.deliver, placed.deliver * placed.early, placed.collect), strict=True):
            np.add.at(total, cells, items)
        return SiteTotals(*totals)

    def are_ample_for(self, placed: Placed) -> bool:
        """Whether no rule could bind, even with no trunk truck."""
        stocks, most = self.stocks, self.totals(placed)
        has_stock = (most.loaded <= np.minimum(stocks.full, stocks.opening)) & (stocks.empties >= stocks.required)
        return bool(has_stock.all() and (self.units @ (stocks.empties + most.collected) <= self.yards).all())

    @cached_property
    def _first_lines(self) -> Ints:
        return offsets(np.bincount(self.lines.visit))

    def loaded_for(self, visits: Sequence[int]) -> Ints:
        """By product."""
        items = np.zeros(len(self.names), np.int64)
        for visit in visits:
            own = slice(*self._first_lines[visit : visit + 2])
            items[self.lines.product[own]] += self.lines.deliver[own]
        return items

    def of_visits(self, visits: Ints, count: int) -> "Shelves":
        """These, in ascending order, of so many."""
        number_of = np.full(count, -1)
        number_of[visits] = np.arange(len(visits))
        lines = self.lines._replace(visit=number_of[self.lines.visit])
        return replace(self, lines=Lines._make(column[lines.visit >= 0] for column in lines))


def shelves_of(case: Case, history: History, goods: Sequence[Goods], more: Iterable[str] = ()) -> Shelves:
    """`goods` are the visits'. They have a place for `more` products too."""
    trunk, by_product = case.settings.trunk, case.by_product
    listed = [own.items if by_product else [Line("", own.deliver, own.collect)] for own in goods]
    ordered = {line.product for each in case.customers for line in each.lines} | {"", *more}
    ordered.update(target.product for target in case.targets)
    names = tuple(sorted(ordered | {row.product for row in case.stocks})) if by_product else ("",)
    number, kinds = {name: k for k, name in enumerate(names)}, [product_of(name, case.product_by_id) for name in names]
    rows = [(visit, number[name], *items) for visit, own in enumerate(listed) for name, *items in own]
    truckload = 1 if trunk.partial_loads else trunk.capacity
    lots = [(kind.pallet, 1) for kind in kinds] if by_product else [(truckload, 1 if trunk.backhaul else truckload)]
    site = {own.id: k for k, own in enumerate(case.sites)}
    gone = np.zeros((len(site), len(site)), np.int64)
    for trip in history.replenishments or ():
        gone[site[trip.origin], site[trip.destination]] += 1
    site_of, back = {tour.id: tour.site for tour in history.tours}, Counter[str]()
    for tour in history.tours:
        back[tour.site] += tour.loaded - tour.deliver
    for cancelled in history.cancellations:
        back[site_of[cancelled.tour]] += cancelled.deliver
    return Shelves(
        names=names,
        by_product=by_product,
        stocks=stocks_left(case, history, names if by_product else None),
        units=floats([kind.units if by_product else 1 for kind in kinds]),
        kg=floats([(kind.kg, kind.empty_kg) for kind in kinds]).T * by_product,
        lots=ints(lots).T,
        size=Size(trunk.capacity, trunk.max_kg or math.inf),
        yards=floats([math.inf if own.max_empties is None else own.max_empties for own in case.sites]),
        stores=floats([math.inf if own.max_full is None else own.max_full - back[own.id] for own in case.sites]),
        trucks=np.full((2, len(site)), UNLIMITED if trunk.count is None else min(trunk.count, UNLIMITED)),
        backhaul_cost=trunk.handling_cost if trunk.backhaul else math.inf,
        gone=gone,
        lines=Lines(*ints(rows).reshape(-1, 4).T),
        may_be_short=by_product,
    )
