"""When a tour happens, alone or in a truck's day."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Literal, NamedTuple

from ..rules import hours, shift, time
from ..rules.shift import Shift
from ..rules.time import Span
from ..runtime.arrays import ints
from ..runtime.tolerances import DECIMALS, ROUNDING, TIME_TOLERANCE
from .problem import Problem


class Outing(NamedTuple):
    """A tour to be timed."""

    visits: Sequence[int]
    minutes: list[float]  # of its legs, the way back included
    soonest: float
    due: float = math.inf  # when its site closes, if before the horizon


class Timetable(NamedTuple):
    depart: float
    arrivals: list[float]
    starts: list[float]
    back: float


class TruckDay(NamedTuple):
    tours: list[Timetable]
    break_start: float | None
    cost: float


class _Event(NamedTuple):
    kind: Literal["leave", "serve", "return", "reload", "rest"]
    leg: float  # the drive that leads to it
    span: Span
    options: Sequence[Span] = ()  # of a shop with several opening spans, until `span` is chosen from them


_Choices = tuple[Span, ...]


def tour_spans(problem: Problem, outing: Outing, tolerance: float) -> list[Span]:
    """One for each worthwhile choice of opening spans, the shortest first. None if the tour is impossible."""
    return [span for span, _ in _choices(shift.departure(outing.soonest), _events(problem, outing, tolerance))[0]]


def time_tour(problem: Problem, outing: Outing) -> Timetable | None:
    """It leaves as soon as it may, or as much later as saves waiting. None if a window or the horizon is missed."""
    for tolerance in (ROUNDING, TIME_TOLERANCE):
        events = _events(problem, outing, tolerance)
        if choices := _choices(shift.departure(outing.soonest), events)[0]:
            return _play(outing.soonest, _with_best(events, choices))[0][0]
    return None


def time_day(problem: Problem, rules: Shift, outings: Sequence[Outing]) -> TruckDay | None:
    """The shortest day with these tours in this order, and of those the earliest. None if there is none."""
    for tolerance in (ROUNDING, TIME_TOLERANCE):  # the second only for what the first refuses, to keep the times round
        loose = shift.loosened(rules, tolerance)
        events = []
        for outing in outings:
            events += [_Event("reload", 0.0, shift.reloading(loose)), *_events(problem, outing, tolerance)]
        events = events[0 if shift.is_out(rules) else 1 :]
        events[-1] = events[-1]._replace(span=time.due_by(loose.end))
        if any(event.options for event in events):
            plain, rested = _choices(shift.beginning(loose), events, loose)
            events = _with_best(events, [own for own in plain if not shift.needs_break(loose, own[0])] + rested)
        day = _fold(shift.beginning(loose), events)
        start = day.earliest
        if shift.needs_break(loose, day):
            events = _with_break(loose, events)
            start = (day := _fold(shift.beginning(loose), events)).earliest
        elif loose.break_min and time.end(day) > loose.break_end:
            start = max(start, rules.break_start)
        if (cost := shift.cost(loose, day.duration)) < math.inf:
            clock = rules.start + rules.worked if shift.is_out(rules) else _rounded_down(start, rules.start)
            return TruckDay(*_play(clock, events), cost)
    return None


def _events(problem: Problem, outing: Outing, tolerance: float) -> list[_Event]:
    own, chosen = problem.visits, ints(outing.visits)
    earliest, latest, service = own.earliest[chosen], own.latest[chosen] + tolerance, own.service[chosen]
    stops = map(time.of_stop, earliest.tolist(), latest.tolist(), service.tolist())
    serving = [_Event("serve", leg, stop) for leg, stop in zip(outing.minutes, stops, strict=False)]
    for k, visit in enumerate(outing.visits if problem.several_spans else ()):
        spans, minutes = problem.several_spans.get(visit, ()), serving[k].span.duration
        options = [time.of_stop(opens, closes + tolerance, minutes) for opens, closes in spans]
        serving[k] = serving[k]._replace(options=options)
    return [
        _Event("leave", 0.0, shift.departure(outing.soonest)),
        *serving,
        _Event("return", outing.minutes[-1], time.due_by(min(outing.due, problem.horizon_min) + tolerance)),
    ]


def _then(span: Span, event: _Event) -> Span:
    return time.join(span, event.leg, event.span)


def _fold(span: Span, events: Sequence[_Event]) -> Span:
    for _, leg, own, _ in events:
        span = time.join(span, leg, own)
    return span


def _choices(
    beginning: Span, events: Sequence[_Event], rules: Shift | None = None
) -> tuple[list[tuple[Span, _Choices]], list[tuple[Span, _Choices]]]:
    """The worthwhile ways through the events, with the span that each takes of each: without a break, and with one."""
    if not any(event.options for event in events):
        whole = _fold(beginning, events)
        return [(whole, tuple(event.span for event in events))] * time.is_allowed(whole), []
    plain: list[tuple[Span, _Choices]] = [(beginning, ())]
    rested: list[tuple[Span, _Choices]] = []
    for kind, leg, span, options in events:
        own = options or [span]
        onward = [(time.join(way, leg, stop), (*taken, stop)) for way, taken in plain for stop in own]
        rested = [(time.join(way, leg, stop), (*taken, stop)) for way, taken in rested for stop in own]
        if rules and rules.break_min and kind in ("serve", "reload"):
            rested += [(time.join(way, 0.0, shift.resting(rules)), taken) for way, taken in onward]
            rested += [
                (shift.rest_before(rules, way, leg, stop), (*taken, stop)) for way, taken in plain for stop in own
            ]
        plain, rested = hours.best_choices(onward), hours.best_choices(rested)
    return plain, rested


def _with_best(events: list[_Event], choices: list[tuple[Span, _Choices]]) -> list[_Event]:
    """The shortest, and of those the earliest. If there is no choice, neither is there a way through the result."""

    def merit(choice: tuple[Span, _Choices]) -> tuple[float, float]:
        return round(choice[0].duration, DECIMALS), choice[0].earliest

    spans = min(choices, key=merit)[1] if choices else [time.NEVER] * len(events)
    return [_Event(event.kind, event.leg, span) for event, span in zip(events, spans, strict=True)]


def _with_break(rules: Shift, events: list[_Event]) -> list[_Event]:
    """Where it makes the day shortest; of equal places, one at the site. If there is none, the day is impossible."""
    prefixes, rest = list(accumulate(events, _then, initial=shift.beginning(rules))), shift.resting(rules)

    def places() -> Iterator[tuple[float, bool, float, int, bool]]:
        suffix, onward = events[-1].span, events[-1].leg
        for k in reversed(range(len(events) - 1)):
            kind, leg, span, _ = events[k]
            after = time.join(time.join(prefixes[k + 1], 0.0, rest), onward, suffix)
            before = time.join(shift.rest_before(rules, prefixes[k], leg, span), onward, suffix)
            for day, is_after in ((before, False), (after, True)) if kind in ("serve", "reload") else ():
                yield round(day.duration, DECIMALS), kind == "serve", round(day.earliest, DECIMALS), k, is_after
            suffix, onward = time.join(span, onward, suffix), leg

    *_, k, is_after = min(places())
    own = events[k]
    pair = (own, _Event("rest", 0.0, rest)) if is_after else (_Event("rest", own.leg, rest), own._replace(leg=0.0))
    return [*events[:k], *pair, *events[k + 1 :]]


def _play(clock: float, events: list[_Event]) -> tuple[list[Timetable], float | None]:
    """Everything as early as can be, but that a truck waits at the site and not at a door."""
    tours, break_start, arrival = list[Timetable](), None, clock
    for k, (kind, leg, span, _) in enumerate(events):
        if kind == "leave":
            back = next(n for n in range(k, len(events)) if events[n].kind == "return")
            soonest = max(clock, span.earliest)
            clock = _rounded_down(_fold(shift.departure(soonest), events[k : back + 1]).earliest, soonest)
            tours.append(Timetable(clock, [], [], clock))
            continue
        if not (events[k - 1].kind == "rest" and events[k - 1].leg):  # else it drove here before the break
            arrival = clock + leg
        clock = time.end(time.join(time.ready_at(clock), leg, span._replace(latest=math.inf)))
        if kind == "serve":
            tours[-1].arrivals.append(arrival)
            tours[-1].starts.append(clock - span.duration)
        elif kind == "return":
            tours[-1] = tours[-1]._replace(back=clock)
        elif kind == "rest":
            break_start = clock - span.duration
    return tours, break_start


def _rounded_down(minute: float, soonest: float) -> float:
    return max(soonest, float(math.floor((minute + 10 * ROUNDING) * 10**DECIMALS) / 10**DECIMALS))
