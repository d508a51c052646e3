"""Finding a table's header row, and which of its headers is which column."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from ..faults.problems import Findings, InputError, Problem, quoted
from ..lexicon import marks
from ..lexicon.schema import Column, Schema
from ..lexicon.spelling import folded, is_same_name, words_of
from ..lexicon.vocabulary import BESIDE_A_WEEKDAY
from ..lexicon.weekdays import DAY_NAMES, days_of, is_day

ROWS_SEARCHED = 50
_USUAL = 3  # the rank of a column's first pattern, after its name, its synonyms and its last resorts
_LONGEST_HEADER = 100
_FEWEST_WEEKDAYS = 3


class Headers:
    """The headers that one table answers to: those of `[columns]`, its own, their synonyms, then the usual ones."""

    def __init__(self, schema: Schema, mapped: Mapping[str, str]) -> None:
        self.schema = schema
        self._required_first = sorted(schema.columns, key=lambda column: not column.required)
        self._mapped = mapped
        self._claimed = {folded(header) for header in mapped.values()}
        self._ranks: dict[str, dict[str, int]] = {}

    def score(self, row: Sequence[str]) -> tuple[int, int]:
        """How much a row looks like the header: the required columns that it names, then all that it names."""
        found = self._candidates(row)
        return sum(column.required for column in self.schema.columns if column.name in found), len(found)

    def is_complete(self, row: Sequence[str]) -> bool:
        return self.score(row)[0] == sum(column.required for column in self.schema.columns)

    def header_of(self, name: str, row: Sequence[str]) -> str | None:
        """The header in `row` that stands for one of our columns."""
        found = self._candidates(row).get(name)
        return row[found[0]] if found else None

    def guessed(self, row: Sequence[str], positions: Mapping[str, int]) -> frozenset[str]:
        """The columns that stand under one of the usual headers, which the first release did not know."""
        return frozenset(name for name, k in positions.items() if self.ranks_of(row[k]).get(name, _USUAL) >= _USUAL)

    def usual_row(self) -> list[str]:
        """A header that has every column."""
        return [title for name in self.schema.names() if (title := self._mapped.get(name, name))]

    def match(self, file: str, row: Sequence[str], row_number: int | None, findings: Findings) -> dict[str, int]:
        """The position of each column that the header row has."""
        found = self._candidates(row)
        guessed = self.guessed(row, {name: places[0] for name, places in found.items()})
        positions: dict[str, int] = {}
        problems = []
        disputed: set[int] = set()
        for column in self.schema.columns:
            candidates = found.get(column.name, [])
            if len(candidates) > 1 and column.content != "text":
                rivals = " and ".join(quoted(row[position]) for position in candidates)
                remedy = f"Remove one, or choose in settings.toml: {self._setting(column, row[candidates[0]])}."
                cause = f"{rivals} could each be the column {column.name}"
                if column.later or (column.name in guessed and not column.required):
                    findings.warnings.append(Problem(file, f"{cause}, so they are ignored", remedy, row_number))
                    disputed.update(candidates)
                    continue
                problems.append(Problem(file, cause, remedy, row_number))
            if candidates:
                positions[column.name] = candidates[0]
        known = {*positions.values(), *disputed}
        unused = [cell.strip() for k, cell in enumerate(row) if k not in known and cell.strip()]
        for column in self.schema.columns:
            if column.name not in positions and (column.required or self._mapped.get(column.name)):
                problems.append(Problem(file, *self._missing(column, row, unused), row_number))
        if problems:
            raise InputError(problems)
        return positions

    def ranks_of(self, header: str) -> dict[str, int]:
        """The columns that a header may stand for; the lower the rank, the surer."""
        if header not in self._ranks:
            name = folded(header[:_LONGEST_HEADER])
            ranks = {column: 0 for column, title in self._mapped.items() if folded(title) == folded(header) != ""}
            if name and not name[0].isdecimal() and name not in self._claimed:
                for column in self.schema.columns:
                    if column.name not in self._mapped and (rank := _rank(column, name)) is not None:
                        ranks[column.name] = rank
            self._ranks[header] = ranks
        return self._ranks[header]

    def _candidates(self, row: Sequence[str]) -> dict[str, list[int]]:
        """For each column that the row has, the places that have the best claim to it."""
        claims: dict[str, dict[int, list[int]]] = {}
        for place, header in enumerate(row):
            for name, rank in self.ranks_of(header).items():
                claims.setdefault(name, {}).setdefault(rank, []).append(place)
        if not claims:
            return {}
        found = {name: own[min(own)] for name, own in claims.items() if min(own) < _USUAL}
        for column in (each for each in self._required_first if each.name in claims):
            taken = {place for places in found.values() for place in places}
            own = claims[column.name]
            for rank in sorted(own):
                is_vague = column.partner and rank == _USUAL + len(column.usual) - 1
                free = [place for place in own[rank] if place not in taken]
                if free and column.name not in found and not (is_vague and column.partner not in claims):
                    found[column.name] = free
            if column.required and column.content == "key" and len(found.get(column.name, [])) > 1:
                found[column.name] = _likeliest(column, row, found[column.name])
        if self.schema.name == "customers" and len(row) > _FEWEST_WEEKDAYS:
            taken = {place for places in found.values() for place in places}
            weekly = _weekday_places(["" if k in taken else header for k, header in enumerate(row)], found)
            found |= {name: places for name, places in weekly.items() if name not in {*found, *self._mapped}}
        return found

    def _setting(self, column: Column, header: str) -> str:
        return f"[columns.{self.schema.name}] {column.name} = {quoted(header.strip())}"

    def _missing(self, column: Column, row: Sequence[str], unused: list[str]) -> tuple[str, str]:
        wanted = self._mapped.get(column.name) or column.name
        found = ", ".join([quoted(cell.strip()) for cell in row if cell.strip()][:12])
        alike = (title for title in unused if is_same_name(title, wanted) or _qualifies(title, wanted))
        setting = self._setting(column, next(alike, "its header"))
        remedy = f"Add or rename the column, or name it in settings.toml: {setting}."
        return f"has no column {quoted(wanted)}; its headers are {found}", remedy


@lru_cache(maxsize=1 << 14)
def _rank(column: Column, name: str) -> int | None:
    for rank, names in enumerate((column.name, column.synonyms, column.last_resorts)):
        if name in names.replace("_", "").split():
            return rank
    return _usual_rank(column, name)


def _usual_rank(column: Column, name: str) -> int | None:
    return next((rank for rank, pattern in enumerate(column.usual, _USUAL) if re.fullmatch(pattern, name)), None)


def _qualifies(title: str, name: str) -> bool:
    """As "Quantity shipped" does, but not "Quantity cancelled"."""
    words = words_of(title[:_LONGEST_HEADER])
    rest = words.replace(words_of(name), "")
    return f" {words_of(name)} " in f" {words} " and not re.search(
        f"{marks.NOT}|{marks.STOPPED}|{marks.RETURNED}", rest
    )


def _likeliest(column: Column, row: Sequence[str], places: list[int]) -> list[int]:
    """Of "Código" and "Cliente", the code is the id."""
    ranks = {place: _usual_rank(column, folded(row[place])) or math.inf for place in places}
    return [place for place in places if ranks[place] == min(ranks.values())]


def _weekday_places(row: Sequence[str], found: Collection[str]) -> dict[str, list[int]]:
    """Headers such as "Mo", "horario_lunes" or "Tue open", which tell their language only together."""
    parts: dict[int, tuple[str, str]] = {}
    for place, header in enumerate(row):
        words = words_of(header[:_LONGEST_HEADER]).split()
        days = [word for word in words if is_day(word)] if len(words) <= 4 else []
        rest = "".join(word for word in words if word not in days)
        suffix = next((suffix for suffix, pattern in BESIDE_A_WEEKDAY.items() if re.fullmatch(pattern, rest)), None)
        if len(days) == 1 and suffix is not None:
            parts[place] = days[0], suffix
    meanings = days_of(word for word, _ in parts.values()) or {}
    places: dict[str, list[int]] = {}
    if len(set(meanings.values())) + sum(name.startswith(DAY_NAMES) for name in found) >= _FEWEST_WEEKDAYS:
        for place, (word, suffix) in parts.items():
            for day in meanings.get(word, ()):
                places.setdefault(DAY_NAMES[day] + suffix, []).append(place)
    return places
