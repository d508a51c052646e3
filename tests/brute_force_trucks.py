"""Every day that one truck could work: each order of tours, each place for the break, each split into waves,
and each choice of opening spans.

A day is a list of steps, and is timed by walking along it. Only a day that would be too dear even with no
waiting goes untimed.
"""

import math
from itertools import product
from typing import NamedTuple

from tests.brute_force_steps import SLACK_MIN, Step, finish, shortest_in_traffic


class Trip(NamedTuple):
    """A tour in one order. Its steps are the drives and services, from leaving the site to being back."""

    visits: frozenset[int]
    deliver: int
    cost: float
    steps: list[Step]
    km: float = 0


class Driver:
    """A truck that has not left yet, or, with `so_far`, one of `Rerun.trucks_out`."""

    def __init__(self, rules, opens_min, closes_min, stock_min=None, so_far=None, done=()):
        """The hours are its site's and its driver's. Tours that leave before `stock_min` draw on the opening stock.
        `done` are the tours of `so_far`."""
        self.km_left = (rules.max_km or math.inf) - sum(tour.km for tour in done)
        self.stops_left = (rules.max_stops or math.inf) - sum(len(tour.stops) for tour in done)
        self.rules, self.stock_min, self.so_far = rules, stock_min, so_far
        self.first_min = max(opens_min, rules.shift_start_min or 0)
        self.last_min = closes_min if rules.shift_end_min is None else min(closes_min, rules.shift_end_min)
        self.longest_min = math.inf if rules.max_shift_min is None else rules.max_shift_min
        self.tours_left = rules.tours_per_truck - (len(so_far.tours) if so_far else 0)
        self.worked_min = so_far.paid_min if so_far else 0

    def cheapest_days(self, trips):
        """{(visits, units taken from the opening stock): the least that such a day adds to the cost}."""
        best = {}
        timed = [(trip, sum(step.least_min for step in trip.steps)) for trip in trips]
        ready_min = self.so_far.end_min + self.rules.reload_min if self.so_far else self.first_min
        spent = (0, self.rules.reload_min) if self.so_far else (pay(self.rules, 0), 0)
        for day, visits, cost, busy_min in self._chains(timed, (), frozenset(), ready_min, *spent):
            for early_tours in range(len(day) + 1) if self.stock_min is not None else [0]:
                key = visits, sum(trip.deliver for trip in day[:early_tours])
                if cost + self._wages(busy_min) < best.get(key, math.inf):
                    paid_min = min(
                        self._paid_min(*way) for way in self._with_and_without_break(self._steps(day, early_tours))
                    )
                    if paid_min < math.inf:
                        best[key] = min(cost + self._wages(paid_min), best.get(key, math.inf))
        return best

    def _wages(self, minutes):
        return pay(self.rules, self.worked_min + minutes) - pay(self.rules, self.worked_min)

    def _chains(self, trips, day, visits, ready_min, cost, busy_min):
        """Each way to go on from `day` that is possible with no break and no wait for stock."""
        reload_min = self.rules.reload_min
        for trip, minutes in trips if len(day) < self.tours_left else ():
            back_min = finish(trip.steps, max(ready_min, self.first_min))
            km, stops = sum(own.km for own in (*day, trip)), len(visits | trip.visits)
            if back_min > self.last_min + SLACK_MIN or km > self.km_left + SLACK_MIN or stops > self.stops_left:
                continue
            if self.worked_min + busy_min + minutes <= self.longest_min + SLACK_MIN:
                longer, served, paid = (*day, trip), visits | trip.visits, cost + trip.cost
                yield longer, served, paid, busy_min + minutes
                if len(longer) < self.tours_left:
                    others = [other for other in trips if other[0].visits.isdisjoint(trip.visits)]
                    busy_again_min = busy_min + minutes + reload_min
                    yield from self._chains(others, longer, served, back_min + reload_min, paid, busy_again_min)

    def _steps(self, day, early_tours):
        steps = []
        for number, trip in enumerate(day):
            if number or self.so_far:
                steps.append(Step(self.rules.reload_min, is_restful=True))
            leaves_min = self.first_min if number < early_tours else max(self.first_min, self.stock_min or 0)
            steps += [_not_before(leaves_min), *trip.steps]
        return [*steps, _not_after(self.last_min)]

    def _with_and_without_break(self, steps):
        """Each with the place of its break. The window calls for none from one who has had it, who starts once it may
        start, or who is done by its latest start."""
        rest, so_far = self.rules.rest, self.so_far
        if not rest or (so_far and so_far.break_start_min is not None):
            yield [*steps, _not_after(so_far.break_start_min + rest.minutes + rest.after_min)] if rest else steps, None
            return
        if not so_far:
            yield [_not_before(rest.start_min), *steps], None
        elif so_far.start_min >= rest.start_min - SLACK_MIN:
            yield steps, None
        yield [*steps, _not_after(rest.end_min)], None
        for place in (k + side for k, step in enumerate(steps) if step.is_restful for side in (0, 1)):
            yield [*steps[:place], Step(rest.minutes, ((rest.start_min, rest.end_min),)), *steps[place:]], place

    def _paid_min(self, steps, break_at):
        """Infinite if the steps cannot be done. A later opening span may allow a later break."""
        if any(step.road for step in steps):
            return self._paid_min_in_traffic(steps, break_at)
        if break_at is not None and self.rules.rest.after_min < math.inf and any(len(s.spans) != 1 for s in steps):
            return min((self._paid_min(own, break_at) for own in _with_one_span_each(steps)), default=math.inf)
        starts = [self.so_far.end_min] if self.so_far else _latest_starts(steps)
        days = [(start, finish(steps, start)) for start in starts]
        minutes = min(
            (end - start for start, end in days if self._is_rested(steps, break_at, start, end)), default=math.inf
        )
        return minutes if self.worked_min + minutes <= self.longest_min + SLACK_MIN else math.inf

    def _paid_min_in_traffic(self, steps, break_at):
        rest, so_far = self.rules.rest, self.so_far
        spell_min = rest.after_min if rest and not (so_far and so_far.break_start_min is not None) else math.inf
        out = (so_far.end_min, self.worked_min) if so_far else None
        ways = (own for own in _with_one_span_each(steps) if finish(own, out[0] if out else 0) < math.inf)
        minutes = min((shortest_in_traffic(own, break_at, spell_min, out) for own in ways), default=math.inf)
        return minutes if self.worked_min + minutes <= self.longest_min + SLACK_MIN else math.inf

    def _is_rested(self, steps, break_at, start_min, end_min):
        """The break is held back until the rest of the day is short enough, and must not delay the end."""
        rest, first_min = self.rules.rest, start_min - self.worked_min
        if not rest or rest.after_min == math.inf or (self.so_far and self.so_far.break_start_min is not None):
            return True
        if break_at is None:
            return end_min - first_min <= rest.after_min + SLACK_MIN
        window = (
            max(rest.start_min, end_min - rest.after_min - rest.minutes),
            min(rest.end_min, first_min + rest.after_min),
        )
        held = [*steps[:break_at], Step(rest.minutes, (window,)), *steps[break_at + 1 :]]
        return window[0] <= window[1] + SLACK_MIN and finish(held, start_min) <= end_min + SLACK_MIN


def pay(rules, minutes):
    overtime = max(minutes - rules.overtime_after_min, 0) if rules.overtime_after_min is not None else 0
    return (
        rules.day_cost
        + (rules.cost_per_hour * max(minutes, rules.min_paid_min) + rules.overtime_cost_per_hour * overtime) / 60
    )


def _with_one_span_each(steps):
    for spans in product(*(step.spans for step in steps)):
        yield [step._replace(spans=(span,)) for step, span in zip(steps, spans, strict=True)]


def _latest_starts(steps):
    """One for each choice of spans that works. Within one choice, no day is made longer by starting later."""
    clocks = {math.inf}
    for minutes, spans, *_ in reversed(steps):
        clocks = {
            min(clock - minutes, closes)
            for clock in clocks
            for opens, closes in spans
            if opens <= clock - minutes + SLACK_MIN
        }
        if not clocks:
            break
    return clocks


def _not_before(minute):
    return Step(0, ((minute, math.inf),))


def _not_after(minute):
    return Step(0, ((-math.inf, minute),))
