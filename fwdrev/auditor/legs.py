"""A leg driven through the day's traffic."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..model import Period


@dataclass(frozen=True, slots=True)
class Leg:
    km: float
    usual_min: float
    periods: Sequence[Period] = ()  # those of its road class, in order

    def arrival(self, leaves_min: float) -> float:
        return _clock_after(self.usual_min, leaves_min, self.periods)

    def last_departure(self, arrives_min: float) -> float:
        """The same drive, with the clock run backwards."""
        mirrored = (Period(-own.end_min, -own.start_min, own.speed) for own in reversed(self.periods))
        return -_clock_after(self.usual_min, -arrives_min, mirrored)


def _clock_after(usual_min: float, clock: float, periods: Iterable[Period]) -> float:
    if not math.isfinite(clock):
        return clock
    for period in periods:
        for until, speed in ((period.start_min, 1), (period.end_min, period.speed)):
            if until > clock:
                covered_min = (until - clock) * speed
                if covered_min >= usual_min:
                    return clock + usual_min / speed
                usual_min, clock = usual_min - covered_min, until
    return clock + usual_min
