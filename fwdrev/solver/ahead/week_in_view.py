"""Settle the day with the later ones in view, plan it, and say what is then to come."""

import threading
import time
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...model import Case, Plan, Progress, Rerun
from ...model.notes import with_notes
from ...model.settled import settled
from ...model.week import Order
from ...network import Network
from ..options import Options
from ..problem.sketch import Sketches
from ..revising import undone
from ..runtime.deadline import POLL_S, Deadline
from .asking import targets_for
from .homes import Homes
from .horizon import Horizon, horizon_of
from .order_days import OrderDays
from .outlook import deferred_of, outlook_of
from .projection import Projection
from .trial import Choice, choose_orders, worth_a_try

PROGRAM_SHARE = 0.02  # of the time limit; the program is solved a few times
SECOND_TRY_SHARE = 0.2  # of the time, kept back in case open orders turn out to be in the way
_LEAST_S = 0.2  # for the program, under the tightest limit

PlanDay = Callable[[Case, float, Sketches], Plan]


class Onlooker(NamedTuple):
    on_progress: Callable[[Progress], None] | None
    interrupt: threading.Event


@dataclass
class _View:
    case: Case  # settled, but for its targets
    days: OrderDays
    horizon: Horizon
    program_s: float

    @cached_property
    def projection(self) -> Projection:
        return Projection(self.horizon, Deadline(self.program_s))


def plan_with_week(
    case: Case, options: Options, limit_s: float, rerun: Rerun | None, plan_day: PlanDay, onlooker: Onlooker
) -> Plan:
    """The case has its sites and customers in the order of their ids."""
    started, clock, network = time.monotonic(), Deadline(limit_s), Network(case)
    homes, program_s = Homes(case, network), max(PROGRAM_SHARE * limit_s, _LEAST_S)

    def view(going: Sequence[Order]) -> _View:
        day = settled(case, going)
        days = OrderDays(day, homes, horizon_of(day, network, homes, ()), day.week.waiting)
        return _View(day, days, horizon_of(day, network, homes, days.expected), program_s)

    def with_targets(going: Sequence[Order], own: _View) -> Case:
        if rerun and rerun.is_past(0):
            targets = tuple(each for each in rerun.previous.targets if each.site in case.site_by_id)
            targets = tuple(each for each in targets if case.by_product or not each.product)
        else:
            targets = targets_for(own.case, homes, own.projection)
        return settled(case, going, targets)

    def planned(going: Sequence[Order], share: float) -> tuple[_View, Plan]:
        day = with_targets(going, own := view(going))
        seconds = share * max(clock.left_s - program_s * bool(case.week.days), clock.left_s / 2)
        return own, plan_day(day, seconds, choice.start)

    def tried(deadline: Deadline) -> Choice:
        days = view(()).days
        own = view(hoped := worth_a_try(case, days))
        if lost := own.projection.lost:
            last = [(order, max(order.later_days, default=None)) for order in (*case.week.open, *case.week.waiting)]
            unaided = Projection(horizon_of(settled(case, ()), network, homes, last), Deadline(program_s)).lost
            own = view(hoped := _leaving_alone(lost - unaided, hoped, days, by_product=case.by_product))
        return choose_orders(case, with_targets(hoped, own), days, hoped, options, deadline)

    choice = Choice([])
    if case.week.open:
        choice = _as_before(case, view(()).days, rerun) if rerun else _watched(tried, clock, onlooker)
    going = choice.going
    kept = {stop.customer for tour in rerun.frozen_tours for stop in tour.stops} if rerun else set()
    own, plan = planned(going, 1 - SECOND_TRY_SHARE * bool(going and not choice.is_sure))
    while fewer := _without_those_in_the_way(going, kept, plan):
        going_then, must_wait = fewer
        other, second = planned(going_then, 0.8)
        if not must_wait and undone(other.case, second) >= undone(own.case, plan):
            break
        going, own, plan = going_then, other, second
    could_go = {order.key for order in case.week.open}
    ahead = {
        "deferred": deferred_of(case, (each for each in own.days.expected if each[0].key in could_go)),
        "outlook": outlook_of(own.case, plan, own.horizon, own.days.most_units, Deadline(program_s)),
        "solve_seconds": round(time.monotonic() - started, 3),
    }
    return with_notes(own.case, plan.model_copy(update=ahead))


def _leaving_alone(scarce: Collection[str], orders: list[Order], days: OrderDays, *, by_product: bool) -> list[Order]:
    """Those that take none of the products which others will need sooner, or that cannot wait."""

    def takes_some(order: Order) -> bool:
        return any(line.deliver and (line.product if by_product else "") in scarce for line in order.lines)

    return [order for order in orders if days.is_urgent(order) or not takes_some(order)]


def _watched(trial: Callable[[Deadline], Choice], clock: Deadline, onlooker: Onlooker) -> Choice:
    """On a thread of its own, while this one reports. An interrupt ends it, and then the search that follows."""
    first_left_s, shown_s = clock.left_s, 0.0
    with ThreadPoolExecutor(1) as thread, clock.within(first_left_s) as deadline:
        choice = thread.submit(trial, deadline)
        try:
            while not (wait([choice], POLL_S).done or onlooker.interrupt.is_set()):
                if onlooker.on_progress and (elapsed_s := first_left_s - clock.left_s) > shown_s + 5 * POLL_S:
                    onlooker.on_progress(Progress(shown_s := elapsed_s, clock.left_s, None, None, False))
        except KeyboardInterrupt:
            onlooker.interrupt.set()
    return choice.result()


def _as_before(case: Case, days: OrderDays, rerun: Rerun) -> Choice:
    """A rerun keeps the last plan's choice. A new order goes if its customer is still to be visited, if its own day
    has come, or if the dispatcher wishes it."""
    left = {(own.customer, own.earliest_date, own.latest_date) for own in rerun.previous.deferred}
    visited = {stop.customer for tour in rerun.previous.tours for stop in (*tour.stops, *tour.stranded)}
    wished = {name for tour in rerun.wishes.named_tours for name in rerun.wishes.customers_of(tour)} - visited

    def goes(order: Order) -> bool:
        is_due = order.customer in visited or order.date <= case.date or days.is_urgent(order)
        return order.customer in wished or (is_due and order.key not in left)

    return Choice(list(filter(goes, case.week.open)))


def _without_those_in_the_way(going: list[Order], kept: set[str], plan: Plan) -> tuple[list[Order], bool] | None:
    """Fewer orders to try with, and whether the others must wait, as they are no exception before their last day.
    Those of the `kept` customers are on a truck."""
    failed = {own.customer for own in plan.unserved} | {own.customer for own in plan.short_lines}
    if len(rest := [own for own in going if own.customer in kept or own.customer not in failed]) < len(going):
        return rest, True
    is_tight = any(own.reason in ("fleet", "stock", "time_limit") for own in plan.unserved)
    rest = [own for own in going if own.customer in kept]
    is_worth_a_try = (is_tight or plan.short_lines or plan.overflows) and plan.stopped_by != "interrupt"
    return (rest, False) if is_worth_a_try and len(rest) < len(going) else None
