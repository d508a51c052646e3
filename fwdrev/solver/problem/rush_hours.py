"""The best start and break of a day in traffic.

The day turns on one moment, its pivot: the start of the break, or without one the first departure. The latest start
and the soonest end are linear in the pivot, piece by piece, so the best pivot is at the end of a piece (Visser and
Spliet 2020). The annealing tries a few pivots. A timetable tries them all.
"""

import math
from typing import NamedTuple

from ..rules import shift
from ..rules.shift import Shift
from ..rules.traffic import AT_A_STOP, AT_THE_SITE, SETTING_OUT, Clock, Course, after, before, pivot
from ..runtime.arrays import Floats
from ..runtime.kernels import kernel, routine, step
from ..runtime.tolerances import TRAFFIC_SLACK

TRIED_PIVOTS = 4  # of a day in the annealing, beyond the first
BEGINS, ENDS = 0, 1


class Shape(NamedTuple):
    """Of a day."""

    cost: float
    start: float
    end: float
    rests_before: int  # a step; 0 if there is no break
    break_start: float


@step
def no_shape() -> Shape:
    return Shape(math.inf, 0.0, math.inf, 0, 0.0)


@step
def _better(old: Shape, new: Shape) -> Shape:
    """The cheaper; or else the one that ends sooner, and starts later."""
    for gain in (old.cost - new.cost, old.end - new.end, new.start - old.start):
        if abs(gain) > TRAFFIC_SLACK:
            return new if gain > 0 and new.cost < math.inf else old
    return old


@step
def _ready(rules: Shift) -> Clock:
    return pivot(rules.start + max(rules.worked, 0.0))


@step
def _start_for(course: Course, rules: Shift, place: int, minute: float) -> Clock:
    return Clock(rules.start, math.inf, math.inf) if shift.is_out(rules) else before(course, 0, place, pivot(minute))


@step
def _shape(rules: Shift, start: float, end: float, place: int, minute: float) -> Shape:
    spell = max(minute - start, end - minute - rules.break_min) if place else end - start
    cost = shift.cost(rules, end - start - TRAFFIC_SLACK) if spell <= rules.break_after + TRAFFIC_SLACK else math.inf
    return Shape(cost, start, end, place, minute)


@routine
def best_shape(course: Course, size: int, rules: Shift, place: int, pivots: int, best: Shape) -> Shape:
    """With the break before this step, or with none at 0. Of so many `pivots`, or with 0 of all; if it beats `best`."""
    turn = max(place, 1)  # a fresh truck's first step waits for its stock, which is not part of its day
    first, last, rest = after(course, 0, turn, _ready(rules)).minute, math.inf, rules.break_min * (place > 0)
    if place:
        first, last = max(first, rules.break_start), rules.break_end
    if first > last or after(course, turn, size, pivot(first + rest)).minute > rules.end + TRAFFIC_SLACK:
        return best
    latest = before(course, turn, size, pivot(rules.end)).minute - rest
    last = first if shift.is_out(rules) and not place else max(min(last, latest), first)
    if place or not rules.break_min or (shift.is_out(rules) and rules.start >= rules.break_start):
        return _between(course, size, rules, place, pivots, first, last, best)
    # Without a break, it is back by the end of the break's window, or leaves after its start.
    if after(course, turn, size, pivot(first)).minute <= rules.break_end:
        early = before(course, turn, size, pivot(rules.break_end)).minute
        best = _between(course, size, rules, place, pivots, first, max(min(last, early), first), best)
    if last >= rules.break_start and not shift.is_out(rules):
        best = _between(course, size, rules, place, pivots, max(first, rules.break_start), last, best)
    return best


@routine
def _between(
    course: Course, size: int, rules: Shift, place: int, pivots: int, first: float, last: float, best: Shape
) -> Shape:
    turn, rest, minute = max(place, 1), rules.break_min * (place > 0), first
    while True:
        start = _start_for(course, rules, turn, minute)
        if pivots and start.pace == math.inf and not shift.is_out(rules):  # an earlier break wastes less
            own = min(max(after(course, 0, turn, pivot(start.minute)).minute, first), minute)
            end = after(course, turn, size, pivot(own + rest))
            best = _better(best, _shape(rules, start.minute, end.minute, place, own))
        end = after(course, turn, size, pivot(minute + rest))
        if pivots and end.pace == math.inf:  # and so does a later one, or a later start
            minute = max(min(before(course, turn, size, pivot(end.minute)).minute - rest, last), minute)
            start = _start_for(course, rules, turn, minute)
        best = _better(best, _shape(rules, start.minute, end.minute, place, minute))
        if minute >= last or (pivots and best.cost <= rules.day_cost):
            return best
        stride = (last - first) / pivots if pivots else _to_next_piece(rules, start, end, minute, rest)
        minute = min(minute + max(stride, TRAFFIC_SLACK), last)


@step
def _to_next_piece(rules: Shift, start: Clock, end: Clock, minute: float, rest: float) -> float:
    """Or to where a spell of work reaches its limit."""
    room = min(start.room, end.room)
    for spell, slope in ((minute - start.minute, 1 - 1 / start.pace), (end.minute - minute - rest, 1 / end.pace - 1)):
        if slope and (rules.break_after - spell) / slope > TRAFFIC_SLACK:
            room = min(room, (rules.break_after - spell) / slope)
    return room


@kernel
def time_course(course: Course, rules: Shift, times: Floats) -> Shape:
    """The best day. `times` gets when each step BEGINS and ENDS."""
    size = len(course.steps)
    best = best_shape(course, size, rules, 0, 0, no_shape())
    for where in (AT_THE_SITE, AT_A_STOP):
        for place in range(1, size * (rules.break_min > 0)):
            if course.steps[place]["rest"] == where:
                best = best_shape(course, size, rules, place, 0, best)
    if best.cost < math.inf:
        play(course, size, rules, best, times)
    return best


@routine
def play(course: Course, size: int, rules: Shift, shape: Shape, times: Floats) -> None:
    """Everything as early as can be, but that a truck waits at the site and not at a door."""
    now = max(shape.start, _ready(rules).minute)
    for k in range(size):
        if k and k == shape.rests_before:
            now = shape.break_start + rules.break_min
        if course.steps[k]["rest"] == SETTING_OUT:
            end = k + 1
            while end < size and end != shape.rests_before and course.steps[end]["rest"] != AT_THE_SITE:
                end += 1
            soonest = after(course, k, end, pivot(now))
            if soonest.pace == math.inf:
                now = max(before(course, k, end, pivot(soonest.minute)).minute, now)
        times[k, BEGINS] = now
        now = after(course, k, k + 1, pivot(now)).minute
        times[k, ENDS] = now
