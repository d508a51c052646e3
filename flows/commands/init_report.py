"""What `init --from` says of its draft. The draft is read back, so that the report is what `check` will find."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from fwdrev.ingest import InputError
from fwdrev.ingest.drafting.outline import Outline
from fwdrev.ingest.faults.problems import UNFILLED, counted
from fwdrev.ingest.reading.case_folder import read_folder

from .check_report import table_lines

_MOST_REMARKS = 12


def report(folder: Path, outline: Outline, *, copied: bool) -> Iterator[str]:
    reading = read_folder(folder, outline.day, carried=None)
    day, option = ("", "") if outline.day is None else (f" for {outline.day}", f" --date {outline.day}")
    yield f"Drafted a case in {folder}{', with copies of your files' if copied else ''}. It reads{day}:"
    yield ""
    yield from table_lines([table for table in reading.tables if table.file not in outline.stubs])
    problems = reading.outcome.problems if isinstance(reading.outcome, InputError) else ()
    remarks = [
        *outline.remarks,
        *(str(problem) for problem in problems if problem.kind != UNFILLED),
        *reading.outcome.warnings,
    ]
    if remarks:
        yield "\nWorth a look:"
        yield from (f"  {remark}" for remark in remarks[:_MOST_REMARKS])
        if len(remarks) > _MOST_REMARKS:
            yield "  and more, which `fwdrev check` lists."
    yield "\nLeft to fill in:"
    review = f'settings.toml: review the {counted(outline.guesses, "line")} marked "guess".'
    yield from (f"  {number}. {step}" for number, step in enumerate([*outline.to_do, review], 1))
    yield f"Then run: fwdrev check {shlex.quote(str(folder))}{option}"
