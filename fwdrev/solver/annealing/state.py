"""The annealing kernel's arrays, and the steps that keep a changing set of tours consistent."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime.arrays import Bools, Floats, Ints, Record, Records, routine, step


def _record(**kinds: str) -> np.dtype[np.void]:
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


STOP = _record(f8="earliest latest service remoteness", i8="deliver collect previous_tour")
FLEET = _record(f8="fixed_cost cost_per_km", i8="place site vehicle capacity keeps")
RULES = _record(f8="start late_start horizon change_cost truckload per_short per_unserved")
# A site's full units and empties: `spare` is what is left, which may go negative down to -`credit` at `price` a truck.
SITE = _record(f8="full_price empties_price", i8="full_spare full_credit empties_spare empties_credit opening_spare")
# Leg p leads to stop p, or home. It starts at `ready` (`ready_late` if the tour waits for the replenishment), and
# must arrive by `latest`. `before` and `after` are the peak loads on the legs up to it and from it on.
LEG = _record(f8="km ready ready_late latest", i4="to before after")
TOUR = _record(f8="cost", i8="fleet size deliver collect early saved_in seen_in")
TALLY = _record(f8="cost sharpness", i8="short unserved tours waiting saved turn probe same_sites", u8="random")


class Terrain(NamedTuple):
    """What does not change. Places are the visits, then the fleets' sites."""

    km: Floats
    minutes: Floats
    stops: Records
    neighbours: NDArray[np.int32]  # nearest first, starting with the visit itself
    fleets: Records
    allowed: Bools  # [visit, fleet]
    option_start: Ints  # the fleets of each visit, as a list
    options: Ints
    rules: Records


class Layout(NamedTuple):
    legs: Records  # [tour, position]
    tours: Records
    tour_of: Ints  # by visit; -1 while it waits
    came_from: Ints  # by waiting visit: its last fleet
    waiting: Ints
    sites: Records
    trucks: Ints  # left, by vehicle type
    fleet_tours: Ints
    tally: Records
    saved_tours: Ints  # [k]: tour, fleet and size before this turn
    saved_stops: NDArray[np.int32]


@step
def uniform(layout: Layout) -> float:
    """Xorshift, since Numba's own generator is shared by whatever runs on the thread."""
    tally = layout.tally[0]
    bits = tally["random"]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    tally["random"] = bits
    return float((bits >> np.uint64(11)) * 2.0**-53)


@step
def pick(layout: Layout, count: int) -> int:
    return int(uniform(layout) * count)


@step
def _trucks(lack: int, truckload: float, sharpness: float) -> float:
    """Trunk trucks for a lack. While sharpness is below 1 the last one costs less the emptier it is, which leads
    the search toward doing without it. At -1 it is paid for by the unit, as in the linear relaxation."""
    if lack <= 0:
        return 0.0
    whole = math.ceil(lack / truckload) - 1
    fill = lack / truckload - whole
    return whole + abs(sharpness) * (fill if sharpness < 0 else 1.0) + (1 - abs(sharpness)) * math.sqrt(fill)


@step
def supply_change(terrain: Terrain, layout: Layout, site: Record, deliver: int, collect: int) -> tuple[float, int]:
    """What more deliveries and collections at the site add to the trunk cost, and to the shortfall of empties."""
    truckload, sharpness, cost = terrain.rules[0]["truckload"], layout.tally[0]["sharpness"], 0.0
    lack, credit = -site["full_spare"], site["full_credit"]
    if max(lack, lack + deliver) > 0:
        cost += site["full_price"] * (
            _trucks(lack + deliver, truckload, sharpness) - _trucks(lack, truckload, sharpness)
        )
    lack, credit = -site["empties_spare"], site["empties_credit"]
    if max(lack, lack - collect) <= 0:
        return cost, 0
    trucks = _trucks(min(lack - collect, credit), truckload, sharpness) - _trucks(
        min(lack, credit), truckload, sharpness
    )
    return cost + site["empties_price"] * trucks, max(lack - collect - credit, 0) - max(lack - credit, 0)


@step
def surcharge(terrain: Terrain, visit: int, fleet: Record) -> float:
    previous = terrain.stops[visit]["previous_tour"]
    return float(terrain.rules[0]["change_cost"] * ((previous >= 0) & (previous != fleet["keeps"])))


@step
def has_truck(terrain: Terrain, layout: Layout, number: int) -> bool:
    fleet = terrain.fleets[number]
    return bool(layout.trucks[fleet["vehicle"]] > 0 and (fleet["keeps"] < 0 or layout.fleet_tours[number] == 0))


@routine
def book(terrain: Terrain, layout: Layout, number: int, sign: int) -> None:
    """Enter a tour in the totals, or with sign -1 take it out."""
    tour, tally = layout.tours[number], layout.tally[0]
    if tour["size"] == 0:
        return
    fleet = terrain.fleets[tour["fleet"]]
    site, deliver, collect = layout.sites[fleet["site"]], sign * tour["deliver"], sign * tour["collect"]
    cost, short = supply_change(terrain, layout, site, deliver, collect)
    site["full_spare"] -= deliver
    site["opening_spare"] -= deliver * tour["early"]
    site["empties_spare"] += collect
    layout.trucks[fleet["vehicle"]] -= sign
    layout.fleet_tours[tour["fleet"]] += sign
    tally["cost"] += cost + sign * tour["cost"]
    tally["short"] += short
    tally["unserved"] -= deliver + collect
    tally["tours"] += sign


@routine
def refresh(terrain: Terrain, layout: Layout, number: int) -> bool:
    """Work out an unbooked tour's figures from its stops. False if it breaks a rule of its own."""
    tour, legs, rules = layout.tours[number], layout.legs[number], terrain.rules[0]
    fleet, size = terrain.fleets[tour["fleet"]], tour["size"]
    legs[size]["to"] = fleet["place"]
    deliver, collect, latest, cost = 0, 0, rules["horizon"], fleet["fixed_cost"]
    legs[size]["latest"] = latest
    for position in range(size - 1, -1, -1):
        visit = legs[position]["to"]
        stop = terrain.stops[visit]
        latest = min(latest - terrain.minutes[visit, legs[position + 1]["to"]] - stop["service"], stop["latest"])
        latest = latest if latest >= stop["earliest"] else -np.inf
        legs[position]["latest"], layout.tour_of[visit] = latest, number
        deliver, collect = deliver + stop["deliver"], collect + stop["collect"]
        cost += surcharge(terrain, visit, fleet)
    departure = latest - terrain.minutes[fleet["place"], legs[0]["to"]]
    here, ready, ready_late, load, peak = fleet["place"], rules["start"], rules["late_start"], deliver, deliver
    for position in range(size + 1):
        leg = legs[position]
        there = leg["to"]
        peak = max(peak, load)
        leg["km"], leg["ready"], leg["ready_late"] = terrain.km[here, there], ready, ready_late
        leg["before"], leg["after"] = peak, load
        cost += fleet["cost_per_km"] * leg["km"]
        if position < size:
            stop, minutes = terrain.stops[there], terrain.minutes[here, there]
            ready = max(ready + minutes, stop["earliest"]) + stop["service"]
            ready_late = max(ready_late + minutes, stop["earliest"]) + stop["service"]
            here, load = there, load + stop["collect"] - stop["deliver"]
    for position in range(size - 1, -1, -1):
        legs[position]["after"] = max(legs[position]["after"], legs[position + 1]["after"])
    tour["cost"], tour["deliver"], tour["collect"] = cost, deliver, collect
    tour["early"] = departure < rules["late_start"]
    return bool(departure >= rules["start"] and peak <= fleet["capacity"])


@routine
def open_up(terrain: Terrain, layout: Layout, number: int) -> None:
    """Unbook a tour for editing, and save it for undoing if this is its first edit in the turn."""
    tour, tally = layout.tours[number], layout.tally[0]
    if tour["saved_in"] != tally["turn"]:
        tour["saved_in"], saved = tally["turn"], layout.saved_tours[tally["saved"]]
        saved[0], saved[1], saved[2] = number, tour["fleet"], tour["size"]
        for position in range(tour["size"]):
            layout.saved_stops[tally["saved"], position] = layout.legs[number, position]["to"]
        tally["saved"] += 1
    book(terrain, layout, number, -1)


@step
def set_aside(layout: Layout, visit: int) -> None:
    tally = layout.tally[0]
    layout.came_from[visit] = layout.tours[layout.tour_of[visit]]["fleet"]
    layout.tour_of[visit], layout.waiting[tally["waiting"]] = -1, visit
    tally["waiting"] += 1


@routine
def close_up(terrain: Terrain, layout: Layout, number: int) -> None:
    """Book an edited tour. If it no longer works, its visits wait instead."""
    tour = layout.tours[number]
    works = refresh(terrain, layout, number) and has_truck(terrain, layout, tour["fleet"])
    site = layout.sites[terrain.fleets[tour["fleet"]]["site"]]
    works &= tour["deliver"] <= max(site["full_spare"] + site["full_credit"], 0)
    works &= tour["deliver"] * tour["early"] <= site["opening_spare"]
    if not works:
        for position in range(tour["size"]):
            set_aside(layout, layout.legs[number, position]["to"])
        tour["size"] = 0
    book(terrain, layout, number, 1)


@routine
def undo(terrain: Terrain, layout: Layout) -> None:
    count = layout.tally[0]["saved"]
    for k in range(count):
        number = layout.saved_tours[k, 0]
        book(terrain, layout, number, -1)
        for position in range(layout.tours[number]["size"]):
            layout.tour_of[layout.legs[number, position]["to"]] = -1
    for k in range(count):
        number = layout.saved_tours[k, 0]
        tour = layout.tours[number]
        tour["fleet"], tour["size"] = layout.saved_tours[k, 1], layout.saved_tours[k, 2]
        for position in range(tour["size"]):
            layout.legs[number, position]["to"] = layout.saved_stops[k, position]
        refresh(terrain, layout, number)
        book(terrain, layout, number, 1)
