"""Warnings about the input: which of them concern the yard, and how the day's page lists them."""

import re
from collections.abc import Iterable, Iterator

from ..wording import Words

_OLD_ORDERS = "The orders have no dates and are identical"
_PLACE = re.compile(
    r"(?P<file>.+?)(?:, (?:row|line) (?P<row>[0-9]+))?(?:, column (?P<column>.+?))?: (?P<said>.*)", re.DOTALL
)
_FILE = re.compile(r"\.(?:csv|tsv|txt|parquet|xls[xmb]?|ods|toml)\b", re.IGNORECASE)
_MORE = re.compile(r"and ([0-9,]+) more like that\.")
_VALUES = re.compile(r'"[^"]*"(?:, "[^"]*")*')


def concerns_the_yard(warning: str) -> bool:
    """Whether a site should think twice before it loads."""
    return warning.startswith(_OLD_ORDERS)


def input_warnings(warnings: Iterable[str], words: Words) -> list[str]:
    """Whole in English. In another language, a line for each file, column and kind, which names the rows."""
    if words.language == "en":
        return list(warnings)
    return list(_summed_up(warnings, words))


def _summed_up(warnings: Iterable[str], words: Words) -> Iterator[str]:
    groups: dict[tuple[str, str, str], list[str]] = {}
    unlisted: dict[tuple[str, str, str], int] = {}
    kind = None
    for warning in warnings:
        place = _PLACE.fullmatch(warning)
        if place and kind and (more := _MORE.fullmatch(place["said"])):
            unlisted[kind] = unlisted.get(kind, 0) + int(more[1].replace(",", ""))
        elif place and _FILE.search(place["file"]):
            file = place["file"].replace(" and ", ", ").replace(", sheet ", ", ")
            kind = file, place["column"] or "", words.kind_of_warning(_VALUES.sub("", place["said"]))
            subject = _VALUES.match(place["said"])
            row = words("row_n", n=place["row"]) if place["row"] else ""
            groups.setdefault(kind, []).append(f"{row} {subject[0] if subject else ''}".strip())
        else:
            groups.setdefault(kind := ("", "", words.kind_of_warning(warning)), [])
    for kind, cases in groups.items():
        file, column, sentence = kind
        cases = [*filter(None, cases), *([words("n_more", n=unlisted[kind])] if kind in unlisted else [])]
        where = ", ".join(filter(None, (file, column and words("column_n", column=column))))
        yield (f"{where}: " if where else "") + sentence + (f" ({'; '.join(cases)})." if cases else ".")
