"""Ending the edit of a tour, and undoing all the edits of a turn."""

from ..runtime.kernels import routine, step
from .days import undo_days
from .slots import fit_into_day
from .state import AnnealingData, AnnealingState, Days, book, can_load, dissolve, has_truck, refresh


@routine
def end_edit(data: AnnealingData, state: AnnealingState, number: int) -> None:
    """Book an edited tour. If it no longer works, its visits wait instead."""
    tour = state.tours[number]
    works = refresh(data, state, number) and has_truck(data, state, tour["fleet"])
    site = state.sites[data.fleets[tour["fleet"]]["site"]]
    works &= can_load(state, site, tour["deliver"], tour["deliver"] * tour["early"])
    if not works:
        dissolve(data, state, number)
    book(data, state, number, 1)
    fit_into_day(data, state, state.days, number)


@step
def begin_turn(state: AnnealingState, days: Days | None) -> None:
    state.totals[0]["turn"] += 1
    state.totals[0]["saved"] = 0
    if days is not None:
        days.totals[0]["saved"] = days.totals[0]["saved_spans"] = 0


@routine
def undo(data: AnnealingData, state: AnnealingState) -> None:
    count = state.totals[0]["saved"]
    for k in range(count):
        number = state.saved_tours[k, 0]
        book(data, state, number, -1)
        for position in range(state.tours[number]["size"]):
            state.tour_of[state.legs[number, position]["to"]] = -1
    for k in range(count):
        number = state.saved_tours[k, 0]
        tour = state.tours[number]
        tour["fleet"], tour["size"] = state.saved_tours[k, 1], state.saved_tours[k, 2]
        for position in range(tour["size"]):
            state.legs[number, position]["to"] = state.saved_stops[k, position]
        refresh(data, state, number)
        book(data, state, number, 1)
    undo_days(data, state, state.days)
