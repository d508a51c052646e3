"""The stock and trucks that an order competes for, and how much of them makes sure that it is served.

The solver serves the most units, so what is added for one customer may go to another. Two arguments rule that out:

- Enough for all. The plan, with a tour of its own for every open order that competes, is valid. So the best plan serves
  them all. Only this argument gives figures of stock, tries fewer trucks, or offers further tours in their place.
- Enough at one site. Neither stock nor trucks can run out there. So a plan without the order could be bettered.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ....model.causes import Obstacle
from ....model.plan import Figures
from ...runtime.arrays import Bools, Ints, ints
from .approach import Approach
from .day_limits import DayLimits
from .leftovers import ADDED, LARGEST, Leftovers
from .more_tours import MoreTours
from .more_trucks import long_stop, long_way, trucks_for
from .priorities import Priorities
from .shortcuts import Shortcuts
from .stock import Balances, cannot_run_out, late_production, must_leave_early, share_out, stock_to_add

_MAX_SITES_NAMED, _MAX_TYPES_NAMED = 4, 12
_WHOLE_DAY = -1


@dataclass(eq=False)
class _Needs:
    """What a tour of its own for each of some visits would take."""

    sites: Bools  # those that compete
    stock: Ints  # by site
    opening_stock: Ints
    free_trucks: Ints  # by type, after those tours
    more_trucks: Counter[tuple[int, int]] = field(default_factory=Counter)  # by site and type
    units: int = 0
    without_truck: list[tuple[Approach, int]] = field(default_factory=list)  # the visits; a copy starts without them

    def copy(self) -> "_Needs":
        changing = self.stock.copy(), self.opening_stock.copy(), self.free_trucks.copy(), self.more_trucks.copy()
        return _Needs(self.sites, *changing, self.units)

    def add(self, left: Leftovers, approach: Approach) -> None:
        order, site = approach.order, approach.site
        self.stock[site] += order.deliver
        self.opening_stock[site] += order.deliver * approach.early
        self.units += order.deliver + order.goods.collect
        for part, visit in list(zip(order.parts, order.visits, strict=True))[approach.gets_a_truck :]:
            types = (k for k in approach.vehicles if k in approach.able or left.sizes[k].takes(part))
            if (vehicle := next((k for k in types if self.free_trucks[k] > 0), None)) is None:
                self.more_trucks[site, approach.vehicle] += 1
                self.without_truck.append((approach, visit))
            else:
                self.free_trucks[vehicle] -= 1


@dataclass(frozen=True)
class _Lack:
    """Where something must be added, and the obstacle that says how much, if that is known to be the least."""

    sites: list[int]
    in_figures: Obstacle | None = None
    vehicles: Sequence[int] = ()  # of trucks: the type for each entry of `sites`
    counts: Sequence[int] = ()  # and how many of it will do
    is_tried: bool = False  # or else they are one for each visit that could be asked of them


class Rivals:
    def __init__(self, left: Leftovers, shortcuts: Shortcuts, approaches: list[Approach]) -> None:
        self._left, self._case, self._problem = left, left.day.case, left.day.problem
        self._balances, self._approaches = Balances(left, shortcuts), approaches
        calls = left.most_visits()
        # By site, the most that it could be asked for. The second row is for a remedy that widens its reach.
        self._calls = ints([[calls[near].sum(), calls.sum()] for near in left.reach]).T
        self._demand = ints([[left.due_deliver[near].sum(), left.due_deliver.sum()] for near in left.reach]).T
        self._is_stocked = np.array([cannot_run_out(left, demand) for demand in self._demand])
        self._group = self._competing_sites()

        self._priorities = Priorities(left, self._group)
        self._blocked = sum(approach.is_blocked for approach in approaches)
        self._members: dict[int, list[Approach]] = {_WHOLE_DAY: approaches}
        self._unforeseeable = Counter[int]()  # by group, the customers whose needs no tour of their own shows
        unforeseeable = set(left.day.orders.unsettled)
        for approach in approaches:
            self._members.setdefault(int(self._group[approach.site]), []).append(approach)
            if self._is_unforeseeable(approach):
                unforeseeable.add(approach.order.position)
        for position in unforeseeable:
            self._unforeseeable.update(self._group[left.reaches[position]][:1].tolist())
        self._needs: dict[int, _Needs] = {}
        self._spared_trucks: dict[int, Counter[tuple[int, int]]] = {}  # by group, against a truck for each visit
        self._stock_lacks: dict[tuple[int, int], _Lack] = {}
        self._day_limits = DayLimits(left)
        self._more_tours, self._tours_beyond = MoreTours(left), dict[int, Counter[int] | None]()

    def obstacles(self, approach: Approach) -> list[Obstacle]:
        """All that must change for the order to be served, with the chief obstacle first."""
        is_free = not (approach.is_blocked or approach.lacks_stock or approach.lacks_truck)
        if is_free and not approach.is_recut:
            return [Obstacle("time_limit", {})]
        lacks, shared = self._enough_at_one_site(approach), None
        if any(lack.sites for lack in lacks) and (shared := self._enough_for_all(approach)):
            lacks = min(shared, lacks, key=_effort)
        stock, trucks = lacks
        timing = approach.timing_with_stock if stock.sites else approach.timing
        of_stock = [self._of_stock(approach, stock), *late_production(self._left, approach)] if stock.sites else []
        of_stock += approach.hurried if of_stock and approach.lacks_stock else []
        is_alone = not (approach.is_blocked or of_stock)
        of_trucks = self._of_trucks(approach, trucks, is_alone) if trucks.sites else []
        if of_trucks and is_alone and shared and not shared[0].sites:
            of_trucks += self._of_more_tours(int(self._group[approach.site]))
        if of_trucks and approach.lacks_truck:
            barred = [approach.admission] if approach.barred else []
            of_trucks = [*barred, *long_stop(self._left, approach), *of_trucks, *long_way(self._left, approach)]
            of_trucks = [
                *self._left.staffing.absences(approach.site),
                *of_trucks,
                *self._day_limits.in_the_way(approach),
            ]
        trucks_first = approach.lacks_truck and not (approach.lacks_stock and stock.in_figures)
        shortages = of_trucks + of_stock if trucks_first else of_stock + of_trucks
        if shortages and not approach.is_blocked:
            shortages[:0] = self._priorities.outranking(
                approach, of_trucks=bool(of_trucks and trucks_first) or not of_stock
            )
        obstacles = {obstacle.cause: obstacle for obstacle in approach.access + timing + shortages}
        return list(obstacles.values()) or [Obstacle("time_limit", {})]

    def _enough_at_one_site(self, approach: Approach) -> tuple[_Lack, _Lack]:
        left, site = self._left, approach.site
        row = int(not left.reaches[approach.order.position, site])
        opening_suffices = not approach.early or self._problem.stocks.opening[site] >= self._demand[row, site]
        has_stock = not approach.deliver or (self._is_stocked[row, site] and opening_suffices)
        trucks = sum(int(left.staffing.in_all[k]) for k in approach.able_in_time)
        missing = max(int(self._calls[row, site]) - trucks - approach.gets_a_truck, 0)
        overdrawn = sum(max(-int(left.day.vehicles.counts[k]), 0) for k in left.types_at[site])
        of_trucks = _Lack([site], None, [approach.vehicle], [missing + overdrawn]) if missing else _Lack([])
        return _Lack([] if has_stock else [site]), of_trucks

    def _enough_for_all(self, approach: Approach) -> tuple[_Lack, _Lack] | None:
        left = self._left
        if left.day.is_overdrawn or approach.is_recut:
            return None
        if approach.frees_others:
            group, others_oversize = _WHOLE_DAY, left.is_oversize.sum() - left.is_oversize[approach.order.position]
            if self._blocked > 1 or left.day.orders.unsettled or (approach.access and others_oversize):
                return None
        elif self._unforeseeable[group := int(self._group[approach.site])] > self._is_unforeseeable(approach):
            return None
        needs = self._needs_of(group)
        if len(needs.more_trucks) > _MAX_TYPES_NAMED:
            return None
        key = group, approach.site if approach.early and not approach.is_blocked else -1
        if key not in self._stock_lacks and not approach.frees_others:
            self._stock_lacks[key] = self._stock_lack(needs, replace(approach, timing=[], early=key[1] >= 0))
        if approach.is_blocked:
            if not approach.frees_others and len(self._stock_lacks[key].sites) > _MAX_SITES_NAMED:
                return None
            (needs := needs.copy()).add(left, approach)
        stock = self._stock_lack(needs, approach) if approach.is_blocked else self._stock_lacks[key]
        return (stock, self._truck_lack(needs, approach, group)) if len(stock.sites) <= _MAX_SITES_NAMED else None

    def _needs_of(self, group: int) -> _Needs:
        """For the group's open orders that nothing else keeps from a tour."""
        if group not in self._needs:
            sites, nothing = (self._group == group) | (group == _WHOLE_DAY), np.zeros_like(self._group)
            self._needs[group] = _Needs(sites, nothing, nothing.copy(), self._left.free_trucks.copy())
            for approach in self._members[group]:
                if not approach.is_blocked:
                    self._needs[group].add(self._left, approach)
        return self._needs[group]

    def _stock_lack(self, needs: _Needs, approach: Approach) -> _Lack:
        closing, trunk = self._left.closing, self._problem.trunk
        may_lack = needs.sites if approach.frees_others else needs.sites & ~self._is_stocked[0]
        lack, opening_lack = needs.stock - closing.full, needs.opening_stock - closing.opening
        lack = np.where(may_lack, np.maximum(lack, opening_lack), 0)  # a plant can spare only opening stock
        opening_lack = np.maximum(opening_lack, 0)
        added = stock_to_add(lack, opening_lack, trunk)
        if not (sites := np.flatnonzero(added).tolist()):
            return _Lack([])
        lanes, site = np.isfinite(trunk.replenish_cost), approach.site if approach.site in sites else sites[0]
        figures: Figures = {"site": self._case.sites[site].id, "missing": int(added[site])}
        if not opening_lack.any() and not trunk.partial_loads and (share_out(lack, lanes, 1) <= 0).all():
            spare = int(np.maximum(-share_out(lack, lanes, trunk.capacity), 0)[lanes[:, site]].sum())
            figures |= {"spare": spare, "trunk_capacity": trunk.capacity}
            return _Lack([site], Obstacle("stock_needs_partial_loads", figures))
        return _Lack(sites, self._least_stock(needs, approach, site, figures) if len(sites) == 1 else None)

    def _least_stock(self, needs: _Needs, approach: Approach, site: int, figures: Figures) -> Obstacle | None:
        """The figure stands only if some balance shows that no plan could do with less."""
        balances = [self._balances.of_sites(needs.sites, int(needs.stock.sum()))]
        changes_reach = approach.frees_others or approach.order.is_possible or self._case.roads is not None
        if not (approach.is_blocked and changes_reach):
            own = approach.order.deliver * (approach.is_blocked and approach.has_one_site and approach.site == site)
            balances.append(self._balances.of_site(site, own))
            if (
                self._problem.trunk.partial_loads
                and self._problem.stocks.opening[site] < self._problem.stocks.full[site]
            ):
                balances.append(self._balances.of_site(approach.site, 0))  # a depot, which late production is no use to
            if approach.early and approach.site == site:
                early = self._balances.of_opening_stock(site, own * approach.cannot_wait)
                if early.missing == figures["missing"]:
                    return must_leave_early(self._left, site, figures)
        for balance in balances:
            if balance.missing == figures["missing"]:
                if self._case.sites[site].kind == "depot" and self._left.day.history.replenishments is not None:
                    return Obstacle("stock_convoy_left", figures)
                return Obstacle("stock_short", figures | balance._asdict())
        return None

    def _truck_lack(self, needs: _Needs, approach: Approach, group: int) -> _Lack:
        left, site, short = self._left, approach.site, sorted(needs.more_trucks)
        if group not in self._spared_trucks:
            unblocked = self._needs_of(group)
            self._spared_trucks[group] = unblocked.more_trucks - trucks_for(left, unblocked.without_truck)
        counts = [needs.more_trucks[row] - self._spared_trucks[group][row] for row in short]
        lack = _Lack([site for site, _ in short], None, [vehicle for _, vehicle in short], counts, is_tried=True)
        if not approach.lacks_truck or needs.more_trucks != {(site, approach.vehicle): 1}:
            return lack
        trucks = sum(self._case.vehicle_types[k].count or 0 for k in approach.able_in_time)
        figures: Figures = {"sites": left.names([site]), "trucks": trucks, "missing": needs.units}
        if approach.vehicle == LARGEST:
            return replace(lack, in_figures=Obstacle("fleet_busy", figures))
        return replace(lack, in_figures=Obstacle("type_busy", figures | left.fleet_figures([approach.vehicle])))

    def _of_stock(self, approach: Approach, lack: _Lack) -> Obstacle:
        if lack.in_figures:
            return lack.in_figures
        figures: Figures = {"site": self._case.sites[approach.site].id, "sites": self._left.names(lack.sites)}
        if not approach.lacks_stock:
            return Obstacle("stock_may_run_short", figures)
        if approach.early and approach.deliver > self._left.closing.opening[approach.site]:
            return must_leave_early(self._left, approach.site, figures)
        return Obstacle("stock_low", figures)

    def _of_trucks(self, approach: Approach, lack: _Lack, is_alone: bool) -> list[Obstacle]:
        """Where a type has drivers, it may lack those, or trucks, or both."""
        trucks, without_drivers = [], dict[int, str]()
        for site, vehicle, count in zip(lack.sites, lack.vehicles, lack.counts, strict=True):
            more_trucks, more_drivers = self._left.staffing.to_add(vehicle, count) if vehicle >= 0 else (count, 0)
            trucks += [(site, vehicle, more_trucks)] if more_trucks or not more_drivers else []
            without_drivers |= {vehicle: f"{more_drivers} × {self._left.row_name(vehicle)}"} if more_drivers else {}
        if not without_drivers:
            return self._of_trucks_alone(approach, lack, is_alone)
        added: Figures = {"added": ", ".join(without_drivers.values())}
        is_sure = approach.lacks_truck and is_alone and approach.vehicle in without_drivers
        of_drivers = Obstacle("drivers_short" if is_sure else "drivers_may_run_short", added)
        if not trucks:
            return [of_drivers]
        sites, vehicles, counts = map(list, zip(*trucks, strict=True))
        lack = replace(lack, sites=sites, vehicles=vehicles, counts=counts)
        if approach.vehicle not in vehicles:  # those are for others, who might take its place
            return [of_drivers, *self._of_trucks_alone(approach, lack, is_alone=False)]
        return [*self._of_trucks_alone(approach, lack, is_alone), Obstacle("drivers_too", added)]

    def _of_trucks_alone(self, approach: Approach, lack: _Lack, is_alone: bool) -> list[Obstacle]:
        """With other obstacles lifted, a tour that runs already might have room: then even one truck is too many."""
        if lack.in_figures and is_alone:
            return [lack.in_figures]
        is_sure, obstacles = approach.lacks_truck and is_alone, []
        if sites := [site for site, vehicle in zip(lack.sites, lack.vehicles, strict=True) if vehicle == LARGEST]:
            figures: Figures = {"site": self._case.sites[approach.site].id, "sites": self._left.names(sites)}
            obstacles.append(Obstacle("fleet_short" if is_sure else "fleet_may_run_short", figures))
        named = [vehicle for vehicle in lack.vehicles if vehicle != LARGEST]
        if fleet := ", ".join(self._row_name(approach, approach.site, vehicle) for vehicle in named):
            obstacles.append(Obstacle("type_short" if is_sure else "type_may_run_short", {"fleet": fleet}))
        rows = zip(lack.counts, lack.sites, lack.vehicles, strict=True)
        added = ", ".join(f"{count} × {self._row_name(approach, site, vehicle)}" for count, site, vehicle in rows)
        return [*obstacles, Obstacle("trucks_tried" if lack.is_tried else "trucks_at_most", {"added": added})]

    def _row_name(self, approach: Approach, site: int, vehicle: int) -> str:
        left = self._left
        if vehicle == LARGEST:
            return left.names([site])
        return left.added_row(approach.site, approach.order.customer) if vehicle == ADDED else left.row_name(vehicle)

    def _of_more_tours(self, group: int) -> list[Obstacle]:
        """What would do in place of more trucks, for a group that lacks nothing else."""
        if group not in self._tours_beyond:
            needs = self._needs_of(group)
            self._tours_beyond[group] = self._more_tours.beyond_the_limit(needs.without_truck, needs.stock)
        if not (beyond := self._tours_beyond[group]) or len(beyond) > _MAX_SITES_NAMED:
            return []
        if beyond.total() > 1:
            return [Obstacle("or_more_tours", self._left.fleet_figures(sorted(beyond)))]
        row = self._case.vehicle_types[next(iter(beyond))]
        figures: Figures = {"site": row.site, "type": row.type or "", "tours": int(row.rules.tours_per_truck) + 1}
        return [Obstacle("or_second_tour" if figures["tours"] == 2 else "or_one_more_tour", figures)]

    @staticmethod
    def _is_unforeseeable(approach: Approach) -> bool:
        return approach.is_blocked and (approach.may_slip_in or approach.order.is_possible)

    def _competing_sites(self) -> Ints:
        """A number for each site. Those that share a customer, or a plant that can run out, have the same."""
        group, lanes = np.arange(self._problem.site_count), np.isfinite(self._problem.trunk.replenish_cost)
        a_site_of = np.full(len(self._case.customers), -1)
        for site, customers in enumerate(self._left.reach):
            others = a_site_of[customers]
            plants = np.flatnonzero(lanes[:, site] & ~self._is_stocked[0, site])
            tied = group[np.concatenate([others[others >= 0], plants, [site]])]
            group[np.isin(group, tied)] = tied.min()
            a_site_of[customers] = site
        return group


def _effort(lacks: tuple[_Lack, _Lack]) -> tuple[int, int]:
    stock, trucks = lacks
    return bool(stock.sites) + bool(trucks.sites), len(stock.sites)
