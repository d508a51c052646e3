"""Where things lie in the folder of published plans."""

import datetime as dt
import re
from collections.abc import Iterator
from pathlib import Path

LEDGER = "ledger.sqlite"
LOCK = ".lock"
STAGING = ".staging"
DRAFT = ".draft-"  # and a name of its run's own
PLAN = "plan.json"
STAMP = "revision.json"
INPUTS = "inputs"
INDEX = "index.html"
STATUS = "status.js"
CLOSE_PAGE = "close.html"
SETTLEMENT = "settlement.html"
DAY_PAGES = (INDEX, SETTLEMENT, CLOSE_PAGE, STATUS)  # in a day's folder, and rewritten

Numbered = tuple[dt.date, int]  # a day, and the number of one of its revisions or closings


def revision_folder(out: Path, day: dt.date, revision: int) -> Path:
    return out / day.isoformat() / f"r{revision}"


def closing_file(out: Path, day: dt.date, closing: int) -> Path:
    return out / day.isoformat() / f"close-{closing}.json"


def next_page(page: Path) -> Path:
    """Where the new version of a page waits until it can replace the old."""
    return page.with_name(f".{page.stem}.next")


def is_inside_a_revision(path: Path) -> bool:
    return any((folder / STAMP).is_file() and (folder / PLAN).is_file() for folder in (path, *path.resolve().parents))


def revisions_on_disk(out: Path) -> Iterator[Numbered]:
    return _numbered(out, "r", "")


def closings_on_disk(out: Path) -> Iterator[Numbered]:
    return _numbered(out, "close-", ".json")


def _numbered(out: Path, prefix: str, suffix: str) -> Iterator[Numbered]:
    for path in out.glob(f"????-??-??/{prefix}*{suffix}"):
        if re.fullmatch(r"[1-9][0-9]{0,8}", number := path.name.removeprefix(prefix).removesuffix(suffix)):
            try:
                yield dt.date.fromisoformat(path.parent.name), int(number)
            except ValueError:
                continue
