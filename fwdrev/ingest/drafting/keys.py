"""The column that tells the customers apart. Whatever its header says, an id goes with one place."""

from collections.abc import Collection
from itertools import product

from ..lexicon import vocabulary as words
from .clues import KNOWN, guess_columns, is_date, is_id, located_by, merit, ranked
from .exports import Column, Export


def called_customer(export: Export) -> list[Column]:
    return ranked("orders", "customer", export.columns)


def has_one_place(key: Column, export: Export) -> bool:
    """To about a kilometre, since each delivery may have been located anew."""
    spot = located_by(guess_columns("customers", export))
    return all(key.decides(Column("", each.sample.str.replace(r"(\d[.,]\d\d)\d+", r"\1", regex=True))) for each in spot)


def customer_keys(export: Export, places: Collection[str] = ()) -> tuple[list[Column], bool]:
    """The columns that could be the id, the likeliest first, and whether the first can be relied on.

    `places` are the ids in the table of distances.
    """
    named, spot = called_customer(export), located_by(guess_columns("customers", export))
    plain = [each for each in named if merit("orders", "customer", each) >= KNOWN or each.says(words.IDENTIFIER)]
    if plain:  # a chain has one number for many shops, so these stay even with several places
        return sorted(plain, key=lambda each: not has_one_place(each, export)), True
    keys = [each for each in _possible_ids(export) if has_one_place(each, export)]
    keys.sort(key=lambda each: (not all(part.decides(each) for part in spot[:1]), not each.says(words.IDENTIFIER)))
    if not spot:
        routed = [each for each in keys if {*each.values} <= {*places}]
        return routed or sorted(
            dict.fromkeys([*named, *keys]), key=lambda each: (each not in named, -len(each.values))
        ) or export.columns, len(routed) == 1
    # A figure such as a demand may differ from place to place by chance.
    return [each for each in keys if each.says(words.IDENTIFIER) or each in named or not each.is_numeric] or spot, True


def link(lines: Export, listed: Export, key: Column | None = None) -> tuple[Column, Column] | None:
    """The columns by which two files know the same customers, give or take leading zeros."""
    named, keys, found = called_customer(lines), called_customer(listed), {}
    for own, other in product([key] if key else _possible_ids(lines), _possible_ids(listed)):
        shared = len(own.bare_values & other.bare_values)
        if not shared or shared < (0.3 * min(len(own.values), len(other.values)) if key else 0.5 * len(own.values)):
            continue
        is_meant = own is key or own in named or (not named and own.says(words.IDENTIFIER))
        is_key = other in keys or other.says(words.IDENTIFIER) or other.words == own.words or other is listed.columns[0]
        # Small numbers match any numbered ids by chance.
        is_small = not own.mostly(lambda text: len(text) > 3 or not text.isdecimal())
        if is_small and not (is_meant and is_key and (own.words == other.words or not other.says(words.DEPOT))):
            continue
        if (own in named and other in keys) or (has_one_place(own, lines) and has_one_place(other, listed)):
            found[own, other] = own in named, round(shared / len(own.values), 1), other in keys, len(other.values)
    return max(found, key=found.__getitem__, default=None)


def _possible_ids(export: Export) -> list[Column]:
    others = {each for name, each in guess_columns("orders", export).items() if name != "customer"}
    others |= set(located_by(guess_columns("customers", export)))
    unlike = f"{words.AREA}|{words.CATEGORY}|{words.PRICE}|{words.BULK}|{words.TIME}|{words.SENDER}"
    free = [each for each in export.columns if each not in others and not each.says(unlike)]
    return [each for each in free if is_id(each) and (each.is_numeric or not is_date(each))]
