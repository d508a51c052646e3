"""What is left to decide on a day, or in a part of it, as numbered visits, sites and fleets."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from ...network import Travel
from ..rules import shift
from ..rules.cost import Rates
from ..rules.shift import Shift
from ..runtime.arrays import Bools, Floats, Ints, floats, ints
from ..runtime.technique import Rule
from .stocks import Stocks
from .supply import Placed, Shelves
from .traffic import Traffic
from .trunks import Trunk

ANYONE, NO_ONE = -1, -2  # in place of a usual driver: it has none at work; or one who can take no more tours


class Visits(NamedTuple):
    place: Ints  # as `Travel` numbers them
    deliver: Ints
    collect: Ints
    deliver_kg: Floats
    collect_kg: Floats
    earliest: Floats
    latest: Floats  # below `earliest` where the shop is closed all day
    gaps: Floats  # [visit, k, (from, to)]: service cannot start in between; in order, and padded with infinities
    service: Floats
    previous_tour: Ints  # in a rerun, the tour that held the visit; else -1
    worth: Ints  # what the first aim loses if it stays unserved
    prize: Floats  # a visit of no worth is optional, and made only where that costs less than this
    tier: Ints  # 0 for the day's highest priority
    usual: Ints  # the vehicle of its usual driver; or ANYONE, or NO_ONE

    @property
    def units(self) -> Ints:
        """Those handled."""
        return self.deliver + self.collect

    @property
    def span_counts(self) -> Ints:
        return ints(1 + np.isfinite(self.gaps[:, :, 0]).sum(axis=1))

    @property
    def spans(self) -> Floats:
        """[visit, k, (opens, closes)], padded with the last."""
        count, rows = self.span_counts, np.arange(len(self.place))
        bounds = np.column_stack([self.earliest, self.gaps.reshape(len(rows), 2 * self.gaps.shape[1]), self.latest])
        bounds[rows, 2 * count - 1] = self.latest
        spans = bounds.reshape(len(rows), self.gaps.shape[1] + 1, 2)
        return floats(spans[rows[:, None], np.minimum(np.arange(spans.shape[1]), count[:, None] - 1)])

    def take(self, chosen: Ints) -> "Visits":
        return Visits._make(column[chosen] for column in self)


class SiteHours(NamedTuple):
    opens: Floats  # the first departure of a new tour
    closes: Floats  # the last return
    ready: Floats  # when the incoming stock can be loaded

    def of(self, site: int) -> tuple[float, float, float]:
        return float(self.opens[site]), float(self.closes[site]), float(self.ready[site])

    @property
    def late_start(self) -> Floats:
        return np.maximum(self.opens, self.ready)


@dataclass(frozen=True, eq=False)
class Fleet:
    """Interchangeable trucks at one site."""

    site: int
    vehicle: int  # position in `Day.vehicle_types`, `Problem.trucks` and `Problem.shifts`
    capacity: int
    rates: Rates
    visits: Ints  # those it may be able to make, in ascending order
    keeps: int = -1  # in a rerun, a fleet of one truck that stands for this previous tour
    max_kg: float = math.inf


class Group(NamedTuple):
    """A fleet and a wave: the tours of one group differ in their visits alone."""

    fleet: int
    site: int
    start_min: float
    end_min: float
    early: bool  # leaves before the replenishment, and so draws on the opening stock


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    travel: Travel  # a site's number is also its place
    visits: Visits
    fleets: tuple[Fleet, ...]
    trucks: Ints  # how many of each vehicle type are left
    shifts: tuple[Shift, ...] | None = None  # by vehicle type; None where each tour simply has a truck of its own
    garages: Ints = field(default_factory=lambda: ints([]))  # where there are drivers: see `garage_of`
    stocks: Stocks  # by site; ample where stock is by product
    trunk: Trunk
    shelves: Shelves | None = None  # where a rule of `Rule.OF_SUPPLY` can bind; they have the last word on stock
    start_min: float
    horizon_min: float
    sites: SiteHours
    change_cost: float = 0.0  # a price, and no more: see `surcharges`
    stranger_cost: float = 0.0
    money_unit: float = 1.0  # what 1 of the costs here is worth in the case's money

    @property
    def size(self) -> int:
        return len(self.visits.place)

    @property
    def site_count(self) -> int:
        return len(self.sites.opens)

    @property
    def traffic(self) -> Traffic | None:
        """A day that has any has `shifts` too."""
        return self.travel if isinstance(self.travel, Traffic) else None

    @cached_property
    def has_truck_days(self) -> bool:
        """Whether a tour's place in a day matters. If not, it works or fails alone, and what it costs is its own."""
        return any(
            own.max_tours > 1 or own.break_min or shift.is_out(own) or _has_limits(own) or not shift.has_flat_pay(own)
            for own in self.shifts or ()
        )

    @property
    def has_reloads(self) -> bool:
        return any(own.max_tours > 1 for own in self.shifts or ())

    def garage_of(self, vehicle: int) -> int:
        """A crew of drivers is a vehicle type of its own, and each of its trucks is one of this type's too. Any other
        type is its own garage."""
        return int(self.garages[vehicle]) if len(self.garages) else vehicle

    @cached_property
    def crews(self) -> dict[int, list[int]]:
        """By garage, those that have a fleet."""
        crews: dict[int, list[int]] = {}
        for vehicle in sorted({fleet.vehicle for fleet in self.fleets}):
            if (garage := self.garage_of(vehicle)) != vehicle:
                crews.setdefault(garage, []).append(vehicle)
        return crews

    @cached_property
    def rules(self) -> Rule:
        applies = {
            Rule.WEIGHT: any(fleet.max_kg < math.inf for fleet in self.fleets),
            Rule.SPLIT_HOURS: self.visits.gaps.size,
            Rule.PRIORITIES: self.tier_count > 1,
            Rule.PARTIAL_LOADS: self.trunk.partial_loads,
            Rule.SHIFTS: self.shifts,
            Rule.TRUCK_DAYS: self.has_truck_days,
            Rule.TRUCKS_OUT: any(map(shift.is_out, self.shifts or ())),
            Rule.SURCHARGES: self.change_cost,
            Rule.PRODUCTS: self.shelves and self.shelves.by_product,
            Rule.TRUNK_LIMITS: self.shelves,
            Rule.DRIVERS: len(self.garages),
            Rule.PAY: not all(map(shift.has_flat_pay, self.shifts or ())),
            Rule.DAY_LIMITS: any(map(_has_limits, self.shifts or ())),
            Rule.TRAFFIC: self.traffic,
            Rule.SPELLS: any(own.break_after < math.inf for own in self.shifts or ()),
        }
        return reduce(or_, (rule for rule in Rule if applies[rule]), Rule(0))

    @cached_property
    def tier_count(self) -> int:
        fixed = self.shelves.fixed.tier if self.shelves else ints([])
        return int(np.append(self.visits.tier, fixed).max(initial=0)) + 1

    @cached_property
    def several_spans(self) -> dict[int, list[list[float]]]:
        """The opening spans of the visits that have more than one."""
        counts, spans = self.visits.span_counts, self.visits.spans
        return {visit: spans[visit, : counts[visit]].tolist() for visit in np.flatnonzero(counts > 1).tolist()}

    @cached_property
    def reach(self) -> list[Ints]:
        """For each site, the visits that some fleet of it may make."""
        reach = [ints([])] * self.site_count
        for fleet in self.fleets:
            if fleet.keeps < 0:
                reach[fleet.site] = np.union1d(reach[fleet.site], fleet.visits)
        return reach

    @cached_property
    def reachable_demand(self) -> Ints:
        return ints([self.visits.deliver[visits].sum() for visits in self.reach])

    @cached_property
    def within_reach(self) -> Placed:
        """Of the shelves' lines, each at every site that may serve it, and early."""
        assert self.shelves
        everyone, parts = np.arange(self.size), []
        for site, visits in enumerate(self.reach):
            site_of = np.where(np.isin(everyone, visits), site, -1)
            parts.append(self.shelves.placed(site_of, site_of >= 0, self.visits.tier, with_fixed=not site))
        return Placed.together(parts)

    @cached_property
    def scarce_at_opening(self) -> Bools:
        """[product, site]: whether the tours that leave before the incoming stock could find too little."""
        if not (self.shelves and self.shelves.by_product):
            return self.stocks.opening_can_bind(self.trunk, self.reachable_demand)[None, :]
        demand = self.shelves.totals(self.within_reach).loaded
        has_waves = self.sites.opens < self.sites.ready
        return np.asarray(self.shelves.stocks.opening_can_bind(self.trunk, demand) & has_waves)

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """Two waves where the opening stock can bind, else one."""
        can_bind = np.asarray(self.scarce_at_opening.any(axis=0))
        groups = []
        for number, fleet in enumerate(self.fleets):
            start_min, end_min = float(self.sites.opens[fleet.site]), float(self.sites.closes[fleet.site])
            if self.shifts:
                own = self.shifts[fleet.vehicle]
                start_min, end_min = max(start_min, shift.ready(own)), shift.last_return(own)
            ready_min = float(self.sites.ready[fleet.site])
            two_waves = start_min < ready_min and can_bind[fleet.site]
            groups.append(Group(number, fleet.site, start_min, end_min, early=bool(two_waves)))
            if two_waves and ready_min <= end_min:
                groups.append(Group(number, fleet.site, ready_min, end_min, early=False))
        return tuple(groups)

    def packed(self) -> "Problem":
        """To be sent to another machine: without the roads of places that it does not visit."""
        return replace(self, travel=self.travel.among(np.append(np.arange(self.site_count), self.visits.place)))

    def weight_binds(self, fleet: Fleet) -> bool:
        """Not if a truckload of its heaviest goods is light enough."""
        own, kg_per_unit = self.visits, fleet.max_kg / fleet.capacity
        sides = (own.deliver, own.deliver_kg), (own.collect, own.collect_kg)
        return fleet.max_kg < math.inf and any(
            (kg[fleet.visits] > kg_per_unit * units[fleet.visits]).any() for units, kg in sides
        )

    def unserved_by_tier(self, served: Ints) -> tuple[int, ...]:
        """The worth of all other visits."""
        worth, left = self.visits.worth.copy(), np.zeros(self.tier_count, np.int64)
        worth[served] = 0
        np.add.at(left, self.visits.tier, worth)
        return tuple(left.tolist())

    def surcharges(self, fleet: Fleet, visits: Ints) -> Floats:
        """What each of these visits costs on top if this fleet makes it."""
        return self.change_costs(fleet, visits) + self.stranger_costs(fleet, visits)

    def change_costs(self, fleet: Fleet, visits: Ints) -> Floats:
        """In a rerun, for leaving its previous tour. This is no part of the plan's cost."""
        previous = self.visits.previous_tour[visits]
        return np.where((previous >= 0) & (previous != fleet.keeps), self.change_cost, 0.0)

    def stranger_costs(self, fleet: Fleet, visits: Ints) -> Floats:
        usual = self.visits.usual[visits]
        return np.where((usual != ANYONE) & (usual != fleet.vehicle), self.stranger_cost, 0.0)


def _has_limits(rules: Shift) -> bool:
    return min(rules.max_km, rules.max_stops) < math.inf
