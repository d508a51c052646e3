"""What `[tables]` does to a file's rows before a table is taken from them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from ...model.input_settings import TableSettings
from ..faults.limits import check_table_size
from ..faults.problems import Findings, Problem, quoted, refusal
from ..lexicon.spelling import did_you_mean, nearest, unaccented
from .grid import Grid
from .table import Mask

_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_VALUES_NAMED, _VALUES_COUNTED = 8, 4
_TYPO_CUTOFF = 0.85


def accounted_headers(rules: TableSettings) -> list[str]:
    """Those that the rules use or ignore. To fill a column down or respell it is no use of it."""
    placeholders = (title for template in rules.add.values() for title in _PLACEHOLDER.findall(template))
    keys = (join.on for join in rules.join if join.on)
    return [*rules.keep, *rules.drop, *rules.ignore, *rules.by_product, *placeholders, *keys]


def places_of(grid: Grid, titles: Iterable[str]) -> set[int]:
    return {place for title in titles if (place := grid.place_of(title)) is not None}


def filled_down(grid: Grid, titles: Sequence[str], table: str) -> Grid:
    """A blank cell takes the last value above it, as in a report that names each customer once."""
    cells = grid.cells.copy(deep=False)
    for place in [place_named(grid, title, f"[tables.{table}] fill_down") for title in titles]:
        above = np.maximum.accumulate(np.where((cells[place] != "").to_numpy(bool), np.arange(len(cells)), 0))
        check_table_size(grid.file, int(cells[place].str.len().to_numpy()[above].sum()))
        cells[place] = cells[place].array.take(above)
    return replace(grid, cells=cells)


def with_replaced(grid: Grid, rules: TableSettings, table: str) -> Grid:
    """A company's own words, such as "AM" or "gold", as the times or figures that they stand for."""
    cells = grid.cells.copy(deep=False)
    for title, meanings in rules.replace.items():
        place = place_named(grid, title, f"[tables.{table}] replace")
        codes, texts = _distinct(grid, place)
        by_word = {_plain(word): meaning for word, meaning in meanings.items()}
        meant = [by_word.get(_plain(text), text).strip() for text in texts]
        check_table_size(grid.file, int(np.array(list(map(len, meant)), np.int64)[codes].sum()))
        cells[place] = pd.array(meant, dtype="str").take(codes)
    return replace(grid, cells=cells)


def with_added(grid: Grid, rules: TableSettings, table: str) -> tuple[Grid, set[int]]:
    """The grid with the columns of `add`, and the places of those that they stand in for."""
    cells = grid.cells.copy(deep=False)
    for place, template in enumerate(rules.add.values(), len(grid.header)):
        words = _PLACEHOLDER.split(template)
        columns = [grid.cells[place_named(grid, title, f"[tables.{table}] add")] for title in words[1::2]]
        check_table_size(grid.file, len(template) * len(cells) + sum(int(each.str.len().sum()) for each in columns))
        texts = pd.Series(words[0], cells.index, dtype="str")
        for column, following in zip(columns, words[2::2], strict=True):
            texts = texts + column + following
        if columns:
            texts = texts.mask(np.logical_and.reduce([column == "" for column in columns]), "")
        cells[place] = texts.str.strip(" ,")
    return replace(grid, header=(*grid.header, *rules.add), cells=cells), places_of(grid, rules.add)


def chosen_rows(grid: Grid, rules: TableSettings, table: str, findings: Findings) -> Mask:
    """A row stays if it matches every `keep` and no `drop`. The others are counted by their reason."""
    chosen = np.ones(len(grid.cells), bool)
    if rules.hidden_rows == "skip":
        chosen = ~grid.marked("hidden", grid.cells.index)
        findings.note_left_out(table, "hidden or struck through", int((~chosen).sum()))
    for key, title, values in _rules(rules):
        setting = f"[tables.{table}] {key}"
        place = place_named(grid, title, setting)
        codes, texts = _distinct(grid, place)
        matches = matching(texts, values)
        leaving = chosen & (matches if key == "drop" else ~matches)[codes]
        counts = np.bincount(codes[leaving], minlength=len(texts))
        commonest = np.argsort(-counts, kind="stable")[:_VALUES_COUNTED]
        header = grid.header[place].strip()
        for code in commonest:
            findings.note_left_out(
                table, f"{header} is {quoted(texts[code]) if texts[code] else 'blank'}", int(counts[code])
            )
        findings.note_left_out(table, f"{header} is something else", int(counts.sum() - counts[commonest].sum()))
        chosen &= ~leaving
        unmatched = [text for text, match in zip(texts, matches, strict=True) if text and not match]
        findings.warnings.extend(_typos(grid.file, setting, header, values, texts=texts, unmatched=unmatched))
        if key == "keep" and len(texts) and not matches.any() and table == "orders":
            cause = f"has no row that {setting} lets through; it holds {', '.join(map(quoted, texts[:_VALUES_NAMED]))}"
            findings.warnings.append(Problem(grid.file, cause, column=header))
    return chosen


def dropped_rows(grid: Grid, title: str, values: Sequence[str]) -> Mask:
    place = grid.place_of(title)
    if place is None:
        return np.zeros(len(grid.cells), bool)
    codes, texts = _distinct(grid, place)
    dropped: Mask = matching(texts, values)[codes]
    return dropped


def under_dropped_rows(grid: Grid, rules: TableSettings) -> dict[str, Mask]:
    """By header, the further lines of orders whose first line alone bears the mark for which it is dropped."""
    if not (carried := places_of(grid, rules.fill_down)):
        return {}
    is_first = (grid.cells[sorted(carried)] != "").any(axis=1).to_numpy(bool)
    first = np.maximum.accumulate(np.where(is_first, np.arange(len(is_first)), 0))
    found = {}
    for title, values in rules.drop.items():
        if (place := grid.place_of(title)) is not None and (grid.cells[place][~is_first] == "").all():
            found[title] = dropped_rows(grid, title, values)[first] & ~is_first
    return found


def negated(quantities: "pd.Series[str]") -> "pd.Series[str]":
    bare = quantities.str.replace(r"^[-−]\s*(.*)$|^(.*?)\s*-$|^\((.*)\)$", r"\1\2\3", regex=True)
    return bare.mask((bare == quantities) & quantities.str.contains("[1-9]"), "-" + quantities.str.lstrip("+"))


def _rules(rules: TableSettings) -> Iterator[tuple[str, str, Sequence[str]]]:
    for key, by_title in (("keep", rules.keep), ("drop", rules.drop)):
        yield from ((key, title, values) for title, values in by_title.items())


def place_named(grid: Grid, title: str, setting: str) -> int:
    if (place := grid.place_of(title)) is None:
        titles = [own.strip() for own in grid.header if own.strip()]
        remedy = did_you_mean(title, titles, f"Its headers are {', '.join(map(quoted, titles[:30]))}.")
        raise refusal(grid.file, f"has no column {quoted(title)}, which {setting} names", remedy, row=grid.header_row)
    return place


def _distinct(grid: Grid, place: int) -> tuple[np.ndarray, list[str]]:
    codes, texts = pd.factorize(grid.cells[place])
    return codes, texts.tolist()


def matching(texts: Sequence[str], values: Sequence[str]) -> Mask:
    """`*` stands for any text, and alone for any but a blank."""
    plain = {_plain(value) for value in values}
    patterns = [re.sub(r"([\[?])", r"[\1]", value) for value in plain if "*" in value]
    return np.array(
        [text in plain or (text != "" and any(fnmatchcase(text, p) for p in patterns)) for text in map(_plain, texts)],
        bool,
    )


def _plain(text: str) -> str:
    """Unlike in a header, punctuation counts: 1.5 is not 15."""
    return unaccented("".join(text.split()))


def _typos(
    file: str, setting: str, header: str, values: Sequence[str], *, texts: list[str], unmatched: list[str]
) -> Iterator[Problem]:
    """A value may just not occur today. But if one very like it does, the rule misses its rows."""
    words = [value for value in values[:100] if "*" not in value and not re.search(r"\d", value)]
    present = set(map(_plain, texts)) if words else set()
    for value in words:
        if _plain(value) not in present and (meant := nearest(value, unmatched[:1000], _TYPO_CUTOFF)):
            cause = f"never holds {quoted(value)}, which {setting} names, but does hold {quoted(meant)}"
            yield Problem(file, cause, "If that is meant, add it to the list.", column=header)
