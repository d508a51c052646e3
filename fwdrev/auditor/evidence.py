"""The facts that the rules judge: a plan's tours, trucks and trips, measured against the case."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from ..model import Case, Customer, Plan, Rerun, Site, Stop, Tour, TruckRules, TrunkTrip, Unserved, VehicleType
from ..model.settings import MAX_QUANTITY
from ..network import Travel
from .books import Books
from .legs import Leg
from .orders import Side, orders_with_lines, short_items, units_of
from .tolerances import TOLERANCE_MONEY
from .truck_days import TruckDay, truck_days

_RADIUS_TOLERANCE_KM = 1e-9


@dataclass(frozen=True, slots=True)
class Drive:
    """A tour whose places are all known."""

    tour: Tour
    site: Site
    vehicle: VehicleType | None  # None: the site has no such type
    customers: tuple[Customer, ...]
    legs: tuple[Leg, ...]  # one to each stop, then the way home
    direct: tuple[Leg, ...]  # from the site straight to each stop

    @property
    def km(self) -> float:
        return sum(leg.km for leg in self.legs)

    @property
    def cost(self) -> float:
        if self.vehicle is None or math.isinf(self.km):
            return self.tour.cost
        return self.vehicle.fixed_cost + self.vehicle.cost_per_km * self.km


@dataclass(frozen=True, slots=True)
class Haul:
    """A trunk trip that is not frozen and whose sites are known."""

    noun: str
    trip: TrunkTrip
    km: float
    cost: float
    rides_home: bool  # on a replenishment's truck

    def __str__(self) -> str:
        return f"The {self.noun} from {self.trip.origin} to {self.trip.destination}"


class Evidence:
    """What cannot be measured is left out of `drives` and `hauls`; the rules `ids` and `quantities` report it."""

    def __init__(self, case: Case, plan: Plan, rerun: Rerun | None) -> None:
        self.case, self.plan, self.rerun = case, plan, rerun
        self.travel = Travel(case)
        self._periods = case.traffic_by_class
        self.vehicles = case.vehicle_by_kind
        self.at_work = {driver.id: driver for driver in case.drivers if not driver.off}
        self.frozen_tours = [tour for tour in plan.tours if tour.frozen]
        self.new_tours = [tour for tour in plan.tours if not tour.frozen]
        self.drives = list(self.drives_of(self.new_tours))
        self.hauls = [*self._haul("replenishment", plan.replenishments), *self._haul("recovery", plan.recoveries)]
        self.truck_days = list(truck_days(plan, self.vehicles))
        self.short = short_items(plan)
        self.orders = {(order.customer.id, order.side): order for order in orders_with_lines(case, plan, self.short)}
        self.books = Books(case, plan, self.orders)

    @property
    def days_to_judge(self) -> list[tuple[TruckDay, TruckRules]]:
        """The trucks of a known type that have a tour still to run."""
        return [(day, day.vehicle.rules) for day in self.truck_days if day.vehicle and day.new_tours]

    @property
    def cost(self) -> float:
        measured = {id(drive.tour): drive.cost for drive in self.drives}
        hauled = {id(haul.trip) for haul in self.hauls}
        trips = [trip for trip in (*self.plan.replenishments, *self.plan.recoveries) if id(trip) not in hauled]
        driving = sum((measured.get(id(tour), tour.cost) for tour in self.plan.tours), 0.0)
        driving += sum(haul.cost for haul in self.hauls) + sum(trip.cost for trip in trips)
        return driving + sum(map(self.cost_of, self.truck_days))

    def cost_of(self, day: TruckDay) -> float:
        return sum(day.pay.values()) + self.price_of_strangers(day)

    def price_of_strangers(self, day: TruckDay) -> float:
        customers = (self.case.customer_by_id.get(stop.customer) for tour in day.tours for stop in tour.stops)
        visits = sum(who.driver in self.at_work and who.driver != day.driver for who in customers if who)
        return visits * self.case.settings.drivers.stranger_cost

    def kg(self, record: Stop | Unserved, side: Side) -> float | None:
        """By the order, whatever weight the plan states. None where the plan leaves open which items it means."""
        customer = self.case.customer_by_id[record.customer]
        if customer.lines:
            order = self.orders[customer.id, side]
            items = order.items_at(record)
            return None if items is None else order.kg(items)
        whole_kg, units = customer.deliver_kg if side == "deliver" else customer.collect_kg, units_of(record, side)
        return whole_kg * units / max(units_of(customer, side), 1) if is_quantity(units) else None

    def is_within_radius(self, km: float) -> bool:
        return km <= self.case.settings.travel.service_radius_km + _RADIUS_TOLERANCE_KM

    def service_min(self, customer: Customer, stop: Stop) -> float:
        return self.handling_min(customer, stop.deliver + stop.collect)

    def handling_min(self, customer: Customer, units: int) -> float:
        if customer.service_min is not None:
            return customer.service_min
        service = self.case.settings.service
        return service.fixed_min + service.per_unit_min * units

    def there_and_back(self, site: str, customer: Customer) -> Iterator[Leg]:
        home, place = self.travel.site_index[site], self.travel.customer_index[customer.id]
        return self._measure([(home, place), (place, home)])

    def drives_of(self, tours: Sequence[Tour]) -> Iterator[Drive]:
        return self._drive([tour for tour in tours if self._can_be_driven(tour)])

    def _can_be_driven(self, tour: Tour) -> bool:
        return tour.site in self.case.site_by_id and all(
            stop.customer in self.case.customer_by_id and is_quantity(stop.deliver) and is_quantity(stop.collect)
            for stop in tour.stops
        )

    def _drive(self, tours: Sequence[Tour]) -> Iterator[Drive]:
        homes = [self.travel.site_index[tour.site] for tour in tours]
        calls = [[self.travel.customer_index[stop.customer] for stop in tour.stops] for tour in tours]
        rounds = list(zip(homes, calls, strict=True))
        legs = self._measure([pair for home, places in rounds for pair in pairwise([home, *places, home])])
        direct = self._measure([(home, place) for home, places in rounds for place in places])
        for tour in tours:
            yield Drive(
                tour,
                self.case.site_by_id[tour.site],
                self.vehicles.get((tour.site, tour.vehicle_type)),
                tuple(self.case.customer_by_id[stop.customer] for stop in tour.stops),
                tuple(islice(legs, len(tour.stops) + 1)),
                tuple(islice(direct, len(tour.stops))),
            )

    def _haul(self, noun: str, trips: Sequence[TrunkTrip]) -> Iterator[Haul]:
        number, trunk = self.travel.site_index, self.case.settings.trunk
        trips = [trip for trip in trips if not trip.frozen and trip.origin in number and trip.destination in number]
        legs = self._measure([(number[trip.origin], number[trip.destination]) for trip in trips])
        riders = self._riders(trips) if noun == "recovery" and trunk.backhaul else set()
        for k, (trip, leg) in enumerate(zip(trips, legs, strict=True)):
            cost = trunk.handling_cost
            if k not in riders:
                cost = trunk.fixed_cost + trunk.handling_cost + trunk.cost_per_km * leg.km
            yield Haul(noun, trip, leg.km, cost if math.isfinite(leg.km) else trip.cost, k in riders)

    def _riders(self, recoveries: Sequence[TrunkTrip]) -> set[int]:
        """The places of those that find a truck going home. One that is not marked as a backhaul may be priced so."""
        free = Counter((trip.destination, trip.origin) for trip in self.plan.replenishments)
        handling_cost, riders = self.case.settings.trunk.handling_cost, set()
        for k, trip in sorted(enumerate(recoveries), key=lambda each: not each[1].backhaul):
            lane = trip.origin, trip.destination
            if free[lane] and (trip.backhaul or abs(trip.cost - handling_cost) <= TOLERANCE_MONEY):
                free[lane] -= 1
                riders.add(k)
        return riders

    def _measure(self, pairs: Sequence[tuple[int, int]]) -> Iterator[Leg]:
        ends = [origin for origin, _ in pairs], [destination for _, destination in pairs]
        km, minutes = self.travel.legs(*ends)
        periods = (self._periods[number] for number in self.travel.road_classes(*ends).tolist())
        return map(Leg, km.tolist(), minutes.tolist(), periods)


def is_quantity(units: int) -> bool:
    return 0 <= units <= MAX_QUANTITY


def serves_zone(site: Site, customer: Customer) -> bool:
    return not site.zones or not customer.zone or customer.zone in site.zones


def type_in_words(vehicle_type: str | None) -> str:
    return "without a type" if vehicle_type is None else f"of type {vehicle_type}"


def figure(number: float) -> str:
    """Minutes, km, kg or money, with enough digits to show any difference that the audit minds."""
    return f"{round(number, 4):.15g}"
