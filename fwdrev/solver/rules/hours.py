"""A shop that closes for a while has several opening spans, and its service starts in one of them.

A path that carries only its clock takes the first span that it is in time for. Where the length of the day counts, a
later span may save waiting, so each span is a choice of its own.
"""

from ..runtime.arrays import Floats
from ..runtime.kernels import rule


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
