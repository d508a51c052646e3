"""The annealing's account of stock by product, and of counted trunk trucks, backhauls and yards.

A visit's lines are booked at its site. What a depot lacks of a product comes in whole lots along one lane, and leaves
that plant's shelf. What no shelf or truck can give is `missing`.
"""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Ints, Record, Records, record_type
from ..runtime.kernels import routine, step
from ..runtime.tolerances import ZERO
from .staircase import trucks_for

GRAIN = 256  # a unit of room that is missing counts as so many missing empties

LINE = record_type(i8="product deliver collect")
# `gap` is what the plants lack of its empties, less what the depots can spare.
PRODUCT = record_type(f8="units kg", i8="lot empty_lot weight gap")
# What is left after the booked visits, and `empties` after the required ones. `lane` is -1 where none supplies it.
SHELF = record_type(i8="full opening empties lane")
LANE = record_type(f8="room kg price", i8="origin most trucks")
# `room` is that of its empties, and `need` that of those it must be brought. Its lanes are those into it.
YARD = record_type(
    f8="cost room limit most_out price_out need most_in price_in quote",
    i8="short missing first_lane end_lane trucks_left gone gives gets is_tight quoted_in",
)
TERMS = record_type(f8="truckload per_kg backhaul least_load", i8="is_strict has_days")


class Shelving(NamedTuple):
    site_of: Ints  # by visit; -1 while it is not booked. Empty on a day without shelves.
    drawn: Ints  # by visit: whether it takes opening stock
    first_line: Ints
    lines: Records
    products: Records
    shelves: Records  # [site, product]
    lanes: Records
    yards: Records  # by site
    terms: Records


@step
def is_on(shelving: Shelving) -> bool:
    return len(shelving.site_of) > 0


@step
def has_tight_opening(shelving: Shelving, site: int) -> bool:
    return is_on(shelving) and shelving.yards[site]["is_tight"] != 0


@step
def is_overdrawn(shelving: Shelving, totals: Record, missing_before: int) -> bool:
    """Where no line may be short."""
    return bool(totals["missing"] > missing_before and shelving.terms[0]["is_strict"])


@routine
def shelve(shelving: Shelving, totals: Record, visit: int, site: int) -> None:
    """Book the visit at this site, or with -1 at none."""
    before = shelving.site_of[visit]
    if before != site:
        if before >= 0:
            draw(shelving, totals, visit, False)
            _book(shelving, totals, visit, before, -1)
        shelving.site_of[visit] = site
        if site >= 0:
            _book(shelving, totals, visit, site, 1)


@routine
def draw(shelving: Shelving, totals: Record, visit: int, is_early: bool) -> None:
    """Whether a booked visit takes opening stock."""
    if shelving.drawn[visit] != is_early and shelving.site_of[visit] >= 0:
        shelving.drawn[visit], shelves, missing = is_early, shelving.shelves[shelving.site_of[visit]], 0
        for k in range(shelving.first_line[visit], shelving.first_line[visit + 1]):
            line = shelving.lines[k]
            lack = _take(shelves[line["product"]], 0, line["deliver"] if is_early else -line["deliver"])
            missing += lack * shelving.products[line["product"]]["weight"]
        _count(totals, missing, 0)


@routine
def draw_tour(shelving: Shelving, totals: Record, legs: Records, size: int, is_early: bool) -> None:
    for position in range(size):
        if shelving.drawn[legs[position]["to"]] != is_early:
            draw(shelving, totals, legs[position]["to"], is_early)


@routine
def early_lack(shelving: Shelving, totals: Record, legs: Records, size: int, visit: int, site: int) -> int:
    """What would be missing besides, were these booked stops to take opening stock, and `visit` too unless it is -1.
    The stops then take none."""
    draw_tour(shelving, totals, legs, size, False)
    missing = -totals["missing"]
    draw_tour(shelving, totals, legs, size, True)
    missing += totals["missing"]
    for k in range(shelving.first_line[max(visit, 0)], shelving.first_line[visit + 1]):
        line = shelving.lines[k]
        shelf, items = shelving.shelves[site, line["product"]], line["deliver"]
        more = _lack(shelf, items, items) - _lack(shelf, items, 0)
        missing += more * shelving.products[line["product"]]["weight"]
    draw_tour(shelving, totals, legs, size, False)
    return int(missing)


@step
def price_of(shelving: Shelving, missing: int, per_short: float) -> float:
    return np.inf if missing > 0 and shelving.terms[0]["is_strict"] else per_short * missing


@routine
def quote(shelving: Shelving, totals: Record, visit: int, site: int, per_short: float) -> float:
    """For the visit that is being inserted, at this site."""
    yard = shelving.yards[site]
    if yard["quoted_in"] != totals["insertion"]:
        cost, short, missing = totals["cost"], totals["short"], totals["missing"]
        _book(shelving, totals, visit, site, 1)
        missing = totals["missing"] - missing
        price = totals["cost"] - cost + per_short * (totals["short"] - short - missing)
        yard["quoted_in"], yard["quote"] = totals["insertion"], price + price_of(shelving, missing, per_short)
        _book(shelving, totals, visit, site, -1)
        totals["cost"] = cost
    return float(yard["quote"])


@routine
def _book(shelving: Shelving, totals: Record, visit: int, site: int, sign: int) -> None:
    yard, missing, short = shelving.yards[site], 0, 0
    for k in range(shelving.first_line[visit], shelving.first_line[visit + 1]):
        line = shelving.lines[k]
        product, shelf = shelving.products[line["product"]], shelving.shelves[site, line["product"]]
        full = shelf["full"]
        missing += product["weight"] * _take(shelf, sign * line["deliver"], 0)
        if shelf["lane"] >= 0 and min(full, shelf["full"]) < 0:
            lane, lot = shelving.lanes[shelf["lane"]], product["lot"]
            items = (min(full, 0) // lot - min(shelf["full"], 0) // lot) * lot
            lane["room"] += items * product["units"]
            lane["kg"] += items * product["kg"]
            missing += product["weight"] * _take(shelving.shelves[lane["origin"], line["product"]], items, items)
        short += _collect(yard, product, shelf, sign * line["collect"])
    _count(totals, missing, short)
    reprice(shelving, totals, site)


@step
def _collect(yard: Record, product: Record, shelf: Record, items: int) -> int:
    """Returns how many more empties are short."""
    before, gap, lot = shelf["empties"], product["gap"], product["empty_lot"]
    shelf["empties"] += items
    yard["room"] += items * product["units"]
    lack = min(before, 0) - min(shelf["empties"], 0)
    if yard["gets"]:
        yard["need"] += lack * product["units"]
        product["gap"], lack = gap + lack, 0
    elif yard["gives"]:
        product["gap"] += (max(before, 0) // lot - max(shelf["empties"], 0) // lot) * lot
    return int(lack + max(product["gap"], 0) - max(gap, 0))


@routine
def reprice(shelving: Shelving, totals: Record, site: int) -> None:
    """The trunk trucks into the site and out of it."""
    terms, yard, sharpness = shelving.terms[0], shelving.yards[site], totals["sharpness"]
    truckload, cost, missing, arriving = terms["truckload"], 0.0, 0, yard["gone"]
    for number in range(yard["first_lane"], yard["end_lane"]):
        lane = shelving.lanes[number]
        load = max(lane["room"], lane["kg"] * terms["per_kg"]) - ZERO
        carried, plant = min(load, lane["most"] * truckload), shelving.yards[lane["origin"]]
        trucks, left = max(math.ceil(carried / truckload), 0), plant["trucks_left"]
        plant["trucks_left"], lane["trucks"] = left + lane["trucks"] - trucks, trucks
        _count(totals, (min(left, 0) - min(plant["trucks_left"], 0)) * int(truckload) * GRAIN, 0)
        cost += lane["price"] * trucks_for(carried, truckload, sharpness)
        missing, arriving = missing + math.ceil(GRAIN * (load - carried)), arriving + trucks
    excess, need, short = yard["room"] - yard["limit"] - ZERO, yard["need"] - ZERO, 0
    if excess > 0:
        cleared = min(excess, yard["most_out"], yard["room"] // terms["least_load"] * terms["least_load"] + ZERO)
        trips = trucks_for(cleared - ZERO, truckload, sharpness)
        rides = min(trips, arriving) if terms["backhaul"] < yard["price_out"] else 0.0
        cost += (trips - rides) * yard["price_out"] + (rides * terms["backhaul"] if rides else 0.0)
        short += math.ceil(excess - cleared)
    if need > 0:
        cost += yard["price_in"] * trucks_for(min(need, yard["most_in"]), truckload, sharpness)
        short += math.ceil(max(need - yard["most_in"], 0.0))
    totals["cost"] += cost - yard["cost"]
    _count(totals, missing - yard["missing"], short - yard["short"])
    yard["cost"], yard["missing"], yard["short"] = cost, missing, short


@step
def _lack(shelf: Record, items: int, early: int) -> int:
    """If so many more were taken."""
    return int(max(early - shelf["opening"], items - shelf["full"] if shelf["lane"] < 0 else 0, 0))


@step
def _take(shelf: Record, items: int, early: int) -> int:
    """Returns how many more are lacking."""
    more = _lack(shelf, items, early) - _lack(shelf, 0, 0)
    shelf["full"] -= items
    shelf["opening"] -= early
    return more


@step
def _count(totals: Record, missing: int, short: int) -> None:
    totals["missing"] += missing
    totals["short"] += missing + short
