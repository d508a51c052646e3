"""Changes to the trucks' days, which moving visits would seldom find."""

import numpy as np

from ..runtime.kernels import routine, step
from ..runtime.tolerances import IMPROVEMENT
from .days import book_truck, enlist, save, settle, settle_or_empty
from .shelving import has_tight_opening
from .slots import detach, fit_into_day, outing_of
from .state import AnnealingData, AnnealingState, Days, pick, uniform
from .tours import surcharge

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
        if days.truck_of[other] == days.truck_of[tour]:
            _change_driver(data, state, days, tour)
        else:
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
    garage, size, outings = days.garage[truck["vehicle"]], truck["size"], days.outings[number]
    for rank in range(size):
        days.truck_of[outings[rank]["tour"]], days.homeless[rank] = -1, outings[rank]["tour"]
    settle(data, state, days, number)
    free, days.free[garage] = days.free[garage], 0
    for rank in range(size):
        fit_into_day(data, state, days, days.homeless[rank])
    days.free[garage] += free


@step
def _change_driver(data: AnnealingData, state: AnnealingState, days: Days, tour: int) -> None:
    """Of the tour's truck, to the one who is best for one of its stops. One who has a truck already swaps."""
    number, visit = days.truck_of[tour], state.legs[tour, pick(state, state.tours[tour]["size"])]["to"]
    old = days.trucks[number]["vehicle"]
    new, best, crew = old, np.inf, days.next_crew[old]
    while crew != old:
        merit = surcharge(data, visit, days.fleet_of[crew]) + IMPROVEMENT * uniform(state)
        if merit < best:
            new, best = crew, merit
        crew = days.next_crew[crew]
    if new == old:
        return
    rival = -1
    for other in range(days.totals[0]["trucks"] * (days.free[new] <= 0)):
        rival = other if days.trucks[other]["booked"] and days.trucks[other]["vehicle"] == new else rival
    if rival < 0 and days.free[new] <= 0:
        return
    for truck, vehicle in ((number, new), (rival, old)):
        if truck >= 0:
            save(state, days, truck)
            book_truck(state, days, truck, -1)
            days.trucks[truck]["vehicle"] = vehicle
            _enlist_tours(data, state, days, truck)
            settle_or_empty(data, state, days, truck)


@routine
def _enlist_tours(data: AnnealingData, state: AnnealingState, days: Days, number: int) -> None:
    for rank in range(days.trucks[number]["size"]):
        enlist(data, state, days, days.outings[number, rank]["tour"], days.trucks[number]["vehicle"])


@step
def _swap_days(data: AnnealingData, state: AnnealingState, days: Days, one: int, other: int) -> None:
    """Each truck goes on as the other did from some return on, if both can."""
    truck, other_truck = days.trucks[one], days.trucks[other]
    cut, other_cut = pick(state, truck["size"] + 1), pick(state, other_truck["size"] + 1)
    longest = max(cut + other_truck["size"] - other_cut, other_cut + truck["size"] - cut)
    if days.garage[truck["vehicle"]] != days.garage[other_truck["vehicle"]] or longest >= days.outings.shape[1]:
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
        _enlist_tours(data, state, days, one)
        _enlist_tours(data, state, days, other)
        if settle(data, state, days, one) and settle(data, state, days, other):
            return
    settle_or_empty(data, state, days, one)
    settle_or_empty(data, state, days, other)
