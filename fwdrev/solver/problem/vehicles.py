"""The trucks that a day can use: the case's types, their crews of drivers, and in a rerun each truck that is out."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...model import Case, Driver, Tour, Truck, TruckRules, VehicleType
from ...model.driver import with_hours_of
from ...model.truck_figures import truck_day
from ...network.delays import Driving
from ..rules.shift import Shift
from ..runtime.arrays import UNLIMITED, Ints, ints
from ..runtime.tolerances import ROUNDING
from .history import History
from .windows import site_hours


class Vehicles(NamedTuple):
    """A type that has drivers runs no tours itself. It only counts the trucks that its crews share."""

    types: tuple[VehicleType, ...]  # the case's come first, then the crews, then the trucks that are out
    counts: Ints  # negative where more are out than the case has
    shifts: tuple[Shift, ...] | None
    out: dict[int, Truck]  # by position
    crews: dict[int, list[str]]  # by position, drivers who could stand in for each other at no cost
    garages: Ints  # as in `Problem`

    @property
    def by_driver(self) -> dict[str, int]:
        """Those who can take a tour."""
        fresh = {name: number for number, crew in self.crews.items() for name in crew}
        return fresh | {truck.driver: number for number, truck in self.out.items() if truck.driver}


def vehicles_of(case: Case, history: History) -> Vehicles:
    kinds = {truck.id: (truck.site, truck.vehicle_type) for truck in history.trucks} | history.broken_trucks
    gone, types = Counter(kinds.values()), list(case.vehicle_types)
    counts = [UNLIMITED if each.count is None else each.count - gone[each.site, each.type] for each in types]
    if not (case.has_truck_rules or case.traffic):
        return Vehicles(tuple(types), ints(counts), None, {}, {}, ints([]))
    garages, crews, out = list(range(len(types))), {}, {}
    with_regulars = {who.driver for who in case.customers if who.deliver or who.collect or who.lines}
    known = with_regulars if case.settings.drivers.stranger_cost else set()
    for number, vehicle in enumerate(case.vehicle_types):
        if (drivers := case.drivers_at_work.get((vehicle.site, vehicle.type))) is not None:
            types[number] = replace(vehicle, count=0)
            for rules, crew in _crews(vehicle.rules, [own for own in drivers if own.id not in kinds], known):
                crews[len(types)] = crew
                types.append(replace(vehicle, rules=rules))
                counts.append(len(crew))
                garages.append(number)
    opens, closes, _ = (dict(zip(case.site_by_id, own.tolist(), strict=True)) for own in site_hours(case, 0.0))
    shifts = [_shift(each.rules, opens[each.site], closes[each.site]) for each in types]
    driving = Driving(case) if case.traffic and history.trucks else None
    for truck, vehicle in _able_to_go_on(case, history):
        tours = sorted((tour for tour in history.tours if tour.truck == truck.id), key=lambda tour: tour.depart_min)
        delays = driving.delays(truck_day(case, truck.id, tours, truck)) if driving else ()
        back_min = max([truck.end_min, *(delay.return_min for delay in delays)])
        rest = _rest_of_the_day(vehicle.rules, closes[truck.site], truck, tours, back_min)
        if min(rest.max_tours, rest.max_stops) > 0:
            out[len(types)] = truck
            garages.append(len(types))
            types.append(vehicle)
            counts.append(1)
            shifts.append(rest)
    return Vehicles(tuple(types), ints(counts), tuple(shifts), out, crews, ints(garages if case.drivers else []))


def _crews(rules: TruckRules, drivers: list[Driver], known: set[str]) -> Iterator[tuple[TruckRules, list[str]]]:
    """Those with the same hours are alike, unless it pays that they come to their own customers. If nobody has the
    whole shift, an empty crew has it, so that a remedy can try how many more drivers would do."""
    alike = defaultdict[tuple[TruckRules, str], list[str]](list)
    for driver in drivers:
        alike[with_hours_of(driver, rules), driver.id if driver.id in known else ""].append(driver.id)
    if all(own != rules for own, _ in alike):
        alike[rules, ""] = []
    return ((own, crew) for (own, _), crew in alike.items())


def _able_to_go_on(case: Case, history: History) -> Iterator[tuple[Truck, VehicleType]]:
    for truck in history.trucks:
        vehicle = case.vehicle_by_kind.get(kind := (truck.site, truck.vehicle_type))
        if vehicle is None or truck.id in history.broken_trucks:
            continue
        driver = case.driver_by_id.get(truck.driver or "")
        if driver in case.drivers_at_work.get(kind, ()):
            assert driver
            yield truck, replace(vehicle, count=1, rules=with_hours_of(driver, vehicle.rules))
        elif truck.driver is None or (driver is None and kind not in case.drivers_at_work):
            yield truck, replace(vehicle, count=1)


def _shift(rules: TruckRules, opens_min: float, closes_min: float) -> Shift:
    start = max(rules.shift_start_min or 0, opens_min)
    end = closes_min if rules.shift_end_min is None else min(rules.shift_end_min, closes_min)
    has_overtime = rules.overtime_after_min is not None
    shift = Shift(
        max_tours=float(rules.tours_per_truck),
        reload=float(rules.reload_min),
        day_cost=float(sum(rules.pay(0))),
        wage=rules.cost_per_hour / 60,
        start=float(start),
        end=float(end),
        max_duration=float(min(end - start, math.inf if rules.max_shift_min is None else rules.max_shift_min)),
        paid_from=float(rules.min_paid_min),
        overtime_wage=rules.overtime_cost_per_hour / 60 * has_overtime,
        overtime_from=float(rules.overtime_after_min or 0),
        max_km=float(rules.max_km or math.inf),
        max_stops=float(rules.max_stops or math.inf),
    )
    if (rest := rules.rest) is None:
        return shift
    after = rest.after_min if rest.after_min < shift.max_duration else math.inf
    if after == math.inf and not (start < rest.start_min - ROUNDING and rest.end_min < end):
        return shift
    return shift._replace(
        max_duration=float(min(shift.max_duration, 2 * after + rest.minutes)),
        break_min=float(rest.minutes),
        break_start=float(rest.start_min),
        break_end=float(min(rest.end_min, end)),
        break_after=float(after),
    )


def _rest_of_the_day(
    rules: TruckRules, closes_min: float, truck: Truck, tours: Sequence[Tour], back_min: float
) -> Shift:
    rest = rules.rest
    if rest and truck.break_start_min is not None:
        closes_min = min(closes_min, truck.break_start_min + rest.minutes + rest.after_min)
        rest = None
    shift = _shift(replace(rules, shift_start_min=truck.start_min, rest=rest), 0.0, closes_min)
    # A delay in new traffic, or a wait until today's shift starts, is paid for only if it goes out again.
    worked = float(truck.paid_min + (max((rules.shift_start_min or 0) - rules.reload_min, back_min) - truck.end_min))
    return shift._replace(
        max_tours=shift.max_tours - len(tours),
        day_cost=sum(rules.pay(worked)) - sum(rules.pay(truck.paid_min)),
        worked=worked,
        paid_from=max(shift.paid_from, worked),
        overtime_from=max(shift.overtime_from, worked),
        max_km=shift.max_km - sum(tour.km for tour in tours),
        max_stops=shift.max_stops - sum(len(tour.stops) for tour in tours),
    )
