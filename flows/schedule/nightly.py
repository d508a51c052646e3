"""What a run that the server started has to do, if anything."""

import datetime as dt
from dataclasses import replace

from fwdrev.ingest import has_date_column, read_settings
from fwdrev.ledger import Revision, finish_interrupted, latest_revision
from fwdrev.model import Settings

from ..pipeline.request import Request
from ..process.errors import Failure
from . import timetable
from .new_export import may_have_old_orders


class NothingToDo(Exception):
    """The run is skipped, for the reason given."""


def served_day(request: Request, scheduled: dt.datetime) -> dt.date:
    return request.date or timetable.day_to_plan(read_settings(request.folder), scheduled)


def served_request(request: Request, scheduled: dt.datetime, *, wait: bool, by_cron: bool) -> Request:
    """The request with its day and `wait_until` filled in. A run that somebody started by hand is never skipped."""
    settings, day = read_settings(request.folder), served_day(request, scheduled)
    if by_cron:
        _check_is_due(request, settings, scheduled, day)
    return replace(request, date=day, wait_until=timetable.wait_until(settings, scheduled, day) if wait else None)


def missed_run(request: Request, clock: dt.datetime) -> dt.datetime | None:
    """The last scheduled time, if the day that it was to plan is still ahead and has no plan, or awaits an export."""
    settings = read_settings(request.folder)
    scheduled = timetable.last_scheduled(settings, clock)
    day = timetable.day_to_plan(settings, scheduled)
    if clock >= timetable.day_start(settings, day) or timetable.is_left_to_a_later_run(settings, scheduled):
        return None
    last = latest_revision(request.out, day)
    return scheduled if last is None or _awaits_an_export(request, settings, scheduled, last, clock) else None


def _awaits_an_export(
    request: Request, settings: Settings, scheduled: dt.datetime, last: Revision, clock: dt.datetime
) -> bool:
    return clock < timetable.wait_until(settings, scheduled, last.plan.date) and may_have_old_orders(request, last)


def _check_is_due(request: Request, settings: Settings, scheduled: dt.datetime, day: dt.date) -> None:
    if timetable.is_left_to_a_later_run(settings, scheduled):
        raise NothingToDo(f"The next working day is {day}, and a later run plans it.")
    clock = dt.datetime.now(dt.UTC)
    finish_interrupted(request.out)
    last = latest_revision(request.out, day)
    is_planned = last and (last.published_at >= scheduled or clock >= timetable.day_start(settings, day))
    if last and is_planned and not _awaits_an_export(request, settings, scheduled, last, clock):
        raise NothingToDo(f"{day} is already planned: revision {last.plan.revision}.")
    if timetable.is_over(settings, day, clock) and not has_date_column(request.folder, "orders"):
        raise Failure(
            f"{day} was missed: it is over, and the orders have no dates, so they may be another day's."
            f" If they are its own, run `fwdrev plan --date {day}`."
        )
