"""A truck's day in traffic, from its tours to its times."""

import math
from collections.abc import Sequence

import numpy as np

from ..rules import shift
from ..rules.shift import Shift
from ..rules.traffic import AT_A_STOP, AT_THE_SITE, NO_REST, SETTING_OUT, STEP, Course
from ..runtime.arrays import Floats, Ints, ints
from ..runtime.tolerances import ROUNDING, TIME_TOLERANCE
from .outings import Outing, Timetable, TruckDay
from .problem import Problem
from .rush_hours import BEGINS, ENDS, time_course
from .traffic import Traffic


def time_day_in_traffic(problem: Problem, traffic: Traffic, rules: Shift, outings: Sequence[Outing]) -> TruckDay | None:
    """The cheapest day with these tours in this order, and of those one that ends soonest."""
    for tolerance in (ROUNDING, TIME_TOLERANCE):
        course, legs = _course(problem, traffic, rules, outings, tolerance)
        times = np.zeros((len(course.steps), 2))
        shape = time_course(course, Shift._make(map(float, shift.loosened(rules, tolerance))), times)
        if shape.cost < math.inf:
            tours = [_timetable(course, times, own) for own in legs]
            break_start = shape.break_start if shape.rests_before else None
            return TruckDay(tours, break_start, shift.pay(rules, shape.end - shape.start))
    return None


def _course(
    problem: Problem, traffic: Traffic, rules: Shift, outings: Sequence[Outing], tolerance: float
) -> tuple[Course, list[Ints]]:
    """With the steps that are each tour's legs. Each is followed by its stop, or by the return."""
    rows, legs = list[tuple[float, ...]](), list[Ints]()

    def add(rest: int, opens: float = -math.inf, closes: float = math.inf, service: float = 0.0) -> None:
        rows.append((0.0, opens, closes, service, 0, rest))

    if shift.is_out(rules):
        add(NO_REST)
    for outing in outings:
        if rows:
            add(AT_THE_SITE, service=rules.reload)
        add(AT_THE_SITE if rows else NO_REST, opens=outing.soonest)
        legs.append(len(rows) + 2 * np.arange(len(outing.visits) + 1))
        for rest in [SETTING_OUT] + [AT_A_STOP] * (2 * len(outing.visits)):
            add(rest)
        add(NO_REST, closes=min(outing.due, problem.horizon_min) + tolerance)
    own, steps = problem.visits, np.array(rows, STEP)
    chosen = ints([visit for outing in outings for visit in outing.visits])
    driven, stops = np.concatenate(legs), np.concatenate([tour[:-1] + 1 for tour in legs])
    places = np.full(len(steps), outings[0].site)
    places[stops] = own.place[chosen]
    steps["minutes"][driven] = traffic.usual.legs(places[driven - 1], places[driven + 1])[1]
    steps["road_class"][driven] = traffic.road_classes(places[driven - 1], places[driven + 1])
    steps["opens"][stops], steps["closes"][stops] = own.earliest[chosen], own.latest[chosen] + tolerance
    steps["service"][stops] = own.service[chosen]
    gaps = np.full((len(steps), *own.gaps.shape[1:]), np.inf)
    gaps[stops] = own.gaps[chosen] + np.array([tolerance, 0])
    return Course(steps, gaps, traffic.speeds), legs


def _timetable(course: Course, times: Floats, legs: Ints) -> Timetable:
    *arrivals, back = times[legs, ENDS].tolist()
    starts = times[legs[:-1] + 1, ENDS] - course.steps["service"][legs[:-1] + 1]
    return Timetable(float(times[legs[0], BEGINS]), arrivals, starts.tolist(), back)
