"""The folder's index.html, from the ledger alone."""

import datetime as dt
import json
import sqlite3
from collections.abc import Set
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..model import Settings
from ..model.day_figures import DayFigures
from .layout import CLOSE_PAGE, revision_folder
from .weeks import latest_weeks

_MOST_DAYS = 120
_DAYS = """
SELECT
    day.*, breakdowns, overdraft,
    (
        SELECT count(DISTINCT customer) FROM exceptions
        WHERE date = day.date AND revision = day.revision AND kind = 'unserved'
    ) AS unserved_customers,
    (
        SELECT count(DISTINCT customer) FROM actual_lines
        WHERE date = day.date AND closing = day.closing AND full_actual < full_planned
    ) AS short_customers
FROM history_by_day AS day JOIN revisions USING (date, revision) ORDER BY date DESC LIMIT ?
"""
_LOOKS_AHEAD = """
SELECT json_array_length(plan, '$.outlook') OR json_array_length(plan, '$.deferred')
FROM revisions WHERE date = ? AND revision = ?
"""


def front_page(ledger: sqlite3.Connection, out: Path, arriving: Set[Path]) -> str:
    """In the language and time zone of the revision published last. What is `arriving` is about to be there."""
    from ..dispatch import render_front_page  # not at the top: commands that only read the ledger need no sheets

    name, recorded = ledger.execute("SELECT case_name, settings FROM revisions ORDER BY published_at DESC").fetchone()
    settings = page_settings(recorded)
    days = [_figures(ledger, row, out, arriving) for row in ledger.execute(_DAYS, [_MOST_DAYS])]
    (published,) = ledger.execute("SELECT count(*) FROM current_revisions").fetchone()
    older, now = published - len(days), dt.datetime.now(dt.UTC)
    return render_front_page(name, settings, days[::-1], older=older, clock=now, weeks=latest_weeks(ledger))


def page_settings(recorded: str) -> Settings:
    """Of a revision's recorded settings, those that word a page."""
    sections = json.loads(recorded)
    return Settings.model_validate({section: sections.get(section, {}) for section in ("day", "report", "input")})


def _figures(ledger: sqlite3.Connection, row: sqlite3.Row, out: Path, arriving: Set[Path]) -> DayFigures:
    date = dt.date.fromisoformat(row["date"])
    folder = revision_folder(out, date, row["revision"])
    close_page = folder.with_name(CLOSE_PAGE)
    known: dict[str, Any] = dict(row) | {
        "date": date,
        "stale": bool(row["stale"]),
        "is_on_disk": folder in arriving or folder.is_dir(),
        "has_close_page": row["closing"] is not None and (close_page in arriving or close_page.is_file()),
        "has_outlook": (
            bool(ledger.execute(_LOOKS_AHEAD, [row["date"], row["revision"]]).fetchone()[0])
            if folder in arriving
            else (folder / "outlook.html").is_file()
        ),
    }
    return DayFigures(**{field.name: known[field.name] for field in fields(DayFigures)})
