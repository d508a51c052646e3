"""A truck changes its speed on the way, as the clock enters and leaves the periods of its road class (Ichoua, Gendreau
and Potvin 2003). So leaving later never means arriving sooner, but no summary stands for a stretch of a day any more.

A day is a list of steps instead, each a leg or a stop. A clock runs through them, forwards or backwards.
"""

import math
from typing import NamedTuple

from ..runtime.arrays import Floats, Record, Records, record_type
from ..runtime.kernels import rule
from ..runtime.tolerances import TRAFFIC_SLACK

# A leg has its usual `minutes` and its class. A stop has none, and its service starts from `opens` to `closes`.
# `rest` says whether the break may come just before the step, and where that is. A tour's first leg is SETTING_OUT.
STEP = record_type(f8="minutes opens closes service", i4="road_class rest")
NO_REST, AT_A_STOP, AT_THE_SITE, SETTING_OUT = 0, 1, 2, 3
UNTIL, SPEED = 0, 1


class Course(NamedTuple):
    """What a day has to get through."""

    steps: Records
    gaps: Floats  # [step, k, (from, to)], as in `Visits`
    speeds: Floats  # [class, period, (UNTIL, SPEED)]; the first period has always been, and the last never ends


class Clock(NamedTuple):
    """A time of day that follows from another, the pivot. It is linear in that, piece by piece."""

    minute: float  # infinite if it has missed a window
    pace: float  # how far the pivot must rise for this to rise by a minute; infinite while waiting takes that up
    room: float  # how far the pivot can rise within the present piece


@rule
def pivot(minute: float) -> Clock:
    return Clock(minute, 1.0, math.inf)


@rule
def _within(clock: Clock, minute: float, pace: float, piece_ends: float) -> Clock:
    return Clock(minute, pace, min(clock.room, max(piece_ends - minute, 2 * TRAFFIC_SLACK) * pace))


@rule
def _period_at(periods: Floats, minute: float) -> int:
    k = 0
    while periods[k, UNTIL] <= minute + TRAFFIC_SLACK and periods[k, UNTIL] < math.inf:
        k += 1
    return k


@rule
def arrival(periods: Floats, clock: Clock, minutes: float) -> Clock:
    k = first = _period_at(periods, clock.minute)
    now, clock = clock.minute, _within(clock, clock.minute, clock.pace, periods[k, UNTIL])
    while now + minutes / periods[k, SPEED] > periods[k, UNTIL] - TRAFFIC_SLACK:
        now, minutes, k = periods[k, UNTIL], minutes - (periods[k, UNTIL] - now) * periods[k, SPEED], k + 1
    pace = clock.pace * periods[k, SPEED] / periods[first, SPEED]
    return _within(clock, now + minutes / periods[k, SPEED], pace, periods[k, UNTIL])


@rule
def _departure(periods: Floats, clock: Clock, minutes: float) -> Clock:
    """The latest, to arrive by the clock."""
    k = last = _period_at(periods, clock.minute)
    now, clock = clock.minute, _within(clock, clock.minute, clock.pace, periods[k, UNTIL])
    while k > 0 and now - minutes / periods[k, SPEED] < periods[k - 1, UNTIL] - TRAFFIC_SLACK:
        now, minutes, k = periods[k - 1, UNTIL], minutes - (now - periods[k - 1, UNTIL]) * periods[k, SPEED], k - 1
    pace = clock.pace * periods[k, SPEED] / periods[last, SPEED]
    return _within(clock, now - minutes / periods[k, SPEED], pace, periods[k, UNTIL])


@rule
def _served(stop: Record, gaps: Floats, clock: Clock) -> Clock:
    opens, closes = stop["opens"], stop["closes"]
    for k in range(len(gaps)):
        if clock.minute > gaps[k, 0] + TRAFFIC_SLACK:
            opens = gaps[k, 1]
        else:
            closes = min(closes, gaps[k, 0])
    if max(clock.minute, opens) > closes + TRAFFIC_SLACK:
        return Clock(math.inf, 1.0, 0.0)
    if clock.minute < opens - TRAFFIC_SLACK:
        return Clock(opens + stop["service"], math.inf, _within(clock, clock.minute, clock.pace, opens).room)
    return _within(clock, clock.minute + stop["service"], clock.pace, closes + stop["service"])


@rule
def _due(stop: Record, gaps: Floats, clock: Clock) -> Clock:
    """The latest arrival, to be done by the clock. That must be possible."""
    start, closes, reopens = clock.minute - stop["service"], stop["closes"], math.inf
    for k in range(len(gaps) - 1, -1, -1):
        if start < gaps[k, 1] - TRAFFIC_SLACK < math.inf:
            closes, reopens = gaps[k, 0], gaps[k, 1]
    if start > closes - TRAFFIC_SLACK:
        return Clock(min(start, closes), math.inf, _within(clock, start, clock.pace, reopens).room)
    return _within(clock, start, clock.pace, closes)


@rule
def after(course: Course, first: int, end: int, clock: Clock) -> Clock:
    """The soonest that these steps are done."""
    for k in range(first, end):
        own = course.steps[k]
        if clock.minute == math.inf:
            break
        if own["minutes"]:
            clock = arrival(course.speeds[own["road_class"]], clock, own["minutes"])
        else:
            clock = _served(own, course.gaps[k], clock)
    return clock


@rule
def before(course: Course, first: int, end: int, clock: Clock) -> Clock:
    """The latest that these steps can begin, given that they can be done by the clock."""
    for k in range(end - 1, first - 1, -1):
        own = course.steps[k]
        if own["minutes"]:
            clock = _departure(course.speeds[own["road_class"]], clock, own["minutes"])
        else:
            clock = _due(own, course.gaps[k], clock)
    return clock
