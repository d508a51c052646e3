"""Finding a table's header row, and which of its headers is which column."""

from collections.abc import Iterable, Mapping, Sequence

from ..problems import Findings, InputError, Problem, quoted
from ..schema import Column, Schema
from ..spelling import folded, nearest

ROWS_SEARCHED = 50
_LOOKALIKE_CUTOFF = 0.75


class Headers:
    """The headers that one table answers to: those of `[columns]`, then its own, then their synonyms."""

    def __init__(self, schema: Schema, mapped: Mapping[str, str]) -> None:
        self.schema = schema
        self._mapped = mapped
        claimed = {folded(header) for header in mapped.values()}
        self._ranks: dict[str, list[list[str]]] = {}
        for column in schema.columns:
            if column.name in mapped:
                self._ranks[column.name] = [[folded(mapped[column.name])]]
            else:
                ranks = [map(folded, names.split()) for names in (column.name, column.synonyms, column.last_resorts)]
                self._ranks[column.name] = [[name for name in rank if name not in claimed] for rank in ranks]

    def score(self, row: Sequence[str]) -> tuple[int, int]:
        """How much a row looks like the header: the required columns that it names, then all that it names."""
        names = [folded(cell[:100]) for cell in row]
        found = [column for column in self.schema.columns if self._candidates(column, names)]
        return sum(column.required for column in found), len(found)

    def is_complete(self, row: Sequence[str]) -> bool:
        return self.score(row)[0] == sum(column.required for column in self.schema.columns)

    def header_of(self, name: str, row: Sequence[str]) -> str | None:
        """The header in `row` that stands for one of our columns."""
        names = [folded(cell) for cell in row]
        found = [k for column in self.schema.columns if column.name == name for k in self._candidates(column, names)]
        return row[found[0]] if found else None

    def usual_row(self) -> list[str]:
        """A header that has every column."""
        return [title for name in self.schema.names() if (title := self._mapped.get(name, name))]

    def match(self, file: str, row: Sequence[str], row_number: int | None, findings: Findings) -> dict[str, int]:
        """The position of each column that the header row has."""
        names = [folded(cell) for cell in row]
        positions: dict[str, int] = {}
        problems = []
        disputed: set[int] = set()
        for column in self.schema.columns:
            candidates = self._candidates(column, names)
            if len(candidates) > 1 and column.content != "text":
                rivals = " and ".join(quoted(row[position]) for position in candidates)
                remedy = f"Remove one, or choose in settings.toml: {self._setting(column, row[candidates[0]])}."
                cause = f"{rivals} could each be the column {column.name}"
                if column.later:
                    findings.warnings.append(Problem(file, f"{cause}, so they are ignored", remedy, row_number))
                    disputed.update(candidates)
                    continue
                problems.append(Problem(file, cause, remedy, row_number))
            if candidates:
                positions[column.name] = candidates[0]
        known = {*positions.values(), *disputed}
        unused = [cell.strip() for k, cell in enumerate(row) if k not in known and cell.strip()]
        absent = [column for column in self.schema.columns if column.name not in positions]
        problems += [
            self._missing(file, column, row, unused=unused, number=row_number)
            for column in absent
            if self._needed(column)
        ]
        if problems:
            raise InputError(problems)
        findings.warnings.extend(self._lookalikes(file, unused, absent))
        return positions

    def _candidates(self, column: Column, names: list[str]) -> list[int]:
        for rank in self._ranks[column.name]:
            if found := [position for position, name in enumerate(names) if name and name in rank]:
                return found
        return []

    def _needed(self, column: Column) -> bool:
        return column.required or bool(self._mapped.get(column.name))

    def _setting(self, column: Column, header: str) -> str:
        return f"[columns.{self.schema.name}] {column.name} = {quoted(header.strip())}"

    def _missing(
        self, file: str, column: Column, row: Sequence[str], *, unused: list[str], number: int | None
    ) -> Problem:
        wanted = self._mapped.get(column.name) or column.name
        found = ", ".join([quoted(cell.strip()) for cell in row if cell.strip()][:12])
        setting = self._setting(column, nearest(wanted, unused) or "its header")
        remedy = f"Add or rename the column, or name it in settings.toml: {setting}."
        return Problem(file, f"has no column {quoted(wanted)}; its headers are {found}", remedy, number)

    def _lookalikes(self, file: str, unused: list[str], absent: list[Column]) -> Iterable[Problem]:
        spellings = {name: column for column in absent for name in (column.name, *column.synonyms.split())}
        for header in unused:
            outline = folded(header).replace("update", "")
            spelling = nearest(header, spellings, _LOOKALIKE_CUTOFF)
            hinted = (column for column in absent if any(hint in outline for hint in column.hints.split()))
            column = spellings[spelling] if spelling else next(hinted, None)
            if column is not None and column.name not in self._mapped:
                remedy = f'If it is, rename it or set {self._setting(column, header)}; if not, set that key to "".'
                yield Problem(file, f"is not used, but looks like the column {column.name}", remedy, value=header)
