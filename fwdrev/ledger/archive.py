"""Publishing a revision whole or not at all.

A revision is built in a staging folder and flushed to disk. One rename publishes it. The day's index and the ledger
follow, and since the folder holds all that they say, the next run completes them if this one dies first.
"""

import datetime as dt
import logging
import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from ..held_files import FileHeld, move, once_free
from ..ingest import InputError, read_case, write_case
from ..model import Case, Plan
from .database import reading, writing
from .layout import INDEX, INPUTS, LOCK, NEXT_INDEX, PLAN, STAGING, STAMP, revision_folder, revisions_on_disk
from .rows import record
from .stamp import Stamp

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Archive:
    """The folder of published plans, while this run alone may write to it."""

    out: Path
    waited: bool  # another run held it, so what was read before may be out of date

    @property
    def draft(self) -> Path:
        """An empty folder for the sheets of the next revision."""
        return self.out / STAGING / "revision"

    def next_revision(self, day: dt.date) -> int:
        """A number is never used twice, even where only its folder or only its record is left."""
        taken = _recorded(self.out) | set(revisions_on_disk(self.out, day))
        return 1 + max((number for date, number in taken if date == day), default=0)

    def publish(self, case: Case, plan: Plan, command: str) -> Path:
        """Completes the draft with the plan and its inputs, and makes it revision `plan.revision`."""
        stamp = Stamp.of(case, command)
        (self.draft / PLAN).write_text(plan.model_dump_json(indent=2) + "\n", encoding="utf-8")
        (self.draft / STAMP).write_text(stamp.model_dump_json(indent=2) + "\n", encoding="utf-8")
        write_case(case, self.draft / INPUTS)
        self._stage_index(case, plan.revision)
        for path in (*self.draft.rglob("*"), self.draft):
            _flush(path)
        folder = revision_folder(self.out, plan.date, plan.revision)
        with writing(self.out) as ledger:
            record(ledger, case, plan, stamp)
            folder.parent.mkdir(exist_ok=True)
            once_free(folder, lambda: self.draft.rename(folder))
            self._place_index(folder.parent)
        return folder

    def recover(self) -> None:
        """Starts a fresh draft, and puts right whatever a run that died has left behind."""
        if (staging := self.out / STAGING).exists():
            once_free(staging, lambda: shutil.rmtree(staging))
        self.draft.mkdir(parents=True)
        for waiting in self.out.glob(f"????-??-??/{NEXT_INDEX}"):
            _replace_index(waiting.parent)
        if unrecorded := _unrecorded(self.out):
            with writing(self.out) as ledger:
                for day, number in unrecorded:
                    self._adopt(ledger, day, number)
        for day_folder in self.out.glob("????-??-??"):
            with suppress(OSError):
                day_folder.rmdir()  # only an empty one goes

    def _stage_index(self, case: Case, revision: int) -> None:
        from ..dispatch import render_day_index  # not at the top: commands that only read the ledger need no sheets

        (self.out / STAGING / INDEX).write_text(render_day_index(case, revision), encoding="utf-8")
        _flush(self.out / STAGING / INDEX)

    def _place_index(self, day_folder: Path) -> None:
        move(self.out / STAGING / INDEX, day_folder / NEXT_INDEX)
        _replace_index(day_folder)
        _flush(day_folder)
        _flush(self.out)

    def _adopt(self, ledger: sqlite3.Connection, day: dt.date, number: int) -> None:
        """Records a revision that is on disk but not in the ledger."""
        folder = revision_folder(self.out, day, number)
        ledger.execute("SAVEPOINT adoption")
        try:
            stamp = Stamp.model_validate_json((folder / STAMP).read_bytes())
            plan = Plan.model_validate_json((folder / PLAN).read_bytes())
            if (plan.date, plan.revision) != (day, number):
                raise ValueError("a copy of another revision")
            case = read_case(folder / INPUTS, day)
            record(ledger, case, plan, stamp)
        except (OSError, ValueError, LookupError, InputError, sqlite3.IntegrityError):
            # One damaged folder must not stop every later day from being planned.
            ledger.execute("ROLLBACK TO adoption")
            _log.warning("%s is not a revision that this version can read. It is left as it is.", folder)
            return
        (newest,) = ledger.execute("SELECT max(revision) FROM revisions WHERE date = ?", [day.isoformat()]).fetchone()
        if number == newest:
            self._stage_index(case, number)
            self._place_index(folder.parent)
        _log.info("Recorded %s, which the ledger lacked.", folder)


@contextmanager
def open_archive(out: Path, *, wait: bool = True) -> Iterator[Archive]:
    """Takes the folder's lock, and recovers. A draft that is not published by the end is discarded."""
    _recorded(out)  # refuses a ledger that it cannot use, before anything is created beside it
    out.mkdir(parents=True, exist_ok=True)
    with _locked(out, wait) as waited:
        archive = Archive(out, waited)
        try:
            archive.recover()
            yield archive
        finally:
            shutil.rmtree(out / STAGING, ignore_errors=True)


def finish_interrupted(out: Path) -> None:
    """Brings the ledger level with the folders. Writes nothing where they agree, or where a run is at work."""
    if _unrecorded(out):
        with suppress(Timeout), open_archive(out, wait=False):
            pass


@contextmanager
def _locked(out: Path, wait: bool) -> Iterator[bool]:
    """The system drops this lock when its process dies, so none is ever left stale."""
    lock = FileLock(out / LOCK)
    try:
        lock.acquire(timeout=0)
        waited = False
    except Timeout:
        if not wait:
            raise
        _log.info("Waiting for another run that is publishing to %s.", out)
        lock.acquire()
        waited = True
    try:
        yield waited
    finally:
        lock.release()


def _replace_index(day_folder: Path) -> None:
    """A page that somebody left open must not fail a run whose revision is published, nor any later run."""
    try:
        move(day_folder / NEXT_INDEX, day_folder / INDEX)
    except FileHeld as error:
        _log.warning("%s It leads to an older revision until the next `fwdrev plan` or `replan` replaces it.", error)


def _recorded(out: Path) -> set[tuple[dt.date, int]]:
    with reading(out) as ledger:
        rows = ledger.execute("SELECT date, revision FROM revisions")
        return {(dt.date.fromisoformat(day), number) for day, number in rows}


def _unrecorded(out: Path) -> list[tuple[dt.date, int]]:
    return sorted(set(revisions_on_disk(out)) - _recorded(out))


def _flush(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    descriptor = once_free(path, lambda: os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY))
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
