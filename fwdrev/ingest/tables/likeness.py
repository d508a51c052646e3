"""What a column looks like. That may add a hint to a warning, or a guess to a draft, but never decides a reading."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ...model.clock_times import clock_minutes
from ..formats.table import NULL_WORDS
from ..lexicon import marks, vocabulary
from ..lexicon.spelling import folded, words_of
from ..values.spans import ALL_DAY, week_of

_SAMPLE = 30  # of the different cells, to tell the sort of a column
_LONGEST_LABEL = 80  # a longer cell is a remark
_PROSE = f"{vocabulary.REMARK}|{vocabulary.MONEY}|{vocabulary.AREA}"  # headers under which any word may stand


@dataclass(frozen=True, slots=True)
class Likeness:
    what: Literal["return", "status", "kind"]
    values: tuple[str, ...] = ()  # the cells that mark rows to leave out: the cancelled ones, or the returns


def resemblance(table: str, header: str, cells: Iterable[str]) -> Likeness | None:
    """Whether the column tells rows that count from those that do not."""
    values = [cell for cell in dict.fromkeys(cells) if cell.lower() not in NULL_WORDS]
    is_of_lines, are_flags = table in ("orders", "returns"), _mostly(_is_flag, values)
    is_prose = says(_PROSE, header) and not says(vocabulary.PRODUCT[1], header)
    if says(f"^(is |ist )?({marks.LIVE})$", header) and are_flags:
        stopped = list(filter(_is_no, values))
    elif _affirms(f"{marks.STOPPED}|{marks.CLOSED}", header):
        is_weekly = not are_flags and (are_clock_times(values) or _mostly(lambda cell: bool(week_of(cell)), values))
        stopped = [cell for cell in values if not (is_weekly or _is_no(cell))]  # "closed on: Monday" is no status
    elif is_prose:
        stopped = [cell for cell in values if is_of_lines and says(marks.CALLED_OFF, cell)]
    else:
        stopped = [cell for cell in values if _is_status(cell, marks.STOPPED + f"|{marks.CLOSED}" * (not is_of_lines))]
    if stopped:
        return Likeness("status", tuple(stopped))
    if table == "orders" and not is_prose and (returns := tuple(filter(is_return, values))):
        return Likeness("kind", returns)
    if all(map(_is_no, values)) or says(vocabulary.MONEY, header):
        return None
    if table == "orders" and is_return(header) and are_flags and not _mostly(str.isdecimal, values):
        return Likeness("return", tuple(cell for cell in values if not _is_no(cell)))
    if says(vocabulary.STATUS, header) and not all(says(f"^({marks.LIVE})$", cell) for cell in values):
        return Likeness("status") if is_of_lines else None  # elsewhere "estado" is also a province
    return Likeness("kind") if is_of_lines and len(values) > 1 and says(vocabulary.LINE_KIND, header) else None


def says(pattern: str, text: str) -> bool:
    return len(text) <= _LONGEST_LABEL and re.search(pattern, words_of(text)) is not None


def is_cancelled(cell: str) -> bool:
    return _affirms(marks.STOPPED, cell)


def is_return(cell: str) -> bool:
    return _affirms(marks.RETURNED, cell)


def names_packs(header: str) -> bool:
    """As "Lager crates" does, but not "Empty crates" or "Cases per pallet"."""
    others = f"{vocabulary.MONEY}|{vocabulary.WEIGHT}|{marks.RETURNED}|{vocabulary.TAKEN_BACK}"
    others += r"|total|stock|size|type|tipo|\b(per|por|pro|id|code)\b"
    return says(vocabulary.PACKS, header) and not says(others, header)


def counts_other_goods(header: str, cells: "pd.Series[str]", quantity: str, quantities: "pd.Series[str]") -> bool:
    """The same goods in another measure, such as pallets, are on no row without them, and on nearly all with them."""
    if not names_packs(header) or says("total", quantity) or not cells.str.fullmatch(r"[0-9.,-]*").all():
        return False
    here, there = (each.str.contains("[1-9]").to_numpy(bool) for each in (cells, quantities))
    if (here & ~there).any() or (here.any() and says(vocabulary.KEGS, header) and names_packs(quantity)):
        return True
    is_variety = len(words := set(words_of(header).split())) > 1 and words & set(words_of(quantity).split())
    differs = (here != there).any() or (is_variety and not cells.equals(quantities))
    return bool(here.any() and differs and not says("palet|pallet", header))


def are_clock_times(values: list[str]) -> bool:
    """Beside 08:00, even 9.30 is a time."""
    is_shown = any(re.match(r"(?i)[0-9]{1,2}(:[0-9]| ?h ?[0-9]| ?[ap]\.? ?m)", cell) for cell in values[:_SAMPLE])
    return is_shown and _mostly(lambda cell: clock_minutes(cell[:40]) is not None, values)


def is_span(cell: str) -> bool:
    """ "1-12" may be a house number or a pack, so a time must show itself."""
    week = week_of(cell) if re.search(r"(?i)[0-9](:[0-9]| ?h| ?[ap]\.?m| uhr)|[a-z]{2}.* [0-9]", cell[:200]) else None
    return week is not None and any(spans not in ([], [ALL_DAY]) for spans in week.values())


def _affirms(pattern: str, text: str) -> bool:
    return says(pattern, text) and not says(f"{marks.NOT}.*({pattern})", text)


def _is_status(cell: str, pattern: str) -> bool:
    """A status is a word or three. "Baja" is also a low priority, and "Block C" an address."""
    return len(cell.split()) <= 3 and _affirms(pattern, cell) and not says(r"^(block|bloque|baja)\b", cell)


def _is_no(cell: str) -> bool:
    return re.fullmatch(f"{marks.NO}|0+", folded(cell[:20])) is not None


def _is_flag(cell: str) -> bool:
    return _is_no(cell) or says(f"^({marks.YES})$", cell)


def _mostly(test: Callable[[str], bool], values: list[str]) -> bool:
    return 2 * sum(map(test, values[:_SAMPLE])) > len(values[:_SAMPLE])
