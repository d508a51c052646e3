"""Which day a scheduled run plans. Everything follows from the time it was scheduled for, not from when it starts."""

import datetime as dt
from zoneinfo import ZoneInfo

from fwdrev.model import Settings

from .cron import first_from, last_until

_DAY = dt.timedelta(days=1)


def day_to_plan(settings: Settings, scheduled: dt.datetime) -> dt.date:
    """The first working day that is at least `days_ahead` after the run's date."""
    day = _wall_clock(settings, scheduled).date() + settings.schedule.days_ahead * _DAY
    while not settings.schedule.is_working_day(day):
        day += _DAY
    return day


def is_left_to_a_later_run(settings: Settings, scheduled: dt.datetime) -> bool:
    """Before days off, several nights lead to the same working day. The last one has the freshest orders."""
    midnight = dt.datetime.combine(_wall_clock(settings, scheduled).date() + _DAY, dt.time())
    next_night = first_from(settings.schedule.cron, midnight)
    return next_night.date() + settings.schedule.days_ahead * _DAY <= day_to_plan(settings, scheduled)


def last_scheduled(settings: Settings, clock: dt.datetime) -> dt.datetime:
    local = clock.astimezone(ZoneInfo(settings.day.timezone)).replace(tzinfo=None)
    return _instant(settings, last_until(settings.schedule.cron, local))


def wait_until(settings: Settings, scheduled: dt.datetime, day: dt.date) -> dt.datetime:
    """The first `wait_until` after the scheduled time, and no later than the start of the planned day."""
    local = _wall_clock(settings, scheduled)
    set_time = dt.datetime.combine(local.date(), settings.schedule.wait_until.replace(tzinfo=None))
    if set_time < local:
        set_time += _DAY
    return min(_instant(settings, set_time), day_start(settings, day))


def day_start(settings: Settings, day: dt.date) -> dt.datetime:
    return _instant(settings, dt.datetime.combine(day, settings.day.start))


def is_over(settings: Settings, day: dt.date, clock: dt.datetime) -> bool:
    return (clock - day_start(settings, day)) / dt.timedelta(minutes=1) > settings.day.horizon_min


def _instant(settings: Settings, wall_clock: dt.datetime) -> dt.datetime:
    return wall_clock.replace(tzinfo=ZoneInfo(settings.day.timezone)).astimezone(dt.UTC)


def _wall_clock(settings: Settings, scheduled: dt.datetime) -> dt.datetime:
    """The local time that was meant. When clocks skip it, Prefect runs an hour later, which may be past midnight."""
    zone, hour = ZoneInfo(settings.day.timezone), dt.timedelta(hours=1)
    instant = dt.datetime.fromtimestamp(scheduled.timestamp(), dt.UTC)  # a plain datetime, whatever Prefect hands us
    actual = instant.astimezone(zone).replace(tzinfo=None)
    unshifted = (instant - hour).astimezone(zone).replace(tzinfo=None) + hour
    if unshifted < actual and _is_on_cron(settings, unshifted) and not _is_on_cron(settings, actual):
        return unshifted
    return actual


def _is_on_cron(settings: Settings, wall_clock: dt.datetime) -> bool:
    return first_from(settings.schedule.cron, wall_clock) == wall_clock
