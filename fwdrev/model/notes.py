"""What a plan says of its day as a whole."""

import math

from .case import Case
from .plan import Plan
from .truck_figures import LONG_WAIT_MIN, DoorWait, TruckDay, truck_days

LONG_WAIT = "Long wait: "
_MOST_WAITS = 10


def with_notes(case: Case, plan: Plan) -> Plan:
    return plan.model_copy(update={"notes": _order_notes(case) + _wait_notes(case, plan)})


def _order_notes(case: Case) -> tuple[str, ...]:
    if case.has_orders:
        return ()
    has_returns = any(customer.collect for customer in case.own_customers)
    return ("There are no orders for this day, only returns." if has_returns else "There are no orders for this day.",)


def long_waits(trucks: list[TruckDay]) -> list[tuple[TruckDay, DoorWait]]:
    """The longest first."""
    waits = [(truck, wait) for truck in trucks for wait in truck.door_waits if wait.is_long]
    return sorted(waits, key=lambda pair: -pair[1].minutes)


def shift_without(truck: TruckDay, wait: DoorWait) -> int:
    """The truck's day, were the wait cut to an hour. As `max_shift_min` it leaves no room for this wait."""
    return math.floor(truck.paid_min - wait.minutes + LONG_WAIT_MIN)


def is_for_opening(case: Case, wait: DoorWait) -> bool:
    """Whether the wait ends as the shop opens."""
    stop = wait.tour.stops[wait.stop - 1]
    customer = case.customer_by_id.get(stop.customer)
    spans = customer.open_spans if customer else None
    return any(round(opens) == round(stop.start_min) for opens, _ in spans or ())


def _wait_notes(case: Case, plan: Plan) -> tuple[str, ...]:
    waits = long_waits(truck_days(case, plan))
    notes = [_wait_note(case, truck, wait) for truck, wait in waits[:_MOST_WAITS]]
    if len(waits) > _MOST_WAITS:
        notes.append(f"{LONG_WAIT}{len(waits) - _MOST_WAITS:,} more of over an hour; the sheets list all.")
    return tuple(notes)


def _wait_note(case: Case, truck: TruckDay, wait: DoorWait) -> str:
    stop = wait.tour.stops[wait.stop - 1]
    until = case.settings.day.clock(stop.start_min)
    fact = f"{LONG_WAIT}{wait.tour.id} stands {wait.minutes:,.0f} min at {stop.customer}, until {until}."
    if is_for_opening(case, wait):
        fact += " The shop is closed until then."
    if wait.tour.frozen:
        return fact
    return (
        f"{fact} Under [vehicle] or in fleet, max_shift_min = {shift_without(truck, wait)} rules out such a day for"
        " its truck, and a higher cost_per_hour makes waiting dearer."
    )
