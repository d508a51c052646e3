"""What is left to do on a day, and every tour that could do some of it."""

import math
from collections import Counter
from typing import NamedTuple

from fwdrev.model import Customer, Product, Truck, VehicleType
from fwdrev.network import Travel
from tests.brute_force_steps import Step, finish, road_of
from tests.brute_force_trucks import Driver, Trip, pay

SLACK = 1e-9
SLACK_KG = 1e-6


class Visit(NamedTuple):
    customer: Customer
    deliver: int
    collect: int
    deliver_kg: float = 0
    collect_kg: float = 0


class Candidate(NamedTuple):
    """One truck's day, or the rest of it."""

    truck: VehicleType
    so_far: Truck | None  # None: it has not left yet
    visits: frozenset[int]
    early: int  # units that leave before the site's incoming stock can be loaded
    deliver: int
    collect: int
    cost: float
    driver: str | None = None


class Day:
    """What is left to do, and every truck's day that could do some of it."""

    def __init__(self, case, rerun):
        self.case, self.travel = case, Travel(case)
        places = range(len(case.sites) + len(case.customers))
        km, minutes = self.travel.matrices(places)
        self.km, self.minutes = km.tolist(), minutes.tolist()
        roads = [road_of(case.traffic, name) for name in (case.roads.classes if case.roads else [""])]
        self.roads = [[roads[number] for number in self.travel.road_classes(a, places)] for a in places]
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
            self.sunk_cost += sum(pay(truck.rules, out.paid_min) for out in outs)
        self.at_work = {row.id: row for row in case.drivers if not row.off}
        for out in rerun.trucks_out if rerun else ():
            stops = (stop for tour in self.kept_tours if tour.truck == out.id for stop in tour.stops)
            self.sunk_cost += self._strangers(out.driver, (case.customer_by_id.get(stop.customer) for stop in stops))
        self.trucks = [truck for truck in case.vehicle_types if truck.count != 0]
        self.kept_empties = Counter()
        due = filter(None, map(self._left_to_do, case.customers))
        self.visits = [visit for whole in due for visit in self._split(whole)]

    def _left_to_do(self, who):
        stops = [(tour.site, stop) for tour in self.kept_tours for stop in tour.stops if stop.customer == who.id]
        if who.lines and all(stop.lines for _, stop in stops):
            return self._items_left(who, stops)
        deliver, collect = who.deliver, who.collect
        for site, stop in stops:
            self.kept_empties[site] += min(collect, stop.collect)
            deliver, collect = max(0, deliver - stop.deliver), max(0, collect - stop.collect)
        kg = who.deliver_kg * deliver / (who.deliver or 1), who.collect_kg * collect / (who.collect or 1)
        return Visit(who, deliver, collect, *kg) if deliver or collect else None

    def _items_left(self, who, stops):
        """The units left are the customer's, less the room of the items that frozen tours bring, rounded up."""
        full = Counter({line.product: line.deliver for line in who.lines})
        empty = Counter({line.product: line.collect for line in who.lines})
        brought, taken = Counter(), Counter()
        for site, stop in stops:
            before = self._units(taken & empty)
            brought.update({line.product: line.deliver for line in stop.lines})
            taken.update({line.product: line.collect for line in stop.lines})
            self.kept_empties[site] += self._units(taken & empty) - before
        units = who.deliver - self._units(brought & full), who.collect - self._units(taken & empty)
        kg = self._measure(full - brought, "kg"), self._measure(empty - taken, "empty_kg")
        return Visit(who, *units, *kg) if full - brought or empty - taken else None

    def _units(self, items):
        return math.ceil(self._measure(items, "units") - SLACK)

    def _measure(self, items, figure):
        products = self.case.product_by_id
        return sum(count * getattr(products.get(name, Product(id=name)), figure) for name, count in items.items())

    def _split(self, whole):
        """Only orders that weigh nothing are split here: how whole items are best shared out is not defined."""
        who, deliver, collect, *kg = whole
        admitted = [truck for truck in self.case.vehicle_types if who.admits(truck.type)]
        if not admitted or any(_fits(truck, [whole]) for truck in admitted):
            return [whole]
        assert not who.lines, f"{who.id} would have to be split by items"
        assert not any(kg), f"{who.id} would have to be split by weight"
        sizes = {truck.capacity for truck in self.trucks if self._may_call(truck, who)} or {max(deliver, collect)}
        size = max(sizes, key=lambda size: (self._brought_alone(_cut(who, deliver, collect, size), size), size))
        return _cut(who, deliver, collect, size)

    def _brought_alone(self, parts, size):
        ordered, remainder = sum(part.deliver for part in parts), max(parts[-1].deliver, parts[-1].collect) % size
        full_loads = min(len(parts) - bool(remainder), self._lone_tours(parts[0], ordered))
        return full_loads * size + remainder * (self._lone_tours(parts[-1], ordered) > full_loads)

    def _lone_tours(self, part, ordered):
        """How often the sites could run a tour with this part alone."""
        tours = 0
        for site in self.case.sites:
            stock, (opens_min, closes_min) = self._most_stock(site), self._hours(site.id)
            opening, most = max(0, min(stock, self.opening_left(site.id))), 0
            for depart_min, units in ((max(opens_min, self._ready_min(site.id)), stock), (opens_min, opening)):
                able = [
                    truck
                    for truck in self.trucks
                    if truck.site == site.id
                    and Driver(truck.rules, depart_min, closes_min).cheapest_days(self._trips([part], truck))
                ]
                loads = units // part.deliver if part.deliver and units < ordered else math.inf
                most = max(most, min(loads, sum(map(self._tours_left, able))))
            tours += most
        return tours

    def _most_stock(self, site):
        trunk, number, units = self.case.settings.trunk, self.travel.site_index, self.full_left(site.id)
        for giver in self.case.sites if self.may_replenish and site.kind == "depot" else ():
            if giver.kind == "plant" and self.km[number[giver.id]][number[site.id]] < math.inf:
                spare = max(0, min(self.full_left(giver.id), self.opening_left(giver.id)))
                units += spare if trunk.partial_loads else spare - spare % trunk.capacity
        return max(0, units)

    def full_left(self, site):
        gone = sum(tour.deliver for tour in self.kept_tours if tour.site == site)
        return self.case.stock_by_site[site].available + net_inflow(self.kept_replenishments, site) - gone

    def opening_left(self, site):
        """For the tours that leave before the incoming stock is there, and for replenishments."""
        stock, ready_min = self.case.stock_by_site[site], self._ready_min(site)
        gone = sum(tour.deliver for tour in self.kept_tours if tour.site == site and tour.depart_min < ready_min)
        gone += sum(trip.quantity for trip in self.kept_replenishments if trip.origin == site)
        return stock.full + (stock.produced if stock.ready_min is None else 0) - gone

    def _ready_min(self, site):
        own_min, is_depot = self.case.stock_by_site[site].ready_min, self.case.site_by_id[site].kind == "depot"
        return self.case.settings.trunk.arrival_min * is_depot if own_min is None else own_min

    def _hours(self, name):
        site, horizon_min = self.case.site_by_id[name], self.case.settings.day.horizon_min
        closes_min = horizon_min if site.latest_min is None else min(site.latest_min, horizon_min)
        return max(self.now_min, site.earliest_min or 0), closes_min

    def trucks_left(self, truck):
        return math.inf if truck.count is None else max(0, truck.count - len(self.trucks_out[truck]))

    def _tours_left(self, truck):
        most, fresh = truck.rules.tours_per_truck, self.trucks_left(truck)
        return (fresh and fresh * most) + sum(max(0, most - len(out.tours)) for out in self.trucks_out[truck])

    def _may_call(self, truck, who):
        zones = self.case.site_by_id[truck.site].zones
        km = self.km[self.travel.site_index[truck.site]][self.travel.customer_index[who.id]]
        in_zone = not zones or not who.zone or who.zone in zones
        is_admitted = not who.vehicle_types or truck.type in who.vehicle_types
        return in_zone and is_admitted and km <= self.case.settings.travel.service_radius_km + SLACK

    def candidates(self):
        for truck in self.trucks_out:
            drivers = list(self._drivers(truck))
            (opens_min, closes_min), ready_min = self._hours(truck.site), self._ready_min(truck.site)
            trips = sorted(self._trips(self.visits, truck), key=lambda trip: trip.cost) if drivers else []
            for so_far, row in drivers:
                first_min, last_min, name = (row.shift_start_min, row.shift_end_min, row.id) if row else (None,) * 3
                hours = max(opens_min, first_min or 0), closes_min if last_min is None else min(closes_min, last_min)
                done = [tour for tour in self.kept_tours if so_far and tour.truck == so_far.id]
                driver = Driver(truck.rules, *hours, ready_min if opens_min < ready_min else None, so_far, done)
                for (served, early), cost in _worth_having(driver.cheapest_days(trips)):
                    deliver = sum(self.visits[k].deliver for k in served)
                    collect = sum(self.visits[k].collect for k in served)
                    cost += self._strangers(name, (self.visits[k].customer for k in served))
                    yield Candidate(truck, so_far, served, early, deliver, collect, cost, name)

    def _drivers(self, truck):
        """Each as its day so far and its row of the drivers table, where it has those."""
        outs, kind = self.trucks_out[truck], (truck.site, truck.type)
        if all((row.site, row.type) != kind for row in self.case.drivers):
            yield from ((so_far, None) for so_far in ([None, *outs] if self.trucks_left(truck) else outs))
        for row in (row for row in self.at_work.values() if (row.site, row.type) == kind):
            so_far = next((out for out in outs if out.driver == row.id), None)
            if so_far or self.trucks_left(truck):
                yield so_far, row

    def _strangers(self, driver, customers):
        visits = sum(who.driver in self.at_work and who.driver != driver for who in customers if who)
        return visits * self.case.settings.drivers.stranger_cost

    def _trips(self, visits, truck):
        """Every tour that the truck could run if it left at the first moment."""
        home, (opens_min, closes_min) = self.travel.site_index[truck.site], self._hours(truck.site)
        calls = {
            k: (self.travel.customer_index[visit.customer.id], self._service(visit))
            for k, visit in enumerate(visits)
            if self._may_call(truck, visit.customer)
        }

        def starting_with(sequence, steps, here, clock, km):
            """A long way home rules out only this one tour: detours may pay."""
            if sequence and finish([self._drive(here, home)], clock) <= closes_min + SLACK:
                cost = truck.fixed_cost + truck.cost_per_km * (km + self.km[here][home])
                deliver = sum(visits[k].deliver for k in sequence)
                yield Trip(
                    frozenset(sequence),
                    deliver,
                    cost,
                    [*steps, self._drive(here, home)],
                    km + self.km[here][home],
                )
            for k, (there, service) in calls.items():
                if k not in sequence:
                    longer, added = (*sequence, k), [self._drive(here, there), service]
                    done = finish(added, clock)
                    if done <= closes_min + SLACK and _fits(truck, [visits[each] for each in longer]):
                        yield from starting_with(longer, steps + added, there, done, km + self.km[here][there])

        return starting_with((), [], home, opens_min, 0)

    def _drive(self, here, there):
        return Step(self.minutes[here][there], road=self.roads[here][there])

    def _service(self, visit):
        who, settings = visit.customer, self.case.settings
        usual_min = settings.service.fixed_min + settings.service.per_unit_min * (visit.deliver + visit.collect)
        first, last = who.earliest_min or 0, settings.day.horizon_min if who.latest_min is None else who.latest_min
        hours = [(first, last)] if who.open_spans is None else who.open_spans
        within_window = sorted((max(first, opens), min(last, closes)) for opens, closes in hours)
        spans = tuple((opens, closes) for opens, closes in within_window if opens <= closes)
        return Step(usual_min if who.service_min is None else who.service_min, spans, is_restful=True)


def _fits(truck, visits):
    """On every leg, by room and by weight."""
    units, kg = sum(visit.deliver for visit in visits), sum(visit.deliver_kg for visit in visits)
    most_kg = math.inf if truck.max_kg is None else truck.max_kg + SLACK_KG
    for visit in visits:
        if units > truck.capacity or kg > most_kg:
            return False
        units, kg = units - visit.deliver + visit.collect, kg - visit.deliver_kg + visit.collect_kg
    return units <= truck.capacity and kg <= most_kg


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


def net_inflow(trips, site):
    return sum(trip.quantity * ((trip.destination == site) - (trip.origin == site)) for trip in trips)
