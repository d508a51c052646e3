"""Each rule's summaries, joined in any grouping, against a truck that is driven minute by minute."""

import math
import random
from itertools import accumulate, product

import numpy as np
import pytest

from fwdrev.solver.problem.timetable import _choices, _Event
from fwdrev.solver.rules import hours, load, shift, time


def joined_at_random(rng, summaries, join):
    """`join(a, k, b)` joins across the gap before stop k."""

    def between(first, end):
        if end - first == 1:
            return summaries[first]
        middle = rng.randrange(first + 1, end)
        return join(between(first, middle), middle, between(middle, end))

    return between(0, len(summaries))


def random_stops(rng):
    opens = sorted(rng.randrange(60) for _ in range(rng.randint(1, 5)))
    return [(minute, minute + rng.randrange(40), rng.randrange(8)) for minute in opens]


def end_if_started_at(clock, stops, legs):
    for (earliest, latest, service), leg in zip(stops, legs, strict=False):
        if clock + leg > latest:
            return math.inf
        clock = max(clock + leg, earliest) + service
    return clock


def test_a_span_knows_the_end_for_every_start():
    for seed in range(300):
        rng = random.Random(seed)
        stops, legs = random_stops(rng), [0, *(rng.randrange(15) for _ in range(4))]
        spans = [time.of_stop(*stop) for stop in stops]
        span = joined_at_random(rng, spans, lambda a, k, b, legs=legs: time.join(a, legs[k], b))
        for start in range(110):
            expected = end_if_started_at(start, stops, legs)
            assert time.join(time.ready_at(start), 0, span).duration == expected, seed
        assert span.duration == min(end_if_started_at(start, stops, legs) - start for start in range(110)), seed


def test_either_of_two_spans_ends_when_the_better_of_them_does():
    united = 0
    for seed in range(300):
        rng = random.Random(seed)
        a, b = (
            time.of_stop(opens := rng.randrange(30), opens + rng.randrange(20), rng.choice([5, 5, 6])) for _ in "ab"
        )
        if time.is_allowed(both := time.either(a, b)):
            united += 1
            for start in range(60):
                ends = [time.join(time.ready_at(start), 0, span).duration for span in (both, a, b)]
                assert ends[0] == min(ends[1:]), seed
    assert 50 < united < 250


def test_a_load_knows_the_fullest_leg_from_either_end():
    for seed in range(300):
        rng = random.Random(seed)
        stops = [(rng.randrange(9), rng.randrange(9)) for _ in range(rng.randint(1, 6))]
        on_board = list(accumulate((c - d for d, c in stops), initial=sum(d for d, _ in stops)))
        forward = joined_at_random(rng, [load.of_stop(d, c) for d, c in stops], lambda a, _, b: load.join(a, b))
        backward = joined_at_random(rng, [load.of_stop(c, d) for d, c in stops[::-1]], lambda a, _, b: load.join(a, b))
        assert forward == load.mirrored(backward) == (on_board[0], on_board[-1], max(on_board)), seed
        assert (load.fits(forward, max(on_board)), load.fits(forward, max(on_board) - 1)) == (True, False)


@pytest.mark.parametrize("side", [1, -1], ids=["as a prefix", "as a suffix"])
def test_a_summary_that_is_no_worse_stays_so_when_joined(side):
    rng, compared = random.Random(0), 0
    for _ in range(3000):
        a, b, rest = (time.of_stop(*random_stops(rng)[0]) for _ in range(3))
        if time.is_no_worse(a, b):
            compared += 1
            better, worse = (time.join(*(span, 3, rest)[::side]) for span in (a, b))
            assert not time.is_allowed(worse) or time.is_no_worse(better, worse)
        a, b, rest = (load.of_stop(rng.randrange(9), rng.randrange(9)) for _ in range(3))
        if load.is_no_worse(a, b):
            assert load.is_no_worse(*(load.join(*(each, rest)[::side]) for each in (a, b)))
    assert compared > 100


def test_a_break_that_was_taken_survives_a_reload_too_late_for_one():
    rules = shift.Shift(max_tours=2, reload=20, end=500, break_min=30, break_start=60, break_end=90)
    served = shift.append(rules, shift.first_prefix(rules), 10, time.of_stop(50, 50, 20))
    reloaded = shift.append(rules, served, 100, shift.reloading(rules))
    assert (reloaded.plain.duration, reloaded.rested.duration) == (150, 180)


def test_the_best_choices_of_opening_spans_end_soonest_from_every_start():
    for seed in range(60):
        rng = random.Random(seed)
        shops = [np.reshape(sorted(rng.sample(range(100), 2 * rng.randint(1, 3))), (-1, 2)) for _ in range(3)]
        stops = ([time.of_stop(*span, 5) for span in spans.tolist()] for spans in shops)
        ways, _ = _choices(time.of_stop(0, time.WHENEVER, 0), [_Event("serve", 3, own[0], own) for own in stops])
        for start in range(0, 100, 3):
            ends = (end_if_started_at(start, [(*span, 5) for span in chosen], [3] * 3) for chosen in product(*shops))
            clock = start
            for spans in shops:
                clock = end_if_started_at(clock, [(*spans[hours.first_open(spans, len(spans), clock + 3)], 5)], [3])
            by_ways = min((time.join(time.ready_at(start), 0, way.span).duration for way in ways), default=math.inf)
            assert by_ways == clock == min(ends), seed
