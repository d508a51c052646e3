"""The days in view, and the orders with a range of days, in a few figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fwdrev.ingest.faults.problems import counted
from fwdrev.model import Case
from fwdrev.model.measure import Measure
from fwdrev.model.products import product_of
from fwdrev.model.week import Basis, LaterDay, Order


@dataclass(frozen=True)
class Orders:
    orders: int
    units: int


@dataclass(frozen=True)
class DayAhead:
    date: str
    ordered: int  # for that day alone
    forecast: int
    basis: Basis
    averaged: list[str]
    produced: int


@dataclass(frozen=True)
class WeekTotals:
    open: Orders
    waiting: Orders
    elsewhere: int
    days: list[DayAhead]
    room_step: float | None = None


def week_totals(case: Case) -> WeekTotals | None:
    """None for a case that neither looks ahead nor has an order in another day's plan."""
    week = case.week
    if not (week.days or week.elsewhere):
        return None
    days = [_day(case, day) for day in week.days]
    return WeekTotals(
        _orders(case, week.open), _orders(case, week.waiting), len(week.elsewhere), days, case.settings.input.room_step
    )


def week_lines(week: WeekTotals) -> Iterator[tuple[str, str]]:
    """Each with its label."""
    room = Measure(week.room_step).figure
    kinds = (("open", week.open, "may go on this day or a later one"), ("waiting", week.waiting, "may only go later"))
    for label, own, when in kinds:
        if own.orders:
            yield label, f"{counted(own.orders, 'order')} of {counted(room(own.units), 'unit')} {when}"
    if week.elsewhere:
        yield "planned", f"{counted(week.elsewhere, 'order')} that another day's plan already has"
    for day in week.days:
        forecast = {
            "table": f"{room(day.forecast):,} forecast",
            "history": f"{room(day.forecast):,} forecast as the average of {', '.join(day.averaged)}",
            "none": "no forecast",
        }[day.basis]
        yield day.date, f"{counted(room(day.ordered), 'unit')} ordered, {room(day.produced):,} produced, {forecast}"


def _orders(case: Case, orders: Sequence[Order]) -> Orders:
    return Orders(len(orders), sum(case.bulk_of_order(order.customer, order.lines).deliver for order in orders))


def _day(case: Case, day: LaterDay) -> DayAhead:
    products = case.product_by_id
    return DayAhead(
        date=str(day.date),
        ordered=sum(case.bulk_of_order(*order).deliver for order in day.orders.items()),
        forecast=round(sum(row.deliver * product_of(row.product, products).units for row in day.forecast)),
        basis=day.basis,
        averaged=list(map(str, day.averaged)),
        produced=round(sum(row.produced * product_of(row.product, products).units for row in day.stocks)),
    )
