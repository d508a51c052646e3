"""A shop that closes for a while has several opening spans, and its service starts in one of them.

A path that carries only its clock takes the first span that it is in time for. Where the length of the day counts, a
later span may save waiting, so each span is a choice of its own.
"""

from collections.abc import Iterable
from typing import TypeVar

from ..runtime.arrays import Floats
from ..runtime.kernels import rule
from . import time
from .time import Span

_Choice = TypeVar("_Choice")


@rule
def first_open(spans: Floats, count: int, arrival: float) -> int:
    """Of the first `count` rows of (opens, closes); the last if the arrival is too late for all."""
    k = 0
    while k + 1 < count and spans[k, 1] < arrival:
        k += 1
    return k


@rule
def last_open(spans: Floats, count: int, latest_start: float) -> int:
    k = count - 1
    while k > 0 and spans[k, 0] > latest_start:
        k -= 1
    return k


def best_choices(options: Iterable[tuple[Span, _Choice]]) -> list[tuple[Span, _Choice]]:
    """Those that are allowed, and that no other is as good as. The shortest comes first."""
    kept: list[tuple[Span, _Choice]] = []
    for span, choice in sorted(options, key=lambda option: (option[0].duration, option[0].earliest, -option[0].latest)):
        if time.is_allowed(span) and not any(time.is_no_worse(other, span) for other, _ in kept):
            kept.append((span, choice))
    return kept
