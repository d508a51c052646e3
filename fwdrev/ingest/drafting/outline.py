"""A draft: settings with a remark on each guess, files to fill in, and what is left to do."""

import datetime as dt
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count

from ..faults.problems import quoted
from ..lexicon.schema import SCHEMAS
from ..lexicon.spelling import folded
from ..settings.toml_text import toml_pair
from .exports import Column, Export
from .guessing import known_title

_WIDTH = 118
_VALUES_LISTED = 40
_PREFACE = """\
# Drafted by `fwdrev init --from`. Your files are read as they are; these settings say how.
# Review each line that says "guess", replace each {stub}, and see the result with `fwdrev check`.
"""
_TABLES = ("orders", "returns", *SCHEMAS)
_ORDER = [
    "day",
    "travel",
    "service",
    "vehicle",
    "stock",
    "lookahead",
    "drivers",
    "input",
    *(f"{kind}.{table}" for table in _TABLES for kind in ("tables", "columns")),
]


@dataclass
class Outline:
    names_taken: list[str]  # by the files in the case folder
    sections: dict[str, list[str]] = field(default_factory=dict)
    stubs: dict[str, str] = field(default_factory=dict)  # by file name
    to_do: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    guesses: int = 0
    day: dt.date | None = None  # one that the orders have, if they have several

    def free_name(self, stem: str) -> str:
        taken = {name.casefold().partition(".")[0] for name in self.names_taken}
        return next(f"{name}.csv" for k in count(1) if (name := stem if k == 1 else f"{stem}-{k}") not in taken)

    def set(self, section: str, key: str, value: object, remark: str = "", *, guess: str = "") -> None:
        self.guesses += bool(guess)
        comment = f"guess: {guess}" if guess else remark
        self.sections.setdefault(section, []).append(toml_pair(key, value) + (f"  # {comment}" if comment else ""))

    def offer(self, section: str, key: str, value: object, remark: str) -> None:
        self.sections.setdefault(section, []).append(f"# {toml_pair(key, value)}  # {remark}")

    def note(self, section: str, text: str) -> None:
        lines = textwrap.wrap(text, _WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
        self.sections.setdefault(section, []).extend(f"# {line}" for line in lines)

    def take(self, table: str, export: Export) -> None:
        self.set(f"tables.{table}", "file", export.file)
        if export.sheet is not None:
            self.set(f"tables.{table}", "sheet", export.sheet)
        elif export.sheets:
            sheets = list(export.sheets) if len(export.sheets) > 1 else export.sheets[0]
            self.set(f"tables.{table}", "sheet", sheets, guess="these sheets have the same columns")
        if export.heads and table == "orders":
            self.set("tables.orders", "join", [dict(export.heads)], guess="the heads of these lines")

    def map(self, table: str, export: Export, columns: Mapping[str, Column], doubtful: Iterable[str] = ()) -> None:
        """A header that the reader knows anyway is no guess, unless it had a rival."""
        for name in SCHEMAS[table].names():
            if (column := columns.get(name)) is None or (folded(column.title) == folded(name) and name not in doubtful):
                continue
            is_sure = known_title(table, name, export) == column.title and name not in doubtful
            self.set(f"columns.{table}", name, column.title, guess="" if is_sure else f"holds {examples(column)}")

    def list_values(self, section: str, column: Column) -> None:
        counts = list(column.counts.items())
        listed = ", ".join(f"{quoted(text) if text else 'blank'} ({rows:,})" for text, rows in counts[:_VALUES_LISTED])
        rest = f", and {len(counts) - _VALUES_LISTED:,} more" if len(counts) > _VALUES_LISTED else ""
        self.note(section, f"{quoted(column.title)} holds {listed}{rest}.")

    def settings_text(self, stub: str) -> str:
        return "\n".join([_PREFACE.format(stub=stub), *self._blocks()])

    def _blocks(self) -> Iterator[str]:
        for name in sorted(self.sections, key=_ORDER.index):
            yield "\n".join([f"[{name}]", *self.sections[name], ""])


def examples(column: Column) -> str:
    return ", ".join(quoted(text[:30]) for text in column.values[:2])
