"""A sheet as a person reads it: a merged cell holds for each of its rows, and a header may have two tiers."""

import re
from collections.abc import Sequence

import numpy as np

from ...faults.limits import check_table_size
from ..cells import as_texts, cell_text, has_typed_doubt
from ..grid import Grid, HeaderSearch, Mark
from .sheet import Merged, Sheet

# Opening hours are merged across weekdays. Anything else that is merged across columns belongs to the first alone.
_SPAN = re.compile(r"\b\d\d?(?:[:.h]\d\d)?\s?(?:h|[ap]m)?\s?(?:[-–—]|to|a|à|às|bis|alle)\s?\d\d?(?!\d)", re.IGNORECASE)


def grid_of(sheet: Sheet, file: str, top: list[list[str]], search: HeaderSearch) -> Grid:
    height, width = len(sheet.rows), len(sheet.rows[0])
    merged = _within(sheet.merged, height, width)
    header_at, header = _header(top, merged, search)
    body = sheet.rows[header_at + 1 :]
    named = max((place + 1 for place, title in enumerate(header) if title.strip()), default=1)
    header, merged = header[:named], _within(merged, height, named)
    values = [[row[place] for row in body] for place in range(named)]
    in_body = [cell._replace(top=cell.top - header_at - 1, bottom=cell.bottom - header_at - 1) for cell in merged]
    continued = _spread(values, [cell for cell in in_body if cell.top >= 0], header, file)
    columns = {place: as_texts(cells) for place, cells in enumerate(values)}
    hidden = np.zeros(height, bool)
    for rows in sheet.hidden:
        hidden[rows.start : rows.stop] = True
    first = header_at + 2
    marks: list[Mark] = [("hidden", None, np.flatnonzero(hidden) + 1)]
    marks += [("continued", place, np.array(rows) + first) for place, rows in continued.items()]
    marks += [("uncalculated", place, np.array(rows) + 1) for place, rows in sheet.uncalculated.items()]
    exact = frozenset(place for place, cells in enumerate(values) if has_typed_doubt(cells, columns[place]))
    numbers = np.arange(len(body), dtype=np.int64) + first
    return Grid.of(file, header, columns, numbers, exact=exact, header_row=header_at + 1, marks=marks)


def _within(merged: list[Merged], height: int, width: int) -> list[Merged]:
    """Cut to the sheet. Merged cells never overlap, so in a sound file they cover it once at most."""
    kept, area = [], 0
    for cell in merged:
        cell = cell._replace(bottom=min(cell.bottom, height - 1), right=min(cell.right, width - 1))
        if 0 <= cell.top <= cell.bottom and 0 <= cell.left <= cell.right:
            if (area := area + (cell.bottom - cell.top + 1) * (cell.right - cell.left + 1)) > height * width:
                break
            kept.append(cell)
    return kept


def _header(top: list[list[str]], merged: list[Merged], search: HeaderSearch) -> tuple[int, list[str]]:
    """The position of the header's last row, and its titles."""
    rows = list(top)
    two_tiers = {cell.top for cell in merged if cell.bottom == cell.top + 1 < len(top) and top[cell.top][cell.left]}
    for upper in two_tiers:
        own = [cell for cell in merged if cell.top == upper]
        # Rows of data are merged too, but then they hold figures.
        if not any(re.fullmatch(r"[\d\s.,:T-]+", text) for text in (*top[upper], *top[upper + 1])):
            rows[upper], rows[upper + 1] = [], _joined_tiers(top[upper], top[upper + 1], own, search)
    position = search.find_row(rows)
    return position, search.titled(rows[position] or top[position])


def _joined_tiers(upper: Sequence[str], lower: Sequence[str], merged: list[Merged], search: HeaderSearch) -> list[str]:
    """ "Window" above "from" and "to" gives "Window from" and "Window to", unless the lower title is enough."""
    above = list(upper)
    for cell in merged:
        above[cell.left : cell.right + 1] = [
            upper[cell.left] if place == cell.left or lower[place].strip() else ""
            for place in range(cell.left, cell.right + 1)
        ]
    both = [f"{first.strip()} {second.strip()}".strip() for first, second in zip(above, lower, strict=True)]
    return [
        second if lower.count(second) == 1 and search.knows(second) and not search.knows(title) else title
        for title, second in zip(both, lower, strict=True)
    ]


def _spread(columns: list[list[object]], merged: list[Merged], header: list[str], file: str) -> dict[int, list[int]]:
    """Copy each merged cell into its rows, spare ones apart. Returns by column the rows that took a copy from above."""
    if not merged:
        return {}
    named = [column for column, title in zip(columns, header, strict=True) if title.strip()]
    filled = [sum(cell != "" for cell in row) for row in zip(*named or columns, strict=True)]
    continued: dict[int, list[int]] = {}
    spelt_out = 0
    for cell in merged:
        value = columns[cell.left][cell.top]
        if value == "":
            continue
        rows = [row for row in range(cell.top + 1, cell.bottom + 1) if filled[row]]
        places = [cell.left]
        if filled[cell.top] > 1 and _SPAN.search(value if isinstance(value, str) else ""):
            places = list(range(cell.left, cell.right + 1))
        check_table_size(file, spelt_out := spelt_out + len(cell_text(value)) * (len(rows) + 1) * len(places))
        for place in places:
            for row in (cell.top, *rows):
                columns[place][row] = value
            continued.setdefault(place, []).extend(rows)
        if filled[cell.top] == 1 and cell.bottom > cell.top and len(named) > 1:  # a heading, with nothing beside it
            columns[cell.left][cell.top] = ""
    return continued
