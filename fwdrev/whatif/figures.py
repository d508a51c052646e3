"""What a variant's plan of one day comes to, and what several such days do."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from ..model import Case, Customer, Plan, Stop, product_accounts
from ..model.costs import cost_parts
from ..model.plan import Status, StoppedBy
from ..model.products import product_of
from ..model.settled import as_planned
from ..model.truck_figures import truck_figures


@dataclass(frozen=True, kw_only=True)
class Sums:
    """The figures that add up over days. Goods are in units of room."""

    cost: float  # the plan's, and the sites' day costs
    fixed_cost: float
    distance_cost: float
    trunk_cost: float
    trucks_cost: float  # the next four
    truck_day_cost: float
    wages_cost: float
    least_pay_cost: float
    overtime_cost: float
    strangers_cost: float
    day_cost: float
    km: float
    tours: int
    replenishments: int
    recoveries: int
    paid_hours: float
    waiting_hours: float
    overtime_hours: float
    regular_visits: int
    stranger_visits: int
    unserved_customers: int
    unserved_units: int  # full and empty
    unserved_empties: int
    shortfall_units: int
    short_lines: int
    short_items: int
    overflow_units: int
    delivered: float
    depot_stock_change: float  # of full units
    plant_stock_change: float
    solve_seconds: float


@dataclass(frozen=True, kw_only=True)
class Figures(Sums):
    date: dt.date  # of a run, the first
    status: Status
    stopped_by: StoppedBy
    lower_bound: float | None
    possible_saving: float | None  # how much cheaper the best plans of these same days could be; None: unknown
    trucks: int  # on the busiest day
    shortest_hours: float | None  # that a truck is out; None: none is
    longest_hours: float | None
    ordered: float
    backlog: float  # the part of `ordered` that the days before left
    deferred: int  # orders left open at the end
    looks_ahead: bool
    reasons: frozenset[str]  # for which customers are unserved
    short_products: frozenset[str]

    @classmethod
    def of(cls, case: Case, plan: Plan) -> Self:
        case = as_planned(case, plan)
        trucks, day_cost = truck_figures(case, plan), math.fsum(site.day_cost for site in case.sites)
        of_type = {(truck.site, truck.type): truck.fixed_cost for truck in case.vehicle_types}
        fixed_cost = sum(of_type[tour.site, tour.vehicle_type] for tour in plan.tours)
        saving = None if plan.lower_bound is None else max(0.0, plan.cost - plan.lower_bound)
        ordered, parts = _room(case, case.customers), plan.cost_parts or cost_parts(case, plan)
        return cls(
            cost=plan.cost + day_cost,
            fixed_cost=fixed_cost,
            distance_cost=max(0.0, sum(tour.cost for tour in plan.tours) - fixed_cost),
            trunk_cost=sum(trip.cost for trip in (*plan.replenishments, *plan.recoveries)),
            trucks_cost=max(0.0, trucks.cost - parts.strangers),
            truck_day_cost=parts.day_cost,
            wages_cost=parts.wages,
            least_pay_cost=parts.least_pay,
            overtime_cost=parts.overtime,
            strangers_cost=parts.strangers,
            day_cost=day_cost,
            km=sum(tour.km for tour in plan.tours),
            tours=len(plan.tours),
            replenishments=len(plan.replenishments),
            recoveries=len(plan.recoveries),
            paid_hours=trucks.paid_hours,
            waiting_hours=trucks.waiting_hours,
            overtime_hours=trucks.overtime_hours,
            regular_visits=trucks.regular_visits,
            stranger_visits=trucks.stranger_visits,
            unserved_customers=len({left.customer for left in plan.unserved}),
            unserved_units=sum(left.deliver + left.collect for left in plan.unserved),
            unserved_empties=sum(left.collect for left in plan.unserved),
            shortfall_units=sum(short.quantity for short in plan.shortfalls),
            short_lines=len(plan.short_lines),
            short_items=sum(line.quantity for line in plan.short_lines),
            overflow_units=sum(overflow.quantity for overflow in plan.overflows),
            delivered=_room(case, (stop for tour in plan.tours for stop in tour.stops)),
            depot_stock_change=_stock_change(case, plan, "depot"),
            plant_stock_change=_stock_change(case, plan, "plant"),
            solve_seconds=plan.solve_seconds,
            date=plan.date,
            status=plan.status,
            stopped_by=plan.stopped_by,
            lower_bound=None if plan.lower_bound is None else plan.lower_bound + day_cost,
            possible_saving=0.0 if plan.status == "optimal" else saving,
            trucks=trucks.trucks,
            shortest_hours=trucks.shortest_hours if trucks.trucks else None,
            longest_hours=trucks.longest_hours if trucks.trucks else None,
            ordered=ordered,
            backlog=ordered - _room(case, case.own_customers),
            deferred=len(plan.deferred),
            looks_ahead=bool(case.week.days or plan.deferred),
            reasons=frozenset(left.reason for left in plan.unserved),
            short_products=frozenset(line.product for line in plan.short_lines),
        )

    @property
    def is_partial(self) -> bool:
        return self.status == "partial"

    @property
    def gap(self) -> float | None:
        if self.lower_bound is None:
            return None
        return max(0.0, 1 - self.lower_bound / self.cost) if self.cost else 0.0

    @property
    def fill_rate(self) -> float | None:
        return self.delivered / self.ordered if self.ordered else None

    @property
    def usual_share(self) -> float | None:
        return 1 - self.stranger_visits / self.regular_visits if self.regular_visits else None

    @property
    def money_cost(self) -> float:
        """The price of strangers steers the plan, but is paid to nobody."""
        return self.cost - self.strangers_cost


def total_of(days: Sequence[Figures]) -> Figures:
    """A run is never optimal and has no bound, as other plans for one day would leave the next another stock."""
    first, savings = days[0], [day.possible_saving for day in days]
    sums: dict[str, Any] = {field.name: sum(getattr(day, field.name) for day in days) for field in fields(Sums)}
    return replace(
        first,
        **sums,
        status="partial" if any(day.is_partial for day in days) else "feasible",
        stopped_by=next((day.stopped_by for day in reversed(days) if day.stopped_by != "proof"), "proof"),
        lower_bound=None,
        possible_saving=None if None in savings else math.fsum(filter(None, savings)),
        trucks=max(day.trucks for day in days),
        shortest_hours=min((day.shortest_hours for day in days if day.shortest_hours is not None), default=None),
        longest_hours=max((day.longest_hours for day in days if day.longest_hours is not None), default=None),
        ordered=first.backlog + math.fsum(day.ordered - day.backlog for day in days),
        deferred=days[-1].deferred,
        looks_ahead=any(day.looks_ahead for day in days),
        reasons=frozenset[str]().union(*(day.reasons for day in days)),
        short_products=frozenset[str]().union(*(day.short_products for day in days)),
    )


def _room(case: Case, goods: Iterable[Customer | Stop]) -> float:
    """Not rounded up, so that an order takes the same room in however many parts it goes."""
    return math.fsum(
        sum(line.deliver * product_of(line.product, products).units for line in each.lines)
        if each.lines
        else each.deliver
        for each in goods
        for products in [case.products_of(each.customer if isinstance(each, Stop) else each.id)]
    )


def _stock_change(case: Case, plan: Plan, kind: str) -> float:
    return math.fsum(
        (account.closing_full - account.opening_full) * product_of(product, case.product_by_id).units
        for (site, product), account in product_accounts(case, plan).items()
        if case.site_by_id[site].kind == kind
    )
