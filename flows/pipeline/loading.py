"""Reading a day for a command: the case folder, plus the stock, backlog and usual drivers from the ledger."""

import datetime as dt
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from fwdrev.closing import with_backlog
from fwdrev.ingest import InputError
from fwdrev.ingest.reading.case_folder import Reading, read_folder
from fwdrev.ledger import (
    PublishedIn,
    backlog_before,
    carried_stocks,
    check_room_step,
    inputs_behind_backlog,
    with_learnt_drivers,
)
from fwdrev.model import Case


def plans_folder(folder: Path, out: Path | None) -> Path:
    return folder / "plans" if out is None else out


def read_day(folder: Path, date: dt.date | None, out: Path | None = None) -> Case:
    return read_day_fully(folder, date, out).case()


def read_day_fully(
    folder: Path, date: dt.date | None, out: Path | None, *, settings_folder: Path | None = None
) -> Reading:
    plans = plans_folder(folder, out)
    carried, published = partial(carried_stocks, plans), PublishedIn(plans)
    reading = read_folder(folder, date, carried=carried, published=published, settings_folder=settings_folder)
    if isinstance(case := reading.outcome, InputError):
        return reading
    check_room_step(plans, case)
    if case.settings.backlog.carry:
        case = with_backlog(case, backlog_before(plans, case.date), inputs_behind_backlog(plans, case.date))
    return replace(reading, outcome=with_learnt_drivers(case, plans))


def load_case(folder: Path, date: dt.date | None, out: Path | None = None) -> Case:
    """`read_day`, with its warnings on standard error."""
    return with_warnings_shown(read_day(folder, date, out))


def with_warnings_shown(case: Case) -> Case:
    for warning in case.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return case
