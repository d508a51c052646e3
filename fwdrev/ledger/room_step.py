"""The ledger counts room in steps, and days draw on each other, so all of them have one `[input] room_step`."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from ..ingest.faults.problems import refusal
from ..ingest.formats.files import SETTINGS_FILE
from ..model import Case
from ..model.measure import Measure
from .database import LedgerError, reading
from .layout import LEDGER


def measure_of(ledger: sqlite3.Connection) -> Measure | None:
    """None while nothing is published."""
    row = ledger.execute("SELECT json_extract(settings, '$.input.room_step') FROM revisions LIMIT 1").fetchone()
    return row and Measure(row[0])


def check_room_step(out: Path, case: Case) -> None:
    own, theirs = case.settings.measure, None
    if (out / LEDGER).is_file():
        with suppress(LedgerError), reading(out) as ledger:  # whatever needs the ledger says what is wrong with it
            theirs = measure_of(ledger)
    if theirs is not None and theirs.size != own.size:
        now, before = (f"{each.step:g}" if each.step else "unset" for each in (own, theirs))
        cause = f"[input] room_step is {now}, but was {before} for the days that are published in {out}"
        raise refusal(SETTINGS_FILE, cause, "Set it as it was, or move that folder away and count the stocks anew.")
