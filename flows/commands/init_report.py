"""What `init --from` says of its draft. It was read back with stand-ins, of which nothing is said."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from fwdrev.ingest import InputError
from fwdrev.ingest.drafting.outline import Outline
from fwdrev.ingest.faults.problems import counted
from fwdrev.ingest.reading.case_folder import Reading

from .check_report import labelled, table_lines
from .day_totals import headline, total_lines, totals_of

_MOST_REMARKS = 12
_SUPPLY = ("stocks", "fleet", "drivers")  # the totals that are shown do not depend on these


def report(folder: Path, outline: Outline, reading: Reading, *, copied: bool) -> Iterator[str]:
    day, option = ("", "") if outline.day is None else (f" for {outline.day}", f" --date {outline.day}")
    yield f"Drafted a case in {folder}{', with copies of your files' if copied else ''}. It reads{day}:"
    yield ""
    yield from table_lines([table for table in reading.tables if table.file not in outline.stubs])
    problems = reading.outcome.problems if isinstance(reading.outcome, InputError) else ()
    found = [*map(str, problems), *reading.outcome.warnings]
    remarks = [*outline.remarks, *(text for text in found if not text.startswith(tuple(outline.stubs)))]
    if remarks:
        yield "\nWorth a look:"
        yield from (f"  {remark}" for remark in remarks[:_MOST_REMARKS])
        if len(remarks) > _MOST_REMARKS:
            yield "  and more, which `fwdrev check` lists."
    yield "\nLeft to fill in:"
    review = f'settings.toml: review the {counted(outline.guesses, "line")} marked "guess".'
    yield from (f"  {number}. {step}" for number, step in enumerate([*outline.to_do, review], 1))
    yield f"Then run: fwdrev check {shlex.quote(str(folder))}{option}"
    if isinstance(reading.outcome, InputError) or any(table not in _SUPPLY for table, _ in outline.candidates):
        yield "\nThe day's totals cannot be told yet. Compare those of `fwdrev check` with your own."
    else:
        totals = totals_of(reading.outcome)
        yield f"\nCompare the day's totals with your own:\n  {headline(totals)}"
        yield from labelled(line for line in total_lines(totals) if line[0] in ("customers", "out", "back"))
