"""Working days, by [schedule]."""

import datetime as dt
from collections.abc import Iterator
from itertools import islice

from ...model import Settings


def working_days(settings: Settings, first: dt.date, last: dt.date = dt.date.max) -> Iterator[dt.date]:
    days = map(dt.date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    return filter(settings.schedule.is_working_day, days)


def days_ahead(settings: Settings, day: dt.date) -> tuple[dt.date, ...]:
    """Those in view after the planned one."""
    return tuple(islice((each for each in working_days(settings, day) if each > day), settings.lookahead.days))
