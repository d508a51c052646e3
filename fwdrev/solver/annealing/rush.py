"""A truck's day in traffic: driven exactly, at the best of a few times."""

import numpy as np

from ..problem.rush_hours import BEGINS, ENDS, TRIED_PIVOTS, Shape, best_shape, no_shape, play
from ..rules import shift, traffic
from ..rules.shift import Shift
from ..rules.traffic import AT_A_STOP, AT_THE_SITE, NO_REST, SETTING_OUT, Course
from ..runtime.kernels import routine, step
from ..runtime.tolerances import TRAFFIC_SLACK
from .state import AnnealingData, AnnealingState, Days, Rush

MINUTES = 1  # of `Rush.driven`


@step
def minutes_now(data: AnnealingData, rush: Rush | None, tour: int, position: int, here: int, there: int) -> float:
    """Of a leg of the plan."""
    return float(data.minutes[here, there] if rush is None else rush.driven[tour, position, MINUTES])


@step
def minutes_at(data: AnnealingData, rush: Rush | None, here: int, there: int, minute: float) -> float:
    if rush is None:
        return float(data.minutes[here, there])
    periods = rush.course.speeds[rush.road_class[here, there]]
    return float(traffic.arrival(periods, traffic.pivot(minute), rush.minutes[here, there]).minute - minute)


@step
def leg_begins(rush: Rush | None, tour: int, position: int) -> float:
    return 0.0 if rush is None else float(rush.driven[tour, position, BEGINS])


@step
def excess_of(rush: Rush | None, truck: int) -> float:
    return 0.0 if rush is None or truck < 0 else float(rush.excess[truck])


@step
def _add(course: Course, k: int, rest: int, opens: float, closes: float, service: float) -> int:
    own = course.steps[k]
    own["minutes"], own["rest"], own["opens"], own["closes"], own["service"] = 0.0, rest, opens, closes, service
    return k + 1


@routine
def lay_out(data: AnnealingData, state: AnnealingState, days: Days, rush: Rush, number: int, rules: Shift) -> int:
    """The truck's day as the course, with a reload or nothing before each tour. Returns the count of its steps."""
    course, truck = rush.course, days.trucks[number]
    size = _add(course, 0, NO_REST, -np.inf, np.inf, 0.0) if shift.is_out(rules) else 0
    for rank in range(truck["size"]):
        outing = days.outings[number, rank]
        tour, legs = state.tours[outing["tour"]], state.legs[outing["tour"]]
        size = _add(course, size, AT_THE_SITE, -np.inf, np.inf, rules.reload) if size else 0
        size = _add(course, size, AT_THE_SITE, days.soonest[truck["vehicle"], outing["late"]], np.inf, 0.0)
        here = home = data.fleets[tour["fleet"]]["place"]
        for position in range(tour["size"] + 1):
            there, leg = legs[position]["to"] if position < tour["size"] else home, course.steps[size]
            size = _add(course, size, AT_A_STOP if position else SETTING_OUT, -np.inf, np.inf, 0.0)
            leg["minutes"], leg["road_class"] = rush.minutes[here, there], rush.road_class[here, there]
            if there != home:
                stop, here = days.choices[there], there
                size = _add(course, size, AT_A_STOP, stop["earliest"], stop["latest"], stop["service"])
    return size


@routine
def freeze(state: AnnealingState, days: Days, rush: Rush, number: int, size: int, rules: Shift, shape: Shape) -> None:
    """Note each leg's time in this shape of the day."""
    play(rush.course, size, rules, shape, rush.times)
    k = 0
    for rank in range(days.trucks[number]["size"]):
        tour = days.outings[number, rank]["tour"]
        while rush.course.steps[k]["rest"] != SETTING_OUT:
            k += 1
        for position in range(state.tours[tour]["size"] + 1):
            begins, ends = rush.times[k + 2 * position, BEGINS], rush.times[k + 2 * position, ENDS]
            # A little less, or rounding could make the summaries refuse this very day.
            rush.driven[tour, position, BEGINS] = begins
            rush.driven[tour, position, MINUTES] = max(ends - begins - 2 * TRAFFIC_SLACK, 0.0)
        k += 1


@step
def shaped(rush: Rush, size: int, rules: Shift, rests_before: int) -> Shape:
    return best_shape(rush.course, size, rules, rests_before, TRIED_PIVOTS, no_shape())


@step
def announce(rush: Rush | None, newcomer: int) -> None:
    if rush is not None:
        rush.newcomer[0] = newcomer
