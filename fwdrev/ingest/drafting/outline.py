"""A draft: settings with a remark on each guess, files to fill in, and what is left to do."""

import datetime as dt
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from ..faults.problems import STUB, quoted
from ..formats.files import SETTINGS_FILE
from ..lexicon.schema import SCHEMAS
from ..lexicon.spelling import folded
from ..saving.case_files import csv_line
from ..settings.toml_text import toml_pair
from .clues import known, may_bar_calls
from .exports import Column, Export

_WIDTH = 118
_VALUES_LISTED, _CANDIDATES_LISTED = 40, 6
_PREFACE = f"""\
# Drafted by `fwdrev init --from`. Your files are read as they are; these settings say how.
# Review each line that says "guess", replace each {STUB}, and see the result with `fwdrev check`.
"""
_ORDER = [
    *("day", "travel", "service", "vehicle", "stock", "lookahead", "drivers", "input"),
    *(f"{kind}.{table}" for table in ("orders", "returns", *SCHEMAS) for kind in ("tables", "columns")),
]


@dataclass(frozen=True)
class Blank:
    """What the user must fill in. The stand-in lets the draft be tried before that."""

    stand_in: object
    is_written: bool = True  # or else it is only for the trial


@dataclass
class Outline:
    names_taken: list[str]  # by the files in the case folder
    sections: dict[str, list[tuple[str, object, str]]] = field(default_factory=dict)  # key, value and comment
    stubs: dict[str, Sequence[Sequence[object]]] = field(default_factory=dict)  # by file name
    to_do: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    candidates: dict[tuple[str, str], list[Column]] = field(default_factory=dict)  # by table and open column
    listed: list[Column] = field(default_factory=list)  # those whose values the settings show
    day: dt.date | None = None  # one that the orders have, if they have several

    @property
    def guesses(self) -> int:
        return sum(comment.startswith("guess: ") for entries in self.sections.values() for _, _, comment in entries)

    def set(self, section: str, key: str, value: object, remark: str = "", *, guess: str = "") -> None:
        self.sections.setdefault(section, []).append((key, value, f"guess: {guess}" if guess else remark))

    def offer(self, section: str, key: str, value: object, remark: str) -> None:
        self.set(section, "", None, f"{_pair(key, value)}  # {remark}")

    def ask(self, section: str, key: str, value: object, question: str) -> None:
        self.set(section, key, value, question)
        self.to_do.append(f"{SETTINGS_FILE}, [{section}] {key}: {question}.")

    def stub(self, table: str, rows: Sequence[Sequence[object]], question: str) -> str:
        taken = {name.casefold().partition(".")[0] for name in self.names_taken}
        file = next(f"{name}.csv" for k in count(1) if (name := table if k == 1 else f"{table}-{k}") not in taken)
        self.stubs[file] = rows
        self.to_do.append(f"{file}: {question}")
        if file != f"{table}.csv" and table in SCHEMAS:
            self.set(f"tables.{table}", "file", file)
        return file

    def take(self, table: str, export: Export) -> None:
        self.set(f"tables.{table}", "file", export.file)
        if export.sheet is not None:
            self.set(f"tables.{table}", "sheet", export.sheet)
        elif export.sheets:
            sheets = list(export.sheets) if len(export.sheets) > 1 else export.sheets[0]
            self.set(f"tables.{table}", "sheet", sheets, guess="these sheets have the same columns")
        if export.heads and table == "orders":
            self.set("tables.orders", "join", [dict(export.heads)], guess="the heads of these lines")

    def map(self, table: str, export: Export, columns: Mapping[str, Column]) -> None:
        """A header that the reader knows anyway is no guess."""
        stated = {key for key, _, _ in self.sections.get(f"columns.{table}", [])}
        is_unsure = any(may_bar_calls(table, name, column) for name, column in columns.items())
        for name, column in columns.items():
            if is_unsure and "window" in name and known(table, name, export) is not column:
                self.offer(f"columns.{table}", name, column.title, "if the truck may come then, and at no other time")
            elif name not in stated and folded(column.title) != folded(name):
                guess = "" if known(table, name, export) is column else f"holds {examples(column)}"
                self.set(f"columns.{table}", name, column.title, guess=guess)

    def pass_over(self, table: str, name: str, export: Export, why: str) -> None:
        """Keep the reader from a column that it knows by its header, but that the cells speak against."""
        if column := known(table, name, export):
            self.set(f"columns.{table}", name, "", guess=f"{quoted(column.title)} {why}")
            self.remarks.append(f"{export.label}: {quoted(column.title)} is not read as {name}, since it {why}.")

    def choose(self, table: str, name: str, candidates: Iterable[Column]) -> None:
        """Leave the column to the user."""
        listed = self.candidates[table, name] = list(candidates)[:_CANDIDATES_LISTED]
        choices = " or ".join(f"{quoted(column.title)} ({examples(column)})" for column in listed)
        stand_in = listed[0].title if listed else ""
        self.ask(f"columns.{table}", name, Blank(stand_in), "its header" + f", perhaps {choices}" * bool(listed))

    def find_site(self, table: str, export: Export, sites: list[str]) -> None:
        """For a table in which no header names it."""
        if len(sites) == 1:
            self.set(f"tables.{table}", "add.site", sites[0], guess="the only one")
        elif naming := [column for column in export.columns if column.values and {*column.values} <= {*sites}]:
            self.choose(table, "site", naming)
        else:
            choices = " or ".join(map(quoted, sites[:_CANDIDATES_LISTED]))
            self.ask(f"tables.{table}", "add.site", Blank(next(iter(sites), "")), f"the site of its rows, {choices}")

    def list_values(self, section: str, column: Column, most: int = _VALUES_LISTED) -> None:
        if column in self.listed:
            return
        self.listed.append(column)
        counts = list(column.counts.items())
        listed = ", ".join(f"{quoted(text[:30]) if text else 'blank'} ({rows:,})" for text, rows in counts[:most])
        text = f"{quoted(column.title)} holds {listed}" + f", and {len(counts) - most:,} more" * (len(counts) > most)
        for line in textwrap.wrap(f"{text}.", _WIDTH, subsequent_indent="  ", break_long_words=False):
            self.set(section, "", None, line)

    def stood_in(self, table: str) -> list[str]:
        """The columns that only the trial has."""
        entries = (*self.sections.get(f"tables.{table}", []), *self.sections.get(f"columns.{table}", []))
        return [key.removeprefix("add.") for key, value, _ in entries if isinstance(value, Blank)]

    def files(self, *, trial: bool = False) -> dict[str, str]:
        """The text of each file that the draft adds to the case."""
        lines = [_PREFACE]
        for name in sorted(self.sections, key=_ORDER.index):
            lines.append(f"[{name}]")
            for key, value, comment in self.sections[name]:
                if trial or not isinstance(value, Blank) or value.is_written:
                    pair = _pair(key, _filled(value, trial)) if key else ""
                    lines.append(f"{pair}  # {comment}".lstrip() if comment else pair)
            lines.append("")
        stubs = {
            file: "".join(csv_line(_filled(cell, trial) for cell in row) for row in rows)
            for file, rows in self.stubs.items()
        }
        return stubs | {SETTINGS_FILE: "\n".join(lines)}


def _pair(key: str, value: object) -> str:
    """A dotted key gives each added column a line and a remark of its own."""
    table, dot, name = key.rpartition(".")
    return table + dot + toml_pair(name, value)


def _filled(value: object, trial: bool) -> object:
    if isinstance(value, dict):
        return {key: _filled(each, trial) for key, each in value.items()}
    return value if not isinstance(value, Blank) else value.stand_in if trial else STUB


def examples(column: Column) -> str:
    return ", ".join(quoted(text[:30]) for text in column.values[:2])
