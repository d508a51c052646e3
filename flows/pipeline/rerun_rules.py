"""From the last revision, and what the dispatcher says of it, to what a rerun must respect."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from zoneinfo import ZoneInfo

from fwdrev.ledger import Revision
from fwdrev.model import Case, Customer, Plan, Rerun, Tour
from fwdrev.model.case import with_drivers_off
from fwdrev.model.clock_times import typed_minutes
from fwdrev.model.driver import drivers_called
from fwdrev.model.plan import Wishes
from fwdrev.model.rerun import broken_trucks
from fwdrev.model.settings import MINUTES_PER_DAY, DaySettings

from ..process.errors import Refusal
from . import setbacks
from .absences import absent_driver, back_at_work, driver_named
from .request import Request
from .wishes import with_new_wishes, without


def build_rerun(request: Request, case: Case, last: Revision | None, clock: dt.datetime) -> Rerun:
    if last is None:
        remedy = f"`fwdrev history` lists the days that have one; `fwdrev plan --date {case.date}` makes one."
        raise Refusal(f"{case.date} has no plan in {request.out} to revise. {remedy}")
    minute, settings = _now_min(request, case, last, clock), case.settings
    loading_min = settings.replan.loading_min
    if loading_min is None:
        loading_min = settings.truck_rules(settings.vehicle).reload_min
    rerun = Rerun(
        last.plan.with_all_trucks(),
        now_min=None if minute is None or minute < 0 else minute,
        loaded_min=None if minute is None or minute + loading_min <= 0 else minute + loading_min,
        setbacks=last.plan.setbacks,
        wishes=_standing_wishes(last.plan),
    )
    breakdowns = dict(_breakdown(text, rerun) for text in request.broken)
    rerun = replace(_taken_back(request, case, rerun, breakdowns), locked=frozenset(request.locked))
    off = {*rerun.wishes.off, *(driver_named("--off", text, case) for text in request.off)}
    rerun = replace(rerun, wishes=rerun.wishes.model_copy(update={"off": tuple(sorted(off))}))
    case = with_drivers_off(case, off)
    for option, names in (("--lock", request.locked), ("--held", request.held), ("--left", request.left)):
        for name in names:
            _check_tour(f"{option} {name}", name, rerun.previous)
    _check_it_can_be_kept(rerun, case, last)
    rerun = _with_setbacks(request, case, last, rerun, breakdowns)
    wishes = with_new_wishes(request, case, rerun, partial(_check_tour, plan=rerun.previous))
    return replace(rerun, wishes=wishes)


def has_news(rerun: Rerun, last: Plan) -> bool:
    """Whether it calls for a revision even if the inputs are the same."""
    goes_back = any(tour.frozen and not tour.broken and not rerun.is_past(tour.depart_min) for tour in last.tours)
    goes_back &= (rerun.now_min or 0) < (last.now_min or 0)
    return goes_back or (rerun.setbacks, rerun.wishes) != (last.setbacks, _standing_wishes(last))


def with_removed_customers(case: Case, kept: Iterable[Tour], last: Revision) -> Case:
    """A customer struck from the table while on a kept tour comes back without an order: a cancellation."""
    removed = {stop.customer for tour in kept for stop in tour.stops} - case.customer_by_id.keys()
    if not removed:
        return case
    before = last.read_inputs()
    if before is None:
        raise Refusal(f"{min(removed)} is on a tour that is kept, but no longer among the customers. Put the row back.")
    restored = (
        replace(before.customer_by_id.get(name, Customer(id=name)).without_goods(), vehicle_types=())
        for name in sorted(removed)
    )
    return replace(case, customers=(*case.customers, *restored))


def minute_of_clock(case: Case, clock: dt.datetime) -> float | None:
    """Minutes from the start of the day, if `clock` is on the case's date or within a day that runs past midnight."""
    day = case.settings.day
    local = clock.astimezone(ZoneInfo(day.timezone)).replace(tzinfo=None, second=0, microsecond=0)
    minute = (local - dt.datetime.combine(case.date, day.start)) / dt.timedelta(minutes=1)
    return minute if local.date() == case.date or 0 <= minute <= day.horizon_min else None


def parse_now(text: str, day: DaySettings) -> float:
    if (clock := typed_minutes(text)) is None or (clock >= MINUTES_PER_DAY and "+" not in text):
        raise Refusal(f"--now {text}: not a time of day. Write it as HH:MM, such as 07:30.")
    minute = clock - day.start_min
    after_midnight = minute < 0 and minute + MINUTES_PER_DAY <= day.horizon_min
    return minute + MINUTES_PER_DAY if after_midnight else minute


def _now_min(request: Request, case: Case, last: Revision, clock: dt.datetime) -> float | None:
    day, earlier = case.settings.day, last.plan.now_min
    if request.now is None:
        # Trucks that had left by the last revision have still left.
        return max((known for known in (minute_of_clock(case, clock), earlier) if known is not None), default=None)
    return parse_now(request.now, day)


def _standing_wishes(plan: Plan) -> Wishes:
    """A wish ends with its tour."""
    return without(plan.wishes, plan.wishes.named_tours - {tour.id for tour in plan.tours})


def _check_tour(option: str, name: str, plan: Plan) -> None:
    if name not in (tours := [tour.id for tour in plan.tours]):
        nearest = get_close_matches(name.upper(), tours, n=10, cutoff=0)
        hint = f"The nearest ids are {', '.join(nearest)}." if nearest else "It has no tours at all."
        raise Refusal(f"{option}: revision {plan.revision} of {plan.date} has no such tour. {hint}")


def _breakdown(text: str, rerun: Rerun) -> tuple[str, int]:
    """The tour, and the stops that it made. An id may itself hold a colon."""
    known = {tour.id for tour in (*rerun.previous.tours, *(setback.planned for setback in rerun.setbacks))}
    name, _, stops = text.strip().rpartition(":")
    if text.strip() in known or not name:
        return text.strip(), 0
    if not re.fullmatch("[0-9]{1,6}", stops):
        raise Refusal(f"--broken {text}: write it as TOUR, or as TOUR:N with the number of stops that it made.")
    return name, int(stops)


def _taken_back(request: Request, case: Case, rerun: Rerun, breakdowns: Mapping[str, int]) -> Rerun:
    """By `--forget` and `--left`, and by a breakdown that is told again with another number of stops."""
    broken = {setback.planned.id for setback in rerun.setbacks if setback.cause == "broken"}
    known = {*rerun.wishes.moves, *rerun.wishes.named_tours, *rerun.wishes.left, *broken, *rerun.wishes.off}
    back = {name: name if name in known else back_at_work(name, case, rerun.wishes.off) for name in request.forget}
    for name in (name for name in request.forget if back[name] is None):
        hint = f"There is something for {', '.join(sorted(known))}." if known else "Nothing is remembered."
        if any(setback.planned.id == name for setback in rerun.setbacks):
            hint = f"If it left as first planned, say --left {name}."
        elif any(driver.off for driver in drivers_called(name, case.drivers)):
            hint = "That driver is off by the drivers table, so change the row."
        raise Refusal(f"--forget {name}: no --move, --tour, --broken, --off or --left is remembered for it. {hint}")
    for setback in rerun.setbacks:
        name, stops_made = setback.planned.id, setback.figures.get("stops")
        if name in broken:
            is_undone = name in request.forget or breakdowns.get(name, stops_made) != stops_made
        else:
            is_undone = name in request.left
        rerun = setbacks.taken_back(rerun, setback) if is_undone else rerun
    left = {*rerun.wishes.left, *request.left}.difference(request.forget, request.held)
    off = tuple(name for name in rerun.wishes.off if name not in back.values())
    wishes = without(rerun.wishes, request.forget).model_copy(update={"left": tuple(sorted(left)), "off": off})
    return replace(rerun, wishes=wishes)


def _with_setbacks(request: Request, case: Case, last: Revision, rerun: Rerun, breakdowns: Mapping[str, int]) -> Rerun:
    for name in request.left:
        if not rerun.is_past((tour := setbacks.tour_named(rerun, name)).depart_min):
            leaves = case.settings.day.clock(tour.depart_min)
            raise Refusal(f"--left {name}: it is not due out before {leaves}. Check --now, or use --lock {name}.")
    told = {setback.planned.id for setback in rerun.setbacks if setback.cause == "broken"}
    for name in request.held:
        if name in told and name not in breakdowns:
            raise Refusal(f"--held {name}: it broke down on the road. If it did not, add --forget {name}.")
        rerun = rerun if name in told else setbacks.held(rerun, name)
    for name in (name for name in breakdowns if name not in told):
        _check_tour(f"--broken {name}", name, rerun.previous)
        with_its_stops = with_removed_customers(case, [setbacks.tour_named(rerun, name)], last)
        rerun = setbacks.broken_down(rerun, with_its_stops, name, breakdowns[name])
    stopped = broken_trucks(rerun.setbacks)
    for tour in (tour for tour in rerun.previous.tours if tour.id in {*request.locked, *request.left}):
        earlier = {
            own.id for own in rerun.previous.tours if own.truck == tour.truck and own.depart_min <= tour.depart_min
        }
        if earlier & rerun.waiting or (tour.truck in stopped and not rerun.is_past(tour.depart_min)):
            raise Refusal(f"{tour.id} cannot be kept as it is, for its truck is held or has broken down.")
    left = set(rerun.wishes.left)
    waiting = setbacks.without_impossible_departures(rerun, case, left).waiting
    for tour in (setbacks.tour_named(rerun, name) for name in request.locked):
        is_due = rerun.is_past(tour.depart_min)
        if (tour.id in waiting or not is_due) and (driver := absent_driver(case, rerun, tour)):
            remedy = f"If it did leave, say --left {tour.id}." if is_due else "--tour keeps its stops for another."
            raise Refusal(f"--lock {tour.id}: its driver, {driver}, is off. {remedy}")
    if waiting & rerun.locked:
        left |= {name for name in rerun.locked if rerun.is_past(setbacks.tour_named(rerun, name).depart_min)}
    rerun = setbacks.without_impossible_departures(rerun, case, left | rerun.locked)
    wishes = without(rerun.wishes, breakdowns).model_copy(update={"left": tuple(sorted(left))})
    return replace(rerun, wishes=wishes)


def _check_it_can_be_kept(rerun: Rerun, case: Case, last: Revision) -> None:
    sites = {tour.site for tour in rerun.frozen_tours}
    if rerun.is_past(0):
        sites |= {site for trip in last.plan.replenishments for site in (trip.origin, trip.destination)}
    afresh = "or plan the day afresh with `fwdrev plan`."
    if gone := sites - case.site_by_id.keys():
        raise Refusal(f"{min(gone)} has a truck that is kept, but is not among the sites. Put the row back, {afresh}")
    if rerun.is_past(0) and any(bool(trip.lines) != case.by_product for trip in last.plan.replenishments):
        was = str(not case.by_product).lower()
        raise Refusal(f"[stock] by_product was {was} when the trunk trucks were loaded. Set it back, {afresh}")
    if sites and last.day_start != case.settings.day.start:
        raise Refusal(
            f"the day's start was {last.day_start:%H:%M} when the kept trucks were planned. Set it back, {afresh}"
        )
