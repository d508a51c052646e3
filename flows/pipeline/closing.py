"""Closing a day, the same with and without Prefect."""

import datetime as dt
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from fwdrev.closing import closing_of
from fwdrev.dispatch.settlement_page import render_settlement
from fwdrev.ingest import read_settings
from fwdrev.ingest.reading.actuals import Actuals, read_actuals
from fwdrev.ledger import (
    BacklogSize,
    Revision,
    backlog_size,
    closed_days,
    closing_file,
    finish_interrupted,
    latest_closing,
    latest_revision,
    open_archive,
    read_history,
)
from fwdrev.ledger.layout import SETTLEMENT
from fwdrev.model import Case
from fwdrev.model.closing import Closing

from ..process.errors import Refusal
from .aftermath import saying_what_is_out
from .consequences import logged, warn_of_stale_days


@dataclass(frozen=True, kw_only=True)
class Closed:
    closing: Closing
    file: Path
    is_new: bool  # False: the day was already closed with the same figures
    warnings: tuple[str, ...]
    fill_rate: float | None  # None: nothing was ordered
    backlog: BacklogSize
    is_carried: bool
    room_step: float | None = None


def close(folder: Path, date: dt.date, out: Path) -> Closed:
    finish_interrupted(out)
    revision = _revision_to_close(out, date)
    closing, warnings = _reconciled(folder, revision, out)  # bad input is refused while nothing is written
    with open_archive(out) as archive:
        if (newest := _revision_to_close(out, date)) != revision:
            closing, warnings = _reconciled(folder, newest, out)
        logged(*warnings)
        last = latest_closing(out, date)
        is_new = last is None or not last.has_same_figures(closing)
        number = archive.next_closing(date)
        with saying_what_is_out(f"closing {number} of {date}", closing_file(out, date, number)):
            settlement = partial(render_settlement, _inputs(newest), newest.plan)
            closing = last if last and not is_new else archive.close(closing, settlement)
            if not is_new and (newest.folder / SETTLEMENT).is_file():  # earlier releases' days have none to lose
                archive.restore_settlement(date, settlement(closing))
            return Closed(
                closing=closing,
                room_step=newest.plan.room_step,
                file=closing_file(out, date, closing.closing),
                is_new=is_new,
                warnings=(*warnings, *warn_of_stale_days(out, date)),
                fill_rate=read_history(out, first=date, last=date).rows[0]["fill_rate"],
                backlog=backlog_size(out, date),
                is_carried=read_settings(folder).backlog.carry,
            )


def _revision_to_close(out: Path, date: dt.date) -> Revision:
    revision = latest_revision(out, date)
    if revision is None:
        raise Refusal(f"{date} has no plan in {out} to close. `fwdrev history` lists the days that have one.")
    return revision


def _inputs(revision: Revision) -> Case:
    case = revision.read_inputs()
    if case is None:
        raise Refusal(f"{revision.folder} has been moved or damaged, and closing its day needs it. Put it back.")
    return case


def _reconciled(folder: Path, revision: Revision, out: Path) -> tuple[Closing, tuple[str, ...]]:
    case = _inputs(revision)
    actuals = read_actuals(folder, case, revision.plan)
    doubts = _doubts(actuals, revision, out)
    if not actuals.is_there and case.date > dt.datetime.now(ZoneInfo(case.settings.day.timezone)).date():
        doubts.append(f"{case.date} is still ahead. Check --date, or close that day again once it is over.")
    return closing_of(case, revision.plan, actuals.reports, actuals.trucks), (*actuals.warnings, *doubts)


def _doubts(actuals: Actuals, revision: Revision, out: Path) -> list[str]:
    date = revision.plan.date
    if not actuals.is_there:
        return [
            f"The case has no actuals table, so {date} is taken to have gone as planned. If it did not, copy"
            f" actuals.xlsx or actuals.csv from {revision.folder} into the case folder, fill it in and close again."
        ]
    if (actuals.reports or actuals.trucks) and not actuals.is_dated and closed_days(out).keys() - {date}:
        return [f"The actuals have no dates, and other days are closed already. Check that they are those of {date}."]
    return []
