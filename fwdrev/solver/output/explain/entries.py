"""The plan's entries for what is unserved."""

from collections import defaultdict

from ....model import Case, Plan, TrunkTrip, Unserved
from ....model.case import MAX_LOADS
from ....model.causes import MESSAGES, Obstacle, in_measure, pack, word
from ....network import Network
from ...problem.day import Day, build_day
from ...problem.goods import Goods, lines_of, rounded_once
from ...problem.routes import Draft, drive
from ...problem.solution import Solution, checked
from ...problem.supply import OUT
from ...problem.trunks import Haul
from ...runtime.deadline import Deadline
from .approach import Approach
from .leftovers import Leftovers, serves_all
from .obstacles import Approaches
from .rivals import Rivals
from .shortcuts import Shortcuts
from .shortfalls import explain_shortfalls
from .trunk_count import trunk_count


def explain_unserved(day: Day, solution: Solution, deadline: Deadline) -> tuple[Unserved, ...]:
    """One entry for each customer, and one more for what lies beyond MAX_LOADS."""
    entries = []
    if not serves_all(day, solution) or day.impossible:
        left = Leftovers(day, solution, deadline)
        shortcuts = Shortcuts(left)
        finder = Approaches(left, shortcuts)
        found = [finder.best(order) for order in left.orders]
        rivals = Rivals(left, shortcuts, [approach for approach in found if isinstance(approach, Approach)])
        too_few_trucks = [] if day.case.by_product else trunk_count(day, solution, OUT)
        for order, approach in zip(left.orders, found, strict=True):
            obstacles = rivals.obstacles(approach) if isinstance(approach, Approach) else [approach]
            if too_few_trucks and order.deliver and isinstance(approach, Approach):
                obstacles = [*(own for own in obstacles if own.cause != "time_limit"), *too_few_trucks]
            products = day.case.products_of(order.customer.id)
            goods = rounded_once(order.goods, products) if day.case.by_product else order.goods
            entries.append(_entry(day, order.customer.id, goods, obstacles))
    for call in day.orders.excess:
        obstacle = Obstacle("too_many_loads", {"loads": call.parts, "limit": MAX_LOADS})
        entries.append(_entry(day, day.case.customers[call.position].id, call.goods, [obstacle]))
    return tuple(sorted(entries, key=lambda entry: (entry.customer, entry.cause)))


def explain_merged(case: Case, network: Network, plan: Plan, deadline: Deadline) -> Plan:
    """Explain again a plan that was put together from regions: a remedy may reach from one into another.
    With shelves, each region's own words stand."""
    if not (plan.unserved or plan.shortfalls) or case.by_product or case.has_trunk_rules or case.targets:
        return plan
    day = build_day(case, network, None)
    solution = _solution_of(day, plan)
    unserved, shortfalls = explain_unserved(day, solution, deadline), explain_shortfalls(day, solution, plan)
    return plan.model_copy(update={"unserved": unserved, "shortfalls": shortfalls})


def _entry(day: Day, customer: str, goods: Goods, obstacles: list[Obstacle]) -> Unserved:
    cause, figures = pack(obstacles)
    return Unserved(
        customer=customer,
        reason=MESSAGES[cause][0],
        message=word(cause, in_measure(figures, day.case.settings.measure)),
        cause=cause,
        figures=figures,
        **goods.as_listed(),
    )


def _solution_of(day: Day, plan: Plan) -> Solution:
    problem, travel, alike = day.problem, day.network.travel, defaultdict(list)
    for visit, (position, goods, *_) in enumerate(day.calls):
        alike[day.case.customers[position].id, goods.deliver, goods.collect, goods.lines].append(visit)
    tours, drafts = {tour.id: tour for tour in plan.tours}, []
    for truck in plan.trucks:
        for rank, tour in enumerate(tours[name] for name in truck.tours):
            own = [alike[stop.customer, stop.deliver, stop.collect, lines_of(stop.lines)].pop() for stop in tour.stops]
            late = bool(tour.depart_min >= problem.sites.ready[travel.site_index[tour.site]])
            drafts.append(Draft(day.fleet_named[tour.site, tour.vehicle_type, truck.driver], own, rank, late))

    def hauls(trips: tuple[TrunkTrip, ...]) -> tuple[Haul, ...]:
        number, unit = travel.site_index, problem.money_unit
        return tuple(
            Haul(number[trip.origin], number[trip.destination], trip.quantity, 1, trip.cost / unit) for trip in trips
        )

    solution = checked(problem, drive(problem, drafts), hauls(plan.replenishments), hauls(plan.recoveries))
    if solution is None:
        raise ValueError("the plans of the regions must make a plan of the day")
    return solution
