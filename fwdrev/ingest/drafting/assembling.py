"""Exports that are parts of one table: a sheet for each route or day, or order heads and their lines."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from os.path import commonprefix

from ..faults.problems import Findings, InputError
from ..formats.combining import stacked, with_heads
from ..lexicon import vocabulary as words
from ..lexicon.spelling import folded
from .clues import guess_columns, measures
from .exports import Export
from .keys import called_customer


def assembled(exports: Sequence[Export]) -> list[Export]:
    return _lines_with_heads(_sheets_stacked(exports))


def _sheets_stacked(exports: Sequence[Export]) -> list[Export]:
    other_tables = "|".join(
        pattern for role, pattern in words.FILE_NAMES.items() if role not in ("orders", "fleet", "drivers", "sites")
    )
    groups: dict[object, list[Export]] = {}
    for export in exports:
        is_part = export.sheet is not None and not export.is_square and not re.search(other_tables, export.name)
        titles = frozenset(folded(column.title) for column in export.columns)
        groups.setdefault((export.file, titles) if is_part else export, []).append(export)
    found = []
    for group in groups.values():
        if len(group) == 1 or not called_customer(group[0]):
            found += group
            continue
        names = [str(export.sheet) for export in group]
        start = commonprefix(names).rstrip("0123456789")  # noqa: RUF071
        alike = [each for each in exports if each.file == group[0].file and str(each.sheet).startswith(start)]
        grid = stacked(group[0].file, {name: export.grid for name, export in zip(names, group, strict=True)})
        found.append(Export(group[0].file, None, grid, sheets=(f"{start}*",) if alike == group else tuple(names)))
    return found


def _lines_with_heads(exports: list[Export]) -> list[Export]:
    for lines, heads in permutations(exports, 2):
        if called_customer(lines) or not called_customer(heads) or heads.sheets or heads.is_square:
            continue
        own = {folded(column.title): column for column in lines.columns if column.says(words.DOCUMENT)}
        keys = [
            column
            for column in heads.columns
            if column.is_unique and folded(column.title) in own and own[folded(column.title)].share_in(column) > 0.5
        ]
        if keys and (guess_columns("orders", lines).keys() & {"quantity", "product"} or measures(lines, words.BULK)):
            try:
                grid = with_heads(lines.grid, heads.grid, keys[0].title, Findings())
            except InputError:
                continue
            whole = replace(lines, grid=grid, heads=heads.source | {"on": keys[0].title})
            return [whole, *(each for each in exports if each not in (lines, heads))]
    return exports
