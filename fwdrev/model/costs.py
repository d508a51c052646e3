"""A plan's cost, set apart by what it pays for."""

import math
from collections import Counter
from collections.abc import Iterable

from .case import Case
from .plan import CostParts, Plan, Tour, Truck
from .truck_rules import Pay, TruckRules

_DECIMALS = 6


def strangers(case: Case, driver: str | None, tours: Iterable[Tour]) -> int:
    """The visits of these tours whose usual driver is at work, and is not this one."""
    usual = (case.usual_driver(stop.customer) for tour in tours for stop in tour.stops)
    return sum(own is not None and own != driver for own in usual)


def pay_of(case: Case, truck: Truck) -> Pay:
    """By the case's figures, and by the truck's times as they are printed."""
    vehicle = case.vehicle_by_kind.get((truck.site, truck.vehicle_type))
    return (vehicle.rules if vehicle else TruckRules()).pay(truck.paid_min)


def costed(case: Case, trucks: Iterable[Truck], tours: Iterable[Tour]) -> tuple[Truck, ...]:
    """`tours` has all of theirs."""
    tour_named, price = {tour.id: tour for tour in tours}, case.settings.drivers.stranger_cost

    def cost(truck: Truck) -> float:
        return sum(pay_of(case, truck)) + price * strangers(
            case, truck.driver, map(tour_named.__getitem__, truck.tours)
        )

    return tuple(truck.model_copy(update={"cost": round(cost(truck), _DECIMALS)}) for truck in trucks)


def cost_parts(case: Case, plan: Plan) -> CostParts:
    driver_of, parts = {truck.id: truck.driver for truck in plan.trucks}, Counter[str]()
    for truck in plan.trucks:
        parts.update(pay_of(case, truck)._asdict())
    visits = sum(strangers(case, driver_of.get(tour.truck or ""), [tour]) for tour in plan.tours)
    figures = {
        "tours": math.fsum(tour.cost for tour in plan.tours),
        "strangers": visits * case.settings.drivers.stranger_cost,
        "replenishments": math.fsum(trip.cost for trip in plan.replenishments),
        "recoveries": math.fsum(trip.cost for trip in plan.recoveries),
    }
    return CostParts(**{name: round(own, _DECIMALS) for name, own in {**figures, **parts}.items()})
