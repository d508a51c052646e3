"""Service starts inside each window, and a truck may wait: conditions (ii) and (vi), and equations (12) to (16)."""

import math
from typing import NamedTuple

from ..runtime.kernels import rule
from ..runtime.tolerances import ROUNDING


class Span(NamedTuple):
    """In minutes. A start before `earliest` only adds waiting, and one after `latest` misses a window."""

    duration: float  # the least, with the waiting that no start avoids; infinite if no start meets every window
    earliest: float
    latest: float


NEVER = Span(math.inf, 0.0, -math.inf)
WHENEVER = 1e300  # as a latest start. It is finite, so that `NEVER` is too late even for that.
ANY = Span(0.0, -WHENEVER, WHENEVER)  # nothing, at any time


@rule
def of_stop(earliest: float, latest: float, service: float) -> Span:
    return Span(service, earliest, latest)


@rule
def ready_at(minute: float) -> Span:
    """For a prefix whose start no longer matters. It is pinned to minute 0, so its duration reads as the clock."""
    return Span(minute, 0.0, 0.0)


@rule
def due_by(minute: float) -> Span:
    """For a suffix whose end no longer matters."""
    return Span(0.0, -math.inf, minute)


@rule
def join(a: Span, leg: float, b: Span) -> Span:
    lead = a.duration + leg
    if a.earliest + lead > b.latest:
        return NEVER
    return Span(
        max(lead, b.earliest - a.latest) + b.duration,
        min(max(b.earliest - lead, a.earliest), a.latest),
        min(b.latest - lead, a.latest),
    )


@rule
def mirrored(span: Span, horizon: float) -> Span:
    """The same stretch with the clock running back from the horizon."""
    return Span(span.duration, horizon - span.latest - span.duration, horizon - span.earliest - span.duration)


@rule
def is_allowed(span: Span) -> bool:
    return span.duration < math.inf


@rule
def end(span: Span) -> float:
    """The earliest."""
    return span.earliest + span.duration


@rule
def is_no_worse(a: Span, b: Span) -> bool:
    return (a.duration <= b.duration) & (end(a) <= end(b)) & (a.latest >= b.latest)


@rule
def either(a: Span, b: Span) -> Span:
    """The choice between two ways as one span. `NEVER` unless they take as long, and share a start."""
    if abs(a.duration - b.duration) > ROUNDING or max(a.earliest, b.earliest) > min(a.latest, b.latest):
        return NEVER
    return Span(min(a.duration, b.duration), min(a.earliest, b.earliest), max(a.latest, b.latest))
