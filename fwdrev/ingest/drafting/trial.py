"""A draft is read back with stand-ins for its blanks, to learn what it leaves unused and what the day comes to."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from ..reading.case_folder import Reading, read_folder
from .exports import Export
from .outline import Outline

_VALUES_SHOWN = 3


def try_out(outline: Outline, paths: Sequence[Path]) -> Reading:
    with TemporaryDirectory() as scratch:
        for path in paths:  # the reader follows no link out of a case
            (shutil.copytree if path.is_dir() else shutil.copyfile)(path, Path(scratch, path.name))
        for name, text in outline.files(trial=True).items():
            Path(scratch, name).write_text(text, "utf-8")
        reading = read_folder(Path(scratch), outline.day, carried=None)
    for table in reading.tables:
        for name in outline.stood_in(table.table):
            table.columns.pop(name, None)
    return reading


def list_unused(outline: Outline, reading: Reading, exports: Sequence[Export]) -> None:
    """The line is left as a comment, so that the columns are reported until someone has looked at them."""
    listed, tables = {column for columns in outline.candidates.values() for column in columns}, []
    for table in sorted(reading.tables, key=lambda table: table.table != "orders"):
        own = sorted(
            (each for each in exports if each.file in table.file), key=lambda each: each.label not in table.file
        )
        titles = []
        for title in table.unused:
            column = next((column for each in own for column in each.columns if column.title == title), None)
            if column and column.values and column not in listed:
                listed.add(column)
                titles.append(title)
                outline.list_values(f"tables.{table.table}", column, _VALUES_SHOWN)
        if titles:
            outline.offer(f"tables.{table.table}", "ignore", titles, "not used; confirm by taking off the first #")
            tables.append(f"[tables.{table.table}]")
    if tables:
        outline.to_do.append(f"settings.toml, {' and '.join(tables)} ignore: confirm that those columns do not matter.")
