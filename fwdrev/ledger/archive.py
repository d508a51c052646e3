"""Publishing a revision, or a closing, whole or not at all.

Either is built in a hidden folder and flushed to disk. One rename publishes it. The indexes and the ledger follow,
and since the folders hold all that they say, the next run completes them if this one dies first.
"""

import datetime as dt
import logging
import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout
from pydantic import BaseModel

from ..held_files import FileHeld, move, once_free
from ..ingest import InputError, read_case, write_case
from ..model import Case, Plan
from ..model.closing import Closing
from .database import reading, writing
from .day_pages import day_pages
from .drafts import discard_abandoned_drafts, new_draft
from .front_page import front_page
from .layout import (
    DAY_PAGES,
    INDEX,
    INPUTS,
    LOCK,
    PLAN,
    SETTLEMENT,
    STAGING,
    STAMP,
    Numbered,
    closing_file,
    closings_on_disk,
    next_page,
    revision_folder,
    revisions_on_disk,
)
from .rows import record, record_closing
from .settling import settle
from .stamp import Stamp

_log = logging.getLogger(__name__)

Kind = Literal["revision", "closing"]
# Revisions first, since a closing refers to one.
_ON_DISK: dict[Kind, Callable[[Path], Iterator[Numbered]]] = {
    "revision": revisions_on_disk,
    "closing": closings_on_disk,
}


class Unfinished(Exception):
    """It is published, but the ledger and the indexes wait for the next run."""

    def __init__(self, cause: BaseException) -> None:
        super().__init__(cause)
        self.cause = cause


@dataclass(frozen=True)
class Archive:
    """The folder of published plans, while this run alone may write to it."""

    out: Path

    def draft(self) -> AbstractContextManager[Path]:
        """An empty folder for a revision's sheets, which this run may keep after it has let go of the archive."""
        return new_draft(self.out)

    def next_revision(self, day: dt.date) -> int:
        return next_revisions(self.out).get(day, 1)

    def next_closing(self, day: dt.date) -> int:
        return _next_numbers(self.out, "closing").get(day, 1)

    def publish(self, draft: Path, case: Case, plan: Plan, command: str) -> Path:
        """Completes the draft with the plan and its inputs, and makes it revision `plan.revision`."""
        stamp = Stamp.of(case, command)
        _write_json(draft / PLAN, plan)
        _write_json(draft / STAMP, stamp)
        write_case(case, draft / INPUTS)
        index = self._stage_day_index(case, plan.revision)
        for path in (*draft.rglob("*"), draft):
            _flush(path)
        folder = revision_folder(self.out, plan.date, plan.revision)
        with _unfinished_once_there(folder), writing(self.out) as ledger:
            record(ledger, case, plan, stamp)
            pages = self._settle(ledger, plan.date, arriving=folder)
            folder.parent.mkdir(exist_ok=True)
            once_free(folder, lambda: draft.rename(folder))
            self._place(index, *pages)
        return folder

    def close(self, closing: Closing, settlement: Callable[[Closing], str] | None = None) -> Closing:
        """Publishes it under the day's next number. `settlement` makes that page."""
        closing = closing.model_copy(update={"closing": self.next_closing(closing.date)})
        file = closing_file(self.out, closing.date, closing.closing)
        staged = self.out / STAGING / file.name
        _write_json(staged, closing)
        _flush(staged)
        pages = [self._stage(file.with_name(SETTLEMENT), settlement(closing))] if settlement else []
        with _unfinished_once_there(file), writing(self.out) as ledger:
            record_closing(ledger, closing)
            pages += self._settle(ledger, closing.date, arriving=pages[0] if pages else None)
            move(staged, file)
            _flush(file.parent)
            self._place(*pages)
        return closing

    def restore_settlement(self, day: dt.date, text: str) -> None:
        """In case it was deleted, or the run that closed the day died."""
        if _is_new(page := self.out / day.isoformat() / SETTLEMENT, text):
            self._place(self._stage(page, text))

    def recover(self) -> None:
        """Puts right whatever a run that died has left behind."""
        if (staging := self.out / STAGING).exists():
            once_free(staging, lambda: shutil.rmtree(staging))
        staging.mkdir()
        discard_abandoned_drafts(self.out)
        held = {waiting.parent for waiting in self.out.glob("????-??-??/.*.next")}
        for page in (*(folder / name for folder in sorted(held) for name in DAY_PAGES), self.out / INDEX):
            if next_page(page).exists():
                _replace_page(page)
        if unrecorded := _unrecorded(self.out):
            with writing(self.out) as ledger:
                adopted = [day for kind, day, number in unrecorded if self._adopt(ledger, kind, day, number)]
                if adopted:
                    self._place(*self._settle(ledger, min(adopted)))
        for day_folder in self.out.glob("????-??-??"):
            with suppress(OSError):
                day_folder.rmdir()  # only an empty one goes

    def _settle(self, ledger: sqlite3.Connection, changed: dt.date, arriving: Path | None = None) -> list[Path]:
        """Brings up to date what follows from the day that changed, and stages the pages that tell of it."""
        settle(ledger, changed)
        pages = [
            self._stage(page, text)
            for page, text in day_pages(ledger, self.out, changed, arriving)
            if _is_new(page, text)
        ]
        coming = {arriving, *pages} if arriving else set(pages)
        return [*pages, self._stage(self.out / INDEX, front_page(ledger, self.out, coming))]

    def _stage_day_index(self, case: Case, revision: int) -> Path:
        from ..dispatch import render_day_index  # not at the top: commands that only read the ledger need no sheets

        return self._stage(self.out / case.date.isoformat() / INDEX, render_day_index(case, revision))

    def _stage(self, page: Path, text: str) -> Path:
        self._staged(page).write_bytes(text.encode())
        _flush(self._staged(page))
        return page

    def _staged(self, page: Path) -> Path:
        return self.out / STAGING / "-".join(page.relative_to(self.out).parts)

    def _place(self, *pages: Path) -> None:
        for page in pages:
            move(self._staged(page), next_page(page))
            _replace_page(page)
        for folder in {page.parent for page in pages}:
            _flush(folder)

    def _adopt(self, ledger: sqlite3.Connection, kind: Kind, day: dt.date, number: int) -> bool:
        """Records what is on disk but not in the ledger."""
        path = (revision_folder if kind == "revision" else closing_file)(self.out, day, number)
        ledger.execute("SAVEPOINT adoption")
        try:
            case = (_record_folder if kind == "revision" else _record_file)(ledger, path, (day, number))
        except (OSError, ValueError, LookupError, InputError, sqlite3.IntegrityError):
            # One damaged folder must not stop every later day from being planned.
            ledger.execute("ROLLBACK TO adoption")
            _log.warning("%s is not a %s that this version can read. It is left as it is.", path, kind)
            return False
        (newest,) = ledger.execute("SELECT max(revision) FROM revisions WHERE date = ?", [day.isoformat()]).fetchone()
        if case and number == newest:
            self._place(self._stage_day_index(case, number))
        _log.info("Recorded %s, which the ledger lacked.", path)
        return True


@contextmanager
def open_archive(out: Path, *, wait: bool = True) -> Iterator[Archive]:
    """Takes the folder's lock, and recovers. Other runs wait meanwhile, so no search belongs in the block."""
    _recorded(out, "revision")  # refuses a ledger that it cannot use, before anything is created beside it
    out.mkdir(parents=True, exist_ok=True)
    with _locked(out, wait):
        archive = Archive(out)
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


def next_revisions(out: Path) -> dict[dt.date, int]:
    """For each day that has a revision, the number of its next."""
    return _next_numbers(out, "revision")


def _next_numbers(out: Path, kind: Kind) -> dict[dt.date, int]:
    """A number is never used twice, even where only its file or only its record is left."""
    return {day: number + 1 for day, number in sorted(_recorded(out, kind) | set(_ON_DISK[kind](out)))}


@contextmanager
def _unfinished_once_there(published: Path) -> Iterator[None]:
    try:
        yield
    except (Exception, KeyboardInterrupt) as error:
        if published.exists():
            raise Unfinished(error) from error
        raise


@contextmanager
def _locked(out: Path, wait: bool) -> Iterator[None]:
    """The system drops this lock when its process dies, so none is ever left stale."""
    lock = FileLock(out / LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        if not wait:
            raise
        _log.info("Waiting for another run that is publishing to %s.", out)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _record_folder(ledger: sqlite3.Connection, folder: Path, expected: Numbered) -> Case:
    stamp, plan = Stamp.read(folder), Plan.model_validate_json((folder / PLAN).read_bytes())
    if (plan.date, plan.revision) != expected:
        raise ValueError("a copy of another revision")
    case = stamp.completing(read_case(folder / INPUTS, plan.date))
    record(ledger, case, plan, stamp)
    return case


def _record_file(ledger: sqlite3.Connection, file: Path, expected: Numbered) -> None:
    closing = Closing.model_validate_json(file.read_bytes())
    if (closing.date, closing.closing) != expected:
        raise ValueError("a copy of another closing")
    record_closing(ledger, closing)


def _is_new(page: Path, text: str) -> bool:
    try:
        return next_page(page).exists() or page.read_bytes() != text.encode()
    except OSError:
        return True


def _replace_page(page: Path) -> None:
    """A page that somebody left open must not fail a run whose revision is published, nor any later run."""
    try:
        move(next_page(page), page)
    except FileHeld as error:
        _log.warning("%s It is out of date until the next `fwdrev plan` or `replan` replaces it.", error)


def _recorded(out: Path, kind: Kind) -> set[Numbered]:
    with reading(out) as ledger:
        rows = ledger.execute(f"SELECT date, {kind} FROM {kind}s")
        return {(dt.date.fromisoformat(day), number) for day, number in rows}


def _unrecorded(out: Path) -> list[tuple[Kind, dt.date, int]]:
    return [
        (kind, day, number)
        for kind, on_disk in _ON_DISK.items()
        for day, number in sorted(set(on_disk(out)) - _recorded(out, kind))
    ]


def _write_json(path: Path, content: BaseModel) -> None:
    path.write_text(content.model_dump_json(indent=2) + "\n", encoding="utf-8")


def _flush(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    descriptor = once_free(path, lambda: os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY))
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
