"""The figures and the customer list of the day at a glance."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...model import Customer, Unserved
from ...model.costs import cost_parts
from ...model.plan import Deferred
from ...model.truck_figures import TruckFigures
from .day import Day, natural_order, title
from .tour_sheet import StopLine, TourSheet

_NOISE = 1e-9
_CENT = 0.01
TRUCK_COSTS = "day_cost", "wages", "least_pay", "overtime", "strangers"


@dataclass(frozen=True, slots=True, kw_only=True)
class Totals:
    fixed_cost: float
    distance_cost: float
    km: float
    stops: int
    delivered: int
    collected: int
    fill: float  # the trucks at their fullest, over their capacity
    weight_fill: float | None  # the same by weight, for the trucks that have a limit


@dataclass(frozen=True, slots=True)
class CustomerDay:
    customer: Customer
    visits: list[tuple[TourSheet, StopLine]] = field(default_factory=list)
    unserved: list[Unserved] = field(default_factory=list)
    deferred: list[Deferred] = field(default_factory=list)


def totals(sheets: list[TourSheet]) -> Totals:
    lines = [line for sheet in sheets for line in sheet.lines]
    room = sum(sheet.capacity for sheet in sheets)
    limits = [(sheet.peak_kg, sheet.max_kg) for sheet in sheets if sheet.max_kg]
    return Totals(
        fixed_cost=sum(sheet.fixed_cost for sheet in sheets),
        distance_cost=sum(sheet.tour.cost - sheet.fixed_cost for sheet in sheets),
        km=sum(sheet.tour.km for sheet in sheets),
        stops=sum(len(sheet.reached) for sheet in sheets),
        delivered=sum(line.deliver for line in lines),
        collected=sum(line.collect for line in lines),
        fill=sum(sheet.peak_load for sheet in sheets) / room if room else 0,
        weight_fill=sum(kg for kg, _ in limits) / sum(most for _, most in limits) if limits else None,
    )


def cost_split(day: Day) -> dict[str, float]:
    """In whole cents that add up to the plan's cost as it is printed."""
    tours = totals(day.tours)
    trunk_cost = sum(lane.cost for lane in day.replenishments + day.recoveries)
    exact = {"fixed": tours.fixed_cost, "distance": tours.distance_cost, "trunk": trunk_cost}
    if day.has_truck_days:
        exact["trucks"] = sum(truck.cost for truck in day.truck_days)
    return _in_cents(exact, day.plan.cost)


def truck_cost_split(day: Day) -> dict[str, float]:
    """The parts of "trucks" in `cost_split`. None are known where the case does not account for the plan's figures."""
    if not day.has_roster:
        return {}
    parts = day.plan.cost_parts or cost_parts(day.case, day.plan)
    exact = {part: getattr(parts, part) for part in TRUCK_COSTS}
    is_whole = abs(sum(exact.values()) - sum(truck.cost for truck in day.truck_days)) < _CENT
    return _in_cents(exact, cost_split(day)["trucks"]) if is_whole else {}


def cost_lines(day: Day) -> dict[str, float]:
    """As the day at a glance lists them."""
    lines = cost_split(day)
    if parts := truck_cost_split(day):
        del lines["trucks"]
    return lines | {part: cost for part, cost in parts.items() if cost}


def usual_percent(figures: TruckFigures) -> int:
    """100 only if no visit is by another driver."""
    return min(round(100 * (figures.usual_share or 0)), 99 if figures.stranger_visits else 100)


def _in_cents(exact: dict[str, float], total: float) -> dict[str, float]:
    split = {part: round(cost, 2) for part, cost in exact.items()}
    rounded = [part for part in split if abs(split[part] - exact[part]) > _NOISE] or list(split)
    split[max(rounded, key=lambda part: split[part])] += round(total, 2) - sum(split.values())
    return split


def customer_days(day: Day) -> Iterable[CustomerDay]:
    """Every customer by name, those without an order too: "not today" is also an answer."""
    days = {customer.id: CustomerDay(customer) for customer in day.customers.values()}
    for sheet in day.tours:
        for line in sheet.lines:
            days[line.customer.id].visits.append((sheet, line))
    for missed in day.plan.unserved:
        days[missed.customer].unserved.append(missed)
    for order in day.plan.deferred:
        days[order.customer].deferred.append(order)
    for entry in days.values():
        entry.visits.sort(key=lambda visit: visit[1].stop.start_min)
    return sorted(days.values(), key=lambda entry: natural_order(title(entry.customer)))
