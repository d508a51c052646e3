"""The latest weeks, for the front page."""

import datetime as dt
import sqlite3

from ..model.performance import Summed
from .performance import summed, week_of, whole_days

_MOST_WEEKS = 8


def latest_weeks(ledger: sqlite3.Connection) -> list[tuple[dt.date, Summed]]:
    """In order, each with its Monday."""
    (latest,) = ledger.execute("SELECT max(date) FROM revisions").fetchone()
    last = dt.date.fromisoformat(latest)
    first = last - dt.timedelta(days=last.weekday(), weeks=_MOST_WEEKS - 1)
    weeks = summed(whole_days(ledger, (first.isoformat(), latest)), week_of)
    return [(dt.date.fromisoformat(f"{week.key}-1"), week) for week in weeks]
