"""Inserting the waiting visits, each where it costs least."""

import numpy as np

from ..rules import load, time
from ..rules.cost import of_driving, of_tour
from ..runtime.arrays import Floats, Record
from ..runtime.kernels import routine, step
from .days import choose_span
from .edits import end_edit
from .rush import announce
from .shelving import early_lack, has_tight_opening, is_on, price_of, quote
from .slots import cheapest_slot, cost_of_stop, outing_of
from .state import AnnealingData, AnnealingState, Days, pick, uniform
from .tours import (
    begin_edit,
    can_load,
    debt_change,
    has_truck,
    latest_start,
    load_after,
    load_before,
    load_of,
    rates_of,
    room_of,
    serve,
    supply_change,
    surcharge,
)
from .weights import weight_after, weight_before, weight_of

BLINK_RATE = 0.01  # share of places that an insertion overlooks, so that it is not always greedy
BY_PRIORITY_RATE = 0.7  # share of turns on a partial day that insert the higher tiers first
NEW_TOUR_RATE = 0.15  # share of turns that discount a new tour, whose first stop bears all its cost
FORESIGHT_RATE = 0.8  # share of turns that count on the wages of the stops to come, which waiting may save
NEAR_VISITS = 40  # neighbours whose tours an insertion looks at, if it finds a place there


@routine
def recreate(
    data: AnnealingData, state: AnnealingState, keys: Floats, resting: int, is_partial: bool, too_dear: float
) -> None:
    """Insert the waiting visits but the first `resting`, in one of several orders, until they are `too_dear`."""
    totals, waiting, order = state.totals[0], state.waiting, pick(state, 13)
    end, favour_new = totals["waiting"], totals["turn"] > 0 and uniform(state) < NEW_TOUR_RATE
    by_tier = is_partial and (totals["turn"] == 0 or uniform(state) < BY_PRIORITY_RATE)
    for k in range(resting, end):
        visit, slot = waiting[k], k
        stop, key = data.stops[visit], uniform(state)
        if order >= 11:
            key += stop["latest"] - stop["earliest"]
        elif order >= 8:
            key = stop["remoteness"] * (1 if order == 10 else -1)
        elif order >= 4:
            key -= max(stop["deliver"], stop["collect"])
        while slot > resting:
            lower_by = (data.stops[waiting[slot - 1]]["tier"] - stop["tier"]) if by_tier else 0
            if lower_by < 0 or (lower_by == 0 and keys[slot - 1] <= key):
                break
            keys[slot], waiting[slot], slot = keys[slot - 1], waiting[slot - 1], slot - 1
        keys[slot], waiting[slot] = key, visit
    foresight, rest, is_lost = uniform(state) < FORESIGHT_RATE, 0.0, False
    for k in range(resting, end):
        rest += foresight * data.stops[waiting[k]]["wages"]
    for k in range(resting, end):
        visit = waiting[k]
        rest -= foresight * data.stops[visit]["wages"]
        budget = too_dear - totals["cost"] - totals["per_debt"] * totals["debt"] - rest
        is_lost |= budget <= 0
        if is_lost or not _insert(data, state, state.days, visit, favour_new and uniform(state) < 0.3, budget):
            waiting[resting], is_lost = visit, is_lost or (too_dear < np.inf and data.stops[visit]["worth"] > 0)
            resting += 1
    for k in range(end, totals["waiting"]):  # only where rounding or traffic made a tour fail after all
        waiting[resting] = waiting[k]
        resting += 1
    totals["waiting"] = resting


@step
def _insert(
    data: AnnealingData, state: AnnealingState, days: Days | None, visit: int, favour_new: bool, budget: float
) -> bool:
    totals = state.totals[0]
    totals["insertion"] += 1
    # Some go in at a loss, as the first of a few that share a detour must.
    limit = budget if data.stops[visit]["worth"] else data.stops[visit]["prize"] * (1 + uniform(state) ** 4)
    best, best_fleet, best_tour, best_position = limit, -1, -1, 0
    if days is None:
        best, best_fleet = _cheapest_new_tour(data, state, visit, favour_new)
        best = min(best, limit)
    for rank in range(data.neighbours.shape[1]):
        number = state.tour_of[data.neighbours[visit, rank]]
        if rank == NEAR_VISITS and best < np.inf:
            break
        if number >= 0 and state.tours[number]["seen_in"] != totals["insertion"]:
            state.tours[number]["seen_in"] = totals["insertion"]
            cost, position = _cheapest_position(data, state, days, visit, number, best)
            if position >= 0:
                best, best_tour, best_position = cost, number, position
    if days is not None:  # last, because it is dear and a good place in some tour spares most of it
        cost, best_fleet = _cheapest_new_outing(data, state, days, visit, favour_new, best)
        if best_fleet >= 0:
            best, best_tour, best_position = cost, -1, 0
    if best == limit:
        return False
    if days is not None:
        choose_span(data, state, days, visit, days.totals[0]["span"])
    is_new = best_tour < 0
    while best_tour < 0 or (is_new and state.tours[best_tour]["size"]):
        best_tour += 1
    begin_edit(data, state, best_tour)
    tour, legs = state.tours[best_tour], state.legs[best_tour]
    for position in range(tour["size"], best_position, -1):
        legs[position]["to"] = legs[position - 1]["to"]
    legs[best_position]["to"], tour["size"] = visit, tour["size"] + 1
    tour["fleet"] = best_fleet if is_new else tour["fleet"]
    announce(state.rush, visit)
    end_edit(data, state, best_tour)
    announce(state.rush, -1)
    return True


@step
def _side_cost(data: AnnealingData, state: AnnealingState, visit: int, number: int) -> float:
    """What giving the visit to this fleet costs besides driving; infinite if its site has no stock for it."""
    stop, fleet = data.stops[visit], data.fleets[number]
    site = state.sites[fleet["site"]]
    if not can_load(state, site, stop["deliver"], min(site["opening_spare"], 0)):
        return np.inf
    if state.totals[0]["same_sites"] and data.fleets[state.came_from[visit]]["site"] != fleet["site"]:
        return np.inf
    cost, short = supply_change(data, state, site, stop["deliver"], stop["collect"])
    if is_on(state.shelving):
        cost += quote(state.shelving, state.totals[0], visit, fleet["site"], data.settings[0]["per_short"])
    cost += _debt_cost(state, site, stop["deliver"], 0)
    return float(cost + data.settings[0]["per_short"] * short + surcharge(data, visit, number))


@step
def _early_cost(data: AnnealingData, state: AnnealingState, visit: int, site: int, tour: int) -> float:
    """To the shelves, if the visit takes opening stock, and with it the stops of a late `tour` unless that is -1."""
    if not has_tight_opening(state.shelving, site):
        return 0.0
    size = state.tours[tour]["size"] if tour >= 0 else 0
    lack = early_lack(state.shelving, state.totals[0], state.legs[max(tour, 0)], size, visit, site)
    return price_of(state.shelving, lack, data.settings[0]["per_short"])


@step
def _debt_cost(state: AnnealingState, site: Record, deliver: int, early: int) -> float:
    return (
        float(state.totals[0]["per_debt"] * debt_change(site, deliver, early)) if state.totals[0]["overdraft"] else 0.0
    )


@step
def _cheapest_new_tour(data: AnnealingData, state: AnnealingState, visit: int, favoured: bool) -> tuple[float, int]:
    stop, best, best_fleet = data.stops[visit], np.inf, -1
    for number in data.options[data.option_start[visit] : data.option_start[visit + 1]]:
        if not has_truck(data, state, number):
            continue
        fleet = data.fleets[number]
        home = fleet["place"]
        departure = latest_start(data, visit, data.minutes[visit, home], fleet["end"]) - data.minutes[home, visit]
        if departure < fleet["start"]:
            continue
        site, early = state.sites[fleet["site"]], stop["deliver"] * (departure < fleet["late_start"])
        if not can_load(state, site, 0, early):
            continue
        cost = of_tour(rates_of(fleet), data.km_into[visit, home] + data.km[visit, home])
        cost = cost * (uniform(state) ** 2 if favoured else 1.0) + _side_cost(data, state, visit, number)
        cost += _debt_cost(state, site, 0, early) + (
            _early_cost(data, state, visit, fleet["site"], -1) if early else 0.0
        )
        if cost < best:
            best, best_fleet = cost, number
    return best, best_fleet


@step
def _cheapest_new_outing(
    data: AnnealingData, state: AnnealingState, days: Days, visit: int, favoured: bool, best: float
) -> tuple[float, int]:
    """A new tour in some truck's day that costs less than `best`, and its fleet, or -1."""
    best_fleet = -1
    for number in data.options[data.option_start[visit] : data.option_start[visit + 1]]:
        fleet, share = data.fleets[number], uniform(state) ** 2 if favoured else 1.0
        home, extra = fleet["place"], _side_cost(data, state, visit, number)
        cost = of_tour(rates_of(fleet), data.km_into[visit, home] + data.km[visit, home])
        if share * cost + extra < best and has_truck(data, state, number):
            if_early = _early_cost(data, state, visit, fleet["site"], -1)
            if data.stops[visit]["deliver"] > state.sites[fleet["site"]]["opening_spare"]:
                if_early = np.inf
            day = cheapest_slot(data, state, days, number, -1, visit, (best - extra) / share - cost, if_early > 0)
            if day == np.inf and 0 < if_early < best - extra:  # it cannot wait, and goes with short lines
                extra += if_early
                day = cheapest_slot(data, state, days, number, -1, visit, (best - extra) / share - cost, False)
            if day < np.inf:
                best, best_fleet = share * (cost + day) + extra, number
    return best, best_fleet


@step
def _cheapest_position(
    data: AnnealingData, state: AnnealingState, days: Days | None, visit: int, number: int, best: float
) -> tuple[float, int]:
    """Where in the tour the visit costs less than `best`, or -1."""
    stop, tour, legs = data.stops[visit], state.tours[number], state.legs[number]
    fleet, best_position = data.fleets[tour["fleet"]], -1
    capacity, own = room_of(state, fleet), load_of(stop)
    at_best = load.of_stop(tour["deliver"] + own.delivered, tour["collect"] + own.collected)
    if not (load.fits(at_best, capacity) and data.allowed[visit, tour["fleet"]]):
        return best, best_position
    max_kg, weights = fleet["max_kg"], state.weights[number]
    if max_kg < np.inf and weights[0]["delivered_after"] + stop["deliver_kg"] > max_kg:
        return best, best_position
    extra, site = _side_cost(data, state, visit, tour["fleet"]), state.sites[fleet["site"]]
    early = stop["deliver"] + (0 if tour["early"] else tour["deliver"])
    if_early = _debt_cost(state, site, 0, early) if can_load(state, site, 0, early) else np.inf
    if days is None:
        if_early += _early_cost(data, state, visit, fleet["site"], -1 if tour["early"] else number)
    elif has_tight_opening(state.shelving, fleet["site"]) and outing_of(days, number)["early"]:
        extra += _early_cost(data, state, visit, fleet["site"], -1)
    if tour["early"]:
        extra, if_early = extra + if_early, 0.0
    if extra == np.inf or (
        days is not None and stop["deliver"] > site["opening_spare"] and outing_of(days, number)["early"]
    ):
        return best, best_position
    per_debt, free = state.totals[0]["per_debt"], fleet["capacity"] + tour["overload"]
    if at_best.peak > free and extra + per_debt * (at_best.peak - free) >= best:
        return best, best_position
    there, is_timed = fleet["place"], data.settings[0]["is_timed"]
    for position in range(tour["size"] + 1):
        leg = legs[position]
        here, there = there, leg["to"]
        if is_timed and (leg["latest"] < stop["earliest"] + stop["service"] or leg["ready"] > stop["latest"]):
            continue
        cost = extra + of_driving(rates_of(fleet), data.km_into[visit, here] + data.km[visit, there] - leg["km"])
        if cost >= best:
            continue
        carried = load.join(load.join(load_before(leg), own), load_after(leg))
        cost += per_debt * max(carried.peak - free, 0)
        if cost >= best or not load.fits(carried, capacity):
            continue
        if max_kg < np.inf:
            before, after = weight_before(weights[position]), weight_after(weights[position])
            if not load.fits(load.join(load.join(before, weight_of(stop)), after), max_kg):
                continue
        if not _is_in_time(data, leg, leg["ready_late"] if if_early else leg["ready"], here, visit):
            cost += if_early
            if not if_early or cost >= best or not _is_in_time(data, leg, leg["ready"], here, visit):
                continue
        if days is not None:
            wages, chosen = cost_of_stop(data, state, days, visit, number, position, best - cost)
            cost += wages
        if cost < best and uniform(state) >= BLINK_RATE:
            best, best_position = cost, position
            if days is not None:
                days.totals[0]["span"] = chosen
    return best, best_position


@step
def _is_in_time(data: AnnealingData, leg: Record, ready: float, here: int, visit: int) -> bool:
    if not data.settings[0]["is_timed"]:
        return True
    span = serve(data, ready, data.minutes[here, visit], visit)
    return time.is_allowed(time.join(span, data.minutes[visit, leg["to"]], time.due_by(leg["latest"])))
