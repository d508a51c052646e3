"""Changes to whole tours, which removing and inserting visits one by one would seldom find."""

import numpy as np

from ..rules import load, time
from ..runtime.arrays import Records
from ..runtime.kernels import routine, step
from .days import settle, shift_of, stretch_in
from .edits import end_edit
from .state import PREFIX, SUFFIX, AnnealingData, AnnealingState, Days
from .tours import begin_edit, load_after, load_before, refresh, room_of, span_of
from .weights import weight_before, weight_of


@routine
def reverse(data: AnnealingData, state: AnnealingState, number: int) -> bool:
    """Drive the tour the other way round, if that works."""
    legs, size = state.legs[number], state.tours[number]["size"]
    begin_edit(data, state, number)
    _mirror(legs, size)
    works = refresh(data, state, number) and _suits_its_day(data, state, state.days, number)
    if not works:
        _mirror(legs, size)
    end_edit(data, state, number)
    return works


@step
def _suits_its_day(data: AnnealingData, state: AnnealingState, days: Days | None, number: int) -> bool:
    return True if days is None else settle(data, state, days, days.truck_of[number])


@step
def _mirror(legs: Records, size: int) -> None:
    for position in range(size // 2):
        other = size - 1 - position
        legs[position]["to"], legs[other]["to"] = legs[other]["to"], legs[position]["to"]


@routine
def swap_tails(data: AnnealingData, state: AnnealingState, one: int, cut: int, other: int, other_cut: int) -> None:
    """Each tour ends as the other did from its cut on, if there is time and room for that."""
    if not (
        _can_take(data, state, state.days, one, cut, other, other_cut)
        and _can_take(data, state, state.days, other, other_cut, one, cut)
    ):
        return
    begin_edit(data, state, one)
    begin_edit(data, state, other)
    legs, other_legs = state.legs[one], state.legs[other]
    tail, other_tail = state.tours[one]["size"] - cut, state.tours[other]["size"] - other_cut
    for k in range(max(tail, other_tail)):
        legs[cut + k]["to"], other_legs[other_cut + k]["to"] = other_legs[other_cut + k]["to"], legs[cut + k]["to"]
    state.tours[one]["size"], state.tours[other]["size"] = cut + other_tail, other_cut + tail
    end_edit(data, state, one)
    end_edit(data, state, other)


@step
def _can_take(
    data: AnnealingData, state: AnnealingState, days: Days | None, number: int, cut: int, giver: int, giver_cut: int
) -> bool:
    legs, given, fleet = state.legs[number], state.legs[giver], state.tours[number]["fleet"]
    tail = state.tours[giver]["size"] - giver_cut
    here = legs[cut - 1]["to"] if cut else data.fleets[fleet]["place"]
    before, after = legs[cut], given[giver_cut]
    span = time.join(time.ready_at(before["ready"]), data.minutes[here, after["to"]], time.due_by(after["latest"]))
    fits = load.fits(load.join(load_before(before), load_after(after)), room_of(state, data.fleets[fleet]))
    fits &= time.is_allowed(span) or not data.settings[0]["is_timed"]
    for k in range(tail if fits else 0):
        fits &= data.allowed[given[giver_cut + k]["to"], fleet]
    if fits and data.fleets[fleet]["max_kg"] < np.inf:
        weight = weight_before(state.weights[number, cut])
        for k in range(tail):
            weight = load.join(weight, weight_of(data.stops[given[giver_cut + k]["to"]]))
        fits = load.fits(weight, data.fleets[fleet]["max_kg"])
    if days is not None and fits and days.truck_of[number] != days.truck_of[giver]:
        around, home = days.around_legs[number], data.fleets[fleet]["place"]
        span = stretch_in(around[cut, PREFIX]).plain
        for k in range(tail):
            there = given[giver_cut + k]["to"]
            span, here = time.join(span, data.minutes[here, there], span_of(days.choices[there])), there
        span = time.join(span, data.minutes[here, home], stretch_in(around[state.tours[number]["size"], SUFFIX]).plain)
        fits = span.duration <= shift_of(days, data.fleets[fleet]["vehicle"]).max_duration
    return fits
