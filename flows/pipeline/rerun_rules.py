"""From the last revision, `--now` and `--lock` to what a rerun must respect."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from zoneinfo import ZoneInfo

from fwdrev.ledger import Revision
from fwdrev.model import Case, Rerun, Tour
from fwdrev.model.settings import MINUTES_PER_DAY, DaySettings

from ..errors import Refusal
from .request import Request


def build_rerun(request: Request, case: Case, last: Revision | None, clock: dt.datetime) -> Rerun:
    if last is None:
        raise Refusal(f"{case.date} has no plan in {request.out} to revise. Run `fwdrev plan` first.")
    tours = [tour.id for tour in last.plan.tours]
    for name in request.locked:
        if name not in tours:
            nearest = get_close_matches(name.upper(), tours, n=10, cutoff=0)
            hint = f"The nearest ids are {', '.join(nearest)}." if nearest else "It has no tours at all."
            raise Refusal(f"--lock {name}: revision {last.plan.revision} of {case.date} has no such tour. {hint}")
    rerun = Rerun(last.plan, _now_min(request, case, last, clock), frozenset(request.locked))
    _check_it_can_be_kept(rerun, case, last)
    return rerun


def with_removed_customers(case: Case, kept: Iterable[Tour], last: Revision) -> Case:
    """A customer struck from the table while on a kept tour comes back without an order: a cancellation."""
    removed = {stop.customer for tour in kept for stop in tour.stops} - case.customer_by_id.keys()
    if not removed:
        return case
    before = last.read_inputs()
    if before is None:
        raise Refusal(f"{min(removed)} is on a tour that is kept, but no longer among the customers. Put the row back.")
    restored = (
        replace(
            before.customer_by_id[name], deliver=0, collect=0, lines=(), deliver_kg=0, collect_kg=0, vehicle_types=()
        )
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
    match = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?:\+([0-9]{1,3}))?", text.strip())
    if match is None:
        raise Refusal(f"--now {text}: not a time of day. Write it as HH:MM, such as 07:30.")
    minute = int(match[1]) * 60 + int(match[2]) + int(match[3] or 0) * MINUTES_PER_DAY - day.start_min
    after_midnight = minute < 0 and minute + MINUTES_PER_DAY <= day.horizon_min
    return minute + MINUTES_PER_DAY if after_midnight else minute


def _now_min(request: Request, case: Case, last: Revision, clock: dt.datetime) -> float | None:
    day, earlier = case.settings.day, last.plan.now_min
    if request.now is None:
        # Trucks that had left by the last revision have still left.
        minute = max((known for known in (minute_of_clock(case, clock), earlier) if known is not None), default=None)
    else:
        minute = parse_now(request.now, day)
    return None if minute is None or minute < 0 else minute


def _check_it_can_be_kept(rerun: Rerun, case: Case, last: Revision) -> None:
    sites = {tour.site for tour in rerun.frozen_tours}
    if rerun.is_past(0):
        sites |= {site for trip in last.plan.replenishments for site in (trip.origin, trip.destination)}
    afresh = "or plan the day afresh with `fwdrev plan`."
    if gone := sites - case.site_by_id.keys():
        raise Refusal(f"{min(gone)} has a truck that is kept, but is not among the sites. Put the row back, {afresh}")
    if sites and last.day_start != case.settings.day.start:
        raise Refusal(
            f"the day's start was {last.day_start:%H:%M} when the kept trucks were planned. Set it back, {afresh}"
        )
