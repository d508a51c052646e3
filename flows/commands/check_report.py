"""What `check` says of the inputs, in words and as JSON."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import Any

from fwdrev.ingest import InputError
from fwdrev.ingest.faults.problems import counted, quoted
from fwdrev.ingest.reading.account import TableAccount
from fwdrev.model import Case

from .day_totals import headline, total_lines, totals_of
from .week_totals import week_lines, week_totals

_WIDTH = 110
_MOST_HEADERS = 40
_GLUE = "\0"  # stands for a space at which no line is broken; `quoted` never gives one


def description(case: Case, tables: Sequence[TableAccount]) -> str:
    day = totals_of(case)
    warned = f", with {counted(len(case.warnings), 'warning')}" if case.warnings else ""
    verdict = [f"The input for {case.date} is valid{warned}.", headline(day)]
    lines = [*verdict, "", *table_lines(tables), "", "The day", *labelled(total_lines(day))]
    week = week_totals(case)
    return "\n".join(lines if week is None else [*lines, "", "The days ahead", *labelled(week_lines(week))])


def table_lines(tables: Sequence[TableAccount]) -> Iterator[str]:
    listed: list[tuple[str, list[str]]] = []
    for table in tables:
        rows = counted(table.rows, "row")
        yield f"{table.table}: {table.file}, {rows if table.kept == table.rows else f'{table.kept:,} of {rows}'}"
        columns = [name if name == header else f"{name} = {quoted(header)}" for name, header in table.columns.items()]
        unused = list(map(quoted, table.unused[:_MOST_HEADERS]))
        unused += [f"and {len(table.unused) - len(unused):,} more"] * (len(table.unused) > len(unused))
        if unused and (table.file, unused) in listed:
            unused = ["as above"]
        listed.append((table.file, unused))
        dropped = [f"{rows:,} {'where ' * (' is ' in reason)}{reason}" for reason, rows in table.dropped.items()]
        lists = (("columns", columns), ("not used", unused), ("left out", dropped))
        yield from labelled(
            (label, ", ".join(each.replace(" ", _GLUE) for each in items)) for label, items in lists if items
        )


def as_json(outcome: Case | InputError, tables: Sequence[TableAccount]) -> dict[str, Any]:
    is_valid = isinstance(outcome, Case)
    fields = ("file", "row", "column", "value")
    problems = () if isinstance(outcome, Case) else outcome.problems
    return {
        "valid": is_valid,
        "date": str(outcome.date) if isinstance(outcome, Case) else None,
        "problems": [{name: getattr(each, name) for name in fields} | {"message": str(each)} for each in problems],
        "warnings": list(outcome.warnings),
        "tables": {
            table.table: {key: value for key, value in asdict(table).items() if key != "table"} for table in tables
        },
        "totals": asdict(totals_of(outcome)) if isinstance(outcome, Case) else None,
        "week": asdict(week) if isinstance(outcome, Case) and (week := week_totals(outcome)) else None,
    }


def labelled(lines: Iterable[tuple[str, str]]) -> Iterator[str]:
    for label, text in lines:
        first, rest = f"  {label:<11}", " " * 13
        wrapped = textwrap.wrap(
            text, _WIDTH, initial_indent=first, subsequent_indent=rest, break_long_words=False, break_on_hyphens=False
        )
        yield from (line.replace(_GLUE, " ") for line in wrapped)
