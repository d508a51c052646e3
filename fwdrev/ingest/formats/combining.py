"""One table's rows from several places: sheets one below the other, or order lines beside their heads."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ..faults.limits import check_table_size
from ..faults.problems import Findings, Problem, counted, quoted, refusal
from ..lexicon.spelling import folded
from .grid import Grid, Mark
from .shaping import place_named
from .table import WHOLE_ROW, filtered

SHEET_TITLE = "Sheet"


def stacked(file: str, sheets: Mapping[str, Grid]) -> Grid:
    """Columns are matched by their titles. A further one holds the name of each row's sheet."""
    places: dict[tuple[str, int], int] = {}
    header: list[str] = []
    frames, parts, exact, before, size = [], [], set[int](), 0, 0
    marked: list[Mark] = []
    for name, grid in sheets.items():
        moved, seen = dict[int | None, int](), list[str]()
        for place in map(int, grid.cells.columns):
            title = folded(grid.header[place])
            moved[place] = places.setdefault((title, seen.count(title)), len(places))
            seen.append(title)
            header += [grid.header[place]] * (len(places) - len(header))
        cells = grid.cells.set_axis(grid.cells.index + before).rename(columns=moved)
        size += int(cells.memory_usage().sum())
        check_table_size(file, size + 8 * (before + len(cells)) * len(header))
        frames.append((name, cells))
        exact.update(moved[place] for place in grid.exact if place in moved)
        marked += [(mark, moved.get(place), rows + before) for mark, place, rows in grid.marks]
        parts.append((before, grid.file))
        before += int(grid.cells.index[-1]) if len(cells) else 0
    cells = pd.concat([frame for _, frame in frames]).fillna("").astype("str").sort_index(axis=1)
    cells[len(header)] = pd.array([name for name, frame in frames for _ in range(len(frame))], dtype="str")
    whole = Grid(file=file, header=(*header, SHEET_TITLE), cells=cells, parts=tuple(parts), marks=marked)
    nameless = sorted({place for grid in sheets.values() for place in grid.nameless})
    records = [grid.borrowed[WHOLE_ROW][1].loc[grid.cells.index] for grid in sheets.values() if grid.borrowed]
    borrowed = {WHOLE_ROW: (file, pd.concat(records).set_axis(cells.index))} if records else {}
    return replace(whole, exact=frozenset(exact), nameless=tuple(nameless), borrowed=borrowed)


def with_heads(lines: Grid, heads: Grid, on: str, findings: Findings) -> Grid:
    """Each line with the cells of its order's head. A title that both have is the line's; the head's gets "(head)"."""
    own_key, key = (place_named(grid, on, "the join") for grid in (lines, heads))
    known = _one_head_each(heads, key)
    found = pd.Index(known[key]).get_indexer(pd.Index(lines.cells[own_key]))
    if (lacking := found < 0).any():
        row = int(lines.cells.index[lacking][0])
        cause = f"has no head in {heads.file}, so it is left out; {counted(int(lacking.sum()), 'line')} in all"
        value = str(lines.cells[own_key][lacking].iloc[0]) or None
        findings.warnings.append(Problem(lines.file, cause, "Export both for the same days.", row, on, value))
    cells, found = filtered(lines.cells, ~lacking), found[~lacking]
    header, borrowed, exact, size = list(lines.header), dict(lines.borrowed), lines.exact, 0
    head_rows = pd.Series(known.index[found], cells.index)
    for place in (place for place in map(int, known.columns) if place != key):
        check_table_size(
            heads.file, size := size + int(known[place].str.len().to_numpy()[found].sum()) + 8 * len(found)
        )
        cells[len(header)] = known[place].array.take(found)
        exact |= {len(header)} if place in heads.exact else set()
        borrowed[len(header)] = heads.file, head_rows
        title = heads.header[place].strip()
        header.append(title if lines.place_of(title) is None else f"{title} (head)")
    moved: dict[object, int] = {place: k for k, place in enumerate(known.columns.drop([key]), len(lines.header))}
    marks = [(mark, moved.get(at), cells.index[head_rows.isin(rows)].to_numpy()) for mark, at, rows in heads.marks]
    marks = [*lines.marks, *(each for each in marks if each[0] != "continued")]
    return replace(lines, header=tuple(header), cells=cells, exact=exact, borrowed=borrowed, marks=marks)


def _one_head_each(heads: Grid, key: int) -> pd.DataFrame:
    if heads.overlong:
        remedy = f"Put quotation marks around any value that contains {heads.delimiter!r}."
        raise refusal(heads.file, "has more cells than the header", remedy, row=min(heads.overlong))
    known = heads.cells[heads.cells[key] != ""]
    if not known[key].is_unique:
        known = known.drop_duplicates()
    if (repeated := known[key].duplicated()).any():
        cause = f"has a second, different head for {quoted(known[key][repeated].iloc[0])}"
        raise refusal(heads.file, cause, "Keep one row for each order.", row=int(known.index[repeated][0]))
    return known
