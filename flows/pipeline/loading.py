"""Reading a day for a command: the case folder, plus the stock that the ledger carries over."""

import datetime as dt
import sys
from functools import partial
from pathlib import Path

from fwdrev.ingest.case_folder import Reading, read_folder
from fwdrev.ledger import carried_stocks
from fwdrev.model import Case


def plans_folder(folder: Path, out: Path | None) -> Path:
    return folder / "plans" if out is None else out


def read_day(folder: Path, date: dt.date | None, out: Path | None = None) -> Case:
    return read_day_fully(folder, date, out).case()


def read_day_fully(
    folder: Path, date: dt.date | None, out: Path | None, *, settings_folder: Path | None = None
) -> Reading:
    carried = partial(carried_stocks, plans_folder(folder, out))
    return read_folder(folder, date, carried=carried, settings_folder=settings_folder)


def load_case(folder: Path, date: dt.date | None, out: Path | None = None) -> Case:
    """`read_day`, with its warnings on standard error."""
    return with_warnings_shown(read_day(folder, date, out))


def with_warnings_shown(case: Case) -> Case:
    for warning in case.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return case
