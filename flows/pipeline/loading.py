"""Reading a day for a command: the case folder, plus the stock that the ledger carries over."""

import datetime as dt
import sys
from functools import partial
from pathlib import Path

from fwdrev.ingest import read_case
from fwdrev.ledger import carried_stocks
from fwdrev.model import Case


def plans_folder(folder: Path, out: Path | None) -> Path:
    return folder / "plans" if out is None else out


def read_day(folder: Path, date: dt.date | None, out: Path | None = None) -> Case:
    return read_case(folder, date, carried=partial(carried_stocks, plans_folder(folder, out)))


def load_case(folder: Path, date: dt.date | None, out: Path | None = None) -> Case:
    """`read_day`, with its warnings on standard error."""
    case = read_day(folder, date, out)
    for warning in case.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return case
