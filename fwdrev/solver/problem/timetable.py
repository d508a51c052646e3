"""When a tour happens, alone or in a truck's day."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Literal, NamedTuple

from ..rules import shift, time
from ..rules.shift import Shift
from ..rules.time import Span
from ..runtime.arrays import ints
from ..runtime.tolerances import DECIMALS, ROUNDING, TIME_TOLERANCE
from .outings import Outing, Timetable, TruckDay
from .problem import Problem
from .timed_course import time_day_in_traffic


class _Event(NamedTuple):
    kind: Literal["leave", "serve", "return", "reload", "rest"]
    leg: float  # the drive that leads to it
    span: Span
    options: Sequence[Span] = ()  # of a shop with several opening spans, until `span` is chosen from them


class _Way(NamedTuple):
    """Through some events, with the span that it takes of each."""

    span: Span
    taken: tuple[Span, ...] = ()
    spell: Span = time.ANY  # since its break


def tour_spans(problem: Problem, outing: Outing, tolerance: float) -> list[Span]:
    """One for each worthwhile choice of opening spans, the shortest first. None if the tour is impossible."""
    return [way.span for way in _choices(shift.departure(outing.soonest), _events(problem, outing, tolerance))[0]]


def time_tour(problem: Problem, outing: Outing) -> Timetable | None:
    """It leaves as soon as it may, or as much later as saves waiting. None if a window or the horizon is missed."""
    for tolerance in (ROUNDING, TIME_TOLERANCE):
        events = _events(problem, outing, tolerance)
        if choices := _choices(shift.departure(outing.soonest), events)[0]:
            return _play(outing.soonest, _with_best(events, choices))[0][0]
    return None


def time_day(problem: Problem, rules: Shift, outings: Sequence[Outing]) -> TruckDay | None:
    """The shortest day with these tours in this order, and of those the earliest. None if there is none."""
    if problem.traffic:
        return time_day_in_traffic(problem, problem.traffic, rules, outings)
    for tolerance in (ROUNDING, TIME_TOLERANCE):  # the second only for what the first refuses, to keep the times round
        loose = shift.loosened(rules, tolerance)
        events = []
        for outing in outings:
            events += [_Event("reload", 0.0, shift.reloading(loose)), *_events(problem, outing, tolerance)]
        events = events[0 if shift.is_out(rules) else 1 :]
        events[-1] = events[-1]._replace(span=time.due_by(loose.end))
        if any(event.options for event in events):
            plain, rested = _choices(shift.beginning(loose), events, loose)
            events = _with_best(events, [own for own in plain if not shift.needs_break(loose, own.span)] + rested)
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


def _choices(beginning: Span, events: Sequence[_Event], rules: Shift | None = None) -> tuple[list[_Way], list[_Way]]:
    """The worthwhile ways through the events: without a break, and with one."""
    if not any(event.options for event in events):
        whole = _fold(beginning, events)
        return [_Way(whole, tuple(event.span for event in events))] * time.is_allowed(whole), []
    plain, rested = [_Way(beginning)], list[_Way]()
    for kind, leg, span, options in events:
        own = options or [span]
        onward = [_Way(time.join(way.span, leg, stop), (*way.taken, stop)) for way in plain for stop in own]
        if rules and rules.break_min:
            rested = [
                _Way(
                    time.join(way.span, leg, stop), (*way.taken, stop), shift.longer_spell(rules, way.spell, leg, stop)
                )
                for way in rested
                for stop in own
            ]
            if kind in ("serve", "reload"):
                rested += [_resting(rules, way, 0.0, time.ANY, way.taken) for way in onward]
                rested += [_resting(rules, way, leg, stop, (*way.taken, stop)) for way in plain for stop in own]
        plain, rested = _worthwhile(onward), _worthwhile(rested)
    return plain, rested


def _resting(rules: Shift, way: _Way, leg: float, then: Span, taken: tuple[Span, ...]) -> _Way:
    begun = time.join(way.span, leg, shift.resting(rules))
    return _Way(time.join(begun, 0.0, then), taken, shift.second_spell(rules, begun, 0.0, then))


def _worthwhile(ways: Iterable[_Way]) -> list[_Way]:
    """Those that are allowed, and that no other is as good as. The shortest comes first."""
    kept: list[_Way] = []
    for way in sorted(ways, key=lambda own: (own.span.duration, own.span.earliest, -own.span.latest)):
        rivals = (
            own for own in kept if time.is_no_worse(own.span, way.span) and time.is_no_worse(own.spell, way.spell)
        )
        if time.is_allowed(way.span) and time.is_allowed(way.spell) and not any(rivals):
            kept.append(way)
    return kept


def _with_best(events: list[_Event], ways: list[_Way]) -> list[_Event]:
    """The shortest, and of those the earliest. If there is no choice, neither is there a way through the result."""

    def merit(way: _Way) -> tuple[float, float]:
        return round(way.span.duration, DECIMALS), way.span.earliest

    spans = min(ways, key=merit).taken if ways else [time.NEVER] * len(events)
    return [_Event(event.kind, event.leg, span) for event, span in zip(events, spans, strict=True)]


def _with_break(rules: Shift, events: list[_Event]) -> list[_Event]:
    """Where it makes the day shortest; of equal places, one at the site, and then the one nearest to the day's middle
    if spells have a limit. If there is none, the day is impossible."""
    prefixes = list(accumulate(events, _then, initial=shift.beginning(rules)))

    def places() -> Iterator[tuple[float, bool, float, float, int, bool, Span]]:
        suffix, onward = events[-1].span, events[-1].leg
        for k in reversed(range(len(events) - 1)):
            kind, leg, span, _ = events[k]
            longer = time.join(span, onward, suffix)
            sides = (prefixes[k], leg, 0.0, longer), (prefixes[k + 1], 0.0, onward, suffix)
            for is_after, side in enumerate(sides if kind in ("serve", "reload") else ()):
                day = shift.with_break(rules, *side)
                lopsided = abs(side[0].duration - side[3].duration) if rules.break_after < math.inf else 0
                merit = round(day.duration, DECIMALS), kind == "serve", round(day.earliest, DECIMALS), lopsided
                yield *merit, k, bool(is_after), day
            suffix, onward = longer, leg

    *_, k, is_after, day = min(places())
    own, rest = events[k], _between_spells(rules, day)
    pair = (own, _Event("rest", 0.0, rest)) if is_after else (_Event("rest", own.leg, rest), own._replace(leg=0.0))
    return [*events[:k], *pair, *events[k + 1 :]]


def _between_spells(rules: Shift, day: Span) -> Span:
    """The break of a day that starts as early as it can without lasting longer."""
    if not time.is_allowed(day):
        return time.NEVER
    last = min(rules.break_end, day.earliest + rules.break_after + ROUNDING)
    first = max(rules.break_start, time.end(day) - rules.break_after - rules.break_min)
    return time.of_stop(min(first, last), last, rules.break_min)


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
