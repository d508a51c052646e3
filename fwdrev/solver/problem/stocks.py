"""What the sites hold, and the stock rules: equations (3) to (7) of the paper.

Every figure is an array whose last axis is the site; in `supply/`, the first is the product. The annealing's view of
them is in `annealing/supply.py`, and the master's in `master/formulation.py`.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Case
from ...model.accounts import stock_lines, trunk_items
from ..runtime.arrays import UNLIMITED, Bools, Floats, Ints, ints
from ..runtime.tolerances import ROUNDING
from .history import History
from .trunks import Haul, Hauls, Trunk, any_trucks, cheapest_hauls, net_inflow, outflow

EARLY, LATE = 0, 1  # the waves: tours that leave before the incoming stock is ready, and those that wait for it


class SiteTotals(NamedTuple):
    """Of some tours."""

    loaded: Ints
    loaded_early: Ints
    collected: Ints


class Stocks(NamedTuple):
    """After whatever is already decided."""

    full: Ints  # negative where decided tours still wait for a replenishment
    opening: Ints  # what the early wave, and a plant's replenishments, may take
    empties: Ints
    required: Ints

    @classmethod
    def ample(cls, opening: Ints) -> "Stocks":
        nothing = np.zeros_like(opening)
        return cls(nothing + UNLIMITED, opening, nothing, nothing)

    @classmethod
    def none(cls, sites: int) -> "Stocks":
        return cls(*np.zeros((len(cls._fields), sites), np.int64))

    def of_product(self, product: int) -> "Stocks":
        return Stocks._make(figure[product] for figure in self)

    @property
    def is_overdrawn(self) -> bool:
        return bool(np.min(self, initial=0) < 0)

    @property
    def spare_empties(self) -> Ints:
        """Negative where they are short."""
        return self.empties - self.required

    @property
    def shortfall(self) -> int:
        return int(np.maximum(-self.spare_empties, 0).sum())

    def lack_for(self, deliveries: Ints) -> int:
        """Of all sites together."""
        return int(deliveries.sum()) - sum(self.full.tolist())

    def taken(self, loaded: Ints, loaded_early: Ints) -> "Stocks":
        return self._replace(full=self.full - loaded, opening=self.opening - loaded_early)

    def after(
        self, totals: SiteTotals, replenishments: tuple[Haul, ...] = (), recoveries: tuple[Haul, ...] = ()
    ) -> "Stocks":
        sites = self.full.shape[-1]
        left = self.taken(
            totals.loaded - net_inflow(replenishments, sites), totals.loaded_early + outflow(replenishments, sites)
        )
        return left._replace(empties=self.empties + totals.collected + net_inflow(recoveries, sites))

    def sendable(self, trunk: Trunk) -> Ints:
        """`full`, but that a plant cannot send what it has not yet produced."""
        return np.where(np.isfinite(trunk.replenish_cost).any(axis=1), np.minimum(self.full, self.opening), self.full)

    def replenishments(self, trunk: Trunk, trucks: Floats | None = None) -> Hauls:
        """The cheapest that make good what is overdrawn, as far as can be."""
        return cheapest_hauls(trunk, trunk.replenish_cost, self.sendable(trunk), np.zeros_like(self.full), trucks)

    def recoveries(self, trunk: Trunk, trucks: Floats | None = None) -> Hauls:
        return cheapest_hauls(trunk, trunk.recover_cost, self.empties, self.required, trucks)

    def by_wave(self, trunk: Trunk) -> Ints:
        """[wave, site]: the most that its tours could load, if the plants supplied no other."""
        spare = np.maximum(np.minimum(self.full, self.opening), 0)
        sent = spare if trunk.partial_loads else spare - spare % trunk.capacity
        late = self.full + sent @ np.isfinite(trunk.replenish_cost)
        return ints([np.minimum(self.opening, late), late])

    def opening_can_bind(self, trunk: Trunk, demand: Ints) -> Bools:
        """If the sites' tours load no more than this."""
        lanes = np.isfinite(trunk.replenish_cost)
        most = np.where(lanes.any(axis=0), demand, np.minimum(demand, self.full))
        return np.asarray(self.opening < np.where(lanes.any(axis=1), np.where(most > 0, self.full, 0), most))

    def without_debts(self, trunk: Trunk) -> tuple["Stocks", Trunk]:
        """Frozen tours may take more than a recount has left. Where nothing can make that good, they leave nothing,
        and no truck goes there."""
        own = self._replace(opening=np.maximum(self.opening, 0), empties=np.maximum(self.empties, 0))
        lost = own.full + net_inflow(own.replenishments(trunk, any_trucks(trunk)).hauls, len(own.full)) < 0
        lanes = np.where(lost, np.inf, trunk.replenish_cost)
        return own._replace(full=np.where(lost, 0, own.full)), replace(trunk, replenish_cost=lanes)

    def for_a_part(
        self, closing: "Stocks", part: "Stocks", owns: Bools, shared: Bools, demand: Ints, sent: Ints
    ) -> "Stocks":
        """For some tours of a plan that leaves `closing`. `part` is what they and their trunk trips add to it, and
        `sent` the empties that the plan's recoveries take away.

        Of a site that is `shared` with another part, only what neither could ever use up is to spare.
        """
        full, opening = (np.where(shared & (own < demand), 0, own) for own in (closing.full, closing.opening))
        required = np.where(owns, closing.required, np.minimum(closing.required, closing.empties))
        required = np.where(shared & (self.spare_empties < sent), closing.empties, required)
        return Stocks(full - part.full, opening - part.opening, closing.empties - part.empties, required)


def stocks_left(case: Case, history: History, products: Sequence[str] | None = None) -> Stocks:
    """[product, site], after what a rerun cannot change. Without `products` there is one, in units."""
    by_product, site_of = products is not None, {tour.id: tour.site for tour in history.tours}
    full, opening, empties, required = (Counter[tuple[str, str]]() for _ in Stocks._fields)
    for row in case.stocks if by_product else case.stock_by_site.values():
        key = row.site, row.product if by_product else ""
        full[key], empties[key], required[key] = row.available, row.empties, row.empties_required
        opening[key] = case.stock_of(*key).opening
    for tour in history.tours:
        is_early = tour.depart_min < case.ready_min(tour.site) - ROUNDING
        for rank, stop in enumerate((*tour.stops, *tour.stranded)):
            for name, deliver, collect in stock_lines(stop, by_product=by_product):
                full[tour.site, name] -= deliver
                opening[tour.site, name] -= deliver * is_early
                empties[tour.site, name] += collect * (rank < len(tour.stops))
    for cancelled in history.cancellations:
        for name, _, collect in stock_lines(cancelled, by_product=by_product):
            empties[site_of[cancelled.tour], name] -= collect
    for held, trips in ((full, history.replenishments), (empties, history.recoveries)):
        for trip in trips or ():
            for name, items in trunk_items(trip, by_product=by_product):
                held[trip.origin, name] -= items
                held[trip.destination, name] += items
                opening[trip.origin, name] -= items * (held is full)
    stocks = Stocks._make(
        ints([[figure[site.id, name] for site in case.sites] for name in products or [""]])
        for figure in (full, opening, empties, required)
    )
    all_there = [site.kind == "plant" and case.stock_by_site[site.id].ready_min is None for site in case.sites]
    return stocks._replace(opening=np.where(all_there, UNLIMITED, stocks.opening))
