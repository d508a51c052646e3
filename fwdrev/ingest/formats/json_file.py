"""JSON and JSON Lines. Each list of records in a file is what a sheet is in a workbook."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..faults.limits import check_table_size
from ..faults.problems import counted, quoted, refusal
from ..lexicon.schema import SCHEMAS
from .cells import as_texts, has_typed_doubt
from .grid import Grid, HeaderSearch, Mark
from .headers import Headers
from .table import WHOLE_ROW

Record = dict[str, Any]  # flat: the keys of inner objects are joined by dots

_BETWEEN_DOCUMENTS = re.compile(r"[\s\ufeff]*")
# Half a surrogate pair, as where a program cut a text short, cannot be stored. The group has the sound escapes.
_ESCAPE = re.compile(r"(\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w)|\\ud[89a-f]\w\w", re.IGNORECASE)
_GEOJSON_TYPES = ("Point", "Feature", "FeatureCollection")
_GEOJSON_KEYS = {"coordinates", "geometry", "geometry.coordinates", "features"}
_LONGEST_KEY, _MOST_KEYS = 300, 1000
_A_LIST = 'Write a list of records, as [{"customer": "a", "quantity": 1}].'
_AROUND = "file."  # before the keys that stand beside the list


class JsonBook:
    def __init__(self, text: str, file: str, *, is_lines: bool) -> None:
        self._file = file
        text = _ESCAPE.sub(lambda match: match[1] or "\N{REPLACEMENT CHARACTER}", text) if "\\u" in text else text
        documents = dict(self._documents(text))
        self._lines = [line for line, _ in documents]
        self._lists: dict[str, list[Any]] = {"records": list(documents.values())}
        self._around: Record = {}
        if not documents:
            raise refusal(file, "is empty", "Write [] for a table without rows.", unfinished=True)
        if all(isinstance(each, list) for each in documents.values()):
            self._lines, self._lists = [], {"records": [record for each in documents.values() for record in each]}
        elif len(documents) == 1 and not is_lines and isinstance(whole := self._lists["records"][0], dict):
            lists = {key: value for key, value in whole.items() if _is_records(value)}
            empty = {key: value for key, value in whole.items() if value == [] and (key in SCHEMAS or not lists)}
            if lists or empty:
                self._lines, self._lists = [], lists | empty
                self._around = {_AROUND + key: value for key, value in whole.items() if not isinstance(value, list)}
        self.is_visible = dict.fromkeys(self._lists, True)

    def grid(self, name: str, label: str, search: HeaderSearch) -> Grid:
        rows = self._lists[name]
        numbers = np.array(self._lines or range(1, len(rows) + 1), np.int64)
        if odd := [number for number, row in zip(numbers, rows, strict=True) if not isinstance(row, dict)]:
            raise refusal(label, "is not a record", _A_LIST, row=int(odd[0]))
        if not rows:
            header = search.tables[0].usual_row() if search.tables else []
            header = list(dict.fromkeys([*header, *search.named]))
            return Grid.of(label, header, {place: as_texts([]) for place in range(len(header))}, numbers)
        if is_draft := not search.tables:  # to which a key's whole path tells more
            search = replace(search, tables=[Headers(schema, {}) for schema in SCHEMAS.values()])
        origins: dict[
            str, np.ndarray
        ] = {}  # for a key outside the unfolded lists, the object that each row has it from
        keys = _keys(rows, label)
        while lists := _lists_to_unfold(rows, keys, search, label):
            rows, parents = _unfolded(rows, lists, label)
            origins = {own: origins[own][parents] if own in origins else parents for own in keys}
            numbers, keys = numbers[parents], _keys(rows, label)
        columns, exact, size, index = {}, set(), 0, np.arange(len(rows), dtype=np.int64) + 1
        keys = list(dict.fromkeys([*keys, *_keys([self._around], label)]))
        for place, key in enumerate(keys):
            values = [_cell(row.get(key, self._around.get(key))) for row in rows]
            size += 8 * len(rows) + sum(len(value) for value in values if isinstance(value, str))
            check_table_size(label, size)
            columns[place] = as_texts(values)
            exact |= {place} if has_typed_doubt(values, columns[place]) else set()
        origins |= dict.fromkeys(self._around, index * 0)
        marks: list[Mark] = [
            ("continued", place, index[1:][np.diff(origins[key]) == 0])
            for place, key in enumerate(keys)
            if key in origins
        ]
        grid = Grid.of(
            label, keys if is_draft else _titles(keys, search), columns, index, exact=frozenset(exact), marks=marks
        )
        return replace(grid, borrowed={WHOLE_ROW: (label, pd.Series(numbers, index))})

    def _documents(self, text: str) -> Iterator[tuple[tuple[int, int], Any]]:
        """Each with its line and its position."""
        decoder, end, start, line = json.JSONDecoder(object_pairs_hook=self._flat, parse_int=str), 0, 0, 1
        while (gap := _BETWEEN_DOCUMENTS.match(text, end)) and gap.end() < len(text):
            line, start = line + text.count("\n", start, gap.end()), gap.end()
            try:
                document, end = decoder.raw_decode(text, start)
            except json.JSONDecodeError as error:
                cause = f"is not valid JSON at {quoted(text[error.pos :][:20])}: {error.msg.removesuffix(' at')}"
                is_cut = "Unterminated" in error.msg or not re.search(r"[,\]}]", text[error.pos :])
                cause = "is not whole JSON: it is cut short" if is_cut else cause
                raise refusal(
                    f"{self._file}, line {error.lineno}", cause, "Export it again.", unfinished=is_cut
                ) from None
            except RecursionError:
                raise refusal(f"{self._file}, line {line}", "is nested too deeply") from None
            yield (line, start), document

    def _flat(self, pairs: list[tuple[str, Any]]) -> Record:
        flat: list[tuple[str, Any]] = []
        for key, value in pairs:
            if isinstance(value, dict):
                flat += ((_joined(key, inner, self._file), each) for inner, each in value.items())
            else:
                flat.append((key, value))
        if len(record := dict(flat)) < len(flat):
            ((key, count),) = Counter(key for key, _ in flat).most_common(1)
            raise refusal(self._file, f"has a record with the key {quoted(key)} {counted(count, 'time')}", "Keep one.")
        if record.get("type") == "Point" and isinstance(point := record.get("coordinates"), list):
            record["coordinates"] = f"POINT ({' '.join(map(str, point[:2]))})"  # GeoJSON has the longitude first
        if record.get("type") in _GEOJSON_TYPES and not _GEOJSON_KEYS.isdisjoint(record):
            del record["type"]
        return record


def _joined(outer: str, inner: str, file: str) -> str:
    if len(outer) + len(inner) > _LONGEST_KEY:
        raise refusal(file, f"has keys below {quoted(outer)} that are longer than the limit of {_LONGEST_KEY} signs")
    return f"{outer}.{inner}"


def _is_records(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value)


def _keys(rows: Sequence[Record], file: str) -> list[str]:
    """A null in place of an inner object is no column of its own."""
    keys = dict.fromkeys(key for row in rows for key in row)
    if len(keys) > _MOST_KEYS:
        raise refusal(file, f"has more than the limit of {_MOST_KEYS:,} different keys", _A_LIST)
    check_table_size(file, 8 * len(rows) * len(keys))
    outer = {key.rpartition(".")[0] for key in keys}
    return [key for key in keys if key not in outer or any(row.get(key) is not None for row in rows)]


def _lists_to_unfold(rows: Sequence[Record], keys: list[str], search: HeaderSearch, file: str) -> list[str]:
    """The inner lists that have a column which the table cannot do without, or which the settings name."""

    def merit(keys: list[str]) -> tuple[int, int]:
        titles = _titles(keys, search)
        return search.score(titles)[0], HeaderSearch(named=search.named).score(titles)[1]

    inner: dict[str, list[Record]] = {}
    for key, value in (item for row in rows for item in row.items() if isinstance(item[1], list)):
        inner.setdefault(key, []).extend(each for each in value if isinstance(each, dict))
    added = {key: [_joined(key, own, file) for own in _keys(entries, file)] for key, entries in inner.items()}
    return [key for key in added if added[key] and merit([*keys, *added[key]]) > merit(keys)]


def _unfolded(rows: Sequence[Record], lists: list[str], file: str) -> tuple[list[Record], np.ndarray]:
    """A row for each entry of the lists, and the position of the row that it came from. One without entries stays."""
    lines, parents, cells = [], [], 0
    for position, row in enumerate(rows):
        outer = dict(row)
        entries = [(key, entry) for key in lists if isinstance(row.get(key), list) for entry in outer.pop(key)]
        check_table_size(file, 8 * (cells := cells + len(outer) * len(entries)))
        for key, entry in entries or [("", {})]:
            inner = {f"{key}.{own}": entry[own] for own in entry} if isinstance(entry, dict) else {key: entry}
            lines.append(outer | inner)
            parents.append(position)
    return lines, np.array(parents)


def _titles(keys: list[str], search: HeaderSearch) -> list[str]:
    """ "place.lat" is "lat", if no other key ends so and that alone gives the table a column."""
    titles = list(keys)
    endings = [[key.split(".", count)[-1] for count in range(1, key.count(".") + 1)] for key in keys]
    uses = Counter(ending for own in endings for ending in own) + Counter(keys)
    for place, key in enumerate(keys):
        # Beside the list, a "count" or a "name" is more often about the file.
        reach = 1 if key.startswith(_AROUND) else 2
        for ending in (each for each in endings[place] if uses[each] == 1 and search.knows(each)):
            shortened = [*titles[:place], ending, *titles[place + 1 :]]
            if search.score(shortened)[:reach] > search.score(titles)[:reach]:
                titles = shortened
                break
    return titles


def _cell(value: object) -> object:
    """A list of texts is spelt as in the other formats."""
    if not isinstance(value, list):
        return value
    return "|".join(value) if all(isinstance(each, str) for each in value) else json.dumps(value, ensure_ascii=False)
