"""Changes to the trucks' days, which moving visits would seldom find."""

from ..runtime.kernels import routine, step
from .days import save, settle, settle_or_empty
from .shelving import has_tight_opening
from .slots import detach, fit_into_day, outing_of
from .state import AnnealingData, AnnealingState, Days, pick, uniform

HAND_OVER_RATE = 0.1  # share of turns, for each move that gives whole tours to other trucks
RESHAPE_RATE = 0.2  # the same for each that turns a tour round, swaps the tails of two, or changes a tour's wave
EMPTY_TRUCK_RATE = 0.03  # a day cost is saved only with a truck's last visit


@routine
def reassign(data: AnnealingData, state: AnnealingState, days: Days | None) -> None:
    """Perhaps change the trucks of the tours that this turn has ruined."""
    if days is None:
        return
    saved = state.totals[0]["saved"]
    tour, other = state.saved_tours[pick(state, saved), 0], state.saved_tours[pick(state, saved), 0]
    if days.truck_of[tour] >= 0 and uniform(state) < RESHAPE_RATE:
        _switch_wave(data, state, days, tour)
    if days.truck_of[tour] < 0:
        return
    draw = uniform(state)
    if draw < EMPTY_TRUCK_RATE:
        _empty_truck(data, state, days, days.truck_of[tour])
    elif draw < EMPTY_TRUCK_RATE + HAND_OVER_RATE:
        _hand_over(data, state, days, tour)
    elif draw < EMPTY_TRUCK_RATE + 2 * HAND_OVER_RATE and days.truck_of[other] >= 0:
        _swap_days(data, state, days, days.truck_of[tour], days.truck_of[other])


@step
def _switch_wave(data: AnnealingData, state: AnnealingState, days: Days, tour: int) -> None:
    number, outing = days.truck_of[tour], outing_of(days, tour)
    fleet = data.fleets[state.tours[tour]["fleet"]]
    is_tight = state.sites[fleet["site"]]["opening_spare"] < fleet["capacity"]
    if outing["late"] or (outing["early"] and (is_tight or has_tight_opening(state.shelving, fleet["site"]))):
        save(state, days, number)
        late, early = outing["late"], outing["early"]
        outing["late"] ^= 1
        if not settle(data, state, days, number):
            outing["late"], outing["early"] = late, early
            settle_or_empty(data, state, days, number)


@routine
def _hand_over(data: AnnealingData, state: AnnealingState, days: Days, tour: int) -> None:
    detach(data, state, days, tour)
    fit_into_day(data, state, days, tour)


@step
def _empty_truck(data: AnnealingData, state: AnnealingState, days: Days, number: int) -> None:
    """Its tours go to the other trucks that are in use, whole if they fit."""
    truck = days.trucks[number]
    vehicle, size, outings = truck["vehicle"], truck["size"], days.outings[number]
    for rank in range(size):
        days.truck_of[outings[rank]["tour"]], days.homeless[rank] = -1, outings[rank]["tour"]
    settle(data, state, days, number)
    free, days.free[vehicle] = days.free[vehicle], 0
    for rank in range(size):
        fit_into_day(data, state, days, days.homeless[rank])
    days.free[vehicle] += free


@step
def _swap_days(data: AnnealingData, state: AnnealingState, days: Days, one: int, other: int) -> None:
    """Each truck goes on as the other did from some return on, if both can."""
    truck, other_truck = days.trucks[one], days.trucks[other]
    cut, other_cut = pick(state, truck["size"] + 1), pick(state, other_truck["size"] + 1)
    longest = max(cut + other_truck["size"] - other_cut, other_cut + truck["size"] - cut)
    if one == other or truck["vehicle"] != other_truck["vehicle"] or longest >= days.outings.shape[1]:
        return
    save(state, days, one)
    save(state, days, other)
    for _ in range(2):
        tail, other_tail = truck["size"] - cut, other_truck["size"] - other_cut
        for k in range(max(tail, other_tail)):
            a, b = days.outings[one, cut + k], days.outings[other, other_cut + k]
            a["tour"], b["tour"], a["late"], b["late"] = b["tour"], a["tour"], b["late"], a["late"]
            a["early"], b["early"] = b["early"], a["early"]
            if k < other_tail:
                days.truck_of[a["tour"]] = one
            if k < tail:
                days.truck_of[b["tour"]] = other
        truck["size"], other_truck["size"] = cut + other_tail, other_cut + tail
        if settle(data, state, days, one) and settle(data, state, days, other):
            return
    settle_or_empty(data, state, days, one)
    settle_or_empty(data, state, days, other)
