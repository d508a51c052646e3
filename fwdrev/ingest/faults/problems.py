"""What is wrong with the input, said so that the person who made the file can mend it."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal

STUB = "<fill in>"  # what a drafted case has where only its owner knows the value
UNFILLED = "is still to be filled in"
SHOWN_PER_KIND = 10
_WARNINGS_SHOWN_PER_KIND = 5
_LONGEST_VALUE = 60
_LONGEST_PHRASE = 200


@dataclass(frozen=True, slots=True)
class Problem:
    file: str
    cause: str
    remedy: str = ""
    row: int | None = None  # as a spreadsheet numbers it
    column: str | None = None
    value: str | None = None  # the subject of `cause`
    kind: str = ""  # groups problems whose causes differ only in their figures
    repeats: int = 0  # further rows with this problem, which are not listed
    unfinished: bool = False  # the file may still be being written

    def __str__(self) -> str:
        place = [self.file, f"row {self.row}" if self.row else "", f"column {self.column}" if self.column else ""]
        subject = "" if self.value is None else f"{quoted(self.value)} "
        return f"{', '.join(filter(None, place))}: {subject}{self.cause}. {self.remedy}".rstrip()


class InputError(Exception):
    """The input cannot be used. `problems` says why, and the error's text is a report of them."""

    def __init__(self, problems: Iterable[Problem], warnings: Iterable[str] = ()) -> None:
        self.problems = tuple(problems)
        self.warnings = tuple(warnings)
        super().__init__(self.problems, self.warnings)

    @property
    def may_be_unfinished(self) -> bool:
        """Whether waiting could help: a file is missing, empty or cut short."""
        return any(problem.unfinished for problem in self.problems)

    def __str__(self) -> str:
        total = sum(1 + problem.repeats for problem in self.problems)
        lines = [f"  {line}" for line in _grouped(self.problems, SHOWN_PER_KIND)]
        if self.warnings:
            lines += ["Also worth a look:", *(f"  {warning}" for warning in self.warnings)]
        return "\n".join([f"The input has {counted(total, 'problem')}:", *lines])


class Findings:
    """Collects errors and warnings, so that one reading reports them all."""

    def __init__(self) -> None:
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.setting_places: dict[tuple[str, str], str] = {}  # ("vehicle", "break_min"): "settings.toml, line 7"
        self.unreadable_tables: set[str] = set()  # their section of `[tables]` is faulty
        self.encodings: dict[str, tuple[str, str]] = {}  # file -> the encoding guessed, and a word in it
        self.rows_read: dict[str, int] = {}  # by table
        self.left_out: dict[str, Counter[str]] = {}  # table -> reason -> rows
        self.rejected: list[tuple[str | None, Collection[int]]] = []  # a column, and all the rows behind its errors

    def note_left_out(self, table: str, reason: str, rows: int) -> None:
        if rows:
            self.left_out.setdefault(table, Counter())[reason] += rows

    def excuse(self, errors: Iterable[Problem], outcome: str) -> None:
        """Note errors as warnings, which say what happens instead."""
        self.warnings.extend(replace(problem, cause=f"{problem.cause}, {outcome}") for problem in errors)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an `InputError` that ends the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.errors.extend(error.problems)

    @contextmanager
    def excusing(self, outcome: str) -> Iterator[None]:
        """For input that the first release did not read: its errors are warnings. `outcome` is that of a refusal."""
        before = len(self.errors)
        try:
            yield
        except InputError as error:
            self.excuse(error.problems, outcome)
        self.warnings.extend(self.errors[before:])
        del self.errors[before:]

    def warning_sentences(self) -> tuple[str, ...]:
        return tuple(_grouped(dict.fromkeys(self.warnings), _WARNINGS_SHOWN_PER_KIND))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(dict.fromkeys(self.errors), self.warning_sentences())  # tables may share a faulty file


def refusal(file: str, cause: str, remedy: str = "", *, row: int | None = None, unfinished: bool = False) -> InputError:
    """The error for a file that cannot be read any further."""
    return InputError([Problem(file, cause, remedy, row=row, unfinished=unfinished)])


def quoted(value: str) -> str:
    """A user's text, shortened, with anything that a terminal would hide or obey spelt out."""
    shown = value if len(value) <= _LONGEST_VALUE else value[:_LONGEST_VALUE] + "…"
    return '"' + "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in shown) + '"'


def abridged(phrase: str) -> str:
    """Words that may hold any amount of the user's text, without their middle."""
    half = _LONGEST_PHRASE // 2
    return phrase if len(phrase) <= _LONGEST_PHRASE else f"{phrase[:half]}…{phrase[-half:]}"


def counted(number: int | Decimal, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def _grouped(problems: Iterable[Problem], shown: int) -> Iterator[str]:
    groups: dict[tuple[str, str | None, str], list[Problem]] = {}
    for problem in problems:
        table = re.sub(r"(?i)(\.parquet)/.*", r"\1", problem.file)  # the parts of a Parquet folder are one table
        groups.setdefault((table, problem.column, problem.kind or problem.cause), []).append(problem)
    file_order = list(dict.fromkeys(table for table, _, _ in groups))
    for (table, _, _), group in sorted(groups.items(), key=lambda item: file_order.index(item[0][0])):
        yield from map(str, group[:shown])
        if hidden := len(group[shown:]) + sum(problem.repeats for problem in group):
            yield f"{table}: and {hidden:,} more like that."
