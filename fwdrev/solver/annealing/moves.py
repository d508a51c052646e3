"""Ruin and recreate by string removal (Christiaens and Vanden Berghe 2020), with fleets, waves and stocks."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Bytes, Floats, Ints, kernel, routine, step
from .reshape import reverse, swap_tails, switch_fleet
from .state import (
    Layout,
    Terrain,
    close_up,
    has_truck,
    open_up,
    pick,
    set_aside,
    supply_change,
    surcharge,
    undo,
    uniform,
)

_BLINK = 0.01
_USUAL_STRING, _MAX_STRING = 10, 30  # stops
_SWITCH_FLEET = 0.1
_REVERSE = 0.15
_SWAP_TAILS = 0.25
_SAME_SITES = 0.4
_FAVOUR_NEW_TOURS = 0.15
_RETRIED = 6  # unserved visits that a turn tries again
_NEAR = 40  # neighbours whose tours an insertion looks at


class Picture(NamedTuple):
    """A copy of the tours."""

    fleets: Ints  # by tour
    tour_of: Ints  # by visit
    position: Ints


class Scratch(NamedTuple):
    keys: Floats
    unserved: Ints


@kernel
def anneal(
    terrain: Terrain,
    layout: Layout,
    scratch: Scratch,
    turns: int,
    heat: tuple[float, float],
    best: Picture,
    stop: Bytes,
) -> None:
    """Close up the tours in the layout, insert the waiting visits, and anneal. `best` gets the best tours met."""
    tally, rules = layout.tally[0], terrain.rules[0]
    for number in range(len(layout.tours)):
        if layout.tours[number]["size"]:
            close_up(terrain, layout, number)
    _recreate(terrain, layout, scratch.keys, 0, False)
    take_picture(layout, best)
    above_best, temperature, cooling = 0.0, heat[0], (heat[1] / heat[0]) ** (1 / max(turns, 1))
    best_short, best_unserved = tally["short"], tally["unserved"]
    for _ in range(turns):
        if stop[0]:
            break
        cost, short, unserved, waiting = tally["cost"], tally["short"], tally["unserved"], tally["waiting"]
        tally["turn"], tally["saved"], temperature = tally["turn"] + 1, 0, temperature * cooling
        # Where stock has run out, few other turns serve as much again.
        tally["same_sites"] = (unserved > 0 or short > 0) and uniform(layout) < _SAME_SITES
        resting = waiting if tally["same_sites"] else _choose_retries(layout)
        for k in range(resting, waiting):
            scratch.unserved[k] = layout.waiting[k]
        _ruin(terrain, layout, layout.waiting[resting] if waiting > resting and uniform(layout) < 0.5 else -1)
        _recreate(terrain, layout, scratch.keys, resting, uniform(layout) < _FAVOUR_NEW_TOURS)
        missed = rules["per_short"] * (tally["short"] - short) + rules["per_unserved"] * (tally["unserved"] - unserved)
        if tally["cost"] - cost + missed < -temperature * np.log(uniform(layout)):
            above_best += tally["cost"] - cost
            if (tally["unserved"], tally["short"], above_best) < (best_unserved, best_short, -1e-7):
                above_best, best_short, best_unserved = 0.0, tally["short"], tally["unserved"]
                take_picture(layout, best)
        else:
            undo(terrain, layout)
            tally["cost"], tally["waiting"] = cost, waiting
            for k in range(resting, waiting):
                layout.waiting[k] = scratch.unserved[k]


@kernel
def take_picture(layout: Layout, picture: Picture) -> None:
    for visit in range(len(layout.tour_of)):
        picture.tour_of[visit] = layout.tour_of[visit]
    for number in range(len(layout.tours)):
        picture.fleets[number] = layout.tours[number]["fleet"]
        for position in range(layout.tours[number]["size"]):
            picture.position[layout.legs[number, position]["to"]] = position


@step
def _choose_retries(layout: Layout) -> int:
    """Move a few unserved visits to the end of the waiting list, and return how many stay before them."""
    waiting, count = layout.waiting, layout.tally[0]["waiting"]
    resting = max(count - _RETRIED, 0)
    for last in range(count - 1, resting - 1, -1):
        other = pick(layout, last + 1)
        waiting[last], waiting[other] = waiting[other], waiting[last]
    return int(resting)


@routine
def _ruin(terrain: Terrain, layout: Layout, seed: int) -> None:
    tally = layout.tally[0]
    seed = pick(layout, len(terrain.stops)) if seed < 0 else seed
    longest = min(_MAX_STRING, (len(terrain.stops) - tally["waiting"]) / max(tally["tours"], 1))
    longest = min(longest, _USUAL_STRING) if uniform(layout) < 0.6 else longest
    mean_removed = 7 + 0.35 * longest
    strings = 1 + int(uniform(layout) * (4 * mean_removed / (1 + longest) - 1))
    cut = last_cut = 0
    for visit in terrain.neighbours[seed]:
        number = layout.tour_of[visit]
        if number >= 0 and layout.tours[number]["saved_in"] != tally["turn"]:
            open_up(terrain, layout, number)
            cut, last_cut = _remove_string(layout, number, visit, longest), cut
            close_up(terrain, layout, number)
            if tally["saved"] == strings:
                break
    if not tally["saved"] or tally["same_sites"]:
        return
    number = layout.saved_tours[tally["saved"] - 1, 0]
    if layout.tours[number]["size"] > cut and uniform(layout) < _REVERSE and reverse(terrain, layout, number):
        cut = layout.tours[number]["size"] - cut
    if tally["saved"] > 1 and uniform(layout) < _SWAP_TAILS:
        other = layout.saved_tours[tally["saved"] - 2, 0]
        if layout.tours[number]["size"] >= max(cut, 1) and layout.tours[other]["size"] >= max(last_cut, 1):
            swap_tails(terrain, layout, number, cut, other, last_cut)
    if len(terrain.fleets) > 1 and uniform(layout) < _SWITCH_FLEET:
        switch_fleet(terrain, layout, layout.saved_tours[pick(layout, tally["saved"]), 0])


@step
def _remove_string(layout: Layout, number: int, visit: int, longest: float) -> int:
    """Take out some stops in a row around the visit, half the time sparing a few in their middle. Returns where."""
    legs, size = layout.legs[number], layout.tours[number]["size"]
    length, spared, at = min(1 + int(uniform(layout) * min(size, longest)), size), 0, 0
    if 1 < length < size and uniform(layout) < 0.5:
        spared = 1
        while length + spared < size and uniform(layout) > 0.1:
            spared += 1
    while legs[at]["to"] != visit:
        at += 1
    span = length + spared
    lowest = max(0, at - span + 1)
    first = lowest + pick(layout, min(at, size - span) - lowest + 1)
    gap, kept = first + 1 + pick(layout, length - 1), first
    for position in range(first, size):
        if position >= first + span or gap <= position < gap + spared:
            legs[kept]["to"] = legs[position]["to"]
            kept += 1
        else:
            set_aside(layout, legs[position]["to"])
    layout.tours[number]["size"] = kept
    return first


@routine
def _recreate(terrain: Terrain, layout: Layout, keys: Floats, resting: int, favour_new: bool) -> None:
    """Insert the waiting visits after the first `resting`, in one of several orders."""
    tally, waiting, order = layout.tally[0], layout.waiting, pick(layout, 13)
    end = tally["waiting"]
    for k in range(resting, end):
        visit, slot = waiting[k], k
        stop, key = terrain.stops[visit], uniform(layout)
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
        if not _insert(terrain, layout, waiting[k], favour_new and uniform(layout) < 0.3):
            waiting[resting] = waiting[k]
            resting += 1
    for k in range(end, tally["waiting"]):  # only where rounding made a tour fail after all
        waiting[resting] = waiting[k]
        resting += 1
    tally["waiting"] = resting


@step
def _insert(terrain: Terrain, layout: Layout, visit: int, favour_new: bool) -> bool:
    tally = layout.tally[0]
    tally["probe"] += 1
    best, best_fleet = _cheapest_new_tour(terrain, layout, visit, favour_new)
    best_tour, best_position = -1, 0
    for rank in range(terrain.neighbours.shape[1]):
        number = layout.tour_of[terrain.neighbours[visit, rank]]
        if rank == _NEAR and best < np.inf:
            break
        if number >= 0 and layout.tours[number]["seen_in"] != tally["probe"]:
            layout.tours[number]["seen_in"] = tally["probe"]
            cost, position = _cheapest_position(terrain, layout, visit, number, best)
            if position >= 0:
                best, best_tour, best_position = cost, number, position
    if best == np.inf:
        return False
    is_new = best_tour < 0
    while best_tour < 0 or (is_new and layout.tours[best_tour]["size"]):
        best_tour += 1
    open_up(terrain, layout, best_tour)
    tour, legs = layout.tours[best_tour], layout.legs[best_tour]
    for position in range(tour["size"], best_position, -1):
        legs[position]["to"] = legs[position - 1]["to"]
    legs[best_position]["to"], tour["size"] = visit, tour["size"] + 1
    tour["fleet"] = best_fleet if is_new else tour["fleet"]
    close_up(terrain, layout, best_tour)
    return True


@step
def _side_cost(terrain: Terrain, layout: Layout, visit: int, number: int) -> float:
    """What giving the visit to this fleet costs besides driving; infinite if its site has no stock for it."""
    stop, fleet = terrain.stops[visit], terrain.fleets[number]
    site = layout.sites[fleet["site"]]
    if stop["deliver"] > max(site["full_spare"] + site["full_credit"], 0):
        return np.inf
    if layout.tally[0]["same_sites"] and terrain.fleets[layout.came_from[visit]]["site"] != fleet["site"]:
        return np.inf
    cost, short = supply_change(terrain, layout, site, stop["deliver"], stop["collect"])
    return float(cost + terrain.rules[0]["per_short"] * short + surcharge(terrain, visit, fleet))


@step
def _cheapest_new_tour(terrain: Terrain, layout: Layout, visit: int, favoured: bool) -> tuple[float, int]:
    stop, rules, best, best_fleet = terrain.stops[visit], terrain.rules[0], np.inf, -1
    for number in terrain.options[terrain.option_start[visit] : terrain.option_start[visit + 1]]:
        if not has_truck(terrain, layout, number):
            continue
        fleet = terrain.fleets[number]
        home = fleet["place"]
        latest = min(rules["horizon"] - terrain.minutes[visit, home] - stop["service"], stop["latest"])
        departure = latest - terrain.minutes[home, visit]
        if latest < stop["earliest"] or departure < rules["start"]:
            continue
        if departure < rules["late_start"] and stop["deliver"] > layout.sites[fleet["site"]]["opening_spare"]:
            continue
        cost = fleet["fixed_cost"] + fleet["cost_per_km"] * (terrain.km[home, visit] + terrain.km[visit, home])
        cost = cost * (uniform(layout) ** 2 if favoured else 1.0) + _side_cost(terrain, layout, visit, number)
        if cost < best:
            best, best_fleet = cost, number
    return best, best_fleet


@step
def _cheapest_position(terrain: Terrain, layout: Layout, visit: int, number: int, best: float) -> tuple[float, int]:
    """Where in the tour the visit costs less than `best`, or -1."""
    stop, tour, legs = terrain.stops[visit], layout.tours[number], layout.legs[number]
    fleet, best_position = terrain.fleets[tour["fleet"]], -1
    room_before, room_after = fleet["capacity"] - stop["deliver"], fleet["capacity"] - stop["collect"]
    if (tour["deliver"] > room_before) | (tour["collect"] > room_after) or not terrain.allowed[visit, tour["fleet"]]:
        return best, best_position
    extra, opening = _side_cost(terrain, layout, visit, tour["fleet"]), layout.sites[fleet["site"]]["opening_spare"]
    may_leave_early = stop["deliver"] + (0 if tour["early"] else tour["deliver"]) <= opening
    if tour["early"] and not may_leave_early:
        return best, best_position
    there = fleet["place"]
    for position in range(tour["size"] + 1):
        leg = legs[position]
        here, there = there, leg["to"]
        cost = extra + fleet["cost_per_km"] * (terrain.km[here, visit] + terrain.km[visit, there] - leg["km"])
        if not ((cost < best) & (leg["before"] <= room_before) & (leg["after"] <= room_after)):
            continue
        ready = leg["ready"] if may_leave_early else leg["ready_late"]
        start = max(ready + terrain.minutes[here, visit], stop["earliest"])
        in_time = start <= stop["latest"] and start + stop["service"] + terrain.minutes[visit, there] <= leg["latest"]
        if in_time and uniform(layout) >= _BLINK:
            best, best_position = cost, position
    return best, best_position
