"""Giving tours to trucks of another type or site."""

from ..rules import load
from ..runtime.kernels import routine, step
from .edits import end_edit
from .slots import detach
from .state import DRAWS, AnnealingData, AnnealingState, Days, pick
from .tours import begin_edit, has_truck, is_free, load_of, unassign
from .weights import weight_of


@step
def switch_fleet(data: AnnealingData, state: AnnealingState, number: int) -> None:
    """Give a tour to another fleet. If that has no truck left, one of its tours gets this tour's truck."""
    tour = state.tours[number]
    if tour["size"] == 0:
        return
    first = state.legs[number, 0]["to"]
    options = data.options[data.option_start[first] : data.option_start[first + 1]]
    old, new = tour["fleet"], options[pick(state, len(options))]
    begin_edit(data, state, number)
    if new != old and _is_used_up(data, state, state.days, new):
        rival = _rival(data, state, new, old)
        if rival >= 0:
            begin_edit(data, state, rival)
            _leave_truck(data, state, state.days, number)
            _hand_over(data, state, rival, old)
    _hand_over(data, state, number, new)


@step
def _is_used_up(data: AnnealingData, state: AnnealingState, days: Days | None, fleet: int) -> bool:
    if days is not None and not is_free(days, data.fleets[fleet]["vehicle"]):
        return True
    return not has_truck(data, state, fleet)


@step
def _leave_truck(data: AnnealingData, state: AnnealingState, days: Days | None, number: int) -> None:
    if days is not None and days.truck_of[number] >= 0:
        detach(data, state, days, number)


@step
def _rival(data: AnnealingData, state: AnnealingState, fleet: int, instead: int) -> int:
    """A tour of the fleet that this turn has ruined, or else one anywhere that the other fleet could run whole."""
    for k in range(state.totals[0]["saved"]):
        number = state.saved_tours[k, 0]
        if state.tours[number]["fleet"] == fleet and state.tours[number]["size"]:
            return int(number)
    truck = data.fleets[instead]
    for _ in range(DRAWS if truck["site"] == data.fleets[fleet]["site"] else 0):
        number = state.tour_of[pick(state, len(state.tour_of))]
        if number >= 0 and state.tours[number]["fleet"] == fleet:
            legs = state.legs[number]
            fits = legs[0]["peak_after"] <= truck["capacity"]
            for position in range(state.tours[number]["size"] if fits else 0):
                fits &= data.allowed[legs[position]["to"], instead]
            if fits:
                return int(number)
    return -1


@routine
def _hand_over(data: AnnealingData, state: AnnealingState, number: int, fleet: int) -> None:
    legs, kept, carried, weight = state.legs[number], 0, load.NOTHING, load.WEIGHTLESS
    truck = data.fleets[fleet]
    for position in range(state.tours[number]["size"]):
        visit = legs[position]["to"]
        more, heavier = load.join(carried, load_of(data.stops[visit])), load.join(weight, weight_of(data.stops[visit]))
        if data.allowed[visit, fleet] and load.fits(more, truck["capacity"]) and load.fits(heavier, truck["max_kg"]):
            legs[kept]["to"], kept, carried, weight = visit, kept + 1, more, heavier
        else:
            unassign(state, visit)
    state.tours[number]["size"], state.tours[number]["fleet"] = kept, fleet
    end_edit(data, state, number)
