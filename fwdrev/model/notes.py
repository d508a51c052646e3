"""What a plan says of its day as a whole."""

import math
from collections import defaultdict
from collections.abc import Iterator

from .accounts import product_accounts
from .case import Case
from .plan import Plan
from .truck_figures import LONG_WAIT_MIN, DoorWait, TruckDay, truck_days

LONG_WAIT = "Long wait: "
NO_BREAK = "No break: "
LOW_STOCK = "Low stock: "
_MOST_OF_A_KIND = 10


def with_notes(case: Case, plan: Plan) -> Plan:
    trucks = truck_days(case, plan)
    breaks = [_break_note(case, truck) for truck in without_break(trucks)]
    waits = [_wait_note(case, truck, wait) for truck, wait in long_waits(trucks)]
    notes = *_order_notes(case), *_first(breaks, NO_BREAK, "six hours"), *_first(waits, LONG_WAIT, "an hour")
    notes += tuple(_safety_notes(case, plan))
    return plan.model_copy(update={"notes": notes, "room_step": case.settings.input.room_step})


def _first(notes: list[str], kind: str, length: str) -> list[str]:
    if len(notes) <= _MOST_OF_A_KIND:
        return notes
    more = f"{kind}{len(notes) - _MOST_OF_A_KIND:,} more of over {length}; the sheets list all."
    return [*notes[:_MOST_OF_A_KIND], more]


def _safety_notes(case: Case, plan: Plan) -> Iterator[str]:
    rows = [row for row in (case.stocks if case.by_product else case.stock_by_site.values()) if row.full_target]
    accounts, below = product_accounts(case, plan) if rows else {}, defaultdict[str, list[str]](list)
    for row in rows:
        product = row.product if case.by_product else ""
        if (closing := accounts[row.site, product].closing_full) < row.full_target:
            held, wanted = (case.settings.measure.text(each, product) for each in (closing, row.full_target))
            below[row.site].append(f"{product} {held} of {wanted}".lstrip())
    for site, figures in sorted(below.items()):
        more = f", and {len(figures) - _MOST_OF_A_KIND:,} more" * (len(figures) > _MOST_OF_A_KIND)
        yield f"{LOW_STOCK}{site} closes below its full_target: {', '.join(figures[:_MOST_OF_A_KIND])}{more}."


def _order_notes(case: Case) -> tuple[str, ...]:
    if case.has_orders:
        return ()
    has_returns = any(customer.collect for customer in case.own_customers)
    return ("There are no orders for this day, only returns." if has_returns else "There are no orders for this day.",)


def without_break(trucks: list[TruckDay]) -> list[TruckDay]:
    """The longest day first."""
    return sorted((truck for truck in trucks if truck.lacks_break), key=lambda truck: -truck.out_min)


def _break_note(case: Case, truck: TruckDay) -> str:
    start, end = map(case.settings.day.clock, (truck.start_min, truck.end_min))
    return (
        f"{NO_BREAK}{truck.id} is out for {truck.out_min:,.0f} min without one, from {start} to {end}. A break is due"
        " only if the truck leaves before break_start and is back after break_end. Set break_after_min to limit the"
        " time without one."
    )


def long_waits(trucks: list[TruckDay]) -> list[tuple[TruckDay, DoorWait]]:
    """The longest first."""
    waits = [(truck, wait) for truck in trucks for wait in truck.door_waits if wait.is_long]
    return sorted(waits, key=lambda pair: -pair[1].minutes)


def shift_without(truck: TruckDay, wait: DoorWait) -> int:
    """The truck's day, were the wait cut to an hour. As `max_shift_min` it leaves no room for this wait."""
    return math.floor(truck.out_min - wait.minutes + LONG_WAIT_MIN)


def is_for_opening(case: Case, wait: DoorWait) -> bool:
    """Whether the wait ends as the shop opens."""
    stop = wait.tour.stops[wait.stop - 1]
    customer = case.customer_by_id.get(stop.customer)
    spans = customer.open_spans if customer else None
    return any(round(opens) == round(stop.start_min) for opens, _ in spans or ())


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
