"""Why a wished tour cannot be run: the first rule that it breaks, with its figures."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from ...model import Customer, Tour
from ...network.traffic import speeds_of
from ..problem.day import Day
from ..problem.load_sizes import open_spans, service_min
from ..problem.outings import Outing
from ..problem.routes import Route, legs_of
from ..problem.solution import placed, site_totals, trucks_used
from ..problem.supply.outcome import supplied
from ..problem.supply.quick import replenish
from ..problem.timed_legs import TimedLegs
from ..problem.timetable import time_day
from ..problem.visits import Call
from ..rules import shift
from ..runtime.tolerances import ROUNDING, TIME_TOLERANCE, WEIGHT_TOLERANCE


def breach_of(
    day: Day, tour: Tour, calls: Sequence[Call], fleet: int | None, earlier: list[Route], taken: list[Route]
) -> str:
    """What follows the tour's id in a sentence. Its truck runs `earlier` before it; other trucks run `taken`."""
    kind = tour.site, tour.vehicle_type
    vehicle = next((own for own in day.case.vehicle_types if (own.site, own.type) == kind), None)
    if vehicle is None or (vehicle.count == 0 and fleet is None):
        return f"has no truck (fleet): {tour.site} has none of its type today."
    if fleet is None and kind in day.case.drivers_at_work:
        if (number := day.vehicles.by_driver.get(tour.truck or "")) is None:
            return (
                f"has no driver (drivers): {tour.truck} cannot take it, and nobody at {tour.site} is free to stand in."
            )
    else:
        number = day.case.vehicle_types.index(vehicle) if fleet is None else day.problem.fleets[fleet].vehicle
    if not day.problem.trucks[day.problem.garage_of(number)]:  # none can stand in for its own
        number = next((own for own, truck in day.vehicles.out.items() if truck.id == tour.truck), number)
    wished = _WishedTour(day, number, calls, earlier, taken)
    checks = wished.of_access, wished.of_load, wished.of_limits, wished.of_time, wished.of_supply
    return next((breach for check in checks for breach in check()), wished.of_the_day())


class _WishedTour:
    def __init__(self, day: Day, number: int, calls: Sequence[Call], earlier: list[Route], taken: list[Route]) -> None:
        vehicle, self._number = day.vehicles.types[number], number
        self._day, self._vehicle, self._calls, self._earlier, self._taken = day, vehicle, calls, earlier, taken
        self._case, self._problem, self._clock = day.case, day.problem, day.case.settings.day.clock
        self._site = day.network.travel.site_index[vehicle.site]
        self._customers = [day.case.customers[call.position] for call in calls]
        self._places = [self._site, *(len(day.case.sites) + call.position for call in calls), self._site]
        self._names = [vehicle.site, *(customer.id for customer in self._customers), vehicle.site]

    def of_access(self) -> Iterator[str]:
        site, limit_km = self._case.sites[self._site], self._case.settings.travel.service_radius_km
        distances = self._day.network.travel.legs(self._site, self._places[1:-1])[0].tolist()
        for customer, km in zip(self._customers, distances, strict=True):
            subject = f"cannot serve {customer.id}"
            if site.zones and customer.zone and customer.zone not in site.zones:
                yield f"{subject} (reach): {site.id} does not serve the zone {customer.zone}."
            if not math.isfinite(km):
                yield f"{subject} (reach): no road or distance from {site.id} is known."
            if km > limit_km + ROUNDING:
                yield f"{subject} (reach): it is {km:,.2f} km from {site.id}, and the limit is {limit_km:g} km."
            if not customer.admits(self._vehicle.type):
                yield f"{subject} (vehicle_types): it admits only {', '.join(customer.vehicle_types)}."

    def of_load(self) -> Iterator[str]:
        goods, vehicle = [call.goods for call in self._calls], self._vehicle
        for rule, unit, size, most, sides in (
            (
                "load",
                "units",
                self._case.settings.measure.size,
                vehicle.capacity,
                [(own.deliver, own.collect) for own in goods],
            ),
            ("max_kg", "kg", 1, vehicle.max_kg or math.inf, [(own.deliver_kg, own.collect_kg) for own in goods]),
        ):
            loads = list(accumulate((on - off for off, on in sides), initial=sum(off for off, _ in sides)))
            if (peak := max(loads)) > most + WEIGHT_TOLERANCE:
                place = self._names[loads.index(peak)]
                peak, most = peak * size, most * size
                yield f"would leave {place} with {peak:,.10g} {unit} ({rule}): its truck's capacity is {most:,.10g}."

    def of_limits(self) -> Iterator[str]:
        if not self._problem.shifts:
            return
        rules, left = self._vehicle.rules, self._problem.shifts[self._number]
        km = self._day.network.travel.legs(self._places[:-1], self._places[1:])[0].sum()
        km += sum(route.km for route in self._earlier)
        if rules.max_km and TIME_TOLERANCE < (over := km - left.max_km) < math.inf:
            yield f"would make its truck drive {rules.max_km + over:,.1f} km (max_km): the limit is {rules.max_km:g}."
        stops = len(self._calls) + sum(len(route.visits) for route in self._earlier)
        if rules.max_stops and (over := stops - left.max_stops) > 0:
            yield f"would give its truck {rules.max_stops + over:g} stops (max_stops): the limit is {rules.max_stops}."

    def of_time(self) -> Iterator[str]:
        yield from self._lateness(self._first_departure())

    def of_supply(self) -> Iterator[str]:
        problem, site, name = self._problem, self._site, self._vehicle.site
        garage = problem.garage_of(self._number)
        if not self._earlier and trucks_used(problem, self._taken)[garage] >= problem.trucks[garage]:
            count = self._case.vehicle_by_kind[name, self._vehicle.type].count
            yield f"has no truck (fleet): all {count} of its type at {name} are out or broken."
        ready_min = problem.sites.ready[site]
        for product, load, opening, left in self._loads():
            goods = f"items of {product}" if product else "units"
            text = partial(self._case.settings.measure.text, product=product)
            if load > left:
                yield f"would load {text(load)} {goods} (stock): {name} has {text(left)} left."
            for lateness in self._lateness(max(self._first_departure(), ready_min)) if load > opening else ():
                yield (
                    f"would load {text(load)} {goods} (opening stock): {name} has {text(opening)} until"
                    f" {self._clock(ready_min)}. If it waits, it {lateness}"
                )

    def _loads(self) -> Iterator[tuple[str, int, int, int]]:
        """Of each stock: its product, what the tour takes, and what is left at opening and at most."""
        problem, site, others = self._problem, self._site, self._taken + self._earlier
        if not (shelves := problem.shelves):
            totals = site_totals(problem, others)
            opening, left = problem.stocks.by_wave(problem.trunk)[:, site]
            load = sum(call.goods.deliver for call in self._calls)
            yield "", load, max(opening - totals.loaded_early[site], 0), max(left - totals.loaded[site], 0)
            return
        before, loads = shelves.totals(placed(problem, others)), np.zeros_like(shelves.stocks.full)
        for goods in (call.goods for call in self._calls):
            for product, items, _ in goods.items if shelves.by_product else [("", goods.deliver, 0)]:
                loads[shelves.names.index(product), site] += items
        held = supplied(shelves, replenish(shelves, problem.trunk, before._replace(loaded=before.loaded + loads)))
        rest = held.taken(before.loaded, before.loaded_early)
        for k in np.flatnonzero(loads[:, site]).tolist():
            yield shelves.names[k], loads[k, site], max(rest.opening[k, site], 0), max(rest.full[k, site], 0)

    def of_the_day(self) -> str:
        rules = self._vehicle.rules
        limits = [
            *([f"max_shift_min is {rules.max_shift_min:g}"] if rules.max_shift_min else []),
            *([f"tours_per_truck is {rules.tours_per_truck:g}"] if math.isfinite(rules.tours_per_truck) else []),
        ]
        if (rest := rules.rest) and rest.after_min < math.inf:
            limits.append(f"break_after_min is {rest.after_min:g}")
        if rest and rest.end_min < math.inf:
            window = f"{self._clock(rest.start_min)} and {self._clock(rest.end_min)}"
            limits.append(f"a break of {rest.minutes:g} min starts between {window}")
        return f"does not fit its truck's day (shift): {'; '.join(limits)}."

    def _first_departure(self) -> float:
        problem, rules = self._problem, self._vehicle.rules
        soonest = [float(problem.sites.opens[self._site]), rules.shift_start_min or 0]
        if problem.shifts and self._number in self._day.vehicles.out:
            soonest.append(shift.ready(problem.shifts[self._number]))
        if self._earlier and problem.shifts:
            opens, closes, ready = problem.sites.of(self._site)
            outings = [
                Outing(self._site, route.visits, minutes, opens if route.early else max(opens, ready), closes)
                for route, (_, minutes) in zip(self._earlier, legs_of(problem, self._earlier), strict=True)
            ]
            timed = time_day(problem, problem.shifts[self._number], outings)
            soonest += [timed.tours[-1].back + rules.reload_min] if timed else []
        return max(soonest)

    def _lateness(self, depart_min: float) -> Iterator[str]:
        clock, minute = self._clock, depart_min
        travel, speeds = self._day.network.travel, speeds_of(self._case)
        legs = [TimedLegs.between(travel, speeds, *ends) for ends in pairwise(self._places)]
        if math.inf in (usual_min := [leg.minutes.item() for leg in legs]):
            gap = usual_min.index(math.inf)
            yield f"cannot go from {self._names[gap]} to {self._names[gap + 1]} (round trip): no road is known."
            return
        for customer, call, leg in zip(self._customers, self._calls, legs, strict=False):
            minute = leg.arrival(minute).item()
            if (start := _first_start(customer, minute)) is None:
                closes = max((end for begin, end in open_spans(customer) if begin <= end), default=None)
                limit = "it is closed today" if closes is None else f"its window closes at {clock(closes)}"
                arrival = f"would leave at {clock(depart_min)} and reach {customer.id} at {clock(minute)}"
                yield f"{arrival} (window): {limit}."
                return
            minute = start + service_min(self._case, customer, call.goods.deliver + call.goods.collect)
        back_min = legs[-1].arrival(minute).item()
        for rule, what, last in (
            ("horizon", "the day ends", self._problem.horizon_min),
            ("site window", f"{self._vehicle.site} closes", self._case.sites[self._site].latest_min),
            ("shift", "its shift ends", self._vehicle.rules.shift_end_min),
        ):
            if last is not None and back_min > last + TIME_TOLERANCE:
                yield f"would be back at {clock(back_min)} ({rule}): {what} at {clock(last)}."


def _first_start(customer: Customer, arrive_min: float) -> float | None:
    starts = ((max(opens, arrive_min), closes) for opens, closes in open_spans(customer))
    return next((start for start, closes in starts if start <= closes + TIME_TOLERANCE), None)
