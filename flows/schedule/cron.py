"""When a cron expression comes true. Prefect starts the runs, so its scheduler is the only one to say.

Times here are those of a wall clock, without a zone.
"""

import asyncio
import datetime as dt
from bisect import bisect_left

from ..server import prefect_setup  # noqa: F401  (must run before Prefect is imported)

# isort: split
from prefect.server.schemas.schedules import CronSchedule

_MINUTE = dt.timedelta(minutes=1)
_LONGEST_PAUSE = dt.timedelta(days=41 * 366)  # a fifth Monday in February, across a century


def first_from(cron: str, wall_clock: dt.datetime) -> dt.datetime:
    """The first time at or after `wall_clock`."""
    (time,) = asyncio.run(CronSchedule(cron=cron, timezone="UTC").get_dates(1, wall_clock.replace(tzinfo=dt.UTC)))
    return dt.datetime.fromtimestamp(time.timestamp(), dt.UTC).replace(tzinfo=None)


def last_until(cron: str, wall_clock: dt.datetime) -> dt.datetime:
    """The last time at or before `wall_clock`. Prefect only looks ahead, so this bisects."""
    minute = wall_clock.replace(second=0, microsecond=0)
    minutes_back = range(_LONGEST_PAUSE // _MINUTE)
    back = bisect_left(minutes_back, True, key=lambda back: first_from(cron, minute - back * _MINUTE) <= minute)
    return minute - back * _MINUTE


def cron_problem(cron: str) -> str | None:
    """The settings take a few forms that Prefect does not, since only `fwdrev schedule` needs the expression."""
    try:
        first_from(cron, dt.datetime(2000, 1, 1))
    except ValueError:
        return (
            f'[schedule] cron = "{cron}" cannot be scheduled: Prefect does not read it, or finds no time for it.'
            ' Use numbers, names, ranges, steps and lists, as in "0 22 * * mon-fri".'
        )
    return None
