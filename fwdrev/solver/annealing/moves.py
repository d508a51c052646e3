"""Ruin and recreate by string removal (Christiaens and Vanden Berghe 2020), with fleets, waves and stocks."""

from typing import NamedTuple

import numpy as np

from ..rules import load, time
from ..runtime.arrays import Bytes, Floats, Ints
from ..runtime.kernels import kernel, routine, step
from ..runtime.tolerances import IMPROVEMENT
from ..runtime.tuning import (
    BLINK_RATE,
    MAX_STRING,
    NEAR_VISITS,
    NEW_TOUR_RATE,
    RETRIED_VISITS,
    REVERSE_RATE,
    SAME_SITES_RATE,
    SWAP_TAILS_RATE,
    SWITCH_FLEET_RATE,
    USUAL_STRING,
)
from .reshape import reverse, swap_tails, switch_fleet
from .state import (
    AnnealingData,
    AnnealingState,
    begin_edit,
    end_edit,
    has_truck,
    load_after,
    load_before,
    load_of,
    pick,
    span_of,
    supply_change,
    surcharge,
    unassign,
    undo,
    uniform,
)


class Snapshot(NamedTuple):
    """A copy of the tours."""

    fleets: Ints  # by tour
    tour_of: Ints  # by visit
    position: Ints


class Scratch(NamedTuple):
    keys: Floats
    unserved: Ints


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
            end_edit(data, state, number)
    _recreate(data, state, scratch.keys, 0, False)
    take_snapshot(state, best)
    above_best, temperature, cooling = 0.0, heat[0], (heat[1] / heat[0]) ** (1 / max(turns, 1))
    best_short, best_unserved = totals["short"], totals["unserved"]
    for _ in range(turns):
        if stop[0]:
            break
        cost, short, unserved, waiting = totals["cost"], totals["short"], totals["unserved"], totals["waiting"]
        totals["turn"], totals["saved"], temperature = totals["turn"] + 1, 0, temperature * cooling
        # Where stock has run out, few other turns serve as much again.
        totals["same_sites"] = (unserved > 0 or short > 0) and uniform(state) < SAME_SITES_RATE
        resting = waiting if totals["same_sites"] else _choose_retries(state)
        for k in range(resting, waiting):
            scratch.unserved[k] = state.waiting[k]
        _ruin(data, state, state.waiting[resting] if waiting > resting and uniform(state) < 0.5 else -1)
        _recreate(data, state, scratch.keys, resting, uniform(state) < NEW_TOUR_RATE)
        missed = settings["per_short"] * (totals["short"] - short) + settings["per_unserved"] * (
            totals["unserved"] - unserved
        )
        if totals["cost"] - cost + missed < -temperature * np.log(uniform(state)):
            above_best += totals["cost"] - cost
            if (totals["unserved"], totals["short"], above_best) < (best_unserved, best_short, -IMPROVEMENT):
                above_best, best_short, best_unserved = 0.0, totals["short"], totals["unserved"]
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


@step
def _choose_retries(state: AnnealingState) -> int:
    """Move a few unserved visits to the end of the waiting list, and return how many stay before them."""
    waiting, count = state.waiting, state.totals[0]["waiting"]
    resting = max(count - RETRIED_VISITS, 0)
    for last in range(count - 1, resting - 1, -1):
        other = pick(state, last + 1)
        waiting[last], waiting[other] = waiting[other], waiting[last]
    return int(resting)


@routine
def _ruin(data: AnnealingData, state: AnnealingState, seed: int) -> None:
    totals = state.totals[0]
    seed = pick(state, len(data.stops)) if seed < 0 else seed
    longest = min(MAX_STRING, (len(data.stops) - totals["waiting"]) / max(totals["tours"], 1))
    longest = min(longest, USUAL_STRING) if uniform(state) < 0.6 else longest
    mean_removed = 7 + 0.35 * longest
    strings = 1 + int(uniform(state) * (4 * mean_removed / (1 + longest) - 1))
    cut = last_cut = 0
    for visit in data.neighbours[seed]:
        number = state.tour_of[visit]
        if number >= 0 and state.tours[number]["saved_in"] != totals["turn"]:
            begin_edit(data, state, number)
            cut, last_cut = _remove_string(state, number, visit, longest), cut
            end_edit(data, state, number)
            if totals["saved"] == strings:
                break
    if not totals["saved"] or totals["same_sites"]:
        return
    number = state.saved_tours[totals["saved"] - 1, 0]
    if state.tours[number]["size"] > cut and uniform(state) < REVERSE_RATE and reverse(data, state, number):
        cut = state.tours[number]["size"] - cut
    if totals["saved"] > 1 and uniform(state) < SWAP_TAILS_RATE:
        other = state.saved_tours[totals["saved"] - 2, 0]
        if state.tours[number]["size"] >= max(cut, 1) and state.tours[other]["size"] >= max(last_cut, 1):
            swap_tails(data, state, number, cut, other, last_cut)
    if len(data.fleets) > 1 and uniform(state) < SWITCH_FLEET_RATE:
        switch_fleet(data, state, state.saved_tours[pick(state, totals["saved"]), 0])


@step
def _remove_string(state: AnnealingState, number: int, visit: int, longest: float) -> int:
    """Take out some stops in a row around the visit, half the time sparing a few in their middle. Returns where."""
    legs, size = state.legs[number], state.tours[number]["size"]
    length, spared, at = min(1 + int(uniform(state) * min(size, longest)), size), 0, 0
    if 1 < length < size and uniform(state) < 0.5:
        spared = 1
        while length + spared < size and uniform(state) > 0.1:
            spared += 1
    while legs[at]["to"] != visit:
        at += 1
    span = length + spared
    lowest = max(0, at - span + 1)
    first = lowest + pick(state, min(at, size - span) - lowest + 1)
    gap, kept = first + 1 + pick(state, length - 1), first
    for position in range(first, size):
        if position >= first + span or gap <= position < gap + spared:
            legs[kept]["to"] = legs[position]["to"]
            kept += 1
        else:
            unassign(state, legs[position]["to"])
    state.tours[number]["size"] = kept
    return first


@routine
def _recreate(data: AnnealingData, state: AnnealingState, keys: Floats, resting: int, favour_new: bool) -> None:
    """Insert the waiting visits after the first `resting`, in one of several orders."""
    totals, waiting, order = state.totals[0], state.waiting, pick(state, 13)
    end = totals["waiting"]
    for k in range(resting, end):
        visit, slot = waiting[k], k
        stop, key = data.stops[visit], uniform(state)
        if order >= 11:
            key += stop["latest"] - stop["earliest"]
        elif order >= 8:
            key = stop["remoteness"] * (1 if order == 10 else -1)
        elif order >= 4:
            key -= max(stop["deliver"], stop["collect"])
        while slot > resting and keys[slot - 1] > key:
            keys[slot], waiting[slot], slot = keys[slot - 1], waiting[slot - 1], slot - 1
        keys[slot], waiting[slot] = key, visit
    for k in range(resting, end):
        if not _insert(data, state, waiting[k], favour_new and uniform(state) < 0.3):
            waiting[resting] = waiting[k]
            resting += 1
    for k in range(end, totals["waiting"]):  # only where rounding made a tour fail after all
        waiting[resting] = waiting[k]
        resting += 1
    totals["waiting"] = resting


@step
def _insert(data: AnnealingData, state: AnnealingState, visit: int, favour_new: bool) -> bool:
    totals = state.totals[0]
    totals["insertion"] += 1
    best, best_fleet = _cheapest_new_tour(data, state, visit, favour_new)
    best_tour, best_position = -1, 0
    for rank in range(data.neighbours.shape[1]):
        number = state.tour_of[data.neighbours[visit, rank]]
        if rank == NEAR_VISITS and best < np.inf:
            break
        if number >= 0 and state.tours[number]["seen_in"] != totals["insertion"]:
            state.tours[number]["seen_in"] = totals["insertion"]
            cost, position = _cheapest_position(data, state, visit, number, best)
            if position >= 0:
                best, best_tour, best_position = cost, number, position
    if best == np.inf:
        return False
    is_new = best_tour < 0
    while best_tour < 0 or (is_new and state.tours[best_tour]["size"]):
        best_tour += 1
    begin_edit(data, state, best_tour)
    tour, legs = state.tours[best_tour], state.legs[best_tour]
    for position in range(tour["size"], best_position, -1):
        legs[position]["to"] = legs[position - 1]["to"]
    legs[best_position]["to"], tour["size"] = visit, tour["size"] + 1
    tour["fleet"] = best_fleet if is_new else tour["fleet"]
    end_edit(data, state, best_tour)
    return True


@step
def _side_cost(data: AnnealingData, state: AnnealingState, visit: int, number: int) -> float:
    """What giving the visit to this fleet costs besides driving; infinite if its site has no stock for it."""
    stop, fleet = data.stops[visit], data.fleets[number]
    site = state.sites[fleet["site"]]
    if stop["deliver"] > max(site["full_spare"] + site["full_credit"], 0):
        return np.inf
    if state.totals[0]["same_sites"] and data.fleets[state.came_from[visit]]["site"] != fleet["site"]:
        return np.inf
    cost, short = supply_change(data, state, site, stop["deliver"], stop["collect"])
    return float(cost + data.settings[0]["per_short"] * short + surcharge(data, visit, fleet))


@step
def _cheapest_new_tour(data: AnnealingData, state: AnnealingState, visit: int, favoured: bool) -> tuple[float, int]:
    stop, settings, best, best_fleet = data.stops[visit], data.settings[0], np.inf, -1
    for number in data.options[data.option_start[visit] : data.option_start[visit + 1]]:
        if not has_truck(data, state, number):
            continue
        fleet = data.fleets[number]
        home = fleet["place"]
        rest = time.join(span_of(stop), data.minutes[visit, home], time.due_by(settings["horizon"]))
        departure = rest.latest - data.minutes[home, visit]
        if departure < settings["start"]:
            continue
        if departure < settings["late_start"] and stop["deliver"] > state.sites[fleet["site"]]["opening_spare"]:
            continue
        cost = fleet["fixed_cost"] + fleet["cost_per_km"] * (data.km[home, visit] + data.km[visit, home])
        cost = cost * (uniform(state) ** 2 if favoured else 1.0) + _side_cost(data, state, visit, number)
        if cost < best:
            best, best_fleet = cost, number
    return best, best_fleet


@step
def _cheapest_position(
    data: AnnealingData, state: AnnealingState, visit: int, number: int, best: float
) -> tuple[float, int]:
    """Where in the tour the visit costs less than `best`, or -1."""
    stop, tour, legs = data.stops[visit], state.tours[number], state.legs[number]
    fleet, best_position = data.fleets[tour["fleet"]], -1
    capacity, own = fleet["capacity"], load_of(stop)
    at_best = load.of_stop(tour["deliver"] + own.delivered, tour["collect"] + own.collected)
    if not (load.fits(at_best, capacity) and data.allowed[visit, tour["fleet"]]):
        return best, best_position
    extra, opening = _side_cost(data, state, visit, tour["fleet"]), state.sites[fleet["site"]]["opening_spare"]
    may_leave_early = stop["deliver"] + (0 if tour["early"] else tour["deliver"]) <= opening
    if tour["early"] and not may_leave_early:
        return best, best_position
    there = fleet["place"]
    for position in range(tour["size"] + 1):
        leg = legs[position]
        here, there = there, leg["to"]
        cost = extra + fleet["cost_per_km"] * (data.km[here, visit] + data.km[visit, there] - leg["km"])
        if cost >= best or not load.fits(load.join(load.join(load_before(leg), own), load_after(leg)), capacity):
            continue
        span = time.ready_at(leg["ready"] if may_leave_early else leg["ready_late"])
        span = time.join(span, data.minutes[here, visit], span_of(stop))
        span = time.join(span, data.minutes[visit, there], time.due_by(leg["latest"]))
        if time.is_allowed(span) and uniform(state) >= BLINK_RATE:
            best, best_position = cost, position
    return best, best_position
