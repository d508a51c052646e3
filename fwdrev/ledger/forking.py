"""A copy of the folder of plans in which the days from one on can be planned again, to no effect on the real one."""

import datetime as dt
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from .database import reading
from .layout import INPUTS, LEDGER, STAMP
from .queries import inputs_behind_backlog, latest_revision

_DATED_TABLES = """
SELECT own.name FROM sqlite_master AS own, pragma_table_info(own.name) AS field
WHERE own.type = 'table' AND field.name = 'date'
"""


def fork(out: Path, first: dt.date, empty_folder: Path) -> None:
    """Copies the ledger's days before `first`, and the inputs in which a backlog may have to find its customers."""
    with reading(out) as ledger, closing(sqlite3.connect(empty_folder / LEDGER)) as copy:
        ledger.backup(copy)
        with copy:
            for (table,) in copy.execute(_DATED_TABLES).fetchall():
                copy.execute(f"DELETE FROM {table} WHERE date >= ?", [first.isoformat()])
    for case in inputs_behind_backlog(out, first):
        if revision := latest_revision(out, case.date):
            folder = empty_folder / revision.folder.relative_to(out)
            shutil.copytree(revision.folder / INPUTS, folder / INPUTS)
            if (revision.folder / STAMP).is_file():
                shutil.copyfile(revision.folder / STAMP, folder / STAMP)
