"""Ruin and recreate by string removal (Christiaens and Vanden Berghe 2020), with fleets, waves and stocks."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Bytes, Floats, Ints
from ..runtime.kernels import kernel, step
from ..runtime.tolerances import IMPROVEMENT
from .edits import begin_turn, end_edit, undo
from .recreate import recreate
from .ruin import ruin
from .shelving import is_on, is_overdrawn, reprice
from .slots import wish_as_at_first
from .state import AnnealingData, AnnealingState, Days, pick, uniform
from .unserved import choose_retries, gain, leave_out, prizes, spare_units, tally

RETRIED_VISITS = 6  # unserved visits that a turn tries again; more would slow partial days
SHORTAGE_MOVE_RATE = 0.35  # share of a partial day's turns that hold visits to their sites, or leave out others
DEBT_FREE_SHARE, DEBT_PRICE_PACE = 0.2, 0.002  # of turns, at which an overdraft's price aims; its change in a turn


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
    beyond: Ints  # by tier: the worth left unserved, less its cap
    tiers: Ints


@kernel
def anneal(
    data: AnnealingData,
    state: AnnealingState,
    scratch: Scratch,
    resting: int,
    turns: int,
    heat: tuple[float, float],
    best: Snapshot,
    stop: Bytes,
) -> None:
    """Book the tours in the state, insert the waiting visits but the first `resting`, and anneal.

    `best` gets the best tours met that are free of debt, if any are.
    """
    totals, settings = state.totals[0], data.settings[0]
    for site in range(len(state.sites) * is_on(state.shelving)):
        reprice(state.shelving, totals, site)
    for number in range(len(state.tours)):
        if state.tours[number]["size"]:
            wish_as_at_first(state.days, number)
            end_edit(data, state, number)
    recreate(data, state, scratch.keys, resting, True, np.inf)
    tally(data, state.waiting[: totals["waiting"]], 1, scratch.beyond)
    take_snapshot(state, best)
    temperature, cooling = heat[0], (heat[1] / heat[0]) ** (1 / max(turns, 1))
    above_best, best_short, has_gained = 0.0, totals["short"], totals["debt"] > 0
    for _ in range(turns):
        if stop[0]:
            break
        cost, short, debt, waiting = totals["cost"], totals["short"], totals["debt"], totals["waiting"]
        temperature, missing = temperature * cooling, totals["missing"]
        tolerated = -temperature * np.log(uniform(state))
        too_dear = np.inf if waiting or short > 0 else cost + totals["per_debt"] * debt + tolerated
        resting = _turn(data, state, scratch, too_dear)
        before, after = scratch.unserved[resting:waiting], state.waiting[resting : totals["waiting"]]
        served = gain(data, before, after, scratch.beyond, scratch.tiers)
        dearer = totals["cost"] - cost + prizes(data, after) - prizes(data, before)
        loss = dearer + settings["per_short"] * (totals["short"] - short)
        loss += totals["per_debt"] * (totals["debt"] - debt)
        if (served > 0 or (served == 0 and loss < tolerated)) and not is_overdrawn(state.shelving, totals, missing):
            tally(data, before, -1, scratch.beyond)
            tally(data, after, 1, scratch.beyond)
            above_best, has_gained = above_best + dearer, has_gained or served > 0
            if not totals["debt"] and (has_gained or (totals["short"], above_best) < (best_short, -IMPROVEMENT)):
                above_best, best_short, has_gained = 0.0, totals["short"], False
                take_snapshot(state, best)
        else:
            undo(data, state)
            totals["cost"], totals["waiting"] = cost, waiting
            for k in range(resting, waiting):
                state.waiting[k] = scratch.unserved[k]
        if totals["overdraft"]:  # the price swings about the one at which some turns end free of debt
            rise = 1 + DEBT_PRICE_PACE * (DEBT_FREE_SHARE - (totals["debt"] == 0))
            totals["per_debt"] = min(max(totals["per_debt"] * rise, IMPROVEMENT), settings["per_short"])


@step
def _turn(data: AnnealingData, state: AnnealingState, scratch: Scratch, too_dear: float) -> int:
    """Ruin and recreate. Returns how many of the unserved visits it left alone; `scratch` lists the others."""
    totals, waiting = state.totals[0], state.totals[0]["waiting"]
    begin_turn(state, state.days)
    # Where stock has run out, few other turns serve as much again.
    totals["same_sites"] = (waiting > 0 or totals["short"] > 0) and uniform(state) < SHORTAGE_MOVE_RATE
    swaps, retries = False, 0 if totals["same_sites"] else RETRIED_VISITS
    if totals["overdraft"] and retries and not _is_beyond_a_cap(scratch.beyond):
        swaps = waiting > 0 and uniform(state) < SHORTAGE_MOVE_RATE
        retries = pick(state, 3) if swaps else 0
    resting, spare = choose_retries(state, retries), spare_units(state) if swaps else 0
    for k in range(resting, waiting):
        scratch.unserved[k] = state.waiting[k]
    ruin(data, state, state.waiting[resting] if waiting > resting and uniform(state) < 0.5 else -1)
    left_out = leave_out(data, state, resting, waiting, scratch.beyond, spare) if swaps else resting
    recreate(data, state, scratch.keys, left_out, waiting > 0, too_dear)
    return resting


@step
def _is_beyond_a_cap(beyond: Ints) -> bool:
    most = 0
    for worth in beyond:
        most = max(most, worth)
    return most > 0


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
