"""Where things lie in the folder of published plans."""

import datetime as dt
import re
from collections.abc import Iterator
from pathlib import Path

LEDGER = "ledger.sqlite"
LOCK = ".lock"
STAGING = ".staging"
PLAN = "plan.json"
STAMP = "revision.json"
INPUTS = "inputs"
INDEX = "index.html"
NEXT_INDEX = ".index.next"  # in a day's folder, until it can replace the index


def revision_folder(out: Path, day: dt.date, revision: int) -> Path:
    return out / day.isoformat() / f"r{revision}"


def is_inside_a_revision(path: Path) -> bool:
    return any((folder / STAMP).is_file() and (folder / PLAN).is_file() for folder in (path, *path.resolve().parents))


def revisions_on_disk(out: Path, day: dt.date | None = None) -> Iterator[tuple[dt.date, int]]:
    for path in out.glob(f"{day or '????-??-??'}/r*"):
        if re.fullmatch(r"r[1-9][0-9]{0,8}", path.name):
            try:
                yield dt.date.fromisoformat(path.parent.name), int(path.name[1:])
            except ValueError:
                continue
