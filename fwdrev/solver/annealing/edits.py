"""Ending the edit of a tour, and undoing all the edits of a turn."""

from ..runtime.kernels import routine, step
from .days import undo_days
from .shelving import is_overdrawn
from .slots import fit_into_day
from .state import AnnealingData, AnnealingState, Days
from .tours import book, can_load, dissolve, has_truck, leave_tour, refresh


@routine
def end_edit(data: AnnealingData, state: AnnealingState, number: int) -> None:
    """Book an edited tour. If it no longer works, its visits wait instead."""
    tour, missing = state.tours[number], state.totals[0]["missing"]
    works = refresh(data, state, number) and has_truck(data, state, tour["fleet"])
    site = state.sites[data.fleets[tour["fleet"]]["site"]]
    works &= can_load(state, site, tour["deliver"], tour["deliver"] * tour["early"])
    if not works:
        dissolve(data, state, number)
    book(data, state, number, 1)
    fit_into_day(data, state, state.days, number)
    if is_overdrawn(state.shelving, state.totals[0], missing):
        dissolve(data, state, number)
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
            leave_tour(state, state.legs[number, position]["to"])
    for k in range(count):
        number = state.saved_tours[k, 0]
        tour = state.tours[number]
        tour["fleet"], tour["size"] = state.saved_tours[k, 1], state.saved_tours[k, 2]
        for position in range(tour["size"]):
            state.legs[number, position]["to"] = state.saved_stops[k, position]
        refresh(data, state, number)
        book(data, state, number, 1)
    undo_days(data, state, state.days)
