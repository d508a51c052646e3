"""The numbers in a phone cell. No table gives the country, so they are told apart by their length and shape."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

_LABEL = re.compile(r"^\s*(?:tel[eé]fono|telephone|telefon|phone|tel[eé]?f?|tlf|tfno|tél)(?![^\W\d])[\s.:]*", re.I)
_GROUP = r"(?:\(\d+\)|\d+)"
_RUN = re.compile(rf"(?:\(\+\d+\)|\+ ?{_GROUP}|{_GROUP})(?:[\s./\u2010-\u2015\u2212-]{{0,3}}{_GROUP})*")
_HOUR, _TO = r"(?:[01]?\d|2[0-4])", r" ?[\u2010-\u2015-] ?"
_TIME = rf"{_HOUR}(?:[:.][0-5]\d)?"
_NO_NUMBER = re.compile(
    rf"(?<![^\s(,;])(?:(?:{_TIME}{_TO})?(?:{_TIME}(?: ?(?:h|hs|hrs?|uhr)|[ap]m)\b|{_HOUR}:[0-5]\d)"  # opening hours
    rf"|{_HOUR}\.[0-5]\d{_TO}{_HOUR}\.[0-5]\d(?![.-]?\d))"
    r"|(?<=\d{5})[.,]0$|\d[.,]\d+e\+?\d+",  # what a spreadsheet makes of a number
    re.I,
)
_FEWEST, _LOCAL, _WHOLE, _MOST_NATIONAL, _MOST = 5, 6, 9, 13, 15  # digits

Span = tuple[int, int]


@dataclass(frozen=True, slots=True)
class PhonePart:
    text: str
    dial: str = ""  # as a `tel:` link takes it; blank for what is no number


def phone_parts(cell: str) -> list[PhonePart]:
    """The whole cell in order, less a leading "Tel.", which the sheets print themselves."""
    cell, parts, done = _LABEL.sub("", cell), [], 0
    before = ""  # the last number that has an area code of its own
    for run in _RUN.finditer(_NO_NUMBER.sub(lambda found: "#" * len(found[0]), cell)):
        for start, end in (own for span in _between_slashes(cell, *run.span()) for own in _numbers(cell, *span)):
            text = cell[start:end]
            if len(_digits(text)) >= _FEWEST:
                area = _area_of(before, text)
                parts += [PhonePart(cell[done:start]), PhonePart(text, area + _dialled(text))]
                before, done = before if area else text, end
    return [part for part in (*parts, PhonePart(cell[done:])) if part.text]


def first_number(cell: str) -> str:
    return next((part.dial for part in phone_parts(cell) if part.dial), "")


def _digits(text: str) -> str:
    return "".join(str(int(digit)) for digit in re.findall(r"\d", text))


def _is_international(text: str) -> bool:
    return "+" in text or _digits(text).startswith("00")


def _dialled(text: str) -> str:
    return "+" * ("+" in text) + _digits(text.replace("(0)", "") if _is_international(text) else text)


def _groups(cell: str, start: int, end: int) -> list[Span]:
    return [group.span() for group in re.compile(r"\(?(?:\+ ?)?\(?\d+\)?").finditer(cell, start, end)]


def _between_slashes(cell: str, start: int, end: int) -> Iterator[Span]:
    """A slash follows an area code, or else a whole number."""
    groups = _groups(cell, start, end)
    for (_, left), (right, _) in pairwise(groups):
        if "/" in cell[left:right]:
            so_far, following = _dialled(cell[start:left]), _digits(cell[right:end].partition("/")[0])
            is_area = so_far.startswith(("0", "+")) and len(so_far) <= _LOCAL + 2 * _is_international(so_far)
            if len(so_far) >= _WHOLE or (not is_area and min(len(so_far), len(following)) >= _LOCAL):
                yield start, left
                start = right
    yield start, end


def _numbers(cell: str, start: int, end: int) -> Iterator[Span]:
    """Too many digits for one number are cut where another plainly starts. In doubt there is no link."""
    while len(digits := _digits(cell[start:end])) > (_MOST if _is_international(cell[start:end]) else _MOST_NATIONAL):
        groups, cuts = _groups(cell, start, end), []
        for (_, left), (right, _) in pairwise(groups[:_MOST]):
            length, gap = len(_digits(cell[start:left])), cell[left:right]
            if _LOCAL < length <= min(_MOST, len(digits) - _LOCAL):
                is_alike = len(digits) % length == 0 and any(map(str.isspace, gap))
                is_trunk = length >= _WHOLE and len(digits) - length >= _WHOLE and cell[right] in "0("
                cuts.append(((len(gap) > 1, is_alike, is_trunk), left, right))
        signs, left, right = max(cuts, default=((), 0, 0))
        if not any(signs):
            return
        yield start, left
        start = right
    yield start, end


def _area_of(first: str, text: str) -> str:
    """What the second number of "01632 960106/960107" takes from the first."""
    digits = _digits(text)
    if not digits.startswith("0") and "+" not in text:
        for start, _ in _groups(first, 0, len(first))[1:]:
            if len(_digits(first[start:])) == len(digits):
                return _dialled(first[:start])
    return ""
