"""A truck's day: tours with a reload between them, within a shift, with wages and perhaps a break.

The day is one sequence of spans. A reload is a stop at the site, and the driver may rest just before or after any stop.
"""

import math
from typing import NamedTuple

from ..runtime.kernels import rule
from . import time
from .time import NEVER, Span


class Shift(NamedTuple):
    """The rules of one type of truck, or of one truck that is out already. Times are in minutes."""

    max_tours: float = 1.0
    reload: float = 0.0
    day_cost: float = 0.0
    wage: float = 0.0  # a minute
    start: float = 0.0  # the earliest first departure
    end: float = math.inf  # the latest return
    max_duration: float = math.inf
    break_min: float = 0.0  # 0: it needs none
    break_start: float = 0.0
    break_end: float = 0.0
    worked: float = -1.0  # of a truck that is out: from `start`, when it left, to its last return; else negative


class Stretch(NamedTuple):
    """Part of a day."""

    plain: Span
    rested: Span  # with the break in it, at the most promising place


@rule
def is_out(shift: Shift) -> bool:
    return shift.worked >= 0


@rule
def ready(shift: Shift) -> float:
    """The earliest departure of a new tour."""
    return shift.start + (shift.worked + shift.reload if is_out(shift) else 0.0)


@rule
def last_return(shift: Shift) -> float:
    return min(shift.end, shift.start + shift.max_duration) if is_out(shift) else shift.end


@rule
def beginning(shift: Shift) -> Span:
    """A fresh truck's start floats. One that is out goes on with a reload."""
    return Span(shift.worked, shift.start, shift.start) if is_out(shift) else departure(shift.start)


@rule
def departure(soonest: float) -> Span:
    return time.of_stop(soonest, time.WHENEVER, 0.0)


@rule
def reloading(shift: Shift) -> Span:
    return time.of_stop(-time.WHENEVER, time.WHENEVER, shift.reload)


@rule
def resting(shift: Shift) -> Span:
    return time.of_stop(shift.break_start, shift.break_end, shift.break_min)


@rule
def first_prefix(shift: Shift) -> Stretch:
    """Up to where the first new tour could leave."""
    prefix = Stretch(beginning(shift), NEVER)
    return append(shift, prefix, 0.0, reloading(shift)) if is_out(shift) else prefix


@rule
def last_suffix(shift: Shift) -> Stretch:
    return Stretch(time.due_by(shift.end), NEVER)


@rule
def leave(prefix: Stretch, soonest: float) -> Stretch:
    return Stretch(time.join(prefix.plain, 0.0, departure(soonest)), time.join(prefix.rested, 0.0, departure(soonest)))


@rule
def leaving(soonest: float, leg: float, suffix: Stretch) -> Stretch:
    return Stretch(time.join(departure(soonest), leg, suffix.plain), time.join(departure(soonest), leg, suffix.rested))


@rule
def rest_before(shift: Shift, prefix: Span, leg: float, stop: Span) -> Span:
    return time.join(time.join(prefix, leg, resting(shift)), 0.0, stop)


@rule
def append(shift: Shift, prefix: Stretch, leg: float, stop: Span) -> Stretch:
    plain = time.join(prefix.plain, leg, stop)
    if not shift.break_min:
        return Stretch(plain, NEVER)
    rested = _sooner(time.join(prefix.rested, leg, stop), rest_before(shift, prefix.plain, leg, stop))
    return Stretch(plain, _sooner(rested, time.join(plain, 0.0, resting(shift))))


@rule
def prepend(shift: Shift, stop: Span, leg: float, suffix: Stretch) -> Stretch:
    plain = time.join(stop, leg, suffix.plain)
    if not shift.break_min:
        return Stretch(plain, NEVER)
    rested = _later(
        time.join(stop, leg, suffix.rested), time.join(stop, 0.0, time.join(resting(shift), leg, suffix.plain))
    )
    return Stretch(plain, _later(rested, time.join(resting(shift), 0.0, plain)))


@rule
def _sooner(a: Span, b: Span) -> Span:
    return a if time.end(a) + a.duration <= time.end(b) + b.duration else b


@rule
def _later(a: Span, b: Span) -> Span:
    return a if a.duration - a.latest <= b.duration - b.latest else b


@rule
def needs_break(shift: Shift, day: Span) -> bool:
    """Not if the whole day, without one, can end by the close of the break's window, or start once that opens."""
    return (shift.break_min > 0) & (time.end(day) > shift.break_end) & (day.latest < shift.break_start)


@rule
def with_break_at(shift: Shift, prefix: Span, leg: float, stop: Span, onward: float, suffix: Span) -> float:
    """The day's least duration with the break just before or after the stop."""
    before = rest_before(shift, prefix, leg, stop)
    after = time.join(time.join(prefix, leg, stop), 0.0, resting(shift))
    return min(time.join(before, onward, suffix).duration, time.join(after, onward, suffix).duration)


@rule
def duration_with(shift: Shift, prefix: Stretch, leg: float, stop: Span, onward: float, suffix: Stretch) -> float:
    """Of the day with one more stop. It can be done in that time, though another place for the break may save some."""
    plain = time.join(prefix.plain, leg, stop)
    day = time.join(plain, onward, suffix.plain)
    if day.duration > shift.max_duration or not needs_break(shift, day):
        return day.duration
    earlier = time.join(time.join(prefix.rested, leg, stop), onward, suffix.plain).duration
    later = time.join(plain, onward, suffix.rested).duration
    return min(earlier, later, with_break_at(shift, prefix.plain, leg, stop, onward, suffix.plain))


@rule
def cost(shift: Shift, duration: float) -> float:
    """Beyond what a truck that is out has cost so far. Infinite if the day is too long."""
    if duration > shift.max_duration:
        return math.inf
    return shift.day_cost + shift.wage * (duration - max(shift.worked, 0.0))


def longest_days(shift: Shift, now: float) -> list[float]:
    """The most time that is still to be paid for: without a break, and then with one, if that allows more."""
    if is_out(shift):
        back = shift.start + shift.worked
        longest, unrested = last_return(shift) - back, shift.break_end - back
    else:
        start = max(shift.start, now)
        longest = min(shift.max_duration, shift.end - start)
        unrested = max(shift.break_end - start, shift.end - max(shift.break_start, start))
    return [max(unrested, 0.0), longest] if shift.break_min and unrested < longest else [longest]


def spared_reload(shift: Shift) -> float:
    """A fresh truck is loaded before its paid time."""
    return 0.0 if is_out(shift) else shift.reload


def idle_until(shift: Shift, now: float) -> float:
    """Paid time that a truck which is out has already spent at the site, besides reloading."""
    return max(now - ready(shift), 0.0) if is_out(shift) else 0.0


def loosened(shift: Shift, minutes: float) -> Shift:
    return shift._replace(
        end=shift.end + minutes,
        max_duration=shift.max_duration + minutes,
        break_start=shift.break_start - minutes,
        break_end=shift.break_end + minutes,
    )
