"""Comparing names as people do: without regard to case, accents or spacing."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from ..faults.problems import quoted


@lru_cache(maxsize=4096)  # a file's first rows are tried as the header of each table
def folded(text: str) -> str:
    return "".join(sign for sign in unicodedata.normalize("NFKD", text).casefold() if sign.isalnum())


def unaccented(text: str) -> str:
    """In lower case, with its spaces and punctuation."""
    if text.isascii():
        return text.lower()
    return "".join(sign for sign in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(sign))


@lru_cache(maxsize=4096)  # a cell is searched for several things
def words_of(text: str) -> str:
    """Its words and numbers, with one space between them: "DeliveryDate_2" is "delivery date 2"."""
    return " ".join(re.findall(r"[a-z0-9]+", unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))))


def is_same_name(header: str, name: str) -> bool:
    """But for a slip of one letter: too little to turn max into min, or paid into unpaid. None turns km into kg."""
    one, other = folded(header[:100]), folded(name)
    if any(len(word) <= 3 and word not in one for word in words_of(name).split()):
        return False
    if one != other and any(len(word) == 1 for word in words_of(header[:100]).split()):  # the unit of "weight (t)"
        return False
    slips = [{text, *(text[:k] + text[k + 1 :] for k in range(len(text)))} for text in (one, other)]
    return one == other or (min(len(one), len(other)) > 3 and one[0] == other[0] and not slips[0].isdisjoint(slips[1]))


def nearest(text: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `text` most likely stands for. Lost zeros, as in 7 or 7.0 for 007, count for nothing."""
    by_outline = {outline(name): name for name in sorted(known, reverse=True)}
    if outline(text) in by_outline:
        return by_outline[outline(text)]
    matches = get_close_matches(outline(text), by_outline, n=1, cutoff=cutoff)
    return by_outline[matches[0]] if matches else None


def did_you_mean(text: str, known: Iterable[str], otherwise: str = "") -> str:
    match = nearest(text, known)
    return otherwise if match is None else f"Did you mean {quoted(match)}?"


def outline(text: str) -> str:
    return folded(text[:100].removesuffix(".0")).lstrip("0")
