"""An exact oracle for small days, which shares nothing with the solver but the travel figures.

It tries every order of every set of visits, chains the tours into every day that one truck could work, and gives all
those days to one integer program.
"""

import math
from collections import Counter
from typing import NamedTuple

import highspy
import pytest

from fwdrev.auditor import audit
from fwdrev.model import Customer, Truck, VehicleType
from fwdrev.network import Travel
from tests.brute_force_trucks import Driver, Step, Trip
from tests.random_days import random_day

__all__ = ["Outcome", "assert_matches_brute_force", "best_outcome", "random_day"]

SLACK = 1e-9


class Outcome(NamedTuple):
    """In order of importance; less is better."""

    unserved_units: int
    shortfall: int
    cost: float

    @property
    def complete(self):
        return not self.unserved_units and not self.shortfall


class Visit(NamedTuple):
    customer: Customer
    deliver: int
    collect: int


class Candidate(NamedTuple):
    """One truck's day, or the rest of it."""

    truck: VehicleType
    so_far: Truck | None  # None: it has not left yet
    visits: frozenset[int]
    early: int  # units that leave a depot before the replenishments arrive
    deliver: int
    collect: int
    cost: float


def outcome_of(plan):
    unserved_units = sum(entry.deliver + entry.collect for entry in plan.unserved)
    return Outcome(unserved_units, sum(entry.quantity for entry in plan.shortfalls), plan.cost)


def assert_matches_brute_force(case, plan, rerun=None):
    """The plan is valid, nothing is better, and it says so."""
    assert [str(violation) for violation in audit(case, plan, rerun).violations] == [], "the audit fails"
    found, best = outcome_of(plan), best_outcome(case, rerun)
    assert found == pytest.approx(tuple(best), abs=1e-4), f"the plan has {found}, brute force {best}"
    assert plan.status == ("optimal" if best.complete else "partial"), f"status {plan.status} for {best}"


def best_outcome(case, rerun=None):
    """With a rerun, the best that keeps what is frozen, at no price for changes."""
    day = _Day(case, rerun)
    program = _Program(day)
    unserved_units, shortfall = (program.minimise_and_hold(goal) for goal in (program.unserved, program.shortfall))
    return Outcome(unserved_units, shortfall, day.sunk_cost + program.minimise(program.cost))


class _Day:
    """What is left to do, and every truck's day that could do some of it."""

    def __init__(self, case, rerun):
        self.case, self.travel = case, Travel(case)
        km, minutes = self.travel.matrices(range(len(case.sites) + len(case.customers)))
        self.km, self.minutes = km.tolist(), minutes.tolist()
        self.now_min = max(0, rerun.now_min or 0) if rerun else 0
        self.may_replenish = self.now_min == 0
        self.may_recover = self.now_min <= case.settings.day.horizon_min
        self.kept_tours = rerun.frozen_tours if rerun else ()
        self.kept_replenishments = () if self.may_replenish else rerun.previous.replenishments
        self.kept_recoveries = () if self.may_recover else rerun.previous.recoveries
        self.sunk_cost = sum(each.cost for each in (*self.kept_tours, *self.kept_replenishments, *self.kept_recoveries))
        self.trucks_out = {truck: [] for truck in case.vehicle_types}
        for truck, outs in self.trucks_out.items():
            outs += (
                out
                for out in (rerun.trucks_out if rerun else ())
                if (out.site, out.vehicle_type) == (truck.site, truck.type)
            )
            self.sunk_cost += sum(truck.rules.day_cost + truck.rules.cost_per_hour * out.paid_min / 60 for out in outs)
        self.trucks = [truck for truck in case.vehicle_types if truck.count != 0]
        self.kept_empties = Counter()
        self.visits = [visit for who in case.customers for visit in self._split(who, *self._left_to_do(who))]

    def _left_to_do(self, who):
        deliver, collect = who.deliver, who.collect
        for tour in self.kept_tours:
            for stop in (stop for stop in tour.stops if stop.customer == who.id):
                self.kept_empties[tour.site] += min(collect, stop.collect)
                deliver, collect = max(0, deliver - stop.deliver), max(0, collect - stop.collect)
        return deliver, collect

    def _split(self, who, deliver, collect):
        size = max(truck.capacity for truck in self.case.vehicle_types)
        if max(deliver, collect) > size:
            sizes = {truck.capacity for truck in self.trucks if self._reaches(truck.site, who)} or {size}
            size = max(sizes, key=lambda size: (self._brought_alone(_cut(who, deliver, collect, size), size), size))
        return _cut(who, deliver, collect, size)

    def _brought_alone(self, parts, size):
        ordered, remainder = sum(part.deliver for part in parts), max(parts[-1][1:]) % size
        full_loads = min(len(parts) - bool(remainder), self._lone_tours(parts[0], ordered))
        return full_loads * size + remainder * (self._lone_tours(parts[-1], ordered) > full_loads)

    def _lone_tours(self, part, ordered):
        """How often the sites could run a tour with this part alone."""
        tours, arrival_min = 0, max(self.now_min, self.case.settings.trunk.arrival_min)
        for site in self.case.sites:
            home, stock = self.travel.site_index[site.id], self._most_stock(site)
            opening = stock if site.kind == "plant" else max(0, min(stock, self.opening_left(site.id)))
            for depart_min, units in ((arrival_min, stock), (self.now_min, opening)):
                own = [truck for truck in self.trucks if truck.site == site.id]
                if able := [truck for truck in own if any(self._tours([part], truck, (), home, depart_min, 0))]:
                    loads = units // part.deliver if part.deliver and units < ordered else math.inf
                    tours += min(loads, sum(map(self._tours_left, able)))
                    break
        return tours

    def _most_stock(self, site):
        trunk, number, units = self.case.settings.trunk, self.travel.site_index, self.full_left(site.id)
        for giver in self.case.sites if self.may_replenish and site.kind == "depot" else ():
            if giver.kind == "plant" and self.km[number[giver.id]][number[site.id]] < math.inf:
                spare = max(0, self.full_left(giver.id))
                units += spare if trunk.partial_loads else spare - spare % trunk.capacity
        return max(0, units)

    def full_left(self, site):
        gone = sum(tour.deliver for tour in self.kept_tours if tour.site == site)
        return self.case.stock_by_site[site].available + _net(self.kept_replenishments, site) - gone

    def opening_left(self, site):
        early = [tour for tour in self.kept_tours if tour.depart_min < self.case.settings.trunk.arrival_min]
        return self.case.stock_by_site[site].available - sum(tour.deliver for tour in early if tour.site == site)

    def trucks_left(self, truck):
        return math.inf if truck.count is None else max(0, truck.count - len(self.trucks_out[truck]))

    def _tours_left(self, truck):
        most, fresh = truck.rules.tours_per_truck, self.trucks_left(truck)
        return (fresh and fresh * most) + sum(max(0, most - len(out.tours)) for out in self.trucks_out[truck])

    def _reaches(self, site, who):
        zones = self.case.site_by_id[site].zones
        km = self.km[self.travel.site_index[site]][self.travel.customer_index[who.id]]
        in_zone = not zones or not who.zone or who.zone in zones
        return in_zone and km <= self.case.settings.travel.service_radius_km + SLACK

    def candidates(self):
        horizon_min, arrival_min = self.case.settings.day.horizon_min, self.case.settings.trunk.arrival_min
        for truck, outs in self.trucks_out.items():
            waits = self.case.site_by_id[truck.site].kind == "depot" and self.now_min < arrival_min
            trips = sorted(self._trips(truck), key=lambda trip: trip.cost)
            for so_far in [None, *outs] if self.trucks_left(truck) else outs:
                driver = Driver(truck.rules, self.now_min, horizon_min, arrival_min if waits else None, so_far)
                for (served, early), cost in _worth_having(driver.cheapest_days(trips)):
                    deliver = sum(self.visits[k].deliver for k in served)
                    collect = sum(self.visits[k].collect for k in served)
                    yield Candidate(truck, so_far, served, early, deliver, collect, cost)

    def _trips(self, truck):
        home = self.travel.site_index[truck.site]
        for sequence, km in self._tours(self.visits, truck, (), home, self.now_min, 0):
            here, steps, visits = home, [], [self.visits[k] for k in sequence]
            for visit in visits:
                there = self.travel.customer_index[visit.customer.id]
                steps += [Step(self.minutes[here][there]), self._service(visit)]
                here = there
            steps.append(Step(self.minutes[here][home]))
            cost = truck.fixed_cost + truck.cost_per_km * km
            yield Trip(frozenset(sequence), sum(visit.deliver for visit in visits), cost, steps)

    def _service(self, visit):
        who, settings = visit.customer, self.case.settings
        usual_min = settings.service.fixed_min + settings.service.per_unit_min * (visit.deliver + visit.collect)
        closes = settings.day.horizon_min if who.latest_min is None else who.latest_min
        minutes = usual_min if who.service_min is None else who.service_min
        return Step(minutes, who.earliest_min or 0, closes, is_restful=True)

    def _tours(self, visits, truck, sequence, here, clock, km):
        """Every feasible tour that starts with `sequence`. A long way home rules out only this one: detours may pay."""
        settings, home = self.case.settings, self.travel.site_index[truck.site]
        if sequence and clock + self.minutes[here][home] <= settings.day.horizon_min + SLACK:
            yield sequence, km + self.km[here][home]
        for k, visit in ((k, visit) for k, visit in enumerate(visits) if k not in sequence):
            there, service = self.travel.customer_index[visit.customer.id], self._service(visit)
            start = max(clock + self.minutes[here][there], service.opens)
            if start > service.closes + SLACK or not self._reaches(truck.site, visit.customer):
                continue
            done = start + service.minutes
            if self._fits(truck, [visits[each] for each in (*sequence, k)]):
                yield from self._tours(visits, truck, (*sequence, k), there, done, km + self.km[here][there])

    @staticmethod
    def _fits(truck, visits):
        return all(
            sum(visit.collect for visit in visits[:leg]) + sum(visit.deliver for visit in visits[leg:])
            <= truck.capacity
            for leg in range(len(visits) + 1)
        )


class _Program:
    """Equations (1) to (7) of the paper over all trucks' days, with fleet counts, unserved visits and shortfalls."""

    def __init__(self, day):
        self.day, self.highs = day, highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("mip_rel_gap", 0)
        self.highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
        self.zero = self.highs.addIntegral(0, 0)  # keeps an empty sum an expression
        self.days = [(work, self.highs.addBinary()) for work in day.candidates()]
        self.cost = self._sum(work.cost * used for work, used in self.days)
        self.unserved = self._sum(self._skipped_units(k, visit) for k, visit in enumerate(day.visits))
        self.full_in, self.full_out = self._lanes("plant", "depot", day.may_replenish)
        self.empties_in, self.empties_out = self._lanes("depot", "plant", day.may_recover)
        for site in day.case.sites:
            self._limit_full_units(site)
        self.shortfall = self._sum(self._missing_empties(site.id) for site in day.case.sites)
        for truck, outs in day.trucks_out.items():
            for so_far, most in [(None, day.trucks_left(truck)), *((out, 1) for out in outs)]:
                if most < math.inf:
                    sent = (used for work, used in self.days if work.truck is truck and work.so_far is so_far)
                    self.highs.addConstr(self._sum(sent) <= most)

    def _sum(self, terms):
        return self.highs.qsum([self.zero, *terms])

    def _skipped_units(self, number, visit):
        skipped = self.highs.addBinary()
        self.highs.addConstr(self._sum(used for work, used in self.days if number in work.visits) + skipped == 1)
        return (visit.deliver + visit.collect) * skipped

    def _lanes(self, start, end, running):
        case, number, trunk = self.day.case, self.day.travel.site_index, self.day.case.settings.trunk
        arriving, leaving = ({site.id: self._sum(()) for site in case.sites} for _ in range(2))
        for a, b in ((a, b) for a in case.sites for b in case.sites if running and (a.kind, b.kind) == (start, end)):
            km = self.day.km[number[a.id]][number[b.id]]
            if km < float("inf"):
                trips, units = self.highs.addIntegral(0), self.highs.addIntegral(0)
                room = trunk.capacity * trips
                self.highs.addConstr(units <= room if trunk.partial_loads else units == room)
                self.cost += (trunk.fixed_cost + trunk.handling_cost + trunk.cost_per_km * km) * trips
                leaving[a.id] += units
                arriving[b.id] += units
        return arriving, leaving

    def _limit_full_units(self, site):
        day = self.day
        days = [(work, used) for work, used in self.days if work.truck.site == site.id]
        loaded_early = self._sum(work.early * used for work, used in days if work.early)
        self.highs.addConstr(loaded_early <= max(0, day.opening_left(site.id)))
        left = day.full_left(site.id)
        if site.kind == "plant" or not day.may_replenish:
            left = max(0, left)
        loaded = self._sum(work.deliver * used for work, used in days)
        self.highs.addConstr(loaded + self.full_out[site.id] - self.full_in[site.id] <= left)

    def _missing_empties(self, site):
        day, stock = self.day, self.day.case.stock_by_site[site]
        held = stock.empties + day.kept_empties[site] + _net(day.kept_recoveries, site)
        collected = self._sum(work.collect * used for work, used in self.days if work.truck.site == site)
        closing = collected + self.empties_in[site] - self.empties_out[site] + held
        missing = self.highs.addIntegral(0)
        self.highs.addConstr(closing >= min(0, held))
        self.highs.addConstr(closing + missing >= stock.empties_required)
        return missing

    def minimise(self, goal):
        self.highs.minimize(goal)
        assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.highs.getObjectiveValue()

    def minimise_and_hold(self, goal):
        least = round(self.minimise(goal))
        self.highs.addConstr(goal <= least)
        return least


def _worth_having(costs):
    """Of days with the same visits, one that takes more of the opening stock must be cheaper."""
    cheapest = {}
    for (visits, early), cost in sorted(costs.items(), key=lambda item: item[0][1]):
        if cost < cheapest.get(visits, math.inf):
            cheapest[visits] = cost
            yield (visits, early), cost


def _cut(who, deliver, collect, size):
    starts = range(0, max(deliver, collect), size)
    return [Visit(who, min(size, max(0, deliver - done)), min(size, max(0, collect - done))) for done in starts]


def _net(trips, site):
    return sum(trip.quantity * ((trip.destination == site) - (trip.origin == site)) for trip in trips)
