"""Orders or returns with a column of quantities for each product, or for each day."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...model.input_settings import TableSettings
from ..faults.limits import check_table_size
from ..faults.problems import quoted, refusal
from ..lexicon.spelling import words_of
from ..lexicon.weekdays import is_day
from .grid import Grid
from .shaping import place_named
from .table import NULL_WORDS, Table

Titles = Mapping[int, str]  # by place

_TITLES_NAMED = 4
_DATE = re.compile(r"^\d{5}$|\b\d{1,4} (\d\d?|[a-z]{3,}|de [a-z]+ de) \d\d|[a-z]{3} \d\d? \d{4}$")  # by its looks alone


def day_titles(grid: Grid) -> Titles:
    """The headers that are dates; failing those, the ones that are days of the week."""
    titles = {place: grid.header[place].strip() for place in map(int, grid.cells.columns)}
    words = {place: words_of(title).removesuffix(" feira") for place, title in titles.items()}
    has_y = "y" in words.values()  # and so X is no Spanish Wednesday
    dates = [place for place in titles if _DATE.search(words[place])]
    days = dates or [place for place in titles if is_day(words[place]) and not (has_y and words[place] == "x")]
    return {place: titles[place] for place in days}


def crosswise_titles(grid: Grid, rules: TableSettings, table: str) -> Titles:
    if not rules.by_day:
        places = (place_named(grid, title, f"[tables.{table}] by_product") for title in rules.by_product)
        return {place: grid.header[place].strip() for place in places}
    titles, setting = day_titles(grid), f"[tables.{table}] by_day"
    if not titles:
        cause = f"has no header that is a date or a day of the week, which {setting} needs"
        raise refusal(grid.file, cause, "Write them as 2026-12-22, or as Tuesday.", row=grid.header_row)
    if repeated := [title for title, count in pd.Series(titles).value_counts().items() if count > 1]:
        cause = f"has several columns {quoted(str(repeated[0]))}, so {setting} cannot tell which is meant"
        raise refusal(grid.file, cause, "Head each with its date.", row=grid.header_row)
    return titles


def as_lines(table: Table, grid: Grid, titles: Titles, heading: str) -> Table:
    """A line for each filled cell, with its header in the column `heading`. A row's empties get a line of their own."""
    own = grid.cells.index.get_indexer(table.cells.index)
    quantities = [grid.figures(place).iloc[own] for place in titles]
    headings = list(titles.values())
    if titles and "collect" in table:
        quantities.append(table.text("collect"))
        headings.append(headings[0] if heading == "date" else "")
    filled = np.zeros((len(table), len(quantities)), bool)
    for k, cells in enumerate(quantities):
        filled[:, k] = ~cells.str.lower().isin(list(NULL_WORDS))
    table.note_left_out(filled.sum(axis=1) == 0, "without a quantity")
    rows, columns = np.nonzero(filled)
    check_table_size(table.file, 8 * len(rows) * len(table.header))
    header = list(table.header)
    header[table.positions["quantity"]] = _listed(list(titles.values())) or "quantity"
    lines = replace(table, header=tuple(header), cells=table.cells.iloc[rows], is_export=True)
    if not len(rows):
        return lines
    texts = pd.Series(pd.concat(quantities).array.take(columns * len(table) + rows))
    is_empties = columns == len(titles)
    lines = lines.with_text(heading, pd.Series(pd.array(headings, dtype="str").take(columns)))
    lines = lines.with_text("quantity", texts.mask(is_empties, "0"))
    return lines.with_text("collect", texts.where(is_empties, "")) if "collect" in table else lines


def _listed(titles: list[str]) -> str:
    return " + ".join(titles[:_TITLES_NAMED] + ["…"] * (len(titles) > _TITLES_NAMED))
