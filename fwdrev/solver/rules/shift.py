"""A truck's day: tours with a reload between them, within a shift, with wages and perhaps a break.

The day is one sequence of spans. A reload is a stop at the site, and the driver may rest just before or after any stop.
"""

import math
from typing import NamedTuple, TypeVar

from ..runtime.arrays import Floats
from ..runtime.kernels import rule
from ..runtime.tolerances import ROUNDING
from . import time
from .time import NEVER, Span

_Minutes = TypeVar("_Minutes", float, Floats)


class Shift(NamedTuple):
    """The rules of one type of truck, or of one truck that is out already. Times are in minutes."""

    max_tours: float = 1.0
    reload: float = 0.0
    day_cost: float = 0.0  # with the least pay
    wage: float = 0.0  # a minute
    start: float = 0.0  # the earliest first departure
    end: float = math.inf  # the latest return
    max_duration: float = math.inf
    break_min: float = 0.0  # 0: it needs none
    break_start: float = 0.0
    break_end: float = 0.0
    worked: float = -1.0  # of a truck that is out: from `start`, when it left, to its last return; else negative
    break_after: float = math.inf  # the longest spell of work: before the break, after it, or without one
    paid_from: float = 0.0  # so much of the day's length is paid for already
    overtime_wage: float = 0.0  # on top, for what it lasts beyond `overtime_from`
    overtime_from: float = 0.0
    max_km: float = math.inf  # these two are what is left
    max_stops: float = math.inf


class Stretch(NamedTuple):
    """Part of a day."""

    plain: Span
    rested: Span  # with the break in it, at the most promising place
    longest: float  # the day for which that place is sure to leave no spell too long; negative if there is none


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
    prefix = Stretch(beginning(shift), NEVER, -1.0)
    return append(shift, prefix, 0.0, reloading(shift)) if is_out(shift) else prefix


@rule
def last_suffix(shift: Shift) -> Stretch:
    return Stretch(time.due_by(shift.end), NEVER, -1.0)


@rule
def leave(prefix: Stretch, soonest: float) -> Stretch:
    start = departure(soonest)
    return Stretch(time.join(prefix.plain, 0.0, start), time.join(prefix.rested, 0.0, start), prefix.longest)


@rule
def leaving(soonest: float, leg: float, suffix: Stretch) -> Stretch:
    start = departure(soonest)
    return Stretch(time.join(start, leg, suffix.plain), time.join(start, leg, suffix.rested), suffix.longest)


@rule
def append(shift: Shift, prefix: Stretch, leg: float, stop: Span) -> Stretch:
    plain = time.join(prefix.plain, leg, stop)
    if not shift.break_min:
        return Stretch(plain, NEVER, -1.0)
    before, after = time.join(prefix.plain, leg, resting(shift)), time.join(plain, 0.0, resting(shift))
    kept = Stretch(plain, time.join(prefix.rested, leg, stop), prefix.longest)
    kept = _sooner(shift, kept, Stretch(plain, time.join(before, 0.0, stop), _longest(shift, before)))
    return _sooner(shift, kept, Stretch(plain, after, _longest(shift, after)))


@rule
def prepend(shift: Shift, stop: Span, leg: float, suffix: Stretch) -> Stretch:
    plain = time.join(stop, leg, suffix.plain)
    if not shift.break_min:
        return Stretch(plain, NEVER, -1.0)
    before, after = time.join(resting(shift), 0.0, plain), time.join(resting(shift), leg, suffix.plain)
    kept = Stretch(plain, time.join(stop, leg, suffix.rested), suffix.longest)
    kept = _later(shift, kept, Stretch(plain, time.join(stop, 0.0, after), _longest(shift, after)))
    return _later(shift, kept, Stretch(plain, before, _longest(shift, before)))


@rule
def _longest(shift: Shift, spell: Span) -> float:
    """For one of the day's spells, with the break."""
    is_short = time.is_allowed(spell) & (spell.duration - shift.break_min <= shift.break_after)
    return spell.duration + shift.break_after if is_short else -1.0


@rule
def _sooner(shift: Shift, old: Stretch, new: Stretch) -> Stretch:
    a, b = old.rested, new.rested
    return _more_promising(shift, old, new, time.end(a) + a.duration <= time.end(b) + b.duration)


@rule
def _later(shift: Shift, old: Stretch, new: Stretch) -> Stretch:
    a, b = old.rested, new.rested
    return _more_promising(shift, old, new, a.duration - a.latest <= b.duration - b.latest)


@rule
def _more_promising(shift: Shift, old: Stretch, new: Stretch, old_is_quicker: bool) -> Stretch:
    """The new place is further into the day, so it goes first until one allows the longest day."""
    is_useless = (new.longest < 0) | (not time.is_allowed(new.rested))
    return old if is_useless | (old_is_quicker & (old.longest >= shift.max_duration)) else new


@rule
def needs_break(shift: Shift, day: Span) -> bool:
    """Not if the whole day, without one, is short enough, and can end by the close of the break's window or start once
    that opens."""
    spans_window = (time.end(day) > shift.break_end) & (day.latest < shift.break_start)
    return (shift.break_min > 0) & (spans_window | (day.duration > shift.break_after))


@rule
def second_spell(shift: Shift, begun: Span, leg: float, onward: Span) -> Span:
    """The work after the break that `begun` ends with. A break may start late and so take up later waiting, which
    makes no day longer. `NEVER` if a spell is too long; and without a limit, one span stands for all."""
    if shift.break_after == math.inf:
        return time.ANY
    if begun.duration - shift.break_min > shift.break_after:
        return NEVER
    last_end = min(shift.break_end, begun.latest + shift.break_after) + shift.break_min
    return longer_spell(shift, time.due_by(last_end), leg, onward)


@rule
def longer_spell(shift: Shift, spell: Span, leg: float, onward: Span) -> Span:
    if shift.break_after == math.inf:
        return time.ANY
    longer = time.join(spell, leg, onward)
    return longer if longer.duration <= shift.break_after else NEVER


@rule
def with_break(shift: Shift, prefix: Span, leg: float, onward: float, suffix: Span) -> Span:
    """The day with its break between these two legs."""
    begun = time.join(prefix, leg, resting(shift))
    return time.join(begun, onward, suffix) if time.is_allowed(second_spell(shift, begun, onward, suffix)) else NEVER


@rule
def with_break_at(shift: Shift, prefix: Span, leg: float, stop: Span, onward: float, suffix: Span) -> float:
    """The day's least duration with the break just before or after the stop."""
    before = with_break(shift, prefix, leg, 0.0, time.join(stop, onward, suffix))
    return min(before.duration, with_break(shift, time.join(prefix, leg, stop), 0.0, onward, suffix).duration)


@rule
def duration_with(shift: Shift, prefix: Stretch, leg: float, stop: Span, onward: float, suffix: Stretch) -> float:
    """Of the day with one more stop. It can be done in that time, though another place for the break may save some."""
    plain = time.join(prefix.plain, leg, stop)
    day = time.join(plain, onward, suffix.plain)
    if day.duration > shift.max_duration or not needs_break(shift, day):
        return day.duration
    earlier = time.join(time.join(prefix.rested, leg, stop), onward, suffix.plain).duration
    later = time.join(plain, onward, suffix.rested).duration
    elsewhere = min(earlier if earlier <= prefix.longest else math.inf, later if later <= suffix.longest else math.inf)
    return min(elsewhere, with_break_at(shift, prefix.plain, leg, stop, onward, suffix.plain))


@rule
def pay(shift: Shift, duration: _Minutes) -> _Minutes:
    """Beyond what a truck that is out has cost so far. It is convex in the day's length."""
    paid, overtime = duration - shift.paid_from, duration - shift.overtime_from
    return shift.day_cost + shift.wage * paid * (paid > 0) + shift.overtime_wage * overtime * (overtime > 0)


@rule
def cost(shift: Shift, duration: float) -> float:
    """Infinite if the day is too long."""
    return math.inf if duration > shift.max_duration else pay(shift, duration)


@rule
def keeps_limits(shift: Shift, km: float, stops: int) -> bool:
    return (km <= shift.max_km) & (stops <= shift.max_stops)


def rates(shift: Shift) -> tuple[tuple[float, float], tuple[float, float]]:
    """The wage and that of overtime, each with the further minutes that come before it."""
    done = max(shift.worked, 0.0)
    return (shift.wage, shift.paid_from - done), (shift.overtime_wage, max(shift.overtime_from - done, 0.0))


def has_flat_pay(shift: Shift) -> bool:
    return not any(wage and before for wage, before in rates(shift))


def longest_days(shift: Shift, now: float) -> list[float]:
    """The most time that is still to be paid for: without a break, and then with one, if that allows more."""
    if is_out(shift):
        back = shift.start + shift.worked
        longest, may_span_window = last_return(shift) - back, shift.start < shift.break_start - ROUNDING
        unrested = min(shift.break_end - back if may_span_window else math.inf, shift.break_after - shift.worked)
    else:
        start = max(shift.start, now)
        longest = min(shift.max_duration, shift.end - start)
        unrested = min(max(shift.break_end - start, shift.end - max(shift.break_start, start)), shift.break_after)
    return [max(unrested, 0.0), longest] if shift.break_min and unrested < longest else [longest]


def spared_reload(shift: Shift) -> float:
    """A fresh truck is loaded before its paid time."""
    return 0.0 if is_out(shift) else shift.reload


def idle_until(shift: Shift, now: float) -> float:
    """Paid time that a truck which is out has already spent at the site, besides reloading."""
    return max(now - ready(shift), 0.0) if is_out(shift) else 0.0


def loosened(shift: Shift, minutes: float) -> Shift:
    """And by as many km."""
    return shift._replace(
        end=shift.end + minutes,
        max_duration=shift.max_duration + minutes,
        break_start=shift.break_start - minutes,
        break_end=shift.break_end + minutes,
        break_after=shift.break_after + minutes,
        max_km=shift.max_km + minutes,
    )


def in_units(shift: Shift, money_unit: float) -> Shift:
    prices = "day_cost", "wage", "overtime_wage"
    return shift._replace(**{name: getattr(shift, name) / money_unit for name in prices})
