"""The steps of a truck's day, and their times."""

import math
from bisect import bisect
from itertools import pairwise
from typing import NamedTuple

SLACK_MIN = 1e-5  # a rerun starts from times that were rounded


class Road(NamedTuple):
    """The minutes at which its speed changes, and the usual minutes of driving that a truck has covered by each."""

    changes: list[float]
    covered: list[float]
    fastest: float

    def shifted(self, clock, usual_min):
        """The clock after so much driving; or before it, if that is negative."""
        return _read_off(self.covered, self.changes, _read_off(self.changes, self.covered, clock) + usual_min)


def road_of(traffic, road_class):
    """None if its speed never changes."""
    periods = [own for own in traffic if own.road_class == road_class] or [own for own in traffic if not own.road_class]
    changes = sorted({minute for own in periods for minute in (own.start_min, own.end_min)})
    covered = [
        minute + sum((own.speed - 1) * (own.end_min - own.start_min) for own in periods if own.end_min <= minute)
        for minute in changes
    ]
    return Road(changes, covered, max(1, *(own.speed for own in periods))) if periods else None


def _read_off(xs, ys, x):
    k = bisect(xs, x)
    if 0 < k < len(xs):
        return ys[k - 1] + (x - xs[k - 1]) * (ys[k] - ys[k - 1]) / (xs[k] - xs[k - 1])
    return x - xs[k and -1] + ys[k and -1]


class Step(NamedTuple):
    """Starts within one of `spans`, which are in order; the truck may wait before it."""

    minutes: float
    spans: tuple[tuple[float, float], ...] = ((-math.inf, math.inf),)
    is_restful: bool = False  # a break may lie just before it or just after it
    road: Road | None = None  # of a drive in traffic

    @property
    def least_min(self):
        return self.minutes / self.road.fastest if self.road else self.minutes

    @property
    def telling_starts(self):
        """Between two of these, its end is linear in its start."""
        if self.road:
            return [*self.road.changes, *(self.road.shifted(minute, -self.minutes) for minute in self.road.changes)]
        return [minute for span in self.spans for minute in span if math.isfinite(minute)]


def finish(steps, clock):
    """The soonest end of the steps for one who is free from `clock`; infinite if a step cannot start in time."""
    for minutes, spans, _, road in steps:
        for opens, closes in spans:
            if clock <= closes + SLACK_MIN:
                clock = road.shifted(clock, minutes) if road else (opens if clock < opens else clock) + minutes
                break
        else:
            return math.inf
    return clock


def _latest_start(steps, clock):
    """To be done by `clock`, with one span for each step."""
    for minutes, ((opens, closes),), _, road in reversed(steps):
        clock = road.shifted(clock, -minutes) if road else min(clock - minutes, closes)
        if clock < opens - SLACK_MIN:
            return -math.inf
    return clock


def shortest_in_traffic(steps, break_at, spell_min, out=None):
    """The least minutes from start to end, with one span for each step and no spell of work over `spell_min`.
    `out` is when a truck that has left is back, and how long it has worked by then."""
    worked_min = out[1] if out else 0
    if break_at is None:
        if out:
            minutes = finish(steps, out[0]) - out[0]
        else:
            minutes = min((end - start for start, _, end in _timings([], Step(0), steps, None)), default=math.inf)
        return minutes if worked_min + minutes <= spell_min + SLACK_MIN else math.inf
    rest = steps[break_at]
    days = [
        (end - start, worked_min + minute - start, end - minute - rest.minutes)
        for start, minute, end in _timings(steps[:break_at], rest, steps[break_at + 1 :], out and out[0])
    ]
    at_the_limit = [
        [own + (other - own) * (spell_min - a[spell]) / (b[spell] - a[spell]) for own, other in zip(a, b, strict=True)]
        for a, b in pairwise(days)
        for spell in (1, 2)
        if (a[spell] < spell_min) != (b[spell] < spell_min)
    ]
    allowed = (minutes for minutes, *spells in days + at_the_limit if max(spells) <= spell_min + SLACK_MIN)
    return min(allowed, default=math.inf)


def _timings(head, middle, tail, start_min):
    """The day's start, that of the middle step, and the day's end. All three are linear from each to the next."""
    ((opens, closes),) = middle.spans
    first = max(opens, finish(head, start_min or 0))
    minutes = {first, closes}
    minutes.update(finish(head[k:], own) for k, step in enumerate(head) for own in step.telling_starts)
    minutes.update(
        _latest_start(tail[:k], own) - middle.minutes for k, step in enumerate(tail) for own in step.telling_starts
    )
    for minute in sorted(own for own in minutes if first <= own <= max(closes, first) and own < math.inf):
        if (end := finish(tail, minute + middle.minutes)) == math.inf:
            return
        yield _latest_start(head, minute) if start_min is None else start_min, minute, end
