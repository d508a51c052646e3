"""An exact oracle for small days with stock by product and real trunk trucks, each of which it packs on its own.

A short line keeps its room and its time here.
"""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

import highspy

from fwdrev.model import Product
from tests.brute_force_tours import Day
from tests.brute_force_trucks import Driver

LANE_TRUCKS = 5


class Outcome(NamedTuple):
    missed: tuple[float, ...]  # units, from the highest priority down
    second_aim: int
    cost: float


def outcome_of(case, plan):
    rooms, missed = Counter(), Counter()
    for line in plan.short_lines:
        rooms[case.customer_by_id[line.customer].priority] += line.quantity * _product(case, line.product).units
    for entry in plan.unserved:
        missed[case.customer_by_id[entry.customer].priority] += max(1, entry.deliver + entry.collect)
    by_tier = tuple(missed[tier] + rooms[tier] for tier in _priorities(case))
    return Outcome(by_tier, sum(own.quantity for own in (*plan.shortfalls, *plan.overflows)), plan.cost)


def best_outcome(case):
    program = _Program(case)
    missed = tuple(program.hold(program.missed(priority)) for priority in _priorities(case))
    return Outcome(missed, program.hold(program.second_aim), program.minimise(program.cost))


def _priorities(case):
    return sorted({who.priority for who in case.customers}, reverse=True)


def _product(case, name):
    return case.product_by_id.get(name, Product(id=name))


def _truck_days(day):
    """Site, type, visits, those of them that leave early, and cost."""
    for truck in day.trucks:
        (opens_min, closes_min), ready_min = day._hours(truck.site), day._ready_min(truck.site)
        # The driver adds up what the early tours deliver. With a bit for each visit, that sum is their set.
        trips = [trip._replace(deliver=sum(1 << k for k in trip.visits)) for trip in day._trips(day.visits, truck)]
        driver = Driver(truck.rules, opens_min, closes_min, ready_min if opens_min < ready_min else None)
        for (visits, early), cost in driver.cheapest_days(sorted(trips, key=lambda trip: trip.cost)).items():
            yield truck, visits, {k for k in visits if early >> k & 1}, cost


class _Program:
    def __init__(self, case):
        self.case, self.day, self.highs = case, Day(case, None), highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("mip_rel_gap", 0)
        self.highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        self.zero = self.highs.addIntegral(0, 0)
        self.names = sorted({row.product for row in case.stocks}) if case.by_product else [""]
        self.cost, self.skipped, self.short = self._sum(()), defaultdict(list), defaultdict(list)
        self.taken, self.taken_early, self.empties = (defaultdict(list) for _ in range(3))
        self._add_tours()
        self._add_trunk_trucks()
        self.second_aim = self._sum(self._close(site) for site in case.sites)

    def missed(self, priority):
        return self._sum(self.skipped[priority] + self.short[priority])

    def minimise(self, goal):
        self.highs.minimize(goal)
        assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.highs.getObjectiveValue()

    def hold(self, goal):
        self.highs.addConstr(goal <= (least := round(2 * self.minimise(goal)) / 2))
        return least

    def _sum(self, terms):
        return self.highs.qsum([self.zero, *terms])

    def _add_tours(self):
        made, by_type = defaultdict(list), defaultdict(list)
        for truck, visits, early, cost in _truck_days(self.day):
            by_type[truck].append(used := self.highs.addBinary())
            self.cost += cost * used
            for k in visits:
                made[k, truck.site, k in early].append(used)
        for truck, used in by_type.items():
            if truck.count is not None:
                self.highs.addConstr(self._sum(used) <= truck.count)
        for number, visit in enumerate(self.day.visits):
            ways = {key[1:]: self._sum(used) for key, used in made.items() if key[0] == number}
            self.highs.addConstr(self._sum(ways.values()) + (skipped := self.highs.addBinary()) == 1)
            self.skipped[visit.customer.priority].append(max(1, visit.deliver + visit.collect) * skipped)
            lines = visit.customer.lines if self.case.by_product else [("", visit.deliver, visit.collect)]
            for (site, is_early), used in ways.items():
                for name, deliver, collect in lines:
                    short = self.highs.addIntegral(0, deliver * self.case.by_product)
                    self.highs.addConstr(short <= deliver * used)
                    self.short[visit.customer.priority].append(_product(self.case, name).units * short)
                    self.taken[site, name].append(deliver * used - short)
                    self.taken_early[site, name] += [deliver * used - short] * is_early
                    self.empties[site, name].append(collect * used)

    def _add_trunk_trucks(self):
        trunk, sites = self.case.settings.trunk, self.case.sites
        for plant in (site.id for site in sites if site.kind == "plant"):
            sent, received = [], []
            for depot in (site.id for site in sites if site.kind == "depot"):
                out, back = self._lane(plant, depot, is_full=True), self._lane(depot, plant, is_full=False)
                sent, received = sent + out, received + back
                self.cost += self._sum(self._price(plant, depot) * goes for goes in out)
                self.cost += self._sum(self._price(depot, plant) * goes for goes in back)
                if trunk.backhaul and back:
                    rides = self.highs.addIntegral(0)
                    self.highs.addConstrs([rides <= self._sum(out), rides <= self._sum(back)])
                    self.cost += (trunk.handling_cost - self._price(depot, plant)) * rides
            for trucks in (sent, received) if trunk.count is not None else ():
                self.highs.addConstr(self._sum(trucks) <= trunk.count)

    def _price(self, origin, destination):
        trunk, number = self.case.settings.trunk, self.day.travel.site_index
        km = self.day.km[number[origin]][number[destination]]
        return trunk.fixed_cost + trunk.handling_cost + trunk.cost_per_km * km if km < math.inf else math.inf

    def _lane(self, origin, destination, is_full):
        """Whether each of its trucks goes."""
        trunk, by_product, trucks = self.case.settings.trunk, self.case.by_product, []
        most = min(LANE_TRUCKS, LANE_TRUCKS if trunk.count is None else trunk.count)
        for _ in range(most if self._price(origin, destination) < math.inf else 0):
            goes, room, kg = self.highs.addBinary(), self._sum(()), self._sum(())
            for name in self.names:
                product = _product(self.case, name)
                items = (product.pallet if is_full else 1) * self.highs.addIntegral(0)
                room, kg = room + product.units * items, kg + (product.kg if is_full else product.empty_kg) * items
                if is_full:
                    self.taken[origin, name].append(items)
                    self.taken_early[origin, name].append(items)
                    self.taken[destination, name].append(-1 * items)
                else:
                    self.empties[origin, name].append(-1 * items)
                    self.empties[destination, name].append(items)
            may_be_partial = by_product or trunk.partial_loads or (trunk.backhaul and not is_full)
            self.highs.addConstrs(
                [room <= trunk.capacity * goes, room >= (0.1 if may_be_partial else trunk.capacity) * goes]
            )
            if by_product and trunk.max_kg:
                self.highs.addConstr(kg <= trunk.max_kg)
            if trucks:
                self.highs.addConstr(goes <= trucks[-1])
            trucks.append(goes)
        return trucks

    def _close(self, site):
        """What it leaves undone of the second aim."""
        undone, room = [self.highs.addIntegral(0)], self._sum(())
        for name in self.names:
            stock, key = self.case.stock_of(site.id, name), (site.id, name)
            kept = sum(own.quantity for own in self.case.targets if (own.site, own.product) == key)
            self.highs.addConstr(self._sum(self.taken[key]) <= stock.available - kept)
            self.highs.addConstr(self._sum(self.taken_early[key]) <= stock.opening)
            closing = self._sum(self.empties[key]) + stock.empties
            undone.append(self.highs.addIntegral(0))
            self.highs.addConstrs([closing >= 0, closing + undone[-1] >= stock.empties_required])
            room += _product(self.case, name).units * closing
        if site.max_empties is not None:
            self.highs.addConstr(room - undone[0] <= site.max_empties)
        for own in self.case.targets:
            if own.site == site.id and own.max_empties is not None:
                self.highs.addConstr(room <= own.max_empties)
        return self._sum(undone)
