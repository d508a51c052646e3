"""Questions to the ledger. None of them writes or creates anything."""

import datetime as dt
import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ..ingest import InputError, read_case
from ..model import Case, Plan, Stock
from ..model.backlog import Backlog, Owed
from ..model.closing import Closing
from .bills import backlog_bills
from .closes import closes_before
from .database import reading
from .layout import INPUTS, PLAN, closing_file, revision_folder
from .stamp import Stamp, fixed_orders, orders_hash
from .usual_drivers import with_usual_drivers


@dataclass(frozen=True)
class Revision:
    plan: Plan
    folder: Path
    input_hash: str
    published_at: dt.datetime
    day_start: dt.time  # the clock time that the plan's minutes count from

    def read_inputs(self) -> Case | None:
        """The day as it was planned, unless its folder has been archived or damaged since."""
        return self._inputs

    @cached_property
    def _inputs(self) -> Case | None:
        try:
            case = read_case(self.folder / INPUTS, self.plan.date)
        except InputError:
            return None
        return stamp.completing(case) if (stamp := self._stamp()) else case

    def read_backlog(self) -> Backlog:
        return stamp.backlog if (stamp := self._stamp()) else Backlog()

    def with_its_learnt_drivers(self, case: Case) -> Case:
        """What earlier days have taught since this revision is no change in the day's inputs."""
        stamp = self._stamp() if case.settings.drivers.learn else None
        return case if stamp is None or stamp.learnt_drivers is None else with_usual_drivers(case, stamp.learnt_drivers)

    def _stamp(self) -> Stamp | None:
        try:
            return Stamp.read(self.folder)
        except (OSError, ValueError):
            return None

    @property
    def is_on_disk(self) -> bool:
        """False once somebody has archived or deleted the folder."""
        return (self.folder / PLAN).is_file()


def latest_revision(out: Path, day: dt.date) -> Revision | None:
    with reading(out) as ledger:
        row = ledger.execute(
            "SELECT * FROM revisions WHERE date = ? ORDER BY revision DESC LIMIT 1", [day.isoformat()]
        ).fetchone()
        return None if row is None else _revision(out, day, row)


def revisions_before(last: Revision) -> list[Revision]:
    """Those of its day, the oldest first."""
    out, day = last.folder.parents[1], last.plan.date
    with reading(out) as ledger:
        rows = ledger.execute(
            "SELECT * FROM revisions WHERE date = ? AND revision < ? ORDER BY revision",
            [day.isoformat(), last.plan.revision],
        )
        return [_revision(out, day, row) for row in rows]


def _revision(out: Path, day: dt.date, row: sqlite3.Row) -> Revision:
    return Revision(
        plan=Plan.model_validate_json(row["plan"]),
        folder=revision_folder(out, day, row["revision"]),
        input_hash=row["input_hash"],
        published_at=dt.datetime.fromisoformat(row["published_at"]),
        day_start=dt.time.fromisoformat(json.loads(row["settings"])["day"]["start"]),
    )


def carried_stocks(out: Path, day: dt.date) -> dict[str, Stock]:
    """Each site's close on its last published day before `day`, less the empties that production then used."""
    with reading(out) as ledger:
        return closes_before(ledger, day.isoformat())


def backlog_before(out: Path, day: dt.date) -> Backlog:
    """What was owed at the end of the last published day before `day`."""
    with reading(out) as ledger:
        (last,) = ledger.execute("SELECT max(date) FROM revisions WHERE date < ?", [day.isoformat()]).fetchone()
        lines = ledger.execute(
            "SELECT customer, product, full, empties FROM backlog_lines WHERE date = ? ORDER BY 1, 2", [last]
        )
        return Backlog(
            date=last and dt.date.fromisoformat(last),
            lines=tuple(Owed(*line) for line in lines),
            bills=tuple(backlog_bills(ledger, last).items()),
            is_closed=ledger.execute("SELECT 1 FROM closings WHERE date = ?", [last]).fetchone() is not None,
        )


class BacklogSize(NamedTuple):
    customers: int
    full: int
    empties: int


def backlog_size(out: Path, day: dt.date) -> BacklogSize:
    """At the end of `day`, in units."""
    with reading(out) as ledger:
        sums = ledger.execute("SELECT count(*), total(full), total(empties) FROM backlog WHERE date = ?", [str(day)])
        return BacklogSize(*map(int, sums.fetchone()))


def inputs_behind_backlog(out: Path, day: dt.date) -> Iterator[Case]:
    """Those of the days before `day`, the latest first, back to one that left no backlog or has been archived."""
    while (backlog := backlog_before(out, day)).date and backlog.lines:
        revision = latest_revision(out, day := backlog.date)
        if revision is None or (case := revision.read_inputs()) is None:
            return
        yield case


def closed_days(out: Path) -> dict[dt.date, int]:
    """Each with the number of the closing that holds."""
    with reading(out) as ledger:
        rows = ledger.execute("SELECT date, closing FROM current_closings")
        return {dt.date.fromisoformat(day): number for day, number in rows}


def latest_closing(out: Path, day: dt.date) -> Closing | None:
    """None too if its file has been archived or damaged."""
    number = closed_days(out).get(day)
    try:
        return Closing.model_validate_json(closing_file(out, day, number).read_bytes()) if number else None
    except (OSError, ValueError):
        return None


def stale_days(out: Path, after: dt.date = dt.date.min) -> list[dt.date]:
    """The days, in order, whose carried stock or backlog a revision or a closing of an earlier day has overtaken."""
    with reading(out) as ledger:
        # The view looks at every day, and most runs plan the last one.
        if not ledger.execute("SELECT 1 FROM revisions WHERE date > ?", [after.isoformat()]).fetchone():
            return []
        rows = ledger.execute("SELECT date FROM stale_days WHERE date > ? ORDER BY date", [after.isoformat()])
        return [dt.date.fromisoformat(day) for (day,) in rows]


def repeated_orders_day(out: Path, case: Case) -> dt.date | None:
    """The last published day before this one, if any revision of it had exactly these orders."""
    if not fixed_orders(case):
        return None
    with reading(out) as ledger:
        row = ledger.execute(
            "SELECT date FROM revisions"
            " WHERE orders_hash = ? AND date = (SELECT max(date) FROM revisions WHERE date < ?)",
            [orders_hash(case), case.date.isoformat()],
        ).fetchone()
    return None if row is None else dt.date.fromisoformat(row["date"])
