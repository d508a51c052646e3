"""The files in a day's folder that follow what becomes of the day: its status, and the page of its close."""

import datetime as dt
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from ..model import Settings
from ..model.backlog import Owed
from ..model.closing import Closing
from ..model.day_status import DayStatus
from .front_page import page_settings
from .layout import CLOSE_PAGE, SETTLEMENT, STAGING, STATUS, closing_file

_DAYS = """
SELECT date, revision, stale, closing, fill_rate, settings FROM history_by_day JOIN revisions USING (date, revision)
WHERE date >= ?
"""
# The pages of those versions load no status, so a day that only they wrote is left as it is.
_WITH_PAGES = """
SELECT date FROM revisions WHERE version NOT IN ('0.1.0', '0.2.0')
UNION SELECT date FROM closings WHERE version NOT IN ('0.1.0', '0.2.0')
"""
_OWED = "SELECT customer, product, full, empties FROM backlog_lines WHERE date = ? ORDER BY 1, 2"
_PRODUCT_NAMES = "SELECT product, name FROM products WHERE date = ? AND revision = ?"


def day_pages(
    ledger: sqlite3.Connection, out: Path, changed: dt.date, arriving: Path | None
) -> Iterator[tuple[Path, str]]:
    """Those of the day that changed, of the later ones, whose stock and backlog follow from it, and any that lack them.

    A day's status comes last, so that it links to nothing that is not there yet.
    """
    from ..dispatch import render_status  # not at the top: commands that only read the ledger need no sheets

    published = (out / day for (day,) in ledger.execute(_WITH_PAGES).fetchall())
    due = {
        folder.name
        for folder in published
        if folder.name == str(changed)
        or ((folder.name > str(changed) or not (folder / STATUS).exists()) and folder.is_dir())
    }
    for row in ledger.execute(_DAYS, [min(due, default=str(dt.date.max))]).fetchall():
        if row["date"] not in due:
            continue
        folder, settings = out / row["date"], page_settings(row["settings"])
        closing = _closing(out, row)
        if closing:
            is_settled = folder / SETTLEMENT == arriving or (folder / SETTLEMENT).is_file()
            yield folder / CLOSE_PAGE, _close_page(ledger, settings, row, closing, is_settled)
        status = DayStatus(
            revision=row["revision"],
            is_stale=bool(row["stale"]),
            is_closed=row["closing"] is not None,
            has_close_page=closing is not None,
        )
        yield folder / STATUS, render_status(settings, status)


def _closing(out: Path, row: sqlite3.Row) -> Closing | None:
    """From its file, as the ledger lacks the names. One that is being published is still staged."""
    if row["closing"] is None:
        return None
    file = closing_file(out, dt.date.fromisoformat(row["date"]), row["closing"])
    for path in (file, out / STAGING / file.name):
        try:
            closing = Closing.model_validate_json(path.read_bytes())
        except (OSError, ValueError):
            continue
        if str(closing.date) == row["date"]:
            return closing
    return None


def _close_page(
    ledger: sqlite3.Connection, settings: Settings, row: sqlite3.Row, closing: Closing, is_settled: bool
) -> str:
    from ..dispatch.close_page import ClosedDay, render_close_page

    day = ClosedDay(
        closing=closing,
        has_settlement=is_settled,
        newest_revision=row["revision"],
        fill_rate=row["fill_rate"],
        owed=[Owed(*line) for line in ledger.execute(_OWED, [row["date"]])],
        product_names=dict(map(tuple, ledger.execute(_PRODUCT_NAMES, [row["date"], closing.revision]))),
    )
    return render_close_page(settings, day)
