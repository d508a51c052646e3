"""Tours that did not run as planned: held, broken down, or impossible by today's inputs."""

import math
from collections import Counter
from collections.abc import Iterator, Set
from dataclasses import replace

from fwdrev.model import Case, Plan, Rerun, Tour, Truck
from fwdrev.model.accounts import stock_lines, trunk_items
from fwdrev.model.plan import Figures, Setback, SetbackCause
from fwdrev.model.rerun import broken_trucks
from fwdrev.network.delays import Driving

from ..process.errors import Refusal
from .absences import absent_driver

_ROUNDING_MIN = 1e-3
_DECIMALS = 6


def held(rerun: Rerun, name: str) -> Rerun:
    tour = tour_named(rerun, name)
    return _not_gone(rerun, tour, "held", {}) if rerun.is_past(tour.depart_min) else rerun


def broken_down(rerun: Rerun, case: Case, name: str, stops_made: int) -> Rerun:
    """On the road, the tour is cut short. At the site, it is withdrawn."""
    tour = tour_named(rerun, name)
    on_the_road = rerun.is_past(tour.depart_min) and name not in rerun.waiting
    if stops_made > len(tour.stops):
        raise Refusal(f"--broken {name}:{stops_made}: {name} has only {len(tour.stops)} stops.")
    if stops_made and not on_the_road:
        leaves = case.settings.day.clock(tour.depart_min)
        raise Refusal(f"--broken {name}:{stops_made}: {name} has not left; it is due out at {leaves}. Check --now.")
    if tour.truck in broken_trucks(rerun.setbacks):
        raise Refusal(f"--broken {name}: its truck, {tour.truck}, has broken down already.")
    rerun = _with_later_tours_waiting(_noted(rerun, tour, "broken", {"stops": stops_made}), tour)
    if not on_the_road:
        return replace(rerun, previous=_with_tour(rerun.previous, name, None))
    truck = _truck_of(rerun, tour)
    rested_min, made = truck.break_start_min, tour.stops[:stops_made]
    if rested_min is not None and rested_min >= (made[-1].start_min if made else tour.depart_min):
        rested_min = None
    cut = _cut_short(case, tour, stops_made, rerun.now_min or 0)
    return replace(rerun, previous=_with_tour(rerun.previous, name, cut, rested_min, truck.driver))


def taken_back(rerun: Rerun, setback: Setback) -> Rerun:
    """The tour is again as it was before the setback."""
    tour, previous = setback.planned, rerun.previous
    rerun = replace(rerun, setbacks=tuple(own for own in rerun.setbacks if own is not setback))
    if setback.cause == "broken" and all(own.id != tour.id for own in previous.tours):
        return rerun  # it broke down at the site, so there is only the truck to give back
    for other in previous.tours:
        overlaps = other.depart_min < tour.return_min and tour.depart_min < other.return_min
        if other.id != tour.id and other.truck == tour.truck and overlaps and rerun.is_past(other.depart_min):
            raise Refusal(
                f"{tour.id} cannot have run as first planned: its truck, {tour.truck}, left with {other.id} meanwhile."
            )
    return replace(rerun, previous=_with_tour(previous, tour.id, tour, setback.break_start_min, setback.driver))


def without_impossible_departures(rerun: Rerun, case: Case, vouched: Set[str]) -> Rerun:
    """In order of departure, a tour has left only if its driver, its truck and its load were there."""
    last_vouched = {t.truck: t.depart_min for t in _in_order(rerun) if t.id in vouched or t.broken}
    yard = _Yard(case, rerun)
    for tour in _past_due(rerun):
        if tour.id in rerun.waiting:
            continue
        is_certain = tour.depart_min <= last_vouched.get(tour.truck, -math.inf)
        if is_certain or (lack := next(yard.lacks(tour), None)) is None:
            yard.send(tour)
        else:
            rerun = _not_gone(rerun, tour, *lack)
    return rerun


def tour_named(rerun: Rerun, name: str) -> Tour:
    return next(tour for tour in rerun.previous.tours if tour.id == name)


class _Yard:
    """What the sites have left, as tours leave them. By site and product, which is "" where products are pooled."""

    def __init__(self, case: Case, rerun: Rerun) -> None:
        self._case, self._rerun, self._broken = case, rerun, broken_trucks(rerun.setbacks)
        keys = {(stock.site, stock.product if case.by_product else "") for stock in case.stocks}
        self._full = Counter({key: case.stock_of(*key).available for key in keys})
        self._opening = Counter({key: case.stock_of(*key).opening for key in keys})
        self._counts = {(vehicle.site, vehicle.type): vehicle.count for vehicle in case.vehicle_types}
        self._out: dict[tuple[str, str | None], set[str | None]] = {}
        for trip in rerun.previous.replenishments:
            for product, items in trunk_items(trip, by_product=case.by_product):
                self._full[trip.destination, product] += items
                self._full[trip.origin, product] -= items
                self._opening[trip.origin, product] -= items

    def lacks(self, tour: Tour) -> Iterator[tuple[SetbackCause, Figures]]:
        was_out = tour.frozen and tour.depart_min < (self._rerun.previous.now_min or 0)
        if not was_out and (driver := absent_driver(self._case, self._rerun, tour)):
            yield "no_driver", {"driver": driver}
        kind = tour.site, tour.vehicle_type
        count, out = self._counts.get(kind, 0), self._out.get(kind, set())
        if count is not None and tour.truck not in {*out, *self._broken} and len(out) >= count:
            yield "no_truck", {"trucks": count}
        if figures := self._greatest_lack(tour, self._full):
            yield "no_stock", figures
        if self._is_early(tour) and (figures := self._greatest_lack(tour, self._opening)):
            ready = self._case.settings.day.clock(self._case.ready_min(tour.site))
            yield "late_stock", figures | {"ready": ready}

    def send(self, tour: Tour) -> None:
        for product, items in self._load(tour).items():
            self._full[tour.site, product] -= items
            self._opening[tour.site, product] -= items * self._is_early(tour)
        if tour.truck not in self._broken:  # the fleet table may since have been corrected for it
            self._out.setdefault((tour.site, tour.vehicle_type), set()).add(tour.truck)

    def _load(self, tour: Tour) -> Counter[str]:
        load = Counter[str]()
        for stop in (*tour.stops, *tour.stranded):
            for line in stock_lines(stop, by_product=self._case.by_product):
                load[line.product] += line.deliver
        return load

    def _greatest_lack(self, tour: Tour, stocks: Counter[tuple[str, str]]) -> Figures:
        load = self._load(tour)
        there = Counter({product: max(stocks[tour.site, product], 0) for product in load})
        for product, _ in (load - there).most_common(1):
            figures: Figures = {"load": load[product], "stock": there[product]}
            return figures | {"product": product} if product else figures
        return {}

    def _is_early(self, tour: Tour) -> bool:
        return tour.depart_min < self._case.ready_min(tour.site) - _ROUNDING_MIN


def _past_due(rerun: Rerun) -> list[Tour]:
    return [tour for tour in _in_order(rerun) if rerun.is_past(tour.depart_min)]


def _in_order(rerun: Rerun) -> list[Tour]:
    """Of two that leave together, one that an earlier revision kept goes first."""
    return sorted(rerun.previous.tours, key=lambda tour: (tour.depart_min, not tour.frozen))


def _not_gone(rerun: Rerun, tour: Tour, cause: SetbackCause, figures: Figures) -> Rerun:
    rerun = replace(_noted(rerun, tour, cause, figures), waiting=rerun.waiting | {tour.id})
    return _with_later_tours_waiting(rerun, tour)


def _with_later_tours_waiting(rerun: Rerun, tour: Tour) -> Rerun:
    for later in _past_due(rerun):
        if later.truck == tour.truck and later.depart_min > tour.depart_min and later.id not in rerun.waiting:
            rerun = replace(
                _noted(rerun, later, "earlier_tour", {"earlier": tour.id}), waiting=rerun.waiting | {later.id}
            )
    return rerun


def _noted(rerun: Rerun, tour: Tour, cause: SetbackCause, figures: Figures) -> Rerun:
    truck = _truck_of(rerun, tour)
    setback = Setback(
        cause=cause, planned=tour, break_start_min=truck.break_start_min, figures=figures, driver=truck.driver
    )
    return replace(rerun, setbacks=(*(own for own in rerun.setbacks if own.planned.id != tour.id), setback))


def _truck_of(rerun: Rerun, tour: Tour) -> Truck:
    return next(truck for truck in rerun.previous.trucks if truck.id == tour.truck)


def _cut_short(case: Case, tour: Tour, stops_made: int, now_min: float) -> Tour:
    """It is costed as far as it got and home from there, and its driver is paid until the breakdown is known."""
    made, driving = tour.stops[:stops_made], Driving(case)
    travel, home = driving.travel, driving.travel.site_index[tour.site]
    places = [home, *(travel.customer_index[stop.customer] for stop in made), home]
    legs_km, _ = travel.legs(places[:-1], places[1:])
    km, back_min = min(round(float(legs_km.sum()), _DECIMALS), tour.km), tour.depart_min
    if made:
        back_min = driving.arrival_min(places[-2], home, made[-1].start_min + driving.service_min(made[-1]))
    rates = (own.cost_per_km for own in case.vehicle_types if (own.site, own.type) == (tour.site, tour.vehicle_type))
    figures = {
        "km": km,
        "cost": round(max(tour.cost - next(rates, 0) * (tour.km - km), 0), _DECIMALS),
        "return_min": round(min(max(back_min, now_min), tour.return_min), _DECIMALS),
    }
    return tour.model_copy(update={"stops": made, "stranded": tour.stops[stops_made:], "broken": True, **figures})


def _with_tour(
    plan: Plan, name: str, tour: Tour | None, break_start_min: float | None = None, driver: str | None = None
) -> Plan:
    """With this tour in place of the one of that name, and the trucks' days to match."""
    tours = [own for own in plan.tours if own.id != name]
    trucks = {truck.id: truck for truck in plan.trucks}
    if tour is not None:
        tours.insert(next((k for k, own in enumerate(plan.tours) if own.id == name), len(tours)), tour)
        idle = Truck(id=str(tour.truck), site=tour.site, tours=(), start_min=0, end_min=0, driver=driver)
        trucks[idle.id] = idle.model_copy(
            update={"vehicle_type": tour.vehicle_type, "break_start_min": break_start_min}
        )
    days: dict[str, list[Tour]] = {}
    for own in sorted(tours, key=lambda own: own.depart_min):
        days.setdefault(str(own.truck), []).append(own)
    listed = tuple(truck.with_only(days[truck.id]) for truck in trucks.values() if truck.id in days)
    return plan.model_copy(update={"tours": tuple(tours), "trucks": listed})
