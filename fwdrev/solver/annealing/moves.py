"""Ruin and recreate by string removal (Christiaens and Vanden Berghe 2020), with fleets, waves and stocks."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Bytes, Floats, Ints
from ..runtime.kernels import kernel, step
from ..runtime.tolerances import IMPROVEMENT
from ..runtime.tuning import SAME_SITES_RATE
from .edits import begin_turn, end_edit, undo
from .recreate import recreate
from .ruin import ruin
from .slots import wish_as_at_first
from .state import AnnealingData, AnnealingState, Days, uniform
from .unserved import choose_retries, gain


class Snapshot(NamedTuple):
    """A copy of the tours."""

    fleets: Ints  # by tour
    tour_of: Ints  # by visit
    position: Ints
    truck_of: Ints  # by tour
    rank: Ints
    late: Ints


class Scratch(NamedTuple):
    keys: Floats
    unserved: Ints
    tiers: Ints


@kernel
def anneal(
    data: AnnealingData,
    state: AnnealingState,
    scratch: Scratch,
    turns: int,
    heat: tuple[float, float],
    best: Snapshot,
    stop: Bytes,
) -> None:
    """Book the tours in the state, insert the waiting visits, and anneal. `best` gets the best tours met."""
    totals, settings = state.totals[0], data.settings[0]
    for number in range(len(state.tours)):
        if state.tours[number]["size"]:
            wish_as_at_first(state.days, number)
            end_edit(data, state, number)
    recreate(data, state, scratch.keys, 0, True)
    take_snapshot(state, best)
    above_best, temperature, cooling = 0.0, heat[0], (heat[1] / heat[0]) ** (1 / max(turns, 1))
    best_short = totals["short"]
    for _ in range(turns):
        if stop[0]:
            break
        cost, short, waiting = totals["cost"], totals["short"], totals["waiting"]
        begin_turn(state, state.days)
        temperature *= cooling
        # Where stock has run out, few other turns serve as much again.
        totals["same_sites"] = (waiting > 0 or short > 0) and uniform(state) < SAME_SITES_RATE
        resting = waiting if totals["same_sites"] else choose_retries(state)
        for k in range(resting, waiting):
            scratch.unserved[k] = state.waiting[k]
        ruin(data, state, state.waiting[resting] if waiting > resting and uniform(state) < 0.5 else -1)
        recreate(data, state, scratch.keys, resting, waiting > 0)
        served = gain(
            data, scratch.unserved[resting:waiting], state.waiting[resting : totals["waiting"]], scratch.tiers
        )
        loss = totals["cost"] - cost + settings["per_short"] * (totals["short"] - short)
        if served > 0 or (served == 0 and loss < -temperature * np.log(uniform(state))):
            above_best += totals["cost"] - cost
            if served > 0 or (totals["short"], above_best) < (best_short, -IMPROVEMENT):
                above_best, best_short = 0.0, totals["short"]
                take_snapshot(state, best)
        else:
            undo(data, state)
            totals["cost"], totals["waiting"] = cost, waiting
            for k in range(resting, waiting):
                state.waiting[k] = scratch.unserved[k]


@kernel
def take_snapshot(state: AnnealingState, snapshot: Snapshot) -> None:
    for visit in range(len(state.tour_of)):
        snapshot.tour_of[visit] = state.tour_of[visit]
    for number in range(len(state.tours)):
        snapshot.fleets[number] = state.tours[number]["fleet"]
        for position in range(state.tours[number]["size"]):
            snapshot.position[state.legs[number, position]["to"]] = position
    _note_trucks(state.days, snapshot)


@step
def _note_trucks(days: Days | None, snapshot: Snapshot) -> None:
    if days is not None:
        for number in range(days.totals[0]["trucks"]):
            for rank in range(days.trucks[number]["size"]):
                tour, late = days.outings[number, rank]["tour"], days.outings[number, rank]["late"]
                snapshot.truck_of[tour], snapshot.rank[tour], snapshot.late[tour] = number, rank, late
